//! Forecasters side by side on the part of a history that none was trained on.

use crate::{Forecaster, History, Horizon};
use iesim_engine::Time;

/// Of the values present.
pub const TRAINING_SHARE: f64 = 0.7;

/// Each value that all forecasters have forecast.
pub struct Trial {
    pub indices: Vec<usize>,
    pub actual: Vec<f64>,
    /// For each forecaster.
    pub forecasts: Vec<Vec<f64>>,
}

impl Trial {
    /// The first origin that is scored.
    pub fn split(history: &History) -> usize {
        let mut present = (0..history.values.len()).filter(|&index| !history.values[index].is_nan());
        let rank = (TRAINING_SHARE * present.clone().count() as f64) as usize;
        present.nth(rank).unwrap_or_default()
    }

    /// One step ahead from every origin, or a day ahead from each midnight.
    pub fn new(history: &History, horizon: Horizon, forecasters: &[Forecaster]) -> Trial {
        let mut trial =
            Trial { indices: Vec::new(), actual: Vec::new(), forecasts: vec![Vec::new(); forecasters.len()] };
        let length = if horizon == Horizon::Day { history.steps_a_day() } else { 1 };
        let is_due =
            |&origin: &usize| horizon == Horizon::Step || history.time(origin) % Time::DAY < history.step;
        for origin in (Trial::split(history)..history.values.len()).filter(is_due) {
            let Some(actual) = history.unbroken(origin, length, |own| !own.is_nan()) else { continue };
            let forecast =
                |own: &Forecaster| own.predict(history, origin).filter(|values| values.len() == length);
            let Some(all) = forecasters.iter().map(forecast).collect::<Option<Vec<_>>>() else { continue };
            trial.indices.extend(origin..origin + length);
            trial.actual.extend(actual);
            trial.forecasts.iter_mut().zip(all).for_each(|(so_far, new)| so_far.extend(new));
        }
        trial
    }

    fn mean(&self, forecaster: usize, of: fn(f64) -> f64) -> f64 {
        let pairs = self.forecasts[forecaster].iter().zip(&self.actual);
        pairs.map(|(forecast, actual)| of(forecast - actual)).sum::<f64>() / self.actual.len() as f64
    }

    pub fn rmse(&self, forecaster: usize) -> f64 {
        self.mean(forecaster, |error| error * error).sqrt()
    }

    pub fn mae(&self, forecaster: usize) -> f64 {
        self.mean(forecaster, f64::abs)
    }
}
