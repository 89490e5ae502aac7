//! A date as it was written, which may leave open what is the day and what the month.

use super::cursor::Cursor;
use super::order::ORDERS;
use crate::calendar::YEARS;

/// English, German, French, Spanish, Italian, Dutch and Portuguese. Three letters of any will do.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(clippy::enum_variant_names)]
pub enum Order {
    DayFirst,
    MonthFirst,
    YearFirst,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Civil {
    pub year: Option<i16>,
    pub month: i8,
    pub day: i8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Day {
    Known(Civil),
    /// Two numbers of up to two digits, and perhaps a third of two or four.
    Open {
        first: i8,
        second: i8,
        third: Option<i16>,
        mark: char,
    },
}

impl Civil {
    pub fn new(year: Option<i64>, month: i64, day: i64) -> Option<Civil> {
        if year.is_some_and(|year| !YEARS.contains(&year)) {
            return None;
        }
        let year = year.map(|year| year as i16);
        let date = jiff::civil::Date::new(year.unwrap_or(2000), month.try_into().ok()?, day.try_into().ok()?);
        date.ok().map(|date| Civil { year, month: date.month(), day: date.day() })
    }
}

impl Day {
    pub fn known(year: Option<i64>, month: i64, day: i64) -> Option<Day> {
        Civil::new(year, month, day).map(Day::Known)
    }

    pub fn has_year(self) -> bool {
        matches!(self, Day::Known(Civil { year: Some(_), .. }) | Day::Open { third: Some(_), .. })
    }

    /// `None` if there is no such date.
    pub fn read_as(self, order: Order) -> Option<Civil> {
        let (first, second, third) = match self {
            Day::Known(civil) => return Some(civil),
            Day::Open { first, second, third, .. } => (first.into(), second.into(), third.map(i64::from)),
        };
        match order {
            Order::DayFirst => Civil::new(third.map(in_full), second, first),
            Order::MonthFirst => Civil::new(third.map(in_full), first, second),
            Order::YearFirst => Civil::new(Some(in_full(first)), second, third?),
        }
    }

    pub fn read(cursor: &mut Cursor) -> Option<Day> {
        [year_first, compact, numbers, day_and_name, name_and_day]
            .into_iter()
            .find_map(|form| cursor.attempt(form))
    }
}

pub fn in_full(year: i64) -> i64 {
    match year {
        0..50 => 2000 + year,
        50..100 => 1900 + year,
        _ => year,
    }
}

pub fn month_named(word: &str) -> Option<i64> {
    let is_named = |names: &str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word));
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| is_named(names));
    months.next().filter(|_| months.next().is_none()).map(|(number, _)| number)
}

/// `2021-07-15`, `2021-Jul-15`, `2021. 07. 15.`, `2021年7月15日`.
fn year_first(cursor: &mut Cursor) -> Option<Day> {
    let year = cursor.number(4..=4)?;
    cursor.one_of("-/.年년")?;
    let month = cursor.spaces().number(1..=2).or_else(|| cursor.word(month_named))?;
    cursor.one_of("-/.月월")?;
    let day = cursor.spaces().number(1..=2)?;
    cursor.one_of(".日일");
    Day::known(Some(year), month, day)
}

/// `20210715`, before a clock time. Alone it is a number, and its column decides.
fn compact(cursor: &mut Cursor) -> Option<Day> {
    let number = cursor.number(8..=8).filter(|_| cursor.0.starts_with([':', 'T', ' ', '_']))?;
    Day::known(Some(number / 10_000), number / 100 % 100, number % 100)
}

/// `15.07.2021`, `7/15/21`, `07/15`, `15.07.`.
fn numbers(cursor: &mut Cursor) -> Option<Day> {
    let (first, mark) = (cursor.number(1..=2)? as i8, cursor.one_of("-/.")?);
    let second = cursor.spaces().number(1..=2)? as i8;
    let is_closed = cursor.one_of(mark.encode_utf8(&mut [0; 4])).is_some();
    let long_year = |cursor: &mut Cursor| cursor.spaces().number(4..=4).filter(|year| YEARS.contains(year));
    let third = if is_closed { cursor.number(2..=2).or_else(|| cursor.attempt(long_year)) } else { None };
    // `15.07` is a number, unless a time follows.
    let is_date =
        third.is_some() || if mark == '.' { is_closed || cursor.0.contains(':') } else { !is_closed };
    let day = Day::Open { first, second, third: third.map(|third| third as i16), mark };
    let is_possible = ORDERS.iter().any(|&(_, order)| day.read_as(order).is_some());
    (is_date && is_possible).then_some(day)
}

/// `15 Jul 2021`, `15-Jul-21`, `15JUL2021`, `15. Juli`.
fn day_and_name(cursor: &mut Cursor) -> Option<Day> {
    let day = day_of_month(cursor)?;
    cursor.one_of("-/.");
    let month = cursor.spaces().word(month_named)?;
    cursor.one_of(".");
    Day::known(cursor.attempt(trailing_year), month, day)
}

/// `Jul 15, 2021`, `July 15th`.
fn name_and_day(cursor: &mut Cursor) -> Option<Day> {
    let month = cursor.word(month_named)?;
    cursor.one_of("-/.");
    let day = day_of_month(cursor.spaces())?;
    Day::known(cursor.attempt(trailing_year), month, day)
}

fn day_of_month(cursor: &mut Cursor) -> Option<i64> {
    let day = cursor.number(1..=2)?;
    cursor.word_of(&["st", "nd", "rd", "th"]);
    Some(day)
}

fn trailing_year(cursor: &mut Cursor) -> Option<i64> {
    let is_joined = cursor.one_of("-/,").is_some_and(|mark| mark != ',');
    let short = |cursor: &mut Cursor| {
        let year = cursor.number(2..=2)?;
        // In `15 Jul 13:00` and `15 Jul 11 PM` they are hours.
        let is_hour = cursor.0.starts_with(':') || cursor.0.trim_start().starts_with(['a', 'A', 'p', 'P']);
        (is_joined || !is_hour).then_some(in_full(year))
    };
    cursor.spaces().number(4..=4).or_else(|| cursor.attempt(short))
}
