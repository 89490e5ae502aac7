//! Damaged input ends in a scenario or in faults, never in a panic.

use crate::support::*;
use crate::weather::epw;
use iesim_config::Faults;
use iesim_engine::Time;
use iesim_scenarios::Scenario;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const SCENARIO: &str = "extends: nominal
start: 2021-07-15T00:00:00-05:00
duration: 2h
step: 5s
plant: {tank: null, spare: &unit {type: battery, capacity: 10}, other: *unit, building: {comfort: [21, 25]}}
inputs:
  demand: {steps: [[0s, 45], [1h, 85]], noise: 0.08, interpolate: linear, forecast: 3}
  price: {file: data, column: x, timezone: America/Toronto, from: 2021-07-15T01:00, repeat: true, scale: 2}
control:
  scheme: open_loop
  slow: {period: 1min}
  commands: {turbine.on: true, battery: {setpoint: 3}}
";
const PIECES: [&str; 36] = [
    "", "\n", " ", "\t", ":", ",", ";", "-", ".", "[", "]", "{", "}", "\"", "&a ", "*a", "!", "#", "<<: ",
    "? ", "|", "\0", "é", "null", "0", "9", "24", "1e308", ".nan", "36500d", "1ns", "1950", "2100", "9999",
    "Z", "P1",
];

type Edit = (Index, usize, &'static str);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    prop::collection::vec((any::<Index>(), 0..5_usize, select(&PIECES[..])), 1..4)
}

fn mangle(text: &str, edits: &[Edit]) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (position, length, piece) in edits {
        let from = position.index(bytes.len() + 1);
        bytes.splice(from..bytes.len().min(from + length), piece.bytes());
    }
    bytes
}

fn assert_sound(outcome: Result<Scenario, Faults>) {
    match outcome {
        Err(faults) => assert!(!faults.0.is_empty()),
        Ok(scenario) => {
            for (from, series) in
                [(Time::ZERO, &scenario.inputs.demand), (scenario.duration, &scenario.inputs.price)]
            {
                assert!(series.actual(from, from + Time::SECOND).is_finite());
            }
            assert_eq!(Folder::new().load(&scenario.resolved, &[]).unwrap().resolved, scenario.resolved);
        }
    }
}

fn with_data() -> Folder {
    Folder::new().with("data", ramp("2021-07-15", hours(1), 4))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn mangled_yaml_never_panics(edits in edits()) {
        assert_sound(with_data().load(mangle(SCENARIO, &edits), &[]));
    }

    #[test]
    fn mangled_arguments_never_panic(
        set in select(&["inputs.price.from=2021-07-15T02:00-04:00", "control.commands.battery.setpoint.scale=2", "plant={a: {type: pv}}", "duration=1h", "start=2021-07-15T00:00Z"][..]),
        edits in edits(),
    ) {
        assert_sound(with_data().load(SCENARIO, &[&String::from_utf8_lossy(&mangle(set, &edits))]));
    }

    #[test]
    fn mangled_tables_never_panic(
        text in select(&["t,x\n2021-07-15 00:00,1\n2021-07-15 01:00,2.5\n2021-07-15 02:00,3\n", "Title\nDate,Hour,x\n2021-07-14,24,1\n2021-07-15,1,2\n2021-07-15,2,3\n", "t,x\n00:00:00,1\n12:00:00,2\n"][..]),
        edits in edits(),
        options in select(&["", "repeat: true, interpolate: linear", "timezone: America/Toronto, stamps: ending", "stamps: instant, interpolate: linear"][..]),
    ) {
        let folder = Folder::new().with("data", mangle(text, &edits));
        assert_sound(folder.price(&format!("{{file: data, column: x, {options}}}"), &["duration=2h"]));
    }

    #[test]
    fn mangled_weather_never_panics(edits in edits()) {
        static SAMPLE: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| epw(2021, 1).split_inclusive('\n').take(12).collect());
        let folder = Folder::new().with("data", mangle(&SAMPLE, &edits));
        assert_sound(folder.price("{file: data, column: ghi}", &["duration=2h", "start=2021-01-01T00:00-05:00"]));
    }
}
