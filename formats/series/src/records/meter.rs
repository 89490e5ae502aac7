//! A meter's readings, which count up, and the energy between them.

use super::Records;
use super::instants::Instants;
use crate::Column;
use crate::resample::Stretch;
use crate::samples::LONGEST_FILL;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

/// A reading of at least this share of another is only slightly less.
const SLIGHT: f64 = 0.9;
/// No meter's register has fewer than four digits.
const LEAST_CAPACITY: f64 = 1e4;
/// Those of registers with 16 and 32 bits.
const BINARY_CAPACITIES: [f64; 2] = [65_536.0, 4_294_967_296.0];
/// Rows of wrong readings, after which the right ones go on.
const LONGEST_DROPOUT: usize = 100;
const LONGEST_SPIKE: usize = 3;
/// So many slight falls are no slips, if there is one for every ten rises too.
const MANY_FALLS: usize = 6;
/// No load jumps to so many times its median.
const IMPLAUSIBLE: f64 = 50.0;
/// Nor to so many times the most that it keeps up for three rows. That is more where the load is mostly idle.
const ABOVE_SUSTAINED: f64 = 3.0;

#[derive(Clone, Copy)]
pub struct Reading {
    pub time: Time,
    pub value: f64,
    line: u32,
}

impl Records {
    pub(super) fn readings<'a>(
        &'a self,
        instants: &'a Instants,
    ) -> impl Iterator<Item = Reading> + Clone + 'a {
        let rows = instants.iter().map(|&(time, row)| (time, self.rows[row as usize]));
        rows.filter(|(_, row)| !row.value.is_nan()).map(|(time, row)| Reading {
            time,
            value: row.value,
            line: row.line,
        })
    }

    /// The growth per hour from each reading to the next. Each is taken `delay` after its row's time.
    pub(super) fn growth(
        &self,
        instants: &Instants,
        delay: Time,
        step: Time,
        column: &Column,
        report: &mut Report,
    ) -> Result<Vec<Stretch>, Fault> {
        let readings: Vec<Reading> = self.readings(instants).collect();
        let habits = Habits::of(&readings, column)?;
        let (mut stretches, mut events, mut place) = (Vec::new(), Events::default(), 0);
        while place + 1 < readings.len() {
            let Advance { rows, amount, event } = habits.advance(&readings[place..]);
            let (from, to) = (readings[place], readings[place + rows]);
            if let Some(event) = event {
                events.note(event, readings[place + 1].line);
            }
            if to.time - from.time > LONGEST_FILL.max(step * 2) && amount > 0.0 {
                events.note(
                    "was not read for long; the energy since the reading before is spread evenly",
                    to.line,
                );
            }
            stretches.push(Stretch {
                from: from.time + delay,
                to: to.time + delay,
                value: rate(amount, from, to),
            });
            place += rows;
        }
        for (what, line, count) in events.0 {
            let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            report.add(
                column.warning(format!("at line {line}{more}: the meter {what}"), "check the readings there"),
            );
        }
        Ok(stretches)
    }
}

fn is_deep_fall(from: Reading, to: Reading) -> bool {
    from.value - to.value > (1.0 - SLIGHT) * from.value.abs()
}

fn rate(amount: f64, from: Reading, to: Reading) -> f64 {
    amount / (to.time - from.time).hours()
}

/// What happened to the meter: its first line, and how often.
#[derive(Default)]
struct Events(Vec<(&'static str, u32, usize)>);

impl Events {
    fn note(&mut self, what: &'static str, line: u32) {
        match self.0.iter_mut().find(|(known, ..)| *known == what) {
            Some((.., count)) => *count += 1,
            None => self.0.push((what, line, 1)),
        }
    }
}

/// From one reading to the next that counts.
struct Advance {
    rows: usize,
    /// NaN if it cannot be known.
    amount: f64,
    /// Completes "the meter".
    event: Option<&'static str>,
}

/// What all readings together say of the meter.
struct Habits {
    /// The highest that is plausible.
    highest_rate: f64,
    /// It runs backwards while the site exports.
    is_net: bool,
}

impl Habits {
    fn of(readings: &[Reading], column: &Column) -> Result<Habits, Fault> {
        let mut rates: Vec<f64> =
            readings.windows(2).map(|pair| rate(pair[1].value - pair[0].value, pair[0], pair[1])).collect();
        let falls = rates.iter().filter(|&&rate| rate < 0.0).count();
        let sustained = rates.windows(3).filter(|run| run[0] * run[1] > 0.0 && run[1] * run[2] > 0.0);
        let sustained =
            sustained.map(|run| run[0].abs().min(run[1].abs()).min(run[2].abs())).fold(0.0, f64::max);
        rates.retain(|&rate| rate > 0.0);
        let deep_falls = readings.windows(2).filter(|pair| is_deep_fall(pair[0], pair[1])).count();
        if deep_falls > 1 && 3 * deep_falls > rates.len() {
            let cause = format!("falls {falls} times, so it holds no readings of a meter");
            return Err(column.fault(cause, column.remove("cumulative")));
        }
        let sinks = |run: &[Reading]| run.is_sorted_by(|a, b| b.value < a.value && !is_deep_fall(*a, *b));
        let dips_often = falls - deep_falls >= MANY_FALLS.max(rates.len() / 10);
        rates.sort_by(f64::total_cmp);
        Ok(Habits {
            highest_rate: rates
                .get(rates.len() / 2)
                .map_or(f64::INFINITY, |median| IMPLAUSIBLE * median)
                .max(ABOVE_SUSTAINED * sustained),
            is_net: dips_often || readings.windows(4).any(sinks),
        })
    }

    fn is_plausible(&self, amount: f64, from: Reading, to: Reading) -> bool {
        rate(amount.abs(), from, to) <= self.highest_rate
    }

    /// From the first of at least two readings.
    fn advance(&self, readings: &[Reading]) -> Advance {
        let (before, after) = (readings[0], readings[1]);
        let next = |amount: f64, event| Advance { rows: 1, amount, event };
        let change = after.value - before.value;
        if change >= 0.0 {
            if self.is_plausible(change, before, after) {
                return next(change, None);
            }
            if let Some(rows) = self.spike(readings) {
                let event = Some("reads too high for a moment; those rows are passed over");
                return Advance { rows, amount: readings[rows].value - before.value, event };
            }
            // A load that is mostly idle has peaks far above its median, but none that multiply the reading.
            let is_leap = !self.is_plausible(change / IMPLAUSIBLE, before, after)
                && before.value < SLIGHT * after.value;
            return if is_leap {
                next(f64::NAN, Some("leaps ahead, as if it was replaced; that leaves a gap"))
            } else {
                next(change, Some("rises far faster than elsewhere, which is taken as energy"))
            };
        }
        if self.is_net && self.is_plausible(change, before, after) {
            return next(change, Some("runs backwards, which is taken as export"));
        }
        if let Some(rows) = self.dropout(readings) {
            let event = Some("reads too low for a while; those rows are passed over");
            return Advance { rows, amount: readings[rows].value - before.value, event };
        }
        // A register of so many digits holds less than this.
        let decimal = libm::exp10(libm::log10(before.value).floor() + 1.0);
        let is_passed = |&capacity: &f64| {
            capacity >= LEAST_CAPACITY
                && (SLIGHT * capacity..capacity).contains(&before.value)
                && after.value >= 0.0
                && self.is_plausible(capacity + change, before, after)
        };
        if let Some(capacity) = [decimal].into_iter().chain(BINARY_CAPACITIES).find(is_passed) {
            next(capacity + change, Some("rolls over, which is allowed for"))
        } else if (0.0..=0.5 * before.value).contains(&after.value)
            && self.is_plausible(after.value, before, after)
        {
            next(after.value, Some("starts again; its new reading is taken as counted from zero"))
        } else {
            next(f64::NAN, Some("goes back, as if it was replaced; that leaves a gap"))
        }
    }

    /// The readings jump after the first. If they soon drop back to where they were heading, this is the place.
    fn spike(&self, readings: &[Reading]) -> Option<usize> {
        let (before, after) = (readings[0], readings[1]);
        let back =
            2 + readings[2..].iter().take(LONGEST_SPIKE).position(|later| later.value < after.value)?;
        let growth = readings[back].value - before.value;
        // A count that starts again each day comes back to zero too.
        (before.value > 0.0
            && (growth >= 0.0 || self.is_net)
            && self.is_plausible(growth, before, readings[back]))
        .then_some(back)
    }

    /// The readings fall after the first. If they come back to it by a jump that is no consumption, or at once after
    /// a slight dip, this is the place at which they do.
    fn dropout(&self, readings: &[Reading]) -> Option<usize> {
        // A logger writes zeros for as long as it cannot reach the meter.
        let zeros = readings[1..].iter().take_while(|later| later.value == 0.0).count();
        let back = 1 + readings[1..]
            .iter()
            .take(zeros + LONGEST_DROPOUT)
            .position(|later| later.value >= readings[0].value)?;
        let (last_wrong, right) = (readings[back - 1], readings[back]);
        let is_slight_dip = back <= 3 && readings[1].value >= SLIGHT * readings[0].value;
        (is_slight_dip || !self.is_plausible(right.value - last_wrong.value, last_wrong, right))
            .then_some(back)
    }
}
