//! From the description of a series to its values over the run.

use super::control::Settings;
use super::series::{ForecastSpec, SeriesSpec, Source, Usage};
use super::timing::Timing;
use crate::keys::ROOT;
use crate::series::{Draws, Erring, Forecast, Generated, Given, Learned, Noise, Quantity, Values};
use crate::{Scheme, Series};
use iesim_config::yaml::Section;
use iesim_config::{Fault, Report};
use iesim_controllers::PlanTiming;
use iesim_controllers::custom::Layer;
use iesim_engine::{Random, Time};
use iesim_forecasting::History;
use iesim_series::calendar::{Start, Zone, show};
use iesim_series::track::{Axis, Mean, Track, cut};
use iesim_series::{Data, DataFiles, Need, Request, Scaling, Summary, weekday};
use std::sync::Arc;

/// So far beyond a run, a series on a clock that changes is laid out for the forecasts of a user's controller.
const FORECAST_REACH: Time = Time::from_seconds(31 * 86_400);

pub struct Builder {
    /// Stand-ins where the scenario's own are faulty; `run` is then unknown, or the result is dropped.
    start: Start,
    seed: u64,
    run: Option<Need>,
    /// What the scheduler reads, if there is one.
    look_ahead: Option<Need>,
    /// Whether it reads the actual values, whatever their forecast.
    foresight: bool,
    pub currency: String,
    /// The clock of `hourly` values that name none.
    pub zone: Option<Zone>,
    pub has_own_controller: bool,
    files: DataFiles,
    pub data_hashes: Vec<(String, String)>,
    pub data_summaries: Vec<(String, Summary)>,
    /// Those built, with the defaults that their files settled.
    pub specs: Vec<SeriesSpec>,
}

/// A series' values before noise.
pub struct Built {
    given: Given,
    /// The lowest and the highest that the run reads.
    pub extremes: [f64; 2],
    pub is_from_file: bool,
    /// The largest size in the whole file, if neither that nor the scenario says what its unit is.
    pub unitless_peak: Option<f64>,
    /// For a file, the mean over the two hours about the run's midnights.
    pub at_midnight: Option<f64>,
}

impl Built {
    /// The lowest and the highest value with noise; zeros if they are not known.
    pub fn range(&self) -> [f64; 2] {
        let (noise, [low, high]) =
            (self.given.noise.as_ref().map_or(0.0, |noise| noise.amplitude), self.extremes);
        if low <= high { [low - noise * low.abs(), high + noise * high.abs()] } else { [0.0; 2] }
    }

    pub fn series(self) -> Series {
        Series::given(self.given)
    }

    /// ξ, from a signal in [-1, 1].
    pub fn regulation(mut self, capacity: f64) -> Series {
        self.given.values.transform(capacity, 0.0);
        match &mut self.given.forecast {
            Forecast::Itself => {}
            Forecast::Other(other) => other.transform(capacity, 0.0),
            Forecast::Learned(learned) => learned.factor = capacity,
            Forecast::Erring(erring) => erring.range = [-capacity, capacity],
        }
        self.given.noise.iter_mut().for_each(|noise| noise.limit = capacity);
        self.series()
    }
}

impl Builder {
    /// It expects no scheduler until [`Builder::set_control`] is called.
    pub fn new(timing: &Timing, seed: Option<u64>, currency: Option<&str>, files: &DataFiles) -> Builder {
        Builder {
            start: timing.start.unwrap_or_else(|| ROOT.start.default_value()),
            seed: seed.unwrap_or_default(),
            run: timing.run(),
            look_ahead: None,
            foresight: false,
            has_own_controller: false,
            zone: None,
            currency: currency.unwrap_or_default().into(),
            files: files.clone(),
            data_summaries: Vec::new(),
            data_hashes: Vec::new(),
            specs: Vec::new(),
        }
    }

    /// Makes the series cover what the controllers read, too.
    pub fn set_control(&mut self, timing: &Timing, settings: &Settings, plans: &PlanTiming) {
        let horizon = settings.horizon.filter(|_| settings.method.is_some());
        let is_users = settings.seats.iter().any(|seat| seat.layer == Layer::Scheduler);
        self.look_ahead = match settings.scheme {
            Some(Scheme::Dispatch(_)) => timing.run(),
            _ if is_users => horizon.and_then(|horizon| timing.look_ahead(horizon)),
            _ if settings.method.is_some_and(|method| !method.has_plans()) => None,
            _ => horizon.and_then(|horizon| match plans.last_end {
                Some(until) => timing.need_until(until, horizon),
                None => timing.look_ahead(horizon),
            }),
        };
        self.has_own_controller = !settings.seats.is_empty();
        self.foresight = settings.method.is_some_and(|method| method.foresight);
    }

    /// How far the run and its plans read a series.
    pub fn reach(&self) -> Time {
        self.look_ahead.or(self.run).map_or(Time::ZERO, |need| need.until)
    }

    /// The file of a series that reads one column.
    pub fn data_of(&self, spec: &SeriesSpec) -> Option<Arc<Data>> {
        let Source::File(column, _) = &spec.source else { return None };
        self.files.read(column).ok()
    }

    /// Builds a series that the scenario does not name, and so must not write.
    pub fn build_unnamed(&mut self, spec: SeriesSpec, usage: Usage, report: &mut Report) -> Option<Built> {
        let lengths = (self.specs.len(), self.data_hashes.len(), self.data_summaries.len());
        let built = self.build(spec, usage, report);
        self.specs.truncate(lengths.0);
        self.data_hashes.truncate(lengths.1);
        self.data_summaries.truncate(lengths.2);
        built
    }

    /// Reads and builds the series at `name`, which `parent` has.
    pub fn read(&mut self, parent: &Section, name: &str, usage: Usage, report: &mut Report) -> Option<Built> {
        self.build(SeriesSpec::read(parent, name, usage, report)?, usage, report)
    }

    /// The first time in the run at which one series is above the other, or not below it if `must_differ`.
    pub fn crossing(&self, [lower, upper]: [&Series; 2], must_differ: bool) -> Option<String> {
        const PIECE: Time = Time::from_seconds(15 * 60);
        let until = self.run?.until.min(Time::DAY * 366);
        let (_, time, _) =
            cut(Time::ZERO, until, PIECE, self.start.time_of_day()).find(|&(_, from, to)| {
                let [low, high] = [lower, upper].map(|series| series.without_noise(from, to));
                low > high || (must_differ && low == high)
            })?;
        Some(show(self.start.local + time))
    }

    pub fn generated_regulation(&self, capacity: f64) -> Series {
        Series::generated_regulation(capacity, self.seed, self.start.time_of_day())
    }

    pub fn build(&mut self, mut spec: SeriesSpec, usage: Usage, report: &mut Report) -> Option<Built> {
        let is_from_truth = matches!(spec.forecast, ForecastSpec::Itself | ForecastSpec::Error(_));
        let is_own_forecast = usage.has_forecast && (is_from_truth || self.foresight);
        let need = self.look_ahead.filter(|_| is_own_forecast).or(self.run);
        let is_scaled = spec.scale.is_some();
        let actual = self.values(&mut spec, usage, need, report);
        let forecast = match &mut spec.forecast {
            ForecastSpec::Other(other) => {
                Forecast::Other(self.values(other, usage, self.look_ahead, report)?.0)
            }
            ForecastSpec::Error(error) => {
                let random = Random::new(self.seed, &format!("{}.forecast", spec.key));
                Forecast::Erring(Box::new(Erring::new(*error, random, self.start.local, usage.range)))
            }
            ForecastSpec::Itself | ForecastSpec::Forecaster(_) => Forecast::Itself,
        };
        let noise = (spec.noise > 0.0).then(|| Noise {
            amplitude: spec.noise,
            normals: Draws::new(Random::new(self.seed, &spec.key), Random::normal),
            phase: self.start.time_of_day() % Time::MINUTE,
            limit: f64::INFINITY,
        });
        let (values, extremes, hours) = actual?;
        let learned = report.note(self.learned(&spec, usage, &values, hours))?;
        let forecast = learned.map_or(forecast, |learned| Forecast::Learned(Box::new(learned)));
        let summary = self.data_summaries.iter().find(|(key, _)| *key == spec.key);
        let is_from_file = summary.is_some();
        let unitless = summary.filter(|(_, file)| file.unit.is_none() && !is_scaled);
        let unitless_peak = unitless.map(|(_, file)| file.max.max(-file.min));
        let at_midnight = match (&values, self.run) {
            (Values::Track(track), Some(run)) if is_from_file => self.mean_at_midnight(track, run.until),
            _ => None,
        };
        self.specs.push(spec);
        let given = Given { values, forecast, noise };
        Some(Built { given, extremes, is_from_file, unitless_peak, at_midnight })
    }

    /// The beginnings of the first and the last clock hour that a series' forecaster learns of, if one is asked.
    fn hours_for(&self, spec: &SeriesSpec) -> Option<[Time; 2]> {
        let (history, run) = (spec.forecaster()?.history, self.run.filter(|_| !self.foresight)?);
        let on_the_hour = |time: Time| time - (time + self.start.time_of_day()) % Time::HOUR;
        Some([Time::ZERO - history, run.until].map(on_the_hour))
    }

    /// `known` are a file's hours.
    fn learned(
        &self,
        spec: &SeriesSpec,
        usage: Usage,
        series: &Values,
        known: Vec<f64>,
    ) -> Result<Option<Learned>, Fault> {
        let (Some([first, last]), Some(forecaster)) = (self.hours_for(spec), spec.forecaster()) else {
            return Ok(None);
        };
        let fault = |why: &str, help| {
            let cause = format!("{}.forecast: the series before the run's start {why}", spec.key);
            Fault::new(&spec.place, cause, help)
        };
        let hours = (0..=(last - first) / Time::HOUR).map(|hour| first + Time::HOUR * hour);
        let mut values = match spec.source {
            Source::File(..) => known,
            Source::Steps(_) => {
                return Err(fault("is unknown, as `steps` begin there", "use a `file` or `hourly`"));
            }
            _ => hours.map(|from| series.mean(from, from + Time::HOUR)).collect(),
        };
        let past_hours = (Time::ZERO - first).hours() as usize;
        let absent = values.iter().take(past_hours).take_while(|value| value.is_nan()).count();
        values.drain(..absent);
        let begin = first + Time::HOUR * absent as i64;
        let hours = History { values, step: Time::HOUR, first: self.start.local + begin };
        let help =
            "start later, raise `history`, or use a file that begins earlier, with a value in each hour";
        Learned::new(hours, begin, forecaster.settings, usage.range)
            .map(Some)
            .map_err(|why| fault(&why, help))
    }

    /// Over the run's first year at most.
    fn mean_at_midnight(&self, track: &Track, until: Time) -> Option<f64> {
        let midnights = (0..=366).map(|day| Time::DAY * day - self.start.time_of_day());
        let nights = midnights
            .map(|midnight| ((midnight - Time::HOUR).max(Time::ZERO), (midnight + Time::HOUR).min(until)));
        let mut mean = None::<Mean>;
        for (from, to) in nights.filter(|(from, to)| from < to) {
            track.pieces(from, to, |piece| {
                mean.get_or_insert_default().add((piece.first + piece.last) / 2.0, piece.to - piece.from)
            });
        }
        mean.map(|mean| mean.value())
    }

    /// A generated series has no known extremes, so its whole range must be possible.
    fn generated(
        &self,
        spec: &SeriesSpec,
        quantity: Quantity,
        usage: Usage,
    ) -> Result<(Values, [f64; 2]), Fault> {
        let scale = spec.scale.unwrap_or(1.0);
        let [first, second] = quantity.recipe().range.map(|end| end * scale + spec.offset);
        let [low, high] = usage.range;
        if let Some(value) = [first, second].into_iter().find(|end| !(low..=high).contains(end)) {
            let cause = format!("{} can reach {value:?}, but must {}", spec.key, lie_within(usage.range));
            return Err(Fault::new(&spec.place, cause, usage.range_help));
        }
        let mut generated = Generated::new(quantity, self.seed, self.start.local);
        generated.transform(scale, spec.offset);
        Ok((Values::Generated(Box::new(generated)), [first.min(second), first.max(second)]))
    }

    fn values(
        &mut self,
        spec: &mut SeriesSpec,
        usage: Usage,
        need: Option<Need>,
        report: &mut Report,
    ) -> Option<(Values, [f64; 2], Vec<f64>)> {
        let (start, interpolation) = (self.start, spec.interpolation);
        let scaled = |mut track: Track| {
            track.transform(spec.scale.unwrap_or(1.0), spec.offset);
            track
        };
        let (hours, mut known) = (self.hours_for(spec), Vec::new());
        let history = hours.map_or(Time::ZERO, |[first, _]| first);
        let track = match &mut spec.source {
            &mut Source::Generated(quantity) => {
                let (values, extremes) = report.note(self.generated(spec, quantity, usage))?;
                return Some((values, extremes, known));
            }
            Source::Value(value) => scaled(Track::constant(*value)),
            Source::Hourly(usual, weekend, zone) => {
                let hours = weekend
                    .as_ref()
                    .map_or(usual.clone(), |weekend| [usual.repeat(5), weekend.repeat(2)].concat());
                let days = if hours.len() > 24 { weekday(start.local) } else { 0 };
                scaled(match zone.as_ref().or(self.zone.as_ref()) {
                    None => Track::hourly(&hours, interpolation, Time::DAY * days + start.time_of_day()),
                    Some(zone) => {
                        let monday = start.local - start.time_of_day() - Time::DAY * weekday(start.local);
                        let span = [history - Time::DAY, self.reach() + FORECAST_REACH];
                        Track::hourly_by(&hours, interpolation, span, |time| {
                            zone.local(start.instant() + time) - monday
                        })
                    }
                })
            }
            Source::Steps(steps) => {
                // A command is often set once and left.
                if let (Some(run), Some(_)) = (self.run, usage.measure)
                    && let [_, .., (last, _)] = steps[..]
                    && run.until - last > last.max(Time::DAY)
                {
                    let cause = format!(
                        "{}: the last of its `steps` is at {last}, and that value holds until the run ends at {}",
                        spec.key, run.until
                    );
                    let help = "`steps` do not repeat: give a daily profile as `hourly`, or add a step at the run's end if this is meant";
                    report.warn(&spec.place, cause, help);
                }
                scaled(Track { knots: steps.clone(), interpolation, axis: Axis::default() })
            }
            Source::File(column, alignment) => {
                let data = report.note(self.files.read(column)).filter(|_| spec.is_sound)?;
                self.data_hashes.push((spec.key.clone(), data.sha256.clone()));
                let scaling = Scaling {
                    measure: usage.measure,
                    currency: self.currency.clone(),
                    unit: spec.unit.take(),
                    scale: spec.scale,
                    offset: spec.offset,
                };
                let request = Request { start, need, interpolation, hours };
                let (track, summary);
                (track, summary, known) = data.track(column, alignment, request, &scaling, report)?;
                if scaling.unit.is_some() && summary.details.depends_on_unit {
                    spec.unit = scaling.unit;
                } else {
                    (spec.scale, spec.offset) = (Some(summary.scale), summary.offset);
                }
                self.data_summaries.push((spec.key.clone(), summary));
                track
            }
        };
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
            let cause = format!("{} is {value:?}{when}, but must {}", spec.key, lie_within(usage.range));
            report.error(&spec.place, cause, usage.range_help);
            return None;
        }
        Some((Values::Track(track), extremes, known))
    }
}

fn lie_within([low, high]: [f64; 2]) -> String {
    if high == f64::MAX { format!("be at least {low}") } else { format!("lie between {low} and {high}") }
}
