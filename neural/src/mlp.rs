//! A multi-layer perceptron with first and second derivatives (Eq. 27 and 28 of Wu et al.).

use iesim_kernels::{Aligned, LANES, accumulate, add_transposed_product, padded, sigmoid};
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
    fn slope(self, value: f64) -> f64 {
        match self {
            Activation::Relu => f64::from(value > 0.0),
            Activation::Sigmoid => value * (1.0 - value),
        }
    }
}

/// Holds its weights both ways round, padded, so that either pass adds up whole rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    inputs: usize,
    outputs: usize,
    by_input: Aligned,
    by_output: Aligned,
    bias: Aligned,
}

impl Layer {
    /// `weights` holds the first neuron's, then the second's, and so on.
    pub fn new(weights: &[f64], bias: &[f64]) -> Layer {
        let (inputs, outputs) = (weights.len() / bias.len(), bias.len());
        let mut by_input = vec![0.0; inputs * padded(outputs)];
        let mut by_output = vec![0.0; outputs * padded(inputs)];
        for (index, &weight) in weights.iter().enumerate() {
            let (output, input) = (index / inputs, index % inputs);
            by_input[input * padded(outputs) + output] = weight;
            by_output[output * padded(inputs) + input] = weight;
        }
        let mut bias = bias.to_vec();
        bias.resize(padded(outputs), 0.0);
        Layer { inputs, outputs, by_input: by_input.into(), by_output: by_output.into(), bias: bias.into() }
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// Each neuron's weights and bias.
    pub fn neurons(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.rows().map(|row| &row[..self.inputs]).zip(self.bias.iter().copied())
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.by_output.chunks_exact(padded(self.inputs))
    }
}

/// A pass leaves a *trace*: each layer's padded values, one layer after the other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mlp {
    pub activation: Activation,
    pub layers: Vec<Layer>,
}

impl Mlp {
    pub fn inputs(&self) -> usize {
        self.layers[0].inputs
    }

    pub fn outputs(&self) -> usize {
        self.layers[self.layers.len() - 1].outputs
    }

    /// With the biases.
    pub fn weights(&self) -> usize {
        self.layers.iter().map(|layer| (layer.inputs + 1) * layer.outputs).sum()
    }

    pub fn trace_len(&self) -> usize {
        self.layers.iter().map(|layer| layer.bias.len()).sum()
    }

    pub fn evaluate(&self, input: &[f64]) -> Vec<f64> {
        self.forward(input, &mut vec![0.0; self.trace_len()]).to_vec()
    }

    /// Fills `trace` and returns the outputs, which lie at its end.
    pub fn forward<'t>(&self, input: &[f64], trace: &'t mut [f64]) -> &'t [f64] {
        let mut start = 0;
        for (depth, layer) in self.layers.iter().enumerate() {
            let (before, rest) = trace.split_at_mut(start);
            let values = &mut rest[..layer.bias.len()];
            let input = if depth == 0 { input } else { &before[start - padded(layer.inputs)..] };
            values.copy_from_slice(&layer.bias);
            accumulate(values, input.iter().copied().zip(layer.by_input.chunks_exact(layer.bias.len())));
            match self.activation {
                _ if depth + 1 == self.layers.len() => {}
                Activation::Relu => values.iter_mut().for_each(|value| *value = value.max(0.0)),
                Activation::Sigmoid => sigmoid(values),
            }
            start += values.len();
        }
        &trace[start - padded(self.outputs())..][..self.outputs()]
    }

    /// Differentiates `seed · outputs`: by every neuron's weighted sum into `deltas`, which is laid out like
    /// the trace, and by the inputs into the padded `gradient`.
    pub fn backward(&self, trace: &[f64], seed: &[f64], deltas: &mut [f64], gradient: &mut [f64]) {
        let mut start = self.trace_len();
        deltas[..start].fill(0.0);
        gradient.fill(0.0);
        deltas[start - padded(self.outputs())..][..seed.len()].copy_from_slice(seed);
        for (depth, layer) in self.layers.iter().enumerate().rev() {
            start -= layer.bias.len();
            let (before, own) = deltas.split_at_mut(start);
            let terms = own.iter().copied().zip(layer.rows());
            if depth == 0 {
                accumulate(gradient, terms);
            } else {
                let below = start - padded(layer.inputs);
                accumulate(&mut before[below..], terms);
                for (delta, &value) in before[below..].iter_mut().zip(&trace[below..]) {
                    *delta *= self.activation.slope(value);
                }
            }
        }
    }

    /// The Hessian by the inputs of what [`Mlp::backward`] differentiated, in padded rows.
    pub fn curvature(&self, trace: &[f64], deltas: &[f64], scratch: &mut [Aligned; 2], hessian: &mut [f64]) {
        hessian.fill(0.0);
        if self.activation == Activation::Relu {
            return;
        }
        let (width, mut start) = (padded(self.inputs()), 0);
        // Row by row, how each weighted sum of the present layer moves with the inputs.
        let [sums, scaled] = scratch;
        sums.resize(self.layers[0].by_output.len());
        sums.copy_from_slice(&self.layers[0].by_output);
        for (depth, pair) in self.layers.windows(2).enumerate() {
            let (values, deltas) = (&trace[start..], &deltas[start..]);
            // The sigmoid's second derivative is its first times 1 - 2 value.
            scale_rows(scaled, sums, width, |neuron| deltas[neuron] * (1.0 - 2.0 * values[neuron]));
            add_transposed_product(hessian, sums, width, scaled, width);
            if depth + 2 < self.layers.len() {
                scale_rows(scaled, sums, width, |neuron| self.activation.slope(values[neuron]));
                sums.zeroed(pair[1].outputs * width);
                add_transposed_product(sums, &pair[1].by_input, pair[1].bias.len(), scaled, width);
            }
            start += pair[0].bias.len();
        }
    }
}

fn scale_rows(scaled: &mut Aligned, rows: &[f64], width: usize, factor: impl Fn(usize) -> f64) {
    scaled.resize(rows.len());
    for (index, (scaled, row)) in scaled.chunks_exact_mut(width).zip(rows.chunks_exact(width)).enumerate() {
        let factor = factor(index);
        for (scaled, row) in scaled.as_chunks_mut::<LANES>().0.iter_mut().zip(row.as_chunks().0) {
            *scaled = row.map(|value| value * factor);
        }
    }
}
