//! Refuses a case that cannot fit in memory before any work, where it would otherwise abort after hours.
//!
//! The estimate errs on the low side, so that it refuses no case that would run.

use super::Dispatch;
use crate::cli::memory_limit::memory_limit;
use crate::cli::tell;
use iesim_config::Fault;
use iesim_controllers::Dispatcher;
use iesim_dispatch::{Case, Sharing, exact};
use iesim_experiments::Error;

/// The true need can be so many times the estimate.
const MARGIN: f64 = 2.0;
/// What a power takes on its way into `--json`, and into the files of `--out`.
const JSON_BYTES: f64 = 80.0;
const FILE_BYTES: f64 = 16.0;
/// A model's inputs and answers are as large as so many dispatches.
const MODEL_DISPATCHES: f64 = 3.0;
const NUMBER_BYTES: f64 = size_of::<f64>() as f64;

impl Dispatch {
    pub(super) fn check_memory(&self, case: &Case, wants_json: bool) -> Result<(), Error> {
        let Some(limit) = memory_limit() else { return Ok(()) };
        let need = self.bytes_needed(case, wants_json);
        if MARGIN * need <= limit {
            return Ok(());
        }
        let (generators, periods) = (case.generators.len(), case.periods());
        let cause = format!(
            "{generators} generators in {periods} periods need at least {:.2} GB of memory with these options, \
             and this process can have {:.2} GB",
            need / 1e9,
            limit / 1e9
        );
        let help = self.cures(periods as f64 * limit / (MARGIN * need), wants_json);
        if need > limit {
            return Err(Error::bad_input(&self.case, cause, &help));
        }
        tell(Fault::warning(&self.case, cause, format!("if it runs out, {help}")));
        Ok(())
    }

    /// The largest of three stages: `exact`, the runs, and the output. Every run's result is kept to the end.
    fn bytes_needed(&self, case: &Case, wants_json: bool) -> f64 {
        let powers = (case.periods() * case.width()) as f64;
        let dispatch = NUMBER_BYTES * powers;
        let iterations = self.swarm_iterations();
        let mut kept = if self.needs_exact() { dispatch } else { 0.0 };
        let mut working = Vec::new();
        for &method in &self.methods {
            let (result, work) = match method {
                Dispatcher::Exact if case.sharing == Sharing::Free => (0.0, 0.0),
                Dispatcher::Swarm(swarm) => (
                    dispatch + NUMBER_BYTES * iterations as f64,
                    (swarm.positions_held(iterations) - 1) as f64 * dispatch,
                ),
                Dispatcher::Learned(_) => (dispatch, MODEL_DISPATCHES * dispatch),
                _ => (dispatch, 0.0),
            };
            let runs = self.seeds_of(method).len();
            kept += runs as f64 * result;
            working.extend(std::iter::repeat_n(work, runs));
        }
        // The runs that go side by side may be the smallest ones.
        working.sort_by(f64::total_cmp);
        let side_by_side: f64 = working.iter().take(rayon::current_num_threads()).sum();
        let largest = working.last().copied().unwrap_or(0.0);

        let solving = match self.needs_exact() {
            true => case.periods() as f64 * exact::bytes_per_period(case) as f64,
            false => 0.0,
        };
        let output = match (wants_json, &self.out) {
            (true, _) => JSON_BYTES * powers,
            (false, Some(_)) => FILE_BYTES * powers,
            (false, None) => 0.0,
        };
        solving.max(side_by_side.max(largest) + dispatch).max(kept + output)
    }

    fn cures(&self, safe_periods: f64, wants_json: bool) -> String {
        let mut help = format!(
            "give at most {} periods at a time, with `start` and `duration` or with a longer `period`",
            safe_periods.max(1.0).floor()
        );
        if wants_json {
            help += "; or take the results from --out, which needs less memory than --json";
        }
        if self.seeds > 1 {
            help += "; or give fewer --seeds, and run fewer at once with RAYON_NUM_THREADS";
        }
        help
    }
}
