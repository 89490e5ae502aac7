//! Many variants of a scenario, run side by side.

use crate::{Error, Experiment, Monitor, networks};
use iesim_controllers::SolverChoice;
use iesim_engine::Time;
use iesim_results::Summary;
use iesim_surrogates::Job;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Instant;

/// One run of a batch.
pub struct Variant {
    /// Unique within the batch, and fit to name a file.
    pub name: String,
    pub experiment: Experiment,
    /// The result file, if one is wanted.
    pub out: Option<PathBuf>,
}

pub struct Finished {
    pub summary: Summary,
    /// Wall-clock time of the run, without training.
    pub seconds: f64,
}

/// One run's failure does not stop the others.
pub type Outcome = Result<Finished, Error>;

/// Loads `scenario` once for each list of `key.path=VALUE` changes, or reports the faults of them all.
pub fn load_all(
    scenario: &str,
    changes: impl IntoIterator<Item = Vec<String>>,
) -> Result<Vec<Experiment>, Error> {
    Error::gather(changes.into_iter().map(|changes| Experiment::load(scenario, &changes)))
}

/// IPOPT solves one problem at a time in a process, and waiting for it would count as solve time.
pub fn must_take_turns(variants: &[Variant]) -> bool {
    variants.iter().any(|variant| variant.experiment.scenario.control.solver == SolverChoice::Ipopt)
}

/// Runs `jobs` variants at a time, or one on each core. The outcomes are in the variants' order, and are
/// those of running each alone. Fails as a whole only in training, or when interrupted.
pub fn run_all(
    variants: &mut [Variant],
    jobs: Option<NonZeroUsize>,
    monitor: &dyn Monitor,
) -> Result<Vec<Outcome>, Error> {
    train_once(variants, monitor)?;
    variants.iter_mut().for_each(|variant| variant.experiment.save_failures_under(&variant.name));
    let variants = &*variants;
    let jobs = jobs.or(thread::available_parallelism().ok()).filter(|_| !must_take_turns(variants));
    let seconds = variants.iter().map(|variant| variant.experiment.scenario.duration.seconds()).sum();
    let shared = SharedMonitor { interrupt: monitor.run_starts(seconds), monitor };
    let outcomes: Vec<OnceLock<Outcome>> = variants.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while !shared.interrupt.load(Relaxed) {
            let index = next.fetch_add(1, Relaxed);
            let Some(variant) = variants.get(index) else { break };
            outcomes[index].get_or_init(|| run_one(variant, &shared));
        }
    };
    thread::scope(|scope| {
        for _ in 1..jobs.map_or(1, NonZeroUsize::get).min(variants.len()) {
            // Where the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().stack_size(MAIN_STACK).spawn_scoped(scope, work);
        }
        work();
    });
    let outcomes: Vec<Outcome> = outcomes.into_iter().filter_map(OnceLock::into_inner).collect();
    if shared.interrupt.load(Relaxed) {
        let finished = outcomes.iter().flatten().count();
        return Err(Error::failed(format!("interrupted after {finished} of {} runs", variants.len())));
    }
    Ok(outcomes)
}

/// What a run has when it is alone [bytes].
pub const MAIN_STACK: usize = 8 << 20;

fn train_once(variants: &mut [Variant], monitor: &dyn Monitor) -> Result<(), Error> {
    let missing = Job::distinct(variants.iter().flat_map(|variant| variant.experiment.needs_training()));
    let trained = networks::obtain(&missing, monitor)?;
    variants.iter_mut().for_each(|variant| variant.experiment.adopt(&trained));
    Ok(())
}

fn run_one(Variant { experiment, out, .. }: &Variant, monitor: &SharedMonitor) -> Outcome {
    let clock = Instant::now();
    let run = AssertUnwindSafe(|| experiment.run_monitored(out.as_deref(), monitor));
    let crashed = |_| Err(Error::failed("iesim crashed in this run; report this, with the scenario"));
    let summary = catch_unwind(run).unwrap_or_else(crashed)?;
    Ok(Finished { summary, seconds: clock.elapsed().as_secs_f64() })
}

/// Shows a batch to its monitor as one long run.
struct SharedMonitor<'m> {
    monitor: &'m dyn Monitor,
    interrupt: Arc<AtomicBool>,
}

impl Monitor for SharedMonitor<'_> {
    fn run_starts(&self, _seconds: f64) -> Arc<AtomicBool> {
        self.interrupt.clone()
    }

    fn simulated(&self, span: Time) {
        self.monitor.simulated(span);
    }
}
