//! The scenario schema, its checks, and readers of data files.
//!
//! Internal to iesim: this API may change in any release.
#![allow(dead_code)]

mod fault;
mod scenario;
mod series;

pub use fault::{Fault, Faults, Severity};
pub use scenario::{Control, Inputs, Scenario, Scheme};
pub use series::Series;

pub const BUILT_IN: &[&str] = &["reference", "nominal"];

/// Reads and checks a YAML file or a built-in scenario, changed by `--set key.path=VALUE` arguments.
pub fn load(source: &str, _sets: &[String]) -> Result<Scenario, Faults> {
    Err(Fault::new(source, "scenarios cannot be read yet", "").into())
}

/// A commented scenario file that loads to the same as the built-in scenario `from`.
pub fn template(from: &str) -> Result<String, Faults> {
    Err(Fault::new(from, "scenarios cannot be written yet", "").into())
}
