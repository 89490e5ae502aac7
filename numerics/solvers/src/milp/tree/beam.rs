//! Finding better points: settle the choices in the order of time, and follow only the few best ways to do so.
//!
//! A unit that cycles against a store must keep its rhythm. A dive that settles hours here and there cannot see that, but
//! here each way has an exact past, and all are compared on the same relaxed future.

use super::{Node, Tree};
use crate::milp::choice::{Decision, Split};

/// A way is followed only if it may beat the incumbent by this share.
const LEAST_GAIN: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) struct Beam {
    pub width: usize,
    pub is_backward: bool,
    /// Otherwise the kinks are settled at the end, by a dive.
    pub has_kinks: bool,
    pub most_work: usize,
}

impl Tree<'_> {
    /// Among the points that keep to `decisions`.
    pub(super) fn sweep(&mut self, decisions: Vec<Decision>, beam: Beam) {
        let (milp, Some(root)) = (self.milp, self.root.clone()) else { return };
        let Some(objective) = self.solve_under(&decisions, &root.basis) else { return };
        let rank =
            |split: &Split| if beam.is_backward { milp.choices.len() - split.choice } else { split.choice };
        let next = |node: &Node| {
            let splits = node.splits.iter().filter(|split| beam.has_kinks || milp.is_switch(split.choice));
            splits.min_by_key(|split| rank(split)).copied()
        };
        let mut ways: Vec<Node> = self.node(decisions, objective).into_iter().collect();
        while !ways.is_empty() && !milp.is_interrupted() {
            if self.simplex.work >= beam.most_work {
                return self.dive_from(&ways[0]);
            }
            let earliest = ways.iter().filter_map(next).map(|split| rank(&split)).min();
            for way in std::mem::take(&mut ways) {
                let last = ways.get(beam.width - 1).map_or(f64::INFINITY, |last| last.objective);
                let cutoff = last.min(self.incumbent - LEAST_GAIN * self.scale);
                match next(&way) {
                    _ if way.objective >= cutoff => {}
                    None => self.dive_from(&way),
                    Some(split) if Some(rank(&split)) == earliest => {
                        ways.extend(self.branch(&way, split, cutoff).0)
                    }
                    Some(_) => ways.push(way),
                }
                ways.sort_by(|a, b| a.objective.total_cmp(&b.objective));
                ways.truncate(beam.width);
            }
        }
    }
}
