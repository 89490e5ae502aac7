//! Finds where in a file's time the run starts.

use super::records::Timeline;
use super::samples::{Calendar, Samples};
use super::{Alignment, Column, Request};
use crate::calendar::{Stamp, Zone, civil};
use crate::records::midnight_of;
use crate::times::Civil;
use iesim_config::Fault;
use iesim_engine::Time;

/// Days of a typical year laid out on each side of the run: enough to tell a long gap from a short one.
const MARGIN: i64 = 1;
const MOST_SAMPLES: i64 = 10_000_000;

pub fn to_run(
    timeline: Timeline,
    column: &Column,
    alignment: &Alignment,
    request: Request,
) -> Result<Samples, Fault> {
    let origin = match (&timeline.samples.calendar, alignment.from) {
        (Calendar::Dated { .. }, None) => request.start.instant(),
        (Calendar::Dated { .. }, Some(from)) => {
            instant_of(from, &timeline, alignment.timezone.is_some(), column)?
        }
        (Calendar::Daily, from) => {
            let origin = clock_at_start(&timeline.zone, from, column, request)?;
            return Ok(Samples { origin, end: timeline.samples.begin + Time::DAY, ..timeline.samples });
        }
        (Calendar::Typical, from) => return lay_over_run(timeline, from, column, request),
    };
    Ok(Samples { origin, ..timeline.samples })
}

fn instant_of(from: Stamp, timeline: &Timeline, is_zone_given: bool, column: &Column) -> Result<Time, Fault> {
    let unclear = |why: &str| {
        let help = format!("write `from` on {} in full, such as 2021-07-15T00:00:00-04:00", column.key);
        column.fault(format!("has no single time {from}: {why}"), help)
    };
    match (from.date, from.offset, timeline.zone.instants(from.local())) {
        (None, ..) => Err(unclear("its rows have dates")),
        (_, Some(offset), _) => Ok(from.local() - offset),
        _ if !is_zone_given && timeline.has_several_offsets => Err(unclear("its offset changes")),
        (.., Some([first, last])) if first == last => Ok(first),
        _ => Err(unclear("the clocks change then")),
    }
}

/// What the clock of a file without dates shows when the run starts.
fn clock_at_start(
    zone: &Zone,
    from: Option<Stamp>,
    column: &Column,
    request: Request,
) -> Result<Time, Fault> {
    let start = request.start.instant();
    match from {
        Some(from @ Stamp { date: None, .. }) => Ok(from.local()),
        Some(_) => Err(column
            .fault("has no dates", format!("give `from` on {} as a clock time, such as 06:00", column.key))),
        None if request.need.is_some_and(|need| zone.changes_between(start, start + need.until)) => {
            Err(column.fault(
                format!("is one day of 24 hours, but the clocks of {zone} change during the run"),
                column.set_to("timezone", "an offset, such as `-05:00`"),
            ))
        }
        None => Ok(zone.local(start) % Time::DAY),
    }
}

fn lay_over_run(
    timeline: Timeline,
    from: Option<Stamp>,
    column: &Column,
    request: Request,
) -> Result<Samples, Fault> {
    let (year, offset) = (timeline.samples, timeline.zone.standard_offset());
    let origin = match from {
        None => request.start.instant() + offset,
        Some(Stamp { date: None, .. }) => {
            let help = format!("give `from` on {} a date, such as 2021-07-15", column.key);
            return Err(column.fault("covers a year", help));
        }
        Some(from) => from.local() + from.offset.map_or(Time::ZERO, |own| offset - own),
    };
    let until = origin + request.need.map_or(Time::ZERO, |need| need.until);
    // A year's own days in the run are no history of it.
    let room = (Time::DAY * (365 - 2 * MARGIN - 2) - (until - origin)).max(Time::ZERO);
    let back = request.hours.map_or(Time::ZERO, |[first, _]| room.min(Time::ZERO - first));
    let days = (origin - back) / Time::DAY - MARGIN..until / Time::DAY + 1 + MARGIN;
    let [begin, end] = [days.start, days.end].map(|day| Time::DAY * day + year.begin % year.step);
    if (end - begin) / year.step > MOST_SAMPLES {
        return Err(column
            .fault(format!("would give this run more than {MOST_SAMPLES} values"), "shorten `duration`"));
    }
    let own = civil(year.end - year.step).date();
    let of_day = |midnight: Time| {
        let (month, day) = (civil(midnight).month(), civil(midnight).day());
        let day = if (month, day) == (2, 29) && !own.in_leap_year() { 28 } else { day };
        let source = midnight_of(Civil { year: Some(own.year()), month, day });
        let [first, last] =
            [source, source + Time::DAY].map(|edge| year.values.partition_point(|&(time, _)| time < edge));
        year.values[first..last].iter().map(move |&(time, value)| (time - source + midnight, value))
    };
    let values = days.flat_map(|day| of_day(Time::DAY * day)).collect();
    Ok(Samples { values, begin, end, origin, ..year })
}
