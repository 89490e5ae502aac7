//! A series as the scenario describes it.

use super::forecaster::{self, ForecasterSpec};
use super::{file, forecast_error, generated};
use crate::keys::{FILE, GENERATOR, OPTION, SOURCE, SeriesKeys, WEEK};
use crate::series::{ForecastError, Quantity};
use iesim_config::keys::Keys;
use iesim_config::yaml::{Content, Node, Place, Section, values};
use iesim_config::{Fault, Report};
use iesim_engine::Time;
use iesim_series::calendar::Zone;
use iesim_series::track::Interpolation;
use iesim_series::{Alignment, Column, Measure, Unit};

/// What a series stands for, as far as that changes how it is read.
#[derive(Clone, Copy)]
pub struct Usage {
    pub interpolation: Interpolation,
    /// What the unit of a file is converted to.
    pub measure: Option<Measure>,
    /// The values that are possible, and what to check if one is not.
    pub range: [f64; 2],
    pub range_help: &'static str,
    pub is_switch: bool,
    pub has_forecast: bool,
    pub is_forecast: bool,
}

impl Usage {
    /// Any size that a real quantity can have.
    pub const HELD: Usage = Usage {
        interpolation: Interpolation::Hold,
        measure: None,
        range: [-1e9, 1e9],
        range_help: "check its unit, `scale` and `offset`",
        is_switch: false,
        has_forecast: true,
        is_forecast: false,
    };
    pub const LINEAR: Usage = Usage { interpolation: Interpolation::Linear, ..Usage::HELD };
}

#[derive(Clone, Debug)]
pub enum Source {
    Value(f64),
    /// Of a day or of a week, and those of a day of the weekend if they differ; and their own clock.
    Hourly(Vec<f64>, Option<Vec<f64>>, Option<Zone>),
    Steps(Vec<(Time, f64)>),
    File(Box<Column>, Alignment),
    Generated(Quantity),
}

#[derive(Clone, Debug)]
pub struct SeriesSpec {
    /// Such as `inputs.price`.
    pub key: String,
    pub place: Place,
    pub source: Source,
    pub unit: Option<Unit>,
    /// Once a file is read, these two include the conversion of its unit, unless `unit` has to stay.
    pub scale: Option<f64>,
    pub offset: f64,
    pub interpolation: Interpolation,
    pub noise: f64,
    pub forecast: ForecastSpec,
    /// False if a fault in its options leaves its values unknowable. Its file is still checked.
    pub is_sound: bool,
}

/// What a series' `forecast` holds.
#[derive(Clone, Debug)]
pub enum ForecastSpec {
    Itself,
    Other(Box<SeriesSpec>),
    Forecaster(ForecasterSpec),
    Error(ForecastError),
}

impl SeriesSpec {
    pub fn forecaster(&self) -> Option<ForecasterSpec> {
        if let ForecastSpec::Forecaster(forecaster) = self.forecast { Some(forecaster) } else { None }
    }

    pub fn constant(key: String, place: &Place, value: f64, usage: Usage) -> SeriesSpec {
        let (place, source, interpolation) = (place.clone(), Source::Value(value), usage.interpolation);
        SeriesSpec {
            key,
            place,
            source,
            unit: None,
            scale: None,
            offset: 0.0,
            interpolation,
            noise: 0.0,
            forecast: ForecastSpec::Itself,
            is_sound: true,
        }
    }

    /// Reads the series at `name`, which `parent` has.
    pub fn read(parent: &Section, name: &str, usage: Usage, report: &mut Report) -> Option<SeriesSpec> {
        let (key, node) = (parent.path_of(name), parent.get(name)?);
        if !matches!(node.content, Content::Map(_)) {
            let value = parent.optional(name, report, |node| plain_value(node, usage))??;
            return Some(SeriesSpec::constant(key, &node.place, value, usage));
        }
        let mut section = Section::new(node, key.clone(), true, report).allow(&SeriesKeys, report);
        // A `--set` that changed the series is the likelier cause of a fault in it.
        let argument =
            section.entries.iter().map(|entry| &entry.place).rfind(|place| place.origin.is_argument);
        section.place = argument.unwrap_or(parent.place_of_key(name));
        let default = if section.get("steps").is_some() { Interpolation::Hold } else { usage.interpolation };
        let source = read_source(&section, usage, report);
        let scale = section.given(&OPTION.scale, report);
        let unit = section.optional(FILE.unit.name(), report, |node| file::unit(node, usage.measure));
        let offset = section.value(&OPTION.offset, report);
        let interpolation = section.given(&OPTION.interpolate, report).map(|given| given.unwrap_or(default));
        let noise = section.value(&OPTION.noise, report).unwrap_or(0.0);
        if usage.is_forecast && noise > 0.0 {
            let cause = format!("{key}: a forecast has no noise");
            report.error(section.place_of("noise"), cause, "put `noise` on the series itself");
        }
        let forecast = read_forecast(&section, usage, report);
        let (source, is_aligned) = source?;
        Some(SeriesSpec {
            key,
            place: section.place.clone(),
            source,
            scale: scale.flatten(),
            offset: offset.unwrap_or(0.0),
            interpolation: interpolation.unwrap_or(default),
            noise,
            is_sound: is_aligned
                && unit.is_some()
                && scale.and(offset).and(interpolation).and(forecast.as_ref()).is_some(),
            unit: unit.flatten(),
            forecast: forecast.unwrap_or(ForecastSpec::Itself),
        })
    }
}

fn read_forecast(section: &Section, usage: Usage, report: &mut Report) -> Option<ForecastSpec> {
    let Some(node) = section.get("forecast") else {
        return section.lacks("forecast").then_some(ForecastSpec::Itself);
    };
    if !usage.has_forecast {
        let cause = format!("{} cannot have a forecast", section.path);
        report.error(section.place_of_key("forecast"), cause, "remove it");
        return Some(ForecastSpec::Itself);
    }
    if forecaster::is_named(node) {
        return forecaster::read(section, report).map(ForecastSpec::Forecaster);
    }
    if forecast_error::is_given(node) {
        return forecast_error::read(section, report).map(ForecastSpec::Error);
    }
    let usage = Usage { has_forecast: false, is_forecast: true, ..usage };
    SeriesSpec::read(section, "forecast", usage, report).map(|other| ForecastSpec::Other(Box::new(other)))
}

/// With whether all that aligns it in time is known.
fn read_source(section: &Section, usage: Usage, report: &mut Report) -> Option<(Source, bool)> {
    let key = &section.path;
    let given: Vec<&str> =
        SOURCE.names().into_iter().filter(|source| section.get(source).is_some()).collect();
    let version = GENERATOR.version.name();
    if section.get(version).is_some() && section.lacks(SOURCE.generate.name()) {
        let cause = format!("{key}: `{version}` applies to a generated series only");
        report.error(section.place_of_key(version), cause, "remove it");
    }
    let weekend = WEEK.weekend.name();
    if section.get(weekend).is_some() && section.lacks(SOURCE.hourly.name()) {
        let cause = format!("{key}: `{weekend}` applies to `hourly` values only");
        report.error(section.place_of_key(weekend), cause, "give the working days' 24 values as `hourly`");
    }
    let source = match given[..] {
        ["generate"] => Some(generated::read(section, usage, report)),
        ["file"] => return file::read(section, report),
        ["value"] => section.optional("value", report, |node| value(node, usage).map(Source::Value)),
        ["hourly"] => Some(hourly(section, usage, report)),
        ["steps"] => section.optional("steps", report, |node| steps(node, usage)),
        [first, second, ..] => {
            let cause = format!("{key} has both `{first}` and `{second}`");
            report.error(section.place_of_key(second), cause, "keep one");
            return None;
        }
        _ => {
            if SOURCE.names().iter().all(|source| section.lacks(source)) {
                let help = format!(
                    "give it `value`, `hourly`, `steps`, `file` or `generate`: a series replaces an inherited one whole. \
                    To change one option of that, use `--set {key}.OPTION=VALUE`"
                );
                report.error(section.place, format!("{key} has no values"), help);
            }
            return None;
        }
    };
    let is_clock = |option: &str| option == FILE.timezone.name() && given == ["hourly"];
    for option in FILE.names().iter().filter(|option| section.get(option).is_some() && !is_clock(option)) {
        let cause = format!("{key}: `{option}` applies to a `file` only");
        report.error(section.place_of_key(option), cause, "remove it");
    }
    Some((source??, true))
}

fn plain_value(node: &Node, usage: Usage) -> Result<f64, Fault> {
    let help = "a series is a number, or a map such as {hourly: [...]}, {steps: [[0s, 1]]} or {file: ..., column: ...}";
    value(node, usage)
        .map_err(|fault| if usage.is_switch { fault } else { Fault { help: help.into(), ..fault } })
}

fn value(node: &Node, usage: Usage) -> Result<f64, Fault> {
    if !usage.is_switch {
        return values::number(node);
    }
    let number = values::boolean(node).map(f64::from).or_else(|_| values::number(node));
    let position = number.ok().filter(|&number| number == 0.0 || number == 1.0);
    position.ok_or_else(|| values::unexpected(node, "0, 1, `true` or `false`", "a unit is either on or off"))
}

fn hourly(section: &Section, usage: Usage, report: &mut Report) -> Option<Source> {
    let hours = |node: &Node, count: usize| {
        let help =
            "give one for each clock hour, the first for 00:00 to 01:00; or 168 for a week from Monday on";
        values::list(node, count, "24 values", help)?.iter().map(|item| value(item, usage)).collect()
    };
    let weekend = section.optional(WEEK.weekend.name(), report, |node| match node.scalar() {
        Some(_) => Ok(vec![value(node, usage)?; 24]),
        None => hours(node, 24),
    });
    let is_week = |node: &Node| matches!(&node.content, Content::List(items) if items.len() == 168);
    let count = |node: &Node| if is_week(node) && weekend == Some(None) { 168 } else { 24 };
    let usual = section.optional(SOURCE.hourly.name(), report, |node| hours(node, count(node)));
    let zone = section.given(&FILE.timezone, report);
    Some(Source::Hourly(usual??, weekend?, zone?))
}

fn steps(node: &Node, usage: Usage) -> Result<Source, Fault> {
    let help = "write [[0s, 45], [8h, 85]], with rising times that count from `start`";
    let items = match &node.content {
        Content::List(items) if !items.is_empty() => items,
        _ => return Err(values::unexpected(node, "a list of steps", help)),
    };
    let mut steps: Vec<(Time, f64)> = Vec::new();
    for item in items {
        let pair = values::list(item, 2, "a time and a value", help)?;
        let time = values::duration(&pair[0])?;
        match steps.last() {
            None if time != Time::ZERO => {
                return Err(values::unexpected(&pair[0], "the first step at 0s", help));
            }
            Some((last, _)) if time <= *last => {
                return Err(values::unexpected(&pair[0], &format!("a time after {last}"), help));
            }
            _ => steps.push((time, value(&pair[1], usage)?)),
        }
    }
    Ok(Source::Steps(steps))
}
