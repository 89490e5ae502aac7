//! What `robust` learns of its forecasts and data sheets, hour by hour.
//!
//! ```text
//! forecast + last hour's error · persistence^lead · (1 − lead / 24 h)
//! ```
//!
//! The persistence is the correlation of successive errors. It is near zero for a forecaster that corrects itself. The
//! last factor is there because any forecast for a day ahead already knows this hour, even one that repeats yesterday.

use crate::Forecast;
use crate::corridor::offered_in;
use iesim_engine::{Time, elementary};
use iesim_plant_models::Quantity::{Curtailment, Power};
use iesim_plant_models::{Disturbances, Plant, Values};
use serde::{Deserialize, Serialize};

/// The share of the evidence that is still counted an hour later.
const MEMORY: f64 = 0.99;
/// An error of this share of the forecast may be chance, and counts against persistence.
const CHANCE: f64 = 0.01;
const MOST_PERSISTENCE: f64 = 0.98;
/// A data sheet counts like so many hours of measurements at rated power.
const TRUST_IN_DATA_SHEET: f64 = 0.03;

/// The errors of one forecast.
#[derive(Default, Serialize, Deserialize)]
struct Errors {
    /// Of the readings in the present hour.
    sum: f64,
    readings: u32,
    /// The last hour's forecast, and by how much the readings exceeded it.
    expected: f64,
    last: f64,
    /// Fading sums of the products of successive errors, and of their squares.
    products: f64,
    squares: f64,
}

impl Errors {
    fn add(&mut self, reading: f64) {
        self.sum += reading;
        self.readings += 1;
    }

    fn close_hour(&mut self, expected: f64) {
        let error = if self.readings > 0 { self.sum / f64::from(self.readings) - expected } else { 0.0 };
        let square = (error * error + self.last * self.last) / 2.0 + (CHANCE * expected).powi(2);
        let (products, squares) =
            (MEMORY * self.products + error * self.last, MEMORY * self.squares + square);
        *self = Errors { expected, last: error, products, squares, ..Errors::default() };
    }

    /// The error that is expected so many hours after the middle of the last one.
    fn after(&self, hours: f64) -> f64 {
        if self.products <= 0.0 {
            return 0.0;
        }
        let persistence = (self.products / self.squares).min(MOST_PERSISTENCE);
        self.last * elementary::pow(persistence, hours) * (1.0 - hours / 24.0).max(0.0)
    }

    /// The error of a load or of the sun shrinks with its forecast, which so keeps its sign.
    fn corrected_flow(&self, forecast: f64, hours: f64) -> f64 {
        let share = if self.expected == 0.0 { 1.0 } else { (forecast / self.expected).clamp(0.0, 1.0) };
        forecast + share * self.after(hours)
    }
}

/// An input that units read.
#[derive(Serialize, Deserialize)]
struct Condition {
    input: usize,
    is_temperature: bool,
    /// The least and the most that has been read, if a user's equations read it. They may have no value elsewhere.
    known_range: Option<[f64; 2]>,
    errors: Errors,
}

/// Fading sums of what PV or wind has given, and should have by its data sheet [h at rated power].
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Yield {
    measured: f64,
    modelled: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Correction {
    /// When the present hour began.
    since: Time,
    demand: Errors,
    /// Whether the grid was down in this hour, so that the demand's readings cover only a part of it.
    was_down: bool,
    conditions: Vec<Condition>,
    /// By unit.
    yields: Vec<Yield>,
}

impl Correction {
    pub fn new(plant: &Plant) -> Correction {
        let condition = |input: usize| {
            let mut readers = plant.members().iter().filter(|member| member.reads(input));
            readers.clone().next()?;
            Some(Condition {
                input,
                is_temperature: plant.inputs()[input].unit == "degC",
                known_range: readers.any(|member| member.is_users).then_some([f64::MAX, f64::MIN]),
                errors: Errors::default(),
            })
        };
        Correction {
            since: Time::ZERO,
            demand: Errors::default(),
            was_down: false,
            conditions: (0..plant.inputs().len()).filter_map(condition).collect(),
            yields: vec![Yield::default(); plant.members().len()],
        }
    }

    /// Takes the inputs and the readings of a step that has ended. An island's meters show neither the `demand` nor what
    /// the weather offers.
    pub fn add(&mut self, plant: &Plant, step: Time, held: &Disturbances, measured: &[Values], demand: f64) {
        for Condition { input, known_range, errors, .. } in &mut self.conditions {
            let value = held.values[*input];
            errors.add(value);
            *known_range = known_range.map(|[least, most]| [least.min(value), most.max(value)]);
        }
        if plant.is_grid_down(held) {
            self.was_down = true;
            return;
        }
        self.demand.add(demand);
        for unit in plant.units_that(|member| member.follows_weather()) {
            let values = &measured[unit];
            let modelled = offered_in(&plant.members()[unit], held, values) * (1.0 - values[Curtailment]);
            if modelled > 0.0 {
                self.yields[unit].measured += values[Power] * step.hours();
                self.yields[unit].modelled += modelled * step.hours();
            }
        }
    }

    /// Compares the readings of the hour that ends `now` with the forecast that was made at its beginning.
    pub fn close_hour(&mut self, now: Time, forecast: &Forecast) {
        let expected = forecast.mean(self.since, self.since, now).disturbances;
        if std::mem::take(&mut self.was_down) {
            self.demand.readings = 0;
        }
        self.demand.close_hour(expected.demand);
        for condition in &mut self.conditions {
            condition.errors.close_hour(expected.values[condition.input]);
        }
        for own in &mut self.yields {
            *own = Yield { measured: MEMORY * own.measured, modelled: MEMORY * own.modelled };
        }
        self.since = now;
    }

    /// Corrects the forecast of a step.
    pub fn apply(&self, [start, end]: [Time; 2], forecast: &mut Disturbances) {
        let hours = ((start - self.since).hours() + (end - self.since).hours() + 1.0) / 2.0;
        forecast.demand = self.demand.corrected_flow(forecast.demand, hours);
        for Condition { input, is_temperature, known_range, errors } in &self.conditions {
            let value = forecast.values[*input];
            let corrected = if *is_temperature {
                value + errors.after(hours)
            } else {
                errors.corrected_flow(value, hours)
            };
            forecast.values[*input] = known_range
                .map_or(corrected, |[least, most]| corrected.clamp(least.min(value), most.max(value)));
        }
    }

    /// As [`Hour::yields`](super::Hour).
    pub fn yields(&self) -> Vec<f64> {
        let share = |own: &Yield| {
            (own.measured + TRUST_IN_DATA_SHEET).max(0.0) / (own.modelled + TRUST_IN_DATA_SHEET)
        };
        self.yields.iter().map(share).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use iesim_engine::Random;

    /// After many hours of errors about a forecast of 100, each of which keeps this share of the one before.
    fn learned(persistence: f64, seed: u64) -> Errors {
        let (mut random, mut errors, mut error) = (Random::new(seed, "test"), Errors::default(), 0.0);
        for _ in 0..500 {
            error = persistence * error + 20.0 * random.normal();
            errors.add(100.0 + error);
            errors.close_hour(100.0);
        }
        errors
    }

    #[test]
    fn persistence_of_an_autoregression_is_found() {
        for persistence in [0.0, 0.5, 0.9] {
            let found = |errors: Errors| errors.after(1.0) / errors.last * 24.0 / 23.0;
            let mean = (0..20).map(|seed| found(learned(persistence, seed))).sum::<f64>() / 20.0;
            assert!((mean - persistence).abs() < 0.06, "{mean}, not {persistence}");
        }
    }

    #[test]
    fn flow_keeps_its_sign_and_is_left_alone_a_day_ahead() {
        for expected in [100.0, 0.0] {
            let mut errors = Errors::default();
            for _ in 0..10 {
                errors.add(100.0 - expected);
                errors.close_hour(expected);
            }
            assert!((errors.corrected_flow(100.0, 1.0) - 100.0).abs() > 80.0);
            assert!([0.0, 1.0, 50.0].iter().all(|&forecast| errors.corrected_flow(forecast, 1.0) >= 0.0));
            assert_eq!(errors.corrected_flow(100.0, 24.0), 100.0);
        }
    }
}
