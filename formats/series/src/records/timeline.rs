//! A whole file's values on its own time axis.

use super::stepped::Stepped;
use super::{Dates, Edge, Records};
use crate::calendar::Zone;
use crate::samples::{Calendar, Samples};
use crate::track::Interpolation;
use crate::units::{Measure, Unit};
use crate::{Alignment, Column, Stamps};
use iesim_config::names::quote;
use iesim_config::{Fault, Report, Severity};
use iesim_engine::Time;

/// What the values are wanted for.
#[derive(Clone, Copy)]
pub struct Purpose<'a> {
    /// The offset of a run's start, which holds where nothing says otherwise. `None` if the file is only shown.
    pub run_offset: Option<Time>,
    /// For a file that is only shown: the zone whose clock changes other rows of it have.
    pub likely_zone: Option<&'a Zone>,
    pub interpolation: Interpolation,
    /// What the run takes them as.
    pub measure: Option<Measure>,
    /// In place of the file's.
    pub unit: Option<&'a Unit>,
}

pub struct Timeline {
    /// Their origin is still to be set, and rows without a value are still there, as NaN.
    pub samples: Samples,
    pub zone: Zone,
    /// Neither the file nor the user gave the zone.
    pub is_zone_assumed: bool,
    pub stamps: Stamps,
    pub has_several_offsets: bool,
    /// The midnight before the first row's interval, on the file's clock.
    pub first_day: Time,
    /// Of the samples. A meter's readings have become a rate.
    pub unit: Option<Unit>,
    /// The samples themselves would differ under another unit, so that no `scale` can stand in for it.
    pub depends_on_unit: bool,
    /// What was done to the rows, for the user to check.
    pub notes: Vec<String>,
}

impl Records {
    /// Fills in the defaults of `alignment`.
    pub fn timeline(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        purpose: Purpose,
        report: &mut Report,
    ) -> Result<Timeline, Fault> {
        for (predicate, help) in &self.origin.doubts {
            report.add(column.warning(predicate, column.help(help)));
        }
        let (is_cumulative, is_stamps_given) =
            (alignment.cumulative == Some(true), alignment.stamps.is_some());
        let (written, stamps) = self.written_and_used_stamps(column, alignment, purpose.interpolation)?;
        alignment.stamps = Some(stamps);
        let (zone, is_zone_assumed) = self.zone_to_use(column, alignment, written, purpose, report)?;
        let mut instants = self.resolve(&zone, written, column, report)?;
        if instants.is_empty() {
            let cause = format!("has only times that the clocks of {zone} skip");
            return Err(column.fault(cause, column.remove("timezone")));
        }

        self.doubt_sources(&instants, is_cumulative, column, report)?;
        let mut unit = purpose.unit.or(self.origin.unit.as_ref()).cloned();
        let Stepped { values, step, anchor, note } = if is_cumulative {
            unit = unit.map(|unit| rate_of(&unit, column)).transpose()?;
            self.of_readings(&instants, stamps, &zone, column, report)?
        } else {
            self.doubt_readings(&instants, column, alignment, purpose, report)?;
            let is_amount = unit.as_ref().is_some_and(|unit| unit.is_total);
            // Elsewhere it changes little to fill the empty rows as gaps.
            let may_thin = alignment.fill.is_none() && (is_amount || stamps == Stamps::Ending);
            let note = may_thin.then(|| self.thin_out(&mut instants, column, report)).flatten();
            let stepped = self.of_rows(&mut instants, stamps, &zone, purpose, column, report)?;
            Stepped { note: stepped.note.or(note), ..stepped }
        };
        self.check_step(step, column)?;
        let Some((&(begin, _), &(last, _))) = values.first().zip(values.last()) else {
            return Err(column
                .fault(format!("has less than one step of {step}"), "give more rows, or a shorter step"));
        };
        if is_zone_assumed && matches!(zone, Zone::Fixed(_)) {
            self.doubt_zone(column, step).into_iter().for_each(|doubt| report.add(doubt));
        }
        if !is_stamps_given && stamps == Stamps::Beginning && self.weather.is_none() {
            self.doubt_stamps(column, step).into_iter().for_each(|doubt| report.add(doubt));
        }

        let end = last + step;
        let calendar = match self.dates {
            Dates::None if end - begin > Time::DAY => {
                let help = "keep either 00:00 or 24:00, or add dates";
                return Err(column.fault("has clock times alone, but covers more than one day", help));
            }
            Dates::None => Calendar::Daily,
            Dates::Real => Calendar::Dated { zone: zone.clone(), repeat: alignment.repeat },
            Dates::Typical => Calendar::Typical,
            Dates::Elapsed => Calendar::Elapsed { repeat: alignment.repeat },
        };
        let interpolation = purpose.interpolation;
        let first = self.rows[0].local() - Time::from_nanos((written == Stamps::Ending).into());
        Ok(Timeline {
            samples: Samples { values, step, begin, end, anchor, interpolation, calendar, origin: begin },
            zone,
            is_zone_assumed,
            stamps,
            has_several_offsets: self.rows.iter().any(|row| row.offset != self.rows[0].offset),
            first_day: first - first % Time::DAY,
            unit,
            depends_on_unit: note.is_some(),
            notes: note.into_iter().collect(),
        })
    }

    /// How the rows' times are to be resolved, and what they then say of the values.
    fn written_and_used_stamps(
        &self,
        column: &Column,
        alignment: &Alignment,
        interpolation: Interpolation,
    ) -> Result<(Stamps, Stamps), Fault> {
        let is_cumulative = alignment.cumulative == Some(true);
        if let Some(weather) = &self.weather {
            let options = [("cumulative", is_cumulative), ("step", column.reading.step.is_some())];
            if let Some((option, _)) = options.into_iter().find(|&(_, is_given)| is_given) {
                return Err(column.fault(
                    format!("is {}, which takes no `{option}`", weather.kind),
                    column.remove(option),
                ));
            }
            return Ok((weather.stamps(), weather.stamps_to_use(column, alignment.stamps, interpolation)?));
        }
        // A meter is read at its row's time, unless the row says that it is an interval.
        let is_read_off = is_cumulative && self.edge == Edge::Unstated && !self.is_numbered;
        let stamps = self.stamps(column, alignment.stamps.or(is_read_off.then_some(Stamps::Instant)))?;
        Ok((stamps, stamps))
    }

    /// With whether it is assumed.
    fn zone_to_use(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        written: Stamps,
        purpose: Purpose,
        report: &mut Report,
    ) -> Result<(Zone, bool), Fault> {
        let stated = match &self.weather {
            Some(weather) => Ok(Some(weather.zone(column, alignment.timezone.as_ref(), report)?)),
            None => self.zone(column, alignment.timezone.as_ref(), written, report),
        };
        let stated = match (stated, purpose.run_offset) {
            (Err(fault), None) => {
                report.add(Fault { severity: Severity::Warning, ..fault });
                None
            }
            (stated, _) => stated?,
        };
        let is_assumed = stated.is_none();
        let zone = stated.unwrap_or_else(|| match purpose.run_offset {
            Some(offset) => alignment.timezone.insert(Zone::Fixed(offset)).clone(),
            None => purpose
                .likely_zone
                .cloned()
                .or_else(|| self.zone_of_changes(written))
                .unwrap_or(Zone::Fixed(Time::ZERO)),
        });
        Ok((
            if self.dates == Dates::Typical { Zone::Fixed(zone.standard_offset()) } else { zone },
            is_assumed,
        ))
    }
}

fn rate_of(unit: &Unit, column: &Column) -> Result<Unit, Fault> {
    unit.is_total.then(|| unit.per_hour()).ok_or_else(|| {
        let help =
            format!("{}, or {}", column.remove("cumulative"), column.set_to("unit", "one such as `kWh`"));
        column.fault(format!("has its values in {}, which no meter counts up", quote(&unit.name)), help)
    })
}
