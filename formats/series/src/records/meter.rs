//! A meter's readings, which count up, and the energy between them.

use super::Records;
use super::instants::Instants;
use crate::Column;
use crate::headings::{Sense, has};
use crate::resample::Stretch;
use crate::samples::LONGEST_FILL;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

/// A reading below this share of the one before has started again from zero.
const RESET: f64 = 0.2;
/// So many rises, with next to no falls, are no load's; and so many if something else speaks for a meter too.
const MANY_RISES: usize = 20;
const SOME_RISES: usize = 6;
/// Rows of wrong readings, after which the right ones go on.
const LONGEST_DROPOUT: usize = 100;
/// No load jumps to so many times its median.
const IMPLAUSIBLE: f64 = 50.0;

#[derive(Clone, Copy)]
struct Reading {
    time: Time,
    value: f64,
    line: u32,
}

impl Records {
    fn readings<'a>(&'a self, instants: &'a Instants) -> impl Iterator<Item = Reading> + Clone + 'a {
        let rows = instants.iter().map(|&(time, row)| (time, self.rows[row as usize]));
        rows.filter(|(_, row)| !row.value.is_nan()).map(|(time, row)| Reading {
            time,
            value: row.value,
            line: row.line,
        })
    }

    /// Whether the values hardly ever fall, except to start again.
    pub(super) fn looks_cumulative(&self, instants: &Instants) -> bool {
        let readings = self.readings(instants);
        let (mut rises, mut resets, mut other_falls) = (0, 0, 0);
        for (before, after) in readings.clone().zip(readings.clone().skip(1)) {
            if after.value > before.value {
                rises += 1;
            } else if (0.0..RESET * before.value).contains(&after.value) {
                resets += 1;
            } else if after.value < before.value {
                other_falls += 1;
            }
        }
        let Some((first, last)) = readings.clone().next().zip(readings.last()) else { return false };
        let is_far_from_zero = first.value > 10.0 * (last.value - first.value).abs();
        let least_rises = if has(&self.origin.column, Sense::Counter) {
            2
        } else if is_far_from_zero || last.time - first.time >= Time::HOUR * 23 {
            SOME_RISES
        } else {
            MANY_RISES
        };
        rises >= least_rises.max(SOME_RISES * resets).max(MANY_RISES * other_falls)
    }

    /// A straight line from zero is more likely made up, to try a plant with, than measured.
    pub(super) fn is_ramp_from_zero(&self, instants: &Instants) -> bool {
        let rise = self.readings(instants).nth(1).map_or(0.0, |second| second.value);
        self.readings(instants)
            .zip(0..)
            .all(|(reading, place)| (reading.value - rise * f64::from(place)).abs() < 1e-6 * rise)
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
        let rate = |amount: f64, from: Reading, to: Reading| amount / (to.time - from.time).hours();
        let mut rates: Vec<f64> =
            readings.windows(2).map(|pair| rate(pair[1].value - pair[0].value, pair[0], pair[1])).collect();
        let falls = rates.iter().filter(|&&rate| rate < 0.0).count();
        rates.retain(|&rate| rate > 0.0);
        if falls > 1 && 3 * falls > rates.len() {
            let help =
                format!("{}; a net meter that runs backwards is not read", column.remove("cumulative"));
            return Err(
                column.fault(format!("falls {falls} times, so it holds no readings of a meter"), help)
            );
        }
        rates.sort_by(f64::total_cmp);
        let highest_rate = rates.get(rates.len() / 2).map_or(0.0, |median| IMPLAUSIBLE * median);

        let (mut stretches, mut events, mut place) = (Vec::new(), Events::default(), 0);
        while let [before, after, ..] = readings[place..] {
            let is_plausible = |amount: f64, from, to| rate(amount, from, to) <= highest_rate;
            let mut next = place + 1;
            let amount = if after.value >= before.value {
                let amount = after.value - before.value;
                // A load that is mostly idle has peaks far above its median, but none that multiply the reading.
                let is_leap =
                    rate(amount, before, after) > IMPLAUSIBLE * highest_rate && amount > 0.1 * before.value;
                if is_leap {
                    events.note("leaps ahead, as if it was replaced; that leaves a gap", after.line);
                }
                if is_leap { f64::NAN } else { amount }
            } else if let Some(length) = dropout(&readings[place..], is_plausible) {
                next = place + length;
                events.note("reads too low for a while; those rows are passed over", after.line);
                readings[next].value - before.value
            } else {
                let (amount, what) =
                    across_fall(before.value, after.value, |amount| is_plausible(amount, before, after));
                events.note(what, after.line);
                amount
            };
            let end = readings[next];
            if end.time - before.time > LONGEST_FILL.max(step * 2) && amount > 0.0 {
                events.note(
                    "was not read for long; the energy since the reading before is spread evenly",
                    end.line,
                );
            }
            stretches.push(Stretch {
                from: before.time + delay,
                to: end.time + delay,
                value: rate(amount, before, end),
            });
            place = next;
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

/// The readings fall after the first. If they come back to it by a jump that is no consumption, or at once after
/// a slight dip, this is the place at which they do.
fn dropout(readings: &[Reading], is_plausible: impl Fn(f64, Reading, Reading) -> bool) -> Option<usize> {
    let back =
        1 + readings[1..].iter().take(LONGEST_DROPOUT).position(|later| later.value >= readings[0].value)?;
    let (last_wrong, right) = (readings[back - 1], readings[back]);
    let is_slight_dip = back <= 3 && readings[1].value >= 0.9 * readings[0].value;
    (is_slight_dip || !is_plausible(right.value - last_wrong.value, last_wrong, right)).then_some(back)
}

/// The amount between two readings of which the second is lower, and what must have happened.
fn across_fall(before: f64, after: f64, is_plausible: impl Fn(f64) -> bool) -> (f64, &'static str) {
    // A register of so many digits holds less than this. One of fewer than four is no meter's.
    let capacity = libm::exp10(libm::log10(before).floor() + 1.0);
    if capacity >= 1e4 && before >= 0.9 * capacity && after >= 0.0 && is_plausible(capacity - before + after)
    {
        (capacity - before + after, "rolls over, which is allowed for")
    } else if (0.0..=0.5 * before).contains(&after) && is_plausible(after) {
        (after, "starts again; its new reading is taken as counted from zero")
    } else {
        (f64::NAN, "goes back, as if it was replaced; that leaves a gap")
    }
}
