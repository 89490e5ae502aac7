//! Small dense linear systems.

/// A square matrix as its LU factors, with partial pivoting. A singular one gives solutions that are not finite.
#[derive(Clone, Default)]
pub(super) struct Lu {
    factors: Vec<f64>,
    pivots: Vec<usize>,
}

impl Lu {
    /// `fill` writes a row, by its index.
    pub fn factorise(&mut self, size: usize, fill: impl Fn(usize, &mut [f64])) {
        let Lu { factors, pivots } = self;
        factors.resize(size * size, 0.0);
        for (index, row) in factors.chunks_exact_mut(size.max(1)).enumerate() {
            fill(index, row);
        }
        pivots.clear();
        for step in 0..size {
            let (mut pivot, mut largest) = (step, 0.0);
            for row in step..size {
                if factors[row * size + step].abs() > largest {
                    (pivot, largest) = (row, factors[row * size + step].abs());
                }
            }
            pivots.push(pivot);
            let (above, below) = factors.split_at_mut((step + 1) * size);
            let leading = &mut above[step * size..];
            if pivot > step {
                leading.swap_with_slice(&mut below[(pivot - step - 1) * size..][..size]);
            }
            for row in (0..size - step - 1).map(|row| row * size + step) {
                if below[row] != 0.0 {
                    let factor = below[row] / leading[step];
                    below[row] = factor;
                    for (entry, above) in below[row + 1..].iter_mut().zip(&leading[step + 1..]) {
                        *entry -= factor * above;
                    }
                }
            }
        }
    }

    /// Replaces `x` by A⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        let size = x.len();
        let dot = |row: &[f64], x: &[f64]| row.iter().zip(x).map(|(entry, x)| entry * x).sum::<f64>();
        self.pivots.iter().enumerate().for_each(|(step, &pivot)| x.swap(step, pivot));
        for row in 0..size {
            x[row] -= dot(&self.factors[row * size..], &x[..row]);
        }
        for row in (0..size).rev() {
            let own = &self.factors[row * (size + 1)..];
            x[row] = (x[row] - dot(&own[1..], &x[row + 1..])) * own[0].recip();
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
