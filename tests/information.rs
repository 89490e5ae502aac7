//! Every scheme has the same meters, the same limits, and no more.

use crate::support::{Desk, Run, number, run_yaml, stderr};

const AFTERNOON: &str = "extends: reference\nstart: 2021-07-15T13:00:00-05:00\n";
const NOISE: &str = "{power: 0.005, room_temperature: 0.05, water_temperature: 0.1, soc: 0.005}";
/// It uses every reading, so that any leak would reach its command.
const OWN: &str = "
class Own:
    def step(self, view):
        return {'battery.setpoint': sum(view.measured.values()) % 10}
";

/// Every command that left the controllers, as the connection `sent` recorded it.
fn commands(run: &Run) -> Vec<Vec<f64>> {
    let paths = run.file.keys().filter(|path| path.starts_with("signals/sent/") && !path.contains('@'));
    let commands: Vec<_> = paths.map(|path| run.dataset(path)).collect();
    assert!(!commands.is_empty());
    commands
}

/// The first row in which any command differs.
fn first_difference(first: &Run, second: &Run) -> Option<usize> {
    let pairs = commands(first).into_iter().zip(commands(second));
    pairs.filter_map(|(first, second)| first.iter().zip(&second).position(|(a, b)| a != b)).min()
}

/// The meters are five minutes late. What happens to the plant meanwhile must not show in any command.
#[test]
fn no_scheme_but_ideal_sees_past_its_meters() {
    let desk = Desk::new();
    desk.write("own.py", OWN);
    desk.write(
        "late.yaml",
        &format!(
            "{AFTERNOON}duration: 8min
events: [{{at: 7min, unit: fuel_cell, available: 0.9}}, {{at: 7min, unit: turbine, available: 0.9}}]
connections:
  meters: {{from: plant, to: controllers, delay: 5min}}
  sent: {{from: controllers, to: plant}}
control:
  scheduler: {{gap: 0.5}}
  sensor_noise: {NOISE}
  schemes: {{own: {{base: P3, fast: {{file: own.py, class: Own}}}}}}"
        ),
    );
    desk.write(
        "other.yaml",
        "extends: late.yaml
events: [{at: 0s, unit: fuel_cell, available: 0}, {at: 1min, unit: turbine, available: 0.5}]",
    );
    let delay_rows = 60;
    for (control, is_blind) in [
        ("scheme=P1", true),
        ("scheme=P2", true),
        ("scheme=P3", true),
        ("scheme=P4", true),
        ("scheme=rules", true),
        ("scheme=robust", true),
        ("scheme=own", true),
        ("realtime=empc", true),
        ("scheme=P3 --set control.scheduler.period=1h", true),
        ("scheme=P3 --set control.states=exact", false),
        ("scheme=ideal", false),
    ] {
        let [first, second] =
            ["late", "other"].map(|name| desk.run(&format!("{name}.yaml --set control.{control}")));
        let row = first_difference(&first, &second).expect("in the end the meters show it");
        assert_eq!(row > delay_rows, is_blind, "{control}: row {row}");
    }
    let warnings = stderr(&desk.iesim("check late.yaml --set control.scheme=P3 --set control.states=exact"));
    assert!(warnings.contains("bypassed"), "{warnings}");
    assert!(!stderr(&desk.iesim("check late.yaml --set control.scheme=P3")).contains("bypassed"));
}

#[test]
fn no_dispatch_scheme_sees_past_its_meters() {
    let desk = Desk::new();
    for scheme in ["droop", "look-ahead", "exact"] {
        let [first, second] = ["1min", "19min"].map(|at| {
            desk.write(
                "island.yaml",
                &format!(
                    "extends: island\nduration: 20min\nstep: 5s\ncontrol: {{scheme: {scheme}}}
events: [{{at: {at}, unit: battery, available: 0}}, {{at: {at}, unit: medium, available: 0}}]
connections: {{meters: {{from: plant, to: controllers, delay: 10min}}, sent: {{from: controllers, to: plant}}}}"
                ),
            );
            let summary = desk.json("run island.yaml --out island.h5 --force");
Run { summary, file: desk.dump("island.h5") }
        });
        let row = first_difference(&first, &second).expect("in the end the meters show it");
        assert!(row > 132, "{scheme}: row {row}");
    }
}

fn tracking_error(scheme: &str, more: &str) -> f64 {
    let desk = Desk::new();
    desk.write("s.yaml", &format!("{AFTERNOON}duration: 1h\n{more}"));
    let summary = desk.json(&format!("run s.yaml --set control.scheme={scheme}"));
    assert!(summary["solves"].as_object().unwrap().values().all(|solves| solves["failed"] == 0), "{summary}");
    number(&summary["metrics"]["E_p"])
}

#[test]
fn estimator_costs_nothing_on_perfect_meters() {
    let [exact, estimated] =
        ["exact", "estimated"].map(|states| tracking_error("P3", &format!("control: {{states: {states}}}")));
    assert!(exact != estimated && (estimated / exact - 1.0).abs() < 1e-3, "{exact} {estimated}");
}

#[test]
fn under_noise_both_mpcs_filter_and_beat_the_rules() {
    let noisy = format!("control: {{sensor_noise: {NOISE}}}");
    let [neural, hierarchy, rules] = ["P1", "P3", "rules"].map(|scheme| tracking_error(scheme, &noisy));
    assert!(neural < rules / 2.0 && hierarchy < rules / 2.0, "{neural} {hierarchy} {rules}");
    assert!(neural < 1.5 * hierarchy && hierarchy < 1.5 * neural, "{neural} {hierarchy}");
    assert!(hierarchy > 1.05 * tracking_error("P3", ""), "the noise must reach the hierarchy");
}

#[test]
fn grid_meter_shows_every_scheme_a_load_that_no_other_meter_does() {
    for scheme in ["P1", "P3", "rules"] {
        let run = run_yaml(&format!(
            "{AFTERNOON}duration: 30min\ncontrol: {{scheme: {scheme}}}
inputs: {{demand: {{steps: [[0s, 85], [1min, 90]]}}}}
connections: {{stuck: {{from: inputs.demand, to: controllers, dropout: 1}}}}"
        ));
        let error = |row: usize| run.signal("grid.power")[row] - run.signal("grid.target")[row];
        assert!(error(12) < -4.0 && error(359).abs() < 0.2, "{scheme}: {} {}", error(12), error(359));
    }
}

#[test]
fn no_reading_gives_away_what_a_noisy_one_hides() {
    let desk = Desk::new();
    for name in ["battery.stored", "tank.stored", "turbine.cooling", "grid.power"] {
        desk.write(
            "own.py",
            &format!("class Own:\n    def step(self, view):\n        return {{'battery.setpoint': view.measured['{name}'] / 100}}\n"),
        );
        desk.write(
            "own.yaml",
            &format!(
                "extends: nominal\nduration: 5min\ncontrol:\n  scheme: own\n  sensor_noise: {NOISE}
  schemes: {{own: {{base: open_loop, realtime: {{file: own.py, class: Own}}}}}}"
            ),
        );
        let run = desk.run("own.yaml");
        let (read, truth) = (run.signal("battery.setpoint"), run.signal(name));
        let squares: f64 =
            read[1..].iter().zip(truth).map(|(read, truth)| (100.0 * read - truth).powi(2)).sum();
        assert!((0.05..3.0).contains(&(squares / 59.0).sqrt()), "{name}: {squares}");
    }
}

#[test]
fn noise_of_a_connection_on_the_grids_meter_is_averaged_like_the_meters_own() {
    let own = tracking_error("rules", "control: {sensor_noise: {grid: 5}}");
    let added =
        tracking_error("rules", "connections: {meter: {from: grid.power, to: controllers, noise: 5}}");
    assert!((added / own - 1.0).abs() < 0.2, "{added} {own}");
}

#[test]
fn rules_see_a_cloud_as_it_comes() {
    let run = run_yaml(&format!(
        "{AFTERNOON}duration: 12min\ncontrol: {{scheme: rules}}
inputs: {{irradiance: {{steps: [[0s, 900], [10min, 500]], forecast: 900}}}}"
    ));
    let (sun, row) = (run.signal("pv.power"), 120);
    let error = run.signal("grid.power")[row] - run.signal("grid.target")[row];
    assert!(sun[row - 1] - sun[row] > 15.0 && error.abs() < 1.5, "{error}");
}

#[test]
fn rate_limits_bind_a_users_controller_also_across_a_short_stop() {
    let desk = Desk::new();
    desk.write(
        "own.py",
        "
class Own:
    def step(self, view):
        low, high = view.limits['turbine.fuel']
        is_high = 5 <= view.time < 120 or view.time >= 160
        return {'turbine.fuel': 1e6 if is_high else low, 'turbine.on': view.time != 155}
",
    );
    for base in ["P1", "open_loop"] {
        desk.write(
            "own.yaml",
            &format!(
                "{AFTERNOON}duration: 3min
control: {{scheme: own, schemes: {{own: {{base: {base}, realtime: {{file: own.py, class: Own}}}}}}}}"
            ),
        );
        let fuel = desk.run("own.yaml").signal("turbine.fuel");
        for (row, fuel) in fuel.iter().enumerate() {
            // A turbine's fuel takes 120 s from nothing to full.
            let expected = match row {
                0..24 => (0.35 + row as f64 / 24.0).min(1.0),
                24..31 => 1.0 - (row - 23) as f64 / 24.0,
                31 => 0.0,
                _ => (row - 13) as f64 / 24.0,
            };
            assert!((fuel * 0.29 * 47_100.0 / 80.0 - expected).abs() < 1e-6, "{base}, row {row}: {fuel}");
        }
    }
}

#[test]
fn solve_time_delays_the_answers_as_a_connection_would() {
    let desk = Desk::new();
    desk.write(
        "own.py",
        "class Own:\n    def step(self, view):\n        return {'battery.setpoint': view.time / 10}\n",
    );
    desk.write(
        "own.yaml",
        &format!(
            "{AFTERNOON}duration: 3min\ncontrol:\n  scheme: own\n  solve_time: {{fast: 10s, tracking: 1h}}
  schemes: {{own: {{fast: {{file: own.py, class: Own, period: 30s}}}}}}"
        ),
    );
    let expected = (0..36_usize).map(|row| (row.saturating_sub(2) / 6 * 3) as f64);
    for (found, expected) in desk.run("own.yaml").signal("battery.setpoint").into_iter().zip(expected) {
        assert!((found - expected).abs() < 1e-9, "{found} {expected}");
    }

    let late = run_yaml(&format!("{AFTERNOON}duration: 10min\ncontrol: {{solve_time: {{slow: 15s}}}}"));
    let flow = late.signal("turbine.flow");
    let moves: Vec<usize> = (1..flow.len()).filter(|&row| flow[row] != flow[row - 1]).collect();
    assert!(!moves.is_empty() && moves.iter().all(|row| row % 12 == 3), "{moves:?}");
    let charged = tracking_error("P3", "control: {solve_time: {tracking: 5s}}");
    let linked = tracking_error("P3", "connections: {link: {from: fast, to: plant, delay: 5s}}");
    assert!(
        (charged / linked - 1.0).abs() < 0.1 && charged > 2.0 * tracking_error("P3", ""),
        "{charged} {linked}"
    );

    for (time, cause) in [("7s", "not a whole number of steps"), ("2min", "longer than")] {
        desk.write("bad.yaml", &format!("extends: reference\ncontrol: {{solve_time: {{slow: {time}}}}}"));
        let refusal = desk.refusal("check bad.yaml");
        assert!(refusal.contains(cause) && refusal.contains("bad.yaml:2"), "{refusal}");
    }
}
