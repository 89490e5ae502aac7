//! Reads a file on its own, without a scenario.

use super::records::{Purpose, Timeline};
use super::{Alignment, Column, MARKS, ORDERS, Reading, Regular, STAMPS, Summary, Unit, source};
use crate::calendar::Zone;
use crate::track::Interpolation;
use iesim_config::names::{quote, suggest};
use iesim_config::{Fault, Faults, Report};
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
    let pair = |text: &String| {
        let pair = text.split_once('=').map(|(name, value)| (name.trim().into(), value.into()));
        pair.ok_or_else(|| Fault::new("--where", format!("{} has no `=`", quote(text)), "write COLUMN=VALUE"))
    };
    let reading = Reading {
        sheet: hints.sheet.clone(),
        time_columns: hints.time_columns.clone(),
        order: choice("dates", &hints.dates, &ORDERS)?,
        decimal: choice("decimal", &hints.decimal, &MARKS)?,
        filter: hints.filter.iter().map(pair).collect::<Result<_, _>>()?,
    };
    let mut alignment = Alignment {
        timezone: parsed("timezone", &hints.timezone, Zone::parse, |_| Zone::HELP.into())?,
        stamps: choice("stamps", &hints.stamps, &STAMPS)?,
        ..Alignment::default()
    };
    let unit = parsed("unit", &hints.unit, Unit::parse, |_| Unit::HELP.into())?;
    let column = Column { reading, ..Column::of_argument(path, hints.column.as_deref().unwrap_or_default()) };

    let (records, mut report) = (source::records(source::bytes(&column)?, &column)?, Report::default());
    let timeline =
        records.timeline(&column, &mut alignment, Purpose::Display, Interpolation::Linear, &mut report)?;
    let unit = unit.as_ref().or(records.origin.unit.as_ref());
    let conversion = unit.map_or([1.0, 0.0], |unit| unit.conversion(timeline.samples.step));
    report.finish(Some((Summary::new(&column, &records, &timeline, unit, conversion), timeline)))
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
