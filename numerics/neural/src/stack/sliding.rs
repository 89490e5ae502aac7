//! A dense layer that slides along its input.

use iesim_engine::Random;
use iesim_kernels::{Cpu, LANES, Line, combine, lines, lines_mut, sigmoid, vectorised};

/// Makes `channels` numbers from `span` at each of its `positions`, which lie `step` apart. Its weights are `span`
/// rows and one of biases. `channels` is a multiple of eight, and so is `span` in all but the first layer.
#[derive(Clone, Copy, Debug)]
pub struct Sliding {
    pub span: usize,
    pub step: usize,
    pub positions: usize,
    pub channels: usize,
    pub response: Response,
    pub start: Start,
}

/// The activation function.
#[derive(Clone, Copy, Debug)]
pub enum Response {
    Linear,
    Relu,
    Tanh,
}

/// How the first weights are drawn.
#[derive(Clone, Copy, Debug)]
pub enum Start {
    /// By He's rule, times `gain`. Small positive biases keep narrow layers alive.
    He { gain: f64 },
    /// Uniform within 1 / √`rows` in so many rows, and zero in any others.
    Uniform { rows: usize },
}

#[inline(always)]
pub(super) fn tanh(cpu: impl Cpu, line: Line) -> Line {
    sigmoid(cpu, line.map(|value| 2.0 * value)).map(|value| 2.0 * value - 1.0)
}

impl Sliding {
    pub(super) fn first_weights(self, random: &mut Random) -> Vec<f64> {
        let draw = |index: usize| match (self.start, index / self.channels) {
            (Start::He { gain }, row) if row < self.span => {
                (2.0 / self.span as f64).sqrt() * gain * random.normal()
            }
            (Start::He { .. }, _) => 0.1,
            (Start::Uniform { rows }, row) if row < rows => {
                let reach = (1.0 / rows as f64).sqrt();
                random.uniform(-reach, reach)
            }
            (Start::Uniform { .. }, _) => 0.0,
        };
        (0..(self.span + 1) * self.channels).map(draw).collect()
    }

    /// For each position of each sample, where its inputs begin. The counts are those of all samples.
    fn starts(self, inputs: usize, outputs: usize) -> Vec<usize> {
        let places = outputs / self.channels;
        let size = inputs / (places / self.positions);
        (0..places).map(|place| place / self.positions * size + place % self.positions * self.step).collect()
    }

    /// Each sample has `size` inputs.
    pub(super) fn forward(self, weights: &[f64], inputs: &[f64], size: usize, outputs: &mut [f64]) {
        let Sliding { span, step, positions, channels, .. } = self;
        let rows = lines(weights).chunks_exact(channels / LANES);
        let biases = &weights[span * channels..];
        vectorised!(|cpu| {
            for (inputs, outputs) in inputs.chunks(size).zip(outputs.chunks_mut(positions * channels)) {
                for (position, sums) in outputs.chunks_mut(channels).enumerate() {
                    sums.copy_from_slice(biases);
                    let terms = inputs[position * step..][..span].iter().copied().zip(rows.clone());
                    combine(cpu, lines_mut(sums), true, terms);
                }
            }
            for line in lines_mut(outputs) {
                *line = match self.response {
                    Response::Linear => *line,
                    Response::Relu => line.map(|sum| if sum > 0.0 { sum } else { 0.0 }),
                    Response::Tanh => tanh(cpu, *line),
                };
            }
        });
    }

    /// Turns the `slopes` by the outputs into those by the weighted sums, and sets the `gradient` by the weights.
    pub(super) fn gradient(self, inputs: &[f64], outputs: &[f64], slopes: &mut [f64], gradient: &mut [f64]) {
        for (slope, &output) in slopes.iter_mut().zip(outputs) {
            *slope *= match self.response {
                Response::Linear => 1.0,
                Response::Relu => f64::from(output > 0.0),
                Response::Tanh => 1.0 - output * output,
            };
        }
        let starts = self.starts(inputs.len(), outputs.len());
        let rows = lines(slopes).chunks_exact(self.channels / LANES);
        vectorised!(|cpu| for (input, sums) in gradient.chunks_exact_mut(self.channels).enumerate() {
            let factors =
                starts.iter().map(|start| if input < self.span { inputs[start + input] } else { 1.0 });
            combine(cpu, lines_mut(sums), false, factors.zip(rows.clone()));
        });
    }

    /// Adds to the slopes by the inputs, from those by the weighted sums.
    pub(super) fn backward(self, weights: &[f64], by_sums: &[f64], by_inputs: &mut [f64]) {
        let Sliding { span, channels, .. } = self;
        let column = |channel: usize| weights[channel..].iter().step_by(channels).take(span).copied();
        let transposed: Vec<f64> = (0..channels).flat_map(column).collect();
        let starts = self.starts(by_inputs.len(), by_sums.len());
        vectorised!(|cpu| for (&start, slopes) in starts.iter().zip(by_sums.chunks_exact(channels)) {
            let terms = slopes.iter().copied().zip(lines(&transposed).chunks_exact(span / LANES));
            combine(cpu, lines_mut(&mut by_inputs[start..][..span]), true, terms);
        });
    }
}
