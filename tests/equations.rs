//! Units that a scenario writes as equations.

use crate::support::{Desk, Run, number, repository, stderr};
use iesim_engine::Random;

const SITE: &str = "start: 2021-01-11T00:00:00-05:00
duration: 10min
inputs: {air_temperature: 7, irradiance: 0, demand: 10, price: 50, breeze: {steps: [[0s, 4], [5min, -1]]}}
control: {scheme: open_loop}
plant:
  device:
    type: equations
    commands: {u: {range: [0, 1]}}
";

fn desk_with(unit: &str) -> Desk {
    let desk = Desk::new();
    desk.write("site.yaml", &format!("{SITE}    {}\n", unit.replace('\n', "\n    ")));
    desk
}

fn fuel_cell_example() -> String {
    repository().join("examples/fuel_cell_equations.yaml").display().to_string()
}

#[test]
fn fuel_cell_gives_the_signals_of_the_built_in_one() {
    let mut random = Random::new(1, "fuel");
    let loads: Vec<f64> = (0..60).map(|_| random.uniform(0.2, 1.0)).collect();
    let desk = Desk::new();
    let run = |scenario: &str, full: f64| -> Run {
        let step = |(minute, load): (usize, &f64)| format!("[{minute}min, {}]", load * full);
        let steps: Vec<String> = loads.iter().enumerate().map(step).collect();
        let text = format!(
            "extends: {scenario}
duration: 1h
control:
  scheme: open_loop
  commands:
    fuel_cell.fuel: {{steps: [{}]}}
    fuel_cell.on: {{steps: [[0s, 1], [30min, 0], [40min, 1]]}}",
            steps.join(", ")
        );
        desk.write("open.yaml", &text);
        desk.run("open.yaml")
    };
    let (built_in, written) = (run("reference", 80.0 / 47_100.0), run(&fuel_cell_example(), 1.0));
    let worst = |signal: &str, own: &str, factor: f64| {
        let pairs = built_in.signal(signal).into_iter().zip(written.signal(own));
        pairs.map(|(theirs, ours)| (theirs * factor - ours).abs()).fold(0.0, f64::max)
    };
    let worst = [
        worst("fuel_cell.power", "fuel_cell.power", 1.0),
        worst("grid.power", "grid.power", 1.0),
        worst("fuel_cell.fuel", "fuel_cell.gas", -47_100.0),
    ];
    println!("{worst:?} kW");
    assert!(worst.iter().all(|&worst| worst < 1e-6 * 40.0), "{worst:?}");
    for metric in ["cost_fuel", "co2", "fuel", "E_e"] {
        assert!((written.metric(metric) / built_in.metric(metric) - 1.0).abs() < 1e-6, "{metric}");
    }
}

#[test]
fn fuel_cell_scores_as_the_built_in_one_under_p1() {
    // Within the usual gap the two could get different plans.
    let desk = Desk::new();
    let run = |scenario: &str| desk.json(&format!("run {scenario} --set control.scheduler.gap=0.0005"));
    let [built_in, written] = ["reference", &fuel_cell_example()].map(run);
    for metric in ["E_p", "E_e", "cost_fuel", "co2", "scheduled_export", "mean_tracking_error"] {
        let [theirs, ours] = [&built_in, &written].map(|summary| number(&summary["metrics"][metric]));
        assert!((ours / theirs - 1.0).abs() < 0.02, "{metric}: {ours}, but {theirs}");
    }
}

#[test]
fn stiff_equations_follow_their_closed_form() {
    let desk = desk_with(
        "states:
  slow: {initial: 0, rate: (quick - slow) / 100}
  quick: {initial: 0, rate: (u - quick) / 1e-6}
ports: {electricity: 10 * slow}",
    );
    let run = desk.run("site.yaml");
    for (time, power) in run.dataset("time").into_iter().zip(run.signal("device.power")) {
        assert!((power - 10.0 * (1.0 - (-time / 100.0).exp())).abs() < 1e-4, "{power} at {time}");
    }
}

#[test]
fn own_inputs_outputs_and_cost_reach_the_result() {
    let desk = desk_with("outputs: {gust: inputs.breeze^2}\nports: {electricity: u * gust}\ncost: 6 * u");
    let run = desk.run("site.yaml");
    assert_eq!([1, 119].map(|row| run.signal("device.gust")[row]), [16.0, 1.0]);
    assert_eq!(run.signal("device.gust"), run.signal("device.power"));
    assert!((run.metric("cost_operation") - 1.0).abs() < 1e-9);
}

#[test]
fn further_command_rests_near_zero_and_is_warned_of() {
    let desk = desk_with("ports: {electricity: 10 * u * (1 - bypass)}");
    let second = "site.yaml --set plant.device.commands.bypass.range=[0,1]";
    let is_warned =
        |more: &str| stderr(&desk.iesim(&format!("check {second} {more}"))).contains("`bypass` to stay at 0");
    assert!(is_warned("") && !is_warned("--set plant.device.commands.bypass.nominal=0"));
    assert_eq!(desk.run(second).signal("device.power")[0], 10.0);
}

#[test]
fn step_test_finds_the_lag() {
    let desk = desk_with("states: {x: {initial: 1, rate: (u - x) / 300}}\nports: {electricity: 10 * x}");
    let steps = desk.json("steps site.yaml");
    assert!((number(&steps["time_constants"]["device.power"]) / 300.0 - 1.0).abs() < 0.02, "{steps}");
}

#[test]
fn networks_follow_the_equations_and_not_their_layout() {
    let desk = Desk::new();
    let needs_training = |rate: &str| {
        desk.write(
            "own.yaml",
            &format!("extends: hydrogen\nplant: {{electrolyser: {{states: {{x: {{rate: {rate}}}}}}}}}"),
        );
        let experiment =
            iesim_experiments::Experiment::load(&desk.path("own.yaml").to_string_lossy(), &["duration=1h"]);
        !experiment.unwrap().needs_training().is_empty()
    };
    assert!(!needs_training("(load-x)/lag"));
    assert!(needs_training("(load - x) / lag / 1.0137"));
}

#[test]
fn faulty_equations_are_refused_with_their_place() {
    let deep = format!("ports: {{electricity: {}u{}}}", "(".repeat(200), ")".repeat(200));
    let long = format!("ports: {{electricity: u{}}}", " + u".repeat(5000));
    for (unit, words) in [
        (
            "parameters: {size: 5}\nports: {electricity: u * sise}",
            &["site.yaml:10", "column 5", "`size`"][..],
        ),
        ("ports: {electricity: u * * 2}", &["site.yaml:9", "column 5"]),
        ("ports: {electricity: u * inputs.breze}", &["`inputs.breeze`"]),
        ("outputs: {a: b, b: a + u}\nports: {electricity: a}", &["site.yaml:9", "outputs.a", "itself"]),
        ("states: {x: {initial: 0, rate: u}}\nports: {electricity: x}", &["`x` never settles", "storage"]),
        ("states: {x: {initial: 1, rate: x / 10}}\nports: {electricity: x}", &["`x` never settles"]),
        ("ports: {steam: 5 * u}", &["steam"]),
        (&deep, &["deep"]),
        (&long, &["characters"]),
    ] {
        let message = desk_with(unit).refusal("check site.yaml");
        assert!(words.iter().all(|word| message.contains(word)), "{words:?} in {message}");
    }
}

#[test]
fn nan_during_the_run_names_unit_equation_and_time() {
    for (unit, equation) in [
        ("ports: {electricity: u * sqrt(inputs.breeze)}", "`ports.electricity`"),
        (
            "states: {x: {initial: 0, rate: ln(inputs.breeze) - x}}\nports: {electricity: x * u}",
            "`states.x.rate`",
        ),
    ] {
        let output = desk_with(unit).iesim("run site.yaml --out run.h5");
        let message = stderr(&output);
        assert_eq!(output.status.code(), Some(1), "{message}");
        assert!(["device", equation, "305 s"].iter().all(|word| message.contains(word)), "{message}");
    }
}
