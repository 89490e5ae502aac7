//! Small linear systems, by Gaussian elimination with partial pivoting. Most entries of a plant's matrices are zero, so the
//! factors are kept as a list of the operations that are needed.

/// It can be used again without allocating. A singular matrix gives numbers that are not finite.
#[derive(Default)]
pub(crate) struct Lu {
    matrix: Vec<f64>,
    /// The row that was swapped with each.
    swaps: Vec<usize>,
    /// Each takes a multiple of the second entry from the first.
    operations: Vec<(u32, u32, f64)>,
    reciprocals: Vec<f64>,
}

impl Lu {
    pub fn factorise(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) {
        let Lu { matrix, swaps, operations, reciprocals } = self;
        matrix.clear();
        (0..size).for_each(|row| matrix.extend((0..size).map(|column| entry(row, column))));
        swaps.clear();
        reciprocals.clear();
        for column in 0..size {
            let magnitude = |row: usize| matrix[row * size + column].abs();
            // A lag that depends on nothing else keeps its own row. So a zero stays zero, with no rounding from others.
            let is_alone = matrix[column * size..][column + 1..size].iter().all(|&entry| entry == 0.0);
            let candidates = column..if is_alone { column } else { size };
            let pivot = candidates
                .fold(column, |best, row| if magnitude(row) > magnitude(best) { row } else { best });
            (0..size)
                .filter(|_| pivot != column)
                .for_each(|at| matrix.swap(column * size + at, pivot * size + at));
            swaps.push(pivot);
            let (above, below) = matrix.split_at_mut((column + 1) * size);
            let pivot_row = &above[column * size + column..];
            reciprocals.push(pivot_row[0].recip());
            for row in below.chunks_exact_mut(size).map(|row| &mut row[column..]).filter(|row| row[0] != 0.0)
            {
                let factor = row[0] * reciprocals[column];
                row.iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= factor * above);
                row[0] = factor;
            }
        }

        operations.clear();
        operations.reserve(size * size);
        let mut note = |row: usize, column: usize, scale: f64| {
            if matrix[row * size + column] != 0.0 {
                operations.push((row as u32, column as u32, matrix[row * size + column] * scale));
            }
        };
        for column in 0..size {
            (column + 1..size).for_each(|row| note(row, column, 1.0));
        }
        for column in (0..size).rev() {
            (0..column).for_each(|row| note(row, column, reciprocals[column]));
        }
    }

    /// In place.
    pub fn solve(&self, vector: &mut [f64]) {
        self.swaps.iter().enumerate().for_each(|(row, &other)| vector.swap(row, other));
        for &(target, source, factor) in &self.operations {
            vector[target as usize] -= factor * vector[source as usize];
        }
        vector.iter_mut().zip(&self.reciprocals).for_each(|(value, reciprocal)| *value *= reciprocal);
    }
}
