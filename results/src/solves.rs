//! What each controller's solves came to: a summary, and a log in the file.

use crate::stream::{OWN_AXIS, Stream, make_axis};
use iesim_engine::{Status, Time};
use iesim_plant_models::records::Solve;
use rust_hdf5::{H5File, Result};
use serde::{Deserialize, Serialize};

/// The controller that makes plans and proves gaps.
pub(crate) const SCHEDULER: &str = "scheduler";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SolveSummary {
    pub controller: String,
    pub count: u64,
    /// Solves that ended in any status but solved.
    pub failed: u64,
    /// Wall-clock time of all solves.
    pub seconds: f64,
    /// Of all solves.
    pub iterations: u64,
    /// The largest gap that any solve reported, as a share of its objective.
    pub worst_gap: Option<f64>,
}

impl SolveSummary {
    pub(crate) fn add(&mut self, solve: &Solve) {
        self.count += 1;
        self.failed += u64::from(solve.outcome.status != Status::Solved);
        self.seconds += solve.seconds;
        self.iterations += u64::from(solve.outcome.iterations);
        self.worst_gap = self.worst_gap.into_iter().chain(solve.gap).reduce(f64::max);
    }
}

/// The group `/solves/<controller>`.
pub(crate) struct SolveLog {
    axis: Stream,
    time: Stream,
    status: Stream<i64>,
    iterations: Stream<i64>,
    objective: Stream,
    seconds: Stream,
    gap: Option<Stream>,
}

impl SolveLog {
    pub fn create(file: &H5File, controller: &str) -> Result<SolveLog> {
        file.create_group(&format!("solves/{controller}"))?;
        let path = |name: &str| format!("solves/{controller}/{name}");
        let log = SolveLog {
            axis: Stream::create(file, &path(OWN_AXIS), "s")?,
            time: Stream::create(file, &path("time"), "s")?,
            status: Stream::create(file, &path("status"), "1")?,
            iterations: Stream::create(file, &path("iterations"), "1")?,
            objective: Stream::create(file, &path("objective"), "1")?,
            seconds: Stream::create(file, &path("seconds"), "s")?,
            gap: (controller == SCHEDULER).then(|| Stream::create(file, &path("gap"), "1")).transpose()?,
        };
        let reals = [&log.time, &log.objective, &log.seconds].into_iter().chain(&log.gap);
        let datasets = reals.map(|real| &real.dataset).chain([&log.status.dataset, &log.iterations.dataset]);
        make_axis(&log.axis.dataset, OWN_AXIS, datasets)?;
        Ok(log)
    }

    pub fn push(&mut self, time: Time, solve: &Solve) -> Result<()> {
        self.axis.push(time.seconds())?;
        self.time.push(time.seconds())?;
        self.status.push(solve.outcome.status as i64)?;
        self.iterations.push(solve.outcome.iterations.into())?;
        self.objective.push(solve.outcome.objective)?;
        self.seconds.push(solve.seconds)?;
        self.gap.as_mut().map_or(Ok(()), |gap| gap.push(solve.gap.unwrap_or(f64::NAN)))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.status.flush()?;
        self.iterations.flush()?;
        let reals = [&mut self.axis, &mut self.time, &mut self.objective, &mut self.seconds];
        reals.into_iter().chain(&mut self.gap).try_for_each(Stream::flush)
    }
}
