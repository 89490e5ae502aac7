use crate::oracle::*;
use iesim_dispatch::exact::{self, Effort, Exact, gap};
use iesim_dispatch::{Case, Failure, Generator, Losses};
use iesim_engine::Random;

const QUICK: Effort = Effort { nodes: 20_000, kicks: 60, cells: 300, visits: 120, branches: 4000 };

/// Every balanced row in which all units but the last stand on a grid, with its cost.
fn rows(case: &Case, period: usize, fineness: usize) -> Vec<(Vec<f64>, f64)> {
    let count = case.generators.len();
    let mut rows = vec![Vec::new()];
    for unit in &case.generators[..count - 1] {
        let steps = 0..=(unit.pmax - unit.pmin) as usize * fineness;
        let longer = |row: &Vec<f64>| {
            steps
                .clone()
                .map(|step| [&row[..], &[unit.pmin + step as f64 / fineness as f64]].concat())
                .collect::<Vec<_>>()
        };
        rows = rows.iter().flat_map(longer).collect();
    }
    let balanced = rows.into_iter().map(|mut row| {
        row.push(0.0);
        for _ in 0..if case.losses.is_some() { 16 } else { 1 } {
            row[count - 1] += case.load[period] + case.loss(&row) - row.iter().sum::<f64>();
        }
        let cost: f64 = case.generators.iter().zip(&row).map(|(unit, &power)| rate(unit, power)).sum();
        (row, cost)
    });
    balanced.filter(|(_, cost)| cost.is_finite()).collect()
}

/// The least cost over all sequences of such rows that keep the ramps.
fn brute_force(case: &Case, fineness: usize) -> f64 {
    let cheapest = |rows: &mut dyn Iterator<Item = &(Vec<f64>, f64)>| {
        rows.fold(f64::INFINITY, |least, row| least.min(row.1))
    };
    let mut reached = rows(case, 0, fineness);
    for period in 1..case.periods() {
        let mut next = rows(case, period, fineness);
        for (row, cost) in &mut next {
            *cost += cheapest(&mut reached.iter().filter(|(before, _)| keeps_ramps(case, before, row)));
        }
        reached = next;
    }
    case.hours * cheapest(&mut reached.iter())
}

fn solved(case: &Case) -> Result<(f64, f64), Failure> {
    let Exact { dispatch, lower_bound } = exact::solve_with(case, QUICK)?;
    assert!((audit(case, dispatch.power()) - dispatch.cost()).abs() < 1e-9 * dispatch.cost());
    Ok((dispatch.cost(), lower_bound))
}

#[test]
fn one_period_is_never_beaten_by_brute_force_and_closes_its_gap() {
    for seed in 0..150 {
        let (random, count) = (&mut Random::new(seed, "one period"), 2 + seed as usize % 2);
        let generators: Vec<Generator> = (0..count).map(|_| rough_generator(random, 50.0)).collect();
        let load = load_at(&generators, random.uniform(0.05, 0.85));
        let case = Case {
            losses: chance(random, 0.5).then(|| losses(random, count, 50.0)),
            ..case(generators, vec![load])
        };
        let (brute, (cost, bound)) = (brute_force(&case, [400, 4][count - 2]), solved(&case).unwrap());
        assert!(
            cost <= brute * (1.0 + 1e-7) && gap(brute, cost) < 1e-2,
            "seed {seed}: {cost} beside {brute}"
        );
        assert!(gap(cost, bound) < 1e-6, "seed {seed}: {cost} above {bound}");
    }
}

#[test]
fn few_periods_with_ramps_are_never_beaten_by_brute_force_and_close_their_gap() {
    let mut infeasible = 0;
    for seed in 0..120 {
        let (random, count) = (&mut Random::new(seed, "ramps"), 2 + seed as usize % 2);
        let mut generators: Vec<Generator> = (0..count).map(|_| rough_generator(random, 30.0)).collect();
        for unit in &mut generators {
            [unit.ramp_up, unit.ramp_down] = [(); 2].map(|()| random.uniform(3.0, 10.0).round());
        }
        let load = (0..4).map(|_| load_at(&generators, random.uniform(0.3, 0.7)).round()).collect();
        let case = Case {
            losses: chance(random, 0.3).then(|| losses(random, count, 30.0)),
            ..case(generators, load)
        };
        let brute = brute_force(&case, [16, 2][count - 2]);
        match solved(&case) {
            Ok((cost, bound)) => {
                assert!(bound <= brute * (1.0 + 1e-9), "seed {seed}: {bound} above {brute}");
                assert!(
                    cost <= brute * (1.0 + 1e-6) && gap(cost, bound) < 1e-4,
                    "seed {seed}: {cost} {bound}"
                );
            }
            Err(failure) => {
                assert_eq!(brute, f64::INFINITY, "seed {seed}: {failure}");
                infeasible += 1;
            }
        }
    }
    assert!((1..40).contains(&infeasible), "{infeasible}");
}

fn quadratic(b: f64, c: f64) -> Generator {
    Generator { c, ..Generator::linear("unit", [0.0, 100.0], b) }
}

#[test]
fn convex_units_meet_at_one_marginal_cost() {
    let case = case(vec![quadratic(2.0, 0.02), quadratic(3.0, 0.01), quadratic(9.0, 0.01)], vec![100.0]);
    let exact = exact::solve(&case).unwrap().dispatch;
    assert!(exact.power().iter().zip([50.0, 50.0, 0.0]).all(|(own, known)| (own - known).abs() < 1e-2));
    assert!((exact.cost() - 325.0).abs() < 1e-6);
}

#[test]
fn losses_follow_krons_formula() {
    let losses = Losses::new(&[vec![0.01, 0.002], vec![0.0, 0.02]], vec![0.1, 0.0], 0.5);
    assert!((losses.at(&[2.0, 3.0]) - (0.04 + 0.012 + 0.18 + 0.2 + 0.5)).abs() < 1e-15);
}

#[test]
fn storage_moves_energy_until_marginal_costs_differ_by_its_losses() {
    let mut case = case(vec![quadratic(0.0, 1.0)], vec![20.0, 80.0]);
    let mut battery = storage(50.0, 200.0, 0.9);
    battery.final_soc = 0.5;
    case.storage = Some(battery);
    // The charge x minimises (20 + x)² + (80 − 0.81 x)².
    let charge = (0.81 * 80.0 - 20.0) / (1.0 + 0.81 * 0.81);
    let known = f64::powi(20.0 + charge, 2) + f64::powi(80.0 - 0.81 * charge, 2);
    let (cost, bound) = solved(&case).unwrap();
    assert!(gap(cost, known).abs() < 1e-7 && gap(known, bound) < 1e-6, "{cost} {bound} {known}");
}

#[test]
fn load_beyond_capacity_or_ramps_names_its_period_and_shortfall() {
    let refusal = |case: &Case| match exact::solve(case) {
        Err(Failure::Infeasible(why)) => why,
        _ => panic!("it was not refused"),
    };
    let mut case = case(vec![quadratic(1.0, 0.01)], vec![50.0, 130.0]);
    assert!(refusal(&case).contains("period 2 the supply falls short of the load of 130 by 30"));
    (case.load[1], case.generators[0].ramp_up, case.generators[0].p0) = (90.0, 25.0, Some(25.0));
    assert!(refusal(&case).contains("period 2 the supply falls short of the load of 90 by 15"));
}

#[test]
fn check_refuses_each_kind_of_breach() {
    let mut unit = quadratic(1.0, 0.0);
    (unit.ramp_up, unit.zones) = (30.0, vec![[60.0, 70.0]]);
    let case = Case {
        storage: Some(storage(20.0, 60.0, 1.0)),
        renewables: vec![pv(vec![50.0; 2])],
        ..case(vec![unit], vec![80.0; 2])
    };
    let check = |second: [f64; 3]| case.check([[40.0, 20.0, 20.0], second].concat());
    assert_eq!(check([50.0, 25.0, 5.0]).unwrap().cost(), 90.0);
    for (row, cause) in [
        ([50.0, 25.0, 5.001], "exceeds the load"),
        ([65.0, 15.0, 0.0], "prohibited zone"),
        ([75.0, 5.0, 0.0], "ramps"),
        ([25.0, 55.0, 0.0], "`pv`"),
        ([50.0, 15.0, 15.0], "state of charge"),
        ([f64::NAN, 15.0, 0.0], "NaN"),
    ] {
        let why = check(row).unwrap_err().to_string();
        assert!(why.contains("period 2") && why.contains(cause), "{why}");
    }
}
