//! Whether the plant can keep to what the schedulers plan.

use crate::support::{Desk, Run};

/// It buys most of its power, at a price that is negative at noon, and its chiller often runs at part load.
const IMPORTER: &str = "
extends: reference
plant:
  fuel_cell: null
  pv: {rated_power: 200}
  turbine: {rated_power: 200, rated_cooling: 187.5}
  chiller: {rated_cooling: 300}
  battery: {rated_power: 100, capacity: 200}
  tank: {rated_cooling: 100}
inputs:
  demand: {steps: [[0s, 290], [8h, 420], [16h, 500], [24h, 290]], noise: 0.05}
  cooling_load: {steps: [[0s, 180], [6h, 180], [14h, 330], [24h, 180]], noise: 0.05}
  price: {steps: [[0s, 80], [7h, 110], [13h, -15], [20h, 220], [24h, 80]]}
market: {min_baseline: -1000, local_price: 250, fuel_price: 0.6}
regulation: {capacity: 0}
";

fn peak(run: &Run, signal: &str) -> f64 {
    run.signal(signal).into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// The chiller's best COP, at low speed in the cool of the night, is about 11.
fn assert_cooling_is_paid_for(run: &Run) {
    let [power, cooling] =
        ["power", "cooling"].map(|name| run.dataset(&format!("schedule/0/units/chiller/{name}")));
    for (power, cooling) in power.iter().zip(&cooling) {
        assert!(*cooling <= -12.0 * power + 1e-3, "{cooling} kW of cooling for {power} kW");
    }
    let taken = run.signal("chiller.power");
    let ratio = power.iter().sum::<f64>() / (24.0 * taken.iter().sum::<f64>() / taken.len() as f64);
    assert!((0.8..1.3).contains(&ratio), "it planned {ratio} times the energy that the chiller took");
}

#[test]
fn linear_scheduler_pays_for_its_cooling_and_keeps_the_room_cool() {
    let desk = Desk::new();
    desk.write("importer.yaml", IMPORTER);
    for (scenario, scheme, warmest) in [("office", "P4", 25.0), ("importer.yaml", "P2", 24.0)] {
        let run = desk.run(&format!("{scenario} --set control.scheme={scheme}"));
        run.assert_well_controlled(0.2);
        assert_cooling_is_paid_for(&run);
        assert!(peak(&run, "building.temperature") < warmest, "{scenario}");
    }
}

/// The battery is the only unit, so it must give just what the plan says. In two hours it loses 0.02 of its charge.
#[test]
fn plan_and_plant_agree_on_a_battery_that_leaks() {
    let desk = Desk::new();
    desk.write(
        "leak.yaml",
        "duration: 2h
plant: {battery: {type: battery, self_discharge: 0.5}}
inputs: {demand: 10, price: {steps: [[0s, 50], [1h, 45], [2h, 50], [24h, 50]], interpolate: hold}}
market: {min_baseline: -20}
regulation: {capacity: 0}",
    );
    for scheme in ["P1", "P4", "rules"] {
        let run = desk.run(&format!("leak.yaml --set control.scheme={scheme}"));
        run.assert_well_controlled(0.05);
        let (planned, real) = (run.dataset("schedule/0/units/battery/soc"), run.signal("battery.soc"));
        assert!((planned[1] - real[1439]).abs() < 0.004, "{scheme}: {} and {}", planned[1], real[1439]);
    }
}

/// With nothing to charge it from, it leaks out of its band, and that is no imbalance.
#[test]
fn battery_that_cannot_be_charged_is_planned_to_run_down() {
    let desk = Desk::new();
    desk.write(
        "idle.yaml",
        "duration: 1min
plant: {battery: {type: battery, self_discharge: 0.5, initial_soc: 0.15}}
inputs: {demand: 0, price: 50}",
    );
    for scheme in ["P1", "P4"] {
        let run = desk.run(&format!("idle.yaml --set control.scheme={scheme}"));
        let last = run.dataset("schedule/0/units/battery/soc")[23];
        assert!((last - 0.15 * (-0.5_f64).exp()).abs() < 1e-4, "{scheme}: {last}");
    }
}

#[test]
fn search_that_runs_out_of_effort_gives_its_plan_and_a_true_gap_with_a_warning() {
    let desk = Desk::new();
    let [short, whole] = ["max_nodes=1", "gap=0"]
        .map(|change| desk.run(&format!("reference --set duration=5s --set control.scheduler.{change}")));
    let [objective, optimum] = [&short, &whole].map(|run| run.dataset("solves/scheduler/objective")[0]);
    let gap = short.dataset("solves/scheduler/gap")[0];
    assert!(
        gap > 0.02 && objective >= optimum && objective - gap * objective.abs() <= optimum,
        "{objective} {gap}"
    );
    let warning = short.summary["warnings"][0].to_string();
    assert!(warning.contains(&format!("{:.1} %", 100.0 * gap)) && warning.contains("max_nodes"), "{warning}");
}
