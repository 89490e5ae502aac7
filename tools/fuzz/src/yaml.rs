//! Scenarios, their expressions, sweeps and suites.

use crate::{split, write};
use iesim_engine::Time;
use iesim_scenarios::suite::{Selection, select};
use iesim_scenarios::sweep::Sweep;
use iesim_scenarios::{Scenario, load};
use iesim_series::DataFiles;
use std::path::Path;

pub fn scenarios(_: &Path) -> Vec<Vec<u8>> {
    let resolved = ["reference", "microgrid", "winter", "hydrogen"]
        .into_iter()
        .map(|name| load(name, &[]).expect("it is built in").resolved.into_bytes());
    split(include_str!("../samples/scenarios.txt")).into_iter().chain(resolved).collect()
}

/// What is accepted has finite inputs, and its resolved text means the same.
pub fn scenario(folder: &Path, bytes: &[u8]) -> bool {
    let read = |bytes: &[u8]| load(&write(folder, "scenario.yaml", bytes).to_string_lossy(), &[]);
    let scenario = match read(bytes) {
        Ok(scenario) => scenario,
        Err(faults) => {
            assert!(!faults.0.is_empty(), "it was refused without a reason");
            return false;
        }
    };
    let again =
        read(scenario.resolved.as_bytes()).unwrap_or_else(|faults| panic!("{}\n{faults}", scenario.resolved));
    let first = |scenario: &Scenario| {
        [&scenario.inputs.price, &scenario.inputs.demand]
            .map(|series| series.actual(Time::ZERO, scenario.step.min(Time::HOUR)))
    };
    assert_eq!(again.resolved, scenario.resolved);
    assert!(first(&scenario).iter().all(|value| value.is_finite()) && first(&scenario) == first(&again));
    true
}

/// As an output of a unit of equations, on which its state and its flow depend.
pub fn expression(folder: &Path, bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes).replace('\'', "''").replace('\n', " ");
    let yaml = format!(
        "extends: nominal
plant:
  device:
    type: equations
    parameters: {{size: 50, lag: 20}}
    commands: {{u: {{range: [0.1, 1], switched: true}}}}
    states: {{x: {{initial: 1, rate: (y - x) / lag}}}}
    outputs: {{y: '{text}'}}
    ports: {{electricity: x + y}}"
    );
    scenario(folder, yaml.as_bytes())
}

pub fn sweep(folder: &Path, bytes: &[u8]) -> bool {
    iesim_scenarios::sweep::read(&write(folder, "sweep.yaml", bytes), &[])
        .is_ok_and(|(sweep, _)| loads_last_point(&sweep))
}

pub fn suite(folder: &Path, bytes: &[u8]) -> bool {
    let path = write(folder, "suite.yaml", bytes);
    select(&Selection { suite: path.to_str(), ..Selection::default() })
        .is_ok_and(|(sweep, _)| loads_last_point(&sweep))
}

fn loads_last_point(sweep: &Sweep) -> bool {
    let last = sweep.points() - 1;
    assert_eq!(sweep.labels(last).len(), sweep.keys().len());
    sweep.recipe(last).load(&DataFiles::default()).is_ok()
}
