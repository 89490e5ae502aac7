//! Horizons of a plant in operation, with periods of unequal length.

use crate::droop::of_one_make;
use crate::oracle::{generator, storage};
use iesim_dispatch::operation::{
    Decision, DroopRule, Genset, Horizon, Period, Store, by_droop, by_swarm, commit,
};
use iesim_dispatch::swarm::Swarm;
use iesim_dispatch::{Generator, Storage};
use iesim_engine::Random;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

fn horizon(generators: Vec<Generator>, hours_and_loads: &[(f64, f64)]) -> Horizon {
    let genset = |generator| Genset { generator, is_running: true, wait: 0.0, start_cost: 0.0 };
    let period = |&(hours, load): &(f64, f64)| Period { hours, load, renewable: 0.0, needed_capacity: 0.0 };
    Horizon {
        gensets: generators.into_iter().map(genset).collect(),
        stores: Vec::new(),
        periods: hours_and_loads.iter().map(period).collect(),
        bridge: 0.1,
    }
}

/// Of the generators in `set`, at equal marginal costs; infinite if they cannot give the load.
fn cost_of_set(generators: &[Generator], set: usize, load: f64) -> f64 {
    let units =
        || generators.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1).map(|(_, unit)| unit);
    let power =
        |unit: &Generator, price: f64| ((price - unit.b) / (2.0 * unit.c)).clamp(unit.pmin, unit.pmax);
    let total = |price: f64| units().map(|unit| power(unit, price)).sum::<f64>();
    let (mut low, mut high) = (0.0, 100.0);
    for _ in 0..80 {
        let price = (low + high) / 2.0;
        if total(price) < load { low = price } else { high = price }
    }
    if (total(high) - load).abs() > 1e-6 {
        return f64::INFINITY;
    }
    units().map(|unit| unit.cost(power(unit, high))).sum()
}

#[test]
fn commitment_is_within_its_gap_of_the_best_of_all_sets() {
    for seed in 0..10 {
        let mut random = Random::new(seed, "commitment");
        let generators: Vec<Generator> = (0..4).map(|_| generator(&mut random, 100.0)).collect();
        let size: f64 = generators.iter().map(|unit| unit.pmax).sum();
        let periods = [0.1, 1.0, 1.0, 0.5].map(|hours| (hours, size * random.uniform(0.3, 0.95)));
        let best = |&(hours, load): &(f64, f64)| {
            hours * (0..16).map(|set| cost_of_set(&generators, set, load)).fold(f64::INFINITY, f64::min)
        };
        let optimum: f64 = periods.iter().map(best).sum();
        let horizon = horizon(generators, &periods);
        let found = commit(&horizon, Default::default()).unwrap();
        let excess = 1.0 - optimum / horizon.cost(&found.decisions);
        assert!(
            (-1e-6..=found.gap + 1e-6).contains(&excess) && found.gap < 0.01,
            "{seed}: {excess}, {}",
            found.gap
        );
    }
}

/// What each period's decision leaves of its load, with the stores' powers worked out from their charges.
fn unmet(horizon: &Horizon, decisions: &[Decision]) -> Vec<f64> {
    let mut socs = horizon.initial_socs();
    let mut unmet = Vec::new();
    for (period, decision) in horizon.periods.iter().zip(decisions) {
        let mut supply: f64 = decision.gensets.iter().flatten().sum();
        for ((store, before), after) in horizon.stores.iter().zip(&socs).zip(&decision.socs) {
            let Storage { capacity, efficiency, power: rated, .. } = store.storage;
            let drawn =
                (before * (-store.self_discharge * period.hours).exp() - after) * capacity / period.hours;
            let power = (drawn * efficiency).min(drawn / efficiency);
            assert!(power.abs() <= rated + 1e-4 && (-1e-6..=1.0 + 1e-6).contains(after));
            supply += power;
        }
        unmet.push(period.load - supply);
        socs.clone_from(&decision.socs);
    }
    unmet
}

#[test]
fn each_store_has_its_own_limits_and_a_short_period_its_own_length() {
    // The peak needs both stores, and the small one can be filled only in the periods before it.
    let unit = Generator { a: 20.0, ..Generator::linear("unit", [10.0, 100.0], 1.0) };
    let mut horizon = horizon(vec![unit], &[(1.0 / 12.0, 20.0), (1.0, 60.0), (0.5, 150.0), (1.0, 30.0)]);
    let store = |storage, self_discharge| Store { storage, self_discharge, reserve_soc: 0.0 };
    horizon.stores = vec![
        store(Storage { initial_soc: 0.8, final_soc: 0.7, ..storage(20.0, 200.0, 0.95) }, 0.02),
        store(Storage { initial_soc: 0.0, final_soc: 0.0, ..storage(40.0, 30.0, 0.9) }, 0.0),
    ];
    let exact = commit(&horizon, Default::default()).unwrap().decisions;
    let swarm = by_swarm(&horizon, Swarm::Issa, 200, 1, &Default::default()).unwrap();
    for decisions in [&exact, &swarm] {
        assert!(unmet(&horizon, decisions).iter().all(|unmet| unmet.abs() < 1e-3), "{decisions:?}");
        assert!(decisions[3].socs[0] > 0.7 - 5e-3, "{decisions:?}");
    }
    assert!(horizon.cost(&exact) <= horizon.cost(&swarm) * 1.005);
    // Droop alone does not see the peak coming.
    let plan = by_droop(&horizon, DroopRule::Cheapest, 0.0, &Default::default()).unwrap();
    let greedy = unmet(&horizon, &plan.decisions);
    assert!(greedy[..2].iter().all(|unmet| unmet.abs() < 1e-6) && greedy[2] > 29.0, "{greedy:?}");
}

#[test]
fn a_short_period_has_its_share_of_the_ramp() {
    let cheap = Generator {
        p0: Some(20.0),
        ramp_up: 24.0,
        ramp_down: 24.0,
        ..Generator::linear("", [10.0, 100.0], 1.0)
    };
    let dear = Generator::linear("", [1.0, 100.0], 5.0);
    let horizon = horizon(vec![cheap, dear], &[(1.0 / 12.0, 90.0), (1.0, 90.0)]);
    for decisions in [
        commit(&horizon, Default::default()).unwrap().decisions,
        by_swarm(&horizon, Swarm::Issa, 100, 1, &Default::default()).unwrap(),
    ] {
        for (decision, expected) in decisions.iter().zip([22.0, 46.0]) {
            assert!((decision.gensets[0].unwrap() - expected).abs() < 1e-3, "{decisions:?}");
        }
    }
}

fn with_store(horizon: Horizon) -> Horizon {
    let storage = storage(0.1 * horizon.size(), 0.3 * horizon.size(), 0.95);
    Horizon { stores: vec![Store { storage, self_discharge: 0.0, reserve_soc: 0.0 }], ..horizon }
}

#[test]
fn each_droop_rule_meets_the_load_with_any_number_of_gensets() {
    for count in [8, 32, 64, 65, 200] {
        let generators = of_one_make(count);
        let size: f64 = generators.iter().map(|unit| unit.pmax).sum();
        let periods = [0.43, 0.87, 0.61, 0.99].map(|share| (1.0, share * size));
        let horizon = with_store(horizon(generators, &periods));
        for rule in [DroopRule::Cheapest, DroopRule::LookAhead, DroopRule::AllOn] {
            let plan = by_droop(&horizon, rule, 0.0, &Default::default()).unwrap();
            let unmet = unmet(&horizon, &plan.decisions);
            assert!(unmet.iter().all(|unmet| unmet.abs() < 1e-6), "{count} {rule:?}: {unmet:?}");
            let allowed = (count > 8 && rule != DroopRule::AllOn).then_some(1e-3);
            assert!(plan.set_gap <= allowed, "{count} {rule:?}: {:?}", plan.set_gap);
        }
    }
}

#[test]
fn an_interrupted_method_gives_no_plan() {
    let horizon = with_store(horizon(of_one_make(32), &[(1.0, 3000.0); 24]));
    let interrupt = Arc::new(AtomicBool::new(true));
    for rule in [DroopRule::Cheapest, DroopRule::LookAhead, DroopRule::AllOn] {
        assert!(by_droop(&horizon, rule, 0.1, &interrupt).is_none(), "{rule:?}");
    }
    assert!(by_swarm(&horizon, Swarm::Issa, 1 << 32, 1, &interrupt).is_none());
    assert!(commit(&horizon, interrupt).is_none());
}
