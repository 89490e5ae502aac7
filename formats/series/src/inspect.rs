//! Reads a file on its own, without a scenario.

use super::records::{Purpose, Timeline};
use super::{Alignment, Column, Data, MARKS, ORDERS, Reading, Regular, STAMPS, Summary, Unit};
use crate::calendar::Zone;
use crate::track::Interpolation;
use iesim_config::names::{quote, suggest};
use iesim_config::{Fault, Faults, Report};
use iesim_engine::Time;
use std::path::Path;

/// The options of a series, as the command line gives them.
#[derive(Default)]
pub struct Hints {
    pub column: Option<String>,
    pub timezone: Option<String>,
    pub stamps: Option<String>,
    pub dates: Option<String>,
    pub decimal: Option<String>,
    pub unit: Option<String>,
    pub sheet: Option<String>,
    pub time_columns: Vec<String>,
    /// Each `COLUMN=VALUE`.
    pub filter: Vec<String>,
    pub minus_filter: Vec<String>,
    /// Further columns to add, and those to subtract.
    pub plus: Vec<String>,
    pub minus: Vec<String>,
    pub member: Option<String>,
    pub step: Option<String>,
    pub cumulative: Option<bool>,
    pub fill: Option<String>,
}

/// With the warnings.
pub fn inspect(path: &Path, hints: &Hints) -> Result<(Summary, Vec<Fault>), Faults> {
    read(path, hints).map(|((summary, _), warnings)| (summary, warnings))
}

/// The same with its values, in the file's unit.
pub fn history(path: &Path, hints: &Hints) -> Result<(Summary, Regular, Vec<Fault>), Faults> {
    let ((summary, timeline), warnings) = read(path, hints)?;
    let too_long =
        || Fault::new(path.display(), "its span is over 20 million steps", "cut it at its longest gap");
    Ok((summary, super::history::whole(&timeline).ok_or_else(too_long)?, warnings))
}

fn read(path: &Path, hints: &Hints) -> Result<((Summary, Timeline), Vec<Fault>), Faults> {
    let span = |text: &str| text.parse().ok().filter(|&step| step > Time::ZERO);
    let number = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    let reading = Reading {
        sheet: hints.sheet.clone(),
        time_columns: hints.time_columns.clone(),
        order: choice("dates", &hints.dates, &ORDERS)?,
        decimal: choice("decimal", &hints.decimal, &MARKS)?,
        filter: pairs("--where", &hints.filter)?,
        member: hints.member.clone(),
        step: parsed("step", &hints.step, span, |_| "write a time such as `15min` or `1h`".into())?,
        plus: hints.plus.clone(),
        minus: hints.minus.clone(),
        minus_filter: pairs("--minus-where", &hints.minus_filter)?,
    };
    let mut alignment = Alignment {
        timezone: parsed("timezone", &hints.timezone, Zone::parse, |_| Zone::HELP.into())?,
        stamps: choice("stamps", &hints.stamps, &STAMPS)?,
        cumulative: hints.cumulative,
        fill: parsed("fill", &hints.fill, number, |_| "write a number".into())?,
        ..Alignment::default()
    };
    let unit = parsed("unit", &hints.unit, Unit::parse, |_| Unit::HELP.into())?;
    let column = Column { reading, ..Column::of_argument(path, hints.column.as_deref().unwrap_or_default()) };

    let (data, mut report) = (Data::read(&column)?, Report::default());
    let purpose = Purpose {
        run_offset: None,
        likely_zone: None,
        interpolation: Interpolation::Linear,
        measure: None,
        unit: unit.as_ref(),
    };
    let timeline = data.timeline(&column, &mut alignment, purpose, &mut report)?;
    let conversion = timeline.unit.as_ref().map_or([1.0, 0.0], |unit| unit.conversion(timeline.samples.step));
    report.finish(Some((data.summary(&column, &timeline, conversion), timeline)))
}

fn pairs(flag: &str, given: &[String]) -> Result<Vec<(String, String)>, Fault> {
    let pair = |text: &String| {
        let pair = text.split_once('=').map(|(name, value)| (name.trim().into(), value.into()));
        pair.ok_or_else(|| Fault::new(flag, format!("{} has no `=`", quote(text)), "write COLUMN=VALUE"))
    };
    given.iter().map(pair).collect()
}

fn parsed<T>(
    flag: &str,
    given: &Option<String>,
    parse: impl Fn(&str) -> Option<T>,
    help: impl Fn(&str) -> String,
) -> Result<Option<T>, Fault> {
    let read = |text: &str| {
        parse(text).ok_or_else(|| {
            Fault::new(format!("--{flag}"), format!("{} is not understood", quote(text)), help(text))
        })
    };
    given.as_deref().map(read).transpose()
}

fn choice<T: Copy>(flag: &str, given: &Option<String>, choices: &[(&str, T)]) -> Result<Option<T>, Fault> {
    let find = |text: &str| {
        choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, value)| value)
    };
    parsed(flag, given, find, |text| {
        suggest(text, &choices.iter().map(|&(name, _)| name).collect::<Vec<_>>())
    })
}
