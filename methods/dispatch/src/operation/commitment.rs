//! Unit commitment: which gensets run in each period, and what they and each store give, at the least cost of fuel.

use super::detached::unless_interrupted;
use super::program::Program;
use super::{Decision, Genset, Horizon, Period, Store};
use std::sync::{Arc, atomic::AtomicBool};

/// Prices of energy, in units of the dearest fuel's. They rank what is given up when not all can be had.
const SHED: f64 = 1e4;
const LOW_END: f64 = 300.0;
/// For each hour.
const BELOW_BAND: f64 = 100.0;
const DUMPED: f64 = 10.0;
/// Keeps a store without losses from cycling for nothing.
const WEAR: f64 = 1e-4;

/// The search stops within this share of the cost of the load that PV and wind leave, or after so many nodes.
const GAP: f64 = 2e-3;
const MOST_NODES: usize = 300;

const POSITIVE: [f64; 2] = [0.0, f64::INFINITY];

pub struct Commitment {
    pub decisions: Vec<Decision>,
    /// By what share of its cost the best plan may be cheaper.
    pub gap: f64,
    pub nodes: usize,
    /// Whether the search ran out of nodes before it reached its usual gap.
    pub is_cut_short: bool,
}

/// `None` if the solver fails or is interrupted.
pub fn commit(horizon: &Horizon, interrupt: Arc<AtomicBool>) -> Option<Commitment> {
    let size = horizon.size();
    let power = size / horizon.gensets.len() as f64;
    let mut builder = Builder { horizon, program: Program::default(), power, cost: power * horizon.price() };
    let mut stages: Vec<Stage> = Vec::new();
    for (period, start) in horizon.periods.iter().zip(horizon.starts()) {
        let stage = builder.stage(period, start, stages.last());
        stages.push(stage);
    }
    builder.final_charges(stages.last()?);

    let net_energy =
        |period: &Period| period.hours * (period.load - period.renewable).clamp(0.0, size) / power;
    let allowed = GAP * horizon.periods.iter().map(net_energy).sum::<f64>();
    let program = builder.program;
    let flag = interrupt.clone();
    let solution = unless_interrupted(&interrupt, move || program.solve(allowed, MOST_NODES, flag))??;
    let values = &solution.values;
    let decide = |stage: &Stage| {
        let power = |(genset, own): (&Genset, &GensetStage)| {
            (values[own.on] > 0.5).then(|| values[own.share] * genset.generator.pmax)
        };
        let soc =
            |(store, own): (&Store, &StoreStage)| values[own.energy] * builder.power / store.storage.capacity;
        Decision {
            gensets: horizon.gensets.iter().zip(&stage.gensets).map(power).collect(),
            socs: horizon.stores.iter().zip(&stage.stores).map(soc).collect(),
        }
    };
    Some(Commitment {
        decisions: stages.iter().map(decide).collect(),
        // A plan that costs next to nothing is measured against one genset's hour instead.
        gap: (solution.objective - solution.bound) / solution.objective.max(1.0),
        nodes: solution.nodes,
        is_cut_short: solution.is_cut_short,
    })
}

/// The variables of one period.
struct Stage {
    gensets: Vec<GensetStage>,
    stores: Vec<StoreStage>,
}

struct GensetStage {
    on: usize,
    /// Its power over `pmax`.
    share: usize,
}

struct StoreStage {
    discharge: usize,
    charge: usize,
    /// At the period's end.
    energy: usize,
    /// By how much that lies below its band.
    below: usize,
    reserve: usize,
}

struct Builder<'a> {
    horizon: &'a Horizon,
    program: Program,
    /// The program's units of power and of cost, which bring its numbers near 1.
    power: f64,
    cost: f64,
}

impl Builder<'_> {
    /// Of a period that begins so many hours from now.
    fn stage(&mut self, period: &Period, start: f64, before: Option<&Stage>) -> Stage {
        let hours = period.hours;
        let mut stage = Stage { gensets: Vec::new(), stores: Vec::new() };
        let mut supply = vec![
            (self.program.variable(0.0, [0.0, period.renewable / self.power]), 1.0),
            (self.program.variable(SHED * hours, POSITIVE), 1.0),
            (self.program.variable(DUMPED * hours, POSITIVE), -1.0),
        ];
        let mut in_hand = Vec::new();
        for (index, genset) in self.horizon.gensets.iter().enumerate() {
            let ready = genset.ready_share(start, hours);
            let own = self.genset(genset, ready * hours, before.map(|stage| &stage.gensets[index]));
            self.ramps(genset, hours, &own, before.map(|stage| &stage.gensets[index]));
            supply.push((own.share, ready * genset.generator.pmax / self.power));
            in_hand.push((own.on, genset.generator.pmax / self.power));
            stage.gensets.push(own);
        }
        for (index, store) in self.horizon.stores.iter().enumerate() {
            let own = self.store(store, hours, before.map(|stage| &stage.stores[index]));
            supply.extend([(own.discharge, 1.0), (own.charge, -1.0)]);
            in_hand.push((own.reserve, 1.0));
            stage.stores.push(own);
        }
        // renewable + shed − dumped + Σ gensets + Σ (discharge − charge) = load
        self.program.equal(&supply, period.load / self.power);
        // Σ pmax · on + Σ reserve ≥ the needed capacity, as far as the gensets alone could give it
        self.program.at_least(&in_hand, period.needed_capacity.min(self.horizon.size()) / self.power);
        stage
    }

    /// It gives power for so many hours of the period.
    fn genset(&mut self, genset: &Genset, hours: f64, before: Option<&GensetStage>) -> GensetStage {
        let Builder { program, cost, .. } = self;
        let unit = &genset.generator;
        let on = program.binary(hours * unit.a / *cost);
        let share = program.variable(hours * unit.b * unit.pmax / *cost, [0.0, 1.0]);
        program.add_square(share, on, hours * unit.c * unit.pmax * unit.pmax / *cost);
        // pmin · on ≤ power ≤ pmax · on
        program.at_least(&[(share, 1.0), (on, -unit.pmin / unit.pmax)], 0.0);
        program.at_most(&[(share, 1.0), (on, -1.0)], 0.0);
        // start ≥ on − on before
        let start = program.variable(genset.start_cost / *cost, [0.0, 1.0]);
        match before {
            Some(before) => program.at_most(&[(on, 1.0), (before.on, -1.0), (start, -1.0)], 0.0),
            None => program.at_most(&[(on, 1.0), (start, -1.0)], f64::from(genset.is_running)),
        }
        GensetStage { on, share }
    }

    /// The ramps bind the power above `pmin`, so a genset starts from there, and must come down to there to stop.
    fn ramps(&mut self, genset: &Genset, hours: f64, own: &GensetStage, before: Option<&GensetStage>) {
        let unit = &genset.generator;
        let least = unit.pmin / unit.pmax;
        let mut rise = vec![(own.share, 1.0), (own.on, -least)];
        let first = match (before, unit.p0) {
            (Some(before), _) => {
                rise.extend([(before.share, -1.0), (before.on, least)]);
                0.0
            }
            (None, Some(p0)) => p0 / unit.pmax - least,
            (None, None) => return,
        };
        let [down, up] = [unit.ramp_down, unit.ramp_up].map(|ramp| ramp * hours / unit.pmax);
        if down.min(up) < 1.0 - least {
            self.program.at_most(&rise, first + up);
            self.program.at_least(&rise, first - down);
        }
    }

    fn store(&mut self, store: &Store, hours: f64, before: Option<&StoreStage>) -> StoreStage {
        let Builder { program, horizon, .. } = self;
        let storage = &store.storage;
        let rated = storage.power / self.power;
        let full = storage.capacity / self.power;
        let own = StoreStage {
            discharge: program.variable(WEAR * hours, [0.0, rated]),
            charge: program.variable(WEAR * hours, [0.0, rated]),
            energy: program.variable(0.0, [0.0, storage.max_soc * full]),
            below: program.variable(BELOW_BAND * hours, POSITIVE),
            reserve: program.variable(0.0, [0.0, rated]),
        };
        // energy = retention · energy before − hours · (discharge / efficiency − charge · efficiency)
        let mut change = vec![
            (own.energy, 1.0),
            (own.discharge, hours / storage.efficiency),
            (own.charge, -hours * storage.efficiency),
        ];
        change.extend(before.map(|before| (before.energy, -store.retention(hours))));
        let first = if before.is_none() { store.retention(hours) * storage.initial_soc * full } else { 0.0 };
        program.equal(&change, first);
        program.at_least(&[(own.energy, 1.0), (own.below, 1.0)], storage.min_soc * full);

        // reserve · bridge ≤ the energy above `reserve_soc`, at both ends of the period
        let kept = store.reserve_soc.min(storage.min_soc) * full;
        for end in before.into_iter().chain([&own]) {
            program.at_least(&[(end.energy, 1.0), (end.below, 1.0), (own.reserve, -horizon.bridge)], kept);
        }
        if before.is_none() {
            program.at_most(&[(own.reserve, horizon.bridge)], storage.initial_soc * full - kept);
        }
        own
    }

    fn final_charges(&mut self, last: &Stage) {
        for (Store { storage, .. }, own) in self.horizon.stores.iter().zip(&last.stores) {
            let lacking = self.program.variable(LOW_END, POSITIVE);
            let wanted = storage.final_soc * storage.capacity / self.power;
            self.program.at_least(&[(own.energy, 1.0), (lacking, 1.0)], wanted);
        }
    }
}
