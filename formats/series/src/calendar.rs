//! Dates, clock times and zones. An instant, like a local time, is a [`Time`] since 1970-01-01 00:00.

use iesim_engine::Time;
use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use std::fmt;
use std::ops::RangeInclusive;

/// Narrow enough that the longest run from any of these years stays within a [`Time`].
pub const YEARS: RangeInclusive<i64> = 1950..=2100;
const EPOCH: DateTime = jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0);

pub fn civil(local: Time) -> DateTime {
    EPOCH + SignedDuration::from_nanos(local.nanos())
}

/// `2021-07-15 13:00`, with seconds only where there are some.
pub fn show(local: Time) -> String {
    format!("{} {}", civil(local).date(), show_clock(local))
}

pub fn show_clock(local: Time) -> String {
    let clock = civil(local).time().to_string();
    if local.is_multiple_of(Time::MINUTE) { clock[..5].into() } else { clock }
}

/// The start of a run.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub local: Time,
    pub offset: Time,
}

impl Start {
    pub fn parse(text: &str) -> Option<Start> {
        let stamp = Stamp::parse(text)?;
        Some(Start { local: stamp.date? + stamp.clock?, offset: stamp.offset? })
    }

    pub fn instant(self) -> Time {
        self.local - self.offset
    }

    pub fn time_of_day(self) -> Time {
        self.local % Time::DAY
    }
}

impl fmt::Display for Start {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", civil(self.local), Zone::Fixed(self.offset))
    }
}

/// A time as it was written: a date, a clock time or both, perhaps with an offset from UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp {
    pub date: Option<Time>,
    /// Up to and including 24:00.
    pub clock: Option<Time>,
    pub offset: Option<Time>,
}

impl Stamp {
    /// Reads dates with the year first only: nothing else can be told from its look alone.
    pub fn parse(text: &str) -> Option<Stamp> {
        let (head, rest) =
            text.split_once(|c: char| c == 'T' || c == 't' || c.is_whitespace()).unwrap_or((text, ""));
        let date = parse_date(head);
        let rest = if date.is_some() { rest.trim() } else { text };
        if rest.is_empty() {
            return date.map(|date| Stamp { date: Some(date), ..Stamp::default() });
        }
        let clock_end =
            rest.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(rest.len());
        let offset = match rest[clock_end..].trim() {
            "" => None,
            // After a bare clock time, `-01:00` may as well be the end of an interval.
            _ if date.is_none() => return None,
            offset => Some(parse_offset(offset)?),
        };
        Some(Stamp { date, clock: Some(parse_clock(&rest[..clock_end])?), offset })
    }

    pub fn local(self) -> Time {
        self.date.unwrap_or_default() + self.clock.unwrap_or_default()
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let local = civil(self.local());
        match (self.date, self.offset) {
            (None, _) => write!(formatter, "{}", local.time()),
            (_, None) => write!(formatter, "{local}"),
            (_, Some(offset)) => write!(formatter, "{local}{}", Zone::Fixed(offset)),
        }
    }
}

fn digits(text: &str, length: RangeInclusive<usize>) -> Option<i64> {
    let is_plain = length.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}

fn parse_date(text: &str) -> Option<Time> {
    let mut parts = text.splitn(3, ['-', '/', '.']);
    let year = digits(parts.next()?, 4..=4).filter(|year| YEARS.contains(year))?;
    let (month, day) = (digits(parts.next()?, 1..=2)?, digits(parts.next()?, 1..=2)?);
    let date = Date::new(year as i16, month as i8, day as i8).ok()?;
    Some(Time::from_seconds(date.duration_since(EPOCH.date()).as_secs()))
}

fn parse_clock(text: &str) -> Option<Time> {
    let mut parts = text.splitn(3, ':');
    let (hours, minutes) = (digits(parts.next()?, 1..=2)?, digits(parts.next()?, 2..=2)?);
    let seconds: Time = format!("{}s", parts.next().unwrap_or("0")).parse().ok()?;
    let clock = Time::HOUR * hours + Time::MINUTE * minutes + seconds;
    (minutes < 60 && seconds < Time::MINUTE && clock <= Time::DAY).then_some(clock)
}

/// `Z`, `UTC`, `-05:00`, `-0500` or `-05`.
pub fn parse_offset(text: &str) -> Option<Time> {
    if ["Z", "UTC", "GMT"].iter().any(|name| name.eq_ignore_ascii_case(text)) {
        return Some(Time::ZERO);
    }
    let (sign, size) =
        text.strip_prefix('-').map(|size| (-1, size)).or(text.strip_prefix('+').map(|size| (1, size)))?;
    let (hours, minutes) = size.split_once(':').or(size.split_at_checked(2)).unwrap_or((size, ""));
    let minutes =
        if minutes.is_empty() { 0 } else { digits(minutes, 2..=2).filter(|&minutes| minutes < 60)? };
    Some((Time::HOUR * digits(hours, 1..=2).filter(|&hours| hours <= 14)? + Time::MINUTE * minutes) * sign)
}

#[derive(Clone, Debug)]
pub enum Zone {
    /// The offset from UTC.
    Fixed(Time),
    Named(TimeZone),
}

impl Zone {
    pub const HELP: &str = "write a name such as `America/Toronto`, `UTC`, or an offset such as `-05:00`";

    /// Of winter, as the rules stand today.
    pub fn standard_offset(&self) -> Time {
        let [january, july] = [0, 181].map(|day| Time::DAY * (55 * 365 + 14 + day));
        (self.local(january) - january).min(self.local(july) - july)
    }

    pub fn parse(text: &str) -> Option<Zone> {
        parse_offset(text)
            .map(Zone::Fixed)
            .or_else(|| TimeZone::get(text).ok().filter(|zone| zone.iana_name().is_some()).map(Zone::Named))
    }

    /// The first and the last instant at which clocks show `local`; none if they skip it.
    pub fn instants(&self, local: Time) -> Option<[Time; 2]> {
        let offsets = match self {
            Zone::Fixed(offset) => [*offset; 2],
            Zone::Named(zone) => match zone.to_ambiguous_timestamp(civil(local)).offset() {
                AmbiguousOffset::Unambiguous { offset } => [duration(offset); 2],
                AmbiguousOffset::Fold { before, after } => [duration(before), duration(after)],
                AmbiguousOffset::Gap { .. } => return None,
            },
        };
        Some(offsets.map(|offset| local - offset))
    }

    pub fn local(&self, instant: Time) -> Time {
        match self {
            Zone::Fixed(offset) => instant + *offset,
            Zone::Named(zone) => instant + duration(zone.to_offset(timestamp(instant))),
        }
    }

    pub fn changes_between(&self, from: Time, to: Time) -> bool {
        let Zone::Named(zone) = self else { return false };
        let offset = zone.to_offset(timestamp(from));
        let mut changes =
            zone.following(timestamp(from)).take_while(|change| change.timestamp() < timestamp(to));
        changes.any(|change| change.offset() != offset)
    }
}

fn duration(offset: Offset) -> Time {
    Time::from_seconds(offset.seconds().into())
}

fn timestamp(instant: Time) -> Timestamp {
    Timestamp::UNIX_EPOCH + SignedDuration::from_nanos(instant.nanos())
}

impl fmt::Display for Zone {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Zone::Named(zone) => formatter.write_str(zone.iana_name().unwrap_or_default()),
            Zone::Fixed(offset) => {
                let sign = if *offset < Time::ZERO { '-' } else { '+' };
                let minutes = (*offset / Time::MINUTE).abs();
                write!(formatter, "{sign}{:02}:{:02}", minutes / 60, minutes % 60)
            }
        }
    }
}

/// The local times at which the calendar month of this one begins and ends.
pub fn month_of(local: Time) -> [Time; 2] {
    let date = civil(local).date();
    let begin = local - local % Time::DAY - Time::DAY * (i64::from(date.day()) - 1);
    [begin, begin + Time::DAY * i64::from(date.days_in_month())]
}
