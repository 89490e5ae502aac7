//! The metrics are integrals, and so do not depend on `step`.

use crate::support::{Desk, number, stderr};
use iesim_engine::Random;
use serde_json::Value;

/// Every metric at 5 s and at 1 min is within 1 % of its value at 0.1 s. Returns those.
#[track_caller]
fn assert_independent(scenario: &str) -> Value {
    let desk = Desk::new();
    desk.write("scenario.yaml", scenario);
    let at = |step: &str| desk.json(&format!("run scenario.yaml --set step={step}"))["metrics"].take();
    let fine = at("0.1s");
    for step in ["5s", "1min"] {
        let coarse = at(step);
        for (name, value) in fine.as_object().unwrap().iter().filter(|(name, _)| *name != "E_p_sampled") {
            let (wanted, found) = (number(value), number(&coarse[name]));
            let is_close = (found - wanted).abs() <= 0.01 * wanted.abs() + 1e-9;
            assert!(is_close, "{name} is {found} at {step} and {wanted} at 0.1s, in\n{scenario}");
        }
    }
    fine
}

/// Stands for the range of a switch.
const SWITCH: (f64, f64) = (0.0, 1.0);

/// A series that jumps to a random value every few minutes.
fn jumps(random: &mut Random, (low, high): (f64, f64)) -> String {
    let (mut minute, mut steps) = (0, Vec::new());
    while minute < 30 {
        let value = random.uniform(low, high);
        let value = if (low, high) == SWITCH { f64::from(value > 0.4) } else { value };
        steps.push(format!("[{minute}min, {value}]"));
        minute += 1 + random.below(4);
    }
    format!("{{steps: [{}], interpolate: hold}}", steps.join(", "))
}

#[test]
fn the_reference_plant_under_jumping_commands_and_noisy_inputs() {
    for seed in 0..3 {
        let mut random = Random::new(seed, "commands");
        let ranges = [
            ("battery.setpoint", (-40.0, 40.0)),
            ("fuel_cell.fuel", (0.0004, 0.0016)),
            ("turbine.fuel", (0.002, 0.0058)),
            ("turbine.on", SWITCH),
            ("chiller.speed", (0.2, 1.0)),
            ("tank.flow", (-1.0, 1.0)),
            ("grid.baseline", (0.0, 60.0)),
        ];
        let commands = ranges.map(|(name, range)| format!("{name}: {}", jumps(&mut random, range)));
        let metrics = assert_independent(&format!(
            "extends: reference\nseed: {seed}\nstart: 2021-07-15T16:00:00-05:00\nduration: 30min\n\
             plant: {{building: {{initial_temperature: 23.9}}}}\n\
             control: {{scheme: open_loop, commands: {{{}}}}}",
            commands.join(", ")
        ));
        for name in ["E_p", "E_t", "peak_import", "battery_cycles", "actuator_travel"] {
            assert!(number(&metrics[name]) > 0.0, "{name} is not put to the test");
        }
    }
}

#[test]
fn gensets_and_a_battery_that_runs_empty_on_a_grid_and_on_an_island() {
    let (mut shed, mut curtailed) = (0.0, 0.0);
    for seed in 0..6 {
        let mut random = Random::new(seed, "gensets");
        let [a, b, on, battery, demand] =
            [(60.0, 300.0), (40.0, 200.0), SWITCH, (-50.0, 100.0), (30.0, 650.0)]
                .map(|range| jumps(&mut random, range));
        let metrics = assert_independent(&format!(
            "island: {}\nseed: {seed}\nduration: 30min\nplant:\n  a: {{type: genset, rated_power: 300, curvature: 0.3, droop: 0.1}}\n  \
             b: {{type: genset, rated_power: 200, governor_time: 8, start_time: 45, heating_value: 42700}}\n  \
             battery: {{type: battery, rated_power: 100, capacity: 8}}\n  wind: {{type: wind_turbine, rated_power: 150}}\n\
             inputs: {{demand: {demand}, wind_speed: {{value: 8, noise: 0.4}}, price: 50}}\n\
             control: {{scheme: open_loop, commands: {{a.setpoint: {a}, b.setpoint: {b}, b.on: {on}, battery.setpoint: {battery}}}}}",
            seed > 0
        ));
        shed += metrics["unserved_energy"].as_f64().unwrap_or(0.0);
        curtailed += metrics["curtailed_energy"].as_f64().unwrap_or(0.0);
    }
    assert!(shed > 1.0 && curtailed > 1.0, "{shed} and {curtailed} kWh");
}

#[test]
fn the_built_in_scenarios_in_open_loop() {
    for name in ["nominal", "office", "campus", "island", "microgrid"] {
        assert_independent(&format!(
            "extends: {name}\nstart: 2021-07-15T08:50:00-05:00\nduration: 20min\ncontrol: {{scheme: open_loop}}"
        ));
    }
}

#[test]
fn a_step_that_averages_the_regulation_signal_away_is_warned_of() {
    let desk = Desk::new();
    for (scenario, step, is_coarse) in
        [("summer", "1min", true), ("summer", "5s", false), ("reference", "1min", false)]
    {
        let warnings = stderr(
            &desk.iesim(&format!("check {scenario} --set step={step} --set control.scheme=open_loop")),
        );
        assert_eq!(
            warnings.contains("average the regulation signal"),
            is_coarse,
            "{scenario}, {step}: {warnings}"
        );
    }
}

#[test]
fn a_plant_without_states() {
    assert_independent(
        "duration: 10min\nplant: {pv: {type: pv}}\ncontrol: {scheme: open_loop}\n\
         inputs: {demand: 30, price: 50, air_temperature: 25, irradiance: {value: 700, noise: 0.3}}",
    );
}

/// A battery's power closes on its set-point with a lag of 0.9 s, and passes the target on its way.
#[test]
fn a_lag_that_crosses_the_target_matches_its_closed_form() {
    let (jump, target, lag, seconds) = (30.0_f64, 20.0_f64, 0.9, 120.0);
    // e = rest − jump exp(−t / lag), which is zero at `crossing`.
    let rest = jump - target;
    let crossing = lag * (jump / rest).ln();
    let absolute = (lag * target - rest * crossing) + (rest * (seconds - crossing) - lag * rest);
    let squared = rest * rest * seconds - 2.0 * rest * jump * lag + jump * jump * lag / 2.0;
    let desk = Desk::new();
    desk.write(
        "lag.yaml",
        "duration: 2min\nplant: {battery: {type: battery}}\ninputs: {demand: 0, price: 1000}\nregulation: {capacity: 0}\n\
         market: {penalty_factor: 1, penalty_scale: 4}\n\
         control: {scheme: open_loop, commands: {battery.setpoint: 30, grid.baseline: 20}}",
    );
    for step in ["0.1s", "5s", "2min"] {
        let run = desk.run(&format!("lag.yaml --set step={step}"));
        for (name, expected) in [
            ("E_p", absolute / 5.0),
            ("cost_penalty", squared / 4.0 / 3600.0),
            ("revenue_grid", jump * (seconds - lag) / 3600.0),
        ] {
            assert!((run.metric(name) / expected - 1.0).abs() < 1e-5, "{name} at {step}: {}", run.summary);
        }
    }
}

#[test]
fn a_closed_loops_tracking_error_is_that_of_a_plain_sum_over_fine_steps() {
    let desk = Desk::new();
    for (scenario, scheme) in [("reference", "P1"), ("reference", "P3"), ("summer", "P1"), ("summer", "P3")] {
        let run = format!(
            "run {scenario} --set control.scheme={scheme} --set start=2021-07-15T12:40:00-05:00 --set duration=40min"
        );
        let [coarse, fine] =
            ["5s", "0.1s"].map(|step| desk.json(&format!("{run} --set step={step}"))["metrics"].take());
        let ratio = number(&coarse["E_p"]) / number(&fine["E_p_sampled"]);
        assert!((ratio - 1.0).abs() < 0.1, "{scheme}: {coarse} against {fine}");
    }
}

/// Steps of 5 s are integrated explicitly, and long ones mostly implicitly. The stores are small, and so run full and empty.
#[test]
fn long_steps_under_held_inputs_agree_with_short_ones_to_a_ten_thousandth() {
    let desk = Desk::new();
    for seed in 0..6 {
        let mut random = Random::new(seed, "long steps");
        let mut held = |low: f64, high: f64| {
            let steps: Vec<_> =
                (0..8).map(|half| format!("[{}min, {}]", 30 * half, random.uniform(low, high))).collect();
            format!("{{steps: [{}], interpolate: hold}}", steps.join(", "))
        };
        let inputs = format!(
            "air_temperature: {}, irradiance: {}, demand: {}, cooling_load: {}, price: 40",
            held(15.0, 35.0),
            held(0.0, 900.0),
            held(40.0, 160.0),
            held(40.0, 110.0)
        );
        let commands = format!(
            "battery.setpoint: {}, fuel_cell.fuel: {}, turbine.fuel: {}, chiller.speed: {}, tank.flow: {}",
            held(-40.0, 40.0),
            held(0.0004, 0.0016),
            held(0.002, 0.0058),
            held(0.2, 1.0),
            held(-1.0, 1.0)
        );
        let grid = if seed % 2 == 0 { "" } else { "island: {}" };
        desk.write(
            "held.yaml",
            &format!(
                "extends: reference\nduration: 4h\nregulation: {{capacity: 0}}\n{grid}\nplant: {{battery: {{capacity: 12}}}}\ninputs: {{{inputs}}}\n\
                 control: {{scheme: open_loop, commands: {{{commands}}}}}"
            ),
        );
        let [short, long] = ["5s", "15min"]
            .map(|step| desk.json(&format!("run held.yaml --set step={step}"))["metrics"].take());
        for (name, value) in short.as_object().unwrap().iter().filter(|(name, _)| *name != "E_p_sampled") {
            let (wanted, found) = (number(value), number(&long[name]));
            assert!(
                (found - wanted).abs() <= 1e-4 * wanted.abs() + 1e-6,
                "{seed}: {name} is {found}, not {wanted}"
            );
        }
    }
}

/// The state is slow and smooth, so only the cost's own error can make the substeps short where it rises.
#[test]
fn steep_cost_of_a_users_unit_has_its_closed_form_at_any_step() {
    let desk = Desk::new();
    let expected = 100.0 * (1.0 + 20_000.0 * 0.9_f64.ln() / 3600.0);
    for lag in [5, 5000] {
        let scenario = format!(
            "duration: 1h
plant:
  unit:
    type: equations
    commands: {{f: {{range: [0, 1]}}}}
    states: {{x: {{rate: (f - x) / 20000}}, y: {{rate: (f - y) / {lag}}}}}
    ports: {{electricity: 10 * y}}
    cost: 100 * sigmoid((x - 0.1) / 0.002)
inputs: {{demand: 5, price: 50}}
control: {{scheme: open_loop, commands: {{unit.f: 1}}}}"
        );
        desk.write("steep.yaml", &scenario);
        for step in ["5s", "1h"] {
            let cost =
                number(&desk.json(&format!("run steep.yaml --set step={step}"))["metrics"]["cost_operation"]);
            assert!((cost / expected - 1.0).abs() < 1e-3, "{lag}, {step}: {cost}");
        }
    }
}
