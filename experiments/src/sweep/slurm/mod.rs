//! A sweep as job arrays. Slurm's queue says what is under way, and the folder what is done.

mod client;
mod environment;
mod queue;
mod submit;
mod task;

pub use queue::{Queued, cancel, queued};
pub use submit::submit;
pub use task::run_task;

use super::{Folder, Plan, Run};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The runs of one submission. It never changes, whatever becomes of the sweep file.
#[derive(Serialize, Deserialize)]
struct Batch {
    format: u32,
    runs_per_task: usize,
    plan: Plan,
}

impl Batch {
    fn runs_of(&self, task: usize) -> &[Run] {
        self.plan.runs.chunks(self.runs_per_task).nth(task).unwrap_or_default()
    }
}

impl Folder {
    fn slurm(&self) -> PathBuf {
        self.path().join("slurm")
    }

    fn batch(&self, tag: &str) -> PathBuf {
        self.slurm().join(format!("batch-{tag}.json"))
    }
}
