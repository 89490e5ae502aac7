//! Which columns of a table hold its times, and what its headings say about them.

use super::Column;
use super::table::{KNOWN_TIMES, Row, Table};
use crate::Fault;
use crate::calendar::Stamp;
use crate::names::quote;
use iesim_engine::Time;

const ZONE_WORDS: [&str; 18] = [
    "UTC", "GMT", "BST", "CET", "CEST", "EET", "EEST", "EST", "EDT", "EPT", "CST", "CDT", "CPT", "MST",
    "MDT", "PST", "PDT", "AEST",
];
const ENDING_WORDS: [&str; 5] = ["END", "ENDING", "ENDTIME", "HOURENDING", "HE"];
const DATE_WORDS: [&str; 4] = ["DATE", "DAY", "MONTH", "YEAR"];

#[derive(Clone, Copy, PartialEq)]
pub enum TimeColumn {
    /// A date with its clock time, or either alone.
    Single(usize),
    DateAndClock(usize, usize),
    DateAndHour(usize, usize),
}

impl TimeColumn {
    pub fn recognise(table: &Table, column: &Column) -> Result<TimeColumn, Fault> {
        let head: Vec<Row> = table.body().take(4).collect();
        let first = &head[0];
        let stamps: Vec<(usize, Stamp)> = first
            .cells()
            .enumerate()
            .filter_map(|(index, cell)| Some((index, Stamp::parse(cell)?)))
            .collect();
        match stamps[..] {
            [(date, Stamp { clock: None, .. })] => Ok(hour_column(table, &head, date)
                .map_or(TimeColumn::Single(date), |hour| TimeColumn::DateAndHour(date, hour))),
            [(clock, Stamp { date: None, .. })] if has_other_date(table, first, clock) => Err(column
                .fault_at(
                    first.line,
                    format!("the date in {} is not understood", first.quoted()),
                    KNOWN_TIMES,
                )),
            [(single, _)] => Ok(TimeColumn::Single(single)),
            [(date, Stamp { clock: None, .. }), (clock, Stamp { date: None, .. })]
            | [(clock, Stamp { date: None, .. }), (date, Stamp { clock: None, .. })] => {
                Ok(TimeColumn::DateAndClock(date, clock))
            }
            _ => Err(column.fault_at(
                first.line,
                "more than one column holds times",
                "remove all but the one that counts",
            )),
        }
    }

    pub fn stamp(self, row: &Row) -> Option<Stamp> {
        let date = |index| Stamp::parse(row.cell(index)).filter(|stamp| stamp.clock.is_none());
        let clock = |index| Stamp::parse(row.cell(index)).filter(|stamp| stamp.date.is_none())?.clock;
        match self {
            TimeColumn::Single(index) => Stamp::parse(row.cell(index)),
            TimeColumn::DateAndClock(first, second) => {
                Some(Stamp { clock: Some(clock(second)?), ..date(first)? })
            }
            TimeColumn::DateAndHour(first, second) => {
                Some(Stamp { clock: Some(hour(row.cell(second))?), ..date(first)? })
            }
        }
    }

    pub fn cells(self, row: &Row) -> String {
        match self {
            TimeColumn::Single(index) => row.cell(index).into(),
            TimeColumn::DateAndClock(first, second) | TimeColumn::DateAndHour(first, second) => {
                format!("{} {}", row.cell(first), row.cell(second))
            }
        }
    }

    /// A zone that the titles or the time's heading name.
    pub fn zone_hint(self, table: &Table) -> Option<String> {
        // In titles only capitals count: `est` and `cet` are also words.
        let titles = table.notes.iter().flat_map(Row::cells).collect::<Vec<_>>().join(" ");
        let text = format!("{} {titles}", self.cells(&table.header).to_uppercase());
        words(&text).find(|word| ZONE_WORDS.contains(word)).map(quote)
    }

    pub fn is_headed_as_ending(self, table: &Table) -> bool {
        words(&self.cells(&table.header).to_uppercase()).any(|word| ENDING_WORDS.contains(&word))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphabetic())
}

fn hour(cell: &str) -> Option<Time> {
    let number: f64 = cell.parse().ok()?;
    ((0.0..=24.0).contains(&number) && number.fract() == 0.0).then(|| Time::HOUR * number as i64)
}

/// The column headed as hours, or else the one after a date that repeats.
fn hour_column(table: &Table, head: &[Row], date: usize) -> Option<usize> {
    let holds_hours =
        |&index: &usize| index != table.wanted && head.iter().any(|row| hour(row.cell(index)).is_some());
    let is_headed =
        |&index: &usize| words(&table.header.cell(index).to_uppercase()).any(|word| word == "HOUR");
    let repeats = head.windows(2).any(|pair| pair[0].cell(date) == pair[1].cell(date));
    (0..table.header.width()).filter(is_headed).chain(repeats.then_some(date + 1)).find(holds_hours)
}

/// Clock times beside a date that was not understood must not pass for a day that repeats.
fn has_other_date(table: &Table, first: &Row, clock: usize) -> bool {
    let is_date = |index: usize| {
        let (cell, heading) = (first.cell(index), table.header.cell(index).to_uppercase());
        let is_punctuated = cell.parse::<f64>().is_err() && cell.matches(['/', '-', '.']).count() >= 2;
        is_punctuated || DATE_WORDS.contains(&heading.as_str())
    };
    (0..first.width()).filter(|&index| index != clock && index != table.wanted).any(is_date)
}
