//! What a model is told at an origin, and how its answer is scaled.

use crate::{History, Horizon, Preset, Settings};
use iesim_engine::Time;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// More are thinned evenly, which bounds the time to train.
const MOST_SAMPLES: usize = 12_000;
/// With less data, looking a day back would use up too much of it.
const DAYS_FOR_SEASON: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Design {
    pub lags: usize,
    /// Numbers for each lag: its value, and perhaps that a day before the next one, and the calendar.
    pub channels: usize,
    pub outputs: usize,
    /// The steps in a day, or zero if the day before is not looked at.
    pub season: usize,
    /// Whether the answer is the change from the last value.
    is_change: bool,
    mean: f64,
    deviation: f64,
    /// Whether all that was trained on is zero or more. Forecasts then are too.
    is_never_negative: bool,
}

/// Scaled rows.
#[derive(Default)]
pub struct Samples {
    pub inputs: Vec<Vec<f64>>,
    pub targets: Vec<Vec<f64>>,
    /// Every sixth day judges a network, and does not train it.
    pub is_held_out: Vec<bool>,
}

impl Design {
    pub fn new(history: &History, settings: &Settings) -> Design {
        let (day, is_paper) = (history.steps_a_day(), settings.preset == Preset::Paper);
        let known = history.values.iter().filter(|value| !value.is_nan());
        let count = known.clone().count().max(1);
        let mean = known.clone().sum::<f64>() / count as f64;
        let deviation =
            (known.clone().map(|value| (value - mean).powi(2)).sum::<f64>() / count as f64).sqrt();
        Design {
            lags: if is_paper { 4 } else { 24 },
            channels: if is_paper { 1 } else { 6 },
            outputs: if settings.horizon == Horizon::Day { day } else { 1 },
            season: if is_paper || count < DAYS_FOR_SEASON * day { 0 } else { day },
            is_change: !is_paper && settings.horizon == Horizon::Step,
            mean,
            deviation: deviation.max(1e-9 * mean.abs()).max(1e-100),
            is_never_negative: known.clone().all(|&value| value >= 0.0),
        }
    }

    /// Whether it can be used without a panic or a division by zero.
    pub fn is_sound(&self) -> bool {
        let sizes = [self.lags, self.channels, self.outputs];
        sizes.iter().all(|size| (1..=100).contains(size)) && self.channels <= 6 && self.deviation > 0.0
    }

    /// Lag by lag, the oldest first. `None` if a value is missing.
    pub fn inputs(&self, history: &History, origin: usize) -> Option<Vec<f64>> {
        let known = history.values.get(..origin)?;
        let scaled = |index: usize| (known[index] - self.mean) / self.deviation;
        let mut inputs = Vec::<f64>::with_capacity(self.lags * self.channels);
        for index in origin.checked_sub(self.lags)?..origin {
            let next = history.time(index + 1);
            let (sine, cosine) = libm::sincos(TAU * (next % Time::DAY).hours() / 24.0);
            // 1970 began on a Thursday.
            let weekend = |days_ahead: i64| f64::from((next / Time::DAY + 3 + days_ahead).rem_euclid(7) >= 5);
            let earlier = if self.season == 0 { 0.0 } else { scaled((index + 1).checked_sub(self.season)?) };
            inputs.extend(&[scaled(index), earlier, sine, cosine, weekend(0), weekend(1)][..self.channels]);
        }
        inputs.iter().all(|value| value.is_finite()).then_some(inputs)
    }

    /// For models without a memory: each lag's value, and all else of the last one.
    pub fn flatten(&self, inputs: &[f64]) -> Vec<f64> {
        let others = &inputs[inputs.len() + 1 - self.channels..];
        inputs.iter().step_by(self.channels).chain(others).copied().collect()
    }

    pub fn flat_width(&self) -> usize {
        self.lags + self.channels - 1
    }

    fn base(&self, history: &History, origin: usize) -> f64 {
        if self.is_change { history.values[origin - 1] } else { self.mean }
    }

    pub fn restore(&self, history: &History, origin: usize, answer: &[f64]) -> Vec<f64> {
        let floor = if self.is_never_negative { 0.0 } else { f64::NEG_INFINITY };
        let restore = |value: &f64| (self.base(history, origin) + self.deviation * value).max(floor);
        answer[..self.outputs].iter().map(restore).collect()
    }

    pub fn samples(&self, history: &History) -> Samples {
        let mut samples = Samples::default();
        let present = history.values.iter().enumerate().filter(|(_, value)| !value.is_nan());
        let (count, share) =
            (present.clone().count(), |rank: usize, count: usize| rank * MOST_SAMPLES / count);
        let kept = present
            .zip(0..)
            .filter(|&(_, rank)| count <= MOST_SAMPLES || share(rank, count) != share(rank + 1, count));
        for ((origin, _), _) in kept {
            let future = history.unbroken(origin, self.outputs, f64::is_finite);
            let Some((future, inputs)) = future.zip(self.inputs(history, origin)) else { continue };
            let target = |value: &f64| (value - self.base(history, origin)) / self.deviation;
            samples.inputs.push(inputs);
            samples.targets.push(future.iter().map(target).collect());
            samples.is_held_out.push(origin / history.steps_a_day().max(1) % 6 == 5);
        }
        samples
    }
}
