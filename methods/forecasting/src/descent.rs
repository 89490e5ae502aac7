//! Adam on a network's squared error, and the dense layer that both networks are made of.

use crate::design::Samples;
use iesim_engine::Random;
use iesim_kernels::{Cpu, Line, combine, lines, lines_mut};
use std::f64::consts::PI;

pub trait Network {
    /// Keeps what [`Network::backward`] needs. The answer may be padded.
    fn forward(&mut self, weights: &[f64], inputs: &[f64]) -> &[f64];
    /// Adds to `gradient`, from the loss's derivatives by the last answer.
    fn backward(&mut self, weights: &[f64], slopes: &[f64], gradient: &mut [f64]);
    fn initial(&self, random: &mut Random) -> Vec<f64>;
}

pub struct Schedule {
    pub epochs: usize,
    pub batch: usize,
    /// It falls to zero along half a cosine.
    pub rate: f64,
    /// Whether to keep the epoch that does best on the days held out.
    pub holds_out: bool,
}

/// The rows of `weights` belong to `inputs`, the last of which is 1.
#[inline(always)]
pub fn dense(cpu: impl Cpu, weights: &[f64], inputs: &[f64], sums: &mut [f64]) {
    let rows = lines(weights).chunks_exact(sums.len() / 8);
    combine(cpu, lines_mut(sums), false, inputs.iter().copied().zip(rows));
}

/// Adds such a layer's gradient, from its inputs and its sums' slopes at each of some uses.
#[inline(always)]
pub fn add_gradient(cpu: impl Cpu, gradient: &mut [f64], inputs: &[f64], slopes: &[f64], uses: usize) {
    let (height, width) = (inputs.len() / uses, slopes.len() / uses);
    for (row, sums) in gradient.chunks_exact_mut(width).enumerate() {
        let terms = inputs[row..].iter().step_by(height).copied().zip(lines(slopes).chunks_exact(width / 8));
        combine(cpu, lines_mut(sums), true, terms);
    }
}

#[inline(always)]
pub fn tanh(cpu: impl Cpu, line: Line) -> Line {
    iesim_kernels::sigmoid(cpu, line.map(|value| 2.0 * value)).map(|value| 2.0 * value - 1.0)
}

pub fn train(
    network: &mut impl Network,
    samples: &Samples,
    schedule: &Schedule,
    random: &mut Random,
) -> Vec<f64> {
    let (held, mut order): (Vec<usize>, Vec<usize>) =
        (0..samples.inputs.len()).partition(|&index| schedule.holds_out && samples.is_held_out[index]);
    let mut weights = network.initial(random);
    let [mut gradient, mut means, mut squares] = [(); 3].map(|()| vec![0.0; weights.len()]);
    let (mut best, mut decays, mut errors) = ((f64::INFINITY, weights.clone()), [1.0; 2], Vec::new());
    for epoch in 0..schedule.epochs {
        (1..order.len()).rev().for_each(|index| order.swap(index, random.below(index + 1)));
        let rate = schedule.rate * 0.5 * (1.0 + libm::cos(PI * epoch as f64 / schedule.epochs as f64));
        for batch in order.chunks(schedule.batch) {
            gradient.fill(0.0);
            for &index in batch {
                compare(
                    network.forward(&weights, &samples.inputs[index]),
                    &samples.targets[index],
                    &mut errors,
                );
                network.backward(&weights, &errors, &mut gradient);
            }
            decays = [0.9 * decays[0], 0.999 * decays[1]];
            let rate = rate * f64::sqrt(1.0 - decays[1]) / (1.0 - decays[0]);
            for ((weight, slope), (mean, square)) in
                weights.iter_mut().zip(&gradient).zip(means.iter_mut().zip(&mut squares))
            {
                *mean = 0.9 * *mean + 0.1 * slope;
                *square = 0.999 * *square + 0.001 * slope * slope;
                *weight -= rate * *mean / (square.sqrt() + 1e-8);
            }
        }
        let mut loss = 0.0;
        for &index in &held {
            compare(network.forward(&weights, &samples.inputs[index]), &samples.targets[index], &mut errors);
            loss += errors.iter().map(|error| error * error).sum::<f64>();
        }
        if loss <= best.0 {
            best = (loss, weights.clone());
        }
    }
    best.1
}

/// Padded like the answer.
fn compare(answer: &[f64], targets: &[f64], errors: &mut Vec<f64>) {
    errors.clear();
    errors.extend(answer.iter().zip(targets).map(|(answer, target)| answer - target));
    errors.resize(answer.len(), 0.0);
}

#[test]
fn gradients_agree_with_finite_differences() {
    fn check(mut network: impl Network, inputs: usize) {
        let random = &mut Random::new(1, "gradients");
        let weights: Vec<f64> =
            network.initial(random).iter().map(|weight| weight + 0.2 * random.normal()).collect();
        let [inputs, slopes] =
            [inputs, 8].map(|count| (0..count).map(|_| random.normal()).collect::<Vec<_>>());
        let mut gradient = vec![0.0; weights.len()];
        network.forward(&weights, &inputs);
        network.backward(&weights, &slopes, &mut gradient);
        assert!(gradient[0].abs() > 1e-6);
        for (index, slope) in gradient.iter().enumerate() {
            let [up, down] = [1e-6, -1e-6].map(|change| {
                let mut changed = weights.clone();
                changed[index] += change;
                network.forward(&changed, &inputs).iter().zip(&slopes).map(|(a, b)| a * b).sum::<f64>()
            });
            assert!(((up - down) / 2e-6 - slope).abs() < 1e-7, "weight {index}");
        }
    }
    check(crate::lstm::Lstm::new(5, 3, 12, 2), 15);
    check(crate::mlp::Mlp::new(7, 3), 7);
}
