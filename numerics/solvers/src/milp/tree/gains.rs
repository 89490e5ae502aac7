//! Which choice to branch on: the one whose two sides are expected to raise the bound most.

use crate::milp::Milp;
use crate::milp::choice::{Decision, Split};

/// What a family is expected to gain before it has been tried, as a share of the objective.
const OF_LEADING_SWITCH: f64 = 0.2;
const OF_SWITCH: f64 = 0.01;
const OF_KINK: f64 = 0.04;
/// So that a side without any gain does not hide that of the other.
const LEAST_GAIN: f64 = 2e-5;
const LEAST_DISTANCE: f64 = 0.01;

/// What decisions have added to the objective for each unit of distance.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

/// For the low side and the high one.
pub(super) struct Gains {
    of_choices: Vec<[Mean; 2]>,
    of_families: Vec<[Mean; 2]>,
    /// Each choice's place among those. Switches and kinks never share one.
    families: Vec<usize>,
}

impl Gains {
    pub fn new(milp: &Milp) -> Gains {
        let family =
            |choice: usize| 2 * milp.choices[choice].label.family + usize::from(milp.is_switch(choice));
        let families: Vec<usize> = (0..milp.choices.len()).map(family).collect();
        Gains {
            of_choices: vec![Default::default(); families.len()],
            of_families: vec![Default::default(); families.iter().max().map_or(0, |last| last + 1)],
            families,
        }
    }

    pub fn note(&mut self, split: &Split, Decision { choice, is_high, .. }: Decision, gain: f64) {
        let side = usize::from(is_high);
        for mean in [&mut self.of_choices[choice][side], &mut self.of_families[self.families[choice]][side]] {
            mean.sum += gain.max(0.0) / split.distances[side].max(LEAST_DISTANCE);
            mean.count += 1.0;
        }
    }

    /// An untried choice is expected to beat its family. `scale` is the size of the objective.
    pub fn choose(&self, milp: &Milp, splits: &[Split], scale: f64) -> Split {
        let score = |split: &Split| {
            let expected = |side: usize| {
                let (own, family) = (
                    self.of_choices[split.choice][side],
                    self.of_families[self.families[split.choice]][side],
                );
                let per_distance = if own.count > 0.0 {
                    own.sum / own.count
                } else if family.count > 0.0 {
                    2.0 * family.sum / family.count
                } else if milp.leads(split.choice) {
                    OF_LEADING_SWITCH * scale
                } else {
                    scale * if milp.is_switch(split.choice) { OF_SWITCH } else { OF_KINK }
                };
                per_distance * split.distances[side] + LEAST_GAIN * scale
            };
            expected(0) * expected(1)
        };
        *splits.iter().max_by(|a, b| score(a).total_cmp(&score(b))).expect("a node leaves some choice open")
    }
}
