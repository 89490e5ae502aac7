use super::day::Day;
use super::fleets::fleets;
use super::pivot::Pivot;
use super::planning::Made;
use super::*;
use iesim_engine::Random;
use iesim_plant_models::Quantity::{Room, Soc};
use iesim_plant_models::{Billing, Market, Unit};
use iesim_solvers::Status;
use iesim_solvers::milp::Search;
use iesim_surrogates::{Library, Scale};

const TURBINE: usize = 2;
const BATTERY: usize = 4;
const BUILDING: usize = 7;

/// Shows `test` a few hours of the default plant, with random weather and state, and prices in `prices`.
fn with_random_hours(
    seed: u64,
    horizon: usize,
    prices: [f64; 2],
    test: impl Fn(&Scheduling, &Start, &[Hour]),
) {
    let units = Unit::TYPES[..8].iter().map(|&name| (name.to_owned(), Unit::of_type(name).unwrap()));
    let (plant, random) = (Plant::new(units.collect()).unwrap(), Random::new(seed, "hours"));
    let forecast = |from: Time| {
        let mut random = random.at(1 + (from / Time::HOUR) as u64);
        let disturbances = plant.disturbances([
            random.uniform(10.0, 33.0),
            random.uniform(0.0, 900.0),
            random.uniform(30.0, 90.0),
            random.uniform(20.0, 100.0),
        ]);
        Outlook {
            disturbances,
            price: random.uniform(prices[0], prices[1]),
            regulation: random.uniform(-0.15, 0.15),
        }
    };
    let market = Market { min_baseline: -10.0 * (seed % 2) as f64, ..Market::default() };
    let settings = SchedulerSettings { horizon, gap: 0.0, ..SchedulerSettings::default() };
    let scheduling = Scheduling {
        plant: &plant,
        terms: Terms { market: &market, billing: &Billing::default(), backup_soc: 0.0, has_plans: true },
        settings: &settings,
        models: Library::shipped().models(&plant, Scale::Long, Time::HOUR, &Default::default()).unwrap(),
        regulation_capacity: 0.2,
        timing: PlanTiming::daily(&settings, Time::ZERO, Time::MINUTE),
        curve_cache: CurveCache::default(),
        interrupt: Arc::default(),
        forecast: Forecast::new(|_, from, _, outlook| *outlook = forecast(from)),
    };
    let (mut measured, mut random) = (plant.nominal_commands(), random.at(0));
    measured
        .iter_mut()
        .for_each(|unit| (unit[Soc], unit[Room]) = (random.uniform(0.0, 1.0), random.uniform(22.0, 24.0)));
    let (on, time) = ([(); 8].map(|()| random.below(2) == 1), Time::MINUTE * random.below(60) as i64);
    test(
        &scheduling,
        &Start { time, measured: &measured, on: &on, final_soc: &[0.5; 8], revision: None, paid_peak: 0.0 },
        &scheduling.hours_from(time, &measured).unwrap(),
    );
}

/// Negative prices make wasting power pay, so the curves' binaries matter.
#[test]
fn two_modes_and_the_staged_search_reach_the_plain_problems_optimum() {
    for seed in 0..12 {
        with_random_hours(seed, 3, [-60.0, 90.0], |scheduling, start, hours| {
            assert_eq!(pivot(scheduling.plant, start.measured), Some(TURBINE));
            let exact = Search { relative_gap: 0.0, absolute_gap: 0.0, max_nodes: 100_000 };
            let plain = Day::new(scheduling, start, hours, None, true).milp.solve(exact, None).unwrap();
            let (_, outcome, gap) = planning::plan(scheduling, start, hours);
            assert!(outcome.status == Status::Solved && gap < Some(1e-6), "{seed}: {outcome:?} {gap:?}");
            assert!(
                (outcome.objective - plain.objective).abs() < 1e-3,
                "{seed}: {outcome:?} {}",
                plain.objective
            );
        });
    }
}

#[test]
fn replay_passes_a_true_plan_and_notices_each_kind_of_error() {
    with_random_hours(1, 4, [100.0, 200.0], |scheduling, start, hours| {
        let (plan, ..) = planning::plan(scheduling, start, hours);
        assert!(replay::mismatch(scheduling, start, hours, &plan) < 1e-5);
        let spoilers: [fn(&mut Plan); 4] = [
            |plan| plan.units[TURBINE].power[2] -= 0.01,
            |plan| plan.units[TURBINE].cooling[2] = 1.02,
            |plan| plan.units[BATTERY].level[1] += 0.01,
            |plan| plan.units[BUILDING].level[3] += 0.01,
        ];
        for spoil in spoilers {
            let mut spoilt = plan.clone();
            spoil(&mut spoilt);
            assert!(replay::mismatch(scheduling, start, hours, &spoilt) > 0.009);
        }
    });
}

#[test]
fn unsolvable_day_gets_the_safe_plan_and_never_zeros() {
    with_random_hours(2, 4, [f64::NAN; 2], |scheduling, start, hours| {
        let (plan, outcome, gap) = planning::plan(scheduling, start, hours);
        assert!(outcome.status != Status::Solved && gap.is_none());
        assert_eq!(plan.units[TURBINE].on, [true; 4]);
        assert_eq!(plan.units[BATTERY].level, [start.measured[BATTERY][Soc]; 4]);
        assert!(
            plan.units[BUILDING].level == [23.0; 4] && plan.baseline.iter().all(|&baseline| baseline >= 0.0)
        );
    });
}
