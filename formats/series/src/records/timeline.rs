//! A whole file's values on its own time axis.

use super::{Dates, Records};
use crate::calendar::Zone;
use crate::samples::{Anchor, Calendar, Samples};
use crate::track::Interpolation;
use crate::{Alignment, Column, Stamps};
use iesim_config::{Fault, Report, Severity};
use iesim_engine::Time;

#[derive(Clone, Copy)]
pub enum Purpose {
    /// With the offset of its start, which holds where nothing says otherwise.
    Run(Time),
    Display,
}

pub struct Timeline {
    /// Their origin is still to be set.
    pub samples: Samples,
    pub zone: Zone,
    /// Neither the file nor the user gave the zone.
    pub is_zone_assumed: bool,
    pub stamps: Stamps,
    pub has_several_offsets: bool,
}

impl Records {
    /// Fills in the defaults of `alignment`.
    pub fn timeline(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        purpose: Purpose,
        interpolation: Interpolation,
        report: &mut Report,
    ) -> Result<Timeline, Fault> {
        for (predicate, help) in &self.origin.doubts {
            report.add(column.warning(predicate, column.help(help)));
        }
        let (written, stamps) = match &self.weather {
            Some(weather) => {
                (weather.stamps(), weather.stamps_to_use(column, alignment.stamps, interpolation)?)
            }
            None => self.stamps(column, alignment.stamps).map(|stamps| (stamps, stamps))?,
        };
        let is_stamps_given = alignment.stamps.replace(stamps).is_some();
        let stated = match &self.weather {
            Some(weather) => Ok(Some(weather.zone(column, alignment.timezone.as_ref(), report)?)),
            None => self.zone(column, alignment.timezone.as_ref(), written, report),
        };
        let stated = match (stated, purpose) {
            (Err(fault), Purpose::Display) => {
                report.add(Fault { severity: Severity::Warning, ..fault });
                None
            }
            (stated, _) => stated?,
        };
        let is_zone_assumed = stated.is_none();
        let zone = stated.unwrap_or_else(|| match purpose {
            Purpose::Run(offset) => alignment.timezone.insert(Zone::Fixed(offset)).clone(),
            Purpose::Display => self.zone_of_changes(written).unwrap_or(Zone::Fixed(Time::ZERO)),
        });
        let zone = if self.dates == Dates::Typical { Zone::Fixed(zone.standard_offset()) } else { zone };

        let instants =
            self.instants(&zone, written).map_err(|misfit| self.explain(misfit, &zone, written, column))?;
        let step = self.step_of(&instants, column)?;
        let Some((&(first, _), &(last, _))) = instants.first().zip(instants.last()) else {
            return Err(column
                .fault(format!("has only times that the clocks of {zone} skip"), column.remove("timezone")));
        };
        if is_zone_assumed && matches!(zone, Zone::Fixed(_)) {
            self.doubt_zone(column, step).into_iter().for_each(|doubt| report.add(doubt));
        }
        if !is_stamps_given && stamps == Stamps::Beginning && self.weather.is_none() {
            self.doubt_stamps(column, step).into_iter().for_each(|doubt| report.add(doubt));
        }

        let (lead, anchor) = match (&self.weather, stamps) {
            (Some(weather), _) => weather.lead_and_anchor(
                stamps,
                first + zone.standard_offset() * i64::from(self.dates == Dates::Real),
                step,
            ),
            (_, Stamps::Ending) => (step, Anchor::Centre),
            (_, Stamps::Beginning) => (Time::ZERO, Anchor::Centre),
            (_, Stamps::Instant) => (Time::ZERO, Anchor::Beginning),
        };
        let (begin, end) = (first - lead, last - lead + step);
        let calendar = match self.dates {
            Dates::None if end - begin > Time::DAY => {
                let help = "keep either 00:00 or 24:00, or add dates";
                return Err(column.fault("has clock times alone, but covers more than one day", help));
            }
            Dates::None => Calendar::Daily,
            Dates::Real => Calendar::Dated { zone: zone.clone(), repeat: alignment.repeat },
            Dates::Typical => Calendar::Typical,
        };
        let values = instants.into_iter().map(|(time, row)| (time - lead, self.rows[row as usize].value));
        let values = values.filter(|(_, value)| !value.is_nan()).collect();
        let samples = Samples { values, step, begin, end, anchor, interpolation, calendar, origin: begin };
        let has_several_offsets = self.rows.iter().any(|row| row.offset != self.rows[0].offset);
        Ok(Timeline { samples, zone, is_zone_assumed, stamps, has_several_offsets })
    }
}
