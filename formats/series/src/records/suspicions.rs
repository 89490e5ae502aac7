//! Rows that would read without a fault, but are unlikely to be the series that the user means.

use super::instants::Instants;
use super::spacing::is_on_step;
use super::{Purpose, Records};
use crate::headings::{Sense, has};
use crate::units::Measure;
use crate::{Alignment, Column};
use iesim_config::names::quote;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

/// A reading below this share of the one before has started again from zero.
const RESET: f64 = 0.2;
/// So many rises, with next to no falls, are no load's; and so many if something else speaks for a meter too.
const MANY_RISES: usize = 20;
const SOME_RISES: usize = 6;
/// Few loads change by less than this share in every row for a day, but a net meter's readings do.
const CREEP: f64 = 0.002;
/// Under a heading such as `reading`, values that seldom fall by more than this share are likely a meter's too.
const SLIGHT_FALL: f64 = 0.02;
/// A load comes back to where it was. A net meter keeps at least this share of all its changes.
const DRIFT: f64 = 0.1;

impl Records {
    /// Rows of several sensors make one series only if they follow each other on one step.
    pub(super) fn doubt_sources(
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
    pub(super) fn doubt_readings(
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
            || !(self.looks_cumulative(instants) || self.may_be_counter(instants))
        {
            return Ok(());
        }
        let cause = format!(
            "has values in {} that hardly ever fall by much, like a meter's readings",
            quote(&self.origin.column)
        );
        let help = column
            .set_to("cumulative", "`true` to take their differences, or to `false` if they are no readings");
        let is_counted = unit.map_or_else(|| !self.may_be_power(instants), |unit| unit.is_total);
        if is_run
            && is_counted
            && (self.only_rises(instants) || (self.creeps(instants) && self.drifts(instants)))
        {
            return Err(column.fault(cause, help));
        }
        report.add(column.warning(cause, help));
        // The resolved scenario has a factor in place of the unit that let these values pass.
        if is_run && purpose.unit.is_some() {
            alignment.cumulative = Some(false);
        }
        Ok(())
    }

    pub(super) fn looks_cumulative(&self, instants: &Instants) -> bool {
        self.only_rises(instants) || self.creeps(instants)
    }

    /// As a net meter with small readings, or a count that often starts again. That is only worth a warning.
    fn may_be_counter(&self, instants: &Instants) -> bool {
        let is_named = [Sense::Meter, Sense::Counter].iter().any(|&sense| has(&self.origin.column, sense));
        let is_power = self.origin.unit.as_ref().is_some_and(|unit| !unit.is_total);
        if !is_named || is_power {
            return false;
        }
        let count = |is_meant: fn(&(f64, f64)) -> bool| self.changes(instants).filter(is_meant).count();
        let rises = count(|(before, after)| after > before);
        let resets = count(|&(before, after)| (0.0..RESET * before).contains(&after));
        let falls = count(|&(before, after)| after < before - SLIGHT_FALL * before.abs());
        rises >= MANY_RISES.max(3 * resets).max(MANY_RISES * (falls - resets))
    }

    /// Each value with the next.
    fn changes<'a>(&'a self, instants: &'a Instants) -> impl Iterator<Item = (f64, f64)> + 'a {
        let values = self.readings(instants).map(|reading| reading.value);
        values.clone().zip(values.skip(1))
    }

    fn spans_a_day(&self, instants: &Instants) -> bool {
        let mut times = self.readings(instants).map(|reading| reading.time);
        times.next().zip(times.last()).is_some_and(|(first, last)| last - first >= Time::HOUR * 23)
    }

    fn creeps(&self, instants: &Instants) -> bool {
        self.origin.unit.as_ref().is_some_and(|unit| unit.is_total)
            && self.changes(instants).all(|(before, after)| (after - before).abs() < CREEP * before)
            && self.changes(instants).filter(|(before, after)| after > before).count() >= SOME_RISES
            && self.spans_a_day(instants)
    }

    fn drifts(&self, instants: &Instants) -> bool {
        let changes = || self.changes(instants).map(|(before, after)| after - before);
        changes().sum::<f64>().abs() >= DRIFT * changes().map(f64::abs).sum::<f64>()
    }

    /// Whether the values hardly ever fall, except to start again.
    fn only_rises(&self, instants: &Instants) -> bool {
        let (mut rises, mut resets, mut other_falls) = (0, 0, 0);
        for (before, after) in self.changes(instants) {
            if after > before {
                rises += 1;
            } else if (0.0..RESET * before).contains(&after) {
                resets += 1;
            } else if after < before {
                other_falls += 1;
            }
        }
        if rises < (SOME_RISES * resets).max(MANY_RISES * other_falls) {
            return false;
        }
        let readings = self.readings(instants);
        let Some((first, last)) = readings.clone().next().zip(readings.last()) else { return false };
        let least_rises = if has(&self.origin.column, Sense::Counter) {
            2
        } else if is_far_from_zero(first.value, last.value) || self.spans_a_day(instants) {
            SOME_RISES
        } else {
            MANY_RISES
        };
        rises >= least_rises
    }

    /// For rising values without a unit. A straight line from near zero is more likely made up, to try a plant with,
    /// than measured.
    fn may_be_power(&self, instants: &Instants) -> bool {
        let values: Vec<f64> = self.readings(instants).map(|reading| reading.value).collect();
        let [first, second, .., last] = values[..] else { return false };
        let rise = second - first;
        let is_straight = values.windows(2).all(|pair| (pair[1] - pair[0] - rise).abs() < 1e-6 * rise);
        let says = |sense| has(&self.origin.column, sense);
        let is_low = first == 0.0 || !(says(Sense::Meter) || is_far_from_zero(first, last));
        // Any load may rise all morning.
        let is_brief = !says(Sense::Meter) && !self.spans_a_day(instants);
        !says(Sense::Counter) && (says(Sense::Load) || (is_straight && is_low) || is_brief)
    }
}

fn is_far_from_zero(first: f64, last: f64) -> bool {
    first > 10.0 * (last - first).abs()
}
