//! Series that are generated from the seed: `{generate: irradiance}`.

mod process;
mod summer;

use super::mean_by;
use super::memo::Memo;
use iesim_engine::Time;
use iesim_series::Measure;
use iesim_series::track::{Axis, Interpolation, Track};
use std::sync::{Mutex, PoisonError};
use summer::Summer;

/// A value holds for this long, by the clock. A controller is shown the mean of the step that begins, so on lines that
/// moved within its period it would do better at a long step than at a short one.
const HOLD: Time = Time::from_seconds(5);

/// What can be generated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    AirTemperature,
    Irradiance,
    Demand,
    CoolingLoad,
    Price,
    Regulation,
}

pub const QUANTITIES: [(&str, Quantity); 6] = [
    ("air_temperature", Quantity::AirTemperature),
    ("irradiance", Quantity::Irradiance),
    ("demand", Quantity::Demand),
    ("cooling_load", Quantity::CoolingLoad),
    ("price", Quantity::Price),
    ("regulation", Quantity::Regulation),
];

/// How a quantity becomes a series: its model is sampled, clipped to its range, and joined by straight lines.
pub struct Recipe {
    pub measure: Measure,
    pub range: [f64; 2],
    /// The time between samples, which divides an hour. Hourly samples are held.
    period: Time,
    model: fn(&mut Summer, Time) -> f64,
}

impl Quantity {
    pub fn recipe(self) -> Recipe {
        let recipe = |measure, range, seconds, model| Recipe {
            measure,
            range,
            period: Time::from_seconds(seconds),
            model,
        };
        match self {
            Quantity::AirTemperature => {
                recipe(Measure::Temperature, [0.0, 40.0], 300, Summer::air_temperature)
            }
            Quantity::Irradiance => recipe(Measure::Irradiance, [0.0, 1200.0], 20, Summer::irradiance),
            Quantity::Demand => recipe(Measure::Power, [0.5, 1.7], 60, Summer::demand),
            Quantity::CoolingLoad => recipe(Measure::Power, [0.0, 4.0], 60, Summer::cooling_load),
            Quantity::Price => recipe(Measure::Price, [0.0, 400.0], 3600, Summer::price),
            Quantity::Regulation => recipe(Measure::Share, [-1.0, 1.0], 4, Summer::regulation),
        }
    }
}

/// A scenario's checks read its first week, and its forecasts read ahead, so what they generate is kept for the run.
const KEPT_HOURS: usize = 200;
const KEPT_SAMPLES: usize = 40_000;

/// A pure function of the seed and the local time. What it remembers only saves work.
#[derive(Debug)]
pub struct Generated {
    /// The local time at the run's start.
    start: Time,
    scale: f64,
    offset: f64,
    hours: Mutex<Hours>,
}

/// Clock hours, by their number from the calendar's epoch.
#[derive(Debug)]
struct Hours {
    quantity: Quantity,
    summer: Summer,
    tracks: Memo<Track>,
    means: Memo<f64>,
}

impl Generated {
    pub fn new(quantity: Quantity, seed: u64, start: Time) -> Generated {
        let samples = Time::HOUR / quantity.recipe().period;
        let blank = || Track {
            knots: Vec::with_capacity(samples as usize + 1),
            interpolation: if samples == 1 { Interpolation::Hold } else { Interpolation::Linear },
            axis: Axis::default(),
        };
        let kept_hours = (KEPT_SAMPLES / samples as usize).min(KEPT_HOURS);
        let (tracks, means) = (Memo::new(kept_hours, blank), Memo::new(1024, || 0.0));
        let hours = Mutex::new(Hours { quantity, summer: Summer::new(seed), tracks, means });
        Generated { start, scale: 1.0, offset: 0.0, hours }
    }

    pub fn transform(&mut self, scale: f64, offset: f64) {
        self.scale *= scale;
        self.offset = self.offset * scale + offset;
    }

    pub fn mean(&self, from: Time, to: Time) -> f64 {
        if [from, to].iter().all(|&time| (self.start + time).is_multiple_of(HOLD)) {
            return self.mean_of_lines(from, to);
        }
        mean_by(self.start + from, self.start + to, HOLD, Time::ZERO, |number, _, _| {
            let begin = HOLD * number - self.start;
            self.mean_of_lines(begin, begin + HOLD)
        })
    }

    fn mean_of_lines(&self, from: Time, to: Time) -> f64 {
        self.by_hour(from, to, |hours, hour, from, to| match to - from {
            Time::HOUR => hours.mean(hour),
            _ => hours.track(hour).mean(from, to),
        })
    }

    /// The mean over `[from, to)` of the means of whole clock hours.
    pub fn hourly_mean(&self, from: Time, to: Time) -> f64 {
        self.by_hour(from, to, |hours, hour, _, _| hours.mean(hour))
    }

    fn by_hour(&self, from: Time, to: Time, value: impl Fn(&mut Hours, i64, Time, Time) -> f64) -> f64 {
        let mean = mean_by(self.start + from, self.start + to, Time::HOUR, Time::ZERO, |hour, from, to| {
            value(&mut self.hours.lock().unwrap_or_else(PoisonError::into_inner), hour, from, to)
        });
        mean * self.scale + self.offset
    }
}

impl Hours {
    fn track(&mut self, hour: i64) -> &Track {
        self.tracks.get(hour, |track| sample(self.quantity, &mut self.summer, hour, track))
    }

    fn mean(&mut self, hour: i64) -> f64 {
        *self.means.get(hour, |mean| {
            let track = self.tracks.get(hour, |track| sample(self.quantity, &mut self.summer, hour, track));
            *mean = track.mean(Time::HOUR * hour, Time::HOUR * (hour + 1));
        })
    }
}

/// Fills `track` with one clock hour, both ends included.
fn sample(quantity: Quantity, summer: &mut Summer, hour: i64, track: &mut Track) {
    let Recipe { range: [low, high], period, model, .. } = quantity.recipe();
    track.knots.clear();
    for number in 0..=Time::HOUR / period {
        let time = Time::HOUR * hour + period * number;
        track.knots.push((time, model(summer, time).clamp(low, high)));
    }
}
