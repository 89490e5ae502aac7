//! A network's first derivatives by its inputs, for many passes at once.

use super::{Mlp, ROWS_AT_ONCE};
use iesim_kernels::{Aligned, Cpu, LANES, Line, lines_mut};

impl Mlp {
    /// Writes a padded row for each output of each pass. The `traces` hold the hidden layers of one pass after the other,
    /// and the number of `rows` is a multiple of [`ROWS_AT_ONCE`].
    ///
    /// It leaves a table of as many rows in `deltas` for each hidden layer: the derivatives by its weighted sums.
    #[inline(always)]
    pub(crate) fn jacobians(
        &self,
        cpu: impl Cpu,
        passes: usize,
        traces: &[Line],
        rows: &mut [Line],
        deltas: &mut Aligned,
    ) {
        let (last, hidden) = self.layers.split_last().expect("a network has a layer");
        let (length, outputs) = (self.hidden_lines(), last.outputs());
        let height = (passes * outputs).next_multiple_of(ROWS_AT_ONCE);
        deltas.grow(height * length * LANES);
        let deltas = lines_mut(deltas);

        // Where the layer at hand starts in a trace, and its lines.
        let (mut start, mut width) = (length.saturating_sub(last.by_output.width), last.by_output.width);
        let table = if hidden.is_empty() { &mut *rows } else { &mut deltas[height * start..] };
        for column in 0..width {
            let [weights] = last.by_output.starting_at(column);
            for pass in 0..passes {
                let slope = match hidden.is_empty() {
                    true => cpu.splat(1.0),
                    false => self.activation.slope(cpu, traces[pass * length + start + column]),
                };
                for (output, weights) in weights.iter().enumerate() {
                    table[(pass * outputs + output) * width + column] = cpu.mul(*weights, slope);
                }
            }
        }
        for (depth, layer) in hidden.iter().enumerate().rev() {
            let (below, own) = deltas.split_at_mut(height * start);
            let table = match depth {
                0 => &mut *rows,
                _ => &mut below[height * (start - layer.by_output.width)..],
            };
            layer.by_output.multiply(cpu, own, width, table);
            if depth > 0 {
                width = layer.by_output.width;
                start -= width;
                for pass in 0..passes {
                    let values = &traces[pass * length + start..][..width];
                    for row in pass * outputs..(pass + 1) * outputs {
                        for (delta, values) in table[row * width..][..width].iter_mut().zip(values) {
                            *delta = cpu.mul(*delta, self.activation.slope(cpu, *values));
                        }
                    }
                }
            }
        }
    }
}
