//! The first rows of a text, and the table that begins if one of them is its header.

use super::{MOST_TITLE_ROWS, Table, remarks};
use crate::Column;
use crate::headings::{by_number, loosely, position, positions};
use crate::numbers::{begins_with_digit, is_missing, is_number};
use crate::rows::{Row, Separator, rows};
use crate::times::{Dash, Doubt, KNOWN_TIMES, Moment, Specimen, TimeColumns};
use crate::units::Unit;
use iesim_config::Fault;
use iesim_config::names::{list, quote, suggest};

/// Rows of units and remarks between the header and the data.
const MOST_SUBHEADINGS: usize = 3;
/// The rows from which the columns' kinds are judged.
pub const SPECIMEN_ROWS: usize = 200;
/// Nor more of the text than this, so that very wide rows stay cheap.
const SPECIMEN_CELLS: usize = 200_000;

/// Cut at one separator.
pub struct Head<'a> {
    pub text: &'a str,
    pub separator: Separator,
    pub rows: Vec<Row>,
}

pub fn has_time(row: &Row) -> bool {
    row.cells().any(|cell| Moment::parse(cell, Dash::Offset).is_some())
}

pub fn is_all_numbers(row: &Row) -> bool {
    row.cells().all(|cell| is_missing(cell) || is_number(cell))
}

fn has_data(row: &Row) -> bool {
    row.cells().any(begins_with_digit) || has_time(row)
}

impl<'a> Head<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Head<'a> {
        let mut cells = 0;
        let has_room = |(index, row): &(usize, Row)| {
            cells += row.length();
            cells <= SPECIMEN_CELLS || *index < 8
        };
        let rows =
            rows(text, separator).take(MOST_TITLE_ROWS + SPECIMEN_ROWS).enumerate().take_while(has_room);
        Head { text, separator, rows: rows.map(|(_, row)| row).collect() }
    }

    pub fn headers(&self) -> impl Iterator<Item = usize> {
        // Spaces part the words of any text, so they count only where nothing else parts the cells.
        let is_split =
            |row: &Row| matches!(self.separator, Separator::Mark(_)) || !row.text().contains([';', '|']);
        (0..self.rows.len().saturating_sub(1).min(MOST_TITLE_ROWS))
            .filter(move |&index| self.rows[index].width() > 1 && is_split(&self.rows[index]))
    }

    /// A title may name the column too, just above the header.
    pub fn names(&self, header: usize, name: &str) -> bool {
        let (row, below) = (&self.rows[header], &self.rows[header + 1]);
        if position(name, row).is_none() {
            return false;
        }
        // A row of data may hold that number as a value.
        if is_number(name) {
            return !has_time(row) && !is_number(row.cell(0));
        }
        position(name, below).is_none() || has_time(below)
    }

    /// Nothing but units and remarks stands between this row and the data, and it is no data itself.
    pub fn is_last_heading(&self, header: usize) -> bool {
        let is_remark = |row: &Row| {
            let is_unit = |cell: &str| {
                cell.starts_with(['(', '[']) || ["-", "$", "€"].contains(&cell) || Unit::parse(cell).is_some()
            };
            row.width() == 1
                || row.cells().any(is_unit)
                || row.cells().filter(|cell| !cell.is_empty()).count() == 1
        };
        !has_time(&self.rows[header])
            && !is_all_numbers(&self.rows[header])
            && self.body_below(header).is_some_and(|body| {
                let is_wide = |row: &Row| row.width() <= self.rows[header].width() + 1;
                self.rows[header + 1..body].iter().all(|row| is_remark(row) && is_wide(row))
            })
    }

    pub fn body_below(&self, header: usize) -> Option<usize> {
        (header + 1..self.rows.len()).take(MOST_SUBHEADINGS + 1).find(|&index| has_data(&self.rows[index]))
    }

    /// The first rows of a body that begins at this row.
    pub fn specimen(&self, body: usize) -> &[Row] {
        &self.rows[body..self.rows.len().min(body + SPECIMEN_ROWS)]
    }

    /// Of several that the name may be short for, the one with values.
    pub fn wanted(&self, header: usize, column: &Column) -> Result<usize, Fault> {
        let (row, name) = (&self.rows[header], &column.name);
        let mut found = positions(name, row);
        let has_values =
            |index: &usize| self.rows[header + 1..].iter().take(12).any(|row| is_number(row.cell(*index)));
        if found.iter().any(has_values) {
            found.retain(has_values);
        }
        if found.len() == 1 || !found.iter().any(has_values) {
            return Ok(found[0]);
        }
        let headings: Vec<&str> = found.iter().map(|&index| row.cell(index)).collect();
        let help = if headings.iter().all(|heading| loosely(heading) == loosely(headings[0])) {
            let numbers: Vec<String> = found.iter().map(|index| (index + 1).to_string()).collect();
            format!("{} to the number of one: {}", column.set("column"), list(&numbers))
        } else {
            format!("choose from {}", list(&headings))
        };
        Err(column.fault_at(row.line, format!("more than one column is named {}", quote(name)), help))
    }

    /// The fault is `None` where nothing suggests that this row is the header.
    pub fn table(
        &self,
        header: usize,
        wanted: Option<usize>,
        column: &Column,
    ) -> Result<Table<'a>, Option<Fault>> {
        let body = self.body_below(header).ok_or(None)?;
        let mut table = self.without_times(header, body);
        table.times = table.recognise_times(wanted, column)?;
        table.wanted = wanted.or_else(|| table.first_column_of_values()).ok_or(None)?;
        Ok(table)
    }

    /// With the rows' numbers for its times, and its first column wanted.
    pub fn without_times(&self, header: usize, body: usize) -> Table<'a> {
        let (titles, row, subheadings) =
            (&self.rows[..header], &self.rows[header], &self.rows[header + 1..body]);
        Table {
            text: self.text,
            separator: self.separator,
            titles: titles.to_vec(),
            header: row.clone(),
            subheadings: subheadings.to_vec(),
            headings: remarks::headings(titles, row, subheadings),
            above: body,
            across: None,
            specimen: self.specimen(body).to_vec(),
            times: TimeColumns::NONE,
            wanted: 0,
            doubts: Vec::new(),
        }
    }
}

impl Table<'_> {
    pub(super) fn recognise_times(
        &self,
        wanted: Option<usize>,
        column: &Column,
    ) -> Result<TimeColumns, Option<Fault>> {
        let (header, rows, named) = (&self.header, &self.specimen, &column.reading.time_columns);
        let mut candidates: Vec<usize> = (0..header.width()).filter(|&index| Some(index) != wanted).collect();
        if !named.is_empty() {
            let find = |name: &String| {
                position(name, header).or_else(|| by_number(name, header)).ok_or_else(|| {
                    let help = suggest(name, &header.cells().collect::<Vec<_>>());
                    Some(column.fault(format!("has no column {} of times", quote(name)), help))
                })
            };
            candidates = named.iter().map(find).collect::<Result<_, _>>()?;
            candidates.sort_unstable();
        }
        let at_first_row = |cause: String, help: String| column.fault_at(rows[0].line, cause, help);
        let first = rows[0].quoted();
        let specimen = Specimen { headings: &self.headings, rows, candidates, are_named: !named.is_empty() };
        specimen.recognise().map_err(|doubt| match doubt {
            Doubt::NoTimes => (wanted.is_some() || rows.len() > 1)
                .then(|| at_first_row(format!("no time is understood in {first}"), KNOWN_TIMES.into())),
            Doubt::UnreadDate => {
                Some(at_first_row(format!("the date in {first} is not understood"), KNOWN_TIMES.into()))
            }
            Doubt::Rivals(rivals) => {
                let names: Vec<&str> = rivals.iter().map(|&index| header.cell(index)).collect();
                let help = format!("{} to one of {}", column.set("time_column"), list(&names));
                Some(at_first_row("more than one column holds times".into(), help))
            }
        })
    }

    /// A title may hold a date, but then no numbers follow in rows of the same kind.
    pub(super) fn first_column_of_values(&self) -> Option<usize> {
        let first = self.times.read(&self.specimen[0], None);
        let is_timed = |row: &Row| self.times.read(row, first).is_some();
        let goes_on = self.specimen.iter().skip(1).take(2).filter(|row| is_timed(row)).count();
        let has_number = |&index: &usize| {
            self.specimen.iter().take(30).any(|row| is_number(row.cell(index)) && is_timed(row))
        };
        let values = self.value_columns();
        let found =
            values.iter().copied().find(has_number).or(values.first().copied().filter(|_| goes_on == 2));
        found.filter(|_| goes_on > 0 || self.specimen.len() == 1)
    }
}
