//! Adam on batches of samples.

use super::{Pass, Stack};
use crate::adam::Adam;
use iesim_engine::Random;

/// What a network is to learn. Its samples are known by their numbers.
pub trait Task {
    fn samples(&self) -> usize;

    fn inputs(&self, sample: usize, inputs: &mut [f64]);

    /// Sets the derivatives of the sample's loss by the network's `answer`. Those by its padding are left alone.
    fn slopes(&self, sample: usize, answer: &[f64], slopes: &mut [f64]);

    /// Such samples are not trained on. Of all epochs, the one with the least squared slopes on them is kept.
    fn is_held_out(&self, _sample: usize) -> bool {
        false
    }

    /// It is asked before each batch. Training then ends at once, and its weights are of no use.
    fn is_interrupted(&self) -> bool {
        false
    }
}

pub struct Schedule {
    pub epochs: usize,
    pub batch: usize,
    /// That of the first step.
    pub rate: f64,
}

impl Stack {
    /// Returns the weights.
    pub fn train(&self, task: &dyn Task, schedule: &Schedule, random: &mut Random) -> Vec<f64> {
        let (held_out, mut order): (Vec<usize>, Vec<usize>) =
            (0..task.samples()).partition(|&sample| task.is_held_out(sample));
        let size = schedule.batch.min(order.len()).max(1);
        let mut weights = self.first_weights(random);
        let mut gradient = vec![0.0; weights.len()];
        let mut adam = Adam::new(weights.len(), schedule.rate, schedule.epochs * (order.len() / size));
        let mut pass = Pass::default();
        let (mut least_loss, mut best) = (f64::INFINITY, weights.clone());
        for _ in 0..schedule.epochs {
            random.shuffle(&mut order);
            for batch in order.chunks_exact(size) {
                if task.is_interrupted() {
                    return weights;
                }
                let slopes = self.slopes(task, batch, &weights, &mut pass);
                self.backward(&weights, &slopes, &mut pass, &mut gradient);
                adam.step(&mut weights, &gradient);
            }
            let errors =
                held_out.chunks(size).flat_map(|batch| self.slopes(task, batch, &weights, &mut pass));
            let loss: f64 = errors.map(|error| error * error).sum();
            if loss <= least_loss {
                (least_loss, best) = (loss, weights.clone());
            }
        }
        best
    }

    /// Makes a forward pass, and returns the loss's derivatives by its outputs.
    fn slopes(&self, task: &dyn Task, batch: &[usize], weights: &[f64], pass: &mut Pass) -> Vec<f64> {
        let mut inputs = vec![0.0; batch.len() * self.inputs];
        for (&sample, inputs) in batch.iter().zip(inputs.chunks_mut(self.inputs)) {
            task.inputs(sample, inputs);
        }
        let answers = self.forward(weights, &inputs, pass).chunks(self.outputs());
        let mut slopes = vec![0.0; batch.len() * self.outputs()];
        for ((&sample, answer), slopes) in batch.iter().zip(answers).zip(slopes.chunks_mut(self.outputs())) {
            task.slopes(sample, answer, slopes);
        }
        slopes
    }
}
