//! One hidden layer of tanh neurons.

use crate::descent::{Network, add_gradient, dense, tanh};
use iesim_engine::Random;
use iesim_kernels::{dot, lines, lines_mut, padded, vectorised};

const NEURONS: usize = 32;

/// The inputs and the hidden layer each end in a 1.
pub struct Mlp {
    inputs: Vec<f64>,
    hidden: [f64; NEURONS + 1],
    answer: Vec<f64>,
}

impl Mlp {
    pub fn new(inputs: usize, outputs: usize) -> Mlp {
        Mlp { inputs: vec![1.0; inputs + 1], hidden: [1.0; NEURONS + 1], answer: vec![0.0; padded(outputs)] }
    }
}

impl Network for Mlp {
    fn forward(&mut self, weights: &[f64], inputs: &[f64]) -> &[f64] {
        let (first, last) = weights.split_at(self.inputs.len() * NEURONS);
        self.inputs[..inputs.len()].copy_from_slice(inputs);
        vectorised!(|cpu| {
            dense(cpu, first, &self.inputs, &mut self.hidden[..NEURONS]);
            for line in lines_mut(&mut self.hidden) {
                *line = tanh(cpu, *line);
            }
            dense(cpu, last, &self.hidden, &mut self.answer);
        });
        &self.answer
    }

    fn backward(&mut self, weights: &[f64], slopes: &[f64], gradient: &mut [f64]) {
        let (of_first, of_last) = gradient.split_at_mut(self.inputs.len() * NEURONS);
        let (last, mut sums) = (&weights[of_first.len()..], [0.0; NEURONS]);
        vectorised!(|cpu| {
            add_gradient(cpu, of_last, &self.hidden, slopes, 1);
            for ((sum, row), value) in sums.iter_mut().zip(last.chunks_exact(slopes.len())).zip(self.hidden) {
                *sum = dot(cpu, lines(row), lines(slopes)) * (1.0 - value * value);
            }
            add_gradient(cpu, of_first, &self.inputs, &sums, 1);
        });
    }

    fn initial(&self, random: &mut Random) -> Vec<f64> {
        let layers = [(self.inputs.len(), NEURONS), (NEURONS + 1, self.answer.len())];
        let reaches = layers
            .into_iter()
            .flat_map(|(rows, width)| std::iter::repeat_n((1.0 / rows as f64).sqrt(), rows * width));
        reaches.map(|reach| random.uniform(-reach, reach)).collect()
    }
}
