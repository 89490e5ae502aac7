//! By how much the demand has lately exceeded its forecast. Without this, each new plan would repeat the last one's error.

use crate::Forecast;
use iesim_engine::Time;
use serde::{Deserialize, Serialize};

/// The error is a mean over about this time.
const WINDOW: Time = Time::HOUR;
/// An error below this share of the demand may be chance.
const CHANCE: f64 = 0.02;
/// The share of the error that is expected to last from each hour to the next.
pub(super) const PERSISTENCE: f64 = 0.9;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct DemandError {
    /// When the last plan was made.
    since: Time,
    /// Of the readings after that [kW].
    sum: f64,
    readings: u32,
    /// [kW]
    mean: f64,
}

impl DemandError {
    /// Takes the demand of a step that has ended [kW].
    pub fn add(&mut self, demand: f64) {
        self.sum += demand;
        self.readings += 1;
    }

    /// Compares the readings with what the last plan was told, and returns the error to plan with now [kW].
    pub fn update(&mut self, now: Time, forecast: &Forecast) -> f64 {
        if self.readings == 0 {
            return 0.0;
        }
        let expected = forecast.mean(self.since, self.since, now).disturbances.demand;
        let error = self.sum / f64::from(self.readings) - expected;
        let weight = ((now - self.since).seconds() / WINDOW.seconds()).min(1.0);
        let mean = self.mean + weight * (error - self.mean);
        *self = DemandError { since: now, mean, ..DemandError::default() };
        if mean.abs() > CHANCE * expected.abs() { mean } else { 0.0 }
    }
}
