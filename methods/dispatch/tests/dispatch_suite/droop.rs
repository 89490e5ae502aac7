use crate::oracle::*;
use iesim_dispatch::{Case, Generator, Sharing, droop, exact};
use iesim_engine::Random;

/// The cheapest of all sets that carry `load` at one share.
fn brute_force(generators: &[Generator], load: f64) -> f64 {
    let cost = |set: usize| {
        let running = generators.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1);
        let share = load / running.clone().map(|(_, unit)| unit.pmax).sum::<f64>();
        running.map(|(_, unit)| rate(unit, share * unit.pmax)).sum::<f64>()
    };
    (1..1 << generators.len()).map(cost).fold(f64::INFINITY, f64::min)
}

fn island(generators: Vec<Generator>, load: Vec<f64>) -> Case {
    Case { sharing: Sharing::Droop, ..case(generators, load) }
}

#[test]
fn cheapest_set_is_that_of_brute_force_on_up_to_twenty_generators() {
    for seed in 0..400 {
        let (random, count) =
            (&mut Random::new(seed, "fleet"), if seed < 3 { 20 } else { 1 + seed as usize % 11 });
        let is_papers = chance(random, 0.5);
        let mut generators: Vec<Generator> = (0..count).map(|_| rough_generator(random, 500.0)).collect();
        for unit in &mut generators {
            (unit.e, unit.f) = (0.0, 0.0);
            if is_papers {
                (unit.pmin, unit.c, unit.zones) = (0.0, 0.0, Vec::new());
            }
        }
        if chance(random, 0.3) {
            generators[0] = generators[count - 1].clone();
        }
        let load = random.uniform(0.01, 1.0) * load_at(&generators, 1.0);
        let (brute, case) = (brute_force(&generators, load), island(generators, vec![load]));
        match droop::hour_by_hour(&case) {
            Ok(found) => {
                assert!((audit(&case, found.dispatch.power()) - brute).abs() < 1e-9 * brute, "seed {seed}")
            }
            Err(failure) => assert_eq!(brute, f64::INFINITY, "seed {seed}: {failure}"),
        }
    }
}

#[test]
fn sun_comes_first_then_the_battery_and_a_surplus_charges_it_before_it_is_curtailed() {
    let unit = Generator { a: 10.0, ..Generator::linear("diesel", [0.0, 100.0], 1.0) };
    let mut case = island(vec![unit], vec![50.0, 50.0, 80.0]);
    (case.renewables, case.storage) = (vec![pv(vec![100.0, 30.0, 0.0])], Some(storage(30.0, 40.0, 1.0)));
    let known = [0.0, 70.0, -20.0, 0.0, 30.0, 20.0, 60.0, 0.0, 20.0];
    let found = droop::hour_by_hour(&case).unwrap().dispatch;
    assert!(found.power().iter().zip(known).all(|(own, known)| (own - known).abs() < 1e-9), "{found:?}");
}

#[test]
fn bound_lies_under_every_plan_and_looking_ahead_comes_near_it() {
    for seed in 0..12 {
        let random = &mut Random::new(seed, "island");
        let generators: Vec<Generator> =
            (0..3).map(|_| Generator { pmin: 0.0, ..generator(random, 100.0) }).collect();
        let size = load_at(&generators, 1.0);
        let mut case = island(generators, (0..24).map(|_| random.uniform(0.1, 0.9) * size).collect());
        case.renewables = vec![pv((0..24).map(|_| random.uniform(-size, size).max(0.0)).collect())];
        case.storage = Some(storage(0.2 * size, 0.8 * size, 0.95));
        let plans = [droop::look_ahead, droop::hour_by_hour, droop::all_on];
        let [ahead, hourly, all] = plans.map(|plan| audit(&case, plan(&case).unwrap().dispatch.power()));
        let bound = exact::solve(&case).unwrap().lower_bound;
        assert!(
            bound <= ahead && ahead < 1.03 * bound && ahead < hourly && hourly < all,
            "{bound} {ahead} {hourly} {all}"
        );
    }
}

/// They differ in size alone, which is the hardest kind for branch and bound.
pub fn of_one_make(count: usize) -> Vec<Generator> {
    let unit = |index: usize| {
        let rating = 100.0 + 7.0 * index as f64;
        Generator { a: 0.12 * rating, ..Generator::linear("", [0.25 * rating, rating], 0.88) }
    };
    (0..count).map(unit).collect()
}

#[test]
fn a_large_fleet_is_planned_near_its_bound() {
    let generators = of_one_make(70);
    let size = load_at(&generators, 1.0);
    let random = &mut Random::new(1, "large island");
    let mut case = island(generators, (0..6).map(|_| random.uniform(0.1, 0.9) * size).collect());
    case.storage = Some(storage(0.1 * size, 0.2 * size, 0.95));
    let bound = exact::solve(&case).unwrap().lower_bound;
    let ahead = droop::look_ahead(&case).unwrap();
    let cost = audit(&case, ahead.dispatch.power());
    assert!(bound <= cost && cost < 1.005 * bound, "{bound} {cost}");
    assert!(ahead.set_gap.unwrap() < 1e-3, "{:?}", ahead.set_gap);
}
