//! Rows that are numbered within their day: how long is one?

use super::{Dates, Help, Record, elapsed, midnight_of, typical_year};
use crate::Column;
use crate::calendar::civil;
use crate::times::{Civil, Numbering};
use iesim_config::Fault;
use iesim_engine::Time;
use std::collections::BTreeMap;

/// The numbers of periods in a day that markets and meters use.
const PER_DAY: [i64; 7] = [24, 48, 72, 96, 144, 288, 1440];
const PER_HOUR: [i64; 6] = [2, 3, 4, 6, 12, 60];

/// Of a day with so many. The day that the clocks change has an hour more or less.
pub fn periods_per_day(count: i64) -> Option<i64> {
    PER_DAY
        .into_iter()
        .find(|per_day| [23, 24, 25].contains(&(count * 24 / per_day)) && count * 24 % per_day == 0)
}

/// The step. Each row's clock becomes its number of steps; before, it is its number of hours. `None` if the numbers
/// turn out to count on from zero, beyond a day.
pub fn settle(
    rows: &mut Vec<Record>,
    numbering: Numbering,
    dates: &mut Dates,
    column: &Column,
    doubts: &mut Vec<(String, Help)>,
) -> Result<Option<Time>, Fault> {
    let number = |row: &Record| row.clock / Time::HOUR;
    let least = rows.iter().map(number).fold(i64::MAX, i64::min);
    let most = rows.iter().map(number).fold(0, i64::max);
    let unclear = |what: &str| {
        let cause = format!("numbers its {what}, so their length is not known");
        column.fault(cause, "give a whole day, or write clock times")
    };
    match numbering {
        Numbering::Hours
            if *dates == Dates::None && [8760, 8784].contains(&(most - least + 1)) && least <= 1 =>
        {
            let year = Some(typical_year(most - least + 1 == 8784));
            let january = midnight_of(Civil { year, month: 1, day: 1 });
            for row in rows {
                let day = Time::DAY * ((number(row) - least) / 24);
                (row.midnight, row.clock) = (january + day, row.clock - day);
            }
            *dates = Dates::Typical;
            Ok(Some(Time::HOUR))
        }
        Numbering::Hours if *dates == Dates::None && most > 25 => {
            // Hour 1 is the first, unless there is an hour 0.
            let first = Time::HOUR * i64::from(least == 1);
            rows.iter_mut().for_each(|row| row.clock = row.clock - first);
            *dates = elapsed::as_year(rows);
            Ok(None)
        }
        Numbering::Hours => match rows.iter().find(|row| number(row) > 25) {
            Some(row) => Err(column.fault_at(
                row.line,
                format!("no day has an hour {}", number(row)),
                "number the hours within their days",
            )),
            None => Ok(Some(Time::HOUR)),
        },
        Numbering::PartsOfHours => {
            let part = |row: &Record| row.clock % Time::HOUR / Time::SECOND;
            let divides = |most: &i64| PER_HOUR.contains(most) && rows.iter().all(|row| part(row) > 0);
            let Some(per_hour) = rows.iter().map(part).max().filter(divides) else {
                return Err(unclear("intervals in a way that does not divide the hour"));
            };
            if least > 0 && most < 24 {
                return Err(unclear("hours with neither a 0 nor a 24"));
            }
            let step = Time::from_seconds(3600 / per_hour);
            rows.iter_mut()
                .for_each(|row| row.clock = step * ((number(row) - least.min(1)) * per_hour + part(row)));
            Ok(Some(step))
        }
        Numbering::Periods => {
            let Some(per_day) = periods_per_day(most - least.min(1) + 1) else {
                return Err(unclear(&format!("periods up to {most}, which is no whole day")));
            };
            let longer = days_of_longer_periods(rows, least.min(1), per_day);
            if let Some((&midnight, own)) = longer.first_key_value() {
                let cause = format!(
                    "has {per_day} periods a day, but {own} on {}, which are taken as longer ones",
                    civil(midnight).date()
                );
                doubts.push((
                    cause,
                    Help::Text("if the rest of such a day is missing, write its rows with empty cells"),
                ));
            }
            for row in rows {
                let seconds = 86_400 / longer.get(&row.midnight).unwrap_or(&per_day);
                (row.clock, row.seconds) = (Time::from_seconds(seconds * number(row)), seconds as u32);
            }
            Ok(Some(Time::from_seconds(86_400 / per_day)))
        }
    }
}

/// A market may go from hours to quarters. The days that are whole in fewer periods than `per_day`, with that number.
/// One such day among others is more likely cut short.
fn days_of_longer_periods(rows: &[Record], first: i64, per_day: i64) -> BTreeMap<Time, i64> {
    let mut counts = BTreeMap::new();
    for day in rows.chunk_by(|a, b| a.midnight == b.midnight) {
        let count = counts.entry(day[0].midnight).or_insert(0);
        *count = day.iter().map(|row| row.clock / Time::HOUR - first + 1).fold(*count, i64::max);
    }
    let own = |midnight: Time| {
        periods_per_day(*counts.get(&midnight)?).filter(|own| *own < per_day && per_day % own == 0)
    };
    let is_meant = |midnight: Time| {
        counts.keys().next() == Some(&midnight)
            || [midnight - Time::DAY, midnight + Time::DAY].into_iter().any(|day| own(day) == own(midnight))
    };
    counts
        .keys()
        .filter_map(|&midnight| Some((midnight, own(midnight).filter(|_| is_meant(midnight))?)))
        .collect()
}
