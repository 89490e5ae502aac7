//! Finds a table in text: its separator, its header, its times and the wanted column.

use super::headings::{loosely, position, positions};
use super::numbers::{Mark, begins_with_digit, is_missing, is_number};
use super::rows::{Row, Separator, rows};
use super::times::{Dash, Doubt, KNOWN_TIMES, Moment, Specimen, TimeColumns};
use super::units::Unit;
use super::{Column, weather};
use iesim_config::Fault;
use iesim_config::names::{list, quote, suggest};

pub const MOST_TITLE_ROWS: usize = 100;
/// Rows of units and remarks between the header and the data.
const MOST_SUBHEADINGS: usize = 3;
/// The rows from which the columns' kinds are judged.
const SPECIMEN_ROWS: usize = 200;
/// Nor more of the text than this, so that very wide rows stay cheap.
const SPECIMEN_CELLS: usize = 200_000;

pub struct Table<'a> {
    text: &'a str,
    pub separator: Separator,
    pub titles: Vec<Row>,
    pub header: Row,
    subheadings: Vec<Row>,
    /// The first rows of the body; there is at least one.
    pub specimen: Vec<Row>,
    pub times: TimeColumns,
    /// The position of the wanted column.
    pub wanted: usize,
}

/// The first rows of a text, cut at one separator.
struct Head<'a> {
    text: &'a str,
    separator: Separator,
    rows: Vec<Row>,
}

impl<'a> Table<'a> {
    /// Without a column's name, the first column of numbers is wanted.
    pub fn find(text: &'a str, column: &Column) -> Result<Table<'a>, Fault> {
        let heads = Separator::ALL.map(|separator| Head::new(text, separator));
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
                let help = format!("give a weather file, or a table with a header; {KNOWN_TIMES}");
                column.fault("has no row of column names with rows of times and values below it", help)
            })),
        }
    }

    /// Where no header has the name: it may be a weather format's, or stand in a row beside the header.
    fn with_column(self, column: &Column) -> Result<Table<'a>, Fault> {
        let weather = weather::Published::recognise(&self);
        let in_header = |name: &str| Some(positions(weather.as_ref()?.heading_of(name)?, &self.header));
        if column.name.is_empty() {
            let wanted = in_header(weather::COMMON_NAMES[0]).and_then(|found| found.first().copied());
            return Ok(Table { wanted: wanted.unwrap_or(self.wanted), ..self });
        }
        let in_header = in_header(&column.name);
        let beside = self.titles.last().into_iter().chain(&self.subheadings);
        let mut beside = beside.map(|row| positions(&column.name, row));
        match in_header.or_else(|| beside.find(|found| !found.is_empty())).as_deref() {
            Some(&[wanted]) if self.value_columns().contains(&wanted) => Ok(Table { wanted, ..self }),
            _ => {
                let names = self.names(weather.as_ref());
                let cause = format!("{} has no column {}", column.file, quote(&column.name));
                Err(Fault::new(&column.name_place, cause, suggest(&column.name, &names)))
            }
        }
    }

    /// The rows below the header.
    pub fn body(&self) -> impl Iterator<Item = Row> {
        rows(self.text, self.separator).skip(self.titles.len() + 1 + self.subheadings.len())
    }

    fn first_cells(&self, index: usize) -> impl Iterator<Item = &str> {
        self.specimen.iter().map(move |row| row.cell(index))
    }

    /// Those with numbers or with nothing yet, times aside.
    pub fn value_columns(&self) -> Vec<usize> {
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
        let own = self.value_columns().into_iter().map(|index| self.header.cell(index));
        let common = weather.iter().flat_map(|weather| weather.common_names(&self.header));
        common.chain(own).map(String::from).collect()
    }

    /// With what stands below the header.
    pub fn heading(&self, index: usize) -> String {
        heading(&self.header, &self.subheadings, index)
    }

    /// From the header, or a row of units below or above it.
    pub fn unit(&self, index: usize) -> Option<Unit> {
        let in_row = |row: &Row| Unit::parse(row.cell(index)).or_else(|| Unit::in_heading(row.cell(index)));
        let above = self.titles.last().filter(|row| index > 0 && row.length() == self.header.length());
        Unit::in_heading(self.header.cell(index))
            .or_else(|| self.subheadings.iter().chain(above).find_map(in_row))
    }

    /// The decimal mark, if the other columns of numbers all show the same.
    pub fn mark_elsewhere(&self) -> Option<Mark> {
        let others = self.value_columns().into_iter().filter(|&index| index != self.wanted);
        let mut marks = others.flat_map(|index| self.first_cells(index)).filter_map(Mark::shown_by);
        marks.next().filter(|&first| marks.all(|mark| mark == first))
    }
}

fn heading(header: &Row, subheadings: &[Row], index: usize) -> String {
    let remarks = subheadings.iter().map(|row| row.cell(index)).filter(|cell| !cell.is_empty());
    remarks.fold(header.cell(index).into(), |heading, remark| match heading.is_empty() {
        true => remark.into(),
        false => format!("{heading} ({remark})"),
    })
}

fn has_time(row: &Row) -> bool {
    row.cells().any(|cell| Moment::parse(cell, Dash::Offset).is_some())
}

fn has_data(row: &Row) -> bool {
    row.cells().any(begins_with_digit) || has_time(row)
}

impl<'a> Head<'a> {
    fn new(text: &'a str, separator: Separator) -> Head<'a> {
        let mut cells = 0;
        let has_room = |(index, row): &(usize, Row)| {
            cells += row.length();
            cells <= SPECIMEN_CELLS || *index < 8
        };
        let rows =
            rows(text, separator).take(MOST_TITLE_ROWS + SPECIMEN_ROWS).enumerate().take_while(has_room);
        Head { text, separator, rows: rows.map(|(_, row)| row).collect() }
    }

    fn headers(&self) -> impl Iterator<Item = usize> {
        // Spaces part the words of any text, so they count only where nothing else parts the cells.
        let is_split =
            |row: &Row| matches!(self.separator, Separator::Mark(_)) || !row.text().contains([';', '|']);
        (0..self.rows.len().saturating_sub(1).min(MOST_TITLE_ROWS))
            .filter(move |&index| self.rows[index].width() > 1 && is_split(&self.rows[index]))
    }

    /// A title may name the column too, just above the header.
    fn names(&self, header: usize, name: &str) -> bool {
        let has_name = |row: &Row| position(name, row).is_some();
        let below = &self.rows[header + 1];
        has_name(&self.rows[header]) && (!has_name(below) || has_time(below) || is_number(name))
    }

    /// Nothing but units and remarks stands between this row and the data, and it is no data itself.
    fn is_last_heading(&self, header: usize) -> bool {
        let is_remark = |row: &Row| {
            let is_unit = |cell: &str| cell.starts_with(['(', '[']) || Unit::parse(cell).is_some();
            row.width() == 1
                || row.cells().any(is_unit)
                || row.cells().filter(|cell| !cell.is_empty()).count() == 1
        };
        let is_all_numbers = self.rows[header].cells().all(|cell| is_missing(cell) || is_number(cell));
        !has_time(&self.rows[header])
            && !is_all_numbers
            && self.body_below(header).is_some_and(|body| {
                let is_wide = |row: &Row| row.width() <= self.rows[header].width() + 1;
                self.rows[header + 1..body].iter().all(|row| is_remark(row) && is_wide(row))
            })
    }

    fn body_below(&self, header: usize) -> Option<usize> {
        (header + 1..self.rows.len()).take(MOST_SUBHEADINGS + 1).find(|&index| has_data(&self.rows[index]))
    }

    /// Of several that the name may be short for, the one with values.
    fn wanted(&self, header: usize, column: &Column) -> Result<usize, Fault> {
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
        let help = match headings.iter().all(|heading| loosely(heading) == loosely(headings[0])) {
            true => "rename all but one".into(),
            false => format!("choose from {}", list(&headings)),
        };
        Err(column.fault_at(row.line, format!("more than one column is named {}", quote(name)), help))
    }

    /// The fault is `None` where nothing suggests that this row is the header.
    fn table(
        &self,
        header: usize,
        wanted: Option<usize>,
        column: &Column,
    ) -> Result<Table<'a>, Option<Fault>> {
        let body = self.body_below(header).ok_or(None)?;
        let (row, subheadings) = (&self.rows[header], &self.rows[header + 1..body]);
        let specimen = &self.rows[body..self.rows.len().min(body + SPECIMEN_ROWS)];
        let headings: Vec<String> = (0..row.width()).map(|index| heading(row, subheadings, index)).collect();
        let named = &column.reading.time_columns;
        let mut candidates: Vec<usize> = (0..row.width()).filter(|&index| Some(index) != wanted).collect();
        if !named.is_empty() {
            let find = |name: &String| {
                position(name, row).ok_or_else(|| {
                    let help = suggest(name, &row.cells().collect::<Vec<_>>());
                    Some(column.fault(format!("has no column {} of times", quote(name)), help))
                })
            };
            candidates = named.iter().map(find).collect::<Result<_, _>>()?;
            candidates.sort_unstable();
        }
        let at_first_row = |cause: String, help: String| column.fault_at(specimen[0].line, cause, help);
        let first = specimen[0].quoted();
        let times =
            Specimen { headings: &headings, rows: specimen, candidates, are_named: !named.is_empty() }
                .recognise();
        let times = times.map_err(|doubt| match doubt {
            Doubt::NoTimes => (wanted.is_some() || specimen.len() > 1)
                .then(|| at_first_row(format!("no time is understood in {first}"), KNOWN_TIMES.into())),
            Doubt::UnreadDate => {
                Some(at_first_row(format!("the date in {first} is not understood"), KNOWN_TIMES.into()))
            }
            Doubt::Rivals(rivals) => {
                let names: Vec<&str> = rivals.iter().map(|&index| row.cell(index)).collect();
                let help = format!("{} to one of {}", column.set("time_column"), list(&names));
                Some(at_first_row("more than one column holds times".into(), help))
            }
        })?;
        let mut table = Table {
            text: self.text,
            separator: self.separator,
            titles: self.rows[..header].to_vec(),
            header: row.clone(),
            subheadings: subheadings.to_vec(),
            specimen: specimen.to_vec(),
            times,
            wanted: wanted.unwrap_or(0),
        };
        if wanted.is_none() {
            // A title may hold a date, but then no numbers follow in rows of the same kind.
            let first = table.times.read(&specimen[0], None);
            let is_timed = |row: &Row| table.times.read(row, first).is_some();
            let goes_on = specimen.iter().skip(1).take(2).filter(|row| is_timed(row)).count();
            let has_number = |&index: &usize| {
                specimen.iter().take(30).any(|row| is_number(row.cell(index)) && is_timed(row))
            };
            let values = table.value_columns();
            let found =
                values.iter().copied().find(has_number).or(values.first().copied().filter(|_| goes_on == 2));
            table.wanted = found.filter(|_| goes_on > 0 || specimen.len() == 1).ok_or(None)?;
        }
        Ok(table)
    }
}
