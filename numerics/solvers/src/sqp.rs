//! Sequential quadratic programming for linear limits: every iterate is feasible, so the objective itself is
//! the line search's merit.

use crate::qp::{DenseQp, FEASIBLE};
use crate::{Curvature, Limits, Nlp, NlpSolver, Outcome, Status, Stopping};
use iesim_kernels::{Aligned, padded};

/// The share of the promised decrease that a step must deliver.
const ARMIJO: f64 = 1e-4;
/// Changes of the objective below this share of it are rounding.
const ROUNDING: f64 = 1e-11;
/// Each cheaper Hessian is kept up while every step shrinks the optimality error by its factor.
const GAUSS_NEWTON_CONTRACTION: f64 = 0.01;
const RECENT_CONTRACTION: f64 = 0.05;
/// The curvature added across an active limit, over the largest on the diagonal, which may be negative.
const STIFFENING: f64 = 100.0;
/// The first shift tried on the diagonal of an indefinite Hessian.
const FIRST_SHIFT: f64 = 0.1;

#[derive(Default)]
pub struct Sqp {
    qp: DenseQp,
    gradient: Vec<f64>,
    hessian: Aligned,
    /// The QP's answer, and the point being tried on the way there.
    target: Vec<f64>,
    trial: Vec<f64>,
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

fn solved(status: Status) -> Result<(), Status> {
    if status == Status::Solved { Ok(()) } else { Err(status) }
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
        self.hessian.resize(x.len() * padded(x.len()));
        self.enter_limits(problem.limits(), x)?;
        self.qp.forget();
        outcome.objective = problem.objective(x);
        let (mut curvature, mut last_error, mut shift) = (Curvature::GaussNewton, f64::INFINITY, 0.0);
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
                Curvature::Recent if error <= RECENT_CONTRACTION * last_error => curvature,
                Curvature::Exact if shift == 0.0 => Curvature::Recent,
                _ => Curvature::Exact,
            };
            last_error = error;
            outcome.iterations += 1;
            problem.hessian(curvature, &mut self.hessian, padded(x.len()));
            shift = self.factorise_convex(problem.limits(), x, shift)?;
            solved(self.qp.solve(&self.gradient, problem.limits(), x, &mut self.target))?;
            outcome.objective = self.line_search(problem, x, outcome.objective)?;
        }
    }

    /// Moves `x` to the nearest feasible point.
    fn enter_limits(&mut self, limits: &Limits, x: &mut [f64]) -> Result<(), Status> {
        if x.iter().any(|value| !value.is_finite()) {
            return Err(Status::NotFinite);
        }
        for (index, x) in x.iter_mut().enumerate() {
            *x = x.max(limits.lower[index]).min(limits.upper[index]);
        }
        if limits.violation(x) > FEASIBLE && !x.is_empty() {
            self.hessian.fill(0.0);
            self.hessian.iter_mut().step_by(padded(x.len()) + 1).for_each(|diagonal| *diagonal = 1.0);
            self.gradient.fill(0.0);
            self.qp.factorise(&self.hessian, x.len());
            solved(self.qp.solve(&self.gradient, limits, x, &mut self.target))?;
            x.copy_from_slice(&self.target);
        }
        if limits.violation(x) > 10.0 * FEASIBLE { Err(Status::Infeasible) } else { Ok(()) }
    }

    /// The larger of the Lagrangian's gradient and the complementarity, with the last QP's multipliers on the
    /// rows and the best ones on the bounds.
    fn optimality_error(&mut self, limits: &Limits, x: &[f64]) -> f64 {
        let (residual, mut error) = (&mut self.trial, 0.0_f64);
        residual.copy_from_slice(&self.gradient);
        for (side, multiplier) in self.qp.active().filter(|(side, _)| side.index >= x.len()) {
            side.terms(limits).for_each(|(index, weight)| residual[index] -= multiplier.max(0.0) * weight);
            error = error.max(multiplier * side.slack(limits, x));
        }
        for (index, &slope) in residual.iter().enumerate() {
            let room =
                if slope > 0.0 { x[index] - limits.lower[index] } else { limits.upper[index] - x[index] };
            error = error.max(if room > FEASIBLE { slope.abs() } else { 0.0 });
        }
        error
    }

    /// Factorises the Hessian, made positive definite if need be, and returns the shift that this took.
    ///
    /// Stiffening the active limits comes first, since it leaves the step along them a Newton step.
    fn factorise_convex(&mut self, limits: &Limits, x: &[f64], last_shift: f64) -> Result<f64, Status> {
        let (size, stride) = (x.len(), padded(x.len()));
        if self.qp.factorise(&self.hessian, size) {
            return Ok(0.0);
        }
        let stiffness = STIFFENING
            * self.hessian.iter().step_by(stride + 1).fold(1.0_f64, |most, entry| most.max(entry.abs()));
        for (side, _) in self.qp.active() {
            if side.slack(limits, x) <= FEASIBLE {
                for (row, left) in side.terms(limits) {
                    for (column, right) in side.terms(limits).filter(|&(column, _)| column <= row) {
                        self.hessian[row * stride + column] += stiffness * left * right;
                    }
                }
            }
        }
        let mut shift = 0.0;
        while !self.qp.factorise(&self.hessian, size) {
            let next = if shift == 0.0 { FIRST_SHIFT.max(last_shift / 9.0) } else { shift * 3.0 };
            if next > 1e12 {
                return Err(Status::NotFinite);
            }
            self.hessian.iter_mut().step_by(stride + 1).for_each(|diagonal| *diagonal += next - shift);
            shift = next;
        }
        Ok(shift)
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
