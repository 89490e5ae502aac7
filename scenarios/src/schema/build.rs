//! From the description of a series to its values over the run.

use super::control::Settings;
use super::series::{SeriesSpec, Source, Usage};
use super::timing::{DEFAULT_START, Timing};
use crate::Series;
use crate::calendar::{Start, show};
use crate::data::{DataFiles, Need, Request};
use crate::fault::{Fault, Report};
use crate::series::track::{Axis, Track};
use crate::series::{Given, Noise};
use iesim_engine::{Random, Time};

pub struct Builder {
    /// Stand-ins where the scenario's own are faulty; `run` is then unknown, or the result is dropped.
    start: Start,
    seed: u64,
    run: Option<Need>,
    /// What the scheduler reads, if there is one.
    look_ahead: Option<Need>,
    /// Whether it reads the actual values, whatever their forecast.
    foresight: bool,
    files: DataFiles,
    pub data_hashes: Vec<(String, String)>,
    /// Those built, with the defaults that their files settled.
    pub specs: Vec<SeriesSpec>,
}

/// A series' values before noise.
pub struct Built {
    given: Given,
    /// The lowest and the highest that the run reads.
    pub extremes: [f64; 2],
}

impl Built {
    pub fn series(self) -> Series {
        Series::given(self.given)
    }

    /// ξ, from a signal in [-1, 1].
    pub fn regulation(mut self, capacity: f64) -> Series {
        self.given.track.transform(capacity, 0.0);
        self.given.forecast.iter_mut().for_each(|forecast| forecast.transform(capacity, 0.0));
        self.given.noise.iter_mut().for_each(|noise| noise.limit = capacity);
        self.series()
    }
}

impl Builder {
    pub fn new(timing: &Timing, settings: &Settings, seed: Option<u64>, files: &DataFiles) -> Builder {
        let horizon = settings.horizon.filter(|_| settings.method.is_some());
        Builder {
            start: timing.start.unwrap_or(DEFAULT_START),
            seed: seed.unwrap_or_default(),
            run: timing.run(),
            look_ahead: horizon.and_then(|horizon| timing.look_ahead(horizon)),
            foresight: settings.method.is_some_and(|method| method.foresight),
            files: files.clone(),
            data_hashes: Vec::new(),
            specs: Vec::new(),
        }
    }

    pub fn generated_regulation(&self, capacity: f64) -> Series {
        Series::generated_regulation(capacity, self.seed, self.start.time_of_day())
    }

    pub fn build(&mut self, mut spec: SeriesSpec, usage: Usage, report: &mut Report) -> Option<Built> {
        let is_own_forecast = usage.has_forecast && (spec.forecast.is_none() || self.foresight);
        let need = self.look_ahead.filter(|_| is_own_forecast).or(self.run);
        let actual = self.track(&mut spec, usage, need, report);
        let forecast = match &mut spec.forecast {
            Some(forecast) => Some(self.track(forecast, usage, self.look_ahead, report)?.0),
            None => None,
        };
        let noise = (spec.noise > 0.0).then(|| Noise {
            amplitude: spec.noise,
            random: Random::new(self.seed, &spec.key),
            phase: self.start.time_of_day() % Time::MINUTE,
            limit: f64::INFINITY,
        });
        let (track, extremes) = actual?;
        self.specs.push(spec);
        Some(Built { given: Given { track, forecast, noise }, extremes })
    }

    fn track(
        &mut self,
        spec: &mut SeriesSpec,
        usage: Usage,
        need: Option<Need>,
        report: &mut Report,
    ) -> Option<(Track, [f64; 2])> {
        let (start, interpolation) = (self.start, spec.interpolation);
        let mut track = match &mut spec.source {
            Source::Value(value) => Track::constant(*value),
            Source::Hourly(values) => Track::daily(values, interpolation, start.time_of_day()),
            Source::Steps(steps) => Track { knots: steps.clone(), interpolation, axis: Axis::default() },
            Source::File(column, alignment) => {
                let data = report.note(self.files.read(column)).filter(|_| spec.is_sound)?;
                self.data_hashes.push((spec.key.clone(), data.sha256.clone()));
                data.track(column, alignment, Request { start, need, interpolation }, report)?
            }
        };
        track.transform(spec.scale, spec.offset);
        let [low, high] = usage.range;
        let (mut extremes, mut impossible) = ([f64::INFINITY, f64::NEG_INFINITY], None);
        let mut meet = |value: f64, time: Option<Time>| {
            extremes = [extremes[0].min(value), extremes[1].max(value)];
            impossible = impossible.or((!(low..=high).contains(&value)).then_some((value, time)));
        };
        // Of a file only the part that is read counts.
        match (&spec.source, need) {
            (Source::File(..), None) => {}
            (Source::File(..), Some(need)) => {
                track.pieces(Time::ZERO, track.axis.first_round(need.until), |piece| {
                    meet(piece.first, Some(piece.from));
                    meet(piece.last, Some(piece.to));
                })
            }
            _ => track.knots.iter().for_each(|&(_, value)| meet(value, None)),
        }
        if let Some((value, time)) = impossible.filter(|_| spec.is_sound) {
            let when = time.map(|time| format!(" at {}", show(start.local + time))).unwrap_or_default();
            let cause = format!("{} is {value:?}{when}, but must lie between {low} and {high}", spec.key);
            report.add(Fault::new(&spec.place, cause, usage.range_help));
            return None;
        }
        Some((track, extremes))
    }
}
