//! A sweep whose points have all been checked, and named.

use super::FORMAT;
use crate::identity;
use crate::threads::map_on;
use crate::{Error, Experiment};
use iesim_config::Fault;
use iesim_scenarios::Recipe;
use iesim_scenarios::sweep::Sweep;
use iesim_series::DataFiles;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

/// Points that one thread checks before faults are looked for.
const BATCH: usize = 128;
/// A thousand points with one slip need not say so a thousand times.
const MOST_MESSAGES: usize = 20;

/// The first 64 bits of [`Experiment::identity`]. Its text never looks like a number to a spreadsheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Name(pub u64);

impl Name {
    pub fn parse(text: &str) -> Option<Name> {
        u64::from_str_radix(text.strip_prefix('r')?, 16).ok().map(Name)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "r{:016x}", self.0)
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Run {
    pub name: Name,
    pub point: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub format: u32,
    pub build: String,
    pub sweep: Sweep,
    /// In the order of the points. No two have one name.
    pub runs: Vec<Run>,
    /// Points that are the same run as an earlier one, but that tables need: a benchmark's, and those that differ only in
    /// a unit of size zero.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub repeats: Vec<Run>,
}

pub(super) fn load(recipe: &Recipe, files: &DataFiles) -> Result<(Name, Experiment), Error> {
    let experiment = Experiment::of(recipe.load(files)?)?;
    Ok((Name((experiment.identity() >> 64) as u64), experiment))
}

impl Plan {
    /// With the points' warnings. `progress` is told how many more have passed.
    pub fn check(
        sweep: Sweep,
        threads: usize,
        progress: &dyn Fn(usize),
    ) -> Result<(Plan, Vec<Fault>), Error> {
        let (points, batch, files) = (sweep.points(), BATCH * threads, DataFiles::default());
        if points > batch {
            // A fault in the last value of a slow axis would otherwise show only near the end.
            let levels = |axis: usize| {
                let (count, stride) = (sweep.grid[axis].count(), sweep.stride(axis + 1));
                (0..count).rev().step_by(count.div_ceil(BATCH)).map(move |level| level * stride)
            };
            let probes: Vec<usize> = (0..sweep.grid.len()).flat_map(levels).collect();
            check_points(&sweep, &files, &probes, threads, &mut Vec::new())?;
        }
        let (mut runs, mut warnings, mut seen, mut twins) = (Vec::new(), Vec::new(), HashMap::new(), None);
        let (mut repeats, mut twin_count) = (Vec::new(), 0);
        for first in (0..points).step_by(batch) {
            let numbers: Vec<usize> = (first..points.min(first + batch)).collect();
            for (run, lacks_units) in check_points(&sweep, &files, &numbers, threads, &mut warnings)? {
                match *seen.entry(run.name).or_insert(run.point) {
                    point if point == run.point => runs.push(run),
                    _ if lacks_units => repeats.push(run),
                    earlier => {
                        twin_count += 1;
                        twins = twins.or(Some([earlier, run.point]));
                        repeats.extend(sweep.benchmark.is_some().then_some(run));
                    }
                }
            }
            progress(numbers.len());
        }
        if let Some([earlier, later]) = twins.map(|points| points.map(|point| sweep.describe(point))) {
            let fate = if sweep.benchmark.is_none() { "are left out" } else { "share its figures" };
            let cause = format!(
                "{twin_count} of {points} points repeat an earlier one, and {fate}: ({later}) is the same run as ({earlier})"
            );
            let help = "look for a value that is listed twice, or a key that another overrides";
            warnings.push(Fault::warning("", cause, help));
        }
        Ok((Plan { format: FORMAT, build: identity::build().into(), sweep, runs, repeats }, warnings))
    }

    /// The rows of the summary, each with its place among the `runs`.
    pub fn rows(&self) -> Vec<(Run, usize)> {
        let mut rows: Vec<(Run, usize)> = self.runs.iter().copied().zip(0..).collect();
        if !self.repeats.is_empty() {
            let places: HashMap<Name, usize> = rows.iter().map(|(run, index)| (run.name, *index)).collect();
            rows.extend(self.repeats.iter().filter_map(|&run| Some((run, *places.get(&run.name)?))));
            rows.sort_by_key(|(run, _)| run.point);
        }
        rows
    }

    /// Such as `r0123456789abcdef (seed=3)`.
    pub fn title(&self, run: Run) -> String {
        format!("{} ({})", run.name, self.sweep.describe(run.point))
    }
}

/// Each point's run, and whether a size of zero has taken a unit out of it. Adds to `warnings` those that are new.
fn check_points(
    sweep: &Sweep,
    files: &DataFiles,
    points: &[usize],
    threads: usize,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<(Run, bool)>, Error> {
    let outcomes = map_on(threads, points, |&point| {
        load(&sweep.recipe(point), files)
            .map(|(name, Experiment { scenario, .. })| (name, scenario.lacks_units, scenario.warnings))
    });
    // Each fault, the first point with it, and how many have it.
    let (mut runs, mut faults) = (Vec::new(), Vec::<(Fault, usize, usize)>::new());
    for (&point, outcome) in points.iter().zip(outcomes) {
        match outcome {
            Ok((name, lacks_units, own)) => {
                runs.push((Run { name, point }, lacks_units));
                for warning in own {
                    if warnings.len() < MOST_MESSAGES && !warnings.contains(&warning) {
                        warnings.push(warning);
                    }
                }
            }
            Err(error) => {
                for fault in error.faults.0.into_iter().map(|fault| sweep.advise(fault)) {
                    // A misspelt key has a place for each of its values, and a range a cause for each.
                    let is_alike = |known: &Fault| {
                        known.help == fault.help && (known.place == fault.place || known.cause == fault.cause)
                    };
                    match faults.iter_mut().find(|(known, first, _)| *first != point && is_alike(known)) {
                        Some((.., count)) => *count += 1,
                        None => faults.push((fault, point, 1)),
                    }
                }
            }
        }
    }
    let located = |(fault, point, count): (Fault, usize, usize)| match count < points.len() {
        true => {
            Fault { cause: format!("{}, at the point ({})", fault.cause, sweep.describe(point)), ..fault }
        }
        false => fault,
    };
    let faults: Vec<Fault> = faults.into_iter().take(MOST_MESSAGES).map(located).collect();
    if faults.is_empty() { Ok(runs) } else { Err(Error::refused(faults)) }
}

/// One of several equal parts of a sweep. Batch systems count from 0 or from 1, so part N of N is part 0.
#[derive(Clone, Copy)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Dealt out by name, so that no part gets all the slow values of a key.
    pub fn of(self, runs: &[Run]) -> Vec<Run> {
        let mut runs = runs.to_vec();
        runs.sort_by_key(|run| run.name);
        let mut own: Vec<Run> = runs.into_iter().skip(self.index % self.count).step_by(self.count).collect();
        own.sort_by_key(|run| run.point);
        own
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, &'static str> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count @ 1..)) if index <= count => Ok(Shard { index, count }),
            _ => Err("write I/N, such as 2/8, with I from 1 to N or from 0 to N - 1"),
        }
    }
}
