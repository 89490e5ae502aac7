use super::day::Day;
use super::fleets::fleets;
use super::pivot::Pivot;
use super::planning::Made;
use super::*;
use iesim_engine::Random;
use iesim_engine::parameters::Value;
use iesim_plant_models::Quantity::{Room, Soc};
use iesim_plant_models::signals::{AIR_TEMPERATURE, DEMAND};
use iesim_plant_models::{Billing, Market, Unit};
use iesim_solvers::Status;
use iesim_solvers::milp::{Search, WarmStart};
use iesim_surrogates::{Library, Scale};

const TURBINE: usize = 2;
const BATTERY: usize = 4;
const BUILDING: usize = 7;

fn default_plant() -> Plant {
    let units = Unit::TYPES[..8].iter().map(|&name| (name.to_owned(), Unit::of_type(name).unwrap()));
    Plant::new(units.collect()).unwrap()
}

/// A battery and four gensets with least times. Each has the next of these ratings.
fn gensets(ratings: [f64; 4]) -> Plant {
    let genset = |(index, rating): (usize, f64)| {
        let mut unit = Unit::of_type("genset").unwrap();
        let least = [("min_up_time", 3), ("min_down_time", 2)]
            .map(|(key, hours)| (key, Value::Duration(Time::HOUR * hours)));
        for (key, value) in [("rated_power", Value::Number(rating))].into_iter().chain(least) {
            unit.parameters_mut().set(key, value).unwrap();
        }
        (format!("genset{index}"), unit)
    };
    let battery = ("battery".to_owned(), Unit::of_type("battery").unwrap());
    Plant::new(ratings.into_iter().enumerate().map(genset).chain([battery]).collect()).unwrap()
}

fn plan(scheduling: &Scheduling, start: &Start, hours: &[Hour]) -> Made {
    planning::plan(scheduling, start, hours, &Default::default())
}

/// Shows `test` a few hours of a plant, with random weather and state, and prices in `prices`.
fn with_random_hours(
    plant: Plant,
    seed: u64,
    horizon: usize,
    prices: [f64; 2],
    mut test: impl FnMut(&Scheduling, &Start, &[Hour]),
) {
    let random = Random::new(seed, "hours");
    let forecast = |from: Time| {
        let mut random = random.at(1 + (from / Time::HOUR) as u64);
        let disturbances = plant.disturbances_of(&[
            (AIR_TEMPERATURE, random.uniform(10.0, 33.0)),
            ("inputs.irradiance", random.uniform(0.0, 900.0)),
            (DEMAND, random.uniform(30.0, 90.0)),
            ("inputs.cooling_load", random.uniform(20.0, 100.0)),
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
        terms: Terms {
            market: &market,
            billing: &Billing::default(),
            backup_soc: 0.0,
            has_plans: true,
            averages_peak: false,
        },
        settings: &settings,
        models: Library::shipped().models(&plant, Scale::Long, Time::HOUR, &Default::default()).unwrap(),
        regulation_capacity: 0.2,
        timing: PlanTiming::daily(&settings, Time::ZERO, Time::MINUTE),
        robust: None,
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
        &Start {
            time,
            measured: &measured,
            on: &on,
            final_soc: &[0.5; 8],
            revision: None,
            hedge: None,
            paid_peak: 0.0,
        },
        &scheduling.hours_from(time, &measured, None).unwrap(),
    );
}

const EXACT: Search = Search { relative_gap: 0.0, absolute_gap: 0.0, max_nodes: 100_000 };

fn optimum_by_highs(day: &Day) -> f64 {
    day.milp.solve(EXACT, None).unwrap().objective
}

fn assert_optimal(Made { outcome, gap, .. }: &Made, optimum: f64, seed: u64) {
    assert!(outcome.status == Status::Solved && *gap < Some(1e-6), "{seed}: {outcome:?} {gap:?}");
    assert!((outcome.objective - optimum).abs() < 1e-3, "{seed}: {outcome:?} {optimum}");
}

/// Negative prices make wasting power pay, so the kinks matter.
#[test]
fn search_reaches_the_optimum_that_highs_finds_in_either_form() {
    for seed in 0..12 {
        with_random_hours(default_plant(), seed, 3, [-60.0, 90.0], |scheduling, start, hours| {
            let (fleets, made) = (fleets(scheduling, start, hours), plan(scheduling, start, hours));
            for pivot in [None, Some(Pivot::new(vec![TURBINE], 1, &fleets, 8))] {
                assert_optimal(
                    &made,
                    optimum_by_highs(&Day::new(scheduling, start, hours, pivot, &fleets)),
                    seed,
                );
            }
        });
    }
}

/// Gensets that differ by a hair are no fleet, and so each keeps its own name and least times in the problem.
#[test]
fn counting_like_units_loses_no_plan_and_keeps_each_ones_least_times() {
    for seed in 0..12 {
        let mut optimum = 0.0;
        let unlike = gensets([0.0, 1.0, 2.0, 3.0].map(|index| 30.0 + 1e-6 * index));
        with_random_hours(unlike, seed, 7, [-20.0, 150.0], |scheduling, start, hours| {
            let fleets = fleets(scheduling, start, hours);
            assert_eq!(fleets.len(), 4);
            optimum = optimum_by_highs(&Day::new(scheduling, start, hours, None, &fleets));
        });
        with_random_hours(gensets([30.0; 4]), seed, 7, [-20.0, 150.0], |scheduling, start, hours| {
            let made = plan(scheduling, start, hours);
            assert_eq!(fleets(scheduling, start, hours).len(), 1);
            assert_optimal(&made, optimum, seed);
            for (unit, was_on) in made.plan.units[..4].iter().zip(start.on) {
                let switches = (0..hours.len())
                    .filter(|&step| unit.on[step] != *unit.on[..step].last().unwrap_or(was_on));
                let switches: Vec<usize> = switches.filter(|&step| hours[step].start > Time::ZERO).collect();
                for pair in switches.windows(2) {
                    let least = Time::HOUR * if unit.on[pair[0]] { 3 } else { 2 };
                    assert!(hours[pair[1]].start - hours[pair[0]].start >= least, "{seed}: {:?}", unit.on);
                }
            }
        });
    }
}

#[test]
fn any_count_of_like_and_unlike_units_serves_as_the_pivot() {
    for seed in 0..4 {
        with_random_hours(
            gensets([30.0, 45.0, 30.0, 30.0]),
            seed,
            4,
            [-20.0, 150.0],
            |scheduling, start, hours| {
                let (fleets, made) = (fleets(scheduling, start, hours), plan(scheduling, start, hours));
                for least in 1..=4 {
                    let pivot = Pivot::new(vec![0, 1, 2, 3], least, &fleets, 5);
                    assert_optimal(
                        &made,
                        optimum_by_highs(&Day::new(scheduling, start, hours, Some(pivot), &fleets)),
                        seed,
                    );
                }
            },
        );
    }
}

#[test]
fn warm_start_saves_most_of_the_work_and_changes_no_optimum() {
    with_random_hours(default_plant(), 3, 24, [100.0, 200.0], |scheduling, start, hours| {
        let solve = |hours: &[Hour], warm_starts: &[WarmStart; 2]| {
            let mut problem = search::Problem::new(scheduling, start, hours);
            problem.search.relative_gap = 0.02;
            problem.solve(warm_starts).unwrap().1
        };
        let (shorter, cold) = (solve(&hours[..23], &Default::default()), solve(hours, &Default::default()));
        let warm = solve(hours, &shorter.warm_starts);
        assert!(warm.work < cold.work / 2, "{} {}", warm.work, cold.work);
        assert!((warm.solution.bound / cold.solution.bound - 1.0).abs() < 1e-6);
    });
}

#[test]
fn replay_passes_a_true_plan_and_notices_each_kind_of_error() {
    with_random_hours(default_plant(), 1, 4, [100.0, 200.0], |scheduling, start, hours| {
        let Made { plan, .. } = plan(scheduling, start, hours);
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
    with_random_hours(default_plant(), 2, 4, [f64::NAN; 2], |scheduling, start, hours| {
        let Made { plan, outcome, gap, .. } = plan(scheduling, start, hours);
        assert!(outcome.status != Status::Solved && gap.is_none());
        assert_eq!(plan.units[TURBINE].on, [true; 4]);
        assert_eq!(plan.units[BATTERY].level, [start.measured[BATTERY][Soc]; 4]);
        assert!(
            plan.units[BUILDING].level == [23.0; 4] && plan.baseline.iter().all(|&baseline| baseline >= 0.0)
        );
    });
}
