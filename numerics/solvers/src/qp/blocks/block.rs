//! One block's share of a round.
//!
//! Its unknowns are the steps of its free variables, and the negative multipliers of its active rows `N`. Under the forces `t`
//! of the links they solve
//!
//! ```text
//! [D Nᵀ; N 0] unknowns = L Δ Lᵀ unknowns = −(h + V t)
//! ```
//!
//! where `h` holds the gradient and the rows' shortfalls. With `W = L⁻¹ V` and `z = L⁻¹ h`, the block adds `Wᵀ Δ⁻¹ W` and
//! `Wᵀ Δ⁻¹ z` to the links' system.

use super::links::Links;
use super::{Round, Subproblem};
use iesim_kernels::{Aligned, Cpu, LANES, Line, ZERO, add_outer, combine, dot, lines, lines_mut, vectorised};

/// A row depends on the active ones before it if no more than this share of its pivot is left.
const DEPENDENT: f64 = 1e-11;

#[derive(Default)]
pub(super) struct Block {
    pub is_stale: bool,
    /// The free variables by their index in the block, and the active rows.
    free: Vec<usize>,
    rows: Vec<usize>,
    /// `Lᵀ` above its diagonal, in rows that are `stride` long; and `Δ⁻¹`, which is zero for a dependent row.
    factor: Aligned,
    stride: usize,
    inverse_pivots: Vec<f64>,
    /// The lines of `V` that are not zero, and `W` in rows of those.
    used: Vec<usize>,
    coupling: Aligned,
    /// `z`, and in the end the unknowns.
    solved: Vec<f64>,
    /// Of each variable.
    steps: Vec<f64>,
    work: Aligned,
}

impl Block {
    /// Fails if the block is not positive definite in its free variables.
    pub fn factorise(&mut self, round: Round, block: usize) -> Option<()> {
        let (variables, rows) = (round.hessian.blocks.group(block), round.layout.rows.group(block));
        let (bounds, active_rows) = round.layout.active.split_at(round.limits.variables());
        self.reserve(variables.len() + rows.len(), (round.ties() + round.hessian.links) / LANES);
        self.free.extend((0..variables.len()).filter(|&index| bounds[variables[index]].is_none()));
        self.rows.extend(rows.iter().filter(|&&row| active_rows[row].is_some()));
        self.is_stale = false;
        self.load(round, block);
        vectorised!(|cpu| {
            self.decompose(cpu)?;
            self.couple(cpu, round, round.hessian.blocks.range(block).start);
            Some(())
        })
    }

    /// Makes room for any active set, so that a later one does not allocate.
    fn reserve(&mut self, unknowns: usize, width: usize) {
        for (list, length) in
            [(&mut self.free, unknowns), (&mut self.rows, unknowns), (&mut self.used, width)]
        {
            list.clear();
            list.reserve(length);
        }
        for list in [&mut self.inverse_pivots, &mut self.solved] {
            list.clear();
            list.reserve(unknowns);
        }
        self.factor.grow(unknowns * unknowns.next_multiple_of(LANES));
        self.coupling.grow(unknowns * width * LANES);
        self.work.grow(unknowns.max(width) * LANES);
    }

    fn unknowns(&self) -> usize {
        self.free.len() + self.rows.len()
    }

    /// Writes the upper triangle of the block's matrix in the place of its factor.
    fn load(&mut self, round: Round, block: usize) {
        let (first, unknowns) = (round.hessian.blocks.range(block).start, self.unknowns());
        self.stride = unknowns.next_multiple_of(LANES);
        let matrix = &mut self.factor[..unknowns * self.stride];
        matrix.fill(0.0);
        for (column, &index) in self.free.iter().enumerate() {
            let entries = round.hessian.curvature_of(first + index).1;
            for (row, &other) in self.free[..=column].iter().enumerate() {
                matrix[row * self.stride + column] = entries[other];
            }
            matrix[column * self.stride + column] += round.shift;
        }
        for (column, &row) in (self.free.len()..).zip(&self.rows) {
            for &(variable, coefficient) in round.limits.row(row) {
                if let Ok(own) = self.free.binary_search(&round.layout.homes[variable].1) {
                    matrix[own * self.stride + column] = coefficient;
                }
            }
        }
    }

    #[inline(always)]
    fn decompose(&mut self, cpu: impl Cpu) -> Option<()> {
        let (unknowns, width, free) = (self.unknowns(), self.stride / LANES, self.free.len());
        let matrix = lines_mut(&mut self.factor);
        let diagonal = |matrix: &[Line], index: usize| matrix[index * width + index / LANES][index % LANES];
        // What each pivot is measured against.
        self.solved.extend((0..unknowns).map(|index| diagonal(matrix, index).abs()));
        for index in 0..unknowns {
            if index == free {
                (free..unknowns).for_each(|row| self.solved[row] = diagonal(matrix, row).abs());
            }
            let (pivot, least) = (diagonal(matrix, index), DEPENDENT * self.solved[index]);
            let is_sound = if index < free { pivot > least } else { pivot < -least };
            if index < free && !is_sound {
                return None;
            }
            let inverse = if is_sound { pivot.recip() } else { 0.0 };
            self.inverse_pivots.push(inverse);
            let (own, later) = matrix[index * width..].split_at_mut(width);
            for line in (index / LANES..width).rev() {
                // Entries below the diagonal change too, and are never read.
                let scaled = cpu.scale(inverse, own[line]);
                for row in index + 1..unknowns.min((line + 1) * LANES) {
                    let entry = &mut later[(row - index - 1) * width + line];
                    *entry = cpu.scale_add(-own.as_flattened()[row], scaled, *entry);
                }
                own[line] = scaled;
            }
        }
        Some(())
    }

    /// Finds `W`. The block's places start at `first`.
    #[inline(always)]
    fn couple(&mut self, cpu: impl Cpu, round: Round, first: usize) {
        let sizes = &mut lines_mut(&mut self.work)[..(round.ties() + round.hessian.links) / LANES];
        sizes.fill(ZERO);
        for index in &self.free {
            let mut sizes = sizes.iter_mut();
            for part in round.coupling(first + index) {
                for (line, size) in part.iter().zip(&mut sizes) {
                    *size = cpu.mul_add(*line, *line, *size);
                }
            }
        }
        self.used.extend((0..sizes.len()).filter(|&line| sizes[line] != ZERO));

        let (width, unknowns) = (self.used.len(), self.unknowns());
        for unknown in 0..unknowns {
            let (earlier, own) = lines_mut(&mut self.coupling).split_at_mut(unknown * width);
            let own = &mut own[..width];
            match self.free.get(unknown) {
                Some(index) => {
                    let [slopes, crossing, curvature] = round.coupling(first + index);
                    for (own, &line) in own.iter_mut().zip(&self.used) {
                        *own = match line.checked_sub(slopes.len() + crossing.len()) {
                            Some(line) => curvature[line],
                            None if line < slopes.len() => slopes[line],
                            None => crossing[line - slopes.len()],
                        };
                    }
                }
                None => own.fill(ZERO),
            }
            let (factor, earlier) = (&self.factor[unknown..], &*earlier);
            combine(
                cpu,
                own,
                true,
                (0..unknown).map(|other| (-factor[other * self.stride], &earlier[other * width..])),
            );
        }
    }

    /// Adds its share to the links' matrix, or with a `sign` of minus one takes that back.
    pub fn add_to(&mut self, links: &mut Links, sign: f64) {
        let (width, coupling, scaled) = (self.used.len(), lines(&self.coupling), lines_mut(&mut self.work));
        let (matrix, stride) = (lines_mut(&mut links.gram), links.size / LANES);
        vectorised!(|cpu| for (left, &row) in self.used.iter().enumerate() {
            for (unknown, &inverse) in self.inverse_pivots.iter().enumerate() {
                scaled[unknown] = cpu.scale(sign * inverse, coupling[unknown * width + left]);
            }
            for (right, &column) in self.used[..=left].iter().enumerate() {
                let mut sums = [ZERO; LANES];
                for (unknown, scaled) in scaled[..self.inverse_pivots.len()].iter().enumerate() {
                    add_outer(cpu, &mut sums, scaled, coupling[unknown * width + right]);
                }
                for (lane, sum) in sums.into_iter().enumerate() {
                    let entry = &mut matrix[(row * LANES + lane) * stride + column];
                    *entry = cpu.add(*entry, sum);
                }
            }
        });
    }

    /// A variable's row of `D` times the steps.
    fn bend(&self, round: Round, first: usize, index: usize) -> f64 {
        let (before, after) = self.steps.split_at(index);
        let earlier: f64 = round
            .hessian
            .curvature_of(first + index)
            .1
            .iter()
            .zip(before)
            .map(|(entry, step)| entry * step)
            .sum();
        let later: f64 = (first + index..)
            .zip(after)
            .map(|(place, step)| round.hessian.curvature_of(place).1[index] * step)
            .sum();
        earlier + later + round.shift * self.steps[index]
    }

    /// Finds `z`, and adds to the links' `sums` what the block gives them without their forces.
    pub fn eliminate(&mut self, round: Round, block: usize, qp: &Subproblem, sums: &mut [f64]) {
        let (variables, first) = (round.hessian.blocks.group(block), round.hessian.blocks.range(block).start);
        let (active, sums) = (&round.layout.active, lines_mut(sums));
        let to_bound =
            |&variable: &usize| active[variable].map_or(0.0, |side| side.limit - qp.from[variable]);
        self.steps.clear();
        self.steps.extend(variables.iter().map(to_bound));
        let is_moved = self.steps.iter().any(|&step| step != 0.0);
        self.solved.clear();
        for &index in &self.free {
            let bend = if is_moved { self.bend(round, first, index) } else { 0.0 };
            self.solved.push(qp.gradient[variables[index]] + bend);
        }
        for &row in &self.rows {
            let terms = round.limits.row(row).iter();
            let value: f64 =
                terms.map(|(variable, weight)| weight * (qp.from[*variable] + to_bound(variable))).sum();
            self.solved.push(value - active[qp.from.len() + row].expect("it is active").limit);
        }
        for index in 0..self.solved.len() {
            let (known, later) = self.solved.split_at_mut(index + 1);
            for (entry, factor) in later.iter_mut().zip(&self.factor[index * self.stride + index + 1..]) {
                *entry -= factor * known[index];
            }
        }
        vectorised!(|cpu| {
            let (width, coupling) = (self.used.len(), lines(&self.coupling));
            let weights = self.solved.iter().zip(&self.inverse_pivots).enumerate();
            let own = &mut lines_mut(&mut self.work)[..width];
            combine(
                cpu,
                own,
                false,
                weights.map(|(row, (z, inverse))| (z * inverse, &coupling[row * width..])),
            );
            for (&line, own) in self.used.iter().zip(own) {
                sums[line] = cpu.add(sums[line], *own);
            }
            for (index, &step) in self.steps.iter().enumerate().filter(|(_, step)| **step != 0.0) {
                for (sum, line) in sums.iter_mut().zip(round.coupling(first + index).into_iter().flatten()) {
                    *sum = cpu.scale_add(-step, *line, *sum);
                }
            }
        });
    }

    /// Writes the block's share of the target, and the multipliers of its active limits.
    pub fn recover(
        &mut self,
        round: Round,
        block: usize,
        forces: &[f64],
        qp: &mut Subproblem,
        multipliers: &mut [f64],
    ) {
        let (variables, first) = (round.hessian.blocks.group(block), round.hessian.blocks.range(block).start);
        let (active, forces, unknowns) = (&round.layout.active, lines(forces), self.unknowns());
        vectorised!(|cpu| {
            let own = &mut lines_mut(&mut self.work)[..self.used.len()];
            own.iter_mut().zip(&self.used).for_each(|(own, &line)| *own = forces[line]);
            for (row, (entry, inverse)) in self.solved.iter_mut().zip(&self.inverse_pivots).enumerate() {
                *entry = -inverse * (*entry + dot(cpu, own, &lines(&self.coupling)[row * own.len()..]));
            }
            for (index, &variable) in
                variables.iter().enumerate().filter(|(_, variable)| active[**variable].is_some())
            {
                let (mut slope, mut rest) = (qp.gradient[variable], forces);
                for part in round.coupling(first + index) {
                    slope += dot(cpu, part, rest);
                    rest = &rest[part.len()..];
                }
                multipliers[variable] = slope;
            }
        });
        for index in (0..unknowns).rev() {
            let factors = &self.factor[index * self.stride..][index + 1..unknowns];
            let known: f64 =
                factors.iter().zip(&self.solved[index + 1..]).rev().map(|(factor, x)| factor * x).sum();
            self.solved[index] -= known;
        }
        for (&index, &step) in self.free.iter().zip(&self.solved) {
            self.steps[index] = step;
        }
        for (index, &variable) in variables.iter().enumerate() {
            qp.target[variable] =
                active[variable].map_or(qp.from[variable] + self.steps[index], |side| side.limit);
            if active[variable].is_some() {
                multipliers[variable] += self.bend(round, first, index);
            }
        }
        for (&row, &negative) in self.rows.iter().zip(&self.solved[self.free.len()..]) {
            multipliers[qp.from.len() + row] = -negative;
            for &(variable, weight) in round.limits.row(row) {
                multipliers[variable] += weight * negative;
            }
        }
    }
}
