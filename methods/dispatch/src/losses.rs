//! Transmission losses by Kron's formula, PᵀBP + B0·P + B00.

#[derive(Clone, Debug, PartialEq)]
pub struct Losses {
    /// Symmetric.
    pub(crate) matrix: Vec<Vec<f64>>,
    linear: Vec<f64>,
    constant: f64,
    /// No eigenvalue of the matrix lies outside these.
    pub(crate) spectrum: [f64; 2],
}

impl Losses {
    /// `matrix` is square, and as large as `linear`.
    pub fn new(matrix: &[Vec<f64>], linear: Vec<f64>, constant: f64) -> Losses {
        let row = |i: usize| (0..matrix.len()).map(|j| (matrix[i][j] + matrix[j][i]) / 2.0).collect();
        let matrix: Vec<Vec<f64>> = (0..matrix.len()).map(row).collect();
        let spectrum = [1.0, -1.0].map(|sign| sign * below_eigenvalues(&matrix, sign));
        Losses { matrix, linear, constant, spectrum }
    }

    /// Anything after the generators in `power` is ignored, as it is by all methods here.
    pub fn at(&self, power: &[f64]) -> f64 {
        let terms = self.matrix.iter().zip(&self.linear).zip(power);
        self.constant + terms.map(|((row, linear), own)| own * (linear + dot(row, power))).sum::<f64>()
    }

    /// The loss per further unit of power in a column.
    pub fn slope(&self, column: usize, power: &[f64]) -> f64 {
        self.matrix.get(column).map_or(0.0, |row| self.linear[column] + 2.0 * dot(row, power))
    }

    /// The largest [`Losses::slope`] of a generator within all generators' limits.
    pub fn steepest(&self, column: usize, limits: &[[f64; 2]]) -> f64 {
        let corner = self.matrix[column].iter().zip(limits).map(|(&b, ends)| ends[usize::from(b > 0.0)]);
        self.slope(column, &corner.collect::<Vec<_>>())
    }

    pub(crate) fn entry(&self, row: usize, column: usize) -> f64 {
        self.matrix.get(row).and_then(|row| row.get(column)).copied().unwrap_or(0.0)
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// Just under the least eigenvalue of `sign * matrix`, by bisection.
fn below_eigenvalues(matrix: &[Vec<f64>], sign: f64) -> f64 {
    let radius = matrix.iter().map(|row| row.iter().map(|entry| entry.abs()).sum()).fold(0.0, f64::max);
    let (mut low, mut high) = (-radius, radius);
    for _ in 0..24 {
        let middle = (low + high) / 2.0;
        *(if is_definite(matrix, sign, middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

/// Whether `sign * matrix − shift I` has a Cholesky factor.
fn is_definite(matrix: &[Vec<f64>], sign: f64, shift: f64) -> bool {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for (index, entries) in matrix.iter().enumerate() {
        let mut row = Vec::new();
        for (column, above) in factor.iter().enumerate() {
            row.push((sign * entries[column] - dot(&row, above)) / above[column]);
        }
        let pivot = sign * entries[index] - shift - dot(&row, &row);
        if pivot <= 0.0 {
            return false;
        }
        row.push(pivot.sqrt());
        factor.push(row);
    }
    true
}

#[test]
fn the_spectrum_encloses_known_eigenvalues() {
    let [low, high] = Losses::new(&[vec![1.0, 3.0], vec![1.0, 1.0]], vec![0.0; 2], 0.0).spectrum;
    assert!((-1.0001..=-1.0).contains(&low) && (3.0..3.0001).contains(&high), "{low} {high}");
}
