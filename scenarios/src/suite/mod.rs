//! A suite file, and the sweep that a benchmark makes of it: every scheme on every day of every case.

mod days;
pub mod keys;
mod overlaps;
mod read;
mod schemes;
mod select;
mod unchosen;

pub use schemes::NamedScheme;
pub use select::{Selection, select};

use iesim_config::yaml::Library;
use serde::{Deserialize, Serialize};

/// The names of the suites that are embedded in the binary. None of them changes once it is released.
pub const BUILT_IN: &[&str] = &["standard", "winter", "site"];

/// The headings of a benchmark's axes. The last changes fastest.
pub const CASE: &str = "case";
pub const DAY: &str = "day";
pub const SCHEME: &str = "control.scheme";

struct Suites;

impl Library for Suites {
    const KIND: &str = "suite";
    const USUAL_KEYS: &str = "`scenario` and `cases`";
    const HOW_TO_START: &str = "begin it with `extends: standard`";
    const NAMES: &[&str] = BUILT_IN;
    const TEXTS: &[&str] = &[
        include_str!("../../library/suites/standard.yaml"),
        include_str!("../../library/suites/winter.yaml"),
        include_str!("../../library/suites/site.yaml"),
    ];
}

/// What a benchmark's outputs say about it. Its cases, days and schemes are the axes of its sweep.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Benchmark {
    pub suite: Edition,
    /// The built-in suite that it is, or that it extends.
    pub built_in: Option<Edition>,
    /// What makes these runs differ from those of the built-in suite, or else from those of the file.
    pub departures: Vec<String>,
    pub seed: u64,
    /// In the order of the days.
    pub day_seeds: Vec<u64>,
    /// A sentence on each of the user's schemes.
    pub own_schemes: Vec<String>,
    pub(crate) has_built_in_scenario: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edition {
    pub name: String,
    pub version: String,
}
