use crate::support::*;
use crate::weather::epw;
use iesim_scenarios::{BUILT_IN, Scenario};

const EVERYTHING: &str = r#"
extends: nominal
start: 2021-07-15 06:30+05:30
duration: 90min
step: 0.1s
seed: 18446744073709551615
plant:
  "on": {type: battery, rated_power: 33.3}
  "Kühl 2: \"ost\" #1": {type: building}
inputs:
  air_temperature: {file: site.epw, column: air_temperature, noise: 0.08}
  irradiance: {file: site.epw, column: ghi, from: 2020-02-29}
  demand: {file: a b.csv, column: x, from: "2021-07-15T03:00", scale: 1e-7, forecast: {value: 3, offset: 1}}
  price: {file: a b.csv, column: x, timezone: Europe/Berlin, stamps: ending, repeat: true}
regulation: {capacity: 0.1, signal: {steps: [[0s, 1], [1.5s, -0.3]], interpolate: linear}}
market: {currency: "NO"}
control:
  weights: .
  save_failed: failed/problems
  commands: {on.setpoint: -3, turbine.on: {steps: [[0s, true], [1h, false]]}}
"#;

fn assert_round_trip(scenario: Scenario) {
    let again = Folder::new().load(&scenario.resolved, &[]).unwrap_or_else(|faults| panic!("{faults}"));
    let whole = |scenario: Scenario| {
        format!("{:?}", Scenario { warnings: Vec::new(), data_summaries: Vec::new(), ..scenario })
    };
    assert_eq!(again.resolved, scenario.resolved);
    assert!(whole(again) == whole(scenario));
}

#[test]
fn resolved_text_loads_to_the_identical_scenario_from_anywhere() {
    BUILT_IN.iter().for_each(|name| assert_round_trip(load_with(name, &[]).unwrap()));
    let folder =
        Folder::new().with("site.epw", epw(2021, 1)).with("a b.csv", ramp("2021-07-15", hours(1), 48));
    assert_round_trip(folder.load(EVERYTHING, &[]).unwrap());
    assert_round_trip(folder.load(EVERYTHING, &["control.scheme=P1"]).unwrap());
    assert_round_trip(
        folder.load(EVERYTHING, &["control={scheme: ideal, realtime: rules, foresight: false}"]).unwrap(),
    );
}

#[test]
fn resolved_text_means_the_same_in_yaml_1_1() {
    let sets = ["inputs.price.scale=1e-7", "plant.on.type=battery", "market.currency=NO"];
    let text = load_with("reference", &sets).unwrap().resolved;
    for line in
        ["scale: 0.0000001\n", "\"on\":\n", "currency: \"NO\"\n", "start: \"2021-07-15T00:00:00-05:00\"\n"]
    {
        assert!(text.contains(line), "{line}");
    }
    assert!(text.contains("type: building\n    rated_cooling: 125.0\n"));
    assert!(!text.contains("null") && !text.contains("extends") && !text.contains('#'));
}

#[test]
fn data_files_are_hashed_by_series() {
    let folder = Folder::new().with("day.csv", "time,x\n00:00,1\n12:00,2\n");
    let scenario = folder.price("{value: 1, forecast: {file: day.csv, column: x}}", &[]).unwrap();
    let sha256 = "57f62255c24d54629e24839ff0a2b4f221dc7751649b28b61080833efa4076c7";
    assert_eq!(scenario.data_hashes, [("inputs.price.forecast".to_string(), sha256.to_string())]);
}
