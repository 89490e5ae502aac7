//! Times that are written as one number.

use super::day::Day;
use super::moment::{Moment, compact_clock};
use crate::calendar::civil;
use crate::workbook::EPOCH_FROM_1900;
use iesim_engine::Time;

/// From 1973 on: smaller numbers are likelier to count from the start of a log.
const EPOCH_SECONDS: std::ops::Range<i64> = 100_000_000..4_133_980_800;

#[derive(Clone, Copy, PartialEq)]
pub enum Numeric {
    /// `20210715`, and with hours, minutes and seconds behind.
    Compact,
    /// Since 1970 in UTC, with this many to the second.
    Epoch(i64),
    /// A spreadsheet's count of days, with the count that it gives 1970-01-01.
    Serial(i64),
}

impl Numeric {
    /// A number that fits two is the first.
    pub const ALL: [Numeric; 6] = [
        Numeric::Compact,
        Numeric::Epoch(1),
        Numeric::Epoch(1_000),
        Numeric::Epoch(1_000_000),
        Numeric::Epoch(1_000_000_000),
        Numeric::Serial(EPOCH_FROM_1900),
    ];

    pub fn parse(self, cell: &str) -> Option<Moment> {
        let (whole, fraction) = parts(cell)?;
        match self {
            Numeric::Compact if fraction.is_empty() => compact(whole),
            Numeric::Compact => None,
            Numeric::Epoch(per_second) => {
                let count =
                    whole.parse().ok().filter(|count| EPOCH_SECONDS.contains(&(count / per_second)))?;
                let unit = Time::SECOND.nanos() / per_second;
                let micros = (share(fraction)? * unit as f64 / 1e3).round() as i64;
                let moment = moment_of(Time::from_nanos(unit) * count + Time::from_nanos(micros * 1000))?;
                Some(Moment { offset: Some(Time::ZERO), ..moment })
            }
            Numeric::Serial(epoch) => {
                let days = whole.parse::<i64>().ok().filter(|&days| days < 100_000)?;
                moment_of(Time::DAY * (days - epoch) + clock_of(fraction)?)
            }
        }
    }
}

/// A spreadsheet's clock time: `0.5` is noon.
pub fn share_of_day(cell: &str) -> Option<Time> {
    match parts(cell)? {
        ("0", fraction) => clock_of(fraction),
        ("1", fraction) if share(fraction)? == 0.0 => Some(Time::DAY),
        _ => None,
    }
}

/// A count, which a spreadsheet may have written as `13.0`.
pub fn whole_number(cell: &str) -> Option<i64> {
    let (whole, fraction) = parts(cell)?;
    whole.parse().ok().filter(|_| whole.len() <= 6 && fraction.bytes().all(|digit| digit == b'0'))
}

fn parts(cell: &str) -> Option<(&str, &str)> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    (!whole.is_empty() && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()))
        .then_some((whole, fraction))
}

fn share(fraction: &str) -> Option<f64> {
    if fraction.is_empty() { Some(0.0) } else { format!("0.{fraction}").parse().ok() }
}

/// To the second; or to the minute, where the digits cannot tell seconds apart and that minute rounds to them.
fn clock_of(fraction: &str) -> Option<Time> {
    let seconds = share(fraction)? * 86_400.0;
    let minute = 60.0 * (seconds / 60.0).round();
    let blur = 43_200.0 / 10_f64.powi(fraction.len().min(9) as i32);
    Some(Time::from_seconds(if (minute - seconds).abs() <= blur { minute } else { seconds.round() } as i64))
}

fn compact(digits: &str) -> Option<Moment> {
    let (date, clock) = digits.split_at_checked(8)?;
    let date: i64 = date.parse().ok()?;
    let clock = match clock.len() {
        0 => None,
        2 => Some(compact_clock(&format!("{clock}00"))?),
        4 | 6 => Some(compact_clock(clock)?),
        _ => return None,
    };
    let day = Day::known(Some(date / 10_000), date / 100 % 100, date % 100)?;
    Some(Moment { day: Some(day), clock, ..Moment::default() })
}

fn moment_of(time: Time) -> Option<Moment> {
    let date = civil(time).date();
    let day = Day::known(Some(date.year().into()), date.month().into(), date.day().into())?;
    Some(Moment { day: Some(day), clock: Some(time % Time::DAY), ..Moment::default() })
}
