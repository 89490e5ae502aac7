//! The zone of a table's times.

use super::instants::{Instants, commonest};
use super::{Dates, Records};
use crate::calendar::{Zone, civil, show};
use crate::times::zones::{self, Stated};
use crate::{Column, Stamps};
use iesim_config::{Fault, Report};
use iesim_engine::Time;
use jiff::civil::Weekday;

const UTC: Zone = Zone::Fixed(Time::ZERO);

impl Records {
    /// `None` if neither the user nor the file says.
    pub(super) fn zone(
        &self,
        column: &Column,
        given: Option<&Zone>,
        stamps: Stamps,
        report: &mut Report,
    ) -> Result<Option<Zone>, Fault> {
        let own = self.rows[0].offset().map(Zone::Fixed);
        if let Some(given) = given {
            if let (Some(Stated::Zone(stated)), None) = (&self.zone, &own)
                && self.dates == Dates::Real
                && !self.agree(stated, given)
            {
                let cause =
                    format!("heads its times as {stated}, but `timezone` overrides that with {given}");
                let help = format!("{}, unless the file is wrong", column.remove("timezone"));
                report.add(column.warning(cause, help));
            }
            return Ok(Some(given.clone()));
        }
        match &self.zone {
            _ if own.is_some() => Ok(own),
            None => Ok(None),
            Some(Stated::Zone(zone)) => Ok(Some(zone.clone())),
            Some(Stated::Unclear(name)) => Err(column.fault(
                format!("mentions the zone `{name}`, but its times carry no offset"),
                column.set_to(
                    "timezone",
                    "`UTC`, an offset such as `-05:00`, or a name such as `Europe/Berlin`",
                ),
            )),
            Some(Stated::Loosely { prevailing, .. }) if self.follows(prevailing, stamps) => {
                Ok(Some(prevailing.clone()))
            }
            Some(Stated::Loosely { name, offset, prevailing }) => {
                let (fixed, [first, last]) = (Zone::Fixed(*offset), self.ends());
                if self.dates == Dates::Real
                    && !prevailing.changes_between(first - *offset, last - *offset)
                    && !self.agree(&fixed, prevailing)
                {
                    report.add(column.warning(
                        format!("heads its times as `{name}`, taken as {fixed}, though {prevailing} has another offset on its dates"),
                        format!("{} to `{fixed}`, or to the zone's name if the file follows the local clock", column.set("timezone")),
                    ));
                }
                Ok(Some(fixed))
            }
        }
    }

    fn ends(&self) -> [Time; 2] {
        [self.rows[0].local(), self.rows[self.rows.len() - 1].local()]
    }

    /// At noon on the file's days.
    fn agree(&self, first: &Zone, second: &Zone) -> bool {
        let days = self.rows.chunk_by(|a, b| a.midnight == b.midnight);
        let mut noons = days.map(|day| day[0].midnight + Time::HOUR * 12);
        noons.all(|noon| first.instants(noon) == second.instants(noon))
    }

    /// Whether the rows skip and repeat the hours that the zone's clocks do.
    fn follows(&self, zone: &Zone, stamps: Stamps) -> bool {
        let gaps = |mut instants: Instants| {
            instants.retain(|&(_, row)| !self.rows[row as usize].value.is_nan());
            let distances = || instants.windows(2).map(|pair| pair[1].0 - pair[0].0);
            commonest(distances()).map_or(0, |step| distances().filter(|&distance| distance != step).count())
        };
        let [first, last] = self.ends();
        let is_possible = self.dates == Dates::Real
            && self.rows[0].offset.is_none()
            && zone.changes_between(first - Time::DAY, last + Time::DAY);
        is_possible
            && self.instants(zone, stamps).is_ok_and(|changing| {
                self.instants(&UTC, stamps).map_or(true, |fixed| gaps(changing) < gaps(fixed))
            })
    }

    /// A zone whose clocks change as the file's do. Others may too.
    pub fn zone_of_changes(&self, stamps: Stamps) -> Option<Zone> {
        zones::changing().find(|zone| self.follows(zone, stamps))
    }

    /// One hour missing on a Sunday in spring is the mark of local time, and half the year would be an hour off.
    pub(super) fn doubt_zone(&self, column: &Column, step: Time) -> Option<Fault> {
        let present = || self.rows.iter().filter(|row| !row.value.is_nan());
        let (_, row) = present().zip(present().skip(1)).find(|(before, row)| {
            let (after, day) = (civil(row.local()), civil(before.midnight));
            let is_the_night = (after.weekday() == Weekday::Sunday && after.hour() <= 4)
                || (self.is_numbered && day.weekday() == Weekday::Sunday && before.midnight < row.midnight);
            row.local() - before.local() == step + Time::HOUR
                && is_the_night
                && matches!(day.month(), 3 | 4 | 9 | 10)
        })?;
        (self.dates == Dates::Real && row.offset.is_none()).then(|| {
            column.warning(
                format!("skips the hour before {}, as if its clocks went forward", show(row.local())),
                format!("if so, {} to the zone's name, such as `America/Toronto`", column.set("timezone")),
            )
        })
    }
}
