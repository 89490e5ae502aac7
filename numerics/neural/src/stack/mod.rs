//! Networks that are a stack of dense, convolutional, pooling and LSTM layers, trained on batches of samples.
//!
//! A signal is laid out position by position, so a convolution is a dense layer that slides along it. A dense layer
//! is the case of one position. All layers' weights lie in one vector, which is what a file holds.

mod descent;
mod lstm;
mod pool;
mod sliding;

pub use descent::{Schedule, Task};
pub use lstm::Lstm;
pub use pool::Pool;
pub use sliding::{Response, Sliding, Start};

use iesim_engine::Random;

#[derive(Clone, Copy, Debug)]
pub enum Layer {
    Sliding(Sliding),
    Pool(Pool),
    /// Only as the first layer.
    Lstm(Lstm),
}

impl Layer {
    /// Of one sample.
    pub fn outputs(self) -> usize {
        match self {
            Layer::Sliding(layer) => layer.positions * layer.channels,
            Layer::Pool(layer) => layer.positions.div_ceil(2) * layer.channels,
            Layer::Lstm(layer) => layer.width(),
        }
    }

    fn weights(self) -> usize {
        match self {
            Layer::Sliding(layer) => (layer.span + 1) * layer.channels,
            Layer::Pool(_) => 0,
            Layer::Lstm(layer) => layer.weights(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Stack {
    /// Of one sample.
    inputs: usize,
    layers: Vec<Layer>,
}

/// What a forward pass leaves for the backward one. It keeps its memory from batch to batch.
#[derive(Default)]
pub struct Pass {
    /// The inputs, and then each layer's outputs, for all samples.
    signals: Vec<Vec<f64>>,
    /// The loss's derivatives by them.
    slopes: Vec<Vec<f64>>,
    /// An LSTM's, for each sample.
    memories: Vec<lstm::Memory>,
}

impl Stack {
    pub fn new(inputs: usize, layers: Vec<Layer>) -> Stack {
        Stack { inputs, layers }
    }

    /// Adds a dense layer of so many `neurons`, padded to a multiple of eight.
    pub fn dense(mut self, neurons: usize, response: Response, start: Start) -> Stack {
        let (span, channels) = (self.outputs(), iesim_kernels::padded(neurons));
        self.layers.push(Layer::Sliding(Sliding { span, step: 0, positions: 1, channels, response, start }));
        self
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// Of one sample, with their padding.
    pub fn outputs(&self) -> usize {
        self.layers.last().map_or(self.inputs, |layer| layer.outputs())
    }

    /// Their number.
    pub fn weights(&self) -> usize {
        self.layers.iter().map(|layer| layer.weights()).sum()
    }

    fn first_weights(&self, random: &mut Random) -> Vec<f64> {
        let draw = |layer: &Layer| match layer {
            Layer::Sliding(layer) => layer.first_weights(random),
            Layer::Pool(_) => Vec::new(),
            Layer::Lstm(layer) => layer.first_weights(random),
        };
        self.layers.iter().flat_map(draw).collect()
    }

    /// The outputs for any number of samples, whose `inputs` lie one after the other.
    pub fn forward<'p>(&self, mut weights: &[f64], inputs: &[f64], pass: &'p mut Pass) -> &'p [f64] {
        let samples = inputs.len() / self.inputs;
        pass.signals.resize(self.layers.len() + 1, Vec::new());
        inputs.clone_into(&mut pass.signals[0]);
        for (depth, layer) in self.layers.iter().enumerate() {
            let [inputs, outputs] =
                pass.signals.get_disjoint_mut([depth, depth + 1]).expect("each has a signal");
            let own = weights.split_off(..layer.weights()).expect("each has its weights");
            outputs.resize(samples * layer.outputs(), 0.0);
            match layer {
                Layer::Sliding(layer) => layer.forward(own, inputs, inputs.len() / samples, outputs),
                Layer::Pool(layer) => layer.forward(inputs, outputs),
                Layer::Lstm(layer) => layer.forward(own, inputs, outputs, &mut pass.memories),
            }
        }
        &pass.signals[self.layers.len()]
    }

    /// Sets the `gradient` by the weights, from the loss's `slopes` by the outputs of the last pass.
    fn backward(&self, mut weights: &[f64], slopes: &[f64], pass: &mut Pass, mut gradient: &mut [f64]) {
        pass.slopes.resize(self.layers.len() + 1, Vec::new());
        slopes.clone_into(&mut pass.slopes[self.layers.len()]);
        for (depth, layer) in self.layers.iter().enumerate().rev() {
            let [before, after] = pass.slopes.get_disjoint_mut([depth, depth + 1]).expect("each has slopes");
            let (inputs, outputs) = (&pass.signals[depth], &pass.signals[depth + 1]);
            let start = weights.len() - layer.weights();
            let own = weights.split_off(start..).expect("each has its weights");
            let gradient = gradient.split_off_mut(start..).expect("it is as long");
            before.clear();
            before.resize(inputs.len(), 0.0);
            match layer {
                Layer::Sliding(layer) => {
                    layer.gradient(inputs, outputs, after, gradient);
                    if depth > 0 {
                        layer.backward(own, after, before);
                    }
                }
                Layer::Pool(layer) => layer.backward(inputs, after, before),
                Layer::Lstm(layer) => layer.gradient(own, after, &mut pass.memories, gradient),
            }
        }
    }
}

#[cfg(test)]
mod tests;
