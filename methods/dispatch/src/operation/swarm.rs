//! A swarm's dispatch of a horizon. All gensets run, as in Mahmoud et al.

use super::{Decision, Horizon};
use crate::repair::Repair;
use crate::swarm::Swarm;
use crate::{Case, Renewable, Sharing};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The price of an imbalance, in units of the dearest fuel's.
const IMBALANCE: f64 = 1e4;

/// A position holds, for each period, the powers of the gensets, of PV and wind, and of the stores. `None` if it is
/// interrupted.
pub fn by_swarm(
    horizon: &Horizon,
    swarm: Swarm,
    iterations: usize,
    seed: u64,
    interrupt: &AtomicBool,
) -> Option<Vec<Decision>> {
    let available = horizon.periods.iter().map(|period| period.renewable).collect();
    let case = Case {
        generators: horizon.generators(),
        losses: None,
        load: horizon.periods.iter().map(|period| period.load).collect(),
        renewables: vec![Renewable { name: String::new(), available, cost: 0.0, curtailment: 1.0 }],
        storage: None,
        hours: 1.0,
        sharing: Sharing::Free,
    };
    let mut walk = Walk {
        horizon,
        repair: Repair::new(&case),
        starts: horizon.starts(),
        windows: Vec::new(),
        socs: Vec::new(),
    };
    let (best, _) = swarm.minimise(
        &walk.bounds(),
        &mut |position| walk.repaired_cost(position),
        iterations,
        seed,
        interrupt,
    );
    if interrupt.load(Relaxed) {
        return None;
    }

    let gensets = horizon.gensets.len();
    let mut socs = horizon.initial_socs();
    let decide = |(index, row): (usize, &[f64])| {
        walk.advance(&mut socs, index, row);
        Decision { gensets: row[..gensets].iter().copied().map(Some).collect(), socs: socs.clone() }
    };
    Some(best.position.chunks(walk.width()).enumerate().map(decide).collect())
}

/// Goes through a position period by period.
struct Walk<'a> {
    horizon: &'a Horizon,
    repair: Repair<'a>,
    starts: Vec<f64>,
    /// This and the next are working memory.
    windows: Vec<[f64; 2]>,
    socs: Vec<f64>,
}

impl Walk<'_> {
    fn width(&self) -> usize {
        self.horizon.gensets.len() + 1 + self.horizon.stores.len()
    }

    fn bounds(&self) -> Vec<[f64; 2]> {
        let Horizon { gensets, stores, periods, .. } = self.horizon;
        let mut bounds = Vec::new();
        for (period, &end) in periods.iter().zip(&self.starts[1..]) {
            bounds.extend(gensets.iter().map(|genset| genset.generator.reach(genset.generator.p0, end)));
            bounds.push([0.0, period.renewable]);
            bounds.extend(stores.iter().map(|store| [-store.storage.power, store.storage.power]));
        }
        bounds
    }

    /// Moves the stores' charges to the end of the period `index`, whose powers are `row`.
    fn advance(&self, socs: &mut [f64], index: usize, row: &[f64]) {
        let Horizon { gensets, stores, periods, .. } = self.horizon;
        for ((store, soc), &power) in stores.iter().zip(socs).zip(&row[gensets.len() + 1..]) {
            *soc = store.soc_after(*soc, power, periods[index].hours);
        }
    }

    /// Brings each period within its limits and as near to balance as they allow.
    fn repaired_cost(&mut self, position: &mut [f64]) -> f64 {
        let Horizon { gensets, stores, periods, .. } = self.horizon;
        let penalty = IMBALANCE * self.horizon.price();
        let mut socs = std::mem::take(&mut self.socs);
        socs.clear();
        socs.extend(stores.iter().map(|store| store.storage.initial_soc));
        let mut before: Option<&[f64]> = None;
        let mut cost = 0.0;
        for (index, row) in position.chunks_mut(self.width()).enumerate() {
            let hours = periods[index].hours;
            let hours_left = self.starts[periods.len()] - self.starts[index + 1];
            self.windows.clear();
            for (column, genset) in gensets.iter().enumerate() {
                let last = before.map(|row| row[column].max(genset.generator.pmin)).or(genset.generator.p0);
                let ready = genset.ready_share(self.starts[index], hours);
                self.windows.push(genset.generator.reach(last, hours).map(|power| ready * power));
            }
            self.windows.push([0.0, periods[index].renewable]);
            self.windows
                .extend(stores.iter().zip(&socs).map(|(own, &soc)| own.window(soc, hours, hours_left)));

            let surplus = self.repair.balance_within(index, &self.windows, row);
            let fuel: f64 =
                gensets.iter().zip(&*row).map(|(genset, &power)| genset.generator.cost(power)).sum();
            cost += hours * (fuel + penalty * surplus.abs());
            self.advance(&mut socs, index, row);
            before = Some(row);
        }
        self.socs = socs;
        cost
    }
}
