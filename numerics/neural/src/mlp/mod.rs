//! A multi-layer perceptron with first and second derivatives (Eq. 27 and 28 of Wu et al.).

mod curvature;
mod layer;

pub(crate) use curvature::CurvatureMemory;
pub use layer::Layer;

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
    #[inline(always)]
    fn of(self, cpu: impl Cpu, sums: Line) -> Line {
        match self {
            Activation::Relu => sums.map(|sum| sum.max(0.0)),
            Activation::Sigmoid => sigmoid(cpu, sums),
        }
    }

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

    pub fn evaluate(&self, input: &[f64]) -> Vec<f64> {
        self.forward(input, &mut vec![0.0; self.trace_len()]).to_vec()
    }

    /// Fills `trace` and returns the outputs, which lie at its end.
    pub fn forward<'t>(&self, input: &[f64], trace: &'t mut [f64]) -> &'t [f64] {
        let start = vectorised!(|cpu| self.forward_on(cpu, input, trace));
        &trace[start..][..self.outputs()]
    }

    /// Returns where the outputs start in `trace`.
    #[inline(always)]
    pub(crate) fn forward_on(&self, cpu: impl Cpu, input: &[f64], trace: &mut [f64]) -> usize {
        let (mut input, mut rest, mut start) = (input, trace, 0);
        for (depth, layer) in self.layers.iter().enumerate() {
            let (values, is_hidden);
            (values, rest) = rest.split_at_mut(layer.bias.len());
            is_hidden = depth + 1 < self.layers.len();
            in_blocks!(0..layer.by_input.width, [1, 2, 3, 4; 5], |first, N| {
                let bias = *lines(&layer.bias)[first..].first_chunk::<N>().expect("the block lies within");
                let [sums] = product(cpu, [bias], [input], layer.by_input.starting_at(first));
                for (value, sum) in lines_mut(values)[first..first + N].iter_mut().zip(sums) {
                    *value = if is_hidden { self.activation.of(cpu, sum) } else { sum };
                }
            });
            start += if is_hidden { values.len() } else { 0 };
            input = values;
        }
        start
    }

    /// Differentiates `seed · outputs`: by every neuron's weighted sum into `deltas`, which is laid out like
    /// the trace, and by the inputs into the padded `gradient`.
    pub fn backward(&self, trace: &[f64], seed: &[f64], deltas: &mut [f64], gradient: &mut [f64]) {
        let start = self.trace_len() - padded(self.outputs());
        let outputs = &mut deltas[start..][..padded(seed.len())];
        outputs.fill(0.0);
        outputs[..seed.len()].copy_from_slice(seed);
        let layers = self.layers.len();
        vectorised!(|cpu| self.descend(cpu, layers, start, trace, [&mut *deltas], [&mut *gradient]));
    }

    /// The derivatives of `R` outputs from the `first` on by the inputs, each into a padded row. `start` is where
    /// the outputs lie in `trace`, and `deltas` is working memory like that.
    #[inline(always)]
    pub(crate) fn jacobian<const R: usize>(
        &self,
        cpu: impl Cpu,
        first: usize,
        (trace, start): (&[f64], usize),
        deltas: [&mut [f64]; R],
        rows: [&mut [f64]; R],
    ) {
        let (depth, weights) = (self.layers.len() - 1, &self.layers[self.layers.len() - 1].by_output);
        let below = start.saturating_sub(weights.width * iesim_kernels::LANES);
        for column in 0..weights.width {
            let [weights] = weights.starting_at(column);
            for output in 0..R {
                if depth == 0 {
                    lines_mut(rows[output])[column] = weights[first + output];
                } else {
                    let slope = self.activation.slope(cpu, lines(&trace[below..])[column]);
                    lines_mut(&mut deltas[output][below..])[column] = cpu.mul(weights[first + output], slope);
                }
            }
        }
        self.descend(cpu, depth, below, trace, deltas, rows);
    }

    /// Carries the deltas of the last of so many `layers`, which lie at `start`, down to the inputs.
    #[inline(always)]
    fn descend<const R: usize>(
        &self,
        cpu: impl Cpu,
        layers: usize,
        mut start: usize,
        trace: &[f64],
        deltas: [&mut [f64]; R],
        gradients: [&mut [f64]; R],
    ) {
        for (depth, layer) in self.layers[..layers].iter().enumerate().rev() {
            let below = start.saturating_sub(padded(layer.inputs()));
            in_blocks!(0..layer.by_output.width, [1, 2, 3, 4; 5], |first, N| {
                let mut own = [&[][..]; R];
                own.iter_mut().zip(&deltas).for_each(|(own, deltas)| *own = &deltas[start..]);
                let sums = product(cpu, [[ZERO; N]; R], own, layer.by_output.starting_at(first));
                for (output, sums) in sums.into_iter().enumerate() {
                    if depth == 0 {
                        lines_mut(gradients[output])[first..first + N].copy_from_slice(&sums);
                        continue;
                    }
                    let values = &lines(&trace[below..])[first..first + N];
                    let deltas = &mut lines_mut(&mut deltas[output][below..])[first..first + N];
                    for index in 0..N {
                        deltas[index] = cpu.mul(sums[index], self.activation.slope(cpu, values[index]));
                    }
                }
            });
            start = below;
        }
    }
}
