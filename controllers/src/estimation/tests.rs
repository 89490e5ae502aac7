//! The extended Kalman filter beside a simulated plant, whose states the test can see.

use super::EstimatorSettings;
use super::tracker::Tracker;
use iesim_engine::parameters::Value;
use iesim_engine::{Random, Time};
use iesim_plant_models::Quantity::{self, Outlet, Power, Room, Soc, Warm};
use iesim_plant_models::{Plant, State, Unit, Values};

const PERIOD: Time = Time::from_seconds(5);
const TYPES: [&str; 7] = [
    "fuel_cell",
    "microturbine_absorption",
    "electric_chiller",
    "battery",
    "cold_storage",
    "pump",
    "building",
];
const NOISE: [(Quantity, f64); 5] = [(Power, 0.005), (Outlet, 0.1), (Warm, 0.1), (Room, 0.05), (Soc, 0.005)];

fn plant(changes: &[(&str, &str, f64)]) -> Plant {
    let unit = |name: &str| {
        let mut unit = Unit::of_type(name).unwrap();
        for &(_, parameter, value) in changes.iter().filter(|(changed, ..)| *changed == name) {
            unit.parameters_mut().set(parameter, Value::Number(value)).unwrap();
        }
        (name.to_owned(), unit)
    };
    Plant::new(TYPES.map(unit).into()).unwrap()
}

/// The true plant and the tracker at the end of a sample.
struct Moment<'m> {
    state: &'m [f64],
    truth: &'m [Values],
    estimates: &'m [Values],
    tracker: &'m Tracker<'m>,
}

/// Two hours under commands that jump every `hold` samples. `look` is shown the second hour.
fn drive(real: &Plant, told: &Plant, seed: u64, hold: usize, mut look: impl FnMut(Moment)) {
    let (mut random, settings) = (Random::new(seed, "test"), EstimatorSettings::default());
    let mut noise = Values::default();
    for (quantity, deviation) in NOISE {
        noise[quantity] = deviation;
    }
    let mut tracker = Tracker::new(told, &settings, PERIOD, None, vec![noise; TYPES.len()]);
    let (mut state, mut truth) = (real.initial_state(), real.nominal_commands());
    real.expose(&real.disturbances([28.0, 0.0, 0.0, 80.0]), &mut truth);
    real.observe(&state, &mut truth);
    let on = [true; TYPES.len()];
    for sample in 0..1440 {
        let mut readings = truth.clone();
        for unit in &mut readings {
            for (quantity, deviation) in NOISE {
                unit[quantity] += deviation * random.normal();
            }
        }
        match sample {
            0 => tracker.start(&readings, &on).unwrap(),
            _ => tracker.follow(&mut readings, &on).unwrap(),
        }
        if sample >= 720 {
            look(Moment { state: &state, truth: &truth, estimates: &readings, tracker: &tracker });
        }
        if sample % hold == 0 {
            for (member, values) in real.members().iter().zip(&mut truth) {
                for command in &member.commands {
                    values[command.quantity] = random.uniform(0.5, 1.0) * command.range[1]
                        - if member.store.is_some() { 0.75 } else { 0.0 };
                }
            }
        }
        real.advance(&mut state, &mut truth, PERIOD.seconds()).unwrap();
    }
}

#[test]
fn estimates_are_far_better_than_the_meters_and_hidden_states_are_found() {
    let plant = plant(&[]);
    let kinds: Vec<State> = plant.members().iter().flat_map(|member| &member.state_kinds).copied().collect();
    for seed in 0..3 {
        let (mut squares, mut worst_state) = ([0.0; 3], 0.0_f64);
        drive(&plant, &plant, seed, 60, |Moment { state, truth, estimates, tracker }| {
            for (sum, (unit, quantity, noise)) in
                squares.iter_mut().zip([(1, Power, 0.005), (3, Soc, 0.005), (6, Room, 0.05)])
            {
                *sum += ((estimates[unit][quantity] - truth[unit][quantity]) / noise).powi(2) / 720.0;
            }
            for (index, kind) in kinds.iter().enumerate() {
                if let State::Settling(span) = kind {
                    worst_state = worst_state.max((tracker.memory.state[index] - state[index]).abs() / span);
                }
            }
        });
        assert!(squares.iter().all(|square| square.sqrt() < 0.35), "{seed}: {squares:?}");
        assert!(worst_state < 0.02, "{seed}: {worst_state}");
    }
}

#[test]
fn disturbance_state_finds_the_heat_gain_that_the_model_lacks() {
    let (real, told) = (plant(&[("building", "envelope", 0.06)]), plant(&[]));
    let (mut found, mut lacking, mut bias) = (0.0, 0.0, 0.0);
    drive(&real, &told, 1, 1440, |Moment { truth, estimates, tracker, .. }| {
        found += tracker.errors().nth(6).unwrap()[Room];
        lacking += (0.06 - 0.024) * (28.0 - truth[6][Room]) / 1080.0;
        bias += (estimates[6][Room] - truth[6][Room]) / 720.0;
    });
    assert!((found / lacking - 1.0).abs() < 0.15 && bias.abs() < 0.02, "{found} {lacking} {bias}");
}
