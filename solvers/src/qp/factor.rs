//! The two Cholesky factors of the QP solver.

use iesim_kernels::{Aligned, accumulate, padded};

/// `H = Uᵀ U` with `U` lower triangular, and the inverse of `U`. All rows then start at column zero, which
/// suits the vector kernels.
#[derive(Default)]
pub(super) struct HessianFactor {
    stride: usize,
    factor: Aligned,
    inverse: Aligned,
}

impl HessianFactor {
    /// Reads the lower triangle from padded rows. False if the matrix is not positive definite.
    pub fn compute(&mut self, hessian: &[f64], size: usize) -> bool {
        let stride = padded(size);
        self.stride = stride;
        self.factor.resize(size * stride);
        for row in (0..size).rev() {
            let (own, later) = self.factor[row * stride..].split_at_mut(stride);
            let own = &mut own[..padded(row + 1)];
            own.copy_from_slice(&hessian[row * stride..][..own.len()]);
            accumulate(own, later.chunks_exact(stride).map(|later| (-later[row], later)));
            let pivot = own[row];
            if !(pivot > 1e-13 * hessian[row * stride + row].abs() && pivot.is_finite()) {
                return false;
            }
            let scale = pivot.sqrt().recip();
            own.iter_mut().for_each(|entry| *entry *= scale);
        }
        self.inverse.zeroed(size * stride);
        for (row, factor) in self.factor.chunks_exact(stride).enumerate() {
            let (earlier, own) = self.inverse.split_at_mut(row * stride);
            let scale = factor[row].recip();
            own[row] = scale;
            let terms = factor.iter().map(|entry| -entry * scale).zip(earlier.chunks_exact(stride));
            accumulate(&mut own[..padded(row)], terms);
        }
        true
    }

    /// A whole padded row of the inverse.
    pub fn inverse_row(&self, row: usize) -> &[f64] {
        &self.inverse[row * self.stride..][..self.stride]
    }
}

/// `G = L Lᵀ` for the Gram matrix of the active normals, updated as they come and go.
#[derive(Default)]
pub(super) struct GramFactor {
    stride: usize,
    size: usize,
    rows: Vec<f64>,
}

impl GramFactor {
    pub fn reset(&mut self, capacity: usize) {
        (self.stride, self.size) = (capacity + 1, 0);
        self.rows.resize(self.stride * self.stride, 0.0);
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.rows[row * self.stride..][..=row]
    }

    /// Solves `L y = x` in place.
    pub fn forward(&self, x: &mut [f64]) {
        for index in 0..self.size {
            let row = self.row(index);
            let known: f64 = row[..index].iter().zip(&*x).map(|(a, b)| a * b).sum();
            x[index] = (x[index] - known) / row[index];
        }
    }

    /// Solves `Lᵀ y = x` in place.
    pub fn backward(&self, x: &mut [f64]) {
        for index in (0..self.size).rev() {
            let row = self.row(index);
            x[index] /= row[index];
            let solved = x[index];
            x[..index].iter_mut().zip(row).for_each(|(x, entry)| *x -= entry * solved);
        }
    }

    /// Appends a normal, from its forward-solved products with the others and its squared distance from them.
    pub fn push(&mut self, solved: &[f64], squared_distance: f64) {
        let row = &mut self.rows[self.size * self.stride..][..=self.size];
        row[..solved.len()].copy_from_slice(solved);
        row[solved.len()] = squared_distance.sqrt();
        self.size += 1;
    }

    /// Takes a row out, and rotates the later ones back into a triangle.
    pub fn remove(&mut self, index: usize) {
        let stride = self.stride;
        self.size -= 1;
        for row in index..self.size {
            self.rows.copy_within((row + 1) * stride..(row + 1) * stride + row + 2, row * stride);
        }
        for column in index..self.size {
            let [a, b] = [0, 1].map(|offset| self.rows[column * (stride + 1) + offset]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            for row in column..self.size {
                let pair = &mut self.rows[row * stride + column..][..2];
                (pair[0], pair[1]) = (cos * pair[0] + sin * pair[1], cos * pair[1] - sin * pair[0]);
            }
        }
    }
}
