//! Stepping a run to its end, with checkpoints on the way.

use crate::realtime::WallClock;
use crate::{Error, Monitor};
use iesim_config::Fault;
use iesim_engine::{Engine, Pacer, Time};
use iesim_results::{Checkpoint, Journal};
use iesim_scenarios::Scenario;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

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
        let Scenario { step, duration, time_of_day, .. } = self.scenario;
        let mut reached = saved.unwrap_or_default();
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
                let cause = format!("this run keeps no more checkpoints, as {cause}");
                self.monitor.warn(Fault::warning("", cause, ""));
                self.journal = None;
                return Ok(false);
            }
            Err(cause) => return Err(Error::failed(cause)),
        }
        self.monitor.saved();
        Ok(true)
    }

    fn interrupted(&self, time: Time) -> Error {
        let cause = format!("interrupted {} s into the run; no result was written", time.seconds());
        let help =
            if self.journal.is_some() { "the same command with --resume continues from there" } else { "" };
        Error::failed_with(cause, help)
    }
}
