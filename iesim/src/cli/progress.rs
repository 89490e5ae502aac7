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

pub(super) struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Bar {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %, {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        Bar(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub fn begin(&self, activity: &'static str, length: u64) {
        self.0.set_message(activity);
        self.0.set_length(length);
        self.0.reset();
    }

    pub fn advance(&self, amount: u64) {
        self.0.inc(amount);
    }

    pub fn show(&self, activity: String, position: u64) {
        self.0.set_message(activity);
        self.0.set_position(position);
    }

    /// Prints above the bar.
    pub fn tell(&self, message: impl std::fmt::Display) {
        self.0.suspend(|| tell(message));
    }
}

pub(super) struct RunMonitor {
    bar: Bar,
    pace: Option<f64>,
    pub pacing: OnceLock<Pacing>,
}

impl RunMonitor {
    pub fn new() -> RunMonitor {
        RunMonitor::paced(None)
    }

    pub fn paced(pace: Option<f64>) -> RunMonitor {
        RunMonitor { bar: Bar::new(), pace, pacing: OnceLock::new() }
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
        self.bar.begin("training", training_effort(jobs));
    }

    fn trained(&self, effort: u64) {
        self.bar.advance(effort);
    }

    fn run_starts(&self, seconds: f64) -> Arc<AtomicBool> {
        self.bar.begin("simulating", (seconds * 1e6) as u64);
        catch_signals()
    }

    fn pace(&self) -> Option<f64> {
        self.pace
    }

    fn kept_pace(&self, pacing: Pacing) {
        self.pacing.get_or_init(|| pacing);
    }

    fn continues(&self, from: Time) {
        self.bar.tell(format!("note: continuing from the checkpoint, {} s into the run", from.seconds()));
        self.simulated(from);
        self.bar.0.reset_eta();
    }

    fn simulated(&self, span: Time) {
        self.bar.advance(span.nanos() as u64 / 1000);
    }
}
