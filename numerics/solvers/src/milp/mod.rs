//! A small builder of mixed-integer linear programs, solved by HiGHS and checked here.

mod highs;
mod linear;
mod tree;

use crate::{Limits, Status};
use highs::{Answer, Highs};
pub use linear::Linear;
use std::sync::{Arc, atomic::AtomicBool};
pub use tree::Tree;

/// By how much a solution may miss a bound, a row or a whole number.
const TOLERANCE: f64 = 1e-5;

/// A minimisation.
#[derive(Clone, Debug, Default)]
pub struct Milp {
    limits: Limits,
    integer: Vec<bool>,
    costs: Vec<f64>,
    offset: f64,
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
        self.integer.push(false);
        self.costs.push(0.0);
        Linear { terms: vec![(self.limits.add_variable(lower, upper), 1.0)], constant: 0.0 }
    }

    pub fn binary(&mut self) -> Linear {
        let variable = self.continuous(0.0, 1.0);
        self.integer[variable.terms[0].0] = true;
        variable
    }

    pub fn fix(&mut self, variable: &Linear, value: f64) {
        let index = variable.terms[0].0;
        (self.limits.lower[index], self.limits.upper[index], self.integer[index]) = (value, value, false);
    }

    pub fn between(&mut self, lower: f64, expression: Linear, upper: f64) {
        let Linear { terms, constant } = expression.merged();
        self.limits.add_row(terms, lower - constant, upper - constant);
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
        let fits =
            |(x, &integer): (&f64, &bool)| x.is_finite() && (!integer || (x - x.round()).abs() <= TOLERANCE);
        x.iter().zip(&self.integer).all(fits) && self.limits.violation(x) <= TOLERANCE
    }

    /// The best point found, from `start` if that is given, after our own check of every bound, row and integer.
    /// Presolve has been known to misjudge a model, so a failure is tried once more without it.
    pub fn solve(&self, search: Search, start: Option<&[f64]>) -> Result<Solution, Status> {
        self.solve_by(|presolve| Highs::search(self, search, start, presolve))
    }

    /// The optimum of a program without binaries, by the simplex method alone.
    pub fn solve_relaxation(&self) -> Option<Solution> {
        let answer =
            Highs::once(self).filter(|answer| answer.model_status == highs_sys::MODEL_STATUS_OPTIMAL);
        self.checked(answer).ok()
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
