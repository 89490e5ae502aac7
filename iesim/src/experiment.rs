//! A checked scenario, and what running it gives.

use crate::Simulation;
use std::fmt;
use std::path::Path;

/// A scenario that has passed every check.
pub struct Experiment(iesim_experiments::Experiment);

impl Experiment {
    /// Reads a YAML file or a built-in scenario. Each of `changes` reads `key.path=VALUE`, as after `--set`.
    pub fn load(scenario: &str, changes: &[impl AsRef<str>]) -> Result<Experiment, Error> {
        iesim_experiments::Experiment::load(scenario, changes).map(Experiment).map_err(Error)
    }

    /// What is allowed but may not be meant.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    /// Simulates the scenario, after training any network that it lacks. With `out`, writes the result file,
    /// which replaces an older one only once it is whole.
    pub fn run(&self, out: Option<&Path>) -> Result<Summary, Error> {
        self.0.run_monitored(out, &()).map(Summary).map_err(Error)
    }

    /// Starts a run in which your program takes the place of the layer that `control.caller` names.
    pub fn simulate(self, out: Option<&Path>) -> Result<Simulation, Error> {
        self.0.simulate(out).map(Simulation).map_err(Error)
    }
}

/// The figures of a finished run.
#[derive(Clone, Debug)]
pub struct Summary(pub(crate) iesim_results::Summary);

impl Summary {
    /// A metric by its name in the result file, such as `E_p`.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.0.metrics.iter().find(|metric| metric.name == name).map(|metric| metric.value)
    }

    /// Solves that failed, over all controllers.
    pub fn failed_solves(&self) -> u64 {
        self.0.solves.iter().map(|solves| solves.failed).sum()
    }
}

/// Its text names the place, the cause and the cure of every fault found.
#[derive(Debug)]
pub struct Error(pub(crate) iesim_experiments::Error);

impl Error {
    /// Whether the input was refused before the first step, rather than the run having failed.
    pub fn is_bad_input(&self) -> bool {
        self.0.is_bad_input()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Error {}
