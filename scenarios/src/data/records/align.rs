//! Resolves a table's times to instants, and finds where among them the run starts.

use super::{Record, Records};
use crate::calendar::{Stamp, Zone, civil, show};
use crate::data::samples::{Anchor, Calendar, Samples};
use crate::data::{Alignment, Column, Request, Stamps};
use crate::fault::{Fault, Report};
use iesim_engine::Time;
use jiff::civil::Weekday;

const LONGEST_STEP: Time = Time::from_seconds(7 * 86_400);

impl Records {
    pub fn samples(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        request: Request,
        report: &mut Report,
    ) -> Result<Samples, Fault> {
        let first = self.rows[0].stamp;
        let (is_zone_given, is_stamps_given) = (alignment.timezone.is_some(), alignment.stamps.is_some());
        let zone = self.zone(column, alignment, request)?;
        let stamps = self.stamps(column, alignment.stamps)?;
        alignment.stamps = Some(stamps);
        // An hour's number is no clock time: hour 2 of the day the clocks go forward ends at 03:00.
        let lag = if self.has_hour_numbers && stamps == Stamps::Ending { Time::HOUR } else { Time::ZERO };
        let times =
            self.instants(column, if first.date.is_some() { &zone } else { &Zone::Fixed(Time::ZERO) }, lag)?;
        let step = if self.has_hour_numbers { Time::HOUR } else { self.step(column, &times)? };
        if !is_zone_given {
            self.doubt_zone(column, &times, step).into_iter().for_each(|doubt| report.add(doubt));
        }
        if !is_stamps_given && stamps == Stamps::Beginning {
            self.doubt_stamps(column, step).into_iter().for_each(|doubt| report.add(doubt));
        }

        let lead = if stamps == Stamps::Ending { step } else { Time::ZERO };
        let (begin, mut end) = (times[0] - lead, times[times.len() - 1] - lead + step);
        let (calendar, origin) = if first.date.is_some() {
            let origin = alignment.from.map_or(Ok(request.start.instant()), |from| {
                self.instant_of(from, &zone, is_zone_given, column)
            })?;
            (Calendar::Dated { zone, repeat: alignment.repeat }, origin)
        } else if end - begin > Time::DAY {
            return Err(column.fault(
                "has clock times alone, but covers more than one day",
                "keep either 00:00 or 24:00, or add dates",
            ));
        } else {
            end = begin + Time::DAY;
            (Calendar::Daily, clock_at_start(&zone, alignment.from, column, request)?)
        };
        let values =
            times.iter().zip(&self.rows).filter_map(|(&time, row)| Some((time - lead, row.value?))).collect();
        let anchor = if stamps == Stamps::Instant { Anchor::Beginning } else { Anchor::Centre };
        Ok(Samples {
            values,
            step,
            begin,
            end,
            anchor,
            interpolation: request.interpolation,
            calendar,
            origin,
        })
    }

    fn zone(&self, column: &Column, alignment: &mut Alignment, request: Request) -> Result<Zone, Fault> {
        match (&alignment.timezone, self.rows[0].stamp.offset, &self.zone_hint) {
            (Some(zone), ..) => Ok(zone.clone()),
            (_, Some(offset), _) => Ok(Zone::Fixed(offset)),
            (.., Some(hint)) => Err(column.fault(
                format!("mentions the zone {hint}, but its times carry no offset"),
                format!("set `timezone` on {}: `UTC`, an offset such as `-05:00`, or a name such as `Europe/Berlin`", column.key),
            )),
            _ => Ok(alignment.timezone.insert(Zone::Fixed(request.start.offset)).clone()),
        }
    }

    fn stamps(&self, column: &Column, given: Option<Stamps>) -> Result<Stamps, Fault> {
        let has = |clock: Time| self.rows.iter().any(|row| row.stamp.clock == Some(clock));
        let (has_hour_0, has_hour_24) = (has(Time::ZERO), has(Time::DAY));
        let ask = |why: &str| {
            let help = format!("set `stamps` on {} to `beginning`, `ending` or `instant`", column.key);
            Err(column.fault(format!("{why}, so it is not clear which interval a row stands for"), help))
        };
        match given {
            Some(Stamps::Beginning) if self.has_hour_numbers && has_hour_24 => Err(column.fault(
                "numbers its hours up to 24, so they cannot be beginnings: hour 1 ends at 01:00",
                format!("remove `stamps` from {}", column.key),
            )),
            Some(Stamps::Ending) if self.has_hour_numbers && has_hour_0 && has_hour_24 => {
                ask("has both an hour 0 and an hour 24")
            }
            Some(stamps) => Ok(stamps),
            None if has_hour_24 && has_hour_0 => ask("has both an hour 0 and an hour 24"),
            None if has_hour_24 => Ok(Stamps::Ending),
            None if self.is_headed_as_ending => ask("heads its times as ends"),
            None if self.has_hour_numbers && !has_hour_0 => ask("has neither an hour 0 nor an hour 24"),
            None => Ok(Stamps::Beginning),
        }
    }

    /// In rising order. Of a time that the clocks show twice, the first row has the first.
    fn instants(&self, column: &Column, zone: &Zone, lag: Time) -> Result<Vec<Time>, Fault> {
        let mut times: Vec<Time> = Vec::with_capacity(self.rows.len());
        for &Record { line, stamp, .. } in &self.rows {
            let local = stamp.local() - lag;
            let Some(candidates) =
                stamp.offset.map_or_else(|| zone.instants(local), |offset| Some([local - offset; 2]))
            else {
                let help = "if the file keeps standard time all year, set `timezone` to its offset, such as `-05:00`";
                return Err(column.fault_at(
                    line,
                    format!("the clocks of {zone} skip {}", show(local)),
                    help,
                ));
            };
            let is_later = |time: &Time| times.last().is_none_or(|last| time > last);
            let Some(time) = candidates.map(|time| time + lag).into_iter().find(is_later) else {
                let help = "sort the rows and keep one for each time; if the clocks went back here, set `timezone` to \
                    the zone's name, such as `America/Toronto`";
                return Err(column.fault_at(
                    line,
                    format!("the time {stamp} is repeated or out of order"),
                    help,
                ));
            };
            times.push(time);
        }
        Ok(times)
    }

    /// The commonest distance between rows. Every other must be a multiple, which is a gap.
    fn step(&self, column: &Column, times: &[Time]) -> Result<Time, Fault> {
        let distances = || times.windows(2).map(|pair| pair[1] - pair[0]);
        let mut sorted: Vec<Time> = distances().collect();
        sorted.sort_unstable();
        let step = sorted
            .chunk_by(Time::eq)
            .rev()
            .max_by_key(|equal| equal.len())
            .map_or(Time::HOUR, |equal| equal[0]);
        let help = "resample the data to one step, or give it as `steps`";
        match distances().enumerate().find(|(_, distance)| !distance.is_multiple_of(step)) {
            Some((index, distance)) => {
                let cause =
                    format!("this row comes {distance} after the one before, but the file's step is {step}");
                Err(column.fault_at(self.rows[index + 1].line, cause, help))
            }
            None if step > LONGEST_STEP => {
                Err(column.fault(format!("has a step of {step}, more than {LONGEST_STEP}"), help))
            }
            None => Ok(step),
        }
    }

    /// One hour missing early on a Sunday is the mark of local time, and half the year would be an hour off.
    fn doubt_zone(&self, column: &Column, times: &[Time], step: Time) -> Option<Fault> {
        let is_clock_change = |&(pair, row): &(&[Time], &Record)| {
            let after = civil(row.stamp.local());
            let is_naive = row.stamp.date.is_some() && row.stamp.offset.is_none();
            let is_the_night = after.weekday() == Weekday::Sunday
                && after.hour() <= 4
                && matches!(after.month(), 3 | 4 | 9 | 10);
            pair[1] - pair[0] == step + Time::HOUR && is_naive && is_the_night
        };
        let (_, row) = times.windows(2).zip(&self.rows[1..]).find(is_clock_change)?;
        Some(column.warning(
            format!("skips the hour before {}, as if its clocks went forward", show(row.stamp.local())),
            format!("if so, set `timezone` on {} to the zone's name, such as `America/Toronto`", column.key),
        ))
    }

    fn doubt_stamps(&self, column: &Column, step: Time) -> Option<Fault> {
        let [first, last] = [self.rows.first()?, self.rows.last()?].map(|row| row.stamp.local() % Time::DAY);
        (first == step && last == Time::ZERO).then(|| {
            column.warning(
                "runs from one step after midnight to midnight, as if its times were the ends of intervals",
                format!(
                    "they are taken as beginnings; set `stamps` on {} to `ending` or `beginning`",
                    column.key
                ),
            )
        })
    }

    fn instant_of(
        &self,
        from: Stamp,
        zone: &Zone,
        is_zone_given: bool,
        column: &Column,
    ) -> Result<Time, Fault> {
        let unclear = |why: &str| {
            let help = format!("write `from` on {} in full, such as 2021-07-15T00:00:00-04:00", column.key);
            column.fault(format!("has no single time {from}: {why}"), help)
        };
        let has_one_offset = self.rows.iter().all(|row| row.stamp.offset == self.rows[0].stamp.offset);
        match (from.date, from.offset, zone.instants(from.local())) {
            (None, ..) => Err(unclear("its rows have dates")),
            (_, Some(offset), _) => Ok(from.local() - offset),
            _ if !is_zone_given && !has_one_offset => Err(unclear("its offset changes")),
            (.., Some([first, last])) if first == last => Ok(first),
            _ => Err(unclear("the clocks change then")),
        }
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
                format!("set `timezone` on {} to an offset, such as `-05:00`", column.key),
            ))
        }
        None => Ok(zone.local(start) % Time::DAY),
    }
}
