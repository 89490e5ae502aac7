//! A dense layer's weights, laid out for the vector kernels.

use iesim_kernels::{Aligned, Cpu, LANES, Line, ZERO, in_blocks, lines, padded, product};
use serde::{Deserialize, Serialize};

/// So many rows of a product share each load of a weight.
pub(crate) const ROWS_AT_ONCE: usize = 4;

/// A matrix in columns that are one line wide.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Columns {
    rows: usize,
    /// In lines.
    pub width: usize,
    values: Aligned,
}

impl Columns {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Columns {
        let value = |index: usize| {
            let (row, column) = (index / LANES % rows, index / LANES / rows * LANES + index % LANES);
            if column < columns { entry(row, column) } else { 0.0 }
        };
        let values: Vec<f64> = (0..rows * padded(columns)).map(value).collect();
        Columns { rows, width: columns.div_ceil(LANES), values: values.into() }
    }

    /// Column after column.
    #[inline(always)]
    pub fn all(&self) -> &[Line] {
        lines(&self.values)
    }

    #[inline(always)]
    pub fn starting_at<const N: usize>(&self, first: usize) -> [&[Line]; N] {
        let (mut columns, mut rest) = ([&[][..]; N], &self.all()[first * self.rows..]);
        for column in &mut columns {
            (*column, rest) = rest.split_at(self.rows);
        }
        columns
    }

    /// Each row of `left`, whose lines are `stride`, times this matrix; and then entry by entry times its `factors`, if it has
    /// any. The `results` are a multiple of [`ROWS_AT_ONCE`] rows.
    #[inline(always)]
    pub fn multiply<'f>(
        &self,
        cpu: impl Cpu,
        (left, stride): (&[Line], usize),
        factors: impl Fn(usize) -> Option<&'f [Line]>,
        results: &mut [Line],
    ) {
        let width = self.width;
        in_blocks!(0..width, [1, 2; 3], |first, N| {
            let columns = self.starting_at::<N>(first);
            let mut top = 0;
            while top * width < results.len() {
                let block = left[top * stride..].as_flattened();
                let sums = match columns[..] {
                    [column] => narrow_product(cpu, block, stride * LANES, column).map(|sum| [sum; N]),
                    _ => {
                        let mut rows = [&[][..]; ROWS_AT_ONCE];
                        for row in 0..ROWS_AT_ONCE {
                            rows[row] = &block[row * stride * LANES..];
                        }
                        product(cpu, [[ZERO; N]; ROWS_AT_ONCE], rows, columns)
                    }
                };
                for (row, mut sums) in (top..).zip(sums) {
                    if let Some(factors) = factors(row) {
                        for (sum, factor) in sums.iter_mut().zip(&factors[first..first + N]) {
                            *sum = cpu.mul(*sum, *factor);
                        }
                    }
                    results[row * width + first..][..N].copy_from_slice(&sums);
                }
                top += ROWS_AT_ONCE;
            }
        });
    }
}

/// Rows that are `stride` apart times one column. So few sums would each wait on their last addition, but for two strands.
#[inline(always)]
fn narrow_product(cpu: impl Cpu, rows: &[f64], stride: usize, column: &[Line]) -> [Line; ROWS_AT_ONCE] {
    assert!(rows.len() >= (ROWS_AT_ONCE - 1) * stride + column.len());
    let [mut even, mut odd] = [[ZERO; ROWS_AT_ONCE]; 2];
    for (term, &line) in column.iter().enumerate() {
        for row in 0..ROWS_AT_ONCE {
            // SAFETY: the last row reaches as far as the column.
            let sum = cpu.scale_add(unsafe { *rows.get_unchecked(row * stride + term) }, line, even[row]);
            (even[row], odd[row]) = (odd[row], sum);
        }
    }
    for row in 0..ROWS_AT_ONCE {
        even[row] = cpu.add(even[row], odd[row]);
    }
    even
}

/// Holds its weights both ways round, so that either pass adds up whole rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
pub struct Layer {
    weights: Vec<f64>,
    pub(super) by_input: Columns,
    pub(super) by_output: Columns,
    /// Padded.
    pub(super) bias: Aligned,
}

impl Layer {
    /// `weights` holds the first neuron's, then the second's, and so on.
    pub fn new(weights: &[f64], bias: &[f64]) -> Layer {
        let (inputs, outputs) = (weights.len() / bias.len(), bias.len());
        let mut bias = bias.to_vec();
        bias.resize(padded(outputs), 0.0);
        Layer {
            weights: weights.to_vec(),
            by_input: Columns::new(inputs, outputs, |input, output| weights[output * inputs + input]),
            by_output: Columns::new(outputs, inputs, |output, input| weights[output * inputs + input]),
            bias: bias.into(),
        }
    }

    #[inline]
    pub fn inputs(&self) -> usize {
        self.by_input.rows
    }

    #[inline]
    pub fn outputs(&self) -> usize {
        self.by_output.rows
    }

    /// Each neuron's weights and bias.
    pub fn neurons(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.weights.chunks_exact(self.inputs()).zip(self.bias.iter().copied())
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    weights: Vec<f64>,
    bias: Vec<f64>,
}

impl From<Saved> for Layer {
    fn from(Saved { weights, bias }: Saved) -> Layer {
        Layer::new(&weights, &bias)
    }
}

impl From<Layer> for Saved {
    fn from(layer: Layer) -> Saved {
        Saved { bias: layer.bias[..layer.outputs()].to_vec(), weights: layer.weights }
    }
}
