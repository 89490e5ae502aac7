//! Schemes paired over days. Each day is one sample, since all schemes meet the same weather, load and noise on it.

mod checks;
mod json;
pub mod tables;

pub use checks::warnings;
pub use json::{means_json, pairs_json};

use crate::comparison::Extras;
use crate::comparison::{Comparison, Figures};
use crate::statistics::{Estimate, LEVEL, ROUNDING, holm, sign_test, t_test};
use iesim_results::{Better, Definition};
use std::collections::HashMap;

/// One figure of every scheme on every day.
pub struct Daily<'c> {
    pub figure: &'static str,
    pub schemes: Vec<&'c str>,
    pub days: Vec<&'c str>,
    /// By scheme, then by day: the mean over the day's seeds. `None` if a run failed.
    pub values: Vec<Vec<Option<f64>>>,
    /// Each scheme with each one before it.
    pub differences: Vec<Difference>,
}

/// One scheme less another, on the days on which both finished.
pub struct Difference {
    /// This and the next are places among the schemes.
    pub scheme: usize,
    pub against: usize,
    /// Places among the days.
    pub days: Vec<usize>,
    /// `None` without such a day.
    pub estimate: Option<Estimate>,
    /// The days on which `scheme` was better, and worse. Where neither way is better, lower counts as better.
    pub won: usize,
    pub lost: usize,
    /// Of the t-test, which needs two days.
    pub p: Option<f64>,
    /// The same, adjusted for all pairs of schemes in this figure.
    pub p_holm: Option<f64>,
    /// Of the sign test on the days won and lost, adjusted alike.
    pub p_sign_holm: f64,
}

impl<'c> Daily<'c> {
    /// For each figure that any run has.
    pub fn all(comparison: &'c Comparison) -> Vec<Daily<'c>> {
        Figures::names(Extras::ALL).filter_map(|figure| Daily::of(comparison, figure)).collect()
    }

    /// `None` unless a run has that figure.
    pub fn of(comparison: &'c Comparison, figure: &'static str) -> Option<Daily<'c>> {
        comparison.example(figure)?;
        let (schemes, days) = (comparison.schemes(), comparison.days());
        let values = by_day(comparison, figure, &schemes, &days);
        let mut daily = Daily { figure, schemes, days, values, differences: Vec::new() };
        for against in 0..daily.schemes.len() {
            for scheme in against + 1..daily.schemes.len() {
                daily.differences.push(daily.difference(scheme, against));
            }
        }
        // A pair that could not be tested still counts towards the family.
        let by_t: Vec<f64> = daily.differences.iter().map(|pair| pair.p.unwrap_or(1.0)).collect();
        let by_sign: Vec<f64> = daily.differences.iter().map(|pair| sign_test(pair.won, pair.lost)).collect();
        for ((pair, by_t), by_sign) in daily.differences.iter_mut().zip(holm(&by_t)).zip(holm(&by_sign)) {
            pair.p_holm = pair.p.map(|_| by_t);
            pair.p_sign_holm = by_sign;
        }
        Some(daily)
    }

    /// For each day on which both finished, its place and the difference.
    pub fn paired(&self, scheme: usize, against: usize) -> Vec<(usize, f64)> {
        let difference = |day: usize| {
            let (own, other) = self.values[scheme][day].zip(self.values[against][day])?;
            let is_tie = (own - other).abs() <= ROUNDING * own.abs().max(other.abs());
            Some((day, if is_tie { 0.0 } else { own - other }))
        };
        (0..self.days.len()).filter_map(difference).collect()
    }

    /// With its p-values not yet adjusted.
    fn difference(&self, scheme: usize, against: usize) -> Difference {
        let (days, samples): (Vec<usize>, Vec<f64>) = self.paired(scheme, against).into_iter().unzip();
        Difference {
            scheme,
            against,
            days,
            estimate: Estimate::of(&samples),
            won: samples.iter().filter(|&&sample| self.gain(sample) > 0.0).count(),
            lost: samples.iter().filter(|&&sample| self.gain(sample) < 0.0).count(),
            p: t_test(&samples),
            p_holm: None,
            p_sign_holm: 1.0,
        }
    }

    /// A value or a difference, turned so that more is better.
    fn gain(&self, value: f64) -> f64 {
        let is_higher_better =
            Definition::named(self.figure).is_some_and(|metric| metric.better == Better::Higher);
        if is_higher_better { value } else { -value }
    }

    /// `None` if a run failed: a mean over other days than the other schemes' would mislead.
    pub fn mean(&self, scheme: usize) -> Option<Estimate> {
        Estimate::of(&self.values[scheme].iter().copied().collect::<Option<Vec<f64>>>()?)
    }

    /// The schemes from the best mean to the worst, and then those without one.
    pub fn ranked(&self) -> Vec<usize> {
        let gains: Vec<f64> = (0..self.schemes.len())
            .map(|scheme| self.mean(scheme).map_or(f64::NEG_INFINITY, |estimate| self.gain(estimate.mean)))
            .collect();
        let mut order: Vec<usize> = (0..self.schemes.len()).collect();
        order.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        order
    }

    /// Whether `winner` is significantly better than `loser`.
    pub fn beats(&self, winner: usize, loser: usize) -> bool {
        self.differences.iter().filter(|pair| pair.is_significant()).any(|pair| {
            let gain = pair.estimate.map_or(0.0, |estimate| self.gain(estimate.mean));
            (winner, loser)
                == if gain > 0.0 { (pair.scheme, pair.against) } else { (pair.against, pair.scheme) }
        })
    }

    pub fn find<'d>(all: &'d [Daily<'c>], figure: &str) -> Option<&'d Daily<'c>> {
        all.iter().find(|daily| daily.figure == figure)
    }
}

impl Difference {
    pub fn is_significant(&self) -> bool {
        self.p_holm.is_some_and(|p| p < LEVEL)
    }
}

fn by_day(comparison: &Comparison, figure: &str, schemes: &[&str], days: &[&str]) -> Vec<Vec<Option<f64>>> {
    let mut by_seed: HashMap<(&str, Option<&str>), Vec<Option<f64>>> = HashMap::new();
    for entry in &comparison.0 {
        by_seed.entry((&entry.scheme, entry.day.as_deref())).or_default().push(entry.value(figure));
    }
    let mean = |scheme: &str, day: &str| {
        let values: Vec<f64> = by_seed.get(&(scheme, Some(day)))?.iter().copied().collect::<Option<_>>()?;
        Some(Estimate::of(&values)?.mean)
    };
    schemes.iter().map(|scheme| days.iter().map(|day| mean(scheme, day)).collect()).collect()
}
