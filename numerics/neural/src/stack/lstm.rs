//! One layer of LSTM cells without peepholes, which gives its outputs after the last step.

use super::sliding::tanh;
use iesim_engine::Random;
use iesim_kernels::{LANES, combine, dot, lines, lines_mut, padded, sigmoid, vectorised};

/// The input, forget and output gates, and the candidate.
const GATES: usize = 4;

/// The weights are a row for each channel, each cell and the bias, with the gates side by side. Cells that only pad
/// start at zero, and so stay there.
#[derive(Clone, Copy, Debug)]
pub struct Lstm {
    pub steps: usize,
    /// The inputs in each step.
    pub channels: usize,
    pub cells: usize,
}

/// Of one sample.
#[derive(Clone)]
pub(super) struct Memory {
    /// For each step: its channels, the cells' outputs of the step before, and 1. One more row holds the last outputs.
    rows: Vec<f64>,
    /// For each step. The backward pass puts the slopes by the gates' weighted sums in their place.
    gates: Vec<f64>,
    /// The cells' states before each step and after the last, and the tanh of those after each.
    states: Vec<f64>,
    squashed: Vec<f64>,
}

impl Lstm {
    /// The cells, with those that pad.
    pub(super) fn width(self) -> usize {
        padded(self.cells)
    }

    /// The number of rows of weights.
    fn height(self) -> usize {
        self.channels + self.width() + 1
    }

    pub(super) fn weights(self) -> usize {
        self.height() * GATES * self.width()
    }

    /// The forget gates start open.
    pub(super) fn first_weights(self, random: &mut Random) -> Vec<f64> {
        let (width, reach) = (self.width(), (1.0 / self.cells as f64).sqrt());
        let draw = |index: usize| {
            let (row, gate, cell) = (index / (GATES * width), index / width % GATES, index % width);
            match row < self.channels + self.cells && cell < self.cells {
                true => random.uniform(-reach, reach),
                false => f64::from(row + 1 == self.height() && gate == 1),
            }
        };
        (0..self.weights()).map(draw).collect()
    }

    fn memory(self) -> Memory {
        let zeros = |rows: usize| vec![0.0; rows * self.width()];
        let row = [vec![0.0; self.height() - 1], vec![1.0]].concat();
        Memory {
            rows: row.repeat(self.steps + 1),
            gates: zeros(self.steps * GATES),
            states: zeros(self.steps + 1),
            squashed: zeros(self.steps),
        }
    }

    pub(super) fn forward(
        self,
        weights: &[f64],
        inputs: &[f64],
        outputs: &mut [f64],
        memories: &mut Vec<Memory>,
    ) {
        memories.resize_with(outputs.len() / self.width(), || self.memory());
        let samples = inputs.chunks(self.steps * self.channels).zip(outputs.chunks_mut(self.width()));
        for ((inputs, outputs), memory) in samples.zip(memories) {
            self.run(weights, inputs, memory);
            outputs
                .copy_from_slice(&memory.rows[self.steps * self.height() + self.channels..][..self.width()]);
        }
    }

    fn run(self, weights: &[f64], inputs: &[f64], memory: &mut Memory) {
        let (width, height, channels) = (self.width(), self.height(), self.channels);
        vectorised!(|cpu| for (step, inputs) in inputs.chunks_exact(channels).enumerate() {
            let (row, next) = memory.rows[step * height..].split_at_mut(height);
            let gates = &mut memory.gates[step * GATES * width..][..GATES * width];
            row[..channels].copy_from_slice(inputs);
            let terms = row.iter().copied().zip(lines(weights).chunks_exact(GATES * width / LANES));
            combine(cpu, lines_mut(gates), false, terms);
            for (index, line) in lines_mut(gates).iter_mut().enumerate() {
                *line = if index < 3 * width / LANES { sigmoid(cpu, *line) } else { tanh(cpu, *line) };
            }
            let (before, after) = memory.states[step * width..][..2 * width].split_at_mut(width);
            for cell in 0..width {
                after[cell] = gates[width + cell] * before[cell] + gates[cell] * gates[3 * width + cell];
            }
            let squashed = &mut memory.squashed[step * width..][..width];
            for (line, state) in lines_mut(squashed).iter_mut().zip(lines(after)) {
                *line = tanh(cpu, *state);
            }
            for cell in 0..width {
                next[channels + cell] = gates[2 * width + cell] * squashed[cell];
            }
        });
    }

    /// Sets the `gradient` by the weights, from the `slopes` by the outputs, which it uses up.
    pub(super) fn gradient(
        self,
        weights: &[f64],
        slopes: &mut [f64],
        memories: &mut [Memory],
        gradient: &mut [f64],
    ) {
        gradient.fill(0.0);
        for (by_output, memory) in slopes.chunks_mut(self.width()).zip(memories) {
            self.through_time(weights, by_output, memory, gradient);
        }
    }

    /// Adds one sample's gradient, by backpropagation through time.
    fn through_time(self, weights: &[f64], by_output: &mut [f64], memory: &mut Memory, gradient: &mut [f64]) {
        let (width, height) = (self.width(), self.height());
        let mut by_state = vec![0.0; width];
        vectorised!(|cpu| {
            for step in (0..self.steps).rev() {
                let gates = &mut memory.gates[step * GATES * width..][..GATES * width];
                let (before, squashed) = (&memory.states[step * width..], &memory.squashed[step * width..]);
                for cell in 0..width {
                    let [input, forget, output, candidate] =
                        [0, 1, 2, 3].map(|gate| gates[gate * width + cell]);
                    let state =
                        by_state[cell] + by_output[cell] * output * (1.0 - squashed[cell] * squashed[cell]);
                    gates[cell] = state * candidate * input * (1.0 - input);
                    gates[width + cell] = state * before[cell] * forget * (1.0 - forget);
                    gates[2 * width + cell] = by_output[cell] * squashed[cell] * output * (1.0 - output);
                    gates[3 * width + cell] = state * input * (1.0 - candidate * candidate);
                    by_state[cell] = state * forget;
                }
                for (slope, row) in
                    by_output.iter_mut().zip(weights.chunks_exact(GATES * width).skip(self.channels))
                {
                    *slope = dot(cpu, lines(row), lines(gates));
                }
            }
            let slopes = lines(&memory.gates).chunks_exact(GATES * width / LANES);
            for (row, sums) in gradient.chunks_exact_mut(GATES * width).enumerate() {
                let factors = memory.rows[row..].iter().step_by(height).copied();
                combine(cpu, lines_mut(sums), true, factors.zip(slopes.clone()));
            }
        });
    }
}
