//! Sequential quadratic programming for linear limits: every iterate is feasible, so the objective itself is
//! the line search's merit.

use crate::qp::{BlockQp, ConvexQp, FEASIBLE, Side, Subproblem};
use crate::{Curvature, Limits, Nlp, NlpSolver, Outcome, Status, Stopping};

/// The share of the promised decrease that a step must deliver.
const ARMIJO: f64 = 1e-4;
/// Changes of the objective below this share of it are rounding.
const ROUNDING: f64 = 1e-11;
/// Each cheaper Hessian is kept up while every step shrinks the optimality error by its factor.
const GAUSS_NEWTON_CONTRACTION: f64 = 0.005;
const EARLIER_CONTRACTION: f64 = 0.03;
const RECENT_CONTRACTION: f64 = 0.05;
/// A limit is not given up for a multiplier of the wrong sign that is below this share of the tolerance.
const NEGLIGIBLE: f64 = 0.01;

#[derive(Default)]
pub struct Sqp {
    dense: ConvexQp,
    blocks: BlockQp,
    gradient: Vec<f64>,
    /// The QP's answer, and the point being tried on the way there.
    target: Vec<f64>,
    trial: Vec<f64>,
    /// The rows that hold that answer, with their multipliers.
    active_rows: Vec<(Side, f64)>,
}

impl NlpSolver for Sqp {
    fn solve(&mut self, problem: &mut dyn Nlp, x: &mut [f64], stopping: Stopping) -> Outcome {
        let mut outcome = Outcome { status: Status::Solved, iterations: 0, objective: f64::NAN };
        if let Err(status) = self.iterate(problem, x, stopping, &mut outcome) {
            outcome.status = status;
        }
        outcome
    }
}

impl Sqp {
    fn iterate(
        &mut self,
        problem: &mut dyn Nlp,
        x: &mut [f64],
        stopping: Stopping,
        outcome: &mut Outcome,
    ) -> Result<(), Status> {
        for vector in [&mut self.gradient, &mut self.target, &mut self.trial] {
            vector.resize(x.len(), 0.0);
        }
        self.blocks.forget();
        self.enter_limits(problem, x)?;
        self.active_rows.clear();
        self.active_rows.reserve(problem.limits().rows());
        outcome.objective = problem.objective(x);
        let mut curvature =
            if problem.has_earlier_curvature() { Curvature::Earlier } else { Curvature::GaussNewton };
        let (mut last_error, mut shift) = (f64::INFINITY, 0.0);
        loop {
            problem.gradient(&mut self.gradient);
            if !(outcome.objective + self.gradient.iter().sum::<f64>()).is_finite() {
                return Err(Status::NotFinite);
            }
            let error = self.optimality_error(problem.limits(), x);
            if error <= stopping.tolerance {
                return Ok(());
            }
            if outcome.iterations == stopping.max_iterations {
                return Err(Status::IterationLimit);
            }
            // Far from the answer Gauss-Newton is the better guide; close by, only Newton converges fast.
            curvature = match curvature {
                Curvature::GaussNewton if error <= GAUSS_NEWTON_CONTRACTION * last_error => curvature,
                Curvature::Earlier if error <= EARLIER_CONTRACTION * last_error && shift == 0.0 => curvature,
                Curvature::Recent if error <= RECENT_CONTRACTION * last_error => curvature,
                Curvature::Predicted if shift == 0.0 => Curvature::Recent,
                _ => Curvature::Predicted,
            };
            last_error = error;
            outcome.iterations += 1;
            shift = self.find_target(problem, x, curvature, shift, NEGLIGIBLE * stopping.tolerance)?;
            outcome.objective = self.line_search(problem, x, outcome.objective)?;
        }
    }

    /// Solves the QP, and returns the shift that made it convex.
    fn find_target(
        &mut self,
        problem: &mut dyn Nlp,
        x: &[f64],
        curvature: Curvature,
        last_shift: f64,
        negligible: f64,
    ) -> Result<f64, Status> {
        let Sqp { dense, blocks, gradient, target, active_rows, .. } = self;
        let mut qp = Subproblem { gradient, from: x, last_shift, negligible, target, active_rows };
        match blocks.solve(problem, curvature, &mut qp) {
            Some(shift) => Ok(shift),
            None => dense.solve(problem, curvature, &mut qp),
        }
    }

    /// Moves `x` to the nearest feasible point.
    fn enter_limits(&mut self, problem: &dyn Nlp, x: &mut [f64]) -> Result<(), Status> {
        let limits = problem.limits();
        if x.iter().any(|value| !value.is_finite()) {
            return Err(Status::NotFinite);
        }
        for (x, (&lower, &upper)) in x.iter_mut().zip(limits.lower.iter().zip(&limits.upper)) {
            *x = x.max(lower).min(upper);
        }
        let mut violation = limits.violation(x);
        if violation > FEASIBLE && !x.is_empty() {
            let Sqp { dense, blocks, gradient, target, active_rows, .. } = self;
            gradient.fill(0.0);
            let mut qp =
                Subproblem { gradient, from: x, last_shift: 0.0, negligible: 0.0, target, active_rows };
            if !problem.blocks().is_some_and(|variables| blocks.project(variables, limits, &mut qp)) {
                dense.project(limits, &mut qp)?;
            }
            x.copy_from_slice(target);
            violation = limits.violation(x);
        }
        if violation > 10.0 * FEASIBLE { Err(Status::Infeasible) } else { Ok(()) }
    }

    /// The larger of the Lagrangian's gradient and the complementarity, with the last QP's multipliers on the
    /// rows and the best ones on the bounds.
    fn optimality_error(&mut self, limits: &Limits, x: &[f64]) -> f64 {
        let (residual, mut error) = (&mut self.trial, 0.0_f64);
        residual.copy_from_slice(&self.gradient);
        for &(side, multiplier) in &self.active_rows {
            side.terms(limits).for_each(|(index, weight)| residual[index] -= multiplier.max(0.0) * weight);
            error = error.max(multiplier * side.slack(limits, x));
        }
        for ((&slope, x), (lower, upper)) in
            residual.iter().zip(x).zip(limits.lower.iter().zip(&limits.upper))
        {
            if slope.abs() > error && (if slope > 0.0 { x - lower } else { upper - x }) > FEASIBLE {
                error = slope.abs();
            }
        }
        error
    }

    /// Backtracks from the target until the objective falls enough, and leaves the problem evaluated there.
    fn line_search(&mut self, problem: &mut dyn Nlp, x: &mut [f64], objective: f64) -> Result<f64, Status> {
        let slope: f64 =
            self.gradient.iter().zip(&self.target).zip(&*x).map(|((g, to), from)| g * (to - from)).sum();
        let (slope, mut length) = (slope.min(0.0), 1.0);
        self.trial.copy_from_slice(&self.target);
        while length > 1e-10 {
            let reached = problem.objective(&self.trial);
            if reached <= objective + ARMIJO * length * slope + ROUNDING * (1.0 + objective.abs()) {
                x.copy_from_slice(&self.trial);
                return Ok(reached);
            }
            let vertex = -slope * length / (2.0 * (reached - objective - slope * length));
            length *= if vertex > 0.1 { vertex.min(0.5) } else { 0.1 };
            for ((trial, to), from) in self.trial.iter_mut().zip(&self.target).zip(&*x) {
                *trial = from + length * (to - from);
            }
        }
        Err(Status::Stalled)
    }
}
