//! Finds a table in text: its separator, its header, its times and the wanted column.

mod across;
mod bare;
mod head;
mod periods;
mod remarks;
mod sideways;

pub use remarks::Remark;

use super::headings::{by_number, position, positions};
use super::numbers::{Mark, is_missing, is_number};
use super::records::Help;
use super::rows::{Row, Separator, rows};
use super::times::{KNOWN_TIMES, TimeColumns};
use super::units::Unit;
use super::{Column, weather};
use across::Across;
use head::Head;
use iesim_config::Fault;
use iesim_config::names::{quote, suggest};

pub const MOST_TITLE_ROWS: usize = 100;

pub struct Table<'a> {
    text: &'a str,
    pub separator: Separator,
    pub titles: Vec<Row>,
    /// A table without one is headed by its columns' numbers.
    pub header: Row,
    subheadings: Vec<Row>,
    /// The header's cells, with what the rows about it say of them.
    headings: Vec<String>,
    /// The number of rows above the body.
    above: usize,
    /// If the times run across the text. All other fields then describe rows of one value each.
    across: Option<Across>,
    /// The first rows of the body; there is at least one.
    pub specimen: Vec<Row>,
    pub times: TimeColumns,
    /// The position of the wanted column.
    pub wanted: usize,
    pub doubts: Vec<(String, Help)>,
}

impl<'a> Table<'a> {
    /// Without a column's name, the first column of numbers is wanted.
    pub fn find(text: &'a str, column: &Column) -> Result<Table<'a>, Fault> {
        let heads = Separator::ALL.map(|separator| Head::new(text, separator));
        if let Some(table) = across::find(&heads, column)? {
            return Ok(table);
        }
        let mut table = match Table::with_header(&heads, column) {
            Ok(table) => table,
            Err(fault) => match sideways::find(&heads, column)? {
                Some(table) => return Ok(table),
                None => bare::find(&heads, column)?.ok_or(fault)?.with_column(column)?,
            },
        };
        table.doubts.extend(across::doubt(&table));
        Ok(table)
    }

    fn with_header(heads: &[Head<'a>], column: &Column) -> Result<Table<'a>, Fault> {
        let (mut doubted, name) = (None, column.name.as_str());
        for head in heads.iter().filter(|_| !name.is_empty()) {
            for header in head.headers().filter(|&header| head.names(header, name)) {
                let wanted = head.wanted(header, column)?;
                match head.table(header, Some(wanted), column) {
                    Ok(table) => return Ok(table),
                    Err(fault) => doubted = doubted.or(fault),
                }
            }
        }
        let mut unnamed = None;
        let mut tables = heads.iter().flat_map(|head| head.headers().map(move |header| (head, header)));
        let table = tables.find_map(|(head, header)| {
            let table = head.is_last_heading(header).then(|| head.table(header, None, column))?;
            table.map_err(|fault| unnamed = unnamed.take().or(fault)).ok()
        });
        match (table, doubted) {
            (Some(table), _) if position(name, &table.header).is_none() => table.with_column(column),
            (_, Some(fault)) => Err(fault),
            _ => Err(unnamed.unwrap_or_else(|| {
                let help = format!("give a weather file or a table; {KNOWN_TIMES}");
                column.fault("has no rows of times and values", help)
            })),
        }
    }

    /// Where no header has the name: it may be a weather format's, stand in a row beside the header, or be a number.
    fn with_column(self, column: &Column) -> Result<Table<'a>, Fault> {
        let (weather, name) = (weather::Published::recognise(&self), &column.name);
        let in_header = |name: &str| Some(positions(weather.as_ref()?.heading_of(name)?, &self.header));
        if name.is_empty() {
            let wanted = in_header(weather::COMMON_NAMES[0]).and_then(|found| found.first().copied());
            return Ok(Table { wanted: wanted.unwrap_or(self.wanted), ..self });
        }
        let beside = self.titles.last().into_iter().chain(&self.subheadings);
        let rows = [&self.header].into_iter().chain(beside);
        let in_rows = rows.map(|row| positions(name, row)).find(|found| !found.is_empty());
        let found = in_header(name).or_else(|| by_number(name, &self.header).map(|index| vec![index]));
        match found.or(in_rows).as_deref() {
            Some(&[wanted]) if self.value_columns().contains(&wanted) => Ok(Table { wanted, ..self }),
            _ => {
                let instead = weather.as_ref().and_then(|weather| weather.instead_of(name, &self.header));
                Err(no_such_column(column, instead, &self.names(weather.as_ref())))
            }
        }
    }

    /// The rows below the header.
    pub fn body(&self) -> Box<dyn Iterator<Item = Row> + '_> {
        let written = rows(self.text, self.separator).skip(self.above);
        match &self.across {
            Some(across) => Box::new(written.flat_map(|row| across.unfold(&row))),
            None => Box::new(written),
        }
    }

    pub fn format(&self) -> String {
        let layout = if self.across.is_some() { ", with its times across" } else { "" };
        format!("table separated by {}{layout}", self.separator.name())
    }

    fn first_cells(&self, index: usize) -> impl Iterator<Item = &str> {
        self.specimen.iter().map(move |row| row.cell(index))
    }

    /// Those with numbers or with nothing yet, times aside.
    pub fn value_columns(&self) -> Vec<usize> {
        if self.across.is_some() {
            return vec![self.wanted];
        }
        let times = self.times.indices();
        let has_values = |index: usize| {
            let mut cells = self.first_cells(index).filter(|cell| !is_missing(cell)).take(4).peekable();
            cells.peek().is_none() || cells.any(is_number)
        };
        let is_value = |index: &usize| {
            !times.contains(index)
                && self.times.others.binary_search(index).is_err()
                && !self.header.cell(*index).is_empty()
        };
        (0..self.header.width()).filter(|index| is_value(index) && has_values(*index)).collect()
    }

    pub fn names(&self, weather: Option<&weather::Published>) -> Vec<String> {
        if let Some(across) = &self.across {
            return across.names.clone();
        }
        let own = self.value_columns().into_iter().map(|index| self.header.cell(index));
        let common = weather.iter().flat_map(|weather| weather.common_names(&self.header));
        common.chain(own).map(String::from).collect()
    }

    pub fn heading(&self, index: usize) -> &str {
        self.headings.get(index).map_or("", String::as_str)
    }

    /// From the header, a row of units below or above it, or a title that says what the column is in.
    pub fn unit(&self, index: usize) -> Option<Unit> {
        let in_row = |row: &Row| Unit::parse(row.cell(index)).or_else(|| Unit::in_heading(row.cell(index)));
        let above = self.titles.last().filter(|row| index > 0 && row.length() == self.header.length());
        Unit::in_heading(self.header.cell(index))
            .or_else(|| self.subheadings.iter().find_map(in_row))
            .or_else(|| Unit::in_heading(self.heading(index)))
            .or_else(|| in_row(above?))
            .or_else(|| Unit::amid_words(self.header.cell(index)))
    }

    /// The decimal mark, if the other columns of numbers all show the same.
    pub fn mark_elsewhere(&self) -> Option<Mark> {
        let others = self.value_columns().into_iter().filter(|&index| index != self.wanted);
        let mut marks = others.flat_map(|index| self.first_cells(index)).filter_map(Mark::shown_by);
        marks.next().filter(|&first| marks.all(|mark| mark == first))
    }
}

fn no_such_column(column: &Column, help: Option<String>, names: &[String]) -> Fault {
    let cause = format!("{} has no column {}", column.file, quote(&column.name));
    Fault::new(&column.name_place, cause, help.unwrap_or_else(|| suggest(&column.name, names)))
}
