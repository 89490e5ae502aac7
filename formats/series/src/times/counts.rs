//! Finds the time of day among columns of plain numbers.

use super::numeric::{share_of_day, whole_number};
use super::{Cell, Clock, Date, Notation, Specimen, zones};
use crate::headings::{Sense, has, is_just, words};
use iesim_engine::Time;

/// A count from zero begins within a year. A larger number is a time that was not understood.
const LATEST_BEGINNING: Time = Time::from_seconds(366 * 86_400);

impl Specimen<'_> {
    pub(super) fn clock_in_numbers(&self, date: Option<Date>) -> Option<Clock> {
        // With one row a day, `hours` may as well be those of sunshine.
        let repeats = date.is_some_and(|date| {
            self.rows
                .windows(2)
                .any(|pair| date.read(&pair[1]).is_none_or(|next| date.read(&pair[0]) == Some(next)))
        });
        if date.is_some() && !repeats && self.rows.len() > 3 {
            return None;
        }
        let taken = date.map(Date::indices).unwrap_or_default();
        let free = || self.candidates.iter().copied().filter(|index| !taken.contains(index));
        if let Some(cell) = free().filter(|_| date.is_some()).find_map(|index| self.as_clock(index)) {
            return Some(Clock::Cell(cell));
        }
        let counts: Vec<usize> = free()
            .filter(|&index| self.cells(index).take(4).any(|cell| whole_number(cell).is_some()))
            .collect();
        let find = |is_wanted: &dyn Fn(usize) -> bool| counts.iter().copied().find(|&index| is_wanted(index));
        let headed = |sense: Sense| {
            find(&|index| is_just(&self.headings[index], sense))
                .or_else(|| find(&|index| has(&self.headings[index], sense) && self.counts_up(index)))
        };
        let period = headed(Sense::Period).filter(|&index| self.counts_up(index));
        let Some(hour) = headed(Sense::Hour) else {
            // Under any other heading, the count after the date.
            let next = find(&|index| {
                repeats && (self.are_named || taken.iter().max() == index.checked_sub(1).as_ref())
            });
            let is_hours =
                |&index: &usize| period.is_none() && self.numbers(index).all(|number| number <= 25);
            let hours = next.filter(is_hours).map(|hour| Clock::Hour { hour, part: None });
            return hours.or(period.or(next).map(Clock::Period));
        };
        // `min` may be a minimum.
        let is_minute = |index: usize| {
            is_just(&self.headings[index], Sense::Minute)
                && (self.stays(hour) || self.stays(index) || self.rows.len() < 4)
        };
        if let Some(minute) = find(&|index| index + 1 >= hour && is_minute(index)) {
            let second = find(&|index| index > minute && is_just(&self.headings[index], Sense::Second));
            return Some(Clock::Parts { hour, minute, second });
        }
        Some(match period.filter(|_| self.stays(hour)) {
            Some(period) if !self.restarts_with(period, hour) => Clock::Period(period),
            part => Clock::Hour { hour, part },
        })
    }

    /// A column that is headed as a time and only rises. It takes the place of `found` hours if it has fractions.
    pub(super) fn elapsed(&self, found: Option<Clock>) -> Option<Clock> {
        let rises = |index: usize| {
            let counts: Vec<_> =
                self.rows.iter().map_while(|row| Clock::Elapsed(index).read(row)?.clock).collect();
            counts.is_sorted()
                && counts.first() < Some(&LATEST_BEGINNING)
                && counts.first() < counts.last()
                && 10 * counts.len() >= 9 * self.rows.len().min(20)
        };
        let is_headed = |heading: &str| {
            let is_time = [Sense::Time, Sense::Second].iter().any(|&sense| has(heading, sense));
            let is_temperature = heading.starts_with('T') && words(heading)[0] == "t";
            self.are_named
                || is_just(heading, Sense::Minute)
                || (is_time && !is_temperature && !has(heading, Sense::Date))
        };
        let index = match found {
            None => self
                .candidates
                .iter()
                .copied()
                .find(|&index| is_headed(&self.headings[index]) && rises(index)),
            Some(Clock::Hour { hour, part: None }) => {
                let has_fractions = self.cells(hour).take(4).any(|cell| whole_number(cell).is_none());
                (has_fractions && rises(hour)).then_some(hour)
            }
            Some(_) => None,
        };
        index.map(Clock::Elapsed)
    }

    /// `1300`, or a share of the day.
    fn as_clock(&self, index: usize) -> Option<Cell> {
        let heading = &self.headings[index];
        if !(self.are_named || has(heading, Sense::Time) || zones::in_heading(heading).is_some()) {
            return None;
        }
        let is_share = |cell: &str| whole_number(cell).is_none() && share_of_day(cell).is_some();
        let is_long = |cell: &str| cell.len() > 2 && whole_number(cell).is_some();
        let notation = if self.cells(index).any(is_share) {
            Notation::ShareOfDay
        } else {
            (self.cells(index).any(is_long) && !self.counts_up(index)).then_some(Notation::CompactClock)?
        };
        Some(Cell { index, notation }).filter(|&cell| self.mostly(cell))
    }

    pub(super) fn cells(&self, index: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(index))
    }

    fn numbers(&self, index: usize) -> impl Iterator<Item = i64> {
        self.cells(index).filter_map(whole_number)
    }

    fn changes(&self, index: usize, is_counted: fn(i64) -> bool) -> usize {
        let pairs = self.numbers(index).zip(self.numbers(index).skip(1));
        pairs.filter(|(before, after)| is_counted((after - before).abs())).count()
    }

    /// Most changes from row to row are by one, or else back to the start.
    fn counts_up(&self, index: usize) -> bool {
        self.changes(index, |change| change == 1) >= self.changes(index, |change| change > 1).max(1)
    }

    /// About every other row, or more, has the number of the one before.
    fn stays(&self, index: usize) -> bool {
        self.changes(index, |change| change == 0) + 1 >= self.changes(index, |change| change > 0).max(2)
    }

    fn restarts_with(&self, part: usize, hour: usize) -> bool {
        let is_first = |cell: &str| whole_number(cell).is_none_or(|part| part == 1);
        let restarts = self.rows.windows(2).all(|pair| {
            pair[0].cell(hour) == pair[1].cell(hour) || pair.iter().any(|row| is_first(row.cell(part)))
        });
        restarts && self.numbers(part).all(|part| part <= 60)
    }
}
