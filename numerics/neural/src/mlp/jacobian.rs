//! A network's first derivatives by its inputs, for many passes at once.

use super::{Mlp, ROWS_AT_ONCE};
use iesim_kernels::{Aligned, Cpu, LANES, Line, lines_mut};

impl Mlp {
    /// Writes a padded row for each output of each pass, times that pass's `scales` of the inputs. The `traces` hold the
    /// hidden layers of one pass after the other, and the number of `rows` is a multiple of [`ROWS_AT_ONCE`].
    ///
    /// It leaves a table of as many rows in `deltas` for each hidden layer: the derivatives by its weighted sums.
    #[inline(always)]
    pub(crate) fn jacobians<'s>(
        &self,
        cpu: impl Cpu,
        traces: &[Line],
        (passes, scales): (usize, impl Fn(usize) -> &'s [Line]),
        rows: &mut [Line],
        deltas: &mut Aligned,
    ) {
        let (last, hidden) = self.layers.split_last().expect("a network has a layer");
        let (length, outputs) = (self.hidden_lines(), last.outputs());
        let height = (passes * outputs).next_multiple_of(ROWS_AT_ONCE);
        deltas.grow((height + passes) * length * LANES);
        let (deltas, slopes) = lines_mut(deltas).split_at_mut(height * length);
        for (slope, values) in slopes.iter_mut().zip(traces) {
            *slope = self.activation.slope(cpu, *values);
        }
        // The rows of the padding count as the last pass's. Most networks have one output or two, and need no division.
        let pass_of =
            |row: usize| (if outputs <= 2 { row >> (outputs - 1) } else { row / outputs }).min(passes - 1);

        // Where the layer at hand starts in a trace, and its lines.
        let (mut start, mut width) = (length.saturating_sub(last.by_output.width), last.by_output.width);
        let table = if hidden.is_empty() { &mut *rows } else { &mut deltas[height * start..] };
        for column in 0..width {
            let [weights] = last.by_output.starting_at(column);
            for (output, &weights) in weights.iter().enumerate() {
                for pass in 0..passes {
                    let slope = if hidden.is_empty() {
                        scales(pass)[column]
                    } else {
                        slopes[pass * length + start + column]
                    };
                    table[(pass * outputs + output) * width + column] = cpu.mul(weights, slope);
                }
            }
        }
        for layer in hidden.iter().skip(1).rev() {
            let (below, own) = deltas.split_at_mut(height * start);
            start -= layer.by_output.width;
            let slopes = |row: usize| Some(&slopes[pass_of(row) * length + start..]);
            layer.by_output.multiply(cpu, (own, width), slopes, &mut below[height * start..]);
            width = layer.by_output.width;
        }
        if let Some(first) = hidden.first() {
            first.by_output.multiply(
                cpu,
                (deltas, width),
                #[inline(always)]
                |row| Some(scales(pass_of(row))),
                rows,
            );
        }
    }
}
