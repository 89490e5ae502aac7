//! Time as a whole number of nanoseconds.

use std::{fmt, ops, str::FromStr};

/// A duration, or an instant counted from the start of the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(not(in_fmu), derive(serde::Serialize, serde::Deserialize))]
pub struct Time(i64);

const UNITS: [(&str, Time); 6] = [
    ("d", Time::DAY),
    ("h", Time::HOUR),
    ("min", Time::MINUTE),
    ("s", Time::SECOND),
    ("ms", Time(1_000_000)),
    ("ns", Time(1)),
];

impl Time {
    pub const ZERO: Time = Time(0);
    pub const SECOND: Time = Time::from_seconds(1);
    pub const MINUTE: Time = Time::from_seconds(60);
    pub const HOUR: Time = Time::from_seconds(3600);
    pub const DAY: Time = Time::from_seconds(86_400);
    /// The longest duration that can be written: a century, so that sums of two cannot overflow.
    pub const LONGEST: Time = Time::from_seconds(36_500 * 86_400);

    pub const fn from_nanos(nanos: i64) -> Time {
        Time(nanos)
    }

    pub const fn from_seconds(seconds: i64) -> Time {
        Time(seconds * 1_000_000_000)
    }

    /// To the nearest nanosecond. `None` unless it lies between zero and [`Time::LONGEST`].
    pub fn nearest(seconds: f64) -> Option<Time> {
        let whole = Time::from_seconds(seconds.clamp(0.0, Time::LONGEST.seconds()) as i64);
        let time = whole + Time((seconds.fract() * 1e9).round() as i64);
        (0.0..=Time::LONGEST.seconds()).contains(&seconds).then_some(time)
    }

    pub const fn nanos(self) -> i64 {
        self.0
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e9
    }

    pub fn hours(self) -> f64 {
        self.0 as f64 / 3.6e12
    }

    pub fn is_multiple_of(self, period: Time) -> bool {
        period.0 != 0 && self.0 % period.0 == 0
    }
}

impl ops::Add for Time {
    type Output = Time;
    fn add(self, other: Time) -> Time {
        Time(self.0 + other.0)
    }
}

impl ops::Sub for Time {
    type Output = Time;
    fn sub(self, other: Time) -> Time {
        Time(self.0 - other.0)
    }
}

impl ops::Mul<i64> for Time {
    type Output = Time;
    fn mul(self, count: i64) -> Time {
        Time(self.0 * count)
    }
}

/// Whole periods, rounded down also before zero.
impl ops::Div for Time {
    type Output = i64;
    fn div(self, period: Time) -> i64 {
        self.0.div_euclid(period.0)
    }
}

/// Time into the current period; never negative.
impl ops::Rem for Time {
    type Output = Time;
    fn rem(self, period: Time) -> Time {
        Time(self.0.rem_euclid(period.0))
    }
}

/// Reads `5s`, `0.1s`, `10min`, `24h` or `7d`, digit by digit so that nothing is rounded.
impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Time, String> {
        let malformed = || format!("`{text}` is not a duration such as 5s, 10min, 24h or 7d");
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).ok_or_else(malformed)?);
        let (_, unit) = UNITS.iter().find(|(name, _)| *name == unit.trim()).ok_or_else(malformed)?;
        let (whole, fraction) = number.trim().split_once('.').unwrap_or((number.trim(), ""));
        let digits = format!("{whole}{fraction}");
        if digits.len() > 22 || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(malformed());
        }
        let scaled = digits.parse::<i128>().map_err(|_| malformed())? * i128::from(unit.0);
        let divisor = 10_i128.pow(fraction.len() as u32);
        if scaled % divisor != 0 {
            return Err(format!("`{text}` is not a whole number of nanoseconds"));
        }
        match i64::try_from(scaled / divisor) {
            Ok(nanos) if nanos <= Time::LONGEST.0 => Ok(Time(nanos)),
            _ => Err(format!("`{text}` is longer than a century")),
        }
    }
}

/// Uses the largest unit that gives a whole number, so the text reads back exactly.
impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // One day is written 24h.
        let largest = usize::from(*self <= Time::DAY);
        let whole = UNITS[largest..].iter().find(|(_, unit)| self.is_multiple_of(*unit));
        match whole {
            Some((name, unit)) if self.0 != 0 => write!(formatter, "{}{name}", self.0 / unit.0),
            _ => write!(formatter, "0s"),
        }
    }
}
