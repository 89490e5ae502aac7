//! The time in one cell of text: a date, a clock time or both, or an interval between two such.

use super::cursor::Cursor;
use super::day::Day;
use super::zones;
use crate::calendar::parse_offset;
use iesim_engine::Time;

const LONGEST_CELL: usize = 120;
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const DASHES: &str = "-–—";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    pub day: Option<Day>,
    /// Up to and including 24:00.
    pub clock: Option<Time>,
    pub offset: Option<Time>,
    /// If this is the beginning of an interval, the clock time of its end.
    pub until: Option<Time>,
}

/// What `13:00-14:00` after a date is taken for, where both make sense.
#[derive(Clone, Copy, PartialEq)]
pub enum Dash {
    Offset,
    Interval,
}

impl Moment {
    pub fn parse(cell: &str, dash: Dash) -> Option<Moment> {
        if cell.len() > LONGEST_CELL {
            return None;
        }
        // Written so, it stays text in a spreadsheet.
        let cell = cell.strip_prefix("=\"").and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell);
        let other = if dash == Dash::Offset { Dash::Interval } else { Dash::Offset };
        whole(cell, dash).or_else(|| cell.contains('-').then(|| whole(cell, other))?)
    }

    /// `13 - 14`, which could as well be a date were it not for its column.
    pub fn of_hours(cell: &str) -> Option<Moment> {
        let mut cursor = Cursor(cell);
        let from = cursor.number(1..=2).filter(|&hour| hour < 24)?;
        cursor.spaces().one_of(DASHES)?;
        let to = cursor.spaces().number(1..=2).filter(|&to| to <= 24 && (to - from).rem_euclid(24) <= 2)?;
        let [clock, until] = [from, to].map(|hour| Some(Time::HOUR * hour));
        cursor.0.is_empty().then_some(Moment { clock, until, ..Moment::default() })
    }
}

fn whole(cell: &str, dash: Dash) -> Option<Moment> {
    let mut cursor = Cursor(cell);
    let mut moment = single(&mut cursor, dash)?;
    if !cursor.spaces().0.is_empty() {
        if cursor.one_of(DASHES).or_else(|| cursor.one_of("/~～")).is_none() {
            cursor.word_of(&["to", "bis"])?;
        }
        let to_hour =
            |cursor: &mut Cursor| at(cursor.number(1..=2).filter(|_| cursor.0.is_empty())?, 0, Time::ZERO);
        let until = cursor.spaces().attempt(to_hour);
        moment.until = until.or_else(|| Some(single(&mut cursor, Dash::Offset)?.clock.unwrap_or_default()));
        moment.until?;
    }
    cursor.spaces().0.is_empty().then_some(moment)
}

fn single(cursor: &mut Cursor, dash: Dash) -> Option<Moment> {
    let is_weekday = |word: &str| word.len() >= 3 && WEEKDAYS.iter().any(|day| day.starts_with(word));
    if cursor.word(|word| is_weekday(word).then_some(())).is_some() {
        cursor.one_of(",.");
    }
    let Some(day) = Day::read(cursor.spaces()) else {
        return Some(Moment { clock: Some(clock(cursor, false)?), ..Moment::default() });
    };
    let clock = cursor.attempt(|cursor| {
        // After a dash may come a second date.
        let is_joined = cursor.spaces().one_of("Tt_:,-") != Some('-');
        clock(cursor.spaces(), is_joined)
    });
    let offset = clock.and_then(|_| cursor.attempt(|cursor| offset(cursor, dash)));
    cursor.attempt(zone_in_brackets).or_else(|| cursor.attempt(|cursor| cursor.spaces().word_of(&["dst"])));
    Some(Moment { day: Some(day), clock, offset, until: None })
}

/// Right after a date, `13`, `13.00` and `1300` are clock times too.
fn clock(cursor: &mut Cursor, follows_date: bool) -> Option<Time> {
    if let Some(digits) = cursor.attempt(|cursor| cursor.digits(4..=6).filter(|_| follows_date)) {
        return compact_clock(digits);
    }
    let hours = cursor.number(1..=2)?;
    let mark = cursor.one_of(if follows_date { ":h." } else { ":h" });
    let minutes = if mark.is_some() { cursor.number(1..=2)? } else { 0 };
    let seconds = match mark.and_then(|mark| cursor.one_of(mark.encode_utf8(&mut [0; 4]))) {
        Some(_) => seconds(cursor)?,
        None => Time::ZERO,
    };
    cursor.attempt(|cursor| cursor.spaces().word_of(&["uhr", "h"]));
    let hours = match cursor.attempt(half_day) {
        Some(half) => (1..=12).contains(&hours).then_some(hours % 12 + half)?,
        None => (mark.is_some() || follows_date).then_some(hours)?,
    };
    at(hours, minutes, seconds)
}

fn seconds(cursor: &mut Cursor) -> Option<Time> {
    let whole = Time::SECOND * cursor.number(1..=2)?;
    let fraction = cursor.attempt(|cursor| {
        cursor.one_of(".,")?;
        let digits = cursor.digits(1..=24)?;
        let digits = &digits[..digits.len().min(9)];
        Some(digits.parse::<i64>().ok()? * 10_i64.pow(9 - digits.len() as u32))
    });
    Some(whole + Time::from_nanos(fraction.unwrap_or(0)))
}

/// `1300` or `130000`.
pub fn compact_clock(digits: &str) -> Option<Time> {
    let number: i64 = digits.parse().ok()?;
    match digits.len() {
        1..=4 => at(number / 100, number % 100, Time::ZERO),
        6 => at(number / 10_000, number / 100 % 100, Time::SECOND * (number % 100)),
        _ => None,
    }
}

pub fn at(hours: i64, minutes: i64, seconds: Time) -> Option<Time> {
    let is_valid = (0..=24).contains(&hours) && (0..60).contains(&minutes) && seconds < Time::MINUTE;
    is_valid
        .then(|| Time::HOUR * hours + Time::MINUTE * minutes + seconds)
        .filter(|&clock| clock <= Time::DAY)
}

/// The hours that `AM` or `p.m.` adds.
fn half_day(cursor: &mut Cursor) -> Option<i64> {
    let half = if "aA".contains(cursor.spaces().one_of("aApP")?) { 0 } else { 12 };
    cursor.one_of(".");
    cursor.spaces().word_of(&["m"])?;
    cursor.one_of(".");
    Some(half)
}

/// `Z`, `-05:00`, `UTC+1`, `CEST`.
fn offset(cursor: &mut Cursor, dash: Dash) -> Option<Time> {
    match cursor.spaces().word(zones::offset_named) {
        Some(Time::ZERO) => Some(cursor.attempt(signed_offset).unwrap_or_default()),
        Some(offset) => Some(offset),
        None if dash == Dash::Interval && cursor.0.starts_with('-') => None,
        None => signed_offset(cursor),
    }
}

pub fn signed_offset(cursor: &mut Cursor) -> Option<Time> {
    let text = cursor.0;
    cursor.one_of("+-")?;
    cursor.digits(1..=4)?;
    cursor.attempt(|cursor| cursor.one_of(":").and_then(|_| cursor.digits(2..=2)));
    parse_offset(&text[..text.len() - cursor.0.len()])
}

/// `(CEST)`, like `DST`, marks only the rows about a clock change, whose order tells as much. `[Europe/Paris]` follows an offset.
fn zone_in_brackets(cursor: &mut Cursor) -> Option<()> {
    if cursor.spaces().one_of("([")? == '(' {
        cursor.word(zones::offset_named)?;
        return cursor.one_of(")").map(drop);
    }
    cursor.0 = cursor.0.split_once(']')?.1;
    Some(())
}
