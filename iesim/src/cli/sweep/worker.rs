//! `iesim worker`: the processes that a sweep starts.

use super::conclusion;
use crate::cli::{Answer, tell};
use iesim_experiments::Error;
use iesim_experiments::sweep::{Folder, gather, serve, slurm};
use serde_json::Value;
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Worker {
    /// One run, as stdin describes it
    Run,
    /// One task of a job array
    Task { batch: String, first: usize, folder: PathBuf },
    /// The summary and the report
    Gather { folder: PathBuf },
}

impl Worker {
    pub fn execute(&self) -> Result<Answer, Error> {
        let text = match self {
            Worker::Run => {
                serve();
                String::new()
            }
            Worker::Task { batch, first, folder } => {
                slurm::run_task(&Folder::at(folder)?, batch, *first, &|line| tell(line))? + "\n"
            }
            Worker::Gather { folder } => {
                let folder = Folder::at(folder)?;
                let plan = folder.plan()?;
                let (answer, errors) =
                    conclusion(folder.path(), &plan, &gather(&folder, &plan)?, plan.runs.len());
                errors.iter().for_each(tell);
                return Ok(answer);
            }
        };
        Ok(Answer { text, json: Value::Null })
    }
}
