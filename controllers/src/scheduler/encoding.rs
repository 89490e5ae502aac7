//! ReLU networks as linear constraints on their convex hulls, with a choice of side at each kink.

use iesim_neural::{Mlp, extremes};
use iesim_solvers::milp::{Linear, Milp};

/// Kinks closer than this share of the range count as one.
const MERGED: f64 = 1e-6;

/// A piecewise-linear function of one argument: its corners, each with all outputs.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Curve(pub Vec<(f64, Vec<f64>)>);

/// A point on a curve, or the origin while it is off.
pub(super) struct Point {
    pub argument: Linear,
    pub outputs: Vec<Linear>,
}

impl Curve {
    /// A network along its first input, with the others known. That is exactly such a curve.
    pub fn of_network(mlp: &Mlp, [low, high]: [f64; 2], known: &[f64]) -> Curve {
        let apart = MERGED * (high - low);
        let input = |argument: f64| [&[argument], known].concat();
        let mut corners = vec![low, high];
        // Between the corners of the layers before it, each neuron's sum is linear.
        for depth in 1..mlp.layers.len() {
            let front = Mlp { layers: mlp.layers[..depth].to_vec(), ..*mlp };
            let sums: Vec<Vec<f64>> = corners.iter().map(|&corner| front.evaluate(&input(corner))).collect();
            let pieces = corners.windows(2).zip(sums.windows(2));
            let kinks = pieces.flat_map(|(ends, sums)| {
                let crossing = sums[0].iter().zip(&sums[1]).filter(|(from, to)| *from * *to < 0.0);
                crossing.map(|(from, to)| ends[0] + (ends[1] - ends[0]) * from / (from - to))
            });
            let inside: Vec<f64> = kinks.filter(|&kink| low + apart < kink && kink < high - apart).collect();
            corners.extend(inside);
            corners.sort_by(f64::total_cmp);
            corners.dedup_by(|later, first| *later - *first <= apart);
        }
        Curve(corners.into_iter().map(|corner| (corner, mlp.evaluate(&input(corner)))).collect())
    }

    /// The argument's size beside the argument, with a corner at zero.
    pub fn magnitude(low: f64, high: f64) -> Curve {
        let mut corners = vec![low, 0.0_f64.clamp(low, high), high];
        corners.dedup();
        Curve(corners.into_iter().map(|corner| (corner, vec![corner.abs()])).collect())
    }

    /// A line without any output yet.
    pub fn through_ends(range: [f64; 2]) -> Curve {
        let mut corners = range.to_vec();
        corners.dedup();
        Curve(corners.into_iter().map(|corner| (corner, Vec::new())).collect())
    }

    /// The same curve with further corners, so that no piece is longer than its range over `pieces`.
    pub fn in_at_least(&self, pieces: u32) -> Curve {
        let longest = (self.0[self.0.len() - 1].0 - self.0[0].0) / f64::from(pieces);
        let mut corners = vec![self.0[0].0];
        for pair in self.0.windows(2) {
            let (from, to) = (pair[0].0, pair[1].0);
            let parts = ((to - from) / longest - MERGED).ceil().max(1.0);
            corners.extend((1..=parts as u32).map(|part| from + (to - from) * f64::from(part) / parts));
        }
        self.through(corners)
    }

    /// The outputs at `argument`. Beyond its ends the curve is flat.
    pub fn at(&self, argument: f64) -> Vec<f64> {
        let next = self.0.partition_point(|(corner, _)| *corner < argument);
        if next == 0 || next == self.0.len() {
            return self.0[next.saturating_sub(1)].1.clone();
        }
        let ((from, before), (to, after)) = (&self.0[next - 1], &self.0[next]);
        let progress = (argument - from) / (to - from);
        before.iter().zip(after).map(|(before, after)| before + (after - before) * progress).collect()
    }

    /// The part of it between two arguments.
    pub fn part(&self, [low, high]: [f64; 2]) -> Curve {
        let apart = MERGED * (high - low);
        let inside = self.0.iter().map(|(corner, _)| *corner);
        let mut corners = vec![low];
        corners.extend(inside.filter(|&corner| low + apart < corner && corner < high - apart));
        corners.extend((high > low).then_some(high));
        self.through(corners)
    }

    /// The same curve with one output raised to a `floor` wherever it lies below that. The floor must be linear in
    /// the argument and the other outputs.
    pub fn at_least(&self, output: usize, floor: impl Fn(f64, &[f64]) -> f64) -> Curve {
        let mut corners = vec![self.0[0].0];
        for pair in self.0.windows(2) {
            let [before, after] =
                [&pair[0], &pair[1]].map(|(at, outputs)| outputs[output] - floor(*at, outputs));
            let progress = before / (before - after);
            if MERGED < progress && progress < 1.0 - MERGED {
                corners.push(pair[0].0 + (pair[1].0 - pair[0].0) * progress);
            }
            corners.push(pair[1].0);
        }
        self.through(corners).with_corners_at_least(output, floor)
    }

    /// The same without new corners, so that a raised corner also tilts the pieces beside it.
    pub fn with_corners_at_least(mut self, output: usize, floor: impl Fn(f64, &[f64]) -> f64) -> Curve {
        for (corner, outputs) in &mut self.0 {
            outputs[output] = outputs[output].max(floor(*corner, outputs));
        }
        self
    }

    fn through(&self, corners: Vec<f64>) -> Curve {
        Curve(corners.into_iter().map(|corner| (corner, self.at(corner))).collect())
    }

    /// The lowest and highest value of an output.
    pub fn span(&self, output: usize) -> [f64; 2] {
        extremes(self.0.iter().map(|(_, outputs)| outputs[output]))
    }

    /// A mix of the corners, which takes a single row. At each kink, those on one side must have no share.
    pub fn encode(&self, milp: &mut Milp, on: &Linear) -> Point {
        let (first, outputs) = &self.0[0];
        let mut point =
            Point { argument: on * *first, outputs: outputs.iter().map(|&output| on * output).collect() };
        let mut shares: Vec<Linear> = Vec::new();
        for (corner, at_corner) in &self.0[1..] {
            let share = milp.continuous(0.0, 1.0);
            point.argument += &share * (corner - first);
            for (output, (before, after)) in point.outputs.iter_mut().zip(outputs.iter().zip(at_corner)) {
                *output += &share * (after - before);
            }
            shares.push(share);
        }
        match &shares[..] {
            [] => {}
            [share] => milp.at_most(share, on),
            _ => {
                let of_first = milp.slack(on - shares.iter().cloned().sum::<Linear>(), 1.0);
                shares.insert(0, of_first);
                let range = self.0[self.0.len() - 1].0 - first;
                milp.neighbours(&shares, self.0.iter().map(|(corner, _)| (corner - first) / range));
            }
        }
        point
    }
}

/// The first output of a network with several free inputs, each given with its bounds, by Eq. 43 of Wu et al.
/// Each neuron gets bounds of its own, and one that cannot change sign is no kink. While `on` is zero,
/// so must the inputs be, and so is the output.
pub(super) fn encode_network(
    milp: &mut Milp,
    mlp: &Mlp,
    inputs: &[(Linear, [f64; 2])],
    on: &Linear,
) -> Linear {
    let mut values = inputs.to_vec();
    for (depth, layer) in mlp.layers.iter().enumerate() {
        let neuron = |(weights, bias): (&[f64], f64)| {
            let (mut sum, mut low, mut high) = (on * bias, bias, bias);
            for (&weight, (input, [least, most])) in weights.iter().zip(&values) {
                sum += input * weight;
                low += (weight * least).min(weight * most);
                high += (weight * least).max(weight * most);
            }
            if low >= 0.0 || depth + 1 == mlp.layers.len() {
                return (sum, [low, high]);
            } else if high <= 0.0 {
                return (Linear::default(), [0.0; 2]);
            }
            let value = milp.continuous(0.0, high);
            let lifted = milp.slack(&value - sum, -low);
            milp.at_most(&value * high.recip() - &lifted * low.recip(), on);
            milp.either(&value, &lifted);
            (value, [0.0, high])
        };
        values = layer.neurons().map(neuron).collect();
    }
    values.swap_remove(0).0
}

#[cfg(test)]
mod tests {
    use super::*;
    use iesim_engine::Random;
    use iesim_neural::{Activation, Layer};
    use iesim_solvers::milp::Search;

    #[test]
    fn floor_changes_a_curve_only_where_it_lies_below() {
        let curve = Curve(vec![(0.0, vec![-1.0]), (2.0, vec![3.0])]).at_least(0, |argument, _| argument);
        assert_eq!(
            [0.0, 0.5, 1.0, 1.5, 2.0].map(|argument| curve.at(argument)[0]),
            [0.0, 0.5, 1.0, 2.0, 3.0]
        );
    }

    /// Pushes the output both ways at a fixed input: an encoding with any slack would give way.
    #[test]
    fn both_encodings_pin_the_output_to_the_forward_pass() {
        let mut random = Random::new(1, "encodings");
        for widths in [&[2, 6, 1][..], &[2, 4, 3, 1], &[2, 1]].repeat(20) {
            let mut normals = |count: usize| (0..count).map(|_| 3.0 * random.normal()).collect::<Vec<f64>>();
            let layer = |pair: &[usize]| Layer::new(&normals(pair[0] * pair[1]), &normals(pair[1]));
            let layers = widths.windows(2).map(layer).collect();
            let mlp = Mlp { activation: Activation::Relu, layers };
            let input = [random.uniform(-3.0, 2.0), random.uniform(-1.0, 4.0)];
            for direction in [1.0, -1.0] {
                let mut milp = Milp::default();
                let point = Curve::of_network(&mlp, [-3.0, 2.0], &input[1..]).encode(&mut milp, &1.0.into());
                milp.equal(&point.argument, input[0]);
                let free =
                    [(point.argument, [-3.0, 2.0]), (milp.continuous(input[1], input[1]), [-1.0, 4.0])];
                let outputs = [encode_network(&mut milp, &mlp, &free, &1.0.into()), point.outputs[0].clone()];
                outputs.iter().for_each(|output| milp.add_cost(output * direction));
                let search = Search { relative_gap: 0.0, absolute_gap: 0.0, max_nodes: 10_000 };
                let x = milp.solve(search, None).unwrap().x;
                assert!(
                    outputs.iter().all(|output| (output.value(&x) - mlp.evaluate(&input)[0]).abs() < 1e-3)
                );
            }
        }
    }
}
