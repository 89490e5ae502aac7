//! One block's own QP, under fixed forces of the links.
//!
//! Bounds and rate limits that are all broken at once seldom can all be met as equalities. Those that hold this QP's answer can.

use super::{Round, Subproblem};
use crate::qp::{DenseQp, Side};
use crate::{Limits, Status};
use iesim_kernels::{Aligned, padded};

#[derive(Default)]
pub(super) struct Alone {
    qp: DenseQp,
    limits: Limits,
    hessian: Aligned,
    gradient: Vec<f64>,
    from: Vec<f64>,
    answer: Vec<f64>,
}

impl Alone {
    /// False if it has no answer, as when the block is not positive definite.
    pub fn solve(&mut self, round: Round, block: usize, forces: &[f64], qp: &Subproblem) -> bool {
        let Alone { limits, gradient, from, answer, .. } = self;
        let (variables, all) = (round.hessian.blocks.group(block), round.limits);
        let stride = padded(variables.len());
        let hessian = self.hessian.zeroed(variables.len() * stride);
        limits.clear();
        gradient.clear();
        from.clear();
        for (place, (index, &variable)) in round.hessian.blocks.range(block).zip(variables.iter().enumerate())
        {
            limits.add_variable(all.lower[variable], all.upper[variable]);
            from.push(qp.from[variable]);
            let coupling = round.coupling(place).into_iter().flatten().flatten();
            gradient.push(
                qp.gradient[variable] + coupling.zip(forces).map(|(entry, force)| entry * force).sum::<f64>(),
            );
            hessian[index * stride..][..=index]
                .copy_from_slice(&round.hessian.curvature_of(place).1[..=index]);
            hessian[index * stride + index] += round.shift;
        }
        for &row in round.layout.rows.group(block) {
            let terms =
                all.row(row).iter().map(|&(variable, weight)| (round.layout.homes[variable].1, weight));
            limits.add_row(terms, all.row_lower[row], all.row_upper[row]);
        }
        answer.clone_from(from);
        self.qp.factorise(hessian, variables.len())
            && self.qp.solve(gradient, limits, from, answer) == Status::Solved
    }

    /// The limits that hold the answer, numbered within the block: its variables, and then its rows.
    pub fn active(&self) -> impl Iterator<Item = Side> {
        self.qp.active().map(|(side, _)| side)
    }
}
