//! Lines a file's weekdays up with the run's, and warns where a weekly pattern falls on the wrong days.

use super::records::Timeline;
use super::samples::Calendar;
use super::{Alignment, Column, Measure, Request, align};
use crate::calendar::civil;
use iesim_config::Fault;
use iesim_engine::Time;

/// The weekday of a typical year's first row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FirstWeekday {
    /// Days after Monday.
    Known(i64),
    /// The run is meant to follow the file's dates, whatever their weekdays.
    Ignore,
}

pub const FIRST_WEEKDAYS: [(&str, FirstWeekday); 8] = [
    ("monday", FirstWeekday::Known(0)),
    ("tuesday", FirstWeekday::Known(1)),
    ("wednesday", FirstWeekday::Known(2)),
    ("thursday", FirstWeekday::Known(3)),
    ("friday", FirstWeekday::Known(4)),
    ("saturday", FirstWeekday::Known(5)),
    ("sunday", FirstWeekday::Known(6)),
    ("ignore", FirstWeekday::Ignore),
];
const SATURDAY: i64 = 5;
/// A pattern shows in so many weeks, if its days differ by this share of the level and by so many standard errors.
const LEAST_WEEKS: usize = 2;
const LEAST_SHARE: f64 = 0.05;
const LEAST_ERRORS: f64 = 6.0;

/// Days after Monday.
pub fn weekday(local: Time) -> i64 {
    civil(local).weekday().to_monday_zero_offset().into()
}

/// The days of a typical year, counted from that of its first row. It may begin in any month, and wrap over New Year.
pub struct YearDays {
    first: Time,
    january: Time,
    length: Time,
}

impl YearDays {
    pub fn of(timeline: &Timeline) -> YearDays {
        let last = timeline.samples.end - timeline.samples.step;
        let january = last - last % Time::DAY - Time::DAY * (i64::from(civil(last).day_of_year()) - 1);
        YearDays { first: timeline.first_day, january, length: Time::DAY * civil(last).days_in_year().into() }
    }

    fn number(&self, time: Time) -> i64 {
        (time - self.first) % self.length / Time::DAY
    }

    /// The midnights about `midnight` that are on the `wanted` weekday, the nearest first.
    pub fn with_weekday(
        &self,
        midnight: Time,
        first_weekday: i64,
        wanted: i64,
    ) -> impl Iterator<Item = Time> {
        let shifts = (0..7).flat_map(|days| [days, -days]);
        let about =
            shifts.map(move |days| self.january + (midnight + Time::DAY * days - self.january) % self.length);
        about.filter(move |&day| (first_weekday + self.number(day)) % 7 == wanted)
    }
}

/// For a load or a price that is laid over other days than its own.
pub fn doubt(
    timeline: &Timeline,
    column: &Column,
    alignment: &Alignment,
    request: Request,
    measure: Option<Measure>,
) -> Option<Fault> {
    let is_weekly =
        matches!(measure, Some(Measure::Power | Measure::Price)) && alignment.first_weekday.is_none();
    let (samples, until) = (&timeline.samples, request.need.filter(|_| is_weekly)?.until);
    let origin = align::origin(timeline, column, alignment, request).ok()?;
    // The middle of what the run has of each of its days.
    let days =
        crate::track::cut(Time::ZERO, until.min(Time::DAY * 366), Time::DAY, request.start.time_of_day());
    let times: Vec<Time> =
        days.map(|(_, from, to)| from + Time::from_nanos((to - from).nanos() / 2)).collect();
    let misses = |means: &[f64; 7], place_in_week: &dyn Fn(Time) -> i64, monday: i64| {
        times.iter().copied().find(|&time| {
            let right = (monday + weekday(request.start.local + time)) % 7;
            (means[place_in_week(time) as usize] - means[right as usize]).abs() > spread(means) / 4.0
        })
    };
    let name = |time: Time| {
        format!(
            "{:?} {}",
            civil(request.start.local + time).weekday(),
            civil(request.start.local + time).date()
        )
    };
    match samples.calendar {
        Calendar::Typical => {
            let year = YearDays::of(timeline);
            let means = weekly_means(samples.values.iter().map(|&(time, value)| (year.number(time), value)))?;
            let weekend = |&saturday: &usize| means[saturday] + means[(saturday + 1) % 7];
            let saturday = (0..7).min_by(|a, b| weekend(a).total_cmp(&weekend(b)))? as i64;
            let first = (SATURDAY - saturday).rem_euclid(7);
            let place = |time: Time| year.number(align::same_date(samples, origin + time)) % 7;
            let missed = misses(&means, &place, (7 - first) % 7)?;
            let guess = FIRST_WEEKDAYS[first as usize].0;
            Some(column.warning(
                format!("has a weekly pattern, but is matched to the run by date: {} gets another weekday's values", name(missed)),
                column.set_to("first_weekday", &format!("that of its first row (`{guess}` if its quiet days are weekends), or to `ignore`")),
            ))
        }
        Calendar::Dated { .. } if alignment.from.is_some() || alignment.repeat => {
            let offset = samples.local(origin) - origin;
            let day_after_monday = |time: Time| (time + offset) / Time::DAY + weekday(Time::ZERO);
            let means =
                weekly_means(samples.values.iter().map(|&(time, value)| (day_after_monday(time), value)))?;
            let place = |time: Time| {
                let repeated =
                    samples.begin + (origin + time - samples.begin) % (samples.end - samples.begin);
                day_after_monday(if alignment.repeat { repeated } else { origin + time }).rem_euclid(7)
            };
            Some(column.warning(
                format!(
                    "has a weekly pattern, but {} gets another weekday's values",
                    name(misses(&means, &place, 0)?)
                ),
                format!(
                    "choose a `from` on the weekday of `start`, and repeat whole weeks only; or {}",
                    column.set_to("first_weekday", "`ignore`")
                ),
            ))
        }
        _ => None,
    }
}

fn spread(means: &[f64; 7]) -> f64 {
    means.iter().copied().fold(f64::MIN, f64::max) - means.iter().copied().fold(f64::MAX, f64::min)
}

/// By the day's number modulo 7, how far its mean lies above that of the week about it. `None` if that is chance.
fn weekly_means(values: impl Iterator<Item = (i64, f64)>) -> Option<[f64; 7]> {
    let mut sums: Vec<(i64, f64, f64)> = Vec::new();
    for (day, value) in values {
        match sums.last_mut() {
            Some((last, sum, count)) if *last == day => (*sum, *count) = (*sum + value, *count + 1.0),
            _ => sums.push((day, value, 1.0)),
        }
    }
    let days: Vec<(i64, f64)> = sums.into_iter().map(|(day, sum, count)| (day, sum / count)).collect();
    let mut departures: [Vec<f64>; 7] = Default::default();
    for week in days.windows(7).filter(|week| week[6].0 - week[0].0 == 6) {
        let (day, mean) = week[3];
        departures[day.rem_euclid(7) as usize]
            .push(mean - week.iter().map(|(_, mean)| mean).sum::<f64>() / 7.0);
    }
    let weeks = departures.iter().map(Vec::len).min().filter(|&weeks| weeks >= LEAST_WEEKS)?;
    let means = departures.each_ref().map(|own| own.iter().sum::<f64>() / own.len() as f64);
    let squares = departures
        .iter()
        .zip(means)
        .flat_map(|(own, mean)| own.iter().map(move |value| (value - mean).powi(2)));
    let standard_error = (squares.sum::<f64>() / (7 * (weeks - 1) * weeks) as f64).sqrt();
    let level = days.iter().map(|(_, mean)| mean.abs()).sum::<f64>() / days.len() as f64;
    (spread(&means) > (LEAST_ERRORS * standard_error).max(LEAST_SHARE * level)).then_some(means)
}
