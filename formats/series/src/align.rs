//! Finds where in a file's time the run starts.

use super::records::Timeline;
use super::samples::{Calendar, Samples};
use super::weekdays::{FirstWeekday, YearDays, weekday};
use super::{Alignment, Column, Request};
use crate::calendar::{Stamp, Zone, civil};
use crate::records::midnight_of;
use crate::times::Civil;
use iesim_config::Fault;
use iesim_engine::Time;

/// Days of a typical year laid out on each side of the run: enough to tell a long gap from a short one.
const MARGIN: i64 = 1;
const MOST_SAMPLES: i64 = 10_000_000;

/// The time in the file at which the run starts. For a typical year it has the run's own year.
pub fn origin(
    timeline: &Timeline,
    column: &Column,
    alignment: &Alignment,
    request: Request,
) -> Result<Time, Fault> {
    let offset = timeline.zone.standard_offset();
    match (&timeline.samples.calendar, alignment.from) {
        (Calendar::Dated { .. }, None) => Ok(request.start.instant()),
        (Calendar::Dated { .. }, Some(from)) => {
            instant_of(from, timeline, alignment.timezone.is_some(), column)
        }
        (Calendar::Daily, from) => clock_at_start(&timeline.zone, from, column, request),
        (Calendar::Typical, None) => Ok(request.start.instant() + offset),
        (Calendar::Typical, Some(Stamp { date: None, .. })) => {
            let help = format!("give `from` on {} a date, such as 2021-07-15", column.key);
            Err(column.fault("covers a year", help))
        }
        (Calendar::Typical, Some(from)) => {
            Ok(from.local() + from.offset.map_or(Time::ZERO, |own| offset - own))
        }
        (Calendar::Elapsed { .. }, from) => {
            let Stamp { date, clock, .. } = from.unwrap_or_default();
            let days = date.map_or(0, |date| i64::from(civil(date).day_of_year()) - 1);
            Ok(Time::DAY * days + clock.unwrap_or_default())
        }
    }
}

pub fn to_run(
    timeline: Timeline,
    column: &Column,
    alignment: &Alignment,
    request: Request,
) -> Result<Samples, Fault> {
    let origin = origin(&timeline, column, alignment, request)?;
    let first_weekday = match alignment.first_weekday {
        Some(FirstWeekday::Known(weekday)) => Some(weekday),
        _ => None,
    };
    match timeline.samples.calendar {
        Calendar::Typical => lay_over_run(timeline, origin, first_weekday, column, request),
        _ if first_weekday.is_some() => {
            Err(column.fault("is no typical year", column.remove("first_weekday")))
        }
        Calendar::Daily => {
            Ok(Samples { origin, end: timeline.samples.begin + Time::DAY, ..timeline.samples })
        }
        _ => Ok(Samples { origin, ..timeline.samples }),
    }
}

/// Zero is taken as the run's start. But it is often a midnight, or New Year.
pub fn doubt_zero(
    timeline: &Timeline,
    column: &Column,
    alignment: &Alignment,
    request: Request,
) -> Option<Fault> {
    let is_elapsed = matches!(timeline.samples.calendar, Calendar::Elapsed { .. });
    let has_seasons = timeline.samples.end > Time::DAY * 31;
    let matters =
        has_seasons || (timeline.samples.end >= Time::DAY && request.start.time_of_day() != Time::ZERO);
    (is_elapsed && matters && alignment.from.is_none()).then(|| {
        column.warning(
            "counts its times from zero, which is taken as the run's start",
            column.set_to("from", "00:00 if so; or to the start's clock time if zero is midnight, with its date if zero is New Year"),
        )
    })
}

/// The midnight in a typical year that has the month and day of this time.
pub fn same_date(year: &Samples, time: Time) -> Time {
    let (own, date) = (civil(year.end - year.step).date(), civil(time).date());
    let day = if (date.month(), date.day()) == (2, 29) && !own.in_leap_year() { 28 } else { date.day() };
    midnight_of(Civil { year: Some(own.year()), month: date.month(), day })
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

/// With a `first_weekday`, each day of the run takes the nearest day of the year that has its weekday.
fn lay_over_run(
    timeline: Timeline,
    origin: Time,
    first_weekday: Option<i64>,
    column: &Column,
    request: Request,
) -> Result<Samples, Fault> {
    let (year_days, year) = (YearDays::of(&timeline), timeline.samples);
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
    let rows_of = |source: Time| {
        let [first, last] =
            [source, source + Time::DAY].map(|edge| year.values.partition_point(|&(time, _)| time < edge));
        &year.values[first..last]
    };
    let of_day = |midnight: Time| {
        let by_date = same_date(&year, midnight);
        let wanted = weekday(midnight + Time::HOUR * 12 - origin + request.start.local);
        // The first or the last day of a file may be a fragment.
        let is_whole = |&day: &Time| year.step * (2 * rows_of(day).len() as i64) > Time::DAY;
        let source = first_weekday.and_then(|first| {
            let days = || year_days.with_weekday(by_date, first, wanted);
            days().find(is_whole).or(days().next())
        });
        let source = source.unwrap_or(by_date);
        rows_of(source).iter().map(move |&(time, value)| (time - source + midnight, value))
    };
    let values = days.flat_map(|day| of_day(Time::DAY * day)).collect();
    Ok(Samples { values, begin, end, origin, ..year })
}
