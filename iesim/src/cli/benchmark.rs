//! `iesim benchmark`

use super::Answer;
use super::sweep::Options;
use iesim_experiments::Error;
use iesim_scenarios::suite::{Selection, select};
use std::num::NonZeroUsize;

#[derive(clap::Args)]
pub(super) struct Benchmark {
    /// A YAML file, or the built-in suite `standard`, `winter` or `site` [default: standard]
    suite: Option<String>,
    /// The schemes, separated by commas. FILE.py:CLASS is your own controller, in the place of P1's fast layer; in full,
    /// NAME=FILE.py:CLASS:LAYER:BASE [default: the suite's]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    schemes: Vec<String>,
    /// The cases, separated by commas [default: all; in `standard`, clean, delay, noise, mismatch, forecast, outage, field]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    cases: Vec<String>,
    /// Run the first N days [default: the suite's; in `standard`, 10]
    #[arg(long, value_name = "N")]
    days: Option<NonZeroUsize>,
    /// Another seed gives other days [default: the suite's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    options: Options,
}

impl Benchmark {
    pub fn execute(&self, as_json: bool) -> Result<Answer, Error> {
        let selection = Selection {
            suite: self.suite.as_deref(),
            schemes: &self.schemes,
            cases: &self.cases,
            days: self.days.map(NonZeroUsize::get),
            seed: self.seed,
            sets: &self.options.changes,
        };
        self.options.execute(|| Ok(select(&selection)?), as_json)
    }
}
