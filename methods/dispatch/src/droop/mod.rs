//! An island whose generators share the load by droop (Torrizo and Africa).

mod battery;
mod chooser;
mod fleet;
mod merit;
mod search;
mod set;
mod shortlist;
#[cfg(test)]
mod tests;

pub use battery::look_ahead;
pub(crate) use battery::{Levels, lower_bound};
pub(crate) use chooser::Chooser;
pub(crate) use set::Running;

use crate::{Case, Checked, Failure, Sharing};

/// The steps of branch and bound that the periods of a case share.
const SEARCH_STEPS: usize = 400_000_000;

pub struct Planned {
    pub dispatch: Checked,
    /// The largest share by which a period's generators may cost more than the best set for the same power. `None`
    /// if every set is proven to be the best.
    pub set_gap: Option<f64>,
}

/// Renewables first, then the battery, then the cheapest set of generators.
pub fn hour_by_hour(case: &Case) -> Result<Planned, Failure> {
    let island = Island::new(case)?;
    island.walk(|period, _, window| island.step(period, window, Chooser::decide))
}

/// As [`hour_by_hour`], but all generators run whenever one is needed.
pub fn all_on(case: &Case) -> Result<Planned, Failure> {
    let island = Island::new(case)?;
    island.walk(|period, _, window| island.step(period, window, Chooser::all))
}

struct Island<'a> {
    case: &'a Case,
    chooser: Chooser<'a>,
    /// The renewables' columns, the cheapest first.
    merit: Vec<usize>,
}

/// What is done in one period.
struct Step {
    running: Running,
    storage: f64,
    renewable: f64,
}

impl<'a> Island<'a> {
    fn new(case: &'a Case) -> Result<Island<'a>, Failure> {
        let unsuited = |why: String| Err(Failure::Unsuited(why));
        if case.sharing != Sharing::Droop {
            return unsuited("it is for cases with `sharing: droop`".into());
        }
        if case.losses.is_some() {
            return unsuited("droop sharing takes no losses".into());
        }
        for unit in &case.generators {
            let falls = [unit.pmin, unit.pmax].iter().any(|power| unit.b + 2.0 * unit.c * power < 0.0);
            if unit.has_ramps() || unit.has_valve_points() || falls || unit.cost(unit.pmin) < 0.0 {
                let needs = "no ramps, no valve points, and a cost that is never negative and never falls";
                let name = &unit.name;
                return unsuited(format!("under droop sharing the generator `{name}` must have {needs}"));
            }
        }
        case.check_capacity()?;
        let mut merit: Vec<usize> = (case.generators.len()..case.sources()).collect();
        merit.sort_by(|&a, &b| case.rate(a, 1.0).total_cmp(&case.rate(b, 1.0)));
        Ok(Island { case, chooser: Chooser::new(&case.generators, SEARCH_STEPS, case.periods()), merit })
    }

    /// The least and the most that the renewables can give together.
    fn renewable_range(&self, period: usize) -> [f64; 2] {
        [0, 1].map(|end| self.merit.iter().map(|&column| self.case.limits(period, column)[end]).sum::<f64>())
    }

    /// What the generators may give together, with the renewables' and the storage's powers in these ranges.
    fn generator_range(&self, period: usize, [least, most]: [f64; 2], window: [f64; 2]) -> [f64; 2] {
        let load = self.case.load[period];
        [load - most - window[1], load - least - window[0]]
    }

    /// The generators give the least that they must, with the storage's power in `window`. A surplus charges the
    /// storage, and is curtailed after that.
    fn step(
        &self,
        period: usize,
        window: [f64; 2],
        choose: impl Fn(&Chooser<'a>, [f64; 2]) -> Option<Running>,
    ) -> Option<Step> {
        let [least, most] = self.renewable_range(period);
        let running = choose(&self.chooser, self.generator_range(period, [least, most], window))?;
        let rest = self.case.load[period] - self.powers(&running).sum::<f64>();
        let storage = (rest - most).min(window[1]).max(window[0]);
        Some(Step { running, storage, renewable: rest - storage - least })
    }

    fn powers(&self, Running { set, share, .. }: &Running) -> impl Iterator<Item = f64> {
        let units = self.case.generators.iter().enumerate();
        units.map(move |(index, unit)| if set.contains(index) { share * unit.pmax } else { 0.0 })
    }

    /// Each renewable's column and power, where together they give `extra` above what must be taken.
    fn renewables(&self, period: usize, extra: f64) -> impl Iterator<Item = (usize, f64)> {
        self.merit.iter().scan(extra, move |extra, &column| {
            let [low, high] = self.case.limits(period, column);
            let power = (low + *extra).clamp(low, high);
            *extra -= power - low;
            Some((column, power))
        })
    }

    /// Per hour.
    fn cost(&self, period: usize, step: &Step) -> f64 {
        let renewables = self.renewables(period, step.renewable);
        step.running.cost + renewables.map(|(column, power)| self.case.rate(column, power)).sum::<f64>()
    }

    /// `decide` is told the period, the state of charge, and the powers that the storage can hold.
    fn walk(&self, mut decide: impl FnMut(usize, f64, [f64; 2]) -> Option<Step>) -> Result<Planned, Failure> {
        let (case, storage) = (self.case, self.case.storage.as_ref());
        let mut dispatch = vec![0.0; case.periods() * case.width()];
        let mut soc = storage.map_or(0.0, |storage| storage.initial_soc);
        for (period, row) in dispatch.chunks_mut(case.width()).enumerate() {
            let window =
                storage.map_or([0.0; 2], |own| own.window(soc, case.hours, case.hours_after(period)));
            let step = decide(period, soc, window).ok_or_else(|| self.stuck(period, window))?;
            row.iter_mut().zip(self.powers(&step.running)).for_each(|(slot, power)| *slot = power);
            self.renewables(period, step.renewable).for_each(|(column, power)| row[column] = power);
            if let Some(storage) = storage {
                row[case.sources()] = step.storage;
                soc -= storage.drain(step.storage, case.hours);
            }
        }
        Ok(Planned { dispatch: case.check(dispatch)?, set_gap: self.chooser.worst_gap() })
    }

    fn stuck(&self, period: usize, window: [f64; 2]) -> Failure {
        let (case, load) = (self.case, self.case.load[period]);
        let most: f64 =
            (0..case.sources()).map(|column| case.limits(period, column)[1]).sum::<f64>() + window[1];
        let why = match most < load {
            true => case.imbalance(period, most - load),
            false => format!(
                "in period {} the generators cannot follow the load of {load} at one share",
                period + 1
            ),
        };
        let is_final = case.storage.is_none()
            && self.step(period, window, Chooser::decide).is_none()
            && self.chooser.worst_gap().is_none();
        if is_final { Failure::Infeasible(why) } else { Failure::NotFound(why) }
    }
}
