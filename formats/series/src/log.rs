//! A log of measurements: one row of headings, and below it times and several columns of numbers.

use super::headings::positions;
use super::numbers::Numbers;
use super::rows::{Row, Separator, rows};
use super::table::MOST_TITLE_ROWS;
use super::times::{Dash, Day, Moment};
use super::{Column, records, source};
use iesim_config::Fault;
use iesim_config::names::{list, quote};
use iesim_engine::Time;
use iesim_files::spreadsheet_text;
use std::path::Path;

const TIME_HELP: &str = "give rising seconds, or times written like `2021-07-15 13:00:05`";

/// The rows' times in seconds, and for each of `signals` its column, with NaN where a value is missing. A signal
/// `group.name` may also be headed by its name alone.
pub fn read_log(path: &Path, signals: &[String]) -> Result<(Vec<f64>, Vec<Vec<f64>>), Fault> {
    let refusal = |cause: String, help: &str| Fault::new(path.display(), format!("this log {cause}"), help);
    let whole = Column::of_argument(path, "");
    let text = source::first_table(source::bytes(&whole)?, &whole)?;

    let names: Vec<&str> = ["time"].into_iter().chain(signals.iter().map(String::as_str)).collect();
    let find = |row: &Row, name: &str| {
        let spellings =
            [name, &spreadsheet_text(name), &format!("'{name}"), name.rsplit('.').next().unwrap_or(name)];
        let mut found = spellings.iter().map(|name| positions(name, row));
        found.find(|found| !found.is_empty()).unwrap_or_default()
    };
    let heads = Separator::ALL.iter().flat_map(|&separator| {
        let head = rows(&text, separator).take(MOST_TITLE_ROWS);
        head.enumerate().map(move |(index, row)| (separator, index, row))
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

    let columns: Vec<Column> =
        names.iter().map(|&name| Column { key: name.into(), ..Column::of_argument(path, name) }).collect();
    let mut numbers: Vec<Numbers> =
        columns.iter().map(|column| Numbers::new(column, separator, None)).collect();
    let (mut stamps, mut lines) = (Vec::new(), Vec::new());
    for row in rows(&text, separator).skip(above + 1) {
        if row.width() > header.length() {
            let cause = "this row has more cells than there are headings";
            return Err(columns[0].fault_at(row.line, cause, "quote or remove the separators within cells"));
        }
        let stamp = seconds_of(row.cell(positions[0]));
        stamps.push(stamp);
        let seconds = if stamp.is_some() { "" } else { row.cell(positions[0]) };
        numbers[0].push(seconds, row.line).map_err(|fault| Fault { help: TIME_HELP.into(), ..fault })?;
        for (numbers, &position) in numbers.iter_mut().zip(&positions).skip(1) {
            numbers.push(row.cell(position), row.line)?;
        }
        lines.push(row.line);
    }
    let mut values = numbers.into_iter().map(Numbers::finish).collect::<Result<Vec<Vec<f64>>, Fault>>()?;
    let times: Vec<f64> =
        values.remove(0).iter().zip(stamps).map(|(&seconds, stamp)| stamp.unwrap_or(seconds)).collect();
    match (0..times.len()).find(|&row| times[row].is_nan() || (row > 0 && times[row] <= times[row - 1])) {
        Some(row) => {
            Err(columns[0].fault_at(lines[row], "it is missing, or not after the one before", TIME_HELP))
        }
        None => Ok((times, values)),
    }
}

/// Of a clock time, with a date that needs no guessing or with none.
fn seconds_of(cell: &str) -> Option<f64> {
    let moment = Moment::parse(cell, Dash::Offset)?;
    let midnight = match moment.day {
        None => Time::ZERO,
        Some(Day::Known(date)) if date.year.is_some() => records::midnight_of(date),
        Some(_) => return None,
    };
    Some((midnight + moment.clock? - moment.offset.unwrap_or_default()).seconds())
}
