//! Dispatch of a plant that is in operation.
//!
//! Unlike a [`Case`](crate::Case), a horizon has periods of unequal length, several stores, and gensets that take
//! time to start. Its load comes from a forecast and may be beyond the plant, so each method gives the nearest
//! answer that it finds instead of failing.

mod commitment;
mod detached;
mod droop;
mod program;
mod swarm;

pub use commitment::{Commitment, commit};
pub use droop::{DroopPlan, DroopRule, by_droop};
pub use swarm::by_swarm;

use crate::{Generator, Storage};

/// What is to be dispatched. It has at least one genset and one period.
#[derive(Clone, Debug)]
pub struct Horizon {
    pub gensets: Vec<Genset>,
    pub stores: Vec<Store>,
    pub periods: Vec<Period>,
    /// A store counts as reserve with the power that it can keep up for so many hours.
    pub bridge: f64,
}

#[derive(Clone, Debug)]
pub struct Genset {
    /// Its ramps limit the change of the mean power from one period to the next.
    pub generator: Generator,
    pub is_running: bool,
    /// The hours until it can give power.
    pub wait: f64,
    pub start_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Store {
    pub storage: Storage,
    /// The share of its charge that it loses in an hour.
    pub self_discharge: f64,
    /// Only the charge above this share counts as reserve.
    pub reserve_soc: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub hours: f64,
    pub load: f64,
    /// What PV and wind offer.
    pub renewable: f64,
    /// The power that the running gensets and the stores must have in hand together.
    pub needed_capacity: f64,
}

/// What a method decides for one period.
#[derive(Clone, Debug)]
pub struct Decision {
    /// For each genset, its power, or `None` if it is off.
    pub gensets: Vec<Option<f64>>,
    /// For each store, its charge at the period's end.
    pub socs: Vec<f64>,
}

impl Genset {
    /// The share of a period in which it can give power, if that begins so many hours from now.
    fn ready_share(&self, start: f64, hours: f64) -> f64 {
        ((start + hours - self.wait) / hours).clamp(0.0, 1.0)
    }
}

impl Store {
    /// The share of its charge that self-discharge leaves after so many hours.
    fn retention(&self, hours: f64) -> f64 {
        libm::exp(-self.self_discharge * hours)
    }

    /// The powers that it can hold for a period that begins at `soc`, and after which so many hours are left.
    fn window(&self, soc: f64, hours: f64, hours_left: f64) -> [f64; 2] {
        self.storage.window(soc * self.retention(hours), hours, hours_left)
    }

    fn soc_after(&self, soc: f64, power: f64, hours: f64) -> f64 {
        soc * self.retention(hours) - self.storage.drain(power, hours)
    }
}

impl Horizon {
    /// The gensets' ratings together.
    pub fn size(&self) -> f64 {
        self.gensets.iter().map(|genset| genset.generator.pmax).sum()
    }

    fn generators(&self) -> Vec<Generator> {
        self.gensets.iter().map(|genset| genset.generator.clone()).collect()
    }

    pub fn initial_socs(&self) -> Vec<f64> {
        self.stores.iter().map(|store| store.storage.initial_soc).collect()
    }

    /// The hours from now until each period begins, and then until the last one ends.
    fn starts(&self) -> Vec<f64> {
        let mut starts = vec![0.0];
        for (index, period) in self.periods.iter().enumerate() {
            starts.push(starts[index] + period.hours);
        }
        starts
    }

    /// A cost of energy against which penalties are measured: the dearest genset's at full load.
    fn price(&self) -> f64 {
        let average = |Genset { generator, .. }: &Genset| generator.cost(generator.pmax) / generator.pmax;
        let dearest = self.gensets.iter().map(average).fold(0.0, f64::max);
        if dearest > 0.0 { dearest } else { 1.0 }
    }

    /// The least and the most that the stores can give together in a period.
    pub fn joint_window(&self, socs: &[f64], hours: f64, hours_left: f64) -> [f64; 2] {
        let windows = self.stores.iter().zip(socs).map(|(store, &soc)| store.window(soc, hours, hours_left));
        windows.fold([0.0; 2], |[low, high], own| [low + own[0], high + own[1]])
    }

    /// Moves `socs` to the end of a period in which the stores give `power` together. Each takes a part in
    /// proportion to what it could take, so all reach their limits at once.
    pub fn discharge(&self, socs: &mut [f64], power: f64, hours: f64, hours_left: f64) {
        let window = |(store, &soc): (&Store, &f64)| store.window(soc, hours, hours_left);
        let windows: Vec<[f64; 2]> = self.stores.iter().zip(&*socs).map(window).collect();
        let resting = |&[low, high]: &[f64; 2]| low.max(0.0).min(high);
        let wanted = power - windows.iter().map(resting).sum::<f64>();
        let room = |window: &[f64; 2]| window[usize::from(wanted > 0.0)] - resting(window);
        let joint_room: f64 = windows.iter().map(room).sum();
        let share = if joint_room == 0.0 { 0.0 } else { (wanted / joint_room).min(1.0) };
        for ((store, soc), window) in self.stores.iter().zip(socs).zip(&windows) {
            *soc = store.soc_after(*soc, resting(window) + share * room(window), hours);
        }
    }

    /// The fuel's cost, for as many periods as there are decisions.
    pub fn cost(&self, decisions: &[Decision]) -> f64 {
        let mut cost = 0.0;
        for (period, decision) in self.periods.iter().zip(decisions) {
            for (genset, power) in self.gensets.iter().zip(&decision.gensets) {
                cost += period.hours * power.map_or(0.0, |power| genset.generator.cost(power));
            }
        }
        cost
    }
}
