//! A network's second derivatives by its inputs, for many passes at once.
//!
//! Each hidden neuron adds `bend · m mᵀ`, where `m` is how its weighted sum moves with the inputs, and `bend` is its
//! activation's second derivative times its adjoint. In the first layer `m` is the neuron's weights, and in the second it is
//! linear in the slopes of the first. So both follow from a product with a table that is made once.

use super::layer::Columns;
use super::{Activation, Mlp, ROWS_AT_ONCE};
use iesim_kernels::{Aligned, Cpu, LANES, Line, ZERO, add_outer, in_blocks, lines, lines_mut, vectorised};
use std::sync::Arc;

/// So many passes' working memory stays in the first cache.
const CHUNK: usize = 3 * ROWS_AT_ONCE;

/// The lines of a lower triangle of so many rows, each of which is padded.
pub(crate) const fn triangle_lines(rows: usize) -> usize {
    let (full, rest) = (rows / LANES, rows % LANES);
    LANES * full * (full + 1) / 2 + rest * (full + 1)
}

#[derive(Clone)]
struct Tables {
    mlp: Arc<Mlp>,
    /// For each neuron of the first layer: the triangle of its `m mᵀ`, and what its slope adds to the `m` of each neuron of the
    /// second layer, one after the other.
    squares: Columns,
    paths: Columns,
}

#[derive(Clone, Default)]
pub(crate) struct Curvature {
    tables: Option<Tables>,
    /// For each pass of a chunk: the bends of all neurons, the slopes of the first layer's, and the second layer's `m`.
    bends: Aligned,
    slopes: Aligned,
    moves: Aligned,
    /// The `m` of two deeper layers.
    deeper: [Vec<f64>; 2],
}

impl Curvature {
    pub fn prepare(&mut self, mlp: &Arc<Mlp>) {
        if self.tables.as_ref().is_some_and(|tables| Arc::ptr_eq(&tables.mlp, mlp)) {
            return;
        }
        let (inputs, first): (_, Vec<_>) =
            (mlp.inputs(), mlp.layers[0].neurons().map(|(weights, _)| weights).collect());
        let second: Vec<_> = mlp
            .layers
            .iter()
            .skip(1)
            .take(usize::from(mlp.layers.len() > 2))
            .flat_map(|layer| layer.neurons())
            .collect();
        let entries: Vec<_> = (0..inputs)
            .flat_map(|row| (0..(row / LANES + 1) * LANES).map(move |column| (row, column)))
            .collect();
        let squares = Columns::new(first.len(), entries.len(), |neuron, entry| {
            let (row, column) = entries[entry];
            first[neuron][row] * first[neuron].get(column).unwrap_or(&0.0)
        });
        let paths = Columns::new(first.len(), second.len() * inputs, |neuron, entry| {
            second[entry / inputs].0[neuron] * first[neuron][entry % inputs]
        });
        self.bends.zeroed(CHUNK * mlp.hidden_lines() * LANES);
        self.slopes.zeroed(CHUNK * mlp.layers[0].bias.len());
        // The last `m` is read in whole lines.
        self.moves.zeroed((CHUNK * paths.width + 1) * LANES);
        let widest = mlp.layers.iter().map(|layer| layer.outputs()).max().unwrap_or(0);
        self.deeper =
            [(); 2].map(|()| vec![0.0; if mlp.layers.len() > 3 { widest * inputs + LANES } else { 0 }]);
        self.tables = Some(Tables { mlp: mlp.clone(), squares, paths });
    }

    /// Writes the triangle of the Hessian of `seeds · outputs` for each pass, after [`Mlp::jacobians`] has left its `deltas`.
    /// There is room in `hessians` for a multiple of [`ROWS_AT_ONCE`] passes.
    pub fn write(&mut self, traces: &[Line], deltas: &[Line], seeds: &[f64], hessians: &mut [Line]) {
        let Curvature { tables, bends, slopes, moves, deeper } = self;
        let Tables { mlp, squares, paths } = tables.as_ref().expect("it is prepared");
        let (passes, size, length) = (seeds.len() / mlp.outputs(), squares.width, mlp.hidden_lines());
        if mlp.activation == Activation::Relu || length == 0 {
            return hessians[..passes * size].fill(ZERO);
        }
        let first_width = mlp.layers[0].by_input.width;
        vectorised!(|cpu| for first in (0..passes).step_by(CHUNK) {
            let count = CHUNK.min(passes - first);
            for pass in 0..count {
                let trace = &traces[(first + pass) * length..][..length];
                mlp.find_bends(
                    cpu,
                    first + pass,
                    trace,
                    deltas,
                    seeds,
                    &mut lines_mut(bends)[pass * length..],
                );
                for (slope, values) in
                    lines_mut(slopes)[pass * first_width..].iter_mut().zip(&trace[..first_width])
                {
                    *slope = Activation::Sigmoid.slope(cpu, *values);
                }
            }
            let (rows, hessians) = (count.next_multiple_of(ROWS_AT_ONCE), &mut hessians[first * size..]);
            squares.multiply(cpu, (lines(bends), length), |_| None, &mut hessians[..rows * size]);
            paths.multiply(
                cpu,
                (lines(slopes), first_width),
                |_| None,
                &mut lines_mut(moves)[..rows * paths.width],
            );
            for pass in 0..count {
                let (trace, bends) =
                    (traces[(first + pass) * length..].as_flattened(), &bends[pass * length * LANES..]);
                let moves = &moves[pass * paths.width * LANES..];
                mlp.add_later_layers(cpu, trace, bends, moves, deeper, &mut hessians[pass * size..][..size]);
            }
        });
    }
}

impl Mlp {
    /// The sigmoid's second derivative is its first times 1 − 2 value.
    #[inline(always)]
    fn find_bends(
        &self,
        cpu: impl Cpu,
        pass: usize,
        trace: &[Line],
        deltas: &[Line],
        seeds: &[f64],
        bends: &mut [Line],
    ) {
        let (outputs, height, mut start) = (self.outputs(), seeds.len().next_multiple_of(ROWS_AT_ONCE), 0);
        for width in self.layers[1..].iter().map(|layer| layer.by_output.width) {
            for column in 0..width {
                let mut delta = ZERO;
                for row in pass * outputs..(pass + 1) * outputs {
                    delta = cpu.scale_add(seeds[row], deltas[height * start + row * width + column], delta);
                }
                bends[start + column] =
                    cpu.mul(delta, cpu.scale_add(-2.0, trace[start + column], cpu.splat(1.0)));
            }
            start += width;
        }
    }

    /// Adds the hidden layers from the second on, whose `m` are the `moves`.
    #[inline(always)]
    fn add_later_layers(
        &self,
        cpu: impl Cpu,
        trace: &[f64],
        bends: &[f64],
        moves: &[f64],
        [last, next]: &mut [Vec<f64>; 2],
        hessian: &mut [Line],
    ) {
        let (inputs, mut start) = (self.inputs(), self.layers[0].bias.len());
        for (depth, pair) in self.layers.windows(2).enumerate().skip(1) {
            let moves = if depth == 1 { moves } else { &last[..] };
            add_squares(cpu, &bends[start..][..pair[0].outputs()], moves, inputs, hessian);
            if depth + 2 < self.layers.len() {
                next.fill(0.0);
                for ((weights, _), sums) in pair[1].neurons().zip(next.chunks_exact_mut(inputs)) {
                    for ((weight, value), moves) in
                        weights.iter().zip(&trace[start..]).zip(moves.chunks_exact(inputs))
                    {
                        let slope = weight * value * (1.0 - value);
                        sums.iter_mut().zip(moves).for_each(|(sum, moved)| *sum += slope * moved);
                    }
                }
                std::mem::swap(last, next);
            }
            start += pair[0].bias.len();
        }
    }
}

/// Adds each neuron's `bend · m mᵀ` to the triangle. What lies beyond the end of an `m` lands in the padding.
#[inline(always)]
fn add_squares(cpu: impl Cpu, bends: &[f64], moves: &[f64], inputs: usize, hessian: &mut [Line]) {
    in_blocks!(0..inputs, [1, 2, 3, 4, 5, 6, 7; 8], |first, R| {
        let width = first / LANES + 1;
        for column in 0..width {
            let mut sums = [ZERO; R];
            for (neuron, &bend) in bends.iter().enumerate() {
                let own = &lines(&moves[neuron * inputs..])[..width];
                add_outer(cpu, &mut sums, &own[width - 1], cpu.scale(bend, own[column]));
            }
            for row in 0..R {
                let entry = &mut hessian[triangle_lines(first) + row * width + column];
                *entry = cpu.add(*entry, sums[row]);
            }
        }
    });
}
