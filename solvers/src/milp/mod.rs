//! A small builder of mixed-integer linear programs, solved by HiGHS and checked here.

mod highs;
mod linear;

use crate::{Limits, Status};
pub use linear::Linear;
use std::sync::{Arc, atomic::AtomicBool};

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
    /// Whether the solution is proven to lie within either gap.
    pub fn is_met_by(&self, solution: &Solution) -> bool {
        let allowed = self.absolute_gap.max(self.relative_gap * solution.objective.abs());
        solution.objective - solution.bound <= allowed + 1e-6
    }
}

/// A point that has passed our own check of every bound, row and integer.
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
        self.set_integer(&variable, true);
        variable
    }

    /// Makes the variables in `variable` whole numbers, or frees them from that.
    pub fn set_integer(&mut self, variable: &Linear, integer: bool) {
        variable.terms.iter().for_each(|&(index, _)| self.integer[index] = integer);
    }

    /// Holds the variables in `variable` at their whole values in `x`.
    pub fn fix(&mut self, variable: &Linear, x: &[f64]) {
        for &(index, _) in &variable.terms {
            (self.limits.lower[index], self.limits.upper[index]) = (x[index].round(), x[index].round());
        }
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

    /// The lowest and highest value that the variables' own bounds allow.
    pub fn span(&self, expression: &Linear) -> [f64; 2] {
        let Linear { terms, constant } = expression.clone().merged();
        terms.iter().fold([constant; 2], |[low, high], &(index, weight)| {
            let [a, b] = [self.limits.lower[index], self.limits.upper[index]].map(|bound| weight * bound);
            [low + a.min(b), high + a.max(b)]
        })
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        self.offset + self.costs.iter().zip(x).map(|(cost, x)| cost * x).sum::<f64>()
    }

    pub fn is_feasible(&self, x: &[f64]) -> bool {
        let fits =
            |(x, &integer): (&f64, &bool)| x.is_finite() && (!integer || (x - x.round()).abs() <= TOLERANCE);
        x.iter().zip(&self.integer).all(fits) && self.limits.violation(x) <= TOLERANCE
    }

    /// The best point found, from `start` if that is given. Presolve has been known to misjudge a model, so a
    /// failure is tried once more without it.
    pub fn solve(&self, search: Search, start: Option<&[f64]>) -> Result<Solution, Status> {
        self.attempt(search, start, true).or_else(|_| self.attempt(search, start, false))
    }

    fn attempt(&self, search: Search, start: Option<&[f64]>, presolve: bool) -> Result<Solution, Status> {
        let answer = highs::run(self, search, start, presolve).ok_or(Status::SolverError)?;
        match (answer.x, answer.model_status) {
            (Some(x), _) if self.is_feasible(&x) => {
                let objective = self.objective(&x);
                Ok(Solution {
                    objective,
                    bound: answer.bound.min(objective),
                    nodes: answer.nodes.max(0) as usize,
                    x,
                })
            }
            (None, highs_sys::MODEL_STATUS_INFEASIBLE) => Err(Status::Infeasible),
            (None, highs_sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT) => Err(Status::IterationLimit),
            _ => Err(Status::SolverError),
        }
    }
}
