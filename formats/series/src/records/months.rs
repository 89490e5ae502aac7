//! Rows that give a month and an hour, but no day.

use super::{Help, Record};
use crate::Column;
use crate::calendar::civil;
use iesim_config::Fault;
use iesim_engine::Time;

/// A day begins where the hours start again. The first month is counted back from its end.
pub fn count_days(
    rows: &mut Vec<Record>,
    column: &Column,
    doubts: &mut Vec<(String, Help)>,
) -> Result<(), Fault> {
    let is_same_month = |a: &Record, b: &Record| a.midnight == b.midnight;
    let is_same_day = |a: &Record, b: &Record| is_same_month(a, b) && a.clock <= b.clock;
    let length = |month: &[Record]| i64::from(civil(month[0].midnight).days_in_month());
    let months = rows.chunk_by(is_same_month).count();
    if months == 12 && rows.chunk_by(is_same_day).count() == 12 {
        // Each month has one typical day.
        let mut year = Vec::new();
        for month in rows.chunk_by(is_same_month) {
            for day in 0..length(month) {
                year.extend(
                    month.iter().map(|&row| Record { midnight: row.midnight + Time::DAY * day, ..row }),
                );
            }
        }
        *rows = year;
        return Ok(());
    }
    for (place, month) in rows.chunk_by_mut(is_same_month).enumerate() {
        let (days, length) = (month.chunk_by(is_same_day).count() as i64, length(month));
        if days > length || (days < length && place > 0 && place + 1 < months) {
            let cause = format!("the hours of this month make {days} days, but it has {length}");
            return Err(column.fault_at(month[0].line, cause, "add a column `Day`"));
        }
        if months == 1 && days < length {
            let cause = "has a month and hours, but no days; its rows are taken to begin on the first";
            doubts.push((cause.into(), Help::Text("add a column `Day` if they do not")));
        }
        let first = if place == 0 && months > 1 { length - days } else { 0 };
        for (number, day) in (first..).zip(month.chunk_by_mut(is_same_day)) {
            for row in day {
                row.midnight = row.midnight + Time::DAY * number;
            }
        }
    }
    Ok(())
}
