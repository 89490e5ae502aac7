//! Levenberg-Marquardt with the gradient from all errors, and the curvature from a sample of them.

use super::Episode;
use super::model::{Feedback, Model, parts};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::solvers::Solve;
use faer::{Accum, Col, Mat, MatRef, Par, Scale, Side};
use iesim_engine::Random;
use iesim_kernels::{accumulate, padded};
use rayon::prelude::*;

/// Errors sampled for the curvature, per weight. Its cost grows with the square of the weights.
const SAMPLES_PER_WEIGHT: usize = 10;
const FEWEST_SAMPLES: usize = 6000;
/// Sampled rows are multiplied in blocks of this many, which stay in the cache.
const BLOCK: usize = 256;
/// Keeps weights that the data leaves open small, and so the network smooth.
const WEIGHT_DECAY: f64 = 2e-9;
const ATTEMPTS: usize = 8;

pub(super) struct Marquardt<'m> {
    model: &'m Model<'m>,
    pub weights: Vec<f64>,
    damping: f64,
}

fn decay(weights: &[f64]) -> f64 {
    WEIGHT_DECAY * weights.iter().map(|weight| weight * weight).sum::<f64>()
}

impl<'m> Marquardt<'m> {
    pub fn new(model: &'m Model, weights: Vec<f64>) -> Self {
        Marquardt { model, weights, damping: 1e-2 }
    }

    /// Takes one step that lowers the loss, if a few rises of the damping find one.
    pub fn step(&mut self, episodes: &[Episode], feedback: Feedback, random: &mut Random) {
        let (loss, gradient, curvature) = self.linearise(episodes, feedback, random);
        for _ in 0..ATTEMPTS {
            let mut damped = curvature.clone();
            (0..damped.nrows()).for_each(|index| damped[(index, index)] += self.damping + WEIGHT_DECAY);
            if let Ok(factor) = damped.llt(Side::Lower) {
                let change = factor.solve(&gradient);
                let trial: Vec<f64> =
                    self.weights.iter().zip(change.iter()).map(|(old, change)| old - change).collect();
                let gain = loss - self.model.loss(&trial, episodes, feedback) - decay(&trial);
                if gain > 0.0 {
                    let promised = gradient.transpose() * &change + self.damping * change.squared_norm_l2();
                    self.damping *= (1.0 - (2.0 * gain / promised - 1.0).powi(3)).max(0.2);
                    self.weights = trial;
                    return;
                }
            }
            self.damping = (self.damping * 4.0).min(1e6);
        }
    }

    /// The loss, half its gradient, and the lower triangle of half its Gauss-Newton Hessian.
    fn linearise(
        &self,
        episodes: &[Episode],
        feedback: Feedback,
        random: &mut Random,
    ) -> (f64, Col<f64>, Mat<f64>) {
        let (size, errors) = (self.weights.len(), self.model.count(episodes) as f64);
        let chance = ((size * SAMPLES_PER_WEIGHT).max(FEWEST_SAMPLES) as f64 / errors).min(1.0);
        let seed = random.below(usize::MAX) as u64;
        let part = |(index, episodes): (usize, &[Episode])| {
            self.add_up(episodes, feedback, chance, Random::new(seed, "curvature").at(index as u64))
        };
        let parts: Vec<_> = parts(episodes).enumerate().map(part).collect();
        let (mut squares, mut gradient, mut curvature) = (0.0, Col::zeros(size), Mat::zeros(size, size));
        for part in parts {
            squares += part.0;
            gradient += part.1;
            curvature += part.2;
        }
        let gradient =
            Col::from_fn(size, |index| gradient[index] / errors + WEIGHT_DECAY * self.weights[index]);
        (squares / errors + decay(&self.weights), gradient, curvature * Scale((chance * errors).recip()))
    }

    /// The same as sums over some episodes. An error counts for the curvature with this `chance`.
    fn add_up(
        &self,
        episodes: &[Episode],
        feedback: Feedback,
        chance: f64,
        mut random: Random,
    ) -> (f64, Col<f64>, Mat<f64>) {
        let size = self.weights.len();
        let (mut squares, mut gradient) = (0.0, vec![0.0; padded(size)]);
        let (mut curvature, mut block) = (Mat::zeros(size, size), Vec::new());
        let mut flush = |block: &mut Vec<f64>| {
            let rows = MatRef::from_column_major_slice(block, size, block.len() / size);
            let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            matmul(&mut curvature, lower, Accum::Add, rows, full, rows.transpose(), full, 1.0, Par::Seq);
            block.clear();
        };
        self.model.run(&self.weights, episodes, feedback, true, |error, row| {
            squares += error * error;
            accumulate(&mut gradient, [(error, row)].into_iter());
            if random.uniform(0.0, 1.0) < chance {
                block.extend_from_slice(&row[..size]);
                if block.len() == BLOCK * size {
                    flush(&mut block);
                }
            }
        });
        flush(&mut block);
        (squares, Col::from_fn(size, |index| gradient[index]), curvature)
    }
}
