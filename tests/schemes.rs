//! The baselines and the yardsticks.

use crate::probe::probed;
use crate::support::{Desk, Run, number, run_yaml};
use iesim_controllers::{DIRECTIVE, Directive};
use iesim_engine::Context;
use iesim_experiments::Experiment;
use iesim_plant_models::State;
use iesim_plant_models::signals::STATE;

const STEADY_NOON: &str =
    "inputs={air_temperature: 28, irradiance: 700, demand: 70, cooling_load: 80, price: 55}";

fn solve_counts(run: &Run) -> Vec<(&str, f64)> {
    let solves = run.summary["solves"].as_object().unwrap();
    solves.iter().map(|(name, solves)| (name.as_str(), number(&solves["count"]))).collect()
}

#[test]
fn both_hierarchical_schemes_track_better_than_the_published_p4() {
    for scheme in ["P3", "P4"] {
        let run = Desk::new().run(&format!("reference --set control.scheme={scheme}"));
        run.assert_well_controlled(0.05);
        assert_eq!(solve_counts(&run), [("scheduler", 1.0), ("rto", 1440.0), ("tracking", 17_280.0)]);
        assert!(
            run.metric("E_p").max(run.metric("E_p_sampled")) <= 46_134.0 && run.metric("E_t") <= 505.7,
            "{}",
            run.summary
        );
        assert!(number(&run.summary["solves"]["tracking"]["iterations"]) < 2.0 * 17_280.0, "{}", run.summary);
    }
}

#[test]
fn rules_hold_the_room_the_stores_and_the_grid_power_without_a_solver() {
    let run = Desk::new().run("reference --set control.scheme=rules");
    run.assert_well_controlled(0.3);
    assert_eq!((solve_counts(&run), run.metric("E_t")), (vec![("scheduler", 1.0)], 0.0));
    for (store, allowed) in [("battery", 0.03), ("tank", 0.1)] {
        assert!((run.signal(&format!("{store}.soc"))[17_279] - 0.5).abs() < allowed, "{store}");
    }
}

/// The optimiser speaks once, and the plant starts far away, at a plan for another demand. Rooms and stores drift on
/// meanwhile, which leaves some tenths of a percent.
#[test]
fn tracking_mpc_settles_on_the_optimisers_steady_state() {
    for (solver, tracking_weight) in [("sqp", 10), ("sqp", 0), ("ipopt", 10)] {
        let control = format!(
            "control={{scheme: P4, solver: {solver}, rto: {{period: 15min, horizon: 2}}, \
             tracking: {{tracking_weight: {tracking_weight}}}}}"
        );
        let changes = [
            STEADY_NOON,
            "duration=15min",
            "regulation.capacity=0",
            "plant.building.inertia=20000",
            "inputs.price=15",
            "inputs.demand={value: 90, forecast: 110}",
            &control,
        ];
        let experiment = Experiment::load("reference", &changes).unwrap();
        let (members, mut distances) = (experiment.scenario.plant.members(), Vec::new());
        let mut engine = probed(&experiment, |ports| {
            let (state, directive) = (ports.input::<Vec<f64>>(STATE), ports.input::<Directive>(DIRECTIVE));
            let distances = &mut distances;
            move |context: &Context| {
                let (state, directive) = (context.read(state), context.read(directive));
                let running = members.iter().zip(&directive.on).filter(|(_, on)| **on);
                let states = running.flat_map(|(member, _)| member.states.clone().zip(&member.state_kinds));
                let distance = |(index, kind): (usize, &State)| match kind {
                    State::Settling(span) => (state[index] - directive.states[index]).abs() / span,
                    State::Level(_) => 0.0,
                };
                distances.push(states.map(distance).fold(0.0, f64::max));
            }
        });
        while engine.step().unwrap().is_some() {}
        drop(engine);
        assert!(distances[0] > 0.2 && distances[179] < 0.01, "{solver} {tracking_weight}: {distances:?}");
    }
}

#[test]
fn parts_chosen_one_by_one_give_the_run_of_the_scheme_that_they_spell() {
    let short = "reference --set duration=10min --set control.scheduler.gap=0.5 --set";
    let [named, spelt, mixed] = [
        "control.scheme=P4",
        "control.scheme=ideal --set control.scheduler.model=linear --set control.realtime=hierarchy \
         --set control.foresight=false",
        "control.scheme=P4 --set control.realtime=empc",
    ]
    .map(|control| Desk::new().run(&format!("{short} {control}")));
    assert!(named.repeatable() == spelt.repeatable());
    assert_eq!([&named.file["@scheme"], &mixed.file["@scheme"]], ["P4", "linear+empc"]);
    assert_eq!(named.dataset("schedule/0/baseline"), mixed.dataset("schedule/0/baseline"));
    assert_eq!(solve_counts(&mixed), [("scheduler", 1.0), ("slow", 10.0), ("fast", 120.0)]);
}

#[test]
fn schemes_without_networks_train_nothing_for_new_physics() {
    for realtime in ["hierarchy", "empc", "rules"] {
        let run = run_yaml(&format!(
            "extends: reference\nstart: 2021-07-15T13:00:00-05:00\nduration: 30min
plant: {{turbine: {{shaft_time: 40}}, chiller: {{cop: 3, compressor_time: 0.3}}, building: {{inertia: 600}}}}
control: {{scheme: P4, realtime: {realtime}}}"
        ));
        run.assert_well_controlled(1.0);
        assert!(run.metric("E_t") == 0.0 && run.file.keys().all(|key| !key.contains("sha256.weights")));
    }
}

/// A lone fuel cell is too slow for a jump of the demand that nobody forecast, unless it starts early.
#[test]
fn foresight_tells_scheduler_and_controllers_what_will_really_happen() {
    let [blind, told] = [false, true].map(|foresight| {
        run_yaml(&format!(
            "extends: reference\nduration: 12min
plant: {{pv: null, turbine: null, chiller: null, tank: null, pump: null, building: null, battery: null}}
inputs: {{demand: {{steps: [[0s, 10], [10min, 22]], forecast: 10}}, cooling_load: 0, price: 60}}
regulation: {{capacity: 0}}
control: {{scheme: ideal, foresight: {foresight}}}"
        ))
    });
    let planned_demand = |run: &Run| {
        run.dataset("schedule/0/units/fuel_cell/power")[0] - run.dataset("schedule/0/baseline")[0]
    };
    assert!((planned_demand(&blind) - 10.0).abs() < 1e-3 && (planned_demand(&told) - 20.0).abs() < 1e-3);
    let head_start = |run: &Run| run.signal("fuel_cell.power")[119] - run.signal("fuel_cell.power")[100];
    assert!(head_start(&blind).abs() < 0.1 && head_start(&told) > 0.5, "{}", head_start(&told));
}

#[test]
fn rules_load_the_cheaper_generator_first() {
    for (first, second, prices) in [("a", "b", [0.1, 0.3]), ("b", "a", [0.3, 0.1])] {
        let run = run_yaml(&format!(
            "duration: 1h
plant: {{a: {{type: fuel_cell, fuel_price: {}}}, b: {{type: fuel_cell, fuel_price: {}}}}}
inputs: {{demand: {{steps: [[0s, 30], [20min, 60]], forecast: 60}}, price: 1}}
control: {{scheme: rules, scheduler: {{reserve: 0}}}}",
            prices[0], prices[1]
        ));
        let fuel = |unit: &str, row: usize| run.signal(&format!("{unit}.fuel"))[row] * 0.5 * 47_100.0 / 40.0;
        assert!((fuel(second, 239) - 0.2).abs() < 1e-9 && fuel(first, 239) < 0.6);
        assert!((fuel(first, 719) - 1.0).abs() < 1e-9 && fuel(second, 719) > 0.4);
        assert!(run.signal("grid.power")[719].abs() < 0.1);
    }
}

#[test]
fn hierarchy_stays_in_control_while_its_solves_fail() {
    let starved = "{max_iterations: 1, tolerance: 1e-8}";
    let run = run_yaml(&format!(
        "extends: reference\nduration: 1h\ncontrol: {{scheme: P4, rto: {starved}, tracking: {starved}}}"
    ));
    let failed = |name: &str| number(&run.summary["solves"][name]["failed"]);
    assert!(failed("rto") > 50.0 && failed("tracking") > 50.0, "{}", run.summary);
    assert!(run.sampled_error() < 1.0 && run.metric("E_t") == 0.0, "{}", run.summary);
}
