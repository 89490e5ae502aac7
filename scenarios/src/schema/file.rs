//! The options of a series that reads a file.

use super::series::Source;
use crate::keys::{FILE, SOURCE};
use iesim_config::yaml::{Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_series::{Alignment, Column, Measure, Reading, Unit};

/// With whether all that aligns it in time is known.
pub fn read(section: &Section, report: &mut Report) -> Option<(Source, bool)> {
    let path = section.given(&SOURCE.file, report);
    let names = section.given(&FILE.column, report);
    if section.lacks("column") {
        let help = "add `column`: a name in the file's header or the column's number, as `iesim series` shows them; for weather `air_temperature`, `ghi` or `wind_speed`";
        report.error(section.place, format!("{} names no column of its file", section.path), help);
    }
    let (alignment, reading) = (alignment(section, report), reading(section, report));
    let (path, mut names) = (path??, names??.into_iter());
    let (name, reading) = (names.next()?, Reading { plus: names.collect(), ..reading? });
    let file = section.get(SOURCE.file.name())?.scalar()?.to_owned();
    let [file_place, name_place] = ["file", "column"].map(|key| section.place_of(key).clone());
    let column =
        Box::new(Column { key: section.path.clone(), path, file, name, reading, file_place, name_place });
    let is_aligned = alignment.is_some();
    Some((Source::File(column, alignment.unwrap_or_default()), is_aligned))
}

fn alignment(section: &Section, report: &mut Report) -> Option<Alignment> {
    let timezone = section.given(&FILE.timezone, report);
    let stamps = section.given(&FILE.stamps, report);
    let from = section.given(&FILE.from, report);
    let repeat = section.value(&FILE.repeat, report);
    let cumulative = section.given(&FILE.cumulative, report);
    let fill = section.given(&FILE.fill, report);
    let first_weekday = section.given(&FILE.first_weekday, report);
    Some(Alignment {
        timezone: timezone?,
        stamps: stamps?,
        from: from?,
        repeat: repeat?,
        cumulative: cumulative?,
        fill: fill?,
        first_weekday: first_weekday?,
    })
}

fn reading(section: &Section, report: &mut Report) -> Option<Reading> {
    let sheet = section.given(&FILE.sheet, report);
    let time_columns = section.given(&FILE.time_column, report);
    let order = section.given(&FILE.dates, report);
    let decimal = section.given(&FILE.decimal, report);
    let filter = section.given(&FILE.r#where, report);
    let minus_filter = section.given(&FILE.minus_where, report);
    let minus = section.given(&FILE.minus, report);
    let member = section.given(&FILE.member, report);
    let step = section.given(&FILE.step, report);
    Some(Reading {
        sheet: sheet?,
        time_columns: time_columns?.unwrap_or_default(),
        order: order?,
        decimal: decimal?,
        filter: filter?.unwrap_or_default(),
        member: member?,
        step: step?,
        plus: Vec::new(),
        minus: minus?.unwrap_or_default(),
        minus_filter: minus_filter?.unwrap_or_default(),
    })
}

pub fn unit(node: &Node, measure: Option<Measure>) -> Result<Unit, Fault> {
    let unit = values::parsed(node, "a unit", Unit::HELP, Unit::parse)?;
    match measure {
        Some(measure) if measure == unit.measure => Ok(unit),
        Some(measure) => {
            Err(values::unexpected(node, &format!("a unit that converts to {}", measure.unit()), Unit::HELP))
        }
        None => {
            let help = "the values of this series are converted by `scale` alone";
            Err(values::unexpected(node, "no unit", help))
        }
    }
}
