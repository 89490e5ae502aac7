//! Holding a run back to the wall clock. That changes no result.

use crate::Time;
use std::time::Duration;

pub trait Wall {
    /// Returns once it is `time` or later, and tells what time it was when called.
    fn wait_until(&mut self, time: Duration) -> Duration;
}

/// How well a run has kept time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pacing {
    pub steps: u64,
    /// Steps that began late, because the work before them was not done.
    pub overruns: u64,
    /// The most that one was late.
    pub worst_lag: Duration,
}

/// Keeps to one timetable, so a late run catches up and no error adds up.
pub struct Pacer<W> {
    wall: W,
    factor: f64,
    /// An instant, and when it was done.
    origin: Option<(Time, Duration)>,
    pub pacing: Pacing,
}

impl<W: Wall> Pacer<W> {
    /// `factor` simulated seconds pass in a real one.
    pub fn new(wall: W, factor: f64) -> Self {
        Pacer { wall, factor, origin: None, pacing: Pacing::default() }
    }

    /// Waits for the instant `next`. The timetable starts when the first instant is `done`, with all its setting up.
    pub fn wait(&mut self, done: Time, next: Time) {
        let (first, start) = *self.origin.get_or_insert_with(|| (done, self.wall.wait_until(Duration::ZERO)));
        let offset = Duration::try_from_secs_f64((next - first).seconds() / self.factor);
        let due = start.saturating_add(offset.unwrap_or(Duration::MAX));
        let lag = self.wall.wait_until(due).saturating_sub(due);
        self.pacing.steps += 1;
        self.pacing.overruns += u64::from(!lag.is_zero());
        self.pacing.worst_lag = self.pacing.worst_lag.max(lag);
    }
}
