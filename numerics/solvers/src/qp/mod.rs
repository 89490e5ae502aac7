//! A dense, strictly convex QP by the dual active-set method of Goldfarb and Idnani.
//!
//! With `H = Uᵀ U`, the substitution `w = U d + U⁻ᵀ g` turns the problem into finding the shortest `w` within
//! half-spaces. The answer is a sum of the active normals, weighted by their multipliers.

mod cholesky;
mod gram;

use crate::{Limits, Status};
use cholesky::HessianFactor;
use gram::GramFactor;
use iesim_kernels::{Aligned, accumulate, dot, lines, padded, vectorised};

/// A limit counts as met within this, and as active at the start if it is this close.
pub(crate) const FEASIBLE: f64 = 1e-9;
/// A normal depends on the active ones if no more than this share of its squared length lies outside them.
const DEPENDENT: f64 = 1e-11;

/// Replaces `products` by that of each row with `vector`.
fn multiply(rows: &[f64], vector: &[f64], products: &mut Vec<f64>) {
    products.clear();
    vectorised!(|cpu| for row in rows.chunks_exact(vector.len().max(1)) {
        products.push(dot(cpu, lines(row), lines(vector)));
    });
}

/// One side of a bound or row, as `sign * (value - limit) >= 0`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    /// Bounds come first, then rows.
    pub index: usize,
    pub sign: f64,
    pub limit: f64,
}

impl Side {
    pub fn terms(self, limits: &Limits) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (bound, row) = match self.index.checked_sub(limits.variables()) {
            None => (Some((self.index, 1.0)), &[][..]),
            Some(row) => (None, limits.row(row)),
        };
        bound.into_iter().chain(row.iter().copied()).map(move |(index, weight)| (index, weight * self.sign))
    }

    /// Negative where the limit is broken.
    pub fn slack(self, limits: &Limits, x: &[f64]) -> f64 {
        self.terms(limits).map(|(index, weight)| weight * x[index]).sum::<f64>() - self.sign * self.limit
    }

    /// The tighter side of every bound and row at `x`, with its slack.
    pub fn nearest<'a>(limits: &'a Limits, x: &'a [f64]) -> impl Iterator<Item = (Side, f64)> + 'a {
        limits.at(x).enumerate().map(|(index, (value, lower, upper))| match value - lower <= upper - value {
            true => (Side { index, sign: 1.0, limit: lower }, value - lower),
            false => (Side { index, sign: -1.0, limit: upper }, upper - value),
        })
    }
}

/// Keeps its memory between solves, and nothing else.
#[derive(Default)]
pub struct DenseQp {
    hessian: HessianFactor,
    gram: GramFactor,
    stride: usize,
    active: Vec<Side>,
    multipliers: Vec<f64>,
    /// The active sides' normals in `w`, and after them the candidate's.
    normals: Aligned,
    /// `U⁻ᵀ g`.
    shift: Aligned,
    work: Aligned,
    solved: Vec<f64>,
    direction: Vec<f64>,
}

impl DenseQp {
    /// Takes the Hessian as [`Nlp::hessian`](crate::Nlp::hessian) writes it. False if it is not positive definite.
    pub fn factorise(&mut self, hessian: &[f64], size: usize) -> bool {
        self.hessian.compute(hessian, size)
    }

    /// Finds the `x = from + d` within the limits that minimises `½ dᵀ H d + gradient · d`. Starts from the
    /// limits that are active at `from`.
    pub fn solve(&mut self, gradient: &[f64], limits: &Limits, from: &[f64], x: &mut [f64]) -> Status {
        let size = limits.variables();
        self.stride = padded(size);
        self.gram.reset(size);
        self.active.clear();
        self.normals.resize((size + 1) * self.stride);
        self.shift.zeroed(self.stride)[..size].copy_from_slice(gradient);
        self.hessian.solve_transposed(&mut self.shift);
        self.start_from(limits, from);

        for _ in 0..10 * (size + limits.rows()) + 10 {
            self.recover(from, x);
            let broken = Side::nearest(limits, x).filter(|&(side, slack)| {
                slack < -FEASIBLE && self.active.iter().all(|active| active.index != side.index)
            });
            let Some((side, slack)) = broken.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                self.polish(limits, from, x);
                let is_finite = x.iter().all(|value| value.is_finite());
                return if is_finite { Status::Solved } else { Status::NotFinite };
            };
            if !self.enforce(side, -slack, limits) {
                return Status::Infeasible;
            }
        }
        Status::IterationLimit
    }

    /// The limits that hold the last answer, with their multipliers.
    pub(crate) fn active(&self) -> impl Iterator<Item = (Side, f64)> {
        self.active.iter().copied().zip(self.multipliers.iter().copied())
    }

    pub(crate) fn forget(&mut self) {
        self.active.clear();
    }

    fn load_candidate(&mut self, side: Side, limits: &Limits) {
        let normal = &mut self.normals[self.active.len() * self.stride..][..self.stride];
        normal.fill(0.0);
        side.terms(limits).for_each(|(index, weight)| normal[index] = weight);
        self.hessian.solve_transposed(normal);
    }

    /// The candidate's squared distance from the active normals' span; zero if it lies within.
    fn project_candidate(&mut self) -> f64 {
        let normals = &self.normals[..(self.active.len() + 1) * self.stride];
        multiply(normals, &normals[normals.len() - self.stride..], &mut self.solved);
        let length = self.solved.pop().unwrap_or(0.0);
        self.gram.forward(&mut self.solved);
        let distance = length - self.solved.iter().map(|entry| entry * entry).sum::<f64>();
        if distance > DEPENDENT * length && self.active.len() + 1 < self.normals.len() / self.stride {
            distance
        } else {
            0.0
        }
    }

    fn release(&mut self, position: usize) {
        let end = ((self.active.len() + 1) * self.stride).min(self.normals.len());
        self.normals.copy_within((position + 1) * self.stride..end, position * self.stride);
        self.gram.remove(position);
        self.active.remove(position);
        self.multipliers.remove(position);
    }

    /// Takes the limits active at `from` as equalities, and drops those that pull the wrong way.
    fn start_from(&mut self, limits: &Limits, from: &[f64]) {
        for (side, _) in Side::nearest(limits, from).filter(|(_, slack)| *slack <= FEASIBLE) {
            self.load_candidate(side, limits);
            let distance = self.project_candidate();
            if distance > 0.0 {
                self.gram.push(&self.solved, distance);
                self.active.push(side);
            }
        }
        loop {
            multiply(&self.normals[..self.active.len() * self.stride], &self.shift, &mut self.multipliers);
            for (multiplier, side) in self.multipliers.iter_mut().zip(&self.active) {
                *multiplier -= side.slack(limits, from);
            }
            self.gram.forward(&mut self.multipliers);
            self.gram.backward(&mut self.multipliers);
            let before = self.active.len();
            for position in (0..before).rev() {
                if self.multipliers[position] < 0.0 {
                    self.release(position);
                }
            }
            if self.active.len() == before {
                return;
            }
        }
    }

    /// Raises a broken side's multiplier until it is met, dropping each active side whose own reaches zero.
    /// False if it cannot be met.
    fn enforce(&mut self, side: Side, mut shortfall: f64, limits: &Limits) -> bool {
        self.load_candidate(side, limits);
        let mut multiplier = 0.0;
        loop {
            let distance = self.project_candidate();
            self.direction.clone_from(&self.solved);
            self.gram.backward(&mut self.direction);
            let pairs = self.multipliers.iter().zip(&self.direction);
            let falling = pairs.enumerate().filter(|(_, (_, rate))| **rate > 1e-12);
            let blocking = falling
                .map(|(position, (value, rate))| (position, value / rate))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let full_step = shortfall / distance;
            let blocking = blocking.filter(|&(_, step)| step < full_step || distance == 0.0);
            let step = blocking.map_or(full_step, |(_, step)| step);
            if !step.is_finite() {
                return false;
            }
            self.multipliers.iter_mut().zip(&self.direction).for_each(|(value, rate)| *value -= step * rate);
            multiplier += step;
            shortfall -= step * distance;
            let Some((position, _)) = blocking else {
                self.gram.push(&self.solved, distance);
                self.active.push(side);
                self.multipliers.push(multiplier);
                return true;
            };
            self.release(position);
        }
    }

    /// The point that the multipliers stand for.
    fn recover(&mut self, from: &[f64], x: &mut [f64]) {
        let normals = self.multipliers.iter().copied().zip(self.normals.chunks_exact(self.stride));
        accumulate(self.work.zeroed(self.stride), normals.chain([(-1.0, &self.shift[..])]));
        self.hessian.solve(&mut self.work);
        x.iter_mut().zip(from).zip(&*self.work).for_each(|((x, from), step)| *x = from + step);
    }

    /// Removes the rounding from the active limits: large multipliers would magnify it in the objective.
    fn polish(&mut self, limits: &Limits, from: &[f64], x: &mut [f64]) {
        self.direction.clear();
        self.direction.extend(self.active.iter().map(|side| -side.slack(limits, x)));
        if self.direction.iter().any(|error| error.abs() > 1e-13) {
            self.gram.forward(&mut self.direction);
            self.gram.backward(&mut self.direction);
            self.multipliers.iter_mut().zip(&self.direction).for_each(|(value, change)| *value += change);
            self.recover(from, x);
        }
        for (index, x) in x.iter_mut().enumerate() {
            *x = x.clamp(limits.lower[index], limits.upper[index].max(limits.lower[index]));
        }
        for side in self.active.iter().filter(|side| side.index < limits.variables()) {
            x[side.index] = side.limit;
        }
    }
}
