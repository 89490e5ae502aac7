//! A log of measurements: one row of headings, and below it times and several columns of numbers.

use super::numbers::Numbers;
use super::table::{KNOWN_TIMES, MOST_TITLE_ROWS, Row, SEPARATORS, rows};
use super::{Column, MOST_MEGABYTES};
use crate::calendar::Stamp;
use crate::names::{list, quote};
use crate::yaml::{Origin, Place};
use crate::{Fault, text};
use iesim_engine::Time;
use std::path::Path;

/// The rows' times in seconds, and for each of `signals` its column, with NaN where a value is missing. A signal
/// `group.name` may also be headed by its name alone.
pub fn read_log(path: &Path, signals: &[String]) -> Result<(Vec<f64>, Vec<Vec<f64>>), Fault> {
    let refusal = |cause: String, help: &str| Fault::new(path.display(), format!("this log {cause}"), help);
    let bytes = text::read(path, MOST_MEGABYTES).map_err(|why| refusal(why, "name a CSV file"))?;
    let text = text::decode(&bytes).map_err(|why| refusal(why, "save it as CSV"))?;

    let names: Vec<&str> = ["time"].into_iter().chain(signals.iter().map(String::as_str)).collect();
    let find = |row: &Row, name: &str| {
        let spellings = [name, &format!("'{name}"), name.rsplit('.').next().unwrap_or(name)];
        spellings
            .iter()
            .map(|name| row.positions_of(name))
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    };
    let heads = SEPARATORS.iter().flat_map(|&separator| {
        rows(&text, separator)
            .take(MOST_TITLE_ROWS)
            .enumerate()
            .map(move |(index, row)| (separator, index, row))
    });
    let help = format!("it needs one row of headings with {}", list(&names));
    let (separator, above, header) = heads
        .min_by_key(|(_, _, row)| names.iter().filter(|name| find(row, name).is_empty()).count())
        .ok_or_else(|| refusal("is empty".into(), &help))?;
    let position = |name: &&str| match find(&header, name)[..] {
        [position] => Ok(position),
        [] => Err(refusal(format!("has no column {}", quote(name)), &help)),
        _ => Err(refusal(format!("has more than one column {}", quote(name)), "rename all but one")),
    };
    let positions = names.iter().map(position).collect::<Result<Vec<usize>, Fault>>()?;

    let columns: Vec<Column> = names.iter().map(|name| column(path, name)).collect();
    let mut numbers: Vec<Numbers> = columns.iter().map(|column| Numbers::new(column, separator)).collect();
    let (mut stamps, mut lines) = (Vec::new(), Vec::new());
    for row in rows(&text, separator).skip(above + 1) {
        if row.width() > header.length() {
            let help = "quote or remove the separators within cells";
            return Err(columns[0].fault_at(
                row.line,
                "this row has more cells than there are headings",
                help,
            ));
        }
        let stamp = Stamp::parse(row.cell(positions[0])).filter(|stamp| stamp.clock.is_some());
        stamps.push(stamp.map(|stamp| (stamp.local() - stamp.offset.unwrap_or(Time::ZERO)).seconds()));
        for (index, (numbers, &position)) in numbers.iter_mut().zip(&positions).enumerate() {
            let pushed =
                numbers.push(if index == 0 && stamp.is_some() { "" } else { row.cell(position) }, row.line);
            pushed.map_err(|fault| if index == 0 { Fault { help: time_help(), ..fault } } else { fault })?;
        }
        lines.push(row.line);
    }
    let finish =
        |numbers: Numbers| Ok(numbers.finish()?.iter().map(|value| value.unwrap_or(f64::NAN)).collect());
    let mut values = numbers.into_iter().map(finish).collect::<Result<Vec<Vec<f64>>, Fault>>()?;
    let times: Vec<f64> =
        values.remove(0).iter().zip(stamps).map(|(&seconds, stamp)| stamp.unwrap_or(seconds)).collect();
    match (0..times.len()).find(|&row| times[row].is_nan() || (row > 0 && times[row] <= times[row - 1])) {
        Some(row) => {
            Err(columns[0].fault_at(lines[row], "it is missing, or not after the one before", time_help()))
        }
        None => Ok((times, values)),
    }
}

fn time_help() -> String {
    format!("give rising seconds; or else {KNOWN_TIMES}")
}

fn column(path: &Path, name: &str) -> Column {
    let file = path.display().to_string();
    let origin = Origin { name: file.clone(), folder: ".".into(), is_argument: true }.into();
    let place = Place { origin, line: 0, column: 0 };
    Column {
        key: name.into(),
        path: path.into(),
        file,
        name: name.into(),
        file_place: place.clone(),
        name_place: place,
    }
}
