//! The Cholesky factor of a QP's Hessian, in blocks of eight by eight.

#![allow(clippy::needless_range_loop, reason = "loops of constant length are unrolled into registers")]

use iesim_kernels::{
    Aligned, Cpu, LANES, Line, ZERO, add_outer, dot, lines, lines_mut, padded, product, vectorised,
};

type Block = [Line; LANES];

/// `H = Uᵀ U` with `U` lower triangular, so that all rows start at column zero. Padding counts as the identity.
#[derive(Default)]
pub(super) struct HessianFactor {
    /// Blocks in a row.
    size: usize,
    /// In columns that are one line wide. Each block on the diagonal is replaced by its inverse.
    factor: Aligned,
    /// Those inverses, transposed.
    transposed: Aligned,
}

impl HessianFactor {
    pub fn reserve(&mut self, size: usize) {
        self.factor.grow(padded(size).pow(2));
        self.transposed.grow(padded(size) * LANES);
    }

    /// Reads the lower triangle from padded rows. False if the matrix is not positive definite.
    pub fn compute(&mut self, hessian: &[f64], size: usize) -> bool {
        self.size = size.div_ceil(LANES);
        self.reserve(size);
        vectorised!(|cpu| self.compute_on(cpu, lines(hessian), size))
    }

    #[inline(always)]
    fn compute_on(&mut self, cpu: impl Cpu, hessian: &[Line], variables: usize) -> bool {
        let (size, height, factor) = (self.size, self.size * LANES, lines_mut(&mut self.factor));
        for row in (0..size).rev() {
            let (first, mut transposed) = (row * LANES, [ZERO; LANES]);
            let (rows, later) = (LANES.min(variables - first), (first + LANES).min(variables)..variables);
            for column in (0..=row).rev() {
                let mut block = [ZERO; LANES];
                let [left, right] = [row, column].map(|column| &factor[column * height..][later.clone()]);
                for (left, right) in left.iter().zip(right) {
                    add_outer(cpu, &mut block, left, *right);
                }
                for index in 0..LANES {
                    if index < rows {
                        block[index] = cpu.sub(hessian[(first + index) * size + column], block[index]);
                    }
                }
                let solved = &mut factor[column * height + first..][..LANES];
                if column < row {
                    for index in 0..LANES {
                        let mut sum = ZERO;
                        for other in index..LANES {
                            sum = cpu.scale_add(transposed[index][other], block[other], sum);
                        }
                        solved[index] = sum;
                    }
                    continue;
                }
                let pivots;
                (transposed, pivots) = invert(cpu, block, rows);
                for index in 0..rows {
                    let least = 1e-13 * hessian[(first + index) * size + row][index].abs();
                    if !(pivots[index] > least && pivots[index].is_finite()) {
                        return false;
                    }
                }
                lines_mut(&mut self.transposed)[first..first + LANES].copy_from_slice(&transposed);
                for (index, line) in solved.iter_mut().enumerate() {
                    for other in 0..LANES {
                        line[other] = transposed[other][index];
                    }
                }
            }
        }
        true
    }

    /// Solves `Uᵀ y = x` in place.
    pub fn solve_transposed(&self, x: &mut [f64]) {
        let (height, factor) = (self.size * LANES, lines(&self.factor));
        let end = lines(x).iter().rposition(|line| *line != ZERO).map_or(0, |last| last + 1);
        vectorised!(|cpu| for row in (0..end).rev() {
            let (diagonal, below) = factor[row * height..][row * LANES..end * LANES].split_at(LANES);
            let [[known]] = product(cpu, [[ZERO]], [&x[(row + 1) * LANES..]], [below]);
            let rest = cpu.sub(lines(x)[row], known);
            [[lines_mut(x)[row]]] = product(cpu, [[ZERO]], [&rest], [diagonal]);
        });
    }

    /// Solves `U y = x` in place.
    pub fn solve(&self, x: &mut [f64]) {
        let (height, factor, x) = (self.size * LANES, lines(&self.factor), lines_mut(x));
        vectorised!(|cpu| for row in 0..self.size {
            let mut known = [ZERO; LANES];
            for column in 0..row {
                let block = &factor[column * height + row * LANES..][..LANES];
                for index in 0..LANES {
                    known[index] = cpu.mul_add(block[index], x[column], known[index]);
                }
            }
            let mut rest = x[row];
            for index in 0..LANES {
                rest[index] -= dot(cpu, &[known[index]], &[[1.0; LANES]]);
            }
            [[x[row]]] = product(cpu, [[ZERO]], [&rest], [&lines(&self.transposed)[row * LANES..][..LANES]]);
        });
    }
}

/// The transposed inverse of a block's factor, and its pivots, by eliminating its first `rows` rows from the last one up.
#[inline(always)]
fn invert(cpu: impl Cpu, mut block: Block, rows: usize) -> (Block, Line) {
    let (mut inverse, mut pivots) = ([ZERO; LANES], ZERO);
    for row in 0..LANES {
        inverse[row][row] = 1.0;
    }
    // A loop would not be unrolled, and the block would leave the registers.
    macro_rules! eliminate {
        ($($row:literal),*) => {$(
            let row: usize = $row;
            if row < rows {
                pivots[row] = block[row][row];
                let reciprocal = pivots[row].recip();
                let (own, own_inverse) = (cpu.scale(-reciprocal, block[row]), cpu.scale(-reciprocal, inverse[row]));
                for above in (0..row).rev() {
                    block[above] = cpu.scale_add(block[row][above], own, block[above]);
                    inverse[above] = cpu.scale_add(block[row][above], own_inverse, inverse[above]);
                }
                inverse[row] = cpu.scale(reciprocal.sqrt(), inverse[row]);
            }
        )*};
    }
    eliminate!(7, 6, 5, 4, 3, 2, 1, 0);
    (inverse, pivots)
}
