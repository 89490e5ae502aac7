//! A small builder of mixed-integer linear programs. They are solved by HiGHS or by [`Milp::search`], and checked here.

mod choice;
mod highs;
mod linear;
mod tree;
mod warm;

use crate::{Limits, Status};
pub use choice::Label;
use choice::{Choice, Kind};
use highs::{Answer, Highs};
pub use linear::Linear;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
pub use tree::{Found, Request};
pub use warm::WarmStart;
use warm::{Name, Section};

/// By how much a solution may miss a bound, a row or a whole number.
const TOLERANCE: f64 = 1e-5;

/// A minimisation.
#[derive(Clone, Debug, Default)]
pub struct Milp {
    limits: Limits,
    costs: Vec<f64>,
    offset: f64,
    choices: Vec<Choice>,
    sections: Vec<Section>,
    /// Of the choices that are added from now on.
    pub label: Label,
    /// The family whose switches matter most.
    pub leading_family: Option<usize>,
    /// Once this is set, a solve gives up. For a run that is being abandoned.
    pub interrupt: Arc<AtomicBool>,
}

/// When to stop: at either gap, or at the node limit. Never the wall clock.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub relative_gap: f64,
    pub absolute_gap: f64,
    pub max_nodes: usize,
}

impl Search {
    /// How far the bound may lie below this objective.
    pub fn allowed(&self, objective: f64) -> f64 {
        self.absolute_gap.max(self.relative_gap * objective.abs()) + 1e-6
    }

    /// The least bound that proves this objective.
    fn close_enough_to(&self, objective: f64) -> f64 {
        if objective.is_finite() { objective - self.allowed(objective) * (1.0 - 1e-4) } else { objective }
    }

    /// Whether the solution is proven to lie within either gap.
    pub fn is_met_by(&self, solution: &Solution) -> bool {
        solution.objective - solution.bound <= self.allowed(solution.objective)
    }
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub x: Vec<f64>,
    pub objective: f64,
    /// No point has a lower objective.
    pub bound: f64,
    pub nodes: usize,
}

impl Milp {
    pub fn continuous(&mut self, lower: f64, upper: f64) -> Linear {
        self.costs.push(0.0);
        Linear { terms: vec![(self.limits.add_variable(lower, upper), 1.0)], constant: 0.0 }
    }

    pub fn binary(&mut self) -> Linear {
        let variable = self.continuous(0.0, 1.0);
        self.add_choice(Kind::Switch(variable.index()));
        variable
    }

    /// A variable between 0 and `most` that equals the expression.
    pub fn slack(&mut self, expression: Linear, most: f64) -> Linear {
        let slack = self.continuous(0.0, most);
        self.equal(expression, &slack);
        slack
    }

    /// Only two of these variables may be above zero, and only neighbours. `places` rise from 0 to 1.
    pub fn neighbours(&mut self, variables: &[Linear], places: impl Iterator<Item = f64>) {
        self.add_choice(Kind::Corners(variables.iter().map(Linear::index).zip(places).collect()));
    }

    /// Only one of these variables may be above zero.
    pub fn either(&mut self, one: &Linear, other: &Linear) {
        self.add_choice(Kind::Pair([one.index(), other.index()]));
    }

    fn add_choice(&mut self, kind: Kind) {
        self.choices.push(Choice { kind, label: self.label });
    }

    /// What is added from now on is known to a [`WarmStart`] by this name.
    pub fn begin_section(&mut self, name: Name) {
        self.sections.push(Section {
            name,
            first_variable: self.limits.variables(),
            first_row: self.limits.rows(),
        });
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub fn between(&mut self, lower: f64, expression: Linear, upper: f64) {
        let Linear { terms, constant } = expression.merged();
        let (lower, upper) = (lower - constant, upper - constant);
        // Most rows of one variable, or of none, say no more than the bounds.
        let span = match terms[..] {
            [] => [0.0; 2],
            [(index, weight)] => [self.limits.lower[index] * weight, self.limits.upper[index] * weight],
            _ => [f64::NAN; 2],
        };
        if !span.iter().all(|end| (lower..=upper).contains(end)) {
            self.limits.add_row(terms, lower, upper);
        }
    }

    pub fn at_most(&mut self, left: impl Into<Linear>, right: impl Into<Linear>) {
        self.between(f64::NEG_INFINITY, left.into() - right, 0.0);
    }

    pub fn equal(&mut self, left: impl Into<Linear>, right: impl Into<Linear>) {
        self.between(0.0, left.into() - right, 0.0);
    }

    pub fn add_cost(&mut self, cost: Linear) {
        cost.terms.iter().for_each(|&(index, weight)| self.costs[index] += weight);
        self.offset += cost.constant;
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        self.offset + self.costs.iter().zip(x).map(|(cost, x)| cost * x).sum::<f64>()
    }

    pub fn is_feasible(&self, x: &[f64]) -> bool {
        let are_settled =
            || self.splits(|variable| x[variable]).iter().all(|split| split.doubt() <= TOLERANCE);
        x.iter().all(|x| x.is_finite()) && self.limits.violation(x) <= TOLERANCE && are_settled()
    }

    /// The best point that HiGHS finds, from `start` if that is given, after our own check of every bound, row and choice.
    /// Presolve has been known to misjudge a model, so a failure is tried once more without it.
    pub fn solve(&self, search: Search, start: Option<&[f64]>) -> Result<Solution, Status> {
        let plain = self.with_binaries_for_kinks();
        let mut solution = plain.solve_by(|presolve| Highs::search(&plain, search, start, presolve))?;
        solution.x.truncate(self.costs.len());
        Ok(solution)
    }

    fn solve_by(&self, search: impl Fn(bool) -> Option<Answer>) -> Result<Solution, Status> {
        self.checked(search(true)).or_else(|_| self.checked(search(false)))
    }

    fn checked(&self, answer: Option<Answer>) -> Result<Solution, Status> {
        let answer = answer.ok_or(Status::SolverError)?;
        match (answer.x, answer.model_status) {
            (Some(x), _) if self.is_feasible(&x) => {
                let objective = self.objective(&x);
                let nodes = answer.nodes.max(0) as usize;
                Ok(Solution { x, objective, bound: answer.bound.min(objective), nodes })
            }
            (None, highs_sys::MODEL_STATUS_INFEASIBLE) => Err(Status::Infeasible),
            (None, highs_sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT) => Err(Status::IterationLimit),
            _ => Err(Status::SolverError),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn misjudgement_of_presolve_is_not_believed() {
        let mut milp = Milp::default();
        let choice = milp.binary();
        milp.at_most(1.0, choice);
        let answer = |x, model_status| Some(Answer { x, model_status, bound: 0.0, nodes: 1 });
        let solved = |x: f64| answer(Some(vec![x]), highs_sys::MODEL_STATUS_OPTIMAL);
        let infeasible = || answer(None, highs_sys::MODEL_STATUS_INFEASIBLE);
        assert_eq!(
            milp.solve_by(|presolve| if presolve { infeasible() } else { solved(1.0) }).unwrap().x,
            [1.0]
        );
        assert_eq!(
            milp.solve_by(|presolve| if presolve { solved(0.0) } else { infeasible() }).unwrap_err(),
            Status::Infeasible
        );
    }
}
