//! A constant of a model, with any number of axes.

/// The length of each axis.
pub(super) type Shape = Vec<usize>;

/// Its values are in row-major order. Whole numbers are sizes and indices, which a float holds exactly.
#[derive(Clone)]
pub(super) struct Array {
    pub shape: Shape,
    pub values: Vec<f64>,
    pub is_whole: bool,
}

/// The number of values in a shape. It saturates, as a damaged file may name any lengths.
pub(super) fn count(shape: &[usize]) -> usize {
    shape.iter().fold(1, |product, &length| product.saturating_mul(length))
}

impl Array {
    pub fn list(values: Vec<f64>, is_whole: bool) -> Array {
        Array { shape: vec![values.len()], values, is_whole }
    }

    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Array {
        for value in &mut self.values {
            *value = function(*value);
        }
        self
    }

    pub fn integers(&self) -> Vec<i64> {
        self.values.iter().map(|&value| value as i64).collect()
    }

    /// Its values, repeated by NumPy's rules of broadcasting to fill `shape`. It may have further axes of length 1.
    pub fn spread_over(&self, shape: &[usize]) -> Result<Vec<f64>, String> {
        let mut indices = vec![0];
        let mut stride = 1;
        for back in 1..=shape.len().max(self.shape.len()) {
            let length_in = |shape: &[usize]| shape.len().checked_sub(back).map_or(1, |axis| shape[axis]);
            let (own, wanted) = (length_in(&self.shape), length_in(shape));
            if own != 1 && own != wanted {
                return Err(format!(
                    "a constant of shape {:?} does not fit values of shape {shape:?}",
                    self.shape
                ));
            }
            let offsets = (0..wanted).map(|position| if own == 1 { 0 } else { position * stride });
            indices = offsets.flat_map(|offset| indices.iter().map(move |index| index + offset)).collect();
            stride *= own;
        }
        Ok(indices.into_iter().map(|index| self.values[index]).collect())
    }

    /// Value by value. The smaller of the two is broadcast.
    pub fn combine(&self, other: &Array, function: impl Fn(f64, f64) -> f64) -> Result<Array, String> {
        let (larger, smaller) =
            if self.values.len() >= other.values.len() { (self, other) } else { (other, self) };
        let shape = with_rank(&larger.shape, smaller.shape.len());
        let pairs = self.spread_over(&shape)?.into_iter().zip(other.spread_over(&shape)?);
        let values = pairs.map(|(left, right)| function(left, right)).collect();
        let combined = Array { shape, values, is_whole: self.is_whole };
        Ok(if self.is_whole { combined.map(f64::trunc) } else { combined })
    }

    pub fn rows(&self) -> Result<Vec<Vec<f64>>, String> {
        match self.shape[..] {
            [_, columns] if !self.values.is_empty() => {
                Ok(self.values.chunks(columns).map(<[f64]>::to_vec).collect())
            }
            _ => Err(format!("weights of shape {:?} are no matrix", self.shape)),
        }
    }

    pub fn transposed(&self) -> Result<Array, String> {
        let rows = self.rows()?;
        let columns = 0..rows[0].len();
        let values = columns.flat_map(|column| rows.iter().map(move |row| row[column])).collect();
        Ok(Array { shape: vec![rows[0].len(), rows.len()], values, is_whole: self.is_whole })
    }
}

/// With axes of length 1 in front, until there are at least `rank`.
pub(super) fn with_rank(shape: &[usize], rank: usize) -> Shape {
    [&vec![1; rank.saturating_sub(shape.len())], shape].concat()
}
