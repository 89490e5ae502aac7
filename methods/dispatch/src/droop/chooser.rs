//! Chooses which generators run, with a bounded effort.
//!
//! Branch and bound goes first, and its answer is exact. Where it runs out of steps, the shortlist gives a set, and
//! the merit orders prove how far that can be from the best. Steps are counts, so a result repeats on any machine.

use super::fleet::Fleet;
use super::merit::MeritOrders;
use super::search::{self, Searched};
use super::set::Running;
use super::shortlist::Shortlist;
use crate::Generator;
use crate::exact::gap;
use std::cell::{Cell, OnceCell};

/// A decision has at least so many steps, which try every set of 14 generators.
const DECISION_STEPS: usize = 200_000;
/// Each estimate adds so many steps to the credit, which try every set of 8 generators.
const ESTIMATE_STEPS: usize = 3000;

/// Its methods take the range within which the generators' total power must lie.
pub struct Chooser<'a> {
    fleet: Fleet<'a>,
    decision_steps: usize,
    /// The steps that estimates and bounds may still take. Once these have run out, they search no more.
    credit: Cell<Option<usize>>,
    shortlist: OnceCell<Shortlist>,
    merit_orders: OnceCell<MeritOrders>,
    worst_gap: Cell<Option<f64>>,
}

impl<'a> Chooser<'a> {
    /// So many `decisions` share the `steps`, and the estimates begin with as many.
    pub fn new(generators: &'a [Generator], steps: usize, decisions: usize) -> Chooser<'a> {
        Chooser {
            fleet: Fleet::new(generators),
            decision_steps: (steps / decisions).max(DECISION_STEPS),
            credit: Cell::new(Some(steps)),
            shortlist: OnceCell::new(),
            merit_orders: OnceCell::new(),
            worst_gap: Cell::new(None),
        }
    }

    /// All generators, unless none is needed.
    pub fn all(&self, range: [f64; 2]) -> Option<Running> {
        self.fleet.all(range)
    }

    /// The cheapest set that can be found, for a period that is to be carried out.
    pub fn decide(&self, range: [f64; 2]) -> Option<Running> {
        let Searched { best, steps_left } = search::cheapest(&self.fleet, range, self.decision_steps);
        if steps_left.is_some() {
            return best;
        }
        let best = self.shortlist().cheapest(&self.fleet, range, best);
        let own_gap = best.as_ref().map_or(1.0, |best| gap(best.cost, self.relaxed_cost(range)));
        self.worst_gap.set(Some(own_gap.max(self.worst_gap().unwrap_or(0.0))));
        best
    }

    /// The largest share of its cost by which a decision may miss the best set. `None` if all were exact.
    pub fn worst_gap(&self) -> Option<f64> {
        self.worst_gap.get()
    }

    /// A cheap set, for one of the thousands of moves that a plan weighs.
    pub fn estimate(&self, range: [f64; 2]) -> Option<Running> {
        match self.search_on_credit(range) {
            Some(searched) => searched.best,
            None => self.fleet.idle(range).or_else(|| self.shortlist().cheap(&self.fleet, range)),
        }
    }

    /// No set costs less per hour. Infinite if there is none.
    pub fn lower_bound(&self, range: [f64; 2]) -> f64 {
        match self.search_on_credit(range) {
            Some(searched) => searched.best.map_or(f64::INFINITY, |best| best.cost),
            None => self.relaxed_cost(range),
        }
    }

    /// A complete search, if the credit is enough for it.
    fn search_on_credit(&self, range: [f64; 2]) -> Option<Searched> {
        let searched = search::cheapest(&self.fleet, range, self.credit.get()? + ESTIMATE_STEPS);
        self.credit.set(searched.steps_left);
        searched.steps_left.is_some().then_some(searched)
    }

    fn shortlist(&self) -> &Shortlist {
        self.shortlist.get_or_init(|| Shortlist::new(&self.fleet))
    }

    fn relaxed_cost(&self, range: [f64; 2]) -> f64 {
        match self.fleet.idle(range) {
            Some(idle) => idle.cost,
            None if range[1] <= 0.0 => f64::INFINITY,
            None => self.merit_orders.get_or_init(|| MeritOrders::new(&self.fleet)).bound(range[0]),
        }
    }
}
