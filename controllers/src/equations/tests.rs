//! The recorded equations against the simulated plant.

use super::*;
use iesim_engine::parameters::Value;
use iesim_engine::{Random, Time};
use iesim_neural::trace::{Expr, Graph, Objective, Tape};
use iesim_plant_models::Quantity::{Flow, Outlet, Power, Room, Soc, Warm};
use iesim_plant_models::{Plant, State, Unit, Values};

const TANK: usize = 5;

/// One unit of each type; but for the first seed, with its lags anywhere in their ranges.
fn random_plant(seed: u64, random: &mut Random) -> Plant {
    let unit = |&name: &&str| {
        let mut unit = Unit::of_type(name).unwrap();
        for lag in unit
            .parameters()
            .table()
            .iter()
            .filter(|lag| seed > 0 && lag.min > 0.0 && lag.name.ends_with("_time"))
        {
            let seconds = lag.min * (lag.max / lag.min).powf(random.uniform(0.0, 1.0));
            unit.parameters_mut().set(lag.name, Value::Number(seconds)).unwrap();
        }
        (name.to_owned(), unit)
    };
    Plant::new(Unit::TYPES[..10].iter().map(unit).collect()).unwrap()
}

/// Commands anywhere in their ranges, and which units run.
fn random_inputs(plant: &Plant, random: &mut Random) -> (Vec<Values>, Vec<bool>) {
    let mut values = plant.nominal_commands();
    let mut on: Vec<bool> = values.iter().map(|_| random.below(5) > 0).collect();
    for (unit, member) in plant.members().iter().enumerate() {
        for command in &member.commands {
            let runs = on[unit] || !member.is_switched();
            values[unit][command.quantity] =
                f64::from(runs) * random.uniform(command.range[0], command.range[1]);
        }
    }
    let chilled = 75.0 * values[2][Flow] + 50.0 * values[3][Flow];
    values[TANK][Flow] = values[TANK][Flow].max(-0.9 * chilled / 21.0);
    on[TANK] = values[TANK][Flow] >= 0.0;
    let disturbances = plant.disturbances([
        random.uniform(10.0, 35.0),
        random.uniform(0.0, 1000.0),
        0.0,
        random.uniform(20.0, 110.0),
        8.0,
    ]);
    plant.expose(&disturbances, &mut values);
    (values, on)
}

/// Records `model` with every command a variable, and evaluates it: the export, then each unit's room and charge,
/// then the states.
fn predict(
    plant: &Plant,
    (state, values, on): (&[f64], &[Values], &[bool]),
    model: impl for<'t> Fn(&'t Tape, &mut [Traced<Expr<'t>>], &mut [Values<Traced<Expr<'t>>>]),
) -> Vec<f64> {
    let (mut tape, mut graph, mut x) = (Tape::default(), Graph::default(), Vec::new());
    let mut frame: Vec<Values<Traced<Expr>>> = values.iter().map(|unit| unit.map(Traced::from)).collect();
    for (unit, member) in plant.members().iter().enumerate() {
        for command in member.commands.iter().filter(|command| values[unit][command.quantity] != 0.0) {
            frame[unit][command.quantity] = match unit {
                TANK => Traced::tank_flow(tape.variable(), on[unit]),
                _ => Traced::new(tape.variable(), values[unit][command.quantity]),
            };
            x.push(values[unit][command.quantity]);
        }
    }
    let mut state: Vec<Traced<Expr>> = state.iter().map(|&value| value.into()).collect();
    model(&tape, &mut state, &mut frame);
    let outputs: Vec<Expr> = [plant.export(&frame, 0.0), frame[7][Room], frame[4][Soc], frame[TANK][Soc]]
        .into_iter()
        .chain(state)
        .map(|output| output.recipe)
        .collect();
    outputs.iter().for_each(|&output| tape.add_output(output));
    let (count, mut objective) = (outputs.len(), Objective::default());
    tape.swap_graph(&mut graph);
    objective.prepare(&graph);
    assert_eq!(objective.value(&graph, &x), 0.0);
    (0..count).map(|index| objective.output(&graph, index)).collect()
}

/// Commands jump across their whole range, which no controller's do.
#[test]
fn sample_of_the_dynamic_model_follows_the_plant() {
    let mut worst = [0.0_f64; 4];
    for seed in 0..30 {
        let mut random = Random::new(seed, "dynamic");
        let plant = random_plant(seed, &mut random);
        let mut state = plant.initial_state();
        for seconds in [5, 60, 60, 60, 5, 5].repeat(4) {
            let dynamic = Dynamic::new(&plant, Time::from_seconds(seconds));
            let (mut values, on) = random_inputs(&plant, &mut random);
            let predicted = predict(&plant, (&state, &values, &on), |tape, state, frame| {
                dynamic.advance(tape, state, frame)
            });
            plant.advance(&mut state, &mut values, seconds as f64).unwrap();
            let actual = [plant.export(&values, 0.0), values[7][Room], values[4][Soc], values[TANK][Soc]];
            (0..4)
                .for_each(|index| worst[index] = worst[index].max((predicted[index] - actual[index]).abs()));
            assert!(predicted.iter().all(|value| value.is_finite()));
        }
    }
    assert!(worst[0] < 1.0 && worst[1] < 1e-3 && worst[2] < 1e-4 && worst[3] < 1e-9, "{worst:?}");
}

#[test]
fn steady_model_is_where_the_plant_comes_to_rest_with_its_levels_held() {
    for seed in 0..40 {
        let mut random = Random::new(seed, "steady");
        let plant = random_plant(0, &mut random);
        let ((mut values, on), mut state) = (random_inputs(&plant, &mut random), plant.initial_state());
        let mut measured = values.clone();
        plant.observe(&state, &mut measured);
        assert_eq!([measured[TANK][Outlet], measured[TANK][Warm]], [7.0, 12.0]);
        let steady = Steady::new(&plant, Time::from_seconds(720));
        let predicted = predict(&plant, (&state, &values, &on), |tape, state, frame| {
            steady.settle(tape, &measured, state, frame, |unit| on[unit])
        });

        let kinds: Vec<State> =
            plant.members().iter().flat_map(|member| &member.state_kinds).copied().collect();
        let (initial, mut rates) = (state.clone(), state.clone());
        assert_eq!(kinds.len(), state.len());
        for _ in 0..40_000 {
            plant.derivatives(&state, &mut values, &mut rates);
            let settling = (0..state.len()).filter(|&index| matches!(kinds[index], State::Settling(_)));
            settling.for_each(|index| state[index] += 0.5 * rates[index]);
        }
        assert!((predicted[0] - plant.export(&values, 0.0)).abs() < 0.01, "{seed}");
        for (output, unit, level) in [(1, 7, 0), (2, 4, 2), (3, TANK, 0)] {
            let index = plant.members()[unit].states.start + level;
            assert!(
                (predicted[output] - initial[index] - 720.0 * rates[index]).abs() < 1e-3,
                "{seed} {unit}"
            );
        }
        for unit in [1, 2, 3].into_iter().filter(|&unit| on[unit]) {
            let mut states = plant.members()[unit].states.clone();
            assert!(states.all(|index| (predicted[4 + index] - state[index]).abs() < 0.03), "{seed} {unit}");
            assert!(values[unit][Power] > 0.0);
        }
    }
}

#[test]
fn twelve_steady_steps_under_the_same_commands_end_where_one_long_step_does() {
    for seed in 0..10 {
        let mut random = Random::new(seed, "steps");
        let plant = random_plant(0, &mut random);
        let ((values, on), state) = (random_inputs(&plant, &mut random), plant.initial_state());
        let mut measured = values.clone();
        plant.observe(&state, &mut measured);
        let [long, short] = [1, 12].map(|steps| {
            let steady = Steady::new(&plant, Time::from_seconds(720 / steps));
            predict(&plant, (&state, &values, &on), |tape, state, frame| {
                let commands = frame.to_vec();
                for step in 0..steps {
                    let before = frame.to_vec();
                    frame.copy_from_slice(&commands);
                    steady.settle(tape, &measured, state, frame, |unit| on[unit]);
                    if step > 0 {
                        steady.add_earlier_drift(&measured, &before, frame);
                    }
                }
            })
        });
        assert!(long.iter().zip(&short).all(|(long, short)| (long - short).abs() < 1e-8), "{seed}");
        assert!((short[1] - measured[7][Room]).abs() > 1e-3, "{seed}");
    }
}

/// Few branches can change, so that many of these trials share a recording.
#[test]
fn fingerprints_are_equal_only_where_the_recordings_are() {
    let mut random = Random::new(1, "fingerprints");
    let plant = random_plant(0, &mut random);
    let (dynamic, (values, _)) =
        (Dynamic::new(&plant, Time::from_seconds(5)), random_inputs(&plant, &mut random));
    let mut recordings = std::collections::HashMap::new();
    for _ in 0..100 {
        let (mut state, mut values) = (plant.initial_state(), values.clone());
        state[plant.members()[4].states.start + 2] = [1e-4, 0.5, 1.0 - 1e-4][random.below(3)];
        for unit in [2, 4, TANK] {
            let command = plant.members()[unit].commands[0];
            values[unit][command.quantity] = random.uniform(command.limits[0], command.limits[1]);
        }
        let (mut tape, mut graph, mut inputs) = (Tape::default(), Graph::default(), 0);
        let fingerprints = trace(&dynamic, &tape, &state, &values, || {
            inputs += 1;
            Fingerprint::unknown(inputs)
        });
        trace(&dynamic, &tape, &state, &values, || tape.variable())
            .into_iter()
            .for_each(|end| tape.add_output(end));
        tape.swap_graph(&mut graph);
        let recording = serde_json::to_string(&graph.plain(&[])).unwrap();
        let key: Vec<u64> = fingerprints.iter().map(|fingerprint| fingerprint.0).collect();
        assert!(*recordings.entry(key).or_insert(recording.clone()) == recording);
    }
    assert!((4..50).contains(&recordings.len()), "{}", recordings.len());
}

/// The recipes of the states after a sample, with each number that it starts from an `unknown`.
fn trace<R: Recipe>(
    dynamic: &Dynamic,
    tape: &Tape,
    state: &[f64],
    values: &[Values],
    mut unknown: impl FnMut() -> R,
) -> Vec<R> {
    let mut traced = |value: f64| Traced::new(unknown(), value);
    let mut state: Vec<_> = state.iter().map(|&value| traced(value)).collect();
    let mut frame: Vec<_> = values.iter().map(|unit| unit.map(&mut traced)).collect();
    dynamic.advance(tape, &mut state, &mut frame);
    state.iter().map(|state| state.recipe).collect()
}
