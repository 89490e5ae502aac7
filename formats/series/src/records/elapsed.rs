//! Rows that count time from zero, or have no times at all.

use super::{Dates, Help, Record, commonest, midnight_of, typical_year};
use crate::Column;
use crate::headings::words;
use crate::times::{Civil, Count};
use iesim_config::Fault;
use iesim_engine::Time;

const UNITS: [(&str, Time); 5] = [
    ("ms millis milliseconds", Time::from_nanos(1_000_000)),
    ("s sec secs second seconds", Time::SECOND),
    ("min mins minute minutes", Time::MINUTE),
    ("h hr hrs hour hours", Time::HOUR),
    ("d day days", Time::DAY),
];
/// A count without a unit is seconds if it rises by this much. One that rises by less may be minutes or hours.
const PLAINLY_SECONDS: Time = Time::from_seconds(300);
/// The steps at which the number of values alone shows a year [min].
const STEPS_OF_YEARS: [i64; 6] = [60, 30, 15, 10, 5, 1];

/// Turns each row's count, which has come as seconds, into the time since zero.
pub fn settle(
    rows: &mut Vec<Record>,
    count: Count,
    heading: &str,
    column: &Column,
    doubts: &mut Vec<(String, Help)>,
) -> Result<Dates, Fault> {
    let rise = commonest(rows.windows(2).map(|pair| pair[1].clock - pair[0].clock)).unwrap_or(Time::SECOND);
    let ask = |cause: String| {
        column.fault(cause, column.set_to("step", "the time from one row to the next, such as `1h`"))
    };
    let per_rise = |step: Time| step.seconds() / rise.seconds();
    let (zero, factor) = match count {
        Count::Elapsed => {
            let is_named =
                |names: &str| words(heading).iter().any(|word| names.split(' ').any(|name| name == word));
            let stated = UNITS.iter().find(|(names, _)| is_named(names)).map(|(_, unit)| unit.seconds());
            let factor =
                stated.or((rise >= PLAINLY_SECONDS).then_some(1.0)).or(column.reading.step.map(per_rise));
            (
                Time::ZERO,
                factor.ok_or_else(|| {
                    ask(format!("counts its times by {}, in no stated unit", rise.seconds()))
                })?,
            )
        }
        Count::Lines => {
            let length = (rows[rows.len() - 1].clock - rows[0].clock) / rise + 1;
            let makes_a_year = |minutes: &i64| [365 * 1440, 366 * 1440].contains(&(length * minutes));
            let of_year = STEPS_OF_YEARS.into_iter().find(makes_a_year).map(|minutes| Time::MINUTE * minutes);
            let step = column
                .reading
                .step
                .or(of_year)
                .ok_or_else(|| ask(format!("has {length} values, but no times")))?;
            if column.reading.step.is_none() {
                let cause = format!(
                    "has no times; its {length} values are taken as a year from 1 January, {step} apart"
                );
                doubts.push((cause, Help::Set("step", "that time, if this is right")));
            }
            (rows[0].clock, per_rise(step))
        }
    };
    for row in rows.iter_mut() {
        // The count came to the nanosecond, and the factor magnifies its rounding.
        let seconds = ((row.clock - zero).seconds() * factor * 1e3).round() / 1e3;
        let whole = Time::nearest(seconds.floor())
            .ok_or_else(|| column.fault("spans more than a century", "check its times"))?;
        row.clock = whole + Time::from_nanos((seconds.fract() * 1e3).round() as i64 * 1_000_000);
    }
    let is_days_0_to_365 = rows.len() == 366 && rows[365].clock - rows[0].clock == Time::DAY * 365;
    if matches!(count, Count::Elapsed)
        && is_days_0_to_365
        && column.reading.step.is_none()
        && rows[0].clock == Time::ZERO
    {
        let cause = "counts the days 0 to 365, which are taken as a leap year; remove the last row if it only closes the year";
        doubts.push((cause.into(), Help::Set("step", "24h, if this is right")));
    }
    Ok(as_year(rows))
}

/// Rows that go through one whole year are a typical year from 1 January. Others stay as they are.
pub fn as_year(rows: &mut Vec<Record>) -> Dates {
    let step = commonest(rows.windows(2).map(|pair| pair[1].clock - pair[0].clock)).unwrap_or_default();
    let (first, last) = (rows[0].clock, rows[rows.len() - 1].clock);
    let is_length = |days: &i64| first <= step && [last, last + step].contains(&(Time::DAY * *days));
    // 366 daily rows fit both, and as a leap year none is lost.
    let Some(days) = [366, 365].into_iter().find(is_length) else { return Dates::Elapsed };
    // A table for a simulator closes with the first instant of the next year.
    if first == Time::ZERO && last == Time::DAY * days {
        rows.pop();
    }
    let january = midnight_of(Civil { year: Some(typical_year(days == 366)), month: 1, day: 1 });
    for row in rows {
        (row.midnight, row.clock) = (january + row.clock - row.clock % Time::DAY, row.clock % Time::DAY);
    }
    Dates::Typical
}
