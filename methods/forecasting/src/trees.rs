//! Bagged regression trees, laid out as numbers.
//!
//! Each tree is its length and its nodes, depth first. A split is an input's index, a threshold and the length of its
//! left branch. A leaf is [`LEAF`] and the answer.

use crate::design::Samples;
use iesim_engine::Random;

const TREES: usize = 30;
const LEAST_IN_LEAF: usize = 5;
const DEEPEST: usize = 20;
const LEAF: f64 = -1.0;

pub fn fit(samples: &Samples, random: &mut Random) -> Vec<f64> {
    let (count, mut forest) = (samples.inputs.len(), Vec::new());
    for _ in 0..TREES {
        let (start, mut drawn) = (forest.len(), (0..count).map(|_| random.below(count)).collect::<Vec<_>>());
        forest.push(0.0);
        grow(samples, &mut drawn, DEEPEST, &mut forest);
        forest[start] = (forest.len() - start - 1) as f64;
    }
    forest
}

fn grow(samples: &Samples, members: &mut [usize], depth: usize, nodes: &mut Vec<f64>) {
    let mut total = vec![0.0; samples.targets[0].len()];
    members.iter().for_each(|&member| add(&mut total, &samples.targets[member]));
    let Some((input, threshold)) = (depth > 0).then(|| best_split(samples, members, &total)).flatten() else {
        nodes.push(LEAF);
        nodes.extend(total.iter().map(|sum| sum / members.len() as f64));
        return;
    };
    members.sort_by_key(|&member| samples.inputs[member][input] > threshold);
    let (left, right) =
        members.split_at_mut(members.partition_point(|&member| samples.inputs[member][input] <= threshold));
    nodes.extend([input as f64, threshold, 0.0]);
    let start = nodes.len();
    grow(samples, left, depth - 1, nodes);
    nodes[start - 1] = (nodes.len() - start) as f64;
    grow(samples, right, depth - 1, nodes);
}

fn add(sums: &mut [f64], values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

/// The one that lowers the squared error most, if any does.
fn best_split(samples: &Samples, members: &[usize], total: &[f64]) -> Option<(usize, f64)> {
    let count = members.len();
    let (mut most, mut best) = (total.iter().map(|sum| sum * sum).sum::<f64>() / count as f64 + 1e-12, None);
    for input in (0..samples.inputs[0].len()).filter(|_| count >= 2 * LEAST_IN_LEAF) {
        let mut order: Vec<(f64, usize)> =
            members.iter().map(|&member| (samples.inputs[member][input], member)).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut left = vec![0.0; total.len()];
        for (size, pair) in (1..=count - LEAST_IN_LEAF).zip(order.windows(2)) {
            add(&mut left, &samples.targets[pair[0].1]);
            if size < LEAST_IN_LEAF || pair[0].0 == pair[1].0 {
                continue;
            }
            let squares = left
                .iter()
                .zip(total)
                .fold([0.0; 2], |[a, b], (left, all)| [a + left * left, b + (all - left).powi(2)]);
            let explained = squares[0] / size as f64 + squares[1] / (count - size) as f64;
            if explained > most {
                let middle = (pair[0].0 + pair[1].0) / 2.0;
                (most, best) =
                    (explained, Some((input, if middle < pair[1].0 { middle } else { pair[0].0 })));
            }
        }
    }
    best
}

/// `None` if the numbers are no forest.
pub fn predict(mut forest: &[f64], inputs: &[f64], outputs: usize) -> Option<Vec<f64>> {
    let mut sums = vec![0.0; outputs];
    for _ in 0..TREES {
        let (length, rest) = forest.split_first()?;
        let mut nodes;
        (nodes, forest) = rest.split_at_checked(*length as usize)?;
        while *nodes.first()? != LEAF {
            let (&[input, threshold, left], rest) = nodes.split_first_chunk()?;
            nodes = if *inputs.get(input as usize)? <= threshold { rest } else { rest.get(left as usize..)? };
        }
        add(&mut sums, nodes.get(1..=outputs)?);
    }
    Some(sums.iter().map(|sum| sum / TREES as f64).collect())
}
