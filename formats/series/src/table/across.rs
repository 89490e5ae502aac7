//! Tables with the hours or periods of a day across, which are unfolded into a row for each value.

use super::head::{Head, SPECIMEN_ROWS};
use super::periods::{LEAST_PERIODS, Periods};
use super::{Table, no_such_column};
use crate::Column;
use crate::headings::{loosely, position};
use crate::numbers::is_label;
use crate::records::Help;
use crate::rows::Row;
use crate::times::{Dash, Day, Doubt, Moment, Specimen, TimeColumns};
use iesim_config::Fault;
use iesim_config::names::quote;
use std::ops::Range;

/// The name of the series, unless the rows have names.
const VALUE: &str = "value";

const MOST_LABELS: usize = 30;

/// The columns that hold the values.
pub enum Columns {
    Periods(Periods),
    /// Each is headed by its date or time.
    Times(Range<usize>),
}

pub struct Across {
    header: Row,
    columns: Columns,
    /// The other columns.
    labels: Vec<usize>,
    /// For rows without a date of their own.
    date: Option<String>,
    /// Only the rows with this name in this column count.
    only: Option<(usize, String)>,
    /// The series that could be asked for.
    pub names: Vec<String>,
}

/// `None` also if the user names a column of the header: that is read downwards.
pub fn find<'a>(heads: &[Head<'a>], column: &Column) -> Result<Option<Table<'a>>, Fault> {
    for head in heads {
        for header in head.headers().filter(|&header| head.rows[header].width() > LEAST_PERIODS) {
            let row = &head.rows[header];
            if let Some(periods) = Periods::of(row).filter(|_| position(&column.name, row).is_none())
                && let Some(table) = table(head, header, periods, column)?
            {
                return Ok(Some(table));
            }
        }
    }
    Ok(None)
}

/// For a table that is read downwards, though it seems to have a day in each row.
pub fn doubt(table: &Table) -> Option<(String, Help)> {
    let has_digit = |heading: &&str| heading.contains(char::is_numeric);
    let name = Some(table.header.cell(table.wanted)).filter(has_digit)?;
    if table.header.cells().filter(has_digit).count() < LEAST_PERIODS
        || !table.times.is_daily(&table.specimen)
    {
        return None;
    }
    let help = match Periods::of(&table.header) {
        Some(_) => Help::Set("column", "`value` to read all hours"),
        None => Help::Text("if so, head its hours or periods with their numbers or clock times alone"),
    };
    Some((
        format!("may have a day in each row, but only its column {} is read, once a day", quote(name)),
        help,
    ))
}

fn table<'a>(
    head: &Head<'a>,
    header: usize,
    periods: Periods,
    column: &Column,
) -> Result<Option<Table<'a>>, Fault> {
    let Some(body) = head.body_below(header) else { return Ok(None) };
    let table = head.without_times(header, body);
    let (unit, are_ends) = (table.unit(periods.columns.start), periods.are_ends());
    let Some(mut across) = Across::new(&table, Columns::Periods(periods)) else { return Ok(None) };
    let is_dated = !matches!(across.dates(&table), Err(Doubt::NoTimes));
    if !is_dated {
        across.date = date_in_titles(&head.rows[..=header], column)?;
    }
    let dates = match across.dates(&table) {
        Ok(dates) => dates,
        Err(Doubt::NoTimes) => TimeColumns::NONE,
        Err(_) => return Ok(None),
    };
    let rows = &head.rows[body..];
    let Some(mut name) = across.choose_rows(rows, is_dated, column)? else { return Ok(None) };
    name.extend(unit.map(|unit| format!(" ({})", unit.name)));
    let table = across.unfolded(table, rows, if are_ends { "period ending" } else { "period" }, name);
    Ok(table.map(|table| Table { times: dates.with_periods(table.wanted - 1), ..table }))
}

/// The one full date, without a clock time, that the titles have in a cell or as a word.
fn date_in_titles(titles: &[Row], column: &Column) -> Result<Option<String>, Fault> {
    let is_date = |text: &&str| {
        Moment::parse(text, Dash::Offset)
            .is_some_and(|moment| moment.day.is_some_and(Day::has_year) && moment.clock.is_none())
    };
    let cells = || titles.iter().flat_map(Row::cells);
    let mut dates: Vec<&str> = cells().filter(is_date).collect();
    if dates.is_empty() {
        dates.extend(cells().flat_map(str::split_whitespace).filter(is_date));
    }
    dates.dedup();
    match dates[..] {
        [first, second, ..] => Err(column.fault(
            format!("has no dates in its rows, and both {} and {} above them", quote(first), quote(second)),
            "keep only the date that the values are for",
        )),
        _ => Ok(dates.first().map(|&date| date.into())),
    }
}

impl Columns {
    fn range(&self) -> &Range<usize> {
        match self {
            Columns::Periods(Periods { columns, .. }) | Columns::Times(columns) => columns,
        }
    }
}

impl Across {
    /// `None` if there are too many other columns.
    pub fn new(table: &Table, columns: Columns) -> Option<Across> {
        let header = table.header.clone();
        let labels: Vec<usize> =
            (0..header.width()).filter(|index| !columns.range().contains(index)).collect();
        (labels.len() <= MOST_LABELS).then_some(Across {
            header,
            columns,
            labels,
            date: None,
            only: None,
            names: Vec::new(),
        })
    }

    /// The table as it is written becomes one with the labels, a column of times, and the wanted one of values.
    pub fn unfolded<'a>(
        self,
        written: Table<'a>,
        rows: &[Row],
        time: &str,
        name: String,
    ) -> Option<Table<'a>> {
        let mut headings = self.headings(&written);
        headings.extend([time.into(), name]);
        let specimen: Vec<Row> = rows.iter().flat_map(|row| self.unfold(row)).take(SPECIMEN_ROWS).collect();
        (!specimen.is_empty()).then(|| Table {
            header: Row::new(written.header.line, headings.iter().map(String::as_str)),
            wanted: headings.len() - 1,
            headings,
            subheadings: Vec::new(),
            specimen,
            across: Some(self),
            ..written
        })
    }

    fn headings(&self, written: &Table) -> Vec<String> {
        let own = self.labels.iter().map(|&index| written.heading(index));
        own.chain(self.date.as_ref().map(|_| "date")).map(String::from).collect()
    }

    pub fn labels_of<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = &'a str> {
        self.labels.iter().map(|&index| row.cell(index)).chain(self.date.as_deref())
    }

    /// The dates among the labels. Rows that have clock times of their own are no days.
    fn dates(&self, written: &Table) -> Result<TimeColumns, Doubt> {
        let headings = &self.headings(written);
        let rows: Vec<Row> =
            written.specimen.iter().map(|row| Row::new(row.line, self.labels_of(row))).collect();
        let candidates = (0..headings.len()).collect();
        let dates = Specimen { headings, rows: &rows, candidates, are_named: false }.recognise()?;
        if dates.is_daily(&rows) { Ok(dates) } else { Err(Doubt::UnreadDate) }
    }

    /// The name of the series that is read. Rows without dates are each a series; `None` if they have no names.
    pub fn choose_rows(
        &mut self,
        rows: &[Row],
        is_dated: bool,
        column: &Column,
    ) -> Result<Option<String>, Fault> {
        if is_dated {
            self.names = vec![VALUE.into()];
            if ["", VALUE].contains(&loosely(&column.name).as_str()) {
                return Ok(Some(VALUE.into()));
            }
        }
        for &index in &self.labels {
            let with_values = rows.iter().filter(|row| row.width() > self.columns.range().start + 1);
            let names = Row::new(0, with_values.map(|row| row.cell(index)).filter(|cell| is_label(cell)));
            if self.names.is_empty() {
                self.names = names.cells().map(String::from).collect();
            }
            let first = (column.name.is_empty() && names.width() > 0).then_some(0);
            if let Some(found) = first.or_else(|| position(&column.name, &names)) {
                self.only = Some((index, names.cell(found).into()));
                return Ok(Some(names.cell(found).into()));
            }
        }
        if self.names.is_empty() {
            return Ok(None);
        }
        let help = is_dated.then(|| format!("its times run across: {}", column.set_to("column", "`value`")));
        Err(no_such_column(column, help, &self.names))
    }

    /// A row for each value: the labels, the time or the number of the period, and the value.
    pub fn unfold(&self, row: &Row) -> Vec<Row> {
        let is_other_series = self.only.as_ref().is_some_and(|(index, name)| row.cell(*index) != name);
        if is_other_series || row.cells().eq(self.header.cells()) {
            return Vec::new();
        }
        let (cells, width) = match &self.columns {
            Columns::Periods(periods) => periods.cells(row, self.header.width()),
            Columns::Times(times) => {
                let cells = times.clone().map(|index| (self.header.cell(index).into(), row.cell(index)));
                (cells.collect(), self.header.width())
            }
        };
        // A row that is too long stays so, to be refused.
        let surplus = (row.width() > width).then(|| row.cell(row.width() - 1));
        let unfolded = |(time, value): &(String, &str)| {
            Row::new(row.line, self.labels_of(row).chain([time.as_str(), value]).chain(surplus))
        };
        cells.iter().map(unfolded).collect()
    }
}
