//! A network's second derivatives by its inputs.

use super::{Activation, Mlp};
use iesim_kernels::{Aligned, Cpu, LANES, Line, ZERO, add_outer, in_blocks, lines, lines_mut, padded};

#[derive(Clone, Default)]
pub(crate) struct CurvatureMemory {
    deltas: Aligned,
    /// Of one layer's neurons.
    factors: Aligned,
    /// How the weighted sums of a layer, and those of the next, move with the inputs: for each line of inputs,
    /// neuron by neuron.
    sums: [Aligned; 2],
    /// In padded rows.
    pub hessian: Aligned,
}

impl Mlp {
    /// Leaves the Hessian of `seed · outputs` in `memory`.
    #[inline(always)]
    pub(crate) fn curvature(&self, cpu: impl Cpu, trace: &[f64], seed: &[f64], memory: &mut CurvatureMemory) {
        let CurvatureMemory { deltas, factors, sums: [sums, next], hessian } = memory;
        let (inputs, width) = (self.inputs(), self.layers[0].by_output.width);
        deltas.grow(self.trace_len());
        hessian.grow(inputs * width * LANES);
        self.backward(trace, seed, deltas, hessian);
        lines_mut(hessian)[..inputs * width].fill(ZERO);
        if self.activation == Activation::Relu {
            return;
        }
        let mut start = 0;
        for (depth, pair) in self.layers.windows(2).enumerate() {
            let (neurons, length) = (pair[0].outputs(), pair[0].bias.len());
            let (values, deltas) = (lines(&trace[start..start + length]), lines(&deltas[start..]));
            let moves = if depth == 0 { self.layers[0].by_output.all() } else { lines(sums) };
            let column = |column: usize| &moves[column * neurons..][..neurons];
            factors.grow(length);
            // The sigmoid's second derivative is its first times 1 - 2 value.
            for ((factor, value), delta) in lines_mut(factors).iter_mut().zip(values).zip(deltas) {
                *factor = cpu.mul(*delta, cpu.scale_add(-2.0, *value, cpu.splat(1.0)));
            }
            for row in 0..width {
                for right in 0..=row {
                    let block = (&mut lines_mut(hessian)[row * LANES * width + right..], width);
                    add_block(cpu, block, inputs - row * LANES, column(row), factors, column(right));
                }
            }
            if depth + 2 < self.layers.len() {
                for (factor, value) in lines_mut(factors).iter_mut().zip(values) {
                    *factor = self.activation.slope(cpu, *value);
                }
                let outputs = pair[1].outputs();
                next.zeroed(width * outputs * LANES);
                for right in 0..width {
                    for row in 0..pair[1].by_input.width {
                        let block = (&mut lines_mut(next)[right * outputs + row * LANES..], 1);
                        let [weights] = pair[1].by_input.starting_at(row);
                        add_block(cpu, block, outputs - row * LANES, weights, factors, column(right));
                    }
                }
                std::mem::swap(sums, next);
            }
            start += length;
        }
        for row in LANES..inputs {
            for column in 0..row / LANES * LANES {
                hessian[column * padded(inputs) + row] = hessian[row * padded(inputs) + column];
            }
        }
    }
}

/// Adds the outer products of `left` and `right`, each times its factor, to at most `rows` lines of `block`.
#[inline(always)]
fn add_block(
    cpu: impl Cpu,
    (block, stride): (&mut [Line], usize),
    rows: usize,
    left: &[Line],
    factors: &[f64],
    right: &[Line],
) {
    in_blocks!(0..rows.min(LANES), [1, 2, 3, 4, 5, 6, 7; 8], |_first, R| {
        let mut sums = [ZERO; R];
        for ((left, &factor), right) in left.iter().zip(factors).zip(right) {
            add_outer(cpu, &mut sums, left, cpu.scale(factor, *right));
        }
        for (row, sum) in sums.into_iter().enumerate() {
            block[row * stride] = cpu.add(block[row * stride], sum);
        }
    });
}
