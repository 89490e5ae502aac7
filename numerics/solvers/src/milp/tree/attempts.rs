//! Where better points are looked for. No one way is best on every plant, so they take turns, each time with a wider beam.

use super::beam::Beam;
use super::search::Trees;
use crate::milp::choice::{Decision, Label};
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    /// From the node of the lowest bound.
    Dive,
    /// Among the switches that this node leaves in doubt.
    NearNode,
    /// Also among those on which it disagrees with the best point (Danna, Rothberg and Le Pape, *Exploring relaxation
    /// induced neighborhoods to improve MIP solutions*, 2005).
    NearBoth,
    /// Among the switches of half of the time, with the others as in the best point.
    Window,
    Everywhere,
}

const FIRST: [Attempt; 2] = [Attempt::Dive, Attempt::NearNode];
/// The place among those of the one that gains most for its work.
pub(super) const POLISH: usize = 1;
const ROUND: [Attempt; 4] = [Attempt::NearBoth, Attempt::Window, Attempt::Dive, Attempt::Everywhere];

const FIRST_WIDTH: usize = 4;
const MOST_DOUBLINGS: usize = 6;
/// A switch this near to a value agrees with it.
const AGREEMENT: f64 = 0.1;

impl Trees<'_> {
    pub fn look_for_points(&mut self) {
        let count = self.attempts;
        self.attempts += 1;
        let later = count.saturating_sub(FIRST.len());
        let (attempt, round) =
            (*FIRST.get(count).unwrap_or(&ROUND[later % ROUND.len()]), later / ROUND.len());
        let Some(held) = self.switches_to_hold(attempt, count) else { return };
        let beam = Beam {
            width: FIRST_WIDTH << round.min(MOST_DOUBLINGS),
            is_backward: attempt != Attempt::Everywhere && round % 2 == 1,
            has_kinks: self.plain.cost_of_kinks > self.search.allowed(self.finder().incumbent) / 2.0,
            most_work: self.plain.simplex.work + self.work_left(),
        };
        let milp = self.plain.milp;
        let decision =
            |switch: usize| Some(Decision::switch(switch, *held.get(&milp.choices[switch].label)? > 0.5));
        self.plain.sweep(milp.switches().filter_map(decision).collect(), beam);
    }

    /// `None` if no beam is to follow.
    fn switches_to_hold(&mut self, attempt: Attempt, count: usize) -> Option<HashMap<Label, f64>> {
        let (plain, finder) = (self.plain.milp, self.finder());
        let mut best = finder.best.as_ref().map(|(x, _)| finder.milp.switch_values(x)).unwrap_or_default();
        let leader = self.leader();
        let node = leader.open[leader.lowest()?].clone();
        match attempt {
            Attempt::Dive => {
                leader.dive_from(&node);
                None
            }
            Attempt::NearNode | Attempt::NearBoth => {
                leader.solve_under(&node.decisions, &node.basis)?;
                let mut relaxed = leader.milp.switch_values(&leader.simplex.point());
                relaxed.retain(|label, value| {
                    let other = best.get(label).filter(|_| attempt == Attempt::NearBoth).unwrap_or(value);
                    (*value - other.round()).abs() < AGREEMENT
                });
                Some(relaxed)
            }
            Attempt::Window => {
                // The multiples of the golden ratio are spread most evenly.
                let total = plain.switches().count();
                let middle = ((count as f64 * 0.618_034).fract() * total as f64) as usize;
                for (_, switch) in
                    plain.switches().enumerate().filter(|(place, _)| place.abs_diff(middle) <= total / 4)
                {
                    best.remove(&plain.choices[switch].label);
                }
                Some(best)
            }
            Attempt::Everywhere => Some(HashMap::new()),
        }
    }
}
