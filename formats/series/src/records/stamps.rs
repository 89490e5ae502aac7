//! Whether a row's time is the beginning of its interval or the end.

use super::{Dates, Edge, Records};
use crate::{Column, Stamps};
use iesim_config::Fault;
use iesim_engine::Time;

impl Records {
    pub(super) fn stamps(&self, column: &Column, given: Option<Stamps>) -> Result<Stamps, Fault> {
        if self.dates == Dates::Elapsed {
            return Ok(given.unwrap_or(if self.edge == Edge::End {
                Stamps::Ending
            } else {
                Stamps::Beginning
            }));
        }
        let has = |clock: Time| self.rows.iter().any(|row| row.clock == clock);
        let counts_from_one = self.is_numbered && self.step < Some(Time::HOUR);
        let has_0 = has(Time::ZERO);
        // Numbered from 0, the day that the clocks go back has a 24 too.
        let ends_at_24 = has(Time::DAY) && !(self.is_numbered && has_0 && self.long_days_alone_reach_24());
        let ask = |why: &str| {
            let help = column.set_to("stamps", "`beginning`, `ending` or `instant`");
            Err(column.fault(format!("{why}, so it is not clear which interval a row stands for"), help))
        };
        let refuse = |why: &str| Err(column.fault(why, column.remove("stamps")));
        match (given, self.edge) {
            (Some(Stamps::Ending), Edge::Both) => refuse("states where each interval begins and ends"),
            (Some(Stamps::Beginning), _) if self.is_numbered && ends_at_24 && self.edge != Edge::Both => {
                refuse("numbers its hours up to 24, so they cannot be beginnings: hour 1 ends at 01:00")
            }
            (Some(Stamps::Ending), _) if self.is_numbered && has_0 && ends_at_24 => {
                ask("has both an hour 0 and an hour 24")
            }
            (Some(stamps), _) => Ok(stamps),
            (None, Edge::Both) if !self.is_numbered => Ok(Stamps::Beginning),
            _ if ends_at_24 && has_0 => ask("has both an hour 0 and an hour 24"),
            _ if ends_at_24 || (counts_from_one && !has_0) => Ok(Stamps::Ending),
            (_, Edge::End) if !self.is_numbered || !has_0 => Ok(Stamps::Ending),
            (_, Edge::End) => ask("heads its hours as ends, but counts them from 0"),
            (_, Edge::Unstated) if self.is_numbered && !has_0 => ask("has neither an hour 0 nor an hour 24"),
            _ => Ok(Stamps::Beginning),
        }
    }

    fn long_days_alone_reach_24(&self) -> bool {
        let is_sunday =
            |midnight: Time| crate::calendar::civil(midnight).weekday() == jiff::civil::Weekday::Sunday;
        self.rows.len() > 50
            && self.rows.iter().filter(|row| row.clock >= Time::DAY).all(|row| is_sunday(row.midnight))
    }

    pub(super) fn doubt_stamps(&self, column: &Column, step: Time) -> Option<Fault> {
        let (top, bottom) = (self.rows.first()?.local(), self.rows.last()?.local());
        let (first, last) = (top.min(bottom), top.max(bottom));
        // The step may change further down.
        let first_step = self.rows.get(1)?.local() - top;
        let starts_late = step < Time::DAY && [step, first_step].contains(&(first % Time::DAY));
        let is_whole = last % Time::DAY == Time::ZERO || last - first >= Time::DAY;
        (starts_late && is_whole && self.edge == Edge::Unstated).then(|| {
            column.warning(
                "runs from one step after midnight, as if its times were the ends of intervals",
                format!("they are taken as beginnings; {} to `ending` or `beginning`", column.set("stamps")),
            )
        })
    }
}
