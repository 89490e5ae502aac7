//! A checked scenario with its networks, and running it.

use crate::Error;
use crate::assemble::{assemble, controllers};
use crate::failures::FailureLog;
use crate::networks::{self, jobs, scales_in_use};
use iesim_controllers::{Outcome, Problem};
use iesim_engine::Time;
use iesim_results::{Header, Recording};
use iesim_scenarios::{Fault, Scenario};
use iesim_surrogates::{Imported, Job, Library, Scale, Surrogate};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A scenario that has passed every check.
pub struct Experiment {
    pub(crate) scenario: Scenario,
    library: Library,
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

/// How a caller follows a run, and stops it.
pub(crate) trait Monitor: Sync {
    /// Another process is training this.
    fn waiting_for(&self, _job: &Job) {}
    fn warn(&self, _warning: Fault) {}
    fn training_starts(&self, _jobs: &[Job]) {}
    fn trained(&self, _effort: u64) {}
    /// So many seconds are to be simulated. Setting the flag that this returns stops that.
    fn run_starts(&self, _seconds: f64) -> Arc<AtomicBool> {
        Arc::default()
    }
    fn simulated(&self, _span: Time) {}
}

impl Monitor for () {}

pub fn parts(experiment: &Experiment) -> (&Scenario, &Library) {
    (&experiment.scenario, &experiment.library)
}

impl Experiment {
    /// Reads a YAML file or a built-in scenario. Each of `changes` reads `key.path=VALUE`, as after `--set`.
    pub fn load(scenario: &str, changes: &[impl AsRef<str>]) -> Result<Experiment, Error> {
        let changes: Vec<String> = changes.iter().map(|change| change.as_ref().to_owned()).collect();
        let mut scenario =
            iesim_scenarios::load(scenario, &changes).map_err(|faults| Error::refused(faults.0))?;
        let mut library = Library::shipped();
        if let Some(folder) = &scenario.control.weights {
            let help = "remove the file, or make it again with `iesim train`";
            let files = library.read_folder(folder).map_err(|errors| {
                Error::refused(errors.iter().map(|error| Fault::new("", error.to_string(), help)).collect())
            })?;
            if files == 0 {
                let help = "fill it with `iesim train SCENARIO --out FOLDER`";
                scenario.warnings.push(Fault::warning(
                    folder.display(),
                    "this folder holds no weights",
                    help,
                ));
            }
        }
        Ok(Experiment { scenario, library })
    }

    /// What is allowed but may not be meant.
    pub fn warnings(&self) -> Vec<String> {
        self.scenario.warnings.iter().map(Fault::to_string).collect()
    }

    /// Simulates the scenario, after training any network that it lacks. With `out`, writes the result file,
    /// which replaces an older one only once it is whole.
    pub fn run(&self, out: Option<&Path>) -> Result<Summary, Error> {
        self.run_monitored(out, &())
    }

    /// What results, tables and plots call the controllers of this run.
    pub(crate) fn label(&self) -> String {
        self.scenario.control.label()
    }

    /// Takes those of `trained` that a run would otherwise have to train.
    pub(crate) fn adopt(&mut self, trained: &[Surrogate]) {
        let missing = self.needs_training();
        let is_missing =
            |surrogate: &&Surrogate| missing.iter().any(|job| job.purpose == surrogate.about.purpose);
        self.library.extend(trained.iter().filter(is_missing).cloned().collect());
    }

    /// The networks on these scales that are neither shipped nor the user's.
    pub(crate) fn missing(&self, scales: &[Scale]) -> Vec<Job> {
        self.library.missing(&jobs(&self.scenario, scales))
    }

    /// Those that a run must take from the cache or train.
    pub(crate) fn needs_training(&self) -> Vec<Job> {
        self.missing(&scales_in_use(&self.scenario.control))
    }

    /// With every network on these scales.
    pub(crate) fn library_for(&self, scales: &[Scale], monitor: &dyn Monitor) -> Result<Library, Error> {
        let mut library = self.library.clone();
        library.extend(networks::obtain(&self.missing(scales), monitor)?);
        Ok(library)
    }

    pub(crate) fn run_monitored(&self, out: Option<&Path>, monitor: &dyn Monitor) -> Result<Summary, Error> {
        if !self.needs_training().is_empty() {
            // A file that cannot be written should not cost the training first.
            drop(self.recording(out, &self.library)?);
        }
        let (scenario, library) =
            (&self.scenario, self.library_for(&scales_in_use(&self.scenario.control), monitor)?);
        let interrupt = monitor.run_starts(scenario.duration.seconds());
        let mut recording = self.recording(out, &library)?;
        let failures = FailureLog::new(scenario.control.save_failed.as_deref());
        let watcher =
            |name, time, problem: &Problem, outcome: Outcome| failures.note(name, time, problem, outcome);
        let mut engine = assemble(scenario, &library, &watcher, interrupt.clone())?;
        recording.attach(&mut engine);
        let mut reached = Time::ZERO;
        while let Some(time) = engine.step().map_err(Error::failed)? {
            monitor.simulated(time - reached);
            reached = time;
            if interrupt.load(Ordering::Relaxed) {
                return Err(Error::failed(format!(
                    "interrupted {} s into the run; no result was written",
                    time.seconds()
                )));
            }
        }
        drop(engine);
        recording.finish().map(Summary).map_err(Error::failed)
    }

    fn recording(&self, out: Option<&Path>, library: &Library) -> Result<Recording, Error> {
        let scenario = &self.scenario;
        let data = scenario.data_hashes.iter().map(|(key, hash)| (format!("sha256.{key}"), hash.clone()));
        let (scales, mut weights) = (scales_in_use(&scenario.control), Vec::new());
        for Job { purpose, .. } in jobs(scenario, &scales) {
            weights.extend(
                library
                    .find(&purpose)
                    .map(|model| (format!("sha256.weights.{}", purpose.name()), model.sha256())),
            );
        }
        for Imported { unit, surrogate, .. } in &scenario.training.imported {
            let scale = Some(surrogate.about.purpose.scale).filter(|scale| scales.contains(scale));
            weights.extend(scale.map(|scale| {
                (format!("sha256.control.networks.{unit}.{}", scale.name()), surrogate.sha256())
            }));
        }
        let header = Header {
            scenario: scenario.resolved.clone(),
            scheme: self.label(),
            start: scenario.start.clone(),
            step: scenario.step,
            seed: scenario.seed,
            currency: scenario.currency.clone(),
            hashes: data.chain(weights).collect(),
            believed: scenario.believed.clone(),
            ranges: networks::trained_ranges(scenario, library),
        };
        Recording::create(out, header, &scenario.plant, &scenario.market, controllers(&scenario.control))
            .map_err(|error| Error::bad_input("", error, ""))
    }
}
