//! Finding good points: settle the open choices one after another, and then walk across the kinks.

use super::{Node, Tree};
use crate::milp::choice::{Decision, Split};
use crate::simplex::Ending;

/// A dive tries the other side too if a decision costs more than this share of the objective.
const DEAR: f64 = 1e-3;
const DEAR_KINKS: f64 = 0.05;
/// A dive takes about this many steps at most for its switches, and so may settle several at once.
const DIVE_STEPS: usize = 30;
/// In a large plant, each switch that is settled opens another. After so much work, no more are allowed to open.
const MOST_WORK: usize = 500_000_000;
const MOST_WALKS: usize = 12;
/// A walk goes on while each round gains this share of the objective.
const WORTHWHILE: f64 = 1e-5;

impl Tree<'_> {
    pub(super) fn dive_from(&mut self, node: &Node) {
        if let Some(objective) = self.solve_under(&node.decisions, &node.basis) {
            self.dive(node.decisions.clone(), objective);
        }
    }

    pub(super) fn try_decisions(&mut self, decisions: Vec<Decision>) {
        self.hold(&decisions);
        if let Ending::Optimal(objective) = self.simplex.solve(self.incumbent) {
            self.dive(decisions, objective);
        }
    }

    /// From the optimum under `decisions`, where the simplex method stands.
    fn dive(&mut self, mut decisions: Vec<Decision>, objective: f64) {
        let Some(objective) = self.settle_switches(&mut decisions, objective) else { return };
        let first_kink = decisions.len();
        let Some(mut reached) = self.settle_kinks(&mut decisions, objective) else { return };
        self.keep(reached);
        self.cost_of_kinks = reached - objective;
        for _ in 0..MOST_WALKS {
            let mut has_crossed = false;
            for decision in &mut decisions[first_kink..] {
                if self.milp.wants_to_cross(*decision, &self.simplex) {
                    (*decision, has_crossed) = (decision.reversed(), true);
                }
            }
            if !has_crossed {
                return;
            }
            self.hold(&decisions);
            let Ending::Optimal(objective) = self.simplex.solve(reached) else { return };
            let Some(next) = self.settle_kinks(&mut decisions, objective) else { return };
            self.keep(next);
            if std::mem::replace(&mut reached, next) - next < WORTHWHILE * self.scale {
                return;
            }
        }
    }

    /// The leading family first, and those first that are least in doubt.
    fn settle_switches(&mut self, decisions: &mut Vec<Decision>, mut objective: f64) -> Option<f64> {
        let mut hurry_from = self.simplex.work + MOST_WORK;
        loop {
            let mut open = self.splits();
            open.retain(|split| self.milp.is_switch(split.choice));
            if open.is_empty() {
                // They stay so, whatever the kinks then cost.
                self.hold_whole_switches(decisions, &open);
                return Some(objective);
            }
            if self.simplex.work > hurry_from {
                self.hold_whole_switches(decisions, &open);
                hurry_from = usize::MAX;
            }
            if open.iter().any(|split| self.milp.leads(split.choice)) {
                open.retain(|split| self.milp.leads(split.choice));
            }
            open.sort_by(|a, b| a.doubt().total_cmp(&b.doubt()));
            open.truncate(1 + open.len() / DIVE_STEPS);
            let batch = open.iter().map(Split::nearer_side).collect();
            objective = self.decide(decisions, batch, objective + DEAR * self.scale, self.incumbent)?;
        }
    }

    /// All but the `open` ones, which are in order.
    fn hold_whole_switches(&mut self, decisions: &mut Vec<Decision>, open: &[Split]) {
        let is_whole = |switch: &usize| open.binary_search_by_key(switch, |split| split.choice).is_err();
        let as_it_is =
            |switch| self.milp.split_at(switch, 0, |variable| self.simplex.value(variable)).nearer_side();
        let first = decisions.len();
        decisions.extend(self.milp.switches().filter(is_whole).map(as_it_is));
        self.add(&decisions[first..]);
    }

    /// Each on the side where its argument lies. Most then cost nothing, so all are settled at once.
    fn settle_kinks(&mut self, decisions: &mut Vec<Decision>, mut objective: f64) -> Option<f64> {
        loop {
            let mut open = self.splits();
            if open.is_empty() {
                return Some(objective);
            }
            open.sort_by(|a, b| a.doubt().total_cmp(&b.doubt()));
            let batch = open.iter().map(Split::nearer_side).collect();
            objective = self.decide(decisions, batch, objective + DEAR_KINKS * self.scale, f64::INFINITY)?;
        }
    }

    /// Takes a batch of decisions. If that makes the objective `dear`, it takes only the first half; and a single one
    /// is weighed against its other side.
    fn decide(
        &mut self,
        decisions: &mut Vec<Decision>,
        mut batch: Vec<Decision>,
        dear: f64,
        cutoff: f64,
    ) -> Option<f64> {
        if self.milp.is_interrupted() {
            return None;
        }
        let before = self.simplex.save();
        while batch.len() > 1 {
            self.add(&batch);
            if let Ending::Optimal(objective) =
                self.simplex.solve(cutoff.min(dear + DEAR * self.scale * batch.len() as f64))
            {
                decisions.extend(batch);
                return Some(objective);
            }
            self.simplex.restore(&before);
            batch.truncate(batch.len() / 2);
        }
        self.add(&batch);
        let (mut decision, mut objective) = (batch[0], self.simplex.solve(cutoff).optimum());
        if objective.is_none_or(|objective| objective > dear) {
            let first = self.simplex.save();
            self.simplex.restore(&before);
            self.add(&[decision.reversed()]);
            match self.simplex.solve(objective.unwrap_or(cutoff)).optimum() {
                Some(better) => (decision, objective) = (decision.reversed(), Some(better)),
                None => self.simplex.restore(&first),
            }
        }
        decisions.push(decision);
        objective
    }
}
