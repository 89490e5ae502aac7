//! A multi-layer perceptron with first and second derivatives (Eq. 27 and 28 of Wu et al.).

#![allow(clippy::needless_range_loop, reason = "loops of constant length are unrolled into registers")]

mod curvature;
mod jacobian;
mod layer;
mod passes;

pub(crate) use curvature::{Curvature, triangle_lines};
pub use layer::Layer;
pub(crate) use layer::ROWS_AT_ONCE;
pub(crate) use passes::{Passes, Rounds};

use iesim_kernels::{Cpu, Line, ZERO, in_blocks, lines, lines_mut, padded, product, sigmoid, vectorised};
use serde::{Deserialize, Serialize};

/// Of every hidden layer. The output layer is linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Activation {
    Relu,
    Sigmoid,
}

impl Activation {
    /// The derivative, from the activation's own value.
    #[inline(always)]
    fn slope(self, cpu: impl Cpu, values: Line) -> Line {
        match self {
            Activation::Relu => values.map(|value| f64::from(value > 0.0)),
            Activation::Sigmoid => cpu.mul(values, cpu.sub(cpu.splat(1.0), values)),
        }
    }
}

/// A pass leaves a *trace*: each layer's padded values, one layer after the other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mlp {
    pub activation: Activation,
    pub layers: Vec<Layer>,
}

impl Mlp {
    #[inline]
    pub fn inputs(&self) -> usize {
        self.layers[0].inputs()
    }

    #[inline]
    pub fn outputs(&self) -> usize {
        self.layers[self.layers.len() - 1].outputs()
    }

    /// With the biases.
    pub fn weights(&self) -> usize {
        self.layers.iter().map(|layer| (layer.inputs() + 1) * layer.outputs()).sum()
    }

    #[inline]
    pub fn trace_len(&self) -> usize {
        self.layers.iter().map(|layer| layer.bias.len()).sum()
    }

    /// The lines of a trace without its outputs.
    #[inline]
    pub(crate) fn hidden_lines(&self) -> usize {
        self.layers[1..].iter().map(|layer| layer.by_output.width).sum()
    }

    pub fn evaluate(&self, input: &[f64]) -> Vec<f64> {
        self.forward(input, &mut vec![0.0; self.trace_len()]).to_vec()
    }

    /// Fills `trace` and returns the outputs, which lie at its end.
    pub fn forward<'t>(&self, input: &[f64], trace: &'t mut [f64]) -> &'t [f64] {
        vectorised!(|cpu| {
            let (mut input, mut rest) = (input, &mut *trace);
            for (depth, layer) in self.layers.iter().enumerate() {
                let values;
                (values, rest) = rest.split_at_mut(layer.bias.len());
                self.forward_layer(cpu, depth, input, lines_mut(values));
                input = values;
            }
        });
        &trace[self.trace_len() - padded(self.outputs())..][..self.outputs()]
    }

    /// The `values` of the layer at this `depth`, from those of the one before.
    #[inline(always)]
    fn forward_layer(&self, cpu: impl Cpu, depth: usize, input: &[f64], values: &mut [Line]) {
        let (layer, is_hidden) = (&self.layers[depth], depth + 1 < self.layers.len());
        in_blocks!(0..layer.by_input.width, [1, 2, 3, 4; 5], |first, N| {
            let bias = *lines(&layer.bias)[first..].first_chunk::<N>().expect("the block lies within");
            let [sums] = product(cpu, [bias], [input], layer.by_input.starting_at(first));
            let values = values[first..].first_chunk_mut::<N>().expect("the block lies within");
            match (is_hidden, self.activation) {
                (false, _) => *values = sums,
                (true, Activation::Relu) => *values = sums.map(|line| line.map(|sum| sum.max(0.0))),
                (true, Activation::Sigmoid) => {
                    for index in 0..N {
                        values[index] = sigmoid(cpu, sums[index]);
                    }
                }
            }
        });
    }

    /// Differentiates `seed · outputs`: by every neuron's weighted sum into `deltas`, which is laid out like
    /// the trace, and by the inputs into the padded `gradient`.
    pub fn backward(&self, trace: &[f64], seed: &[f64], deltas: &mut [f64], gradient: &mut [f64]) {
        let mut start = self.trace_len() - padded(self.outputs());
        let outputs = &mut deltas[start..][..padded(seed.len())];
        outputs.fill(0.0);
        outputs[..seed.len()].copy_from_slice(seed);
        vectorised!(|cpu| for (depth, layer) in self.layers.iter().enumerate().rev() {
            let below = start.saturating_sub(padded(layer.inputs()));
            in_blocks!(0..layer.by_output.width, [1, 2, 3, 4; 5], |first, N| {
                let [sums] = product(cpu, [[ZERO; N]], [&deltas[start..]], layer.by_output.starting_at(first));
                if depth == 0 {
                    lines_mut(gradient)[first..first + N].copy_from_slice(&sums);
                } else {
                    let values = &lines(&trace[below..])[first..first + N];
                    let deltas = &mut lines_mut(&mut deltas[below..])[first..first + N];
                    for index in 0..N {
                        deltas[index] = cpu.mul(sums[index], self.activation.slope(cpu, values[index]));
                    }
                }
            });
            start = below;
        });
    }
}
