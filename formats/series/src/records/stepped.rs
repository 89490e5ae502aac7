//! From rows at their instants to values on one step.

use super::instants::Instants;
use super::spacing::{Spacing, step_of_readings};
use super::{Dates, Purpose, Records};
use crate::calendar::Zone;
use crate::headings::{Sense, has};
use crate::resample::{MOST_VALUES, Stretch, resample};
use crate::samples::Anchor;
use crate::units::Measure;
use crate::{Column, Stamps};
use iesim_config::{Fault, Report};
use iesim_engine::Time;

/// Values on one step, each with the beginning of its interval.
pub struct Stepped {
    pub values: Vec<(Time, f64)>,
    pub step: Time,
    pub anchor: Anchor,
    /// Set if they are not the rows' own.
    pub note: Option<String>,
}

impl Records {
    pub(super) fn of_readings(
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

    pub(super) fn of_rows(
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
        // `price_mwh` names what the price is for.
        let is_price = purpose.measure == Some(Measure::Price) || has(&self.origin.column, Sense::Money);
        let is_total =
            unit.is_some_and(|unit| unit.is_total) && (!is_price || purpose.measure == Some(Measure::Power));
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
