//! A quantity over the time of a run: what happens, and what the scheduler is told.

mod draws;
mod erring;
mod generated;
mod learned;
mod memo;
mod regulation;
mod sky;
mod sunshine;
mod values;

pub(crate) use draws::Draws;
pub(crate) use erring::{Erring, ForecastError};
pub(crate) use generated::{Generated, QUANTITIES, Quantity};
use iesim_engine::Time;
use iesim_series::track::{Mean, Track, cut};
pub(crate) use learned::Learned;
use regulation::HourlyRegulation;
use std::sync::Arc;
pub(crate) use sunshine::{Daylight, Sunshine};
pub(crate) use values::Values;

/// Cheap to clone. Times count from the start of the run; beyond its data a series holds its outer values.
#[derive(Clone, Debug)]
pub struct Series(Arc<Kind>);

#[derive(Debug)]
enum Kind {
    Given(Box<Given>),
    Regulation(Box<HourlyRegulation>),
    Sunshine(Box<Sunshine>),
}

#[derive(Debug)]
pub(crate) struct Given {
    pub values: Values,
    pub forecast: Forecast,
    pub noise: Option<Noise>,
}

/// Where a series' forecast comes from.
#[derive(Debug)]
pub(crate) enum Forecast {
    Itself,
    Other(Values),
    Learned(Box<Learned>),
    Erring(Box<Erring>),
}

#[derive(Debug)]
pub(crate) struct Noise {
    pub amplitude: f64,
    /// Standard normal, by minute.
    pub normals: Draws,
    /// How far into a clock minute the run starts.
    pub phase: Time,
    /// The size that a noisy value cannot pass.
    pub limit: f64,
}

impl Series {
    pub(crate) fn constant(value: f64) -> Series {
        Series::of_track(Track::constant(value))
    }

    pub(crate) fn of_track(track: Track) -> Series {
        Series::given(Given { values: Values::Track(track), forecast: Forecast::Itself, noise: None })
    }

    pub(crate) fn of_sunshine(sunshine: Sunshine) -> Series {
        Series(Arc::new(Kind::Sunshine(Box::new(sunshine))))
    }

    fn as_given(&self) -> Option<&Given> {
        if let Kind::Given(given) = &*self.0 { Some(given) } else { None }
    }

    /// Whether its forecast is what will happen.
    pub(crate) fn is_foreseen(&self) -> bool {
        match &*self.0 {
            Kind::Given(given) => {
                matches!(**given, Given { values: Values::Track(_), forecast: Forecast::Itself, noise: None })
            }
            Kind::Regulation(_) => false,
            Kind::Sunshine(sunshine) => sunshine.is_foreseen(),
        }
    }

    pub(crate) fn given(given: Given) -> Series {
        Series(Arc::new(Kind::Given(Box::new(given))))
    }

    pub(crate) fn generated_regulation(capacity: f64, seed: u64, time_of_day: Time) -> Series {
        if capacity == 0.0 {
            return Series::constant(0.0);
        }
        Series(Arc::new(Kind::Regulation(Box::new(HourlyRegulation::new(capacity, seed, time_of_day)))))
    }

    /// The value held during the plant step `[from, to)`: the series' mean over it, with noise.
    pub fn actual(&self, from: Time, to: Time) -> f64 {
        let to = not_empty(from, to);
        match &*self.0 {
            Kind::Given(given) => given.actual(from, to),
            Kind::Regulation(regulation) => regulation.actual(from, to),
            Kind::Sunshine(sunshine) => sunshine.actual(from, to),
        }
    }

    /// The mean over `[from, to)` of the forecast that is made at `now`.
    pub fn forecast_at(&self, now: Time, from: Time, to: Time) -> f64 {
        let to = not_empty(from, to);
        let given = match &*self.0 {
            Kind::Given(given) => given,
            Kind::Regulation(_) => return self.forecast(from, to),
            Kind::Sunshine(sunshine) => {
                return sunshine.forecast(from, to, |global, from, to| global.forecast_at(now, from, to));
            }
        };
        match &given.forecast {
            Forecast::Learned(learned) => learned.mean(now, from, to),
            Forecast::Erring(erring) => erring.mean(now, from, to, |from, to| self.forecast(from, to)),
            Forecast::Itself | Forecast::Other(_) => self.forecast(from, to),
        }
    }

    /// The same without any seeded error or forecaster, in whose place stands the series itself.
    pub fn forecast(&self, from: Time, to: Time) -> f64 {
        let to = not_empty(from, to);
        match &*self.0 {
            Kind::Given(given) => match &given.forecast {
                Forecast::Other(other) => other.foreseeable(from, to),
                _ => given.values.foreseeable(from, to),
            },
            Kind::Regulation(regulation) => regulation.forecast(from, to),
            Kind::Sunshine(sunshine) => sunshine.forecast(from, to, Series::forecast),
        }
    }

    /// The mean over `[from, to)` of the forecast's means in each `step` of a plan. That is all that the scheduler is told:
    /// any finer, a forecast would give away a signal that was read from a file.
    pub fn forecast_by(&self, step: Time, now: Time, from: Time, to: Time, time_of_day: Time) -> f64 {
        mean_by(from, not_empty(from, to), step, time_of_day, |number, _, _| {
            let start = step * number - time_of_day;
            self.forecast_at(now, start.max(Time::ZERO), start + step)
        })
    }

    pub(crate) fn without_noise(&self, from: Time, to: Time) -> f64 {
        match &*self.0 {
            Kind::Given(given) => given.values.mean(from, to),
            Kind::Sunshine(sunshine) => sunshine.without_noise(from, to),
            Kind::Regulation(regulation) => regulation.forecast(from, to),
        }
    }
}

/// The mean over `[from, to)` of what has one `value` in each piece that [`cut`] makes.
fn mean_by(from: Time, to: Time, period: Time, phase: Time, value: impl Fn(i64, Time, Time) -> f64) -> f64 {
    let mut mean = Mean::default();
    for (number, from, to) in cut(from, to, period, phase) {
        mean.add(value(number, from, to), to - from);
    }
    mean.value()
}

/// An empty interval stands for the value at its time.
fn not_empty(from: Time, to: Time) -> Time {
    to.max(from + Time::from_nanos(1))
}

impl Given {
    fn actual(&self, from: Time, to: Time) -> f64 {
        let Some(Noise { amplitude, normals, phase, limit }) = &self.noise else {
            return self.values.mean(from, to);
        };
        mean_by(from, to, Time::MINUTE, *phase, |minute, from, to| {
            let factor = 1.0 + amplitude * (normals.at(minute) / 3.0).clamp(-1.0, 1.0);
            (self.values.mean(from, to) * factor).clamp(-limit, *limit)
        })
    }
}
