//! A network's first derivatives by its inputs, for many passes at once.

use super::Mlp;
use iesim_kernels::{Aligned, Cpu, LANES, Line, ZERO, in_blocks, lines, lines_mut, product};

/// So many rows share each load of a weight.
pub(crate) const JACOBIAN_ROWS: usize = 4;

impl Mlp {
    /// Writes a padded row for each output of each pass, whose `traces` follow each other. The number of `rows` is a
    /// multiple of [`JACOBIAN_ROWS`].
    #[inline(always)]
    pub(crate) fn jacobians(&self, cpu: impl Cpu, traces: &[f64], rows: &mut [Line], memory: &mut Aligned) {
        let (last, hidden) = self.layers.split_last().expect("a network has a layer");
        let (length, outputs) = (self.trace_len() / LANES, last.outputs());
        let (traces, count) = (lines(traces), traces.len() / self.trace_len() * outputs);
        // Two tables of derivatives by weighted sums, for a layer and the one below it.
        let size = count.next_multiple_of(JACOBIAN_ROWS) * length;
        memory.grow(2 * size * LANES);
        let (mut deltas, mut below) = lines_mut(memory).split_at_mut(size);

        let (mut width, mut start) = (last.by_output.width, length - last.by_input.width);
        let first_table = if hidden.is_empty() { &mut *rows } else { &mut *deltas };
        for (column, weights) in last.by_output.all().chunks_exact(outputs).enumerate() {
            for pass in 0..count / outputs {
                let slope = match hidden.is_empty() {
                    true => cpu.splat(1.0),
                    false => self.activation.slope(cpu, traces[pass * length + start - width + column]),
                };
                for (output, weights) in weights.iter().enumerate() {
                    first_table[(pass * outputs + output) * width + column] = cpu.mul(*weights, slope);
                }
            }
        }
        for (depth, layer) in hidden.iter().enumerate().rev() {
            let (next_width, table) = (layer.by_output.width, if depth == 0 { &mut *rows } else { &mut *below });
            start -= width;
            in_blocks!(0..next_width, [1, 2; 3], |first, N| {
                let weights = layer.by_output.starting_at::<N>(first);
                let blocks = deltas.chunks_exact(JACOBIAN_ROWS * width);
                let results = table.chunks_exact_mut(JACOBIAN_ROWS * next_width);
                for (block, results) in blocks.zip(results).take(count.div_ceil(JACOBIAN_ROWS)) {
                    let mut own = [&[][..]; JACOBIAN_ROWS];
                    for row in 0..JACOBIAN_ROWS {
                        own[row] = block[row * width..][..width].as_flattened();
                    }
                    let sums = product(cpu, [[ZERO; N]; JACOBIAN_ROWS], own, weights);
                    for row in 0..JACOBIAN_ROWS {
                        results[row * next_width + first..][..N].copy_from_slice(&sums[row]);
                    }
                }
            });
            width = next_width;
            if depth > 0 {
                for (trace, rows) in traces.chunks_exact(length).zip(below.chunks_exact_mut(outputs * width)) {
                    for (column, values) in trace[start - width..start].iter().enumerate() {
                        let slope = self.activation.slope(cpu, *values);
                        for output in 0..outputs {
                            rows[output * width + column] = cpu.mul(rows[output * width + column], slope);
                        }
                    }
                }
                std::mem::swap(&mut deltas, &mut below);
            }
        }
    }
}
