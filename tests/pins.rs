//! Snapshots of the metrics and work counts of each built-in scenario under each kind of scheme.
//!
//! They are in `pins/`, with every digit, so that a change in any number shows in a diff. `make pins` updates them.

use crate::support::{Desk, number, repository, skip};
use expect_test::expect_file;
use iesim_experiments::identity::mathematics;
use iesim_scenarios::{BUILT_IN, Scheme};
use serde_json::Value;

/// Across a clock hour, so that the baseline changes.
const WINDOW: &str = "--set start=2021-07-15T11:30:00-05:00 --set duration=1h";
/// The other dispatch methods differ from these only in their solver, which `dispatch.rs` tests.
const ON_ISLANDS: [&str; 8] =
    ["droop", "look-ahead", "all-on", "exact", "issa", "pi-cnn", "svr", "open_loop"];
/// How far a figure may lie from its pin on a system whose `pow` rounds differently: this share of it, plus
/// as much as a whole unit of it, since many lie near zero.
const SLACK: f64 = 0.1;

/// A line for each metric and count in the summary of a run.
pub fn figures(run: &str, summary: &Value) -> String {
    let mut text = String::new();
    for (name, value) in summary["metrics"].as_object().unwrap() {
        text += &format!("{run} {name} {value}\n");
    }
    for (controller, solves) in summary["solves"].as_object().unwrap() {
        for (name, value) in solves.as_object().unwrap().iter().filter(|(name, _)| *name != "seconds") {
            text += &format!("{run} {controller}.{name} {value}\n");
        }
    }
    text
}

/// Holds [`figures`] against `pins/NAME.txt`.
pub fn assert_pinned(name: &str, figures: &str) {
    let path = repository().join(format!("tests/pins/{name}.txt"));
    let pinned = std::fs::read_to_string(&path).unwrap_or_default();
    let heading = format!("# mathematics {}\n", mathematics());
    if pinned.starts_with(&heading) || std::env::var_os("UPDATE_EXPECT").is_some() {
        return expect_file![path].assert_eq(&(heading + figures));
    }
    skip(&format!(
        "the last digits of the pins of {name}, as this system's mathematics library rounds differently"
    ));
    assert_eq!(pinned.lines().skip(1).count(), figures.lines().count(), "{figures}");
    for (pin, found) in pinned.lines().skip(1).zip(figures.lines()) {
        let [(label, pin), (own_label, value)] = [pin, found].map(|line| line.rsplit_once(' ').unwrap());
        let [pin, value] = [pin, value].map(|text| text.parse::<f64>().unwrap());
        assert!(
            label == own_label && (value - pin).abs() <= SLACK * pin.abs() + 1.0,
            "{found}, but {label} {pin}"
        );
    }
}

fn pin_built_in(scenario: &str) {
    let schemes: Vec<&str> = match iesim_scenarios::is_island(scenario, &[]) {
        true => ON_ISLANDS.into(),
        false => Scheme::BASES.map(Scheme::name).into(),
    };
    let desk = Desk::new();
    let run = |scheme| {
        figures(scheme, &desk.json(&format!("run {scenario} {WINDOW} --set control.scheme={scheme}")))
    };
    assert_pinned(scenario, &schemes.into_iter().map(run).collect::<String>());
}

macro_rules! pin_each {
    ($($scenario:ident),*) => {
        $(#[test]
        fn $scenario() {
            pin_built_in(stringify!($scenario));
        })*

        #[test]
        fn every_built_in_is_pinned() {
            assert_eq!([$(stringify!($scenario)),*], BUILT_IN);
        }
    };
}
pin_each!(
    reference, nominal, office, workshop, campus, island, microgrid, summer, paper, winter, hydrogen, site
);

#[test]
fn whole_reference_day() {
    let summary = Desk::new().json("run reference");
    assert!(number(&summary["solves"]["fast"]["count"]) == 17_280.0);
    assert_pinned("reference-day", &figures("P1", &summary));
}
