//! Headings that stand for the periods of a day.

use crate::headings::{Sense, has, words};
use crate::numbers::is_missing;
use crate::records::{commonest, periods_per_day};
use crate::rows::Row;
use crate::times::{Dash, Moment, whole_number};
use crate::units::Unit;
use iesim_engine::Time;
use std::ops::Range;

pub const LEAST_PERIODS: usize = 23;

/// The columns of a header that stand for the periods of a day.
pub struct Periods {
    pub columns: Range<usize>,
    /// From 0 for beginnings, and from 1 for ends. The hour that the clocks repeat may come twice.
    numbers: Vec<i64>,
    per_day: i64,
}

impl Periods {
    pub fn are_ends(&self) -> bool {
        self.numbers[0] > 0
    }

    /// The number and the value of each period that a row has, and the width that the row may have.
    pub fn cells<'a>(&self, row: &'a Row, header_width: usize) -> (Vec<(String, &'a str)>, usize) {
        let Periods { columns, numbers, per_day } = self;
        let mut cells: Vec<(i64, &str)> =
            numbers.iter().zip(columns.clone()).map(|(&number, index)| (number, row.cell(index))).collect();
        // The long day in autumn may run on past the header.
        let (per_hour, mut width) = (per_day / 24, header_width);
        if columns.end == width && row.width() == width + per_hour as usize {
            cells.extend((numbers[numbers.len() - 1] + 1..).zip(row.cells().skip(width)));
            width = row.width();
        }
        // Other days leave its extra hour empty, and the short day in spring its last one too.
        let is_spare = |place: usize| {
            let (number, cell) = cells[place];
            let is_repeated =
                || cells[..place].iter().rev().take(per_hour as usize).any(|&(other, _)| other == number);
            is_missing(cell) && (number - numbers[0] >= per_day - per_hour || is_repeated())
        };
        let kept = (0..cells.len()).filter(|&place| !is_spare(place));
        (kept.map(|place| (cells[place].0.to_string(), cells[place].1)).collect(), width)
    }

    pub fn of(header: &Row) -> Option<Periods> {
        Periods::by_clock(header).or_else(|| Periods::by_number(header))
    }

    /// `00:15`, `00:00-00:15`, `0-1`.
    fn by_clock(header: &Row) -> Option<Periods> {
        let (columns, moments) = longest_run(header, |heading| {
            let heading = heading.split(['(', '[']).next()?.trim();
            let is_energy = |word: &str| Unit::parse(word).is_some_and(|unit| unit.is_total);
            let heading = heading
                .rsplit_once(' ')
                .filter(|(_, last)| is_energy(last))
                .map_or(heading, |(time, _)| time);
            let moment = Moment::of_hours(heading).or_else(|| Moment::parse(heading, Dash::Interval))?;
            Some((moment.clock.filter(|_| moment.day.is_none())?, moment.until.is_some()))
        })?;
        let step = commonest(moments.windows(2).map(|pair| pair[1].0 - pair[0].0))?;
        let number = |(place, &(clock, is_interval)): (usize, &(Time, bool))| {
            let clock = if place > 0 && clock == Time::ZERO { Time::DAY } else { clock };
            clock.is_multiple_of(step).then(|| clock / step + i64::from(is_interval))
        };
        let numbers = moments.iter().enumerate().map(number).collect::<Option<_>>()?;
        Periods::new(columns, numbers).filter(|periods| step * periods.per_day == Time::DAY)
    }

    /// `1`, `HE01`, `Hour 3B`, `H1Q1`.
    fn by_number(header: &Row) -> Option<Periods> {
        let (columns, numbers) = longest_run(header, |heading| {
            let is_about_time = |word: &String| {
                ["a", "b", "q"].contains(&word.as_str())
                    || [Sense::Hour, Sense::Period, Sense::End, Sense::Amount]
                        .iter()
                        .any(|&sense| has(word, sense))
                    || Unit::parse(word).is_some_and(|unit| unit.is_total)
            };
            let heading = heading.split(['(', '[']).next()?.to_lowercase();
            if let Some(number) = whole_number(heading.trim()) {
                return Some(number);
            }
            let words = words(&heading);
            let digits = heading.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
            let numbers: Vec<i64> =
                digits.map(|digits| digits.parse::<u16>().ok().map(i64::from)).collect::<Option<_>>()?;
            match numbers[..] {
                [number] if words.iter().all(is_about_time) => Some(number),
                [hour, quarter] if words == ["h", "q"] => Some(4 * (hour - 1) + quarter),
                _ => None,
            }
        })?;
        Periods::new(columns, numbers)
    }

    /// The numbers must count through a day, and may go back once.
    fn new(columns: Range<usize>, numbers: Vec<i64>) -> Option<Periods> {
        let per_day = periods_per_day(numbers[numbers.len() - 1] - numbers[0] + 1)?;
        let changes = || numbers.windows(2).map(|pair| pair[1] - pair[0]);
        let counts = (0..=1).contains(&numbers[0])
            && changes().all(|change| change == 1 || change == 1 - per_day / 24)
            && changes().filter(|&change| change != 1).count() <= 1;
        counts.then_some(Periods { columns, numbers, per_day })
    }
}

/// The most neighbouring headings that `read` understands, if they are enough for a day.
fn longest_run<T>(header: &Row, read: impl Fn(&str) -> Option<T>) -> Option<(Range<usize>, Vec<T>)> {
    let mut read: Vec<Option<T>> = header.cells().map(read).collect();
    let (mut longest, mut start) = (0..0, 0);
    for run in read.chunk_by(|a, b| a.is_some() == b.is_some()) {
        if run[0].is_some() && run.len() > longest.len() {
            longest = start..start + run.len();
        }
        start += run.len();
    }
    (longest.len() >= LEAST_PERIODS).then(|| (longest.clone(), read.drain(longest).flatten().collect()))
}
