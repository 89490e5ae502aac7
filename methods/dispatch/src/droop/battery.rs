//! Dynamic programming over the battery's charge: to plan a day ahead, and to bound what any plan can cost.

use super::{Chooser, Island, Planned, Step};
use crate::{Case, Failure, Storage};
use std::collections::VecDeque;

const HORIZON_HOURS: f64 = 24.0;
/// Planning takes the square of the levels for each period of each horizon, so short periods get fewer.
const HOURLY_LEVELS: f64 = 128.0;

/// Evenly spaced states of charge, from the least to the greatest.
pub(crate) struct Levels<'a> {
    storage: &'a Storage,
    hours: f64,
    count: usize,
    spacing: f64,
    /// The most levels that one period can fall or rise.
    reach: usize,
}

impl<'a> Levels<'a> {
    pub fn new(storage: &'a Storage, hours: f64, steps: usize) -> Levels<'a> {
        let spacing = (storage.max_soc - storage.min_soc) / steps as f64;
        let reach =
            ((storage.drain(storage.power, hours) / spacing).min(steps as f64) as usize + 1).min(steps);
        Levels { storage, hours, count: steps + 1, spacing, reach }
    }

    pub fn socs(&self) -> impl Iterator<Item = f64> + use<> {
        let (lowest, spacing) = (self.storage.min_soc, self.spacing);
        (0..self.count).map(move |level| lowest + level as f64 * spacing)
    }

    /// The power of each move from the steepest fall to the steepest rise, made deeper by `offset` levels.
    pub fn powers(&self, offset: f64) -> impl Iterator<Item = f64> {
        let drain = move |index: usize| (self.reach as f64 - index as f64 + offset) * self.spacing;
        (0..=2 * self.reach).map(move |index| self.storage.power_for(drain(index), self.hours))
    }

    /// The least cost from each level, given each move's cost and the cost from each level a period later.
    pub fn back(&self, moves: &[f64], later: &[f64]) -> Vec<f64> {
        let mut values = vec![f64::INFINITY; self.count];
        for (index, &cost) in moves.iter().enumerate().filter(|(_, cost)| cost.is_finite()) {
            let (fall, rise) = (self.reach.saturating_sub(index), index.saturating_sub(self.reach));
            for (value, later) in values[fall..].iter_mut().zip(&later[rise..]) {
                *value = if cost + later < *value { cost + later } else { *value };
            }
        }
        values
    }

    fn position(&self, soc: f64) -> f64 {
        ((soc - self.storage.min_soc) / self.spacing).clamp(0.0, (self.count - 1) as f64)
    }

    pub fn interpolate(&self, values: &[f64], soc: f64) -> f64 {
        let position = self.position(soc);
        match position - position.round() {
            -1e-6..=1e-6 => values[position.round() as usize],
            _ => {
                (1.0 - position.fract()) * values[position as usize]
                    + position.fract() * values[position as usize + 1]
            }
        }
    }

    /// Nothing for the levels that are within `margin` of `floor` or above it, and no way for the others.
    fn ending_above(&self, floor: f64, margin: f64) -> Vec<f64> {
        self.socs().map(|soc| if soc + margin >= floor { 0.0 } else { f64::INFINITY }).collect()
    }
}

/// Plans the battery over the next day in every period, knowing that day's load and renewables.
pub fn look_ahead(case: &Case) -> Result<Planned, Failure> {
    let island = Island::new(case)?;
    let Some(storage) = &case.storage else { return super::hour_by_hour(case) };
    let levels =
        Levels::new(storage, case.hours, (HOURLY_LEVELS * libm::cbrt(case.hours.min(1.0))) as usize + 1);
    let horizon = (HORIZON_HOURS / case.hours).ceil().max(2.0) as usize;
    let moves_in = |period: usize| -> Vec<f64> {
        let step = |power: f64| {
            island.step(period, [power; 2], Chooser::estimate).filter(|_| power.abs() <= storage.power)
        };
        let cost = |power| step(power).map_or(f64::INFINITY, |step| island.cost(period, &step));
        levels.powers(0.0).map(cost).collect()
    };
    let mut coming = VecDeque::new();
    island.walk(|period, soc, [low, high]| {
        let end = case.periods().min(period + horizon);
        coming.pop_front();
        coming.extend((period + 1 + coming.len()..end).map(moves_in));
        let last = levels.ending_above(storage.floor(case.hours_after(end - 1)), 1e-9);
        let values = coming.iter().rev().fold(last, |later, moves| levels.back(moves, &later));
        let total = |step: &Step| {
            let later = levels.interpolate(&values, soc - storage.drain(step.storage, case.hours));
            island.cost(period, step) + if period + 1 == case.periods() { 0.0 } else { later }
        };
        // Discharging all that helps comes first, so that it stands where nothing is better.
        let to_levels = levels.socs().map(|level| storage.power_for(soc - level, case.hours));
        let limits = [high, low].into_iter().chain(to_levels.filter(|power| (low..high).contains(power)));
        let weigh = |limit: f64| Some((total(&island.step(period, [low, limit], Chooser::estimate)?), limit));
        let best = limits.filter_map(weigh).min_by(|a, b| a.0.total_cmp(&b.0));
        island.step(period, [low, best.map_or(high, |(_, limit)| limit)], Chooser::decide)
    })
}

/// On the cost of any dispatch, whatever it knows of the future.
///
/// A level stands for all charges within half a spacing of it, and a move costs the least of any between two such.
pub(crate) fn lower_bound(case: &Case) -> Result<f64, Failure> {
    let island = Island::new(case)?;
    let least = |period: usize, window: [f64; 2]| {
        if window[0] > window[1] {
            return f64::INFINITY;
        }
        let cheaper_end = |&column: &usize| {
            let [low, high] = case.limits(period, column).map(|power| case.rate(column, power));
            low.min(high)
        };
        let range = island.generator_range(period, island.renewable_range(period), window);
        island.chooser.lower_bound(range) + island.merit.iter().map(cheaper_end).sum::<f64>()
    };
    let Some(storage) = &case.storage else {
        return Ok(case.hours * (0..case.periods()).map(|period| least(period, [0.0; 2])).sum::<f64>());
    };
    let levels = Levels::new(storage, case.hours, if case.generators.len() <= 8 { 1024 } else { 128 });
    let window = |(low, high): (f64, f64)| [low.max(-storage.power), high.min(storage.power)];
    let windows: Vec<[f64; 2]> = levels.powers(-1.0).zip(levels.powers(1.0)).map(window).collect();
    let last = levels.ending_above(storage.final_soc, 0.500_001 * levels.spacing);
    let values = (0..case.periods()).rev().fold(last, |later, period| {
        levels.back(&windows.iter().map(|&window| least(period, window)).collect::<Vec<_>>(), &later)
    });
    Ok(case.hours * values[levels.position(storage.initial_soc).round() as usize])
}
