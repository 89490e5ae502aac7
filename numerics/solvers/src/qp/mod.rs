//! A dense, strictly convex QP by the dual active-set method of Goldfarb and Idnani.
//!
//! With `H = Uᵀ U`, the substitution `w = U d + U⁻ᵀ g` turns the problem into finding the shortest `w` within
//! half-spaces. The answer is a sum of the active normals, weighted by their multipliers.

mod blocks;
mod cholesky;
mod convex;
mod gram;

pub(crate) use blocks::BlockQp;
pub(crate) use convex::ConvexQp;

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
#[derive(Clone, Copy, Debug, PartialEq)]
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

    /// Lists the tighter side of each bound and row whose slack at `x` is at most `margin`, with that slack.
    pub fn find_within(limits: &Limits, x: &[f64], margin: f64, found: &mut Vec<(Side, f64)>) {
        found.clear();
        found.reserve(limits.variables() + limits.rows());
        limits.visit(x, |index, value, lower, upper| {
            let (above, below) = (value - lower, upper - value);
            if above <= margin || below <= margin {
                found.push(match above <= below {
                    true => (Side { index, sign: 1.0, limit: lower }, above),
                    false => (Side { index, sign: -1.0, limit: upper }, below),
                });
            }
        });
    }
}

/// The QP of one step of the SQP, but for its Hessian and limits; and room for its answer.
pub(crate) struct Subproblem<'s> {
    pub gradient: &'s [f64],
    pub from: &'s [f64],
    /// What the last step's Hessian needed on its diagonal.
    pub last_shift: f64,
    /// A multiplier of the wrong sign counts as zero up to this.
    pub negligible: f64,
    pub target: &'s mut [f64],
    /// The rows that hold the target, with their multipliers.
    pub active_rows: &'s mut Vec<(Side, f64)>,
}

impl Subproblem<'_> {
    /// What to try on the diagonal of a Hessian that is still indefinite with `shift`.
    fn next_shift(&self, shift: f64) -> Option<f64> {
        const FIRST_SHIFT: f64 = 0.1;
        Some(if shift == 0.0 { FIRST_SHIFT.max(self.last_shift / 9.0) } else { shift * 3.0 })
            .filter(|&next| next <= 1e12)
    }
}

/// Keeps its memory between solves, and nothing else.
#[derive(Default)]
pub struct DenseQp {
    hessian: HessianFactor,
    /// The variables that are not held, each variable's place among those, and their Hessian.
    free: Vec<usize>,
    places: Vec<Option<usize>>,
    reduced: Aligned,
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
    candidates: Vec<(Side, f64)>,
}

impl DenseQp {
    /// Takes the Hessian as [`Nlp::hessian`](crate::Nlp::hessian) writes it. False if it is not positive definite.
    pub fn factorise(&mut self, hessian: &[f64], size: usize) -> bool {
        self.factorise_holding(hessian, size, &[])
    }

    /// The variables that are `held`, in rising order, stay where they are, so the Hessian need not be positive along them.
    pub(crate) fn factorise_holding(&mut self, hessian: &[f64], size: usize, held: &[usize]) -> bool {
        self.free.clear();
        self.free.reserve(size);
        self.places.clear();
        let mut held = held.iter().peekable();
        self.places.extend((0..size).map(|variable| {
            held.next_if_eq(&&variable).is_none().then(|| {
                self.free.push(variable);
                self.free.len() - 1
            })
        }));
        self.stride = padded(self.free.len());
        // Each of these could be the largest, and the next solve must not allocate.
        self.hessian.reserve(size);
        self.reduced.grow(size * padded(size));
        if self.free.len() == size {
            return self.hessian.compute(hessian, size);
        }
        for (count, &variable) in (1..).zip(&self.free) {
            let (row, reduced) = (
                &hessian[variable * padded(size)..][..=variable],
                &mut self.reduced[(count - 1) * self.stride..],
            );
            for (entry, &other) in reduced.iter_mut().zip(&self.free[..count]) {
                // SAFETY: the free variables rise, so none of these lies beyond `variable`.
                *entry = unsafe { *row.get_unchecked(other) };
            }
        }
        self.hessian.compute(&self.reduced, self.free.len())
    }

    /// Finds the `x = from + d` within the limits that minimises `½ dᵀ H d + gradient · d`. Starts from the
    /// limits that are active at `from`.
    pub fn solve(&mut self, gradient: &[f64], limits: &Limits, from: &[f64], x: &mut [f64]) -> Status {
        let size = limits.variables();
        self.gram.reset(size);
        self.active.clear();
        self.normals.grow((size + 1) * padded(size));
        self.work.grow(padded(size));
        self.shift.grow(padded(size));
        for (entry, &variable) in self.shift.zeroed(self.stride).iter_mut().zip(&self.free) {
            *entry = gradient[variable];
        }
        self.hessian.solve_transposed(&mut self.shift);
        self.start_from(limits, from);

        for _ in 0..10 * (size + limits.rows()) + 10 {
            self.recover(from, x);
            Side::find_within(limits, x, -FEASIBLE, &mut self.candidates);
            let broken = self.candidates.iter().copied().filter(|&(side, slack)| {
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

    fn load_candidate(&mut self, side: Side, limits: &Limits) {
        let normal = &mut self.normals[self.active.len() * self.stride..][..self.stride];
        normal.fill(0.0);
        for (variable, weight) in side.terms(limits) {
            if let Some(place) = self.places[variable] {
                normal[place] = weight;
            }
        }
        self.hessian.solve_transposed(normal);
    }

    /// The candidate's squared distance from the active normals' span; zero if it lies within.
    fn project_candidate(&mut self) -> f64 {
        let normals = &self.normals[..(self.active.len() + 1) * self.stride];
        multiply(normals, &normals[normals.len() - self.stride..], &mut self.solved);
        let length = self.solved.pop().unwrap_or(0.0);
        self.gram.forward(&mut self.solved);
        let distance = length - self.solved.iter().map(|entry| entry * entry).sum::<f64>();
        if distance > DEPENDENT * length && self.active.len() < self.free.len() { distance } else { 0.0 }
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
        let mut touching = std::mem::take(&mut self.candidates);
        Side::find_within(limits, from, FEASIBLE, &mut touching);
        for &(side, _) in &touching {
            if self.places.get(side.index) == Some(&None) {
                continue;
            }
            self.load_candidate(side, limits);
            let distance = self.project_candidate();
            if distance > 0.0 {
                self.gram.push(&self.solved, distance);
                self.active.push(side);
            }
        }
        self.candidates = touching;
        self.multipliers.clear();
        while !self.active.is_empty() {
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
        let normals = self.multipliers.iter().copied().zip(self.normals.chunks_exact(self.stride.max(1)));
        accumulate(self.work.zeroed(self.stride), normals.chain([(-1.0, &self.shift[..])]));
        self.hessian.solve(&mut self.work);
        x.copy_from_slice(from);
        self.free.iter().zip(&*self.work).for_each(|(&variable, step)| x[variable] += step);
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
        for (x, (&lower, &upper)) in x.iter_mut().zip(limits.lower.iter().zip(&limits.upper)) {
            // Comparisons, unlike minimum and maximum, let a NaN through.
            let at_most = if *x > upper { upper } else { *x };
            *x = if at_most < lower { lower } else { at_most };
        }
        for side in self.active.iter().filter(|side| side.index < limits.variables()) {
            x[side.index] = side.limit;
        }
    }
}
