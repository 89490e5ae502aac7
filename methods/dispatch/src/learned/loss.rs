//! The squared error, with or without the physics of Ge and Khazaei (Eq. 11, 20 and 21).

use super::samples::{Samples, recall};
use crate::Case;
use iesim_neural::stack::Task;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The weights of the balance, and of the limits and ramps, beside the squared error.
const BALANCE: f64 = 1.0;
const LIMITS: f64 = 1.0;

/// Imitating the exact dispatch.
pub struct Imitation<'a> {
    pub samples: &'a Samples,
    /// The case whose constraints are penalised.
    pub physics: Option<&'a Case>,
    pub interrupt: &'a AtomicBool,
}

impl Task for Imitation<'_> {
    fn samples(&self) -> usize {
        self.samples.count
    }

    fn inputs(&self, period: usize, inputs: &mut [f64]) {
        recall(&self.samples.inputs, self.samples.inputs_per_period(), period, inputs);
    }

    fn slopes(&self, period: usize, answer: &[f64], slopes: &mut [f64]) {
        let Samples { targets, width, .. } = self.samples;
        for (column, target) in targets[period * width..][..*width].iter().enumerate() {
            slopes[column] = answer[column] - target;
        }
        if let Some(case) = self.physics {
            add_penalties(case, self.samples, period, answer, slopes);
        }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Relaxed)
    }
}

/// Adds the derivatives of half the squared violations, which are measured in the targets' mean radius.
///
/// The best slack of Eq. 21 leaves just the violation. A unit's window joins its limits and its ramps.
fn add_penalties(case: &Case, samples: &Samples, period: usize, answer: &[f64], slopes: &mut [f64]) {
    let scaling = &samples.scalings[1];
    let unit = (scaling.radii.iter().sum::<f64>() / samples.width as f64).max(1e-9 * case.size());
    let power: &[f64] =
        &Vec::from_iter((0..samples.width).map(|column| scaling.restore(column, answer[column])));
    let surplus = case.surplus(period, power);
    let windows = &samples.features[period * samples.inputs_per_period() + 1..];
    for (column, &own) in power.iter().enumerate() {
        let beyond = (own - windows[2 * column]).min(0.0) + (own - windows[2 * column + 1]).max(0.0);
        let by_power = BALANCE * surplus * (1.0 - case.loss_slope(column, power)) + LIMITS * beyond;
        slopes[column] += by_power * scaling.radii[column] / (unit * unit);
    }
}
