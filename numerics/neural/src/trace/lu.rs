//! Small dense linear systems.

/// A square matrix as its LU factors, with partial pivoting. A singular one gives solutions that are not finite.
#[derive(Clone, Default)]
pub(super) struct Lu {
    factors: Vec<f64>,
    pivots: Vec<usize>,
}

impl Lu {
    pub fn factorise(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) {
        let Lu { factors, pivots } = self;
        factors.clear();
        factors.extend((0..size * size).map(|index| entry(index / size, index % size)));
        pivots.clear();
        for step in 0..size {
            let weight = |row: usize| factors[row * size + step].abs();
            let pivot = (step..size).max_by(|&a, &b| weight(a).total_cmp(&weight(b))).unwrap_or(step);
            (0..size).for_each(|column| factors.swap(step * size + column, pivot * size + column));
            pivots.push(pivot);
            let (above, below) = factors.split_at_mut((step + 1) * size);
            let leading = &above[step * size..];
            for row in below.chunks_exact_mut(size).filter(|row| row[step] != 0.0) {
                row[step] /= leading[step];
                (step + 1..size).for_each(|column| row[column] -= row[step] * leading[column]);
            }
        }
    }

    /// Replaces `x` by A⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        let size = x.len();
        let at = |row: usize, column: usize| self.factors[row * self.pivots.len() + column];
        self.pivots.iter().enumerate().for_each(|(step, &pivot)| x.swap(step, pivot));
        for row in 0..size {
            x[row] -= (0..row).map(|column| at(row, column) * x[column]).sum::<f64>();
        }
        for row in (0..size).rev() {
            let known: f64 = (row + 1..size).map(|column| at(row, column) * x[column]).sum();
            x[row] = (x[row] - known) / at(row, row);
        }
    }

    /// Replaces `x` by A⁻ᵀ x.
    pub fn solve_transposed(&self, x: &mut [f64]) {
        let size = x.len();
        let at = |row: usize, column: usize| self.factors[column * self.pivots.len() + row];
        for row in 0..size {
            let known: f64 = (0..row).map(|column| at(row, column) * x[column]).sum();
            x[row] = (x[row] - known) / at(row, row);
        }
        for row in (0..size).rev() {
            x[row] -= (row + 1..size).map(|column| at(row, column) * x[column]).sum::<f64>();
        }
        self.pivots.iter().enumerate().rev().for_each(|(step, &pivot)| x.swap(step, pivot));
    }
}
