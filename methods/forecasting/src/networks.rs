//! The forecasters that are neural networks: their layers, and how long they train. Saved weights depend on the layers.

use crate::design::{Design, Samples};
use crate::{Horizon, Method, Preset, Settings};
use iesim_engine::Random;
use iesim_neural::stack::{Layer, Lstm, Response, Schedule, Stack, Start, Task};

const HIDDEN_NEURONS: usize = 32;

/// An LSTM, or else one hidden layer.
pub fn stack(settings: &Settings, design: &Design) -> Stack {
    if settings.method == Method::Lstm {
        let cells = if settings.preset == Preset::Paper { 4 } else { 32 };
        let lstm = Layer::Lstm(Lstm { steps: design.lags, channels: design.channels, cells });
        let stack = Stack::new(design.lags * design.channels, vec![lstm]);
        return stack.dense(design.outputs, Response::Linear, Start::Uniform { rows: cells });
    }
    Stack::new(design.flat_width(), Vec::new())
        .dense(HIDDEN_NEURONS, Response::Tanh, Start::Uniform { rows: design.flat_width() + 1 })
        .dense(design.outputs, Response::Linear, Start::Uniform { rows: HIDDEN_NEURONS + 1 })
}

pub fn train(settings: &Settings, design: &Design, samples: &Samples, random: &mut Random) -> Vec<f64> {
    // A short history gets as many steps of descent as a long one, within reason.
    let visiting = |visits: usize| Schedule {
        epochs: (visits / samples.inputs.len()).clamp(1, 200),
        batch: 32,
        rate: 5e-3,
    };
    let is_papers = (settings.method, settings.preset) == (Method::Lstm, Preset::Paper);
    let schedule = match (settings.method, settings.horizon) {
        _ if is_papers => Schedule { epochs: 100, batch: 1, rate: 1e-3 },
        (Method::Lstm, Horizon::Step) => visiting(200_000),
        (Method::Lstm, Horizon::Day) => visiting(100_000),
        _ => visiting(1_000_000),
    };
    stack(settings, design).train(&SquaredError { samples, holds_out: !is_papers }, &schedule, random)
}

struct SquaredError<'s> {
    samples: &'s Samples,
    holds_out: bool,
}

impl Task for SquaredError<'_> {
    fn samples(&self) -> usize {
        self.samples.inputs.len()
    }

    fn inputs(&self, sample: usize, inputs: &mut [f64]) {
        inputs.copy_from_slice(&self.samples.inputs[sample]);
    }

    fn slopes(&self, sample: usize, answer: &[f64], slopes: &mut [f64]) {
        for (output, target) in self.samples.targets[sample].iter().enumerate() {
            slopes[output] = answer[output] - target;
        }
    }

    fn is_held_out(&self, sample: usize) -> bool {
        self.holds_out && self.samples.is_held_out[sample]
    }
}
