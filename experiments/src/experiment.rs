//! A checked scenario with its networks, and running it.

use crate::assemble::{LoopBuilder, assemble_into, controllers};
use crate::identity::{arithmetic, digest};
use crate::networks::{self, jobs, scales_in_use};
use crate::resume::Checkpoints;
use crate::scoring::scoring;
use crate::sources::expectations;
use crate::stepper::Stepper;
use crate::{Error, Simulation, plugs};
use iesim_config::Fault;
use iesim_controllers::Shelf;
use iesim_engine::{Engine, Pacing, Time};
use iesim_plant_models::signals::HELD_BACK;
use iesim_results::{Checkpoint, Header, Journal, Reader, Recording, Stamp, Summary, incomplete_path};
use iesim_scenarios::Scenario;
use iesim_surrogates::{Imported, Job, Library, Scale, Surrogate};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A longer run stores one plan a day, where it makes one each hour.
const LONG_RUN: Time = Time::from_seconds(31 * 86_400);

/// A scenario that has passed every check.
pub struct Experiment {
    pub scenario: Scenario,
    pub library: Library,
}

/// How a caller follows a run, and stops it.
pub trait Monitor: Sync {
    /// Another process is training this.
    fn waiting_for(&self, _job: &Job) {}
    fn warn(&self, _warning: Fault) {}
    fn training_starts(&self, _jobs: &[Job]) {}
    fn trained(&self, _effort: u64) {}
    /// So many seconds are to be simulated. Setting the flag that this returns stops that.
    fn run_starts(&self, _seconds: f64) -> Arc<AtomicBool> {
        Arc::default()
    }
    /// A checkpoint has brought the run this far.
    fn continues(&self, _from: Time) {}
    fn simulated(&self, _span: Time) {}
    /// A checkpoint was written.
    fn saved(&self) {}
    /// The simulated seconds in a real one, if the run is to keep to the wall clock.
    fn pace(&self) -> Option<f64> {
        None
    }
    fn kept_pace(&self, _pacing: Pacing) {}
}

impl Monitor for () {}

impl Experiment {
    /// Reads a YAML file or a built-in scenario. Each of `changes` reads `key.path=VALUE`, as after `--set`.
    pub fn load(scenario: &str, changes: &[impl AsRef<str>]) -> Result<Experiment, Error> {
        let changes: Vec<String> = changes.iter().map(|change| change.as_ref().to_owned()).collect();
        Experiment::of(iesim_scenarios::load(scenario, &changes)?)
    }

    pub fn of(mut scenario: Scenario) -> Result<Experiment, Error> {
        let mut library = Library::shipped();
        if let Some(folder) = &scenario.control.weights {
            let help = "remove the file, or make it again with `iesim train`";
            let files = library.read_folder(folder).map_err(|errors| {
                Error::refused(errors.iter().map(|error| Fault::new("", error.to_string(), help)).collect())
            })?;
            if files == 0 {
                let help = "fill it with `iesim train SCENARIO --out FOLDER`";
                let warning = Fault::warning(folder.display(), "this folder holds no weights", help);
                scenario.warnings.push(warning);
            }
        }
        Ok(Experiment { scenario, library })
    }

    /// What is allowed but may not be meant.
    pub fn warnings(&self) -> Vec<String> {
        self.scenario.warnings.iter().map(Fault::to_string).collect()
    }

    /// Starts a run in which your program takes the place of the layer that `control.caller` names.
    pub fn simulate(self, out: Option<&Path>) -> Result<Simulation, Error> {
        Simulation::start(self.with_networks(&())?, out)
    }

    pub fn with_networks(self, monitor: &dyn Monitor) -> Result<Experiment, Error> {
        Ok(Experiment { library: self.library_for(&scales_in_use(&self.scenario), monitor)?, ..self })
    }

    /// What results, tables and plots call the controllers of this run.
    pub fn label(&self) -> String {
        self.scenario.control.label()
    }

    /// Saved problems are named by controller and time alone, so each of many runs needs a folder of its own.
    pub fn save_failures_under(&mut self, run: &str) {
        let folder = &mut self.scenario.control.save_failed;
        folder.iter_mut().filter(|folder| !folder.ends_with(run)).for_each(|folder| folder.push(run));
    }

    /// Takes those of `trained` that a run would otherwise have to train.
    pub fn adopt(&mut self, trained: &[Surrogate]) {
        let missing = self.needs_training();
        let is_missing =
            |surrogate: &&Surrogate| missing.iter().any(|job| job.purpose == surrogate.about.purpose);
        self.library.extend(trained.iter().filter(is_missing).cloned().collect());
    }

    /// The networks on these scales that are neither shipped nor the user's.
    pub fn missing(&self, scales: &[Scale]) -> Vec<Job> {
        self.library.missing(&jobs(&self.scenario, scales))
    }

    /// Those that a run must take from the cache or train.
    pub fn needs_training(&self) -> Vec<Job> {
        self.missing(&scales_in_use(&self.scenario))
    }

    /// With every network on these scales.
    pub fn library_for(&self, scales: &[Scale], monitor: &dyn Monitor) -> Result<Library, Error> {
        let mut library = self.library.clone();
        library.extend(networks::obtain(&self.missing(scales), monitor)?);
        Ok(library)
    }

    /// A hash of the resolved scenario, its data and its weights, wherever their files are. Networks that are
    /// still to be trained follow from the scenario.
    pub fn identity(&self) -> u128 {
        let hashes = self.hashes(&self.library).into_iter().flat_map(|(name, hash)| [name, hash]);
        digest(hashes.chain([self.scenario.without_paths()]))
    }

    pub fn has_written(&self, result: &Reader) -> bool {
        let mut attributes = self.hashes(&self.library);
        attributes.push(("scenario".into(), self.scenario.resolved.clone()));
        attributes.into_iter().all(|(name, value)| result.attribute(&name) == Some(value))
    }

    /// Simulates the scenario, after training any network that it lacks.
    pub fn run_monitored(&self, out: Option<&Path>, monitor: &dyn Monitor) -> Result<Summary, Error> {
        self.run_resumably(out, None, None, monitor)
    }

    /// Leaves it to the caller to remove the checkpoint of a finished run.
    pub fn run_resumably(
        &self,
        out: Option<&Path>,
        checkpoints: Option<&Checkpoints>,
        shelf: Option<&dyn Shelf>,
        monitor: &dyn Monitor,
    ) -> Result<Summary, Error> {
        let scenario = &self.scenario;
        if let Some(name) = scenario.control.caller() {
            let help = "remove control.caller, or run the scenario from that program";
            let cause = format!("the controller `{name}` lives in another program");
            return Err(Error::bad_input("control.caller", cause, help));
        }
        if !self.needs_training().is_empty() {
            // A file that cannot be written, or a checkpoint that does not fit, should not cost the training first.
            if let Some(checkpoints) = checkpoints {
                checkpoints.find(&self.stamp(&self.library, out), false, monitor)?;
            }
            drop(self.recording(out, &self.library)?);
        }
        let library = self.library_for(&scales_in_use(scenario), monitor)?;
        let (mut journal, mut earlier) = (None, None);
        if let Some(checkpoints) = checkpoints {
            let stamp = self.stamp(&library, out);
            earlier = checkpoints.find(&stamp, true, monitor)?;
            if let Some(foreign) = earlier.take_if(|found| found.stamp.build != stamp.build) {
                let recording = self.recording_for(&foreign, &stamp, out, &library)?;
                checkpoints.salvage(&foreign, recording, out, monitor)?;
            }
            journal = Some(Journal::new(&checkpoints.path, stamp));
        }
        let interrupt = monitor.run_starts(scenario.duration.seconds());
        let mut recording = self.recording(out, &library)?;
        if let Some(journal) = &journal {
            recording.keep_journal(journal.clone(), earlier.as_ref()).map_err(Error::failed)?;
        }
        let mut engine = Engine::new(scenario.duration);
        let mut builder = LoopBuilder::new(scenario, &library);
        (builder.interrupt, builder.shelf) = (interrupt.clone(), shelf);
        let lost = builder.lost.clone();
        let overridden = builder.overridden.clone();
        assemble_into(&mut engine, builder)?;
        recording.attach(&mut engine);
        match (Stepper { scenario, monitor, interrupt: &interrupt, journal }).run(engine, earlier) {
            Ok(()) => Ok(Summary {
                lost_measurements: lost.get(),
                overridden_baseline: overridden.get(),
                ..recording.finish().map_err(Error::failed)?
            }),
            Err(error) if scenario.has_foreign_code() && !interrupt.load(Relaxed) => {
                // There is no file if there is no row yet, or it cannot be written.
                let is_kept = recording.finish_incomplete(&error.faults.0[0].cause).is_ok();
                Err(out.filter(|_| is_kept).map(incomplete_path).into_iter().fold(error, Error::keeping))
            }
            Err(error) => Err(error),
        }
    }

    fn stamp(&self, library: &Library, out: Option<&Path>) -> Stamp {
        let (scenario, hashes) = (self.scenario.without_paths(), self.hashes(library));
        Stamp { build: arithmetic(), scenario, hashes, has_signals: out.is_some() }
    }

    /// Of data files and weights, under the names that they have in a result.
    fn hashes(&self, library: &Library) -> Vec<(String, String)> {
        let scenario = &self.scenario;
        let data = scenario.data_hashes.iter().map(|(key, hash)| (format!("sha256.{key}"), hash.clone()));
        let mut hashes: Vec<_> = data.collect();
        let scales = scales_in_use(scenario);
        for Job { purpose, .. } in jobs(scenario, &scales) {
            if let Some(model) = library.find(&purpose) {
                hashes.push((format!("sha256.weights.{}", purpose.name()), model.sha256()));
            }
        }
        for Imported { unit, surrogate, .. } in &scenario.training.imported {
            let scale = surrogate.about.purpose.scale;
            if scales.contains(&scale) {
                hashes.push((format!("sha256.control.networks.{unit}.{}", scale.name()), surrogate.sha256()));
            }
        }
        hashes
    }

    pub fn recording(&self, out: Option<&Path>, library: &Library) -> Result<Recording, Error> {
        self.recording_with(&self.scenario, self.hashes(library), out, library)
    }

    /// For the rows in a checkpoint of another build.
    fn recording_for(
        &self,
        foreign: &Checkpoint,
        own: &Stamp,
        out: Option<&Path>,
        library: &Library,
    ) -> Result<Recording, Error> {
        let mut scenario = self.scenario.clone();
        if foreign.stamp.scenario != own.scenario {
            scenario.resolved.clone_from(&foreign.stamp.scenario);
        }
        let hashes = || foreign.stamp.hashes.clone();
        if !self.recording_with(&scenario, hashes(), None, library)?.can_salvage(foreign) {
            // Builds without secondary control did not have its command.
            scenario.plant.can_hold_back = false;
            for connection in &mut scenario.connections {
                connection.signals.retain(|(signal, _)| signal != HELD_BACK);
            }
        }
        self.recording_with(&scenario, hashes(), out, library)
    }

    fn recording_with(
        &self,
        scenario: &Scenario,
        hashes: Vec<(String, String)>,
        out: Option<&Path>,
        library: &Library,
    ) -> Result<Recording, Error> {
        let header = Header {
            scenario: scenario.resolved.clone(),
            scheme: self.label(),
            start: scenario.start.clone(),
            step: scenario.step,
            period: scenario.logging.period.unwrap_or(scenario.step),
            plan_period: scenario
                .logging
                .plans
                .or((scenario.plan_timing.recedes() && scenario.duration > LONG_RUN).then_some(Time::DAY)),
            signals: scenario.logging.signals.clone(),
            others: plugs::columns(scenario),
            seed: scenario.seed,
            currency: scenario.currency.clone(),
            hashes,
            believed: scenario.believed.clone(),
            ranges: networks::trained_ranges(scenario, library),
            scoring: scoring(scenario),
        };
        Recording::create(out, header, &scenario.plant, &scenario.market, &controllers(scenario))
            .map(|recording| recording.with_forecasts(expectations(scenario)))
            .map_err(|error| Error::bad_input("", error, ""))
    }
}
