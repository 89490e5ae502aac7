//! A run that the calling program steps, with a controller of its own.

use crate::assemble::{LoopBuilder, assemble_into};
use crate::plugs::{Desk, describe, flatten};
use crate::recent_plans::RecentPlans;
use crate::{Error, Experiment};
use iesim_controllers::custom::Turn;
use iesim_engine::Engine;
use iesim_results::{Recording, ResultError, Summary, incomplete_path};
use self_cell::{MutBorrow, self_cell};
use std::cell::{Cell, RefCell, RefMut};
use std::path::{Path, PathBuf};
use std::rc::Rc;

const NO_ROW: &str = "the run was stopped before its first row";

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
    overridden: Rc<Cell<f64>>,
}

self_cell!(
    struct Staged {
        owner: Stage,
        #[not_covariant]
        dependent: Cast,
    }
);

/// A run that stops whenever the controller of the calling program is due.
pub struct Simulation {
    staged: Staged,
    out: Option<PathBuf>,
    /// Why it cannot go on.
    failure: Option<String>,
}

impl Simulation {
    /// The experiment has its networks.
    pub fn start(experiment: Experiment, out: Option<&Path>) -> Result<Simulation, Error> {
        let recording = MutBorrow::new(experiment.recording(out, &experiment.library)?);
        let staged = Staged::try_new(Stage { experiment, recording }, |Stage { experiment, recording }| {
            let (Experiment { scenario, library, .. }, recording) = (experiment, recording.borrow_mut());
            let (mut engine, mut builder) =
                (Engine::new(scenario.duration), LoopBuilder::new(scenario, library));
            builder.shelf = Some(&RecentPlans);
            let (score, lost) = (recording.keep_score(&mut engine), builder.lost.clone());
            let overridden = builder.overridden.clone();
            let help = "add a change such as `control.caller={name: mine, replaces: fast}`";
            let turn = assemble_into(&mut engine, builder)?
                .ok_or_else(|| Error::bad_input("", "no layer is left to the calling program", help))?;
            recording.attach(&mut engine);
            Ok::<_, Error>(Cast { engine, turn, desk: Desk::new(scenario, library), score, lost, overridden })
        })?;
        Ok(Simulation { staged, out: out.map(Path::to_owned), failure: None })
    }

    /// What the controller is shown, and where it leaves its commands.
    pub fn turn(&self) -> RefMut<'_, Turn> {
        self.staged.with_dependent(|_, cast| cast.turn.borrow_mut())
    }

    /// Whether the controller is due. Where `goes_on` says no, it returns early, and can be called again.
    pub fn advance(&mut self, goes_on: &mut dyn FnMut() -> bool) -> Result<bool, Error> {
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

    /// JSON of what stays the same from sample to sample.
    pub fn describe(&self) -> String {
        describe(&self.turn(), &self.staged.borrow_owner().experiment.scenario).to_string()
    }

    /// What the controller is shown, as doubles.
    pub fn sample(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        flatten(&self.turn(), &mut bytes);
        bytes
    }

    /// Takes all commands, with NaN for those left out.
    pub fn answer(&mut self, doubles: &[u8]) -> Result<(), Error> {
        let mut turn = self.turn();
        turn.set_all(doubles)
            .and_then(|()| turn.check_complete())
            .map_err(|cause| Error::bad_input("", cause, ""))
    }

    /// For a forecast or a network, in JSON.
    pub fn ask(&self, query: &[u8]) -> String {
        self.staged.with_dependent(|_, cast| cast.desk.answer(query, &cast.turn.borrow()))
    }

    /// `E_o` so far.
    pub fn objective(&self) -> f64 {
        self.staged.with_dependent(|_, cast| cast.score.get())
    }

    /// With the file, if there is one. `reason` is why the run ends here, if that is early.
    pub fn close(self, reason: &str) -> Result<(Summary, Option<PathBuf>), Error> {
        self.leave(reason)?.ok_or_else(|| Error::failed(NO_ROW))
    }

    /// As [`Simulation::close`], but a run without a row gives `None`.
    pub fn leave(mut self, reason: &str) -> Result<Option<(Summary, Option<PathBuf>)>, Error> {
        let (is_over, lost) = self.staged.with_dependent_mut(|_, Cast { engine, lost, .. }| {
            let is_over = engine.next_instant().is_none();
            // What is recorded up to a failure here is still sound.
            let _ = engine.wind_up();
            (is_over, lost.get())
        });
        let overridden_baseline = self.staged.with_dependent(|_, cast| cast.overridden.get());
        let recording = self.staged.into_owner().recording.into_inner();
        let (summary, file) = match self.failure {
            None if is_over => (recording.finish().map_err(Error::failed)?, self.out),
            failure => match recording.finish_incomplete(failure.as_deref().unwrap_or(reason)) {
                Ok(summary) => (summary, self.out.as_deref().map(incomplete_path)),
                Err(ResultError::Incomplete) => return Ok(None),
                Err(error) => return Err(Error::failed(error)),
            },
        };
        Ok(Some((Summary { lost_measurements: lost, overridden_baseline, ..summary }, file)))
    }
}
