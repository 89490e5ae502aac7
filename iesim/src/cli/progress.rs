//! Progress bars on stderr, drawn only on a terminal, and stopping on a signal.

use super::tell;
use crate::experiment::Monitor;
use iesim_engine::Time;
use iesim_scenarios::Fault;
use iesim_surrogates::{Job, training_effort};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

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
}

/// The units that `jobs` are for, each once.
pub(super) fn unit_names(jobs: &[Job]) -> Vec<&str> {
    let mut names: Vec<&str> = jobs.iter().map(|job| job.unit_name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

pub(super) struct RunMonitor {
    bar: Bar,
}

impl RunMonitor {
    pub fn new() -> RunMonitor {
        RunMonitor { bar: Bar::new() }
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
        let names = unit_names(jobs).join(", ");
        tell(format!(
            "note: training networks for {names}, as none at hand fits; later runs find them in the cache"
        ));
        self.bar.begin("training", training_effort(jobs));
    }

    fn trained(&self, effort: u64) {
        self.bar.advance(effort);
    }

    fn run_starts(&self, seconds: f64) -> Arc<AtomicBool> {
        self.bar.begin("simulating", (seconds * 1e6) as u64);
        catch_signals()
    }

    fn simulated(&self, span: Time) {
        self.bar.advance(span.nanos() as u64 / 1000);
    }
}

/// The flag that a signal sets from now on, so that unfinished files can be removed. A second signal does
/// not wait for that.
fn catch_signals() -> Arc<AtomicBool> {
    static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    let install = || {
        let interrupt = Arc::<AtomicBool>::default();
        let interrupted = interrupt.clone();
        let handler = move || {
            if interrupted.swap(true, Relaxed) {
                std::process::exit(1);
            }
        };
        keeping_nohup(|| drop(ctrlc::set_handler(handler)));
        interrupt
    };
    INTERRUPT.get_or_init(install).clone()
}

/// Installing takes over interrupts, terminations and hang-ups alike, but a run under `nohup` must outlive its
/// terminal.
#[cfg(unix)]
fn keeping_nohup(install: impl FnOnce()) {
    // SAFETY: ignoring a signal runs no code of ours.
    let ignore_hang_up = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    let was_ignored = ignore_hang_up() == libc::SIG_IGN;
    install();
    if was_ignored {
        ignore_hang_up();
    }
}

#[cfg(not(unix))]
fn keeping_nohup(install: impl FnOnce()) {
    install();
}
