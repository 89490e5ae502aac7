//! A run that the calling program steps, with a controller of its own.

use crate::assemble::{Workshop, assemble_into};
use crate::experiment::{Summary, keep_unfinished};
use crate::plugs::{Desk, describe, flatten};
use crate::{Error, Experiment};
use iesim_controllers::custom::Turn;
use iesim_engine::Engine;
use iesim_results::Recording;
use self_cell::{MutBorrow, self_cell};
use std::cell::{Cell, RefCell, RefMut};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

struct Stage {
    experiment: Experiment,
    recording: MutBorrow<Recording>,
}

struct Cast<'a> {
    engine: Engine<'a>,
    turn: Rc<RefCell<Turn>>,
    desk: Desk<'a>,
    score: Rc<Cell<f64>>,
    lost: Rc<Cell<u64>>,
}

self_cell!(
    struct Staged {
        owner: Stage,
        #[not_covariant]
        dependent: Cast,
    }
);

/// A run that stops whenever your controller is due. [`Experiment::simulate`] starts one.
///
/// ```
/// let changes = ["duration=1min", "control.caller={name: steady, replaces: realtime}"];
/// let mut simulation = iesim::Experiment::load("nominal", &changes)?.simulate(None)?;
/// while let Some(mut sample) = simulation.next_sample()? {
///     let [_, most] = sample.limits("battery.setpoint")?;
///     sample.set("battery.setpoint", if sample.measured("battery.soc")? > 0.2 { most } else { 0.0 })?;
/// }
/// assert!(simulation.finish()?.metric("E_p") > Some(0.0));
/// # Ok::<(), iesim::Error>(())
/// ```
pub struct Simulation {
    staged: Staged,
    out: Option<PathBuf>,
    /// Why it cannot go on.
    failure: Option<String>,
}

impl Simulation {
    /// The experiment has its networks.
    pub(crate) fn start(experiment: Experiment, out: Option<&Path>) -> Result<Simulation, Error> {
        let recording = MutBorrow::new(experiment.recording(out, &experiment.library)?);
        let staged = Staged::try_new(Stage { experiment, recording }, |Stage { experiment, recording }| {
            let (Experiment { scenario, library, .. }, recording) = (experiment, recording.borrow_mut());
            let (mut engine, workshop) = (Engine::new(scenario.duration), Workshop::new(scenario, library));
            let (score, lost) = (recording.keep_score(&mut engine), workshop.lost.clone());
            let help = "add a change such as `control.caller={name: mine, replaces: fast}`";
            let turn = assemble_into(&mut engine, workshop)?
                .ok_or_else(|| Error::bad_input("", "no layer is left to the calling program", help))?;
            recording.attach(&mut engine);
            Ok::<_, Error>(Cast { engine, turn, desk: Desk::new(scenario, library), score, lost })
        })?;
        Ok(Simulation { staged, out: out.map(Path::to_owned), failure: None })
    }

    /// Applies what was set on the last sample, and simulates up to the next. `None` when the run is over.
    pub fn next_sample(&mut self) -> Result<Option<Sample<'_>>, Error> {
        let is_due = self.advance(&mut || true)?;
        Ok(is_due.then(|| Sample(self.turn())))
    }

    /// The metrics; with a file, this also closes it. A run that is not over is scored as far as it came, and its file
    /// is marked as incomplete and named `NAME.incomplete.h5`.
    pub fn finish(self) -> Result<Summary, Error> {
        self.close("the calling program stopped it").map(|(summary, _)| summary)
    }

    fn turn(&self) -> RefMut<'_, Turn> {
        self.staged.with_dependent(|_, cast| cast.turn.borrow_mut())
    }
}

/// What the Python package needs beyond the public methods.
pub trait Binding {
    /// Whether the controller is due. Where `goes_on` says no, it returns early, and can be called again.
    fn advance(&mut self, goes_on: &mut dyn FnMut() -> bool) -> Result<bool, Error>;
    /// JSON of what stays the same from sample to sample.
    fn describe(&self) -> String;
    /// What the controller is shown, as doubles.
    fn sample(&self) -> Vec<u8>;
    /// Takes all commands, with NaN for those left out.
    fn answer(&mut self, doubles: &[u8]) -> Result<(), Error>;
    /// For a forecast or a network, in JSON.
    fn ask(&self, query: &[u8]) -> String;
    /// `E_o` so far.
    fn objective(&self) -> f64;
    /// With the file, if there is one. `reason` is why the run ends here, if that is early.
    fn close(self, reason: &str) -> Result<(Summary, Option<PathBuf>), Error>;
}

impl Binding for Simulation {
    fn advance(&mut self, goes_on: &mut dyn FnMut() -> bool) -> Result<bool, Error> {
        if let Some(failure) = &self.failure {
            return Err(Error::failed(failure));
        }
        let advanced = self.staged.with_dependent_mut(|_, Cast { engine, .. }| {
            while engine.step()?.is_some() {
                if engine.is_paused() || !goes_on() {
                    return Ok(engine.is_paused());
                }
            }
            Ok(false)
        });
        advanced
            .map_err(|cause: iesim_engine::EngineError| Error::failed(self.failure.insert(cause.to_string())))
    }

    fn describe(&self) -> String {
        describe(&self.turn(), &self.staged.borrow_owner().experiment.scenario).to_string()
    }

    fn sample(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        flatten(&self.turn(), &mut bytes);
        bytes
    }

    fn answer(&mut self, doubles: &[u8]) -> Result<(), Error> {
        let mut turn = self.turn();
        turn.set_all(doubles).and_then(|()| turn.check_complete()).map_err(refused)
    }

    fn ask(&self, query: &[u8]) -> String {
        self.staged.with_dependent(|_, cast| cast.desk.answer(query, &cast.turn.borrow()))
    }

    fn objective(&self) -> f64 {
        self.staged.with_dependent(|_, cast| cast.score.get())
    }

    fn close(mut self, reason: &str) -> Result<(Summary, Option<PathBuf>), Error> {
        let (is_over, lost) = self.staged.with_dependent_mut(|_, Cast { engine, lost, .. }| {
            let is_over = engine.next_instant().is_none();
            // What is recorded up to a failure here is still sound.
            let _ = engine.wind_up();
            (is_over, lost.get())
        });
        let recording = self.staged.into_owner().recording.into_inner();
        let (summary, file) = match self.failure {
            None if is_over => (recording.finish().map_err(Error::failed)?, self.out),
            failure => keep_unfinished(recording, failure.as_deref().unwrap_or(reason), self.out.as_deref())
                .ok_or_else(|| Error::failed("the run was stopped before its first row"))?,
        };
        Ok((Summary(iesim_results::Summary { lost_measurements: lost, ..summary }), file))
    }
}

fn refused(cause: String) -> Error {
    Error::bad_input("", cause, "")
}

/// What your controller is shown when it is due, and where it leaves its commands. Signals are named `unit.name`, and are in
/// the scenario's units.
pub struct Sample<'s>(RefMut<'s, Turn>);

impl Sample<'_> {
    /// Since the run's start.
    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.0.time.nanos() as u64)
    }

    /// Between samples.
    pub fn period(&self) -> Duration {
        Duration::from_nanos(self.0.period.nanos() as u64)
    }

    /// Any signal that a result holds, such as `battery.soc` or `grid.target`.
    pub fn measured(&self, name: &str) -> Result<f64, Error> {
        Ok(self.0.measured[self.0.find_reading(name).map_err(refused)?])
    }

    /// What the layers above have decided for a command, a store's charge or a room's temperature.
    pub fn reference(&self, name: &str) -> Result<f64, Error> {
        Ok(self.0.references[self.0.find_reference(name).map_err(refused)?])
    }

    /// The least and the most that a command may now be.
    pub fn limits(&self, name: &str) -> Result<[f64; 2], Error> {
        Ok(self.0.limits[self.0.find_item(name).map_err(refused)?])
    }

    /// The mean of an input, or the plan, in each of the next periods; for a scheduler, in each clock hour.
    pub fn forecast(&self, name: &str, steps: usize) -> Result<Vec<f64>, Error> {
        self.0.forecast(name, steps, None).map_err(refused)
    }

    /// Gives a command until the next sample. One that is not given follows its reference.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), Error> {
        self.0.find_item(name).and_then(|item| self.0.set(item, value)).map_err(refused)
    }

    /// For a scheduler: one value for each hour of its horizon.
    pub fn set_hourly(&mut self, name: &str, values: &[f64]) -> Result<(), Error> {
        self.0.find_item(name).and_then(|item| self.0.set_hourly(item, values)).map_err(refused)
    }
}
