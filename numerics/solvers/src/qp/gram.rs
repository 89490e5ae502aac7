//! The Cholesky factor that follows a QP's active set.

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
