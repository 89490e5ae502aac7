//! A whole file's values on its own time axis.

use super::instants::Instants;
use super::spacing::{Spacing, is_on_step, step_of_readings};
use super::{Dates, Edge, Records};
use crate::calendar::Zone;
use crate::resample::{MOST_VALUES, Stretch, resample};
use crate::samples::{Anchor, Calendar, Samples};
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

/// Values on one step, each with the beginning of its interval.
struct Stepped {
    values: Vec<(Time, f64)>,
    step: Time,
    anchor: Anchor,
    /// Set if they are not the rows' own.
    note: Option<String>,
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
        let mut instants =
            self.instants(&zone, written).map_err(|misfit| self.explain(misfit, &zone, written, column))?;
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
            self.of_rows(&mut instants, stamps, &zone, purpose, column, report)?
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
            depends_on_unit: note.is_some() && !is_cumulative,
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

    /// Rows of several sensors make one series only if they follow each other on one step.
    fn doubt_sources(
        &self,
        instants: &Instants,
        is_cumulative: bool,
        column: &Column,
        report: &mut Report,
    ) -> Result<(), Fault> {
        let Some((heading, first)) = &self.origin.mixed else { return Ok(()) };
        let cause = format!("has rows with more than one {}", quote(heading));
        let help = format!("if they are of several series, {}", column.choose_rows(heading, first));
        if is_cumulative || !is_on_step(instants, self.usual_step(instants)) {
            return Err(column.fault(cause, help));
        }
        report.add(column.warning(cause, help));
        Ok(())
    }

    /// What looks like a meter's readings is no load until the user has said that it is.
    fn doubt_readings(
        &self,
        instants: &Instants,
        column: &Column,
        alignment: &mut Alignment,
        purpose: Purpose,
        report: &mut Report,
    ) -> Result<(), Fault> {
        let unit = purpose.unit.or(self.origin.unit.as_ref());
        let is_run = purpose.run_offset.is_some();
        let may_be_counted = match unit {
            Some(unit) if is_run && purpose.measure != Some(unit.measure) => false,
            Some(unit) => unit.is_total || unit.measure == Measure::Power,
            None => !is_run || purpose.measure == Some(Measure::Power),
        };
        if alignment.cumulative.is_some()
            || self.weather.is_some()
            || !may_be_counted
            || !self.looks_cumulative(instants)
        {
            return Ok(());
        }
        let cause = format!(
            "has values in {} that hardly ever fall, like a meter's readings",
            quote(&self.origin.column)
        );
        let help = column
            .set_to("cumulative", "`true` to take their differences, or to `false` if they are no readings");
        if is_run && unit.map_or_else(|| !self.is_ramp_from_zero(instants), |unit| unit.is_total) {
            return Err(column.fault(cause, help));
        }
        report.add(column.warning(cause, help));
        // The resolved scenario has a factor in place of the unit that let these values pass.
        if is_run && purpose.unit.is_some() {
            alignment.cumulative = Some(false);
        }
        Ok(())
    }

    fn of_readings(
        &self,
        instants: &Instants,
        stamps: Stamps,
        zone: &Zone,
        column: &Column,
        report: &mut Report,
    ) -> Result<Stepped, Fault> {
        let usual = self.usual_step(instants);
        let own = step_of_readings(instants, usual);
        let delay = if stamps == Stamps::Beginning { own } else { Time::ZERO };
        let stretches = self.growth(instants, delay, own, column, report)?;
        let step = column.reading.step.unwrap_or(own);
        let values = self.on_step(&stretches, step, zone, column)?;
        let note = Some("the growth of the meter's readings, per hour".into());
        Ok(Stepped { values, step, anchor: Anchor::Centre, note })
    }

    fn of_rows(
        &self,
        instants: &mut Instants,
        stamps: Stamps,
        zone: &Zone,
        purpose: Purpose,
        column: &Column,
        report: &mut Report,
    ) -> Result<Stepped, Fault> {
        let (is_ending, value) = (stamps == Stamps::Ending, |row: u32| self.rows[row as usize].value);
        let (lengths, step) = match self.spacing(instants, is_ending, column, report)? {
            Spacing::Uneven { lengths, step } => (lengths, step),
            Spacing::Even(step) => {
                let (lead, anchor) = match (&self.weather, stamps) {
                    (Some(weather), _) => {
                        let offset = zone.standard_offset() * i64::from(self.dates == Dates::Real);
                        weather.lead_and_anchor(stamps, instants[0].0 + offset, step)
                    }
                    (_, Stamps::Ending) => (step, Anchor::Centre),
                    (_, Stamps::Beginning) => (Time::ZERO, Anchor::Centre),
                    (_, Stamps::Instant) => (Time::ZERO, Anchor::Beginning),
                };
                let values = instants.iter().map(|&(time, row)| (time - lead, value(row))).collect();
                return Ok(Stepped { values, step, anchor, note: None });
            }
        };
        let unit = purpose.unit.or(self.origin.unit.as_ref());
        if unit.is_none() && purpose.measure == Some(Measure::Power) {
            report.add(column.warning(
                format!("states no unit; its rows are put on a step of {step} as power, not as energy"),
                column.set_to("unit", "one such as `kW` or `kWh`"),
            ));
        }
        let is_total = unit.is_some_and(|unit| unit.is_total);
        let stretch = |(&(time, row), &length): (&(Time, u32), &Time)| {
            let from = if is_ending { time - length } else { time };
            let share = if is_total { step.seconds() / length.seconds() } else { 1.0 };
            Stretch { from, to: from + length, value: value(row) * share }
        };
        let stretches: Vec<Stretch> = instants.iter().zip(&lengths).map(stretch).collect();
        let how = if is_total { "amounts are shared out over" } else { "values are averaged over" };
        let note = Some(format!("the rows' {how} steps of {step}"));
        Ok(Stepped {
            values: self.on_step(&stretches, step, zone, column)?,
            step,
            anchor: Anchor::Centre,
            note,
        })
    }

    /// The steps begin where all stretches do, or else at midnight.
    fn on_step(
        &self,
        stretches: &[Stretch],
        step: Time,
        zone: &Zone,
        column: &Column,
    ) -> Result<Vec<(Time, f64)>, Fault> {
        let Some((first, last)) = stretches.first().zip(stretches.last()) else { return Ok(Vec::new()) };
        if (last.to - first.from) / step > MOST_VALUES {
            let cause = format!("would have more than {MOST_VALUES} values at a step of {step}");
            return Err(column.fault(cause, column.set_to("step", "a longer time")));
        }
        let is_aligned = stretches.iter().all(|stretch| (stretch.from - first.from).is_multiple_of(step));
        let offset = if self.dates == Dates::Real { zone.local(first.from) - first.from } else { Time::ZERO };
        Ok(resample(
            stretches,
            step,
            if is_aligned { first.from % step } else { (Time::ZERO - offset) % step },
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
