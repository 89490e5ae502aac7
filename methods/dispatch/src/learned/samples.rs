//! What a model is told of a period, and the scaling of that and of its answer.

use crate::Case;
use crate::repair::Repair;

/// The load, and then the least and the most that each unit can give after the period before.
pub fn features(load: f64, windows: &[[f64; 2]]) -> impl Iterator<Item = f64> {
    [load].into_iter().chain(windows.as_flattened().iter().copied())
}

/// Maps each column's range in the training data to −1..1.
#[derive(Clone)]
pub struct Scaling {
    pub centres: Vec<f64>,
    /// Zero for a column that never changed.
    pub radii: Vec<f64>,
}

impl Scaling {
    /// A range under `noise` is no range.
    fn of(rows: &[f64], width: usize, noise: f64) -> Scaling {
        let column = |index: usize| {
            let [low, high] = iesim_neural::extremes(rows[index..].iter().step_by(width).copied());
            ((low + high) / 2.0, if high - low > noise { (high - low) / 2.0 } else { 0.0 })
        };
        let (centres, radii) = (0..width).map(column).unzip();
        Scaling { centres, radii }
    }

    /// Of whole rows.
    pub fn shrink(&self, values: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        let columns = self.centres.iter().zip(&self.radii).cycle();
        values
            .zip(columns)
            .map(|(value, (centre, &radius))| if radius > 0.0 { (value - centre) / radius } else { 0.0 })
    }

    pub fn restore(&self, column: usize, value: f64) -> f64 {
        self.centres[column] + self.radii[column] * value
    }
}

/// The first periods of an exact dispatch.
pub struct Samples {
    pub count: usize,
    pub width: usize,
    /// Rows of [`features`], as they are and scaled.
    pub features: Vec<f64>,
    pub inputs: Vec<f64>,
    /// Scaled.
    pub targets: Vec<f64>,
    /// Of the inputs and of the targets.
    pub scalings: [Scaling; 2],
}

impl Samples {
    pub fn new(case: &Case, labels: &[f64]) -> Samples {
        let (width, mut repair, mut all, mut before) = (case.width(), Repair::new(case), Vec::new(), None);
        for (period, row) in labels.chunks(width).enumerate() {
            repair.enter(period, before.replace(row));
            all.extend(features(case.load[period], &repair.windows));
        }
        let noise = 1e-6 * case.size();
        let scalings = [Scaling::of(&all, 1 + 2 * width, noise), Scaling::of(labels, width, noise)];
        let inputs = scalings[0].shrink(all.iter().copied()).collect();
        let targets = scalings[1].shrink(labels.iter().copied()).collect();
        Samples { count: labels.len() / width, width, features: all, inputs, targets, scalings }
    }

    pub fn inputs_per_period(&self) -> usize {
        1 + 2 * self.width
    }
}

/// Fills `window` with the rows that end at `period`. Before the first, the first is repeated.
pub fn recall(rows: &[f64], length: usize, period: usize, window: &mut [f64]) {
    for (age, slot) in window.chunks_mut(length).rev().enumerate() {
        slot.copy_from_slice(&rows[period.saturating_sub(age) * length..][..length]);
    }
}
