//! Long tables, which hold several series with a column that tells them apart.

use super::Record;
use crate::Column;
use crate::headings::{Sense, has, loosely, positions, words};
use crate::numbers::is_label;
use crate::rows::Row;
use crate::table::Table;
use crate::times::Day;
use iesim_config::Fault;
use iesim_config::names::{list, quote, suggest};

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

/// Sensors that write at times of their own repeat no time, so only a column of their names tells them apart.
pub struct Sources<'a> {
    table: &'a Table<'a>,
    /// Each column that may name them, and its cell in the first row.
    columns: Vec<(usize, Option<String>)>,
    /// The first heading under which there are two, and the first of those.
    pub mixed: Option<(String, String)>,
}

impl<'a> Sources<'a> {
    pub fn new(table: &'a Table<'a>) -> Sources<'a> {
        // An `id` may as well number the rows.
        let recurs = |index: usize| {
            table.specimen.iter().skip(1).any(|row| row.cell(index) == table.specimen[0].cell(index))
        };
        let names_sources = |&index: &usize| {
            let is_number_of_source =
                || words(table.header.cell(index)).last().is_some_and(|word| word == "id");
            index != table.wanted
                && has(table.header.cell(index), Sense::Source)
                && (is_label(table.specimen[0].cell(index)) || is_number_of_source())
                && !table.times.indices().contains(&index)
                && recurs(index)
        };
        let columns = (0..table.header.width()).filter(names_sources).map(|index| (index, None)).collect();
        Sources { table, columns, mixed: None }
    }

    pub fn note(&mut self, row: &Row) {
        for (index, first) in &mut self.columns {
            let first = first.get_or_insert_with(|| row.cell(*index).into());
            if self.mixed.is_none() && first != row.cell(*index) && !row.cell(*index).is_empty() {
                self.mixed = Some((self.table.header.cell(*index).into(), first.clone()));
            }
        }
    }
}

/// The rows at two lines.
fn rows_at(table: &Table, lines: [u32; 2]) -> Option<[Row; 2]> {
    let [first, second] = lines.map(|line| table.body().find(|row| row.line == line));
    Some([first?, second?])
}

/// The columns, times and values aside, in which two rows differ: those of text first.
fn differing(table: &Table, [first, second]: &[Row; 2]) -> Vec<usize> {
    let times = table.times.indices();
    let differs = |index: &usize| {
        *index != table.wanted
            && !times.contains(index)
            && !table.times.others.contains(index)
            && first.cell(*index) != second.cell(*index)
    };
    let mut columns: Vec<usize> = (0..table.header.width()).filter(differs).collect();
    columns.sort_by_key(|&index| !is_label(first.cell(index)));
    columns
}

/// The rows at these lines have the same time, and may be of two series.
pub fn long_table(table: &Table, lines: [u32; 2], column: &Column) -> Fault {
    let Some(pair) = rows_at(table, lines) else {
        return column.fault_at(lines[1], "this time is repeated", "keep one row for each time");
    };
    let cause = format!("the time {} is repeated", quote(&table.times.cells(&pair[1])));
    let is_between = |row: &Row| (lines[0].min(lines[1])..lines[0].max(lines[1])).contains(&row.line);
    if let Some(&index) = differing(table, &pair).first() {
        let mut choices: Vec<String> = Vec::new();
        for row in table.body().filter(|row| table.times.read(row, None).is_some()) {
            if choices.len() < MOST_CHOICES && !choices.iter().any(|choice| choice == row.cell(index)) {
                choices.push(row.cell(index).into());
            }
        }
        let heading = table.header.cell(index);
        let choose = column.choose_rows(heading, pair[0].cell(index));
        let help = format!(
            "if the table holds several series, {choose}. {} has {}; {}",
            quote(heading),
            list(&choices),
            column.how_to_add_rows()
        );
        column.fault_at(lines[1], cause, help)
    } else if let Some(header) =
        table.body().find(|row| is_between(row) && row.cells().eq(table.header.cells()))
    {
        let cause = "a second table begins here, with the times of the first and other values";
        column.fault_at(header.line, cause, "keep one table in the file, or tell them apart by a column")
    } else {
        let set = column.set("time_column");
        let help = format!("keep one row for each time; if another column tells the rest of the time, {set}");
        column.fault_at(lines[1], cause, help)
    }
}

/// The same, but only if a column of text tells the two rows apart.
pub fn labelled_table(table: &Table, lines: [u32; 2], column: &Column) -> Option<Fault> {
    let pair = rows_at(table, lines)?;
    let index = *differing(table, &pair).first()?;
    is_label(pair[0].cell(index)).then(|| long_table(table, lines, column))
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
    labelled_table(table, [first.line, records[again].line], column)
}
