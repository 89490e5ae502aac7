//! How long each row lasts, and the one step on which all are put.

use super::instants::{Instants, commonest};
use super::{Dates, Records};
use crate::Column;
use crate::samples::LONGEST_FILL;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

const LONGEST_STEP: Time = Time::from_seconds(7 * 86_400);
/// The steps that loggers and meters aim at [s].
const ROUND_STEPS: [i64; 21] = [
    1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200, 10_800, 21_600, 43_200,
    86_400,
];
/// A time may miss its step by one part in so many.
const JITTER: i64 = 5;
/// So many equal distances are a step rather than gaps: at an end of the file, and within it.
const LEAST_OUTER_RUN: usize = 5;
const LEAST_INNER_RUN: usize = 12;
/// The common step of rows of several lengths may be so many times finer than the shortest.
const FINEST_DIVISION: i64 = 12;

pub enum Spacing {
    /// Each row lasts one step. Those that are absent are gaps.
    Even(Time),
    /// The length of each row, and the step to put them on.
    Uneven { lengths: Vec<Time>, step: Time },
}

fn distances(instants: &Instants) -> impl Iterator<Item = Time> + Clone {
    instants.windows(2).map(|pair| pair[1].0 - pair[0].0)
}

impl Records {
    /// The commonest distance between rows, unless the format or a numbering fixes the step.
    pub(super) fn usual_step(&self, instants: &Instants) -> Time {
        self.step.or_else(|| commonest(distances(instants))).unwrap_or(Time::HOUR)
    }

    /// A column may be written less often than the rows come, as an hourly meter is among a simulator's steps. If so,
    /// this drops the rows between, and returns a note.
    pub(super) fn thin_out(
        &self,
        instants: &mut Instants,
        column: &Column,
        report: &mut Report,
    ) -> Option<String> {
        let has_value = |&(_, row): &(Time, u32)| !self.rows[row as usize].value.is_nan();
        if self.step.is_some()
            || self.weather.is_some()
            || 2 * instants.iter().filter(|row| has_value(row)).count() > instants.len() + 1
        {
            return None;
        }
        let with_values: Instants = instants.iter().copied().filter(has_value).collect();
        let own = commonest(distances(&with_values))?;
        if with_values.len() <= LEAST_OUTER_RUN
            || own <= self.usual_step(instants)
            || !is_on_step(&with_values, own)
        {
            return None;
        }
        instants.retain(|&(time, _)| (time - with_values[0].0).is_multiple_of(own));
        report.add(column.warning(
            format!(
                "has a value only every {own}, with empty rows between; each value is taken to last that long"
            ),
            format!("if the empty rows stand for a value, {}", column.set_to("fill", "that")),
        ));
        Some("the empty rows between the values are left out".into())
    }

    /// It may move the instants a little, and drop empty rows that are off the step.
    pub(super) fn spacing(
        &self,
        instants: &mut Instants,
        is_ending: bool,
        column: &Column,
        report: &mut Report,
    ) -> Result<Spacing, Fault> {
        let given = column.reading.step;
        let uneven = |lengths: Vec<Time>| {
            let step = given.or_else(|| common_step(&lengths, instants))?;
            Some(Spacing::Uneven { lengths, step })
        };
        if let Some(spacing) = self.stated_lengths(instants, is_ending).and_then(uneven) {
            return Ok(spacing);
        }
        if self.step.is_none()
            && let Some((between, place)) = changing_steps(instants)
            && let Some(spacing) = uneven(of_rows(&between, is_ending))
        {
            let (line, [old, new]) =
                (self.rows[instants[place].1 as usize].line, [between[0], between[place]]);
            report.add(column.warning(
                format!("changes its step from {old} to {new} at line {line}; each row is taken to last the step about it"),
                "if the longer steps are gaps, write their rows with empty cells",
            ));
            return Ok(spacing);
        }
        let even = self.even_step(instants, column, report);
        let is_mostly = |step: Time| {
            10 * distances(instants).filter(|&distance| distance != step).count() < instants.len()
        };
        match (even, given) {
            (Ok(step), None) => Ok(Spacing::Even(step)),
            (Ok(own), Some(step)) if self.step.is_some() || is_mostly(own) => match own == step {
                true => Ok(Spacing::Even(step)),
                false => Ok(Spacing::Uneven { lengths: vec![own; instants.len()], step }),
            },
            (_, Some(step)) => {
                Ok(Spacing::Uneven { lengths: self.held(instants, is_ending, column, report), step })
            }
            (Err(fault), None) => Err(fault),
        }
    }

    /// Every distance must be a multiple of the step, which is a gap.
    fn even_step(
        &self,
        instants: &mut Instants,
        column: &Column,
        report: &mut Report,
    ) -> Result<Time, Fault> {
        let off_step = |instants: &Instants, step| {
            distances(instants).position(|distance| !distance.is_multiple_of(step))
        };
        let step = self.usual_step(instants);
        let Some(place) = off_step(instants, step) else { return Ok(step) };
        let mut with_values = instants.clone();
        with_values.retain(|&(_, row)| !self.rows[row as usize].value.is_nan());
        if with_values.len() > 2 && off_step(&with_values, self.usual_step(&with_values)).is_none() {
            *instants = with_values;
            return Ok(self.usual_step(instants));
        }
        // A finer `step` asks for the times as they are.
        let may_snap = column.reading.step.is_none_or(|given| given >= round_step(median_distance(instants)));
        if may_snap && let Some((step, furthest)) = snap(instants) {
            report.add(column.warning(
                format!(
                    "has times that are up to {furthest} off a step of {step}; each is moved to the nearest"
                ),
                "round the times in the file, if that is not what they mean",
            ));
            return Ok(step);
        }
        let distance = instants[place + 1].0 - instants[place].0;
        let cause =
            if 2 * distances(instants).filter(|&distance| distance == step).count() + 1 >= instants.len() {
                format!("this row comes {distance} after the one before, but the file's step is {step}")
            } else {
                "the rows come at no one step".into()
            };
        let help = if self.looks_cumulative(instants) {
            format!("if the values are a meter's readings, {}", column.set_to("cumulative", "`true`"))
        } else {
            format!(
                "if each value holds until the next row, {}",
                column.set_to("step", "a time to average over, such as `1min`")
            )
        };
        Err(column.fault_at(self.rows[instants[place + 1].1 as usize].line, cause, help))
    }

    /// Each row lasts until the next, so that the last one only ends the series.
    fn held(&self, instants: &Instants, is_ending: bool, column: &Column, report: &mut Report) -> Vec<Time> {
        let longest = distances(instants).zip(instants.iter()).max_by_key(|&(distance, _)| distance);
        if let Some((distance, &(_, row))) = longest
            && distance > LONGEST_FILL.max(median_distance(instants) * 20)
        {
            let line = self.rows[row as usize].line;
            report.add(column.warning(
                format!("has no row for {distance} after line {line}; one value holds all that time"),
                "if the logger was off, add a row there with an empty cell",
            ));
        }
        let mut lengths: Vec<Time> = distances(instants).collect();
        lengths.insert(if is_ending { 0 } else { lengths.len() }, Time::ZERO);
        lengths
    }

    /// `None` unless the rows state their lengths, and those differ. Across a clock change a stated length is an
    /// hour off, so that none counts for more than the distance to the next row.
    fn stated_lengths(&self, instants: &Instants, is_ending: bool) -> Option<Vec<Time>> {
        let stated = |&(_, row): &(Time, u32)| Time::from_seconds(self.rows[row as usize].seconds.into());
        let mut latest = instants.iter().map(stated).find(|&length| length > Time::ZERO)?;
        let (mut lengths, mut adjoining) = (Vec::with_capacity(instants.len()), 0);
        for (place, instant) in instants.iter().enumerate() {
            let neighbour = instants.get(if is_ending { place.wrapping_sub(1) } else { place + 1 });
            let room = neighbour.map(|&(time, _)| (time - instant.0).max(instant.0 - time));
            // An end before its beginning has come as nearly a day.
            let is_sound = stated(instant) > Time::ZERO
                && (stated(instant) < Time::HOUR * 23 || latest >= Time::HOUR * 23);
            let length = if is_sound { stated(instant) } else { latest };
            adjoining += usize::from(room == Some(length));
            latest = length.min(room.unwrap_or(length));
            lengths.push(latest);
        }
        (2 * adjoining >= lengths.len() && lengths.iter().any(|&length| length != latest)).then_some(lengths)
    }

    pub(super) fn check_step(&self, step: Time, column: &Column) -> Result<(), Fault> {
        let help = || column.set_to("step", "a time to put the rows on, such as `1h`");
        if step > LONGEST_STEP {
            return Err(column.fault(format!("has a step of {step}, more than {LONGEST_STEP}"), help()));
        }
        if self.dates == Dates::Typical && !Time::DAY.is_multiple_of(step) {
            let cause = format!("is a typical year, but its step of {step} does not divide a day");
            return Err(column.fault(cause, help()));
        }
        Ok(())
    }
}

/// The step for readings of a meter, which tell the energy between them however far apart they are.
pub fn step_of_readings(instants: &Instants, usual: Time) -> Time {
    if is_on_step(instants, usual) && usual <= Time::DAY {
        usual
    } else {
        round_step(median_distance(instants))
    }
}

pub fn is_on_step(instants: &Instants, step: Time) -> bool {
    distances(instants).all(|distance| distance.is_multiple_of(step))
}

fn median_distance(instants: &Instants) -> Time {
    let mut all: Vec<Time> = distances(instants).collect();
    let middle = all.len() / 2;
    if all.is_empty() { Time::HOUR } else { *all.select_nth_unstable(middle).1 }
}

fn round_step(distance: Time) -> Time {
    let misfit =
        |seconds: i64| (seconds as f64 / distance.seconds()).max(distance.seconds() / seconds as f64);
    let nearest = ROUND_STEPS.into_iter().min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
    nearest.map_or(distance, Time::from_seconds)
}

/// Moves each instant to the nearest of a round step, if all are near one of their own. With that step, and the
/// furthest move.
fn snap(instants: &mut Instants) -> Option<(Time, Time)> {
    let median = median_distance(instants);
    let step =
        Some(round_step(median)).filter(|&step| (median - step).max(step - median) * JITTER <= step * 2)?;
    let nearest = |time: Time, step: Time, phase: Time| {
        phase + step * ((time - phase + Time::from_nanos(step.nanos() / 2)) / step)
    };
    let furthest = |phase: Time| {
        let moves = instants.iter().map(|&(time, _)| (nearest(time, step, phase) - time).nanos().abs());
        let is_rising =
            instants.windows(2).all(|pair| nearest(pair[0].0, step, phase) < nearest(pair[1].0, step, phase));
        Some((phase, Time::from_nanos(moves.max()?)))
            .filter(|&(_, furthest)| is_rising && furthest * JITTER <= step)
    };
    let (phase, furthest) =
        furthest(Time::ZERO).or_else(|| furthest(nearest(instants[0].0, Time::MINUTE, Time::ZERO) % step))?;
    for (time, _) in instants {
        *time = nearest(*time, step, phase);
    }
    Some((step, furthest))
}

/// If the file has long runs of more than one distance: the step between each row and the next, and where it first
/// changes.
fn changing_steps(instants: &Instants) -> Option<(Vec<Time>, usize)> {
    let first = distances(instants).next()?;
    distances(instants).find(|&distance| distance != first)?;
    let mut between: Vec<Time> = distances(instants).collect();
    let last = between.chunk_by(Time::eq).count() - 1;
    let is_long = |place: usize, run: &[Time]| {
        run.len() >= if place == 0 || place == last { LEAST_OUTER_RUN } else { LEAST_INNER_RUN }
    };
    let runs = between.chunk_by(Time::eq).enumerate();
    let mut steps = runs.filter(|(place, run)| is_long(*place, run)).map(|(_, run)| run[0]);
    let mut step = steps.next()?;
    steps.find(|&other| other != step)?;
    for (place, run) in between.chunk_by_mut(|a, b| a == b).enumerate() {
        // Gaps never make a distance shorter.
        if is_long(place, run) || (run[0] < step && run.len() > 1) {
            step = run[0];
        }
        run.fill(step.min(run[0]));
    }
    let change = between.iter().position(|&step| step != between[0])?;
    Some((between, change))
}

/// The outer row, which has no neighbour on that side, lasts as long as the one beside it.
fn of_rows(between: &[Time], is_ending: bool) -> Vec<Time> {
    match is_ending {
        true => [&between[..1], between].concat(),
        false => [between, &between[between.len() - 1..]].concat(),
    }
}

/// The longest that divides all lengths and distances, unless that is far shorter than any row.
fn common_step(lengths: &[Time], instants: &Instants) -> Option<Time> {
    let common_divisor = |mut first: Time, mut second: Time| {
        while second > Time::ZERO {
            (first, second) = (second, first % second);
        }
        first
    };
    let step = lengths.iter().copied().chain(distances(instants)).reduce(common_divisor)?;
    (step * FINEST_DIVISION >= *lengths.iter().min()? && lengths.iter().all(|&length| length <= LONGEST_STEP))
        .then_some(step)
}
