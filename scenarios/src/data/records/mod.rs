//! A table's rows as times and values, still as they were written.

mod align;

use super::Column;
use super::numbers::Numbers;
use super::table::{KNOWN_TIMES, Row, Table};
use super::time_column::TimeColumn;
use crate::Fault;
use crate::calendar::Stamp;
use crate::names::quote;

struct Record {
    line: u64,
    stamp: Stamp,
    value: Option<f64>,
}

pub struct Records {
    /// At least two, oldest first. All have a date or none has, and so with the offset.
    rows: Vec<Record>,
    has_hour_numbers: bool,
    is_headed_as_ending: bool,
    zone_hint: Option<String>,
}

pub fn read(text: &str, column: &Column) -> Result<Records, Fault> {
    let table = Table::find(text, column)?;
    let time = TimeColumn::recognise(&table, column)?;
    let (mut rows, mut numbers) = (Vec::<Record>::new(), Numbers::new(column, table.separator));
    let not_a_time = |row: &Row| {
        column.fault_at(row.line, format!("{} is not a time", quote(&time.cells(row))), KNOWN_TIMES)
    };
    let (mut footer, mut shape) = (None, Shape::new(&table));
    for row in table.body() {
        let Some(stamp) = time.stamp(&row) else {
            // Notes and totals may follow the data, but what begins like a time is a damaged row.
            if time.cells(&row).starts_with(|c: char| c.is_ascii_digit()) {
                return Err(not_a_time(&row));
            }
            footer.get_or_insert(row);
            continue;
        };
        if let Some(footer) = footer {
            return Err(not_a_time(&footer));
        }
        shape.check(&row, column)?;
        let form = |stamp: Stamp| (stamp.date.is_some(), stamp.offset.is_some());
        if rows.first().is_some_and(|first| form(first.stamp) != form(stamp)) {
            let cause = format!("{} is not written like the times before it", quote(&time.cells(&row)));
            return Err(column.fault_at(
                row.line,
                cause,
                "give every time a date or none, and an offset or none",
            ));
        }
        numbers.push(row.cell(table.wanted), row.line)?;
        rows.push(Record { line: row.line, stamp, value: None });
    }
    rows.iter_mut().zip(numbers.finish()?).for_each(|(row, value)| row.value = value);
    if rows.len() < 2 {
        return Err(column.fault(
            "has one row only, so its step is not known",
            "add rows, or give the series as a number",
        ));
    }
    if rows.iter().all(|row| row.value.is_none()) {
        return Err(column
            .fault(format!("has no values in its column {}", quote(&column.name)), "choose another column"));
    }
    let falls = rows.windows(2).filter(|pair| pair[1].stamp.local() < pair[0].stamp.local()).count();
    if 2 * falls >= rows.len() {
        rows.reverse();
    }
    Ok(Records {
        rows,
        has_hour_numbers: matches!(time, TimeColumn::DateAndHour(..)),
        is_headed_as_ending: time.is_headed_as_ending(&table),
        zone_hint: time.zone_hint(&table),
    })
}

/// Catches rows whose cells have slid into other columns.
struct Shape {
    named: usize,
    wanted: usize,
    /// Of the first row, empty cells included.
    length: Option<usize>,
}

impl Shape {
    fn new(table: &Table) -> Shape {
        Shape { named: table.header.width(), wanted: table.wanted, length: None }
    }

    fn check(&mut self, row: &Row, column: &Column) -> Result<(), Fault> {
        let length = row.length().min(self.named);
        let (cause, help) = if row.cells().any(|cell| cell.contains('\n')) {
            ("a quoted cell runs over several lines to here", "close the quote")
        } else if row.width() > self.named {
            (
                "this row has more cells than the header has names",
                "remove decimal commas and thousands marks, or name the column",
            )
        } else if length < *self.length.get_or_insert(length) && row.width() > self.wanted {
            (
                "this row has fewer cells than the first, so its columns cannot be told",
                "write a missing value as an empty cell",
            )
        } else {
            return Ok(());
        };
        Err(column.fault_at(row.line, cause, help))
    }
}
