//! Branch and bound on all periods together, which closes the gap of a small case.
//!
//! A node is a range for each unit in each period. Its bound is the periods' own searches within those ranges, at the
//! prices of the node's convex relaxation.

use super::convex::{self, Convex, Relaxed};
use super::{cheaper, gap, polished, repaired, tree};
use crate::{Case, Checked};

/// A node this close to the best cost, as a share of it, is closed.
const GAP: f64 = 1e-6;
const NODES_IN_A_PERIOD: usize = 50;

struct Node {
    bound: f64,
    /// Laid out as a dispatch.
    ranges: Vec<[f64; 2]>,
}

/// Improves on a dispatch and a bound.
pub fn search(case: &Case, mut best: Checked, bound: f64, most_nodes: usize) -> (Checked, f64) {
    let (mut open, mut closed) = (vec![Node { bound, ranges: case.all_limits() }], f64::INFINITY);
    for _ in 0..most_nodes {
        let lowest = (0..open.len()).min_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound));
        let Some(index) = lowest.filter(|&index| gap(best.cost(), open[index].bound) > GAP) else { break };
        let Node { bound, mut ranges } = open.swap_remove(index);
        if !follow_ramps(case, &mut ranges) {
            continue;
        }
        let below = |(index, &range)| Convex::below(case, index % case.width(), range);
        let costs: Vec<Convex> = ranges.iter().enumerate().map(below).collect();
        let Some(relaxed) = convex::solve(case, &costs, best.power()) else {
            closed = closed.min(bound);
            continue;
        };
        let in_period = |(period, ranges): (usize, &[[f64; 2]])| {
            let period = relaxed.prices.period_within(case, period, ranges.to_vec());
            tree::solve(&period, case.losses.as_ref(), NODES_IN_A_PERIOD).bound
        };
        let sum: f64 = ranges.chunks(case.width()).enumerate().map(in_period).sum();
        let bound = bound.max(case.hours * (relaxed.prices.constant(case) + sum));
        if bound == f64::INFINITY {
            continue;
        }
        let before = best.cost();
        best = cheaper(best, repaired(case, relaxed.power.clone()));
        if gap(before, best.cost()) > GAP {
            best = polished(case, best);
        }
        let (index, sides) = split(case, &costs, &relaxed);
        for side in sides.into_iter().filter(|[low, high]| low <= high) {
            ranges[index] = side;
            open.push(Node { bound, ranges: ranges.clone() });
        }
    }
    let bound = open.iter().fold(closed.min(best.cost()), |least, node| least.min(node.bound));
    (best, bound)
}

/// Narrows each range to what its neighbours can reach. False if one is left empty.
fn follow_ramps(case: &Case, ranges: &mut [[f64; 2]]) -> bool {
    let (width, slack) = (case.width(), 1e-12 * case.size());
    for (column, unit) in case.generators.iter().enumerate() {
        let [down, up] = [unit.ramp_down, unit.ramp_up].map(|ramp| ramp * case.hours + slack);
        let mut narrow = |from: usize, to: usize, down: f64, up: f64| {
            let ([low, high], own) = (ranges[from * width + column], &mut ranges[to * width + column]);
            *own = [own[0].max(low - down), own[1].min(high + up)];
        };
        (1..case.periods()).for_each(|period| narrow(period - 1, period, down, up));
        (1..case.periods()).rev().for_each(|period| narrow(period, period - 1, up, down));
    }
    ranges.iter().all(|[low, high]| low <= high)
}

/// Where the relaxation is most wrong, and the two ranges into which that is cut.
fn split(case: &Case, costs: &[Convex], relaxed: &Relaxed) -> (usize, [[f64; 2]; 2]) {
    let slack = 1e-8 * case.size();
    let cut = |(index, cost): (usize, &Convex)| {
        let (column, [low, high]) = (index % case.width(), cost.range);
        let power = relaxed.power[index].clamp(low, high);
        let [below, above] = match relaxed.forbidden(case, index, slack) {
            Some(gap) => return (f64::MAX, index, [[low, gap[0]], [gap[1], high]]),
            None => [power.max(low + 0.1 * (high - low)).min(high - 0.1 * (high - low)); 2],
        };
        // The width settles ties, where only the losses or the prices are in doubt.
        let doubt = 1e-4 * case.full_load_cost() * ((high - low) / case.size()).powi(2);
        let error =
            if column < case.generators.len() { cost.error(&case.generators[column], power) } else { 0.0 };
        (error + doubt, index, [[low, below], [above, high]])
    };
    let worst = costs.iter().enumerate().map(cut).max_by(|a, b| a.0.total_cmp(&b.0));
    worst.map(|(_, index, sides)| (index, sides)).expect("a case has a generator")
}
