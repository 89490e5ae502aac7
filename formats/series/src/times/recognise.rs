//! Finds the columns of times from a table's headings and its first rows.

use super::numeric::Numeric;
use super::zones::{self, Stated};
use super::{Cell, Clock, Dash, Date, Moment, Notation, TimeColumns};
use crate::calendar::Zone;
use crate::headings::{Sense, has, is_just};
use crate::numbers::begins_with_digit;
use crate::rows::Row;
use iesim_engine::Time;
use std::collections::BTreeSet;

/// Why there is no answer.
pub enum Doubt {
    NoTimes,
    /// Clock times beside a date that was not understood must not pass for a day that repeats.
    UnreadDate,
    Rivals(Vec<usize>),
}

pub struct Specimen<'a> {
    pub headings: &'a [String],
    /// At least one.
    pub rows: &'a [Row],
    /// The columns that may hold times.
    pub candidates: Vec<usize>,
    /// The user named them, so their headings need not say so.
    pub are_named: bool,
}

impl Specimen<'_> {
    pub fn recognise(&self) -> Result<TimeColumns, Doubt> {
        let mut cells: Vec<Cell> = self.candidates.iter().filter_map(|&index| self.as_text(index)).collect();
        let has_day = |cell: &Cell| self.first(*cell).day.is_some();
        let parts = self.date_in_parts();
        if !cells.iter().any(has_day) && parts.is_none() {
            cells.extend(self.candidates.iter().filter_map(|&index| self.as_number(index)));
        }
        let (mut days, clocks): (Vec<Cell>, Vec<Cell>) = cells.iter().partition(|cell| has_day(cell));
        // `1/2` may be anything, and a column may tell when the data was published.
        let has_year = |cell: &Cell| self.first(*cell).day.is_some_and(|day| day.has_year());
        if parts.is_some() {
            days.retain(has_year);
        }
        prefer(&mut days, has_year);
        prefer(&mut days, |cell| !has(&self.headings[cell.index], Sense::Publication));
        let is_of_the_day =
            |cell: &Cell| self.moments(*cell).any(|moment| moment.clock.unwrap_or_default() != Time::ZERO);
        let has_clocks = !clocks.is_empty() || self.clock_in_numbers(None).is_some();
        let is_whole = |cell: &Cell| is_of_the_day(cell) && (self.varies(*cell) || !has_clocks);
        prefer(&mut days, is_whole);

        let mut end = None;
        let date = self.choose(days, &mut end)?;
        let whole = date.filter(is_whole);
        let date = date.map(Date::Cell).or(parts).or_else(|| self.month_alone());
        let clock = match whole {
            Some(_) => None,
            None => self.choose(clocks, &mut end)?.map(Clock::Cell).or_else(|| self.clock_in_numbers(date)),
        };
        let clock = if date.is_none() { self.elapsed(clock).or(clock) } else { clock };
        let zone = self.zone_column().filter(|_| date.is_some());
        let mut columns = TimeColumns { date, clock, zone, others: Vec::new(), has_ends: end.is_some(), end };
        // A date alone does not tell when an interval ends.
        columns.end = end.filter(|&end| whole.is_some() || !has_day(&end));
        let used = columns.indices();
        if used.is_empty() {
            return Err(Doubt::NoTimes);
        }
        let unused = || self.candidates.iter().copied().filter(|index| !used.contains(index));
        if date.is_none() && unused().any(|index| self.looks_like_date(index)) {
            return Err(Doubt::UnreadDate);
        }
        let with_times: BTreeSet<usize> = cells.iter().map(|cell| cell.index).collect();
        let is_time = |index: &usize| with_times.contains(index) || self.names_part(*index);
        columns.others = unused().filter(is_time).collect();
        Ok(columns)
    }

    /// Of the beginning and the end the beginning, and of UTC and local time UTC. `end` is set to the column of ends.
    fn choose(&self, mut cells: Vec<Cell>, end: &mut Option<Cell>) -> Result<Option<Cell>, Doubt> {
        let is_end = |cell: &Cell| has(&self.headings[cell.index], Sense::End);
        let ends: Vec<Cell> =
            cells.iter().copied().filter(|cell| is_end(cell) && !cells.iter().all(is_end)).collect();
        prefer(&mut cells, |cell| !is_end(cell));
        prefer(&mut cells, |cell| self.varies(*cell));
        prefer(&mut cells, |cell| self.first(*cell).offset.is_some());
        prefer(&mut cells, |cell| {
            matches!(zones::in_heading(&self.headings[cell.index]), Some(Stated::Zone(Zone::Fixed(_))))
        });
        let Some((&first, rest)) = cells.split_first() else { return Ok(None) };
        // Of ends in two zones, those in the zone of the beginnings stand nearest to them.
        *end = ends.into_iter().min_by_key(|end| end.index.abs_diff(first.index + 1)).or(*end);
        for &other in rest {
            // A long table has each time in several rows.
            let distinct = |cell: Cell| {
                let mut moments: Vec<Moment> = self.moments(cell).collect();
                moments.dedup();
                moments.into_iter()
            };
            let pairs = |skip: usize| distinct(first).skip(skip).zip(distinct(other)).take(3);
            let agree = |skip: usize| pairs(skip).all(|(a, b)| (a.day, a.clock) == (b.day, b.clock));
            let are_instants = [first, other].iter().all(|&cell| self.first(cell).offset.is_some());
            let is_elsewhere = are_instants && self.first(first).offset != self.first(other).offset;
            let is_named_zone = |cell: Cell| {
                let heading = &self.headings[cell.index];
                zones::in_heading(heading).is_some() || has(heading, Sense::Local)
            };
            if agree(0) || is_elsewhere {
                continue;
            }
            if !agree(1)
                || pairs(1).next().is_none()
                || is_named_zone(other)
                || has(&self.headings[first.index], Sense::Local)
            {
                return Err(Doubt::Rivals(cells.iter().map(|cell| cell.index).collect()));
            }
            *end = Some(other);
        }
        Ok(Some(first))
    }

    fn as_text(&self, index: usize) -> Option<Cell> {
        let [hours, interval, offset] =
            [Notation::Hours, Notation::Text(Dash::Interval), Notation::Text(Dash::Offset)]
                .map(|notation| Cell { index, notation });
        if self.mostly(hours) && self.varies(hours) {
            return Some(hours);
        }
        interval.read(&self.rows[0])?;
        // An offset stays as the clock goes on; an interval keeps its length.
        let lengths =
            || self.moments(interval).take(3).map(|moment| Some((moment.until? - moment.clock?) % Time::DAY));
        let is_interval = lengths().all(|length| length.is_some() && Some(length) == lengths().next())
            && self.moments(interval).any(|moment| moment.until != self.first(interval).until);
        Some(if is_interval { interval } else { offset })
    }

    fn as_number(&self, index: usize) -> Option<Cell> {
        let cells = Numeric::ALL.map(|numeric| Cell { index, notation: Notation::Number(numeric) });
        let cell = cells.into_iter().find(|&cell| self.mostly(cell))?;
        let is_headed = self.are_named || has(&self.headings[index], Sense::Time);
        // A load may well look like a count of days, but it does not only rise.
        let clocks: Vec<Time> = self.moments(cell).filter_map(|moment| moment.clock).take(4).collect();
        let steps = || clocks.windows(2).map(|pair| (pair[1] - pair[0]) % Time::DAY);
        let is_regular =
            clocks.len() > 2 && steps().all(|step| step != Time::ZERO && Some(step) == steps().next());
        // A logger's seconds since 1970 need not be regular; since 2001 they have ten digits.
        let is_logged = matches!(cell.notation, Notation::Number(Numeric::Epoch(_)))
            && self.rows[0].cell(index).len() >= 10
            && clocks.len() > 2
            && steps().all(|step| step != Time::ZERO && step < Time::HOUR * 2);
        (is_headed || (index == 0 && (is_regular || is_logged))).then_some(cell)
    }

    fn date_in_parts(&self) -> Option<Date> {
        let year = self.headed(Sense::Year);
        let by_month =
            || Some(Date::Parts { year, month: self.headed(Sense::Month)?, day: self.headed(Sense::Day)? });
        let by_day = || Some(Date::DayOfYear { year, day: self.headed(Sense::DayOfYear)? });
        by_month().or_else(by_day).filter(|date| date.read(&self.rows[0]).is_some())
    }

    /// Months and hours, without the days between them.
    fn month_alone(&self) -> Option<Date> {
        let date = Date::Month { year: self.headed(Sense::Year), month: self.headed(Sense::Month)? };
        let lacks_days = self.headed(Sense::Day).is_none() && self.headed(Sense::Hour).is_some();
        (lacks_days && date.read(&self.rows[0]).is_some()).then_some(date)
    }

    /// `EDT` or `-04:00`, under a heading that says so.
    fn zone_column(&self) -> Option<usize> {
        let is_headed = |index: usize| is_just(&self.headings[index], Sense::Zone);
        let has_offset = |index: usize| zones::offset_in(self.rows[0].cell(index)).is_some();
        self.candidates.iter().copied().find(|&index| is_headed(index) && has_offset(index))
    }

    fn headed(&self, sense: Sense) -> Option<usize> {
        self.candidates.iter().copied().find(|&index| is_just(&self.headings[index], sense))
    }

    fn names_part(&self, index: usize) -> bool {
        let parts = [Sense::Year, Sense::Month, Sense::Day, Sense::DayOfYear, Sense::Hour];
        parts.iter().any(|&sense| is_just(&self.headings[index], sense))
    }

    fn looks_like_date(&self, index: usize) -> bool {
        let (cell, heading) = (self.rows[0].cell(index), &self.headings[index]);
        let has_digit = cell.contains(|c: char| c.is_ascii_digit());
        let is_punctuated = has_digit
            && cell.parse::<f64>().is_err()
            && !cell.contains(',')
            && cell.matches(['/', '-', '.']).count() >= 2;
        let senses = [Sense::Date, Sense::Year, Sense::Month, Sense::Day];
        is_punctuated || senses.iter().any(|&sense| is_just(heading, sense))
    }

    fn first(&self, cell: Cell) -> Moment {
        cell.read(&self.rows[0]).unwrap_or_default()
    }

    fn moments(&self, cell: Cell) -> impl Iterator<Item = Moment> {
        self.rows.iter().filter_map(move |row| cell.read(row))
    }

    fn varies(&self, cell: Cell) -> bool {
        let first = self.first(cell);
        self.moments(cell).any(|moment| moment != first)
    }

    /// The first row and nine in ten of those that begin with a digit: the rest may be a footer, or damaged.
    pub(super) fn mostly(&self, cell: Cell) -> bool {
        let numeric = || self.cells(cell.index).filter(|text| begins_with_digit(text)).count();
        cell.read(&self.rows[0]).is_some() && 10 * self.moments(cell).count() >= 9 * numeric()
    }
}

/// Keeps those that pass, if any does.
fn prefer(cells: &mut Vec<Cell>, passes: impl Fn(&Cell) -> bool) {
    if cells.len() > 1 && cells.iter().any(&passes) {
        cells.retain(passes);
    }
}
