use iesim_engine::{Random, Time, parameters::Value};
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::{Plant, Rig, Running, State, Unit, Values, Water, step_test};
use num_dual::Dual64;
use ode_solvers::{DVector, Dopri5, OutputType, System};
use proptest::prelude::*;
use std::collections::HashMap;

fn unit(type_name: &str, parameters: &[(&str, f64)]) -> Unit {
    let mut unit = Unit::of_type(type_name).unwrap();
    for &(name, value) in parameters {
        unit.parameters_mut().set(name, Value::Number(value)).unwrap();
    }
    unit
}

/// Leaks what it is made of, so that a test can keep it.
fn rig(type_name: &str, parameters: &[(&str, f64)]) -> Rig<'static> {
    let unit = Box::leak(Box::new(unit(type_name, parameters)));
    Rig::new(unit, Box::leak(Box::new(unit.spec())))
}

fn reference() -> Plant {
    Plant::new(Unit::TYPES[..8].iter().map(|&name| (name.to_owned(), unit(name, &[]))).collect()).unwrap()
}

/// One to three of each type, of any size, with small stores that run full and empty.
fn random_plant(random: &mut Random) -> Plant {
    let mut units = Vec::new();
    for &type_name in &Unit::TYPES[..10] {
        for copy in 0..1 + random.below(3) {
            let mut unit = unit(type_name, &[]);
            for (name, low, high) in
                [("rated_power", 10.0, 90.0), ("rated_cooling", 10.0, 90.0), ("capacity", 0.5, 3.0)]
            {
                if unit.parameters().get(name).is_some() {
                    unit.parameters_mut().set(name, Value::Number(random.uniform(low, high))).unwrap();
                }
            }
            units.push((format!("{type_name}{copy}"), unit));
        }
    }
    Plant::new(units).unwrap()
}

/// Now and then switches a unit off, or moves its commands to a limit or anywhere between.
fn shake(plant: &Plant, values: &mut [Values], random: &mut Random) {
    for (member, values) in plant.members().iter().zip(&mut *values) {
        if random.below(12) > 0 {
            continue;
        }
        let off = member.is_switched() && random.below(3) == 0;
        for command in &member.commands {
            let [low, high] = command.limits;
            let wanted = random.uniform(low - 0.3, high + 0.3).clamp(low, high);
            values[command.quantity] = if off { 0.0 } else { wanted };
        }
    }
    let disturbances = plant.disturbances([
        random.uniform(-10.0, 38.0),
        random.uniform(-200.0, 1100.0).max(0.0),
        0.0,
        random.uniform(0.0, 120.0),
        random.uniform(0.0, 30.0),
    ]);
    plant.expose(&disturbances, values);
}

#[test]
fn reference_plant_has_23_states_and_rests_at_its_nominal_point() {
    let plant = reference();
    let (state, mut values) = (plant.initial_state(), plant.nominal_commands());
    let nominal = plant.disturbances([30.0, 1000.0, 0.0, 104.0]);
    plant.expose(&nominal, &mut values);
    let mut rates = vec![f64::NAN; 23];
    assert_eq!(state.len(), 23);
    plant.derivatives(&state, &mut values, &mut rates);
    assert!(rates.iter().all(|rate| rate.abs() < 1e-8), "{rates:?}");
}

#[test]
fn step_tests_meet_the_published_tables() {
    let expected: [(&str, Quantity, f64, Option<f64>); 13] = [
        ("pv", Power, 44.0, Some(0.0)),
        ("fuel_cell", Power, 40.0, Some(7.0)),
        ("microturbine_absorption", Power, 80.0, Some(21.0)),
        ("microturbine_absorption", Cooling, 75.0, Some(155.0)),
        ("electric_chiller", Power, -12.6, Some(1.9)),
        ("electric_chiller", Cooling, 50.0, Some(25.0)),
        ("battery", Power, 0.0, Some(0.9)),
        ("battery", Soc, 0.5, Some(14_500.0)),
        ("cold_storage", Cooling, 0.0, Some(0.0)),
        ("cold_storage", Soc, 0.5, Some(16_000.0)),
        ("pump", Power, -13.9, Some(0.0)),
        ("building", Cooling, 125.0, None),
        ("building", Room, 23.0, Some(12_500.0)),
    ];
    let plant = reference();
    let measured = plant.members().iter().flat_map(|member| step_test(member).unwrap());
    let measured: Vec<_> = measured.collect();
    assert_eq!(measured.len(), expected.len());
    for (response, (name, quantity, nominal, time_constant)) in measured.iter().zip(expected) {
        println!("{name} {response:?}");
        let near = |a: f64, b: f64, share: f64| (a - b).abs() <= share * b.abs();
        assert!(response.quantity == quantity && near(response.nominal, nominal, 0.002), "{name}");
        assert_eq!(response.time_constant.is_some(), time_constant.is_some());
        assert!(response.time_constant.zip(time_constant).is_none_or(|(a, b)| near(a, b, 0.05)), "{name}");
    }
}

struct Held<'a>(&'a Plant, Vec<Values>);

impl System<f64, DVector<f64>> for Held<'_> {
    fn system(&self, _: f64, state: &DVector<f64>, rates: &mut DVector<f64>) {
        self.0.derivatives(state.as_slice(), &mut self.1.clone(), rates.as_mut_slice());
    }
}

#[test]
fn integration_agrees_with_another_solver_at_tight_tolerance() {
    let mut random = Random::new(1, "tolerance");
    for plant in [reference(), random_plant(&mut random)] {
        let (mut state, mut values) = (plant.initial_state(), plant.nominal_commands());
        let mut tight_state = DVector::from_vec(state.clone());
        let mut rows = Vec::new();
        for _ in 0..1500 {
            shake(&plant, &mut values, &mut random);
            let mut tight = values.clone();
            let mut solver =
                Dopri5::new(Held(&plant, values.clone()), 0.0, 5.0, 5.0, tight_state, 1e-11, 1e-11);
            solver.set_output(OutputType::Sparse);
            solver.integrate().unwrap();
            tight_state = solver.y_out().last().unwrap().clone();
            plant.observe(tight_state.as_slice(), &mut tight);
            plant.advance(&mut state, &mut values, 5.0).unwrap();
            rows.push((values.clone(), tight));
        }
        let mut worst = 0.0_f64;
        for unit in 0..plant.members().len() {
            for quantity in [Power, Cooling, Outlet, Inlet, Warm, Room, Soc, Stored, Current] {
                let pairs = rows.iter().map(|(ours, tight)| (ours[unit][quantity], tight[unit][quantity]));
                let (low, high, error) = pairs
                    .fold((f64::MAX, f64::MIN, 0.0_f64), |(low, high, error), (a, b)| {
                        (low.min(b), high.max(b), error.max((a - b).abs()))
                    });
                worst = worst.max(error / (high - low + 1e-12));
            }
        }
        println!("worst error over range: {worst:e}");
        assert!(worst < 1e-3);
    }
}

#[test]
fn dual_numbers_give_the_derivatives_of_the_same_equations() {
    let (plant, mut random) = (reference(), Random::new(2, "duals"));
    let (mut state, mut values) = (plant.initial_state(), plant.nominal_commands());
    values[5][Flow] = -0.4;
    shake(&plant, &mut values, &mut random);
    plant.advance(&mut state, &mut values, 20.0).unwrap();
    let direction: Vec<f64> = state.iter().map(|_| random.normal()).collect();
    let rates_at = |step: f64| {
        let moved: Vec<f64> = state.iter().zip(&direction).map(|(x, d)| x + step * d).collect();
        let mut rates = vec![0.0; state.len()];
        plant.derivatives(&moved, &mut values.clone(), &mut rates);
        rates
    };
    let dual: Vec<Dual64> = state.iter().zip(&direction).map(|(&x, &d)| Dual64::new(x, d)).collect();
    let mut rates = dual.clone();
    let mut lifted: Vec<_> = values.iter().map(|unit| unit.map(Dual64::from)).collect();
    plant.derivatives(&dual, &mut lifted, &mut rates);
    for ((rate, above), below) in rates.iter().zip(rates_at(1e-6)).zip(rates_at(-1e-6)) {
        assert!((rate.eps - (above - below) / 2e-6).abs() < 1e-6);
    }
}

#[test]
fn idle_battery_loses_the_same_charge_at_any_step() {
    for step in [1.0, 5.0, 600.0] {
        let mut rig = rig("battery", &[("self_discharge", 0.2)]);
        (0..(7200.0 / step) as usize).for_each(|_| rig.advance(step).unwrap());
        assert!((rig.values[Soc] - 0.5 * (-0.2_f64 / 12.0).exp()).abs() < 1e-6, "{step}");
    }
}

#[test]
fn lossless_battery_stores_exactly_what_it_takes_and_stops_when_full() {
    let mut rig = rig("battery", &[("resistance", 0.0), ("self_discharge", 0.0), ("capacity", 4.0)]);
    let (initial, mut taken) = (rig.values[Stored], 0.0);
    rig.values[Setpoint] = -1.0;
    for _ in 0..20_000 {
        let before = rig.values[Power];
        rig.advance(0.05).unwrap();
        taken -= 40.0 * (before + rig.values[Power]) / 2.0 * 0.05 / 3600.0;
    }
    assert!((4.0 * (rig.values[Stored] - initial) - taken).abs() < 1e-4);
    assert!(rig.values[Soc] > 0.999_999 && rig.values[Power].abs() < 1e-5);
}

#[test]
fn tank_holds_the_cold_that_it_is_given() {
    let mut rig = rig("cold_storage", &[]);
    let (initial, mut given) = (rig.values[Stored], 0.0);
    (rig.values[Chilled], rig.values[Inlet]) = (4.5, 16.0);
    for flow in [-1.0, 0.7, -0.3] {
        rig.values[Flow] = flow;
        rig.advance(0.0).unwrap();
        for _ in 0..10_000 {
            let before = rig.values[Cooling];
            rig.advance(1.0).unwrap();
            given += (before + rig.values[Cooling]) / 2.0 / 16_000.0;
        }
    }
    assert!((initial - rig.values[Stored] - given).abs() < 1e-5);
}

fn settled(type_name: &str, inputs: &[(Quantity, f64)]) -> Values {
    let mut rig = rig(type_name, &[]);
    inputs.iter().for_each(|&(quantity, value)| rig.values[quantity] = value);
    rig.advance(3600.0).unwrap();
    rig.values
}

#[test]
fn part_load_and_temperature_change_efficiency_the_right_way() {
    assert!(settled("microturbine_absorption", &[(Fuel, 0.4)])[Power] / 0.4 < 0.8);
    assert!(settled("fuel_cell", &[(Fuel, 0.6)])[Power] / 0.6 > 1.0);
    let per_kelvin = (settled("pv", &[(AirTemperature, 20.0)])[Power] - 1.0) / 10.0;
    assert!((0.003..0.006).contains(&per_kelvin), "{per_kelvin}");
    let cop = |inputs: &[(Quantity, f64)]| {
        let chiller = settled("electric_chiller", inputs);
        chiller[Cooling] / chiller[Power]
    };
    assert!(
        cop(&[(AirTemperature, 38.0)]) < 0.9 && cop(&[(Speed, 0.5)]) > 1.1 && cop(&[(Inlet, 17.0)]) > 1.05
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, failure_persistence: None, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default()
    })]

    #[test]
    fn cooling_balances_and_stores_stay_in_range_under_any_commands(seed: u64) {
        let mut random = Random::new(seed, "balances");
        let plant = if seed % 2 == 0 { reference() } else { random_plant(&mut random) };
        let (mut state, mut values) = (plant.initial_state(), plant.nominal_commands());
        for _ in 0..600 {
            shake(&plant, &mut values, &mut random);
            plant.advance(&mut state, &mut values, 5.0).unwrap();
            let mut net = 0.0;
            for (member, unit) in plant.members().iter().zip(&values) {
                let sign = if member.zone.is_some() { -1.0 } else { 1.0 };
                net += sign * unit[Cooling] * member.ratings.cooling;
                if member.store.is_some() {
                    // The state itself, which no output clipping has touched.
                    let soc = state[member.states.start + if member.is_on_water_as(Water::Stores) { 0 } else { 2 }];
                    prop_assert!((-1e-6..=1.0 + 1e-6).contains(&soc), "{} {soc}", member.name);
                }
                if member.has_cooling() {
                    prop_assert!(unit[Outlet] > 2.99 && unit[Inlet] > 2.99, "{} {unit:?}", member.name);
                }
            }
            prop_assert!(net.abs() < 1e-8, "{net}");
        }
    }
}

#[test]
fn a_planners_battery_law_follows_the_batterys_equations() {
    let mut random = Random::new(1, "battery law");
    for _ in 0..20 {
        let parameters = [
            ("resistance", random.uniform(0.0, 0.15)),
            ("self_discharge", random.uniform(0.0, 0.5)),
            ("initial_soc", random.uniform(0.3, 0.7)),
        ];
        let plant = Plant::new(vec![("battery".into(), unit("battery", &parameters))]).unwrap();
        let (battery, initial) = (plant.members()[0].cells().unwrap(), parameters[2].1);
        let (mut state, mut values) = (plant.initial_state(), plant.nominal_commands());
        let power = random.uniform(-0.9, 0.9);
        values[0][Setpoint] = power;
        for _ in 0..60 {
            plant.advance(&mut state, &mut values, 60.0).unwrap();
        }
        let soc = values[0][Soc];
        assert!((battery.soc_after(initial, power, 3600.0) - soc).abs() < 3e-4);
        assert!((battery.power_between(initial, soc, 3600.0) - power).abs() < 1e-3);
        assert!((battery.soc_at(values[0][Stored]) - soc).abs() < 1e-12);
    }
}

#[test]
fn settled_plant_rests_with_its_levels_as_given_and_nothing_from_units_that_are_off() {
    for seed in 0..12 {
        let mut random = Random::new(seed, "settling");
        let plant = if seed < 4 { reference() } else { random_plant(&mut random) };
        let mut commands = Vec::new();
        for member in plant.members() {
            for command in &member.commands {
                let [low, high] = command.range;
                commands.push(random.uniform(low, high) * member.ratings.scale(command.quantity));
            }
            commands.extend(member.is_switched().then(|| f64::from(random.below(3) > 0)));
        }
        let held = plant.disturbances([27.0, 600.0, 50.0, 80.0, 8.0]);
        let mut running = Running::new(&plant);
        running.settle(&plant, &held, |index| commands[index]).unwrap();

        let signals: HashMap<String, f64> =
            plant.signals().map(|(path, _)| path).zip(running.signals(&plant)).collect();
        let mut later = running.clone();
        later.advance(&plant, &held, Time::from_nanos(1_000_000)).unwrap();
        for member in plant.members() {
            for (index, kind) in member.states.clone().zip(&member.state_kinds) {
                let rate = (later.state[index] - running.state[index]) * 1000.0;
                match kind {
                    State::Level(_) => assert_eq!(running.state[index], plant.initial_state()[index]),
                    State::Settling(span) => assert!(rate.abs() < 2e-5 * span, "{}: {rate}", member.name),
                }
            }
            if signals.get(&format!("{}.on", member.name)) == Some(&0.0) {
                assert_eq!(signals[&format!("{}.power", member.name)], 0.0, "{}", member.name);
            }
        }
    }
}
