//! Rows that are numbered within their day: how long is one?

use super::{Dates, Record, midnight_of, typical_year};
use crate::Column;
use crate::times::{Civil, Numbering};
use iesim_config::Fault;
use iesim_engine::Time;

/// The numbers of periods in a day that markets and meters use.
const PER_DAY: [i64; 7] = [24, 48, 72, 96, 144, 288, 1440];
const PER_HOUR: [i64; 6] = [2, 3, 4, 6, 12, 60];

/// The step. Each row's clock becomes its number of steps; before, it is its number of hours.
pub fn settle(
    rows: &mut [Record],
    numbering: Numbering,
    dates: &mut Dates,
    column: &Column,
) -> Result<Time, Fault> {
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
            Ok(Time::HOUR)
        }
        Numbering::Hours => match rows.iter().find(|row| number(row) > 25) {
            Some(row) => Err(column.fault_at(
                row.line,
                format!("no day has an hour {}", number(row)),
                "add dates, or number the hours of a whole year",
            )),
            None => Ok(Time::HOUR),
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
            Ok(step)
        }
        Numbering::Periods => {
            // The day that the clocks change has an hour more or less.
            let count = most - least.min(1) + 1;
            let fits =
                |per_day: &i64| [23, 24, 25].contains(&(count * 24 / per_day)) && count * 24 % per_day == 0;
            let Some(per_day) = PER_DAY.into_iter().find(fits) else {
                return Err(unclear(&format!("periods up to {most}, which is no whole day")));
            };
            let step = Time::from_seconds(86_400 / per_day);
            rows.iter_mut().for_each(|row| row.clock = step * number(row));
            Ok(step)
        }
    }
}
