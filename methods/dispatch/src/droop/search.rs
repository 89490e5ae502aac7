//! The cheapest set of generators, by branch and bound.
//!
//! It is quick where the generators differ in cost, and where they are alike, since it then only counts them. Where
//! they differ in size alone it is a subset-sum problem, whose bound prunes next to nothing.

use super::fleet::{Fleet, ROUNDING};
use super::set::{Running, Set, Totals};
use crate::Generator;

/// Effort is counted in steps. A node takes so many, and one more for each generator that it may still add.
const NODE_STEPS: usize = 8;

pub struct Searched {
    /// The cheapest set that was tried.
    pub best: Option<Running>,
    /// `None` if the steps ran out, so that a cheaper set may exist.
    pub steps_left: Option<usize>,
}

/// Among all sets that give a total power within `range`.
pub fn cheapest(fleet: &Fleet, range: [f64; 2], steps: usize) -> Searched {
    let mut search = Search { fleet, range, set: Set::default(), best: fleet.idle(range), steps };
    let is_complete =
        search.best.is_some() || range[1] <= 0.0 || search.extend(0, Totals::default()).is_some();
    Searched { best: search.best, steps_left: is_complete.then_some(search.steps) }
}

struct Search<'a> {
    fleet: &'a Fleet<'a>,
    range: [f64; 2],
    /// The generators chosen so far.
    set: Set,
    best: Option<Running>,
    steps: usize,
}

impl<'a> Search<'a> {
    /// Tries every set that adds generators from `next` on. `None` if the steps run out.
    fn extend(&mut self, next: usize, chosen: Totals) -> Option<()> {
        let fleet = self.fleet;
        let [low, high] = self.range;
        for index in next..fleet.units.len() {
            if (chosen.rating + fleet.ratings[index]) * (1.0 + ROUNDING) < low {
                break;
            }
            if index > next && self.is_like_the_one_before(index) {
                continue;
            }
            self.steps = self.steps.checked_sub(NODE_STEPS + fleet.units.len() - index)?;
            if self.best.as_ref().is_some_and(|best| self.bound(index, chosen) >= best.cost) {
                break;
            }
            let (position, unit) = fleet.units[index];
            let larger = chosen.with(unit);
            if larger.least_share * larger.rating > high + ROUNDING * fleet.size() {
                continue;
            }
            self.set.toggle(position);
            fleet.keep_if_cheaper(self.range, &self.set, larger, &mut self.best);
            self.extend(index + 1, larger)?;
            self.set.toggle(position);
        }
        Some(())
    }

    fn is_like_the_one_before(&self, index: usize) -> bool {
        let shape = |unit: &'a Generator| ([unit.pmin, unit.pmax, unit.a, unit.b, unit.c], &unit.zones);
        shape(self.fleet.units[index].1) == shape(self.fleet.units[index - 1].1)
    }

    /// The Lagrangian at the marginal generator's average cost. With the squares replaced by lines below them it is
    /// concave in the share, and so least at one end of the shares that are possible.
    fn bound(&self, next: usize, chosen: Totals) -> f64 {
        let Fleet { units, ratings, forced_share, .. } = self.fleet;
        let [low, high] = self.range;
        let least = chosen.least_share.max(low / (chosen.rating + ratings[next]));
        let most = (high / chosen.rating).min(forced_share.max(low / chosen.rating)).min(1.0);
        let is_enough = |&index: &usize| chosen.rating + ratings[next] - ratings[index + 1] >= low;
        let marginal = units[(next..units.len()).find(is_enough).unwrap_or(next)].1;
        let price = marginal.cost(marginal.pmax) / marginal.pmax;
        let at = |share: f64| {
            let net = |Totals { cost: [a, b, c], rating, .. }: Totals| {
                let square = if c > 0.0 { c * most * (2.0 * share - most) } else { c * share * share };
                a + (b - price * rating) * share + square
            };
            let gains = units[next..].iter().map(|(_, unit)| net(Totals::default().with(unit)).min(0.0));
            net(chosen) + gains.sum::<f64>()
        };
        price * low + at(least).min(at(most))
    }
}
