//! Long tables, which hold several series with a column that tells them apart.

use super::Record;
use crate::Column;
use crate::headings::{loosely, positions};
use crate::numbers::is_number;
use crate::rows::Row;
use crate::table::Table;
use crate::times::Day;
use iesim_config::Fault;
use iesim_config::names::{quote, suggest};

/// The values of a filter's column that a message lists.
const MOST_CHOICES: usize = 25;

/// Keeps the rows of one series of a long table.
pub struct Filter<'a> {
    /// A column's position and name, the value wanted in it, and the others met.
    tests: Vec<(usize, &'a str, &'a str, Vec<String>)>,
}

impl<'a> Filter<'a> {
    pub fn new(table: &Table, column: &'a Column) -> Result<Filter<'a>, Fault> {
        let test = |(name, value): &'a (String, String)| match positions(name, &table.header)[..] {
            [index] => Ok((index, name.as_str(), value.trim(), Vec::new())),
            _ => Err(column.fault(
                format!("has no single column {} to choose rows by", quote(name)),
                suggest(name, &table.header.cells().collect::<Vec<_>>()),
            )),
        };
        Ok(Filter { tests: column.reading.filter.iter().map(test).collect::<Result<_, _>>()? })
    }

    pub fn passes(&mut self, row: &Row) -> bool {
        self.tests.iter_mut().all(|(index, _, value, others)| {
            let cell = row.cell(*index);
            let passes = cell == *value
                || (!others.iter().any(|other| other == cell) && loosely(cell) == loosely(value));
            if !passes && others.len() < MOST_CHOICES && !others.iter().any(|other| other == cell) {
                others.push(cell.into());
            }
            passes
        })
    }

    pub fn check(&self, passed: usize, column: &Column) -> Result<(), Fault> {
        match self.tests.iter().rfind(|(.., others)| !others.is_empty()) {
            Some((_, name, value, others)) if passed == 0 => Err(column.fault(
                format!("has no rows whose {} is {}", quote(name), quote(value)),
                suggest(value, others),
            )),
            _ => Ok(()),
        }
    }
}

/// Two rows have the same time.
pub fn long_table(table: &Table, first: &Row, second: &Row, column: &Column) -> Fault {
    let times = table.times.indices();
    let differs = |index: &usize| {
        *index != table.wanted && !times.contains(index) && first.cell(*index) != second.cell(*index)
    };
    let differing = || (0..table.header.width()).filter(differs);
    let help = match differing().find(|&index| !is_number(first.cell(index))).or(differing().next()) {
        Some(index) => format!(
            "if the table holds several series, {}",
            column.choose_rows(table.header.cell(index), first.cell(index))
        ),
        None => format!(
            "keep one row for each time; if another column tells the rest of the time, {}",
            column.set("time_column")
        ),
    };
    column.fault_at(second.line, format!("the time {} is repeated", quote(&table.times.cells(second))), help)
}

/// A long table may also hold one series after the other, so that its first time comes again after many others.
pub fn stacked_table(
    table: &Table,
    records: &[Record],
    days: &[(usize, Day)],
    column: &Column,
) -> Option<Fault> {
    let (first, day) = (records.first()?, days.first().map(|&(_, day)| day));
    let mut starts = days.iter().enumerate().filter(|(_, (_, other))| Some(*other) == day);
    let end_of = |run: usize| days.get(run + 1).map_or(records.len(), |&(start, _)| start);
    let time_of = |index: usize| records.get(index).map(|record| (record.clock, record.offset));
    let is_again =
        |&index: &usize| index > 0 && time_of(0) == time_of(index) && time_of(1) == time_of(index + 1);
    let again = match day {
        Some(_) => starts.find_map(|(run, &(start, _))| (start..end_of(run)).find(is_again))?,
        None => (0..records.len()).find(is_again)?,
    };
    let mut rows = table.body().filter(|row| [first.line, records[again].line].contains(&row.line));
    let (first, second) = (rows.next()?, rows.next()?);
    let is_labelled = (0..table.header.width())
        .any(|index| first.cell(index) != second.cell(index) && !is_number(first.cell(index)));
    is_labelled.then(|| long_table(table, &first, &second, column))
}
