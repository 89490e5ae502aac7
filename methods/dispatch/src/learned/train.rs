//! Adam on the squared error, with or without the physics of Ge and Khazaei (Eq. 11, 20 and 21).

use super::network::Network;
use super::samples::{Samples, recall};
use crate::Case;
use iesim_engine::Random;
use std::f64::consts::PI;

const BATCH: usize = 32;
/// It falls to zero along half a cosine.
const RATE: f64 = 3e-3;
/// The weights of the balance, and of the limits and ramps, beside the squared error.
const BALANCE: f64 = 1.0;
const LIMITS: f64 = 1.0;

pub fn shuffle(order: &mut [usize], random: &mut Random) {
    (1..order.len()).rev().for_each(|index| order.swap(index, random.below(index + 1)));
}

/// `physics` is the case whose constraints are penalised.
pub fn train(
    network: &mut Network,
    samples: &Samples,
    physics: Option<&Case>,
    epochs: usize,
    random: &mut Random,
) {
    let batch = BATCH.min(samples.count);
    let (mut signals, mut slopes) = (network.signals(batch), network.signals(batch));
    let [mut gradient, mut means, mut squares] = [(); 3].map(|()| vec![0.0; network.weights.len()]);
    let (last, steps) = (signals.len() - 1, epochs * (samples.count / batch));
    let (inputs, outputs) = (signals[0].len() / batch, signals[last].len() / batch);
    let (mut order, mut step, mut decays) = ((0..samples.count).collect::<Vec<_>>(), 0, [1.0; 2]);
    let mut power = vec![0.0; samples.width];
    for _ in 0..epochs {
        shuffle(&mut order, random);
        for periods in order.chunks_exact(batch) {
            for (&period, window) in periods.iter().zip(signals[0].chunks_mut(inputs)) {
                recall(&samples.inputs, samples.inputs_per_period(), period, window);
            }
            network.forward(&mut signals);
            let answers = signals[last].chunks(outputs).zip(slopes[last].chunks_mut(outputs));
            for (&period, (answer, slopes)) in periods.iter().zip(answers) {
                let targets = &samples.targets[period * samples.width..][..samples.width];
                slopes.iter_mut().zip(answer.iter().zip(targets)).for_each(|(slope, (a, b))| *slope = a - b);
                physics.inspect(|case| add_penalties(case, samples, period, answer, &mut power, slopes));
            }
            network.backward(&signals, &mut slopes, &mut gradient);
            decays = [0.9 * decays[0], 0.999 * decays[1]];
            let rate = RATE * 0.5 * (1.0 + libm::cos(PI * f64::from(step) / steps as f64));
            let rate = rate * f64::sqrt(1.0 - decays[1]) / (1.0 - decays[0]);
            let moments = means.iter_mut().zip(&mut squares);
            for ((weight, slope), (mean, square)) in network.weights.iter_mut().zip(&gradient).zip(moments) {
                // The tiny terms keep the moments of dead weights from becoming subnormal, which is slow.
                *mean = 0.9 * *mean + 0.1 * slope + 1e-100;
                *square = 0.999 * *square + 0.001 * slope * slope + 1e-100;
                *weight -= rate * *mean / (square.sqrt() + 1e-8);
            }
            step += 1;
        }
    }
}

/// Adds the derivatives of half the squared violations, which are measured in the targets' mean radius.
///
/// The best slack of Eq. 21 leaves just the violation. A unit's window joins its limits and its ramps.
fn add_penalties(
    case: &Case,
    samples: &Samples,
    period: usize,
    answer: &[f64],
    power: &mut [f64],
    slopes: &mut [f64],
) {
    let scaling = &samples.scalings[1];
    let unit = (scaling.radii.iter().sum::<f64>() / samples.width as f64).max(1e-9 * case.size());
    power.iter_mut().enumerate().for_each(|(column, power)| *power = scaling.restore(column, answer[column]));
    let (surplus, windows) =
        (case.surplus(period, power), &samples.features[period * samples.inputs_per_period() + 1..]);
    for (column, &own) in power.iter().enumerate() {
        let beyond = (own - windows[2 * column]).min(0.0) + (own - windows[2 * column + 1]).max(0.0);
        let by_power = BALANCE * surplus * (1.0 - case.loss_slope(column, power)) + LIMITS * beyond;
        slopes[column] += by_power * scaling.radii[column] / (unit * unit);
    }
}
