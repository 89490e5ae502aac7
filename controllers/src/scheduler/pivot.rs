//! Which units the tight form of the problem turns on: see [`tight`](super::tight).

use super::day::Day;
use super::fleets::Fleet;
use super::{Hour, Scheduling};

/// Some units of one type. In the *high* mode at least so many of them run, and in the *low* mode fewer.
#[derive(Clone, Debug)]
pub(super) struct Pivot {
    pub units: Vec<usize>,
    pub least: usize,
    /// For each unit of the plant, whether it runs in the low mode and in the high one, if the mode alone says so.
    runs: Vec<[Option<bool>; 2]>,
}

impl Pivot {
    pub fn new(units: Vec<usize>, least: usize, fleets: &[Fleet], plant_size: usize) -> Pivot {
        let mut runs = vec![[None; 2]; plant_size];
        for fleet in fleets.iter().filter(|fleet| units.contains(&fleet.units[0])) {
            let others = units.len() - fleet.units.len();
            // A slot runs only if those before it do.
            for (slot, &unit) in fleet.units.iter().enumerate() {
                runs[unit] = [(slot + 1 >= least).then_some(false), (slot + others < least).then_some(true)];
            }
        }
        Pivot { units, least, runs }
    }

    /// Whether any runs of the fleet whose units burn the most fuel.
    pub fn largest(scheduling: &Scheduling, hours: &[Hour], fleets: &[Fleet]) -> Option<Pivot> {
        let members = scheduling.plant.members();
        let fuel = |fleet: &&Fleet| members[fleet.units[0]].ratings.fuel;
        let can_run = |fleet: &&Fleet| hours.iter().any(|hour| hour.curves[fleet.units[0]].is_some());
        let burners = fleets.iter().filter(|fleet| fuel(fleet) > 0.0 && can_run(fleet));
        let largest = burners.max_by(|a, b| fuel(a).total_cmp(&fuel(b)))?;
        Some(Pivot::new(largest.units.clone(), 1, fleets, members.len()))
    }

    /// The count that is most in doubt at the optimum of the `plain` form's relaxation, weighted by the units' fuel.
    pub fn choose(
        scheduling: &Scheduling,
        hours: &[Hour],
        fleets: &[Fleet],
        plain: &Day,
        relaxed: &[f64],
    ) -> Option<Pivot> {
        let members = scheduling.plant.members();
        let burners: Vec<usize> = scheduling
            .plant
            .units_that(|member| member.is_switched() && member.ratings.fuel > 0.0)
            .filter(|&unit| hours.iter().any(|hour| hour.curves[unit].is_some()))
            .collect();
        let mut best: Option<(f64, Vec<usize>, usize)> = None;
        for &first in &burners {
            let is_akin = |&unit: &usize| members[unit].unit.type_name() == members[first].unit.type_name();
            let units: Vec<usize> = burners.iter().copied().filter(is_akin).collect();
            if units[0] != first {
                continue;
            }
            let fuel = units.iter().map(|&unit| members[unit].ratings.fuel).sum::<f64>() / units.len() as f64;
            let counts: Vec<f64> = plain
                .hours
                .iter()
                .map(|hour| units.iter().map(|&unit| hour.units[unit].on.value(relaxed)).sum())
                .collect();
            for least in 1..=units.len() {
                let doubt = |count: &f64| (0.5 - (count + 0.5 - least as f64).abs()).max(0.0);
                let weight = fuel * counts.iter().map(doubt).sum::<f64>();
                if weight > best.as_ref().map_or(1e-6 * fuel, |best| best.0) {
                    best = Some((weight, units.clone(), least));
                }
            }
        }
        best.map(|(_, units, least)| Pivot::new(units, least, fleets, members.len()))
    }

    /// That of the unit whose switch chooses the mode, or else one beyond those of the units and the meter.
    pub fn family(&self) -> usize {
        self.units.iter().copied().find(|&unit| self.is_switch_of(unit)).unwrap_or(self.runs.len() + 1)
    }

    pub fn runs(&self, unit: usize, is_high: bool) -> Option<bool> {
        self.runs[unit][usize::from(is_high)]
    }

    /// Whether the unit runs just in the high mode.
    pub fn is_switch_of(&self, unit: usize) -> bool {
        self.runs[unit] == [Some(false), Some(true)]
    }
}
