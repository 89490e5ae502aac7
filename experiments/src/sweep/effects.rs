//! The figures' means by the values of one key or two, with their intervals over the days or the seeds.

use super::{Outcomes, Plan, Run};
use crate::comparison::Extras;
use crate::comparison::Figures;
use crate::statistics::Estimate;
use iesim_report::rounded;

pub(super) const SEED: &str = "seed";
/// The keys that are not chosen but met, so that means are pooled over them. The first that varies gives the samples.
pub(super) const POOLED: [&str; 2] = ["start", SEED];
/// More numbers than this on a grid's axis are put into bins.
pub(super) const MOST_LEVELS: usize = 24;
const MOST_BINS_OF_SAMPLE: usize = 10;
const LEAST_POINTS_IN_BIN: usize = 4;

/// A varied key, as levels that its runs fall into.
#[derive(Default)]
pub(super) struct Factor<'p> {
    pub key: &'p str,
    pub labels: Vec<String>,
    /// Of the levels, if the values are numbers. They then rise.
    pub positions: Option<Vec<f64>>,
    pub is_binned: bool,
    pub is_logarithmic: bool,
    /// Of each row of the plan.
    pub levels: Vec<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    pub runs: usize,
    pub finished: usize,
    /// Of each figure, over the finished runs; empty without any.
    pub estimates: Vec<Estimate>,
}

pub(super) struct Effects<'e> {
    /// In the order of the sweep's keys.
    pub factors: Vec<Factor<'e>>,
    /// Of each row of the plan; none unless its run finished.
    pub figures: Vec<Option<&'e [f64]>>,
}

impl<'e> Effects<'e> {
    /// A sampled key gets as many bins as suit plots of so many `dimensions`.
    pub fn new(plan: &'e Plan, outcomes: &'e Outcomes, dimensions: u32) -> Effects<'e> {
        let sweep = &plan.sweep;
        let (runs, figures): (Vec<Run>, _) =
            plan.rows().into_iter().map(|(run, index)| (run, outcomes.figures[index].as_deref())).unzip();
        let levels = |axis: usize| runs.iter().map(move |run| sweep.level(run.point, axis) as u32);
        let fills =
            |bins: &usize| bins.pow(dimensions) * LEAST_POINTS_IN_BIN <= sweep.points() / sweep.stride(0);
        let bins = (2..=MOST_BINS_OF_SAMPLE).rfind(fills).unwrap_or(2);
        let sampled = sweep.ranges().iter().enumerate().map(|(index, range)| {
            let values: Vec<f64> = runs.iter().map(|run| sweep.drawn(run.point, index)).collect();
            Factor { is_logarithmic: range.is_logarithmic(), ..Factor::of_numbers(&range.key, &values, bins) }
        });
        let listed = sweep.grid.iter().enumerate().map(|(index, axis)| {
            let labels = (0..axis.count()).map(|level| axis.label(level));
            // Seeds may be too long for a float to tell apart.
            let number = |label: String| label.parse().ok().filter(|number: &f64| number.abs() < 1e15);
            match labels.clone().map(number).collect::<Option<Vec<f64>>>() {
                Some(numbers) => {
                    let values: Vec<f64> = levels(index).map(|level| numbers[level as usize]).collect();
                    Factor::of_numbers(&axis.key, &values, MOST_LEVELS)
                }
                None => Factor {
                    key: &axis.key,
                    labels: labels.collect(),
                    levels: levels(index).collect(),
                    ..Factor::default()
                },
            }
        });
        Effects { factors: sampled.chain(listed).collect(), figures }
    }

    /// The factor whose levels are the samples of a mean, if the runs are cut by `factors`.
    pub fn sampling(&self, factors: &[&Factor]) -> Option<&Factor<'e>> {
        let is_free = |own: &&Factor| own.labels.len() > 1 && factors.iter().all(|cut| cut.key != own.key);
        POOLED.iter().find_map(|key| self.factors.iter().filter(is_free).find(|own| own.key == *key))
    }

    /// One for each combination of the factors' levels, of which the last changes fastest.
    ///
    /// The runs on one day meet the same weather, and those on one seed the same noise, so they make one sample together: their mean.
    pub fn cells(&self, factors: &[&Factor]) -> Vec<Cell> {
        let cell_of = |run: usize| {
            factors.iter().fold(0, |cell, factor| cell * factor.labels.len() + factor.levels[run] as usize)
        };
        let count = factors.iter().map(|factor| factor.labels.len()).product();
        let mut cells = vec![Cell::default(); count];
        let (mut finished, sampling) = (Vec::new(), self.sampling(factors));
        for (run, figures) in self.figures.iter().enumerate() {
            let sample = sampling.map_or(0, |factor| factor.levels[run]);
            cells[cell_of(run)].runs += 1;
            finished.extend(figures.map(|figures| (cell_of(run), sample, figures)));
        }
        finished.sort_by_key(|&(cell, sample, _)| (cell, sample));
        for runs in finished.chunk_by(|a, b| a.0 == b.0) {
            let estimate = |figure: usize| {
                let mean = |runs: &[(usize, u32, &[f64])]| {
                    runs.iter().map(|run| run.2[figure]).sum::<f64>() / runs.len() as f64
                };
                Estimate::of(&runs.chunk_by(|a, b| a.1 == b.1).map(mean).collect::<Vec<_>>())
            };
            let cell = &mut cells[runs[0].0];
            (cell.finished, cell.estimates) =
                (runs.len(), (0..Figures::names(Extras::ALL).count()).filter_map(estimate).collect());
        }
        cells
    }
}

impl<'p> Factor<'p> {
    /// From each run's value. With more than `most` different ones, a level holds about equally many.
    fn of_numbers(key: &'p str, values: &[f64], most: usize) -> Factor<'p> {
        let mut distinct = values.to_vec();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        let count = distinct.len().min(most);
        let bin =
            |level: usize| &distinct[level * distinct.len() / count..(level + 1) * distinct.len() / count];
        let label = |level| match bin(level) {
            [low, .., high] => format!("{} to {}", rounded(*low, 3), rounded(*high, 3)),
            one => rounded(one[0], 15),
        };
        let lowest: Vec<f64> = (0..count).map(|level| bin(level)[0]).collect();
        let positions: Vec<f64> =
            (0..count).map(|level| bin(level).iter().sum::<f64>() / bin(level).len() as f64).collect();
        let is_binned = count < distinct.len();
        Factor {
            key,
            labels: (0..count).map(label).collect(),
            is_logarithmic: !is_binned
                && count > 2
                && positions[0] > 0.0
                && positions[count - 1] >= 100.0 * positions[0],
            positions: Some(positions),
            is_binned,
            levels: values
                .iter()
                .map(|value| lowest.partition_point(|low| low <= value) as u32 - 1)
                .collect(),
        }
    }
}
