//! The scenario schema, its checks and the built-in scenarios; sweep files, suites and dispatch cases.
//!
//! Internal to iesim: this API may change in any release.

pub mod case;
mod date;
mod implied;
mod information;
pub mod keys;
mod merging;
mod plugs;
mod recipe;
mod scenario;
mod schema;
mod scheme;
mod series;
pub mod suite;
pub mod sweep;
mod write;

pub use date::Date;
pub use information::is_of_plant;
pub use plugs::{Code, Connection, FmuUnit, PythonClass, REFERENCE, Replacement, Tie, WiredFmu};
pub use recipe::Recipe;
pub use scenario::{Control, Inputs, Logging, Scenario};
pub use scheme::{Method, SchedulerModel, Scheme};
pub use series::Series;

use iesim_config::{Change, Faults, Report, yaml};
use iesim_series::DataFiles;
use merging::Shape;
use std::path::Path;

/// The names of the scenarios that are embedded in the binary.
pub const BUILT_IN: &[&str] = &[
    "reference",
    "nominal",
    "office",
    "workshop",
    "campus",
    "island",
    "microgrid",
    "summer",
    "paper",
    "winter",
    "hydrogen",
    "site",
];

/// Reads and checks a YAML file or a built-in scenario, changed by `--set key.path=VALUE` arguments.
pub fn load(source: &str, sets: &[String]) -> Result<Scenario, Faults> {
    let mut report = Report::default();
    let changes: Vec<Change> = sets.iter().filter_map(|set| report.note(Change::of_argument(set))).collect();
    let layered = yaml::read_layers::<Shape>(source, Path::new(""), "", &changes, &mut report);
    checked(layered, &DataFiles::default(), report)
}

/// Whether it says so, whatever its faults.
pub fn is_island(source: &str, sets: &[String]) -> bool {
    let changes: Vec<Change> = sets.iter().filter_map(|set| Change::of_argument(set).ok()).collect();
    let layered = yaml::read_layers::<Shape>(source, Path::new(""), "", &changes, &mut Report::default());
    layered.is_some_and(|layered| schema::island::is_given(layered.root.get(keys::ROOT.island.name())))
}

fn checked(
    layered: Option<yaml::Layered>,
    files: &DataFiles,
    mut report: Report,
) -> Result<Scenario, Faults> {
    let described = layered.and_then(|layered| described(layered, files, &mut report));
    let ((described, tree), warnings) = report.finish(described)?;
    let resolved = write::resolved(&described, &tree);
    Ok(Scenario { resolved, warnings, ..described.scenario })
}

/// With the tree that it was read from.
fn described(
    mut layered: yaml::Layered,
    files: &DataFiles,
    report: &mut Report,
) -> Option<(schema::Described, yaml::Node)> {
    implied::fill_in(&mut layered.root, files);
    Some((schema::read(&layered, files, report)?, layered.root))
}

/// A commented scenario file that loads to the same as the built-in scenario `from`.
pub fn template(from: &str) -> Result<String, Faults> {
    let mut report = Report::default();
    let text = yaml::built_in::<Shape>(from, &[], &mut report).and_then(|layered| {
        let (described, tree) = described(layered, &DataFiles::default(), &mut report)?;
        Some(write::template(&described, &tree))
    });
    Ok(report.finish(text)?.0)
}
