//! One layer of LSTM cells without peepholes, and a linear layer on its last output.

use crate::descent::{Network, add_gradient, dense, tanh};
use iesim_engine::Random;
use iesim_kernels::{dot, lines, lines_mut, padded, sigmoid, vectorised};

/// The weights are a row for each channel, each cell and the bias, with the input, forget and output gates and the
/// candidate side by side; and then the linear layer's rows. Cells that only pad start at zero, and so stay there.
pub struct Lstm {
    channels: usize,
    cells: usize,
    /// For each step: its channels, the cells' outputs of the step before, and 1. One more row holds the last outputs.
    rows: Vec<f64>,
    gates: Vec<f64>,
    /// The cells' states before each step and after the last, and the tanh of those after each.
    states: Vec<f64>,
    squashed: Vec<f64>,
    slopes: Vec<f64>,
    answer: Vec<f64>,
}

impl Lstm {
    pub fn new(steps: usize, channels: usize, cells: usize, outputs: usize) -> Lstm {
        let (width, zeros) = (padded(cells), |count: usize| vec![0.0; count]);
        let row = [zeros(channels + width), vec![1.0]].concat();
        Lstm {
            channels,
            cells,
            rows: row.repeat(steps + 1),
            gates: zeros(steps * 4 * width),
            states: zeros((steps + 1) * width),
            squashed: zeros(steps * width),
            slopes: zeros(steps * 4 * width),
            answer: zeros(padded(outputs)),
        }
    }

    /// The padded cells, the length of a row of inputs, and the number of steps.
    fn sizes(&self) -> (usize, usize, usize) {
        let width = padded(self.cells);
        (width, self.channels + width + 1, self.squashed.len() / width)
    }
}

impl Network for Lstm {
    fn forward(&mut self, weights: &[f64], inputs: &[f64]) -> &[f64] {
        let ((width, height, steps), channels) = (self.sizes(), self.channels);
        let (recurrent, last) = weights.split_at(height * 4 * width);
        vectorised!(|cpu| {
            for (step, inputs) in inputs.chunks_exact(channels).enumerate() {
                let (row, next) = self.rows[step * height..].split_at_mut(height);
                let gates = &mut self.gates[step * 4 * width..][..4 * width];
                row[..channels].copy_from_slice(inputs);
                dense(cpu, recurrent, row, gates);
                for (index, line) in lines_mut(gates).iter_mut().enumerate() {
                    *line = if index < 3 * width / 8 { sigmoid(cpu, *line) } else { tanh(cpu, *line) };
                }
                let (before, after) = self.states[step * width..][..2 * width].split_at_mut(width);
                for cell in 0..width {
                    after[cell] = gates[width + cell] * before[cell] + gates[cell] * gates[3 * width + cell];
                }
                let squashed = &mut self.squashed[step * width..][..width];
                for (line, state) in lines_mut(squashed).iter_mut().zip(lines(after)) {
                    *line = tanh(cpu, *state);
                }
                for cell in 0..width {
                    next[channels + cell] = gates[2 * width + cell] * squashed[cell];
                }
            }
            dense(cpu, last, &self.rows[steps * height + channels..], &mut self.answer);
        });
        &self.answer
    }

    fn backward(&mut self, weights: &[f64], slopes: &[f64], gradient: &mut [f64]) {
        let ((width, height, steps), channels) = (self.sizes(), self.channels);
        let (recurrent, last) = weights.split_at(height * 4 * width);
        let (of_recurrent, of_last) = gradient.split_at_mut(recurrent.len());
        let [mut by_output, mut by_state] = [(); 2].map(|()| vec![0.0; width]);
        vectorised!(|cpu| {
            add_gradient(cpu, of_last, &self.rows[steps * height + channels..], slopes, 1);
            for (slope, row) in by_output.iter_mut().zip(last.chunks_exact(slopes.len())) {
                *slope = dot(cpu, lines(row), lines(slopes));
            }
            for step in (0..steps).rev() {
                let (gates, sums) =
                    (&self.gates[step * 4 * width..], &mut self.slopes[step * 4 * width..][..4 * width]);
                let (before, squashed) = (&self.states[step * width..], &self.squashed[step * width..]);
                for cell in 0..width {
                    let [input, forget, output, candidate] =
                        [0, 1, 2, 3].map(|gate| gates[gate * width + cell]);
                    let state =
                        by_state[cell] + by_output[cell] * output * (1.0 - squashed[cell] * squashed[cell]);
                    sums[cell] = state * candidate * input * (1.0 - input);
                    sums[width + cell] = state * before[cell] * forget * (1.0 - forget);
                    sums[2 * width + cell] = by_output[cell] * squashed[cell] * output * (1.0 - output);
                    sums[3 * width + cell] = state * input * (1.0 - candidate * candidate);
                    by_state[cell] = state * forget;
                }
                for (slope, row) in by_output.iter_mut().zip(recurrent.chunks_exact(4 * width).skip(channels))
                {
                    *slope = dot(cpu, lines(row), lines(sums));
                }
            }
            add_gradient(cpu, of_recurrent, &self.rows[..steps * height], &self.slopes, steps);
        });
    }

    /// The forget gates start open.
    fn initial(&self, random: &mut Random) -> Vec<f64> {
        let ((width, height, _), live) = (self.sizes(), self.channels + self.cells);
        let reach = (1.0 / self.cells as f64).sqrt();
        let mut draw = |is_live: bool| if is_live { random.uniform(-reach, reach) } else { 0.0 };
        let mut weights = Vec::new();
        for (row, column) in (0..height).flat_map(|row| (0..4 * width).map(move |column| (row, column))) {
            let is_open = row + 1 == height && column / width == 1;
            weights.push(if is_open { 1.0 } else { draw(row < live && column % width < self.cells) });
        }
        let outputs = self.answer.len();
        weights.extend((0..(width + 1) * outputs).map(|index| draw(index / outputs < self.cells)));
        weights
    }
}
