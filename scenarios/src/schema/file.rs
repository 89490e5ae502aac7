//! The options of a series that reads a file.

use super::series::Source;
use iesim_config::yaml::{Content, Entry, Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_series::calendar::{Stamp, Zone};
use iesim_series::{Alignment, Column, MARKS, Measure, ORDERS, Reading, STAMPS, Unit};

pub const FILE_OPTIONS: [&str; 11] = [
    "column",
    "timezone",
    "stamps",
    "from",
    "repeat",
    "unit",
    "where",
    "dates",
    "decimal",
    "time_column",
    "sheet",
];

/// With whether all that aligns it in time is known.
pub fn read(section: &Section, report: &mut Report) -> Option<(Source, bool)> {
    let path = section.optional("file", report, |node| Ok((values::path(node)?, values::text(node)?)));
    let name = section.optional("column", report, values::text);
    if section.lacks("column") {
        let help = "add `column`: a name in the file's header, or for weather `air_temperature`, `ghi` or `wind_speed`";
        report.add(Fault::new(section.place, format!("{} names no column of its file", section.path), help));
    }
    let (alignment, reading) = (alignment(section, report), reading(section, report));
    let ((path, file), name, reading) = (path??, name??, reading?);
    let [file_place, name_place] = ["file", "column"].map(|key| section.place_of(key).clone());
    let column =
        Box::new(Column { key: section.path.clone(), path, file, name, reading, file_place, name_place });
    let is_aligned = alignment.is_some();
    Some((Source::File(column, alignment.unwrap_or_default()), is_aligned))
}

fn alignment(section: &Section, report: &mut Report) -> Option<Alignment> {
    let timezone = section
        .optional("timezone", report, |node| values::parsed(node, "a time zone", Zone::HELP, Zone::parse));
    let stamps = section.optional("stamps", report, |node| values::choice(node, &STAMPS));
    let help = "write it like 2021-07-15T00:00, or 06:00 for a file without dates";
    let from = section
        .optional("from", report, |node| values::parsed(node, "a time in the file", help, Stamp::parse));
    let repeat = section.read("repeat", false, report, values::boolean);
    Some(Alignment { timezone: timezone?, stamps: stamps?, from: from?, repeat: repeat? })
}

fn reading(section: &Section, report: &mut Report) -> Option<Reading> {
    let sheet = section.optional("sheet", report, values::text);
    let time_columns = section.read("time_column", Vec::new(), report, |node| match &node.content {
        Content::List(names) => names.iter().map(values::text).collect(),
        _ => Ok(vec![values::text(node)?]),
    });
    let order = section.optional("dates", report, |node| values::choice(node, &ORDERS));
    let decimal = section.optional("decimal", report, |node| values::choice(node, &MARKS));
    let filter = section.read("where", Vec::new(), report, |node| match &node.content {
        Content::Map(entries) => {
            entries.iter().map(|Entry { key, node, .. }| Ok((key.clone(), values::text(node)?))).collect()
        }
        _ => Err(values::unexpected(node, "columns and their values", "write it like {Zone: North}")),
    });
    Some(Reading {
        sheet: sheet?,
        time_columns: time_columns?,
        order: order?,
        decimal: decimal?,
        filter: filter?,
    })
}

pub fn unit(node: &Node, measure: Option<Measure>) -> Result<Unit, Fault> {
    let unit = values::parsed(node, "a unit", Unit::HELP, Unit::parse)?;
    match measure {
        Some(measure) if measure == unit.measure => Ok(unit),
        Some(measure) => {
            Err(values::unexpected(node, &format!("a unit that converts to {}", measure.unit()), Unit::HELP))
        }
        None => Err(values::unexpected(
            node,
            "no unit",
            "the values of this series are converted by `scale` alone",
        )),
    }
}
