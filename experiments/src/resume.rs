//! Stepping a run to its end, with checkpoints on the way, and finding the one to continue from.

use crate::realtime::WallClock;
use crate::study::files_in;
use crate::{Error, Monitor};
use iesim_config::Fault;
use iesim_engine::{Engine, Pacer, Time};
use iesim_files::is_draft;
use iesim_results::{Checkpoint, Journal, Stamp};
use iesim_scenarios::Scenario;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// What becomes of a checkpoint that is there already.
#[derive(Clone, Copy, PartialEq)]
pub enum Earlier {
    Replaced,
    /// One that does not fit is refused.
    Continued,
    ContinuedIfFit,
}

pub struct Checkpoints {
    pub path: PathBuf,
    pub earlier: Earlier,
}

impl Checkpoints {
    pub fn beside(result: &Path, earlier: Earlier) -> Checkpoints {
        Checkpoints { path: result.with_added_extension("checkpoint"), earlier }
    }

    /// The checkpoint to continue from. Its hashes count only if the run's are `all_known` yet.
    pub fn find(
        &self,
        own: &Stamp,
        all_known: bool,
        monitor: &dyn Monitor,
    ) -> Result<Option<Checkpoint>, Error> {
        if self.earlier == Earlier::Replaced {
            return Ok(None);
        }
        let (cause, help) = match Checkpoint::open(&self.path) {
            Ok(None) => return Ok(None),
            Ok(Some(found)) => match misfit(&found.stamp, own, all_known) {
                None => return Ok(Some(found)),
                Some(misfit) => misfit,
            },
            Err(cause) => (cause, "restore it"),
        };
        if self.earlier == Earlier::Continued {
            let help = format!("{help}, or leave out --resume to start from the beginning");
            return Err(Error::bad_input(
                self.path.display(),
                format!("cannot continue from this: {cause}"),
                &help,
            ));
        }
        if all_known {
            monitor.warn(Fault::warning(
                self.path.display(),
                format!("the run starts again, as {cause}"),
                "",
            ));
        }
        Ok(None)
    }

    /// Removes what killed processes have left of the checkpoint and of `result`.
    pub fn remove_drafts(&self, result: &Path) {
        let folder = result.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        for file in files_in(folder).unwrap_or_default() {
            if is_draft(&file, result) || is_draft(&file, &self.path) {
                // One that stays does no harm.
                let _ = std::fs::remove_file(file);
            }
        }
    }
}

/// The cause and the cure.
fn misfit(found: &Stamp, own: &Stamp, with_hashes: bool) -> Option<(String, &'static str)> {
    if found.build != own.build {
        let cause = format!(
            "it was written by iesim {}, and this is {}, which may not continue to the same bits",
            found.build, own.build
        );
        return Some((cause, "continue with the binary and on the system that wrote it"));
    }
    if found.scenario != own.scenario {
        let mut lines = found.scenario.lines().zip(own.scenario.lines());
        let detail = lines.find(|(found, own)| found != own).map_or(String::new(), |(found, own)| {
            format!(", with `{}` in place of `{}`", found.trim(), own.trim())
        });
        return Some((
            format!("it is of another scenario{detail}"),
            "give the scenario and each --set as before",
        ));
    }
    let mut all = found.hashes.iter().chain(&own.hashes).filter(|_| with_hashes);
    if let Some((name, _)) = all.find(|hash| !found.hashes.contains(hash) || !own.hashes.contains(hash)) {
        let name = name.trim_start_matches("sha256.");
        return Some((
            format!("it is of another scenario, as the file of `{name}` has changed"),
            "restore that file",
        ));
    }
    (found.has_signals != own.has_signals).then(|| ("it keeps other signals".into(), "keep the same"))
}

pub struct Stepper<'s> {
    pub scenario: &'s Scenario,
    pub monitor: &'s dyn Monitor,
    pub interrupt: &'s AtomicBool,
    pub journal: Option<Journal>,
}

impl Stepper<'_> {
    pub fn run(mut self, mut engine: Engine, earlier: Option<Checkpoint>) -> Result<(), Error> {
        let state = earlier.map_or(Ok(None), |earlier| earlier.state()).map_err(Error::failed)?;
        let mut saved = state.as_ref().map(|(time, _)| *time);
        if let Some((time, snapshot)) = state {
            engine.restore(snapshot).map_err(Error::failed)?;
            self.monitor.continues(time);
        }
        let (Scenario { step, duration, time_of_day, .. }, mut reached) =
            (self.scenario, saved.unwrap_or_default());
        let day = |time: Time| (time + *time_of_day) / Time::DAY;
        let wall = WallClock { start: Instant::now(), interrupt: self.interrupt };
        let mut pacer = self.monitor.pace().map(|factor| Pacer::new(wall, factor));
        loop {
            let time = match engine.step() {
                Ok(None) => {
                    pacer.iter().for_each(|pacer| self.monitor.kept_pace(pacer.pacing));
                    return Ok(());
                }
                Ok(Some(time)) => time,
                // A controller gave up in the middle of an instant, and the state before that is saved.
                Err(_) if self.interrupt.load(Relaxed) => {
                    let unsaved = self.journal.as_ref().filter(|_| saved.is_none());
                    unsaved.map_or(Ok(()), |journal| journal.save(None, true)).map_err(Error::failed)?;
                    return Err(self.interrupted(saved.unwrap_or(reached)));
                }
                Err(cause) => {
                    // It is the first failure that counts.
                    let _ = engine.wind_up();
                    return Err(Error::failed(cause));
                }
            };
            self.monitor.simulated(time - reached);
            reached = time;
            if let Some((pacer, next)) = pacer.as_mut().zip(engine.next_instant()) {
                pacer.wait(time, next);
            }
            let must_stop = time < *duration && self.interrupt.load(Relaxed);
            let is_eve = day(time + *step) > day(time) && time + *step < *duration;
            if (must_stop || is_eve) && self.save(&engine, time, must_stop)? {
                saved = Some(time);
            }
            if must_stop {
                return Err(self.interrupted(time));
            }
        }
    }

    /// Whether there is a checkpoint now. A user's code that cannot be saved costs only that.
    fn save(&mut self, engine: &Engine, time: Time, is_last: bool) -> Result<bool, Error> {
        let Some(journal) = &self.journal else { return Ok(false) };
        match engine.save() {
            Ok(snapshot) => journal.save(Some((time, snapshot)), is_last).map_err(Error::failed)?,
            Err(cause) if self.scenario.has_foreign_code() => {
                self.monitor.warn(Fault::warning(
                    "",
                    format!("this run keeps no more checkpoints, as {cause}"),
                    "",
                ));
                self.journal = None;
                return Ok(false);
            }
            Err(cause) => return Err(Error::failed(cause)),
        }
        self.monitor.saved();
        Ok(true)
    }

    fn interrupted(&self, time: Time) -> Error {
        let mut error =
            Error::failed(format!("interrupted {} s into the run; no result was written", time.seconds()));
        if self.journal.is_some() {
            error.faults.0[0].help = "the same command with --resume continues from there".into();
        }
        error
    }
}
