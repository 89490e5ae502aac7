//! A sparse convex quadratic program, solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

type Triplets = Vec<(usize, usize, f64)>;

#[derive(Default)]
pub struct Program {
    pub linear: Vec<f64>,
    /// Ends the solve after the present iteration.
    pub interrupt: Arc<AtomicBool>,
    hessian: Triplets,
    equalities: Rows,
    inequalities: Rows,
}

#[derive(Default)]
struct Rows {
    entries: Triplets,
    sides: Vec<f64>,
}

/// The Lagrangian adds each multiplier times its row's left side less its right side.
pub struct Solution {
    pub values: Vec<f64>,
    pub equalities: Vec<f64>,
    pub inequalities: Vec<f64>,
}

impl Rows {
    fn add(&mut self, terms: &[(usize, f64)], side: f64) -> usize {
        let row = self.sides.len();
        self.entries.extend(terms.iter().map(|&(variable, factor)| (row, variable, factor)));
        self.sides.push(side);
        row
    }
}

impl Program {
    pub fn variable(&mut self, cost: f64, [low, high]: [f64; 2]) -> usize {
        let variable = self.linear.len();
        self.linear.push(cost);
        if low == high {
            self.equal(&[(variable, 1.0)], low);
        } else {
            self.at_most(&[(variable, -1.0)], -low);
            self.at_most(&[(variable, 1.0)], high);
        }
        variable
    }

    /// Adds `factor` times the product of two variables to the cost.
    pub fn product(&mut self, first: usize, second: usize, factor: f64) {
        let entry = if first == second { 2.0 * factor } else { factor };
        self.hessian.push((first.min(second), first.max(second), entry));
    }

    pub fn equal(&mut self, terms: &[(usize, f64)], side: f64) -> usize {
        self.equalities.add(terms, side)
    }

    /// An infinite side makes no row.
    pub fn at_most(&mut self, terms: &[(usize, f64)], side: f64) -> Option<usize> {
        side.is_finite().then(|| self.inequalities.add(terms, side))
    }

    pub fn solve(self) -> Option<Solution> {
        let Program { linear, interrupt, hessian, equalities: mut rows, inequalities } = self;
        let split = rows.sides.len();
        let cones =
            [SupportedConeT::ZeroConeT(split), SupportedConeT::NonnegativeConeT(inequalities.sides.len())];
        rows.entries
            .extend(inequalities.entries.iter().map(|&(row, column, entry)| (row + split, column, entry)));
        rows.sides.extend(inequalities.sides);
        let sparse = |height: usize, triplets: Triplets| {
            let (rows, columns, entries) = triplets.into_iter().collect();
            CscMatrix::new_from_triplets(height, linear.len(), rows, columns, entries)
        };
        let (hessian, matrix) = (sparse(linear.len(), hessian), sparse(rows.sides.len(), rows.entries));
        let (tol_gap_abs, tol_gap_rel, tol_feas) = (1e-10, 1e-10, 1e-10);
        let settings =
            DefaultSettings { verbose: false, tol_gap_abs, tol_gap_rel, tol_feas, ..Default::default() };
        let mut solver =
            DefaultSolver::new(&hessian, &linear, &matrix, &rows.sides, &cones, settings).ok()?;
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| interrupt.load(Relaxed));
        solver.solve();
        let (status, values, mut equalities) = (solver.solution.status, solver.solution.x, solver.solution.z);
        // An unfinished answer will do: the dispatch is checked, and the bound is evaluated anew.
        let is_usable =
            !matches!(status, SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible)
                && values.iter().chain(&equalities).all(|value| value.is_finite());
        let inequalities = equalities.split_off(split);
        is_usable.then_some(Solution { values, equalities, inequalities })
    }
}
