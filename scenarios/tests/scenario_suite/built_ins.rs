use crate::support::*;
use iesim_engine::Time;
use iesim_engine::parameters::Parameters;
use iesim_scenarios::{BUILT_IN, Scenario, Scheme, template};

#[test]
fn scenario_can_cross_threads() {
    fn crosses<T: Send + Sync>() {}
    crosses::<Scenario>();
}

#[test]
fn built_ins_load_without_warnings() {
    for name in BUILT_IN {
        assert_eq!(load_with(name, &[]).unwrap().warnings, []);
    }
}

#[test]
fn reference_is_a_hot_july_day() {
    let scenario = load_with("reference", &[]).unwrap();
    assert_eq!(scenario.start, "2021-07-15T00:00:00-05:00");
    assert_eq!((scenario.duration, scenario.step, scenario.seed), (Time::DAY, Time::from_seconds(5), 1));
    let names: Vec<&str> = scenario.plant.members().iter().map(|member| member.name.as_str()).collect();
    assert_eq!(names, ["pv", "fuel_cell", "turbine", "chiller", "battery", "tank", "pump", "building"]);
    let inputs = &scenario.inputs;
    for (series, low, high) in [
        (&inputs.air_temperature, 18.0, 30.0),
        (&inputs.irradiance, 0.0, 950.0),
        (&inputs.demand, 50.0, 90.0),
        (&inputs.cooling_load, 54.0, 104.0),
        (&inputs.price, 20.0, 60.0),
    ] {
        let means = || (0..24).map(|hour| series.forecast(hours(hour), hours(hour + 1)));
        assert_near(means().fold(f64::MAX, f64::min), low, 0.01 * high);
        assert_near(means().fold(f64::MIN, f64::max), high, 0.01 * high);
    }
    let dear: Vec<usize> = (0..24).filter(|&hour| hourly(&inputs.price, 24)[hour] > 45.0).collect();
    assert_eq!(dear, (10..21).collect::<Vec<_>>());
}

#[test]
fn nominal_holds_the_calibration_point_exactly() {
    let Scenario { inputs, control, .. } = load_with("nominal", &[]).unwrap();
    let [(name, baseline)] = &control.commands[..] else { panic!() };
    assert_eq!((control.scheme, name.as_str()), (Scheme::OpenLoop, "grid.baseline"));
    let series = [
        &inputs.air_temperature,
        &inputs.irradiance,
        &inputs.demand,
        &inputs.cooling_load,
        &inputs.price,
        &inputs.regulation,
        baseline,
    ];
    assert_eq!(
        series.map(|series| series.actual(minutes(7), minutes(9))),
        [30.0, 1000.0, 70.0, 104.0, 40.0, 0.0, 67.5]
    );
}

#[test]
fn either_built_in_can_switch_its_scheme() {
    let closed = Folder::new().load("extends: nominal\ncontrol: {scheme: P1}", &[]).unwrap();
    assert!(closed.control.commands.is_empty());
    assert_warned(&closed, &["control.commands has no effect"]);
    let open = Folder::new().load("extends: reference\ncontrol: {scheme: open_loop}", &[]).unwrap();
    assert_eq!((open.control.scheme, open.warnings.len()), (Scheme::OpenLoop, 0));
}

#[test]
fn template_stands_alone_and_resolves_like_its_built_in() {
    for name in BUILT_IN {
        let (text, built_in) = (template(name).unwrap(), load_with(name, &[]).unwrap());
        let scenario = Folder::new().load(&text, &[]).unwrap();
        assert_eq!((scenario.resolved, scenario.warnings), (built_in.resolved, vec![]));
        assert!(!text.contains("extends"));
        for parameter in built_in.control.settings.slow.table() {
            // `paper` gives some of them, so those are not commented out.
            let mark = if *name == "paper" { "" } else { "# " };
            assert!(text.contains(&format!("{mark}{}: ", parameter.name)), "{}", parameter.name);
        }
    }
    assert!(template("nomnal").unwrap_err().to_string().contains("did you mean `nominal`?"));
}

#[test]
fn commented_defaults_of_the_template_are_the_defaults() {
    let text = template("reference").unwrap().replace("\n    # ", "\n    ");
    assert_eq!(
        Folder::new().load(text, &[]).unwrap().resolved,
        load_with("reference", &[]).unwrap().resolved
    );
}

#[test]
fn cold_day_is_out_of_season() {
    let day = |air: &str| load_with("nominal", &["duration=24h", "inputs.cooling_load=30", air]).unwrap();
    // The room settles at air + 30 kW / (3 kW/K).
    assert_warned(&day("inputs.air_temperature=10"), &["out of season", "`building`", "about 20.4 °C"]);
    assert_eq!(day("inputs.air_temperature=12.5").warnings, []);
}

#[test]
fn every_built_in_follows_the_clock_and_repeats_daily() {
    for name in BUILT_IN.iter().filter(|name| !["summer", "site"].contains(name)) {
        let inputs = |start: &str| {
            let scenario = load_with(name, &[&format!("start=2021-07-15T{start}-05:00"), "duration=72h"]);
            let Scenario { inputs, warnings, .. } = scenario.unwrap();
            assert_eq!(warnings, [], "{name}");
            [inputs.air_temperature, inputs.irradiance, inputs.demand, inputs.cooling_load, inputs.price]
        };
        for (from_midnight, from_noon) in inputs("00:00").iter().zip(inputs("12:00")) {
            for hour in 0..48 {
                let on_the_clock = (hour + 12) % 24;
                let expected = from_midnight.forecast(hours(on_the_clock), hours(on_the_clock + 1));
                assert_near(from_noon.forecast(hours(hour), hours(hour + 1)), expected, 1e-9);
            }
        }
    }
}

#[test]
fn steps_that_end_long_before_the_run_are_queried() {
    let run =
        |steps: &str, duration| Folder::new().price(&format!("{{steps: {steps}}}"), &[duration]).unwrap();
    let day = "[[0s, 45], [8h, 85], [19h, 55]]";
    assert_warned(&run(day, "duration=48h"), &["inputs.price", "at 19h", "`hourly`"]);
    assert_eq!(run(day, "duration=24h").warnings, []);
    assert_eq!(run("[[0s, 45], [8h, 85], [48h, 85]]", "duration=48h").warnings, []);
}
