//! A sweep's jobs in the queue. They are known by their names, so none is lost with a record of its id.

use super::client::{call, patiently};
use crate::Error;
use crate::identity::digest;
use crate::sweep::Folder;
use std::collections::BTreeSet;

pub(super) const GATHER: &str = "gather";

/// A task of an array, or a job that gathers.
pub struct Queued {
    /// Of the whole array.
    pub job: u64,
    pub(super) batch: String,
    /// Its number within the batch, unless it gathers.
    pub task: Option<usize>,
    /// Such as `PENDING`.
    pub state: String,
    /// Why it waits.
    pub reason: String,
}

/// `part` is the number of an array's first task, or [`GATHER`].
pub(super) fn job_name(folder: &Folder, batch: &str, part: &str) -> String {
    format!("{}{batch}-{part}", prefix(folder))
}

fn prefix(folder: &Folder) -> String {
    let path = folder.path().canonicalize().unwrap_or(folder.path().into());
    format!("iesim-{:08x}-", digest([path.as_os_str().as_encoded_bytes()]) as u32)
}

/// Asks Slurm only if the folder has ever been submitted.
pub fn queued(folder: &Folder) -> Result<Vec<Queued>, Error> {
    if !folder.slurm().exists() {
        return Ok(Vec::new());
    }
    folder.check_cluster()?;
    let arguments = ["--me", "--all", "--array", "--noheader", "--format=%F|%K|%T|%j|%r"];
    let listed = patiently(|| call("squeue", &arguments)).map_err(|refusal| refusal.with_help(""))?;
    let prefix = prefix(folder);
    let ours = |line: &str| {
        let [job, index, state, name, reason] = line.trim().splitn(5, '|').collect::<Vec<_>>()[..] else {
            return None;
        };
        let (batch, part) = name.strip_prefix(&prefix)?.split_once('-')?;
        let task = match part {
            GATHER => None,
            first => Some(first.parse::<usize>().ok()? + index.parse::<usize>().ok()?),
        };
        Some(Queued {
            job: job.parse().ok()?,
            batch: batch.into(),
            task,
            state: state.into(),
            reason: reason.into(),
        })
    };
    Ok(listed.lines().filter_map(ours).collect())
}

/// Running tasks write a checkpoint first.
pub fn cancel<'q>(queued: impl IntoIterator<Item = &'q Queued>) -> Result<(), Error> {
    let jobs: BTreeSet<u64> = queued.into_iter().map(|queued| queued.job).collect();
    // The latest first, or it would start when those that it waits for are gone.
    let arguments: Vec<String> =
        ["--quiet".into()].into_iter().chain(jobs.iter().rev().map(u64::to_string)).collect();
    if jobs.is_empty() {
        return Ok(());
    }
    patiently(|| call("scancel", &arguments)).map(drop).map_err(|refusal| refusal.with_help(""))
}
