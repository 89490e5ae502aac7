//! The environment variables that change what Slurm's commands do. Each command's manual page lists its own.

use crate::Error;
use crate::sweep::Folder;
use crate::sweep::folder::failure;
use iesim_files::write_whole;
use std::process::Command;

/// A user's defaults for these commands would hide jobs from us, or spare them.
const DROPPED_PREFIXES: [&str; 3] = ["SQUEUE_", "SCANCEL_", "SCONTROL_"];
/// The other `SBATCH_` variables ask for resources, or give way to our own options.
const DROPPED: [&str; 9] = [
    // The job that gathers would become an array, or get a signal that it does not expect.
    "SBATCH_ARRAY_INX",
    "SBATCH_SIGNAL",
    // It is empty or repeats SLURM_CLUSTERS, or else the sweep has been refused.
    "SBATCH_CLUSTERS",
    // The tasks' messages would not be in their logs.
    "SBATCH_ERROR",
    // sbatch would not return until the first array has ended, or would submit nothing.
    "SBATCH_WAIT",
    "SBATCH_TEST_ONLY",
    // A sweep that is submitted from within a job would pass that job's restarts on to its tasks.
    "SLURM_RESTART_COUNT",
    // We read the time of a pre-emption, and the exit status.
    "SLURM_TIME_FORMAT",
    "SLURM_EXIT_ERROR",
];
/// Points every command at another cluster.
const CLUSTERS: &str = "SLURM_CLUSTERS";

/// Empty if it is not set.
fn value(name: &str) -> String {
    std::env::var_os(name).unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn drop_harmful(command: &mut Command) {
    for name in std::env::vars_os().filter_map(|(name, _)| name.into_string().ok()) {
        if DROPPED.contains(&name.as_str()) || DROPPED_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        {
            command.env_remove(name);
        }
    }
}

/// The option that gives the tasks our whole environment, and all that `SBATCH_EXPORT` adds to it.
pub(super) fn export_option() -> String {
    let asked = value("SBATCH_EXPORT");
    let is_variable = |item: &&str| !["", "ALL", "NONE", "NIL"].contains(&item.to_uppercase().as_str());
    let items: Vec<&str> = ["ALL"].into_iter().chain(asked.split(',').filter(is_variable)).collect();
    format!("--export={}", items.join(","))
}

/// iesim's own variables as `NAME=value`, which a task needs even if an option or the site lets no variable through.
pub(super) fn own_variables() -> Vec<String> {
    let is_ours = |name: &String| {
        name.starts_with("IESIM_") && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    names.filter(is_ours).map(|name| format!("{name}={}", value(&name))).collect()
}

/// Refuses variables under which `sbatch` would send jobs where `squeue` does not look.
pub(super) fn check_submission() -> Result<(), Error> {
    let (for_sbatch, for_all) = (value("SBATCH_CLUSTERS"), value(CLUSTERS));
    if !for_sbatch.is_empty() && for_sbatch != for_all {
        let cause = "this variable sends the jobs to a cluster on which the sweep would not find them again";
        let help = format!("unset it; to use that cluster, work on its login node or name it in {CLUSTERS}");
        return Err(Error::bad_input("SBATCH_CLUSTERS", cause, &help));
    }
    if for_all.contains(',') || for_all.eq_ignore_ascii_case("all") {
        return Err(Error::bad_input(CLUSTERS, "a sweep's jobs must all be on one cluster", "name only one"));
    }
    Ok(())
}

impl Folder {
    pub(super) fn note_cluster(&self) -> Result<(), Error> {
        write_whole(&self.slurm().join("cluster"), value(CLUSTERS)).map_err(failure)
    }

    /// Refuses to look for the folder's jobs on another cluster than the one that they were sent to.
    pub(super) fn check_cluster(&self) -> Result<(), Error> {
        let path = self.slurm().join("cluster");
        let Some(noted) = std::fs::read_to_string(&path).ok().filter(|noted| *noted != value(CLUSTERS))
        else {
            return Ok(());
        };
        let state = if noted.is_empty() { "was not set".into() } else { format!("was `{noted}`") };
        let cause =
            format!("this variable {state} when the sweep was submitted, so its jobs cannot be seen now");
        let help = format!("make it as it was, or delete {} once those jobs have ended", path.display());
        Err(Error::bad_input(CLUSTERS, cause, &help))
    }
}
