//! The SQP's steps from a dense Hessian, which is made convex if need be.
//!
//! Most variables that lie on a bound stay there. They are *held*: left out of the factor, which is far cheaper than to
//! carry their bounds in the QP's active set. One that turns out to pull inwards is let go, and the QP is solved again.

use super::{DenseQp, FEASIBLE, Subproblem};
use crate::{Curvature, Limits, Nlp, Status};
use iesim_kernels::{Aligned, Cpu, LANES, Line, ZERO, dot, lines, padded, vectorised};

/// The curvature added across an active row, over the largest on the diagonal, which may be negative.
const STIFFENING: f64 = 100.0;

#[derive(Default)]
pub(crate) struct ConvexQp {
    qp: DenseQp,
    hessian: Aligned,
    /// What has been added to its diagonal.
    shift: f64,
    is_stiffened: bool,
    held: Vec<usize>,
    step: Aligned,
    /// The slope of the QP's Lagrangian, without the bounds.
    slopes: Vec<f64>,
}

impl ConvexQp {
    /// Returns the shift of the diagonal.
    pub fn solve(
        &mut self,
        problem: &mut dyn Nlp,
        curvature: Curvature,
        qp: &mut Subproblem,
    ) -> Result<f64, Status> {
        let size = qp.from.len();
        self.hessian.resize(size * padded(size));
        problem.hessian(curvature, &mut self.hessian, padded(size));
        (self.shift, self.is_stiffened) = (0.0, false);
        let limits = problem.limits();
        self.held.clear();
        self.held.reserve(size);
        self.held.extend(
            (0..size).filter(|&index| [limits.lower[index], limits.upper[index]].contains(&qp.from[index])),
        );
        loop {
            self.factorise(limits, qp)?;
            self.solve_factorised(limits, qp)?;
            if !self.let_go(limits, qp) {
                return Ok(self.shift);
            }
        }
    }

    /// Finds the nearest point within the limits.
    pub fn project(&mut self, limits: &Limits, qp: &mut Subproblem) -> Result<(), Status> {
        let (size, stride) = (qp.from.len(), padded(qp.from.len()));
        self.hessian
            .zeroed(size * stride)
            .iter_mut()
            .step_by(stride + 1)
            .for_each(|diagonal| *diagonal = 1.0);
        self.qp.factorise(&self.hessian, size);
        self.solve_factorised(limits, qp)
    }

    fn solve_factorised(&mut self, limits: &Limits, qp: &mut Subproblem) -> Result<(), Status> {
        let status = self.qp.solve(qp.gradient, limits, qp.from, qp.target);
        qp.active_rows.clear();
        qp.active_rows.extend(self.qp.active().filter(|(side, _)| side.index >= qp.from.len()));
        if status == Status::Solved { Ok(()) } else { Err(status) }
    }

    /// Stiffening the active rows comes first, since it leaves the step along them a Newton step.
    fn factorise(&mut self, limits: &Limits, qp: &Subproblem) -> Result<(), Status> {
        let (size, stride) = (qp.from.len(), padded(qp.from.len()));
        if self.qp.factorise_holding(&self.hessian, size, &self.held) {
            return Ok(());
        }
        if !std::mem::replace(&mut self.is_stiffened, true) {
            self.stiffen(limits, qp);
        }
        while !self.qp.factorise_holding(&self.hessian, size, &self.held) {
            let next = qp.next_shift(self.shift).ok_or(Status::NotFinite)?;
            self.hessian.iter_mut().step_by(stride + 1).for_each(|diagonal| *diagonal += next - self.shift);
            self.shift = next;
        }
        Ok(())
    }

    fn stiffen(&mut self, limits: &Limits, qp: &Subproblem) {
        let stride = padded(qp.from.len());
        let diagonal = self.hessian.iter().step_by(stride + 1);
        let stiffness = STIFFENING * diagonal.fold(1.0_f64, |most, entry| most.max(entry.abs()));
        for (side, _) in qp.active_rows.iter().filter(|(side, _)| side.slack(limits, qp.from) <= FEASIBLE) {
            for (row, left) in side.terms(limits) {
                for (column, right) in side.terms(limits).filter(|&(column, _)| column <= row) {
                    self.hessian[row * stride + column] += stiffness * left * right;
                }
            }
        }
    }

    /// Frees the held variables that the QP's answer would move off their bounds. False if there are none.
    fn let_go(&mut self, limits: &Limits, qp: &Subproblem) -> bool {
        let ConvexQp { hessian, held, step, slopes, .. } = self;
        if held.is_empty() {
            return false;
        }
        for (step, (to, from)) in
            step.zeroed(padded(qp.from.len())).iter_mut().zip(qp.target.iter().zip(qp.from))
        {
            *step = to - from;
        }
        qp.gradient.clone_into(slopes);
        for (side, multiplier) in qp.active_rows.iter() {
            side.terms(limits).for_each(|(index, weight)| slopes[index] -= multiplier * weight);
        }
        vectorised!(|cpu| add_products(cpu, lines(hessian), &step[..], held, slopes));
        let before = held.len();
        held.retain(|&variable| {
            let (x, slope) = (qp.from[variable], slopes[variable]);
            (x == limits.lower[variable] && slope >= -qp.negligible)
                || (x == limits.upper[variable] && slope <= qp.negligible)
        });
        held.len() < before
    }
}

/// Adds the entries of `hessian * step` that belong to the `held` variables to their `slopes`.
#[inline(always)]
fn add_products(cpu: impl Cpu, hessian: &[Line], step: &[f64], held: &[usize], slopes: &mut [f64]) {
    /// Read from `LANES - count` on, a line whose first `count` lanes are one.
    const MASKS: [Line; 2] = [[1.0; LANES], ZERO];
    let (stride, masks) = (step.len() / LANES, MASKS.as_flattened());
    for same_line in held.chunk_by(|a, b| a / LANES == b / LANES) {
        // The lower triangle's columns, which end just below the diagonal.
        let (line, mut columns) = (same_line[0] / LANES, [ZERO; 2]);
        for row in same_line[0] + 1..slopes.len() {
            let mask = lines(&masks[LANES.saturating_sub(row - line * LANES)..])[0];
            columns = [
                columns[1],
                cpu.mul_add(cpu.scale(step[row], mask), hessian[row * stride + line], columns[0]),
            ];
        }
        let columns = cpu.add(columns[0], columns[1]);
        // Its rows. A held variable's own step is zero.
        for &variable in same_line {
            let (row, lane) = (&hessian[variable * stride..][..=line], variable % LANES);
            let mut sum = cpu.mul(cpu.mul(row[line], lines(&masks[LANES - lane..])[0]), lines(step)[line]);
            for (entries, step) in row[..line].iter().zip(lines(step)) {
                sum = cpu.mul_add(*entries, *step, sum);
            }
            slopes[variable] += columns[lane] + dot(cpu, &[sum], &[[1.0; LANES]]);
        }
    }
}
