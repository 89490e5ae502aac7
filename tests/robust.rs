//! The scheme `robust`: each part against a closed form or against its absence, and the whole against P1.

use crate::support::{Desk, Run, beside_repository, number};

/// A genset that earns 300 for a MWh that costs it about 45, and a battery of 48 kWh that starts half full.
const EXPORTER: &str = "
plant:
  genset: {type: genset, rated_power: 100}
  battery: {type: battery, rated_power: 40, capacity: 48, efficiency: 1, self_discharge: 0}
inputs: {demand: 40, price: 300}
regulation: {capacity: 0}
market: {commitment: 24h}
control: {scheme: robust, scheduler: {gap: 0}}
";

/// Two hours of regulation.
const AFTERNOON: &str =
    "summer --set start=2021-07-15T13:00:00-05:00 --set duration=2h --set control.scheme=robust";

fn desk_with(scenario: &str) -> Desk {
    let desk = Desk::new();
    desk.write("own.yaml", scenario);
    desk
}

fn metric(desk: &Desk, arguments: &str, name: &str) -> f64 {
    number(&desk.json(&format!("run {arguments}"))["metrics"][name])
}

fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found}, not {expected}");
}

/// The hedge is 20 % of 40 kW and 3 % of 100 kW. Under that error the battery may end empty, which gives 24 kWh.
#[test]
fn baseline_leaves_the_hedge_free_but_promises_the_least_export() {
    let desk = desk_with(EXPORTER);
    let export = |setting: &str| {
        metric(&desk, &format!("own.yaml --set control.robust.{setting}"), "scheduled_export")
    };
    let plain = 24.0 * 60.0;
    assert_near(export("hedge=0"), plain, 1e-6);
    assert_near(export("least_export=0"), plain - 24.0 * 11.0 + 24.0, 1e-6);
    assert_near(export("least_export=0.9"), 0.9 * plain, 1e-6);
}

#[test]
fn demand_that_was_forecast_too_low_all_day_breaks_p1_alone() {
    let desk = desk_with(EXPORTER);
    let run = "own.yaml --set inputs.demand.value=48 --set inputs.demand.forecast=40";
    let error =
        |scheme: &str| metric(&desk, &format!("{run} --set control.scheme={scheme}"), "mean_tracking_error");
    // Of the 8 kW that P1 lacks all day, its battery gives only 24 kWh.
    assert!(error("P1") > 6.5 && error("robust") < 0.02, "{} {}", error("P1"), error("robust"));
}

/// With the genset off, only the battery could take what the site does not.
#[test]
fn import_that_is_promised_can_be_taken_when_the_demand_stays_away() {
    let desk = desk_with(EXPORTER);
    let run = "own.yaml --set inputs.price=10 --set market.min_baseline=-100 \
               --set inputs.demand.value=33 --set inputs.demand.forecast=40";
    let error = |hedge: u8| {
        metric(&desk, &format!("{run} --set control.robust.hedge={hedge}"), "mean_tracking_error")
    };
    assert!(error(0) > 5.0 && error(1) < 0.1, "{} {}", error(0), error(1));
}

/// A battery with the lag τ follows a staircase of equal steps Δ, one in each T. With x = exp(−T / 2τ), the error's
/// integral over a step is Δ (τ − T x² / (1 − x²)) if it ends at zero, and Δ τ (1 − x) / (1 + x) if it is zero halfway.
#[test]
fn aiming_ahead_gives_the_least_error_on_a_ramp() {
    let desk = desk_with(
        "duration: 1h
plant: {battery: {type: battery, rated_power: 100, capacity: 4000, efficiency: 1, converter_time: 1.5}}
inputs: {demand: {steps: [[0s, 10], [1h, 82]], interpolate: linear}, price: 50}
regulation: {capacity: 0}
market: {min_baseline: -100}
control: {scheme: robust}",
    );
    let (lag, period, steps, rise) = (1.5, 5.0, 719.0, 0.1);
    let x = f64::exp(-period / (2.0 * lag));
    let at_the_end = lag - period * x * x / (1.0 - x * x);
    let halfway = lag * (1.0 - x) / (1.0 + x);
    for (aims_ahead, integral) in [(false, at_the_end), (true, halfway)] {
        let found = metric(&desk, &format!("own.yaml --set control.robust.aims_ahead={aims_ahead}"), "E_p");
        assert_near(found, steps * rise * integral / period, 0.02);
    }
}

/// Late meters hide nothing that a good model cannot tell. Late commands do, but ξ goes on as it went.
#[test]
fn delays_are_found_and_made_up_for() {
    let desk = Desk::new();
    let prompt = metric(&desk, AFTERNOON, "E_p");
    let errors = |change: &str| {
        [true, false].map(|is_on| {
            metric(
                &desk,
                &format!("{AFTERNOON} --set {change} --set control.robust.compensates_delay={is_on}"),
                "E_p",
            )
        })
    };
    let link = |from: &str, to: &str, delay: &str| {
        format!(
            "connections.late.from={from} --set connections.late.to={to} --set connections.late.delay={delay}"
        )
    };
    for delay in ["5s", "30s"] {
        let [with, without] = errors(&link("plant", "controllers", delay));
        assert!(with < 1.15 * prompt && without > 1.5 * prompt, "{delay}: {prompt} {with} {without}");
    }
    for change in [link("controllers", "plant", "5s"), "control.solve_time.fast=5s".into()] {
        let [with, without] = errors(&change);
        assert!(with < 0.55 * without, "{change}: {with} {without}");
    }
    // Without a delay, none is found in the noise.
    let [with, without] = errors("control.sensor_noise.power=0.02");
    assert_eq!(with, without);
}

/// Two days are told the same forecasts, and part at 14:30.
#[test]
fn it_knows_nothing_of_the_future_but_the_forecasts() {
    let desk = Desk::new();
    let [first, second] = [60, 75].map(|later| {
        desk.write(
            "own.yaml",
            &format!(
                "extends: summer
start: 2021-07-15T13:00:00-05:00
duration: 2h
inputs: {{demand: {{steps: [[0s, 60], [90min, {later}]], forecast: 50}}}}
connections: {{sent: {{from: controllers, to: plant, delay: 10s}}}}
control: {{scheme: robust}}"
            ),
        );
        desk.run("own.yaml").signal("sent.battery_setpoint")
    });
    let parting = first.iter().zip(&second).position(|(one, other)| one != other);
    assert_eq!(parting, Some(90 * 12 + 2));
}

/// What a plan expects of a unit's power in its first step.
fn first_step(run: &Run, plan: usize, unit: &str) -> f64 {
    run.dataset(&format!("schedule/{plan}/units/{unit}/power"))[0]
}

#[test]
fn plans_learn_that_the_pv_gives_less_than_its_data_sheet() {
    let desk = Desk::new();
    let run = "site --set start=2021-07-12T11:00:00-05:00 --set duration=3h --set control.scheme=robust \
               --set plant.roof.losses=0.355";
    let told = desk.run(run);
    let misled = format!("{run} --set control.model.roof.losses=0.14");
    let [learned, blind] = [true, false]
        .map(|is_on| desk.run(&format!("{misled} --set control.robust.corrects_forecasts={is_on}")));
    assert_near(first_step(&blind, 2, "roof"), first_step(&told, 2, "roof") / 0.75, 0.02);
    assert_near(first_step(&learned, 2, "roof"), first_step(&told, 2, "roof"), 0.02);
}

#[test]
fn peak_is_held_by_the_mean_of_each_quarter_hour() {
    let desk = Desk::new();
    let run = "site --set duration=24h --set control.scheme=robust";
    let cost =
        |is_on: bool| metric(&desk, &format!("{run} --set control.robust.averages_peak={is_on}"), "E_o");
    assert!(cost(true) < cost(false), "{} {}", cost(true), cost(false));
}

/// The estimator's networks then have the slow controller's step, but not its memory.
#[test]
fn both_layers_may_have_the_same_period() {
    let desk = desk_with("extends: site\nduration: 30min\nplant: {cell: {type: fuel_cell}}");
    let summary = desk.json("run own.yaml --set control.scheme=robust --set control.fast.period=60s");
    assert!(summary["solves"]["slow"]["failed"] == 0, "{summary}");
}

#[test]
fn no_mpc_curtails_an_island_whose_battery_has_room() {
    let desk = desk_with(
        "extends: site
start: 2021-07-12T12:00:00-05:00
duration: 1h
plant: {battery: {initial_soc: 0.8}}
inputs: {irradiance: {value: 700, noise: 0.3, forecast: 300}}
events: [{at: 1min, unit: grid, available: 0}]",
    );
    for scheme in ["P1", "P4", "robust"] {
        let curtailed = metric(&desk, &format!("own.yaml --set control.scheme={scheme}"), "curtailed_energy");
        assert!(curtailed < 0.05, "{scheme}: {curtailed}");
    }
}

#[test]
fn users_scheme_of_the_same_name_hides_it_and_another_can_build_on_it() {
    let desk = Desk::new();
    desk.write("own.py", "class Robust:\n    def step(self, view):\n        return {}\n");
    desk.write("own.yaml", "extends: nominal\nduration: 10min\ncontrol: {schemes: {robust: {base: rules}}}");
    assert!(desk.json("run own.yaml --set control.scheme=robust")["solves"]["fast"].is_null());
    desk.json("compare nominal --set duration=10min --schemes P1,own.py:Robust --out class");

    desk.write(
        "suite.yaml",
        "scenario: nominal\nset: {duration: 10min}\ndays: 1\ndefault_schemes: [rules]\nschemes: {robust: {base: rules}}",
    );
    desk.json("benchmark suite.yaml --out suite");
    let rows = desk.table("suite/summary.csv");
    assert!(rows[1]["control.scheme"] == "robust" && rows[0]["E_o"] == rows[1]["E_o"], "{rows:?}");

    for layer in ["slow", "fast", "realtime"] {
        let scheme = format!("mine=own.py:Robust:{layer}:robust");
        desk.json(&format!("compare nominal --set duration=10min --schemes robust,{scheme} --out {layer}"));
    }
}

/// Days on which nothing was tuned, planned on the day before.
#[test]
fn real_days_on_yesterdays_forecasts_cost_it_a_tenth_of_what_they_cost_p1() {
    let Some(data) = beside_repository("data") else { return };
    let desk = desk_with(&crate::toronto::scenario(&data, "2021-07-19"));
    let run = "run own.yaml --set duration=3d --set market.commitment=24h --set regulation.signal=null";
    let seasonal = ["air_temperature", "irradiance", "demand", "price"]
        .map(|input| format!("--set inputs.{input}.forecast=seasonal"));
    let [perfect, plain, robust] =
        [("P1", String::new()), ("P1", seasonal.join(" ")), ("robust", seasonal.join(" "))].map(
            |(scheme, forecasts)| {
                desk.json(&format!("{run} --set control.scheme={scheme} {forecasts}"))["metrics"].take()
            },
        );
    let loss = |metrics: &serde_json::Value| number(&metrics["E_o"]) - number(&perfect["E_o"]);
    assert!(loss(&robust) < 0.1 * loss(&plain), "{robust} {plain} {perfect}");
    assert!(
        number(&robust["scheduled_export"]) > 0.8 * number(&plain["scheduled_export"]),
        "{robust} {plain}"
    );
}
