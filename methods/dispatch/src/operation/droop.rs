//! The droop methods on a horizon. They choose which gensets run, and know nothing of ramps or start times.

use super::{Decision, Horizon, Period};
use crate::Storage;
use crate::droop::{Chooser, Levels, Running};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The price of an imbalance, in units of the dearest fuel's.
const IMBALANCE: f64 = 100.0;
/// The price of the charge that the stores lack at the end, in the same units.
const LOW_END: f64 = 10.0;
const LEVEL_STEPS: usize = 129;
/// Steps whose costs differ by less than this share of a period at full load are equally good. With straight fuel
/// curves many are, and the choice among them should not hang on a few watts.
const TIE: f64 = 1e-3;
/// The steps of branch and bound that the periods of a horizon share.
const SEARCH_STEPS: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DroopRule {
    /// PV and wind first, then the stores, then the cheapest set of gensets.
    Cheapest,
    /// The same, but all gensets run whenever one is needed.
    AllOn,
    /// The stores are planned over the whole horizon, as if they were one.
    LookAhead,
}

pub struct DroopPlan {
    pub decisions: Vec<Decision>,
    /// The largest share by which a period's gensets may cost more than the best set for the same power. `None` if
    /// every set is proven to be the best.
    pub set_gap: Option<f64>,
}

/// Leaves the share `reserve` of the running gensets' ratings unplanned, as far as the load allows. `None` if it is
/// interrupted.
pub fn by_droop(
    horizon: &Horizon,
    rule: DroopRule,
    reserve: f64,
    interrupt: &AtomicBool,
) -> Option<DroopPlan> {
    let mut generators = horizon.generators();
    for generator in &mut generators {
        // Equal shares of these are equal shares of the ratings.
        generator.pmax = generator.pmin.max(generator.pmax * (1.0 - reserve));
    }
    if rule == DroopRule::AllOn {
        // In a plant each genset stops at its own least load, so the highest of those does not hold up the others.
        let least = generators.iter().map(|unit| unit.pmin).sum::<f64>()
            / generators.iter().map(|unit| unit.pmax).sum::<f64>();
        generators.iter_mut().for_each(|unit| unit.pmin = least * unit.pmax);
    }
    let ratings: Vec<f64> = generators.iter().map(|generator| generator.pmax).collect();
    let sets = Sets {
        chooser: Chooser::new(&generators, SEARCH_STEPS, horizon.periods.len()),
        size: ratings.iter().sum(),
        ratings,
        penalty: IMBALANCE * horizon.price(),
    };
    let choose = if rule == DroopRule::AllOn { Chooser::all } else { Chooser::decide };
    let pool = pool(horizon).filter(|_| rule == DroopRule::LookAhead);
    let look_ahead = match &pool {
        Some(pool) => Some(LookAhead::new(horizon, pool, &sets, interrupt)?),
        None => None,
    };

    let starts = horizon.starts();
    let mut socs = horizon.initial_socs();
    let mut decisions = Vec::new();
    for (index, period) in horizon.periods.iter().enumerate() {
        if interrupt.load(Relaxed) {
            return None;
        }
        let hours_left =
            look_ahead.as_ref().map_or(0.0, |_| starts[horizon.periods.len()] - starts[index + 1]);
        let [low, high] = horizon.joint_window(&socs, period.hours, hours_left);
        let limit = look_ahead.as_ref().map_or(high, |plan| plan.best_limit(index, &socs, [low, high]));
        let step = sets.step(period, [low, limit], choose);
        horizon.discharge(&mut socs, step.stores, period.hours, hours_left);
        decisions.push(Decision { gensets: sets.powers(&step.running).collect(), socs: socs.clone() });
    }
    Some(DroopPlan { decisions, set_gap: sets.chooser.worst_gap() })
}

/// Chooses the set of gensets for one period.
struct Sets<'a> {
    chooser: Chooser<'a>,
    ratings: Vec<f64>,
    /// The ratings together.
    size: f64,
    penalty: f64,
}

struct Step {
    running: Running,
    /// The power of all stores.
    stores: f64,
    cost: f64,
}

impl<'a> Sets<'a> {
    fn powers(&self, Running { set, share, .. }: &Running) -> impl Iterator<Item = Option<f64>> {
        let ratings = self.ratings.iter().enumerate();
        ratings.map(move |(index, rating)| set.contains(index).then_some(share * rating))
    }

    /// The gensets give the least that they must, with the stores' power between `low` and `high`.
    fn step(
        &self,
        period: &Period,
        [low, high]: [f64; 2],
        choose: fn(&Chooser<'a>, [f64; 2]) -> Option<Running>,
    ) -> Step {
        let size = self.size;
        let least = (period.load - period.renewable - high).min(size);
        let running = choose(&self.chooser, [least, period.load - low])
            .or_else(|| choose(&self.chooser, [least, f64::INFINITY]))
            .expect("all gensets together can give their ratings");
        let rest = period.load - self.powers(&running).flatten().sum::<f64>();
        let stores = (rest - period.renewable).min(high).max(low);
        let imbalance = (rest - stores - period.renewable).max(stores - rest).max(0.0);
        // The square saves the stores for the worst period, since a small shortage only takes from the reserve.
        let penalty = self.penalty * imbalance * (1.0 + 10.0 * imbalance / size);
        Step { cost: period.hours * (running.cost + penalty), running, stores }
    }
}

/// All stores as one.
fn pool(horizon: &Horizon) -> Option<Storage> {
    let sum =
        |of: &dyn Fn(&Storage) -> f64| horizon.stores.iter().map(|store| of(&store.storage)).sum::<f64>();
    let power = sum(&|own| own.power);
    let capacity = sum(&|own| own.capacity);
    (power > 0.0).then(|| Storage {
        power,
        capacity,
        efficiency: sum(&|own| own.power * own.efficiency) / power,
        min_soc: sum(&|own| own.capacity * own.min_soc) / capacity,
        max_soc: sum(&|own| own.capacity * own.max_soc) / capacity,
        initial_soc: sum(&|own| own.capacity * own.initial_soc) / capacity,
        final_soc: sum(&|own| own.capacity * own.final_soc) / capacity,
    })
}

/// Dynamic programming over the pool's charge.
struct LookAhead<'a, 'g> {
    horizon: &'a Horizon,
    pool: &'a Storage,
    sets: &'a Sets<'g>,
    /// For each period, the least cost of all later ones, from each level of charge at its end.
    later: Vec<Vec<f64>>,
}

impl<'a, 'g> LookAhead<'a, 'g> {
    /// `None` if it is interrupted.
    fn new(
        horizon: &'a Horizon,
        pool: &'a Storage,
        sets: &'a Sets<'g>,
        interrupt: &AtomicBool,
    ) -> Option<Self> {
        let lacking = |soc: f64| (pool.final_soc - soc).max(0.0) * pool.capacity;
        let at_end =
            Levels::new(pool, 1.0, LEVEL_STEPS).socs().map(|soc| LOW_END * horizon.price() * lacking(soc));
        let mut later = vec![at_end.collect::<Vec<f64>>()];
        // A move has one cost at any level, so self-discharge counts as a load, at the present charge.
        let leak =
            |store: &super::Store| store.self_discharge * store.storage.initial_soc * store.storage.capacity;
        let leak: f64 = horizon.stores.iter().map(leak).sum();
        for period in horizon.periods[1..].iter().rev() {
            if interrupt.load(Relaxed) {
                return None;
            }
            let levels = Levels::new(pool, period.hours, LEVEL_STEPS);
            let period = Period { load: period.load + leak, ..*period };
            let cost = |power: f64| match power.abs() <= pool.power {
                true => sets.step(&period, [power; 2], Chooser::estimate).cost,
                false => f64::INFINITY,
            };
            let moves: Vec<f64> = levels.powers(0.0).map(cost).collect();
            later.push(levels.back(&moves, &later[later.len() - 1]));
        }
        later.reverse();
        Some(LookAhead { horizon, pool, sets, later })
    }

    /// The most that the stores should give in a period, between the least and the most that they can.
    fn best_limit(&self, index: usize, socs: &[f64], [low, high]: [f64; 2]) -> f64 {
        let LookAhead { horizon, pool, sets, .. } = *self;
        let period = &horizon.periods[index];
        let levels = Levels::new(pool, period.hours, LEVEL_STEPS);
        let stores = horizon.stores.iter().zip(socs);
        let kept =
            stores.map(|(store, &soc)| store.soc_after(soc, 0.0, period.hours) * store.storage.capacity);
        let soc = kept.sum::<f64>() / pool.capacity;
        let total = |limit: f64| {
            let step = sets.step(period, [low, limit], Chooser::estimate);
            step.cost + levels.interpolate(&self.later[index], soc - pool.drain(step.stores, period.hours))
        };
        // Discharging all that helps comes first, so that it stands where nothing is better.
        let (mut best, mut least_total) = (high, total(high));
        let tie = TIE * period.hours * horizon.price() * sets.size;
        let to_levels = levels.socs().map(|level| pool.power_for(soc - level, period.hours));
        for limit in to_levels.filter(|power| (low..high).contains(power)).chain([low]) {
            let own_total = total(limit);
            if own_total < least_total - tie {
                (best, least_total) = (limit, own_total);
            }
        }
        best
    }
}
