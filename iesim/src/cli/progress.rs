//! Progress bars on stderr, drawn only on a terminal.

use super::tell;
use iesim_config::Fault;
use iesim_engine::{Pacing, Time};
use iesim_experiments::Monitor;
use iesim_experiments::networks::training_note;
use iesim_experiments::signals::catch_signals;
use iesim_surrogates::{Job, training_effort};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::sync::{Arc, OnceLock, atomic::AtomicBool};

/// It is cleared when it is dropped.
pub(super) fn bar(activity: &'static str, length: u64) -> ProgressBar {
    let bar = idle_bar();
    begin(&bar, activity, length);
    bar
}

fn idle_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}

fn begin(bar: &ProgressBar, activity: &'static str, length: u64) {
    bar.set_message(activity);
    bar.set_length(length);
    bar.reset();
}

pub(super) fn tell_above(bar: &ProgressBar, message: impl std::fmt::Display) {
    bar.suspend(|| tell(message));
}

pub(super) struct RunMonitor {
    bar: ProgressBar,
    pace: Option<f64>,
    pub pacing: OnceLock<Pacing>,
}

impl RunMonitor {
    /// Without a `pace`, a run goes as fast as it can.
    pub fn new(pace: Option<f64>) -> RunMonitor {
        RunMonitor { bar: idle_bar(), pace, pacing: OnceLock::new() }
    }
}

impl Monitor for RunMonitor {
    fn waiting_for(&self, job: &Job) {
        tell(format!("note: waiting for another process, which is training a network for {}", job.unit_name));
    }

    fn warn(&self, warning: Fault) {
        tell(warning);
    }

    fn training_starts(&self, jobs: &[Job]) {
        tell(training_note(jobs));
        begin(&self.bar, "training", training_effort(jobs));
    }

    fn trained(&self, effort: u64) {
        self.bar.inc(effort);
    }

    fn run_starts(&self, seconds: f64) -> Arc<AtomicBool> {
        begin(&self.bar, "simulating", (seconds * 1e6) as u64);
        catch_signals()
    }

    fn pace(&self) -> Option<f64> {
        self.pace
    }

    fn kept_pace(&self, pacing: Pacing) {
        self.pacing.get_or_init(|| pacing);
    }

    fn continues(&self, from: Time) {
        let note = format!("note: continuing from the checkpoint, {} s into the run", from.seconds());
        tell_above(&self.bar, note);
        self.simulated(from);
        self.bar.reset_eta();
    }

    fn simulated(&self, span: Time) {
        self.bar.inc(span.nanos() as u64 / 1000);
    }
}
