//! The options of a series that reads a file.

use super::series::Source;
use crate::keys::{FILE, SOURCE};
use iesim_config::yaml::{Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_series::{Alignment, Column, Measure, Reading, Unit};

/// With whether all that aligns it in time is known.
pub fn read(section: &Section, report: &mut Report) -> Option<(Source, bool)> {
    let path = section.given(&SOURCE.file, report);
    let name = section.given(&FILE.column, report);
    if section.lacks("column") {
        let help = "add `column`: a name in the file's header, or for weather `air_temperature`, `ghi` or `wind_speed`";
        report.error(section.place, format!("{} names no column of its file", section.path), help);
    }
    let (alignment, reading) = (alignment(section, report), reading(section, report));
    let (path, name, reading) = (path??, name??, reading?);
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
    Some(Alignment { timezone: timezone?, stamps: stamps?, from: from?, repeat: repeat? })
}

fn reading(section: &Section, report: &mut Report) -> Option<Reading> {
    let sheet = section.given(&FILE.sheet, report);
    let time_columns = section.given(&FILE.time_column, report);
    let order = section.given(&FILE.dates, report);
    let decimal = section.given(&FILE.decimal, report);
    let filter = section.given(&FILE.r#where, report);
    Some(Reading {
        sheet: sheet?,
        time_columns: time_columns?.unwrap_or_default(),
        order: order?,
        decimal: decimal?,
        filter: filter?.unwrap_or_default(),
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
