//! What a signal's own past tells of its near future.

use iesim_engine::Time;
use serde::{Deserialize, Serialize};

/// The share of the evidence on a [`Trend`] that is still counted a change later.
const TREND_MEMORY: f64 = 0.999;

/// Half of the slow controller's usual horizon, and the time for which the evidence on a [`Lasting`] share counts [s].
const LASTING_TIME: f64 = 360.0;
const LASTING_MEMORY: f64 = 7.0 * 3600.0;

/// Where a signal will be a few samples from now, by how far its past changes have gone on.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Trend {
    last: Option<f64>,
    change: f64,
    /// Fading sums of the size of each change, and of how far the next one went the same way. Unlike squares, they are
    /// not ruled by a few jumps.
    moved: f64,
    went_on: f64,
}

impl Trend {
    pub fn update(&mut self, value: f64) {
        let change = value - self.last.replace(value).unwrap_or(value);
        if self.change != 0.0 {
            self.moved = TREND_MEMORY * self.moved + self.change.abs();
            self.went_on = TREND_MEMORY * self.went_on + change * self.change.signum();
        }
        self.change = change;
    }

    /// The share of a change that goes on in the next sample. That of white noise is −0.5.
    fn persistence(&self) -> f64 {
        if self.moved > 0.0 { (self.went_on / self.moved).clamp(-0.5, 1.0) } else { 0.0 }
    }

    /// The value after so many `samples`, and the change that leads to it.
    pub fn after(&self, samples: usize) -> (f64, f64) {
        let (mut value, mut change) = (self.last.unwrap_or(0.0), self.change);
        for _ in 0..samples {
            change *= self.persistence().max(0.0);
            value += change;
        }
        (value, change)
    }

    /// The part of an `overshoot` that pays. Unless the change goes on, the next sample must take it back. That costs a
    /// quick unit nearly nothing, and a slow one, whose overshoot is a half, all that it has gained. Noise is
    /// not worth any.
    pub fn worthwhile(&self, overshoot: f64) -> f64 {
        let persistence = self.persistence();
        let without_noise = 1.0 + 2.0 * persistence.min(0.0);
        overshoot * (1.0 - 2.0 * overshoot * (1.0 - persistence.max(0.0))) * without_noise
    }
}

/// The share of a signal that lasts for some minutes. A steady signal looks the same backwards in time, so that is the
/// slope of its recent mean over its present value.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Lasting {
    recent_mean: Option<f64>,
    products: f64,
    squares: f64,
}

impl Lasting {
    /// Returns the part of `value` that is expected to last.
    pub fn update(&mut self, value: f64, period: Time) -> f64 {
        let mean = self.recent_mean.get_or_insert(value);
        *mean += (value - *mean) * (period.seconds() / LASTING_TIME).min(1.0);
        let kept = 1.0 - period.seconds() / LASTING_MEMORY;
        self.products = kept * self.products + value * *mean;
        self.squares = kept * self.squares + value * value;
        if self.products > 0.0 { value * (self.products / self.squares).min(1.0) } else { 0.0 }
    }
}
