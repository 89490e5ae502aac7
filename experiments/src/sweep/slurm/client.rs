//! Calls Slurm's commands.

use super::environment::drop_harmful;
use crate::Error;
use std::io::ErrorKind;
use std::process::{Command, Stdio};
use std::time::Duration;

/// Between the tries of a command that met a busy controller [s].
const PAUSES: [u64; 4] = [1, 2, 4, 8];
const PASSING: [&str; 5] = ["timed out", "unable to contact", "temporarily", "try again", "zero bytes were"];

pub(super) struct Refusal {
    program: &'static str,
    cause: String,
    is_absent: bool,
}

impl Refusal {
    pub fn new(program: &'static str, cause: String) -> Refusal {
        Refusal { program, cause, is_absent: false }
    }

    fn may_pass(&self) -> bool {
        let cause = self.cause.to_lowercase();
        PASSING.iter().any(|sign| cause.contains(sign))
    }

    /// `help` is for a refusal that neither waiting nor another machine would cure.
    pub fn with_help(self, help: &str) -> Error {
        let help = match self {
            Refusal { is_absent: true, .. } => "give this command on the cluster's login node",
            _ if self.may_pass() => "give the same command again once Slurm answers",
            _ => help,
        };
        Error::failed_with(format!("{} failed: {}", self.program, self.cause), help)
    }
}

/// What it prints on stdout.
pub(super) fn call(program: &'static str, arguments: &[impl AsRef<str>]) -> Result<String, Refusal> {
    let mut command = Command::new(program);
    drop_harmful(&mut command);
    let output = command.args(arguments.iter().map(AsRef::as_ref)).stdin(Stdio::null()).output();
    let output = output.map_err(|error| match error.kind() {
        ErrorKind::NotFound => Refusal { program, cause: "there is no such command".into(), is_absent: true },
        _ => Refusal::new(program, error.to_string()),
    })?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).trim().to_owned());
    if output.status.success() {
        return Ok(stdout);
    }
    let cause =
        [stderr, stdout].into_iter().find(|text| !text.is_empty()).unwrap_or(output.status.to_string());
    Err(Refusal::new(program, cause))
}

/// Tries a few more times after a fault that may pass.
pub(super) fn patiently<T>(mut attempt: impl FnMut() -> Result<T, Refusal>) -> Result<T, Refusal> {
    for pause in PAUSES {
        match attempt() {
            Err(refusal) if refusal.may_pass() => std::thread::sleep(Duration::from_secs(pause)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// Submits a job once, and returns its id. `name` must be no other job's.
pub(super) fn sbatch(name: &str, arguments: &[String]) -> Result<u64, Refusal> {
    let arguments = [&["--parsable".to_owned(), format!("--job-name={name}")], arguments].concat();
    let find = || {
        let named = format!("--name={name}");
        let listed = call("squeue", &["--me", "--all", "--noheader", "--states=all", "--format=%F", &named])?;
        Ok(job_ids(&listed).first().copied())
    };
    let mut has_tried = false;
    patiently(|| {
        // A request that timed out may still have arrived.
        if std::mem::replace(&mut has_tried, true)
            && let Some(id) = find()?
        {
            return Ok(id);
        }
        let printed = call("sbatch", &arguments)?;
        match job_ids(&printed).as_slice() {
            &[id] => Ok(id),
            _ => find()
                .ok()
                .flatten()
                .ok_or(Refusal::new("sbatch", format!("it printed no single job id, but {printed:?}"))),
        }
    })
}

/// The lines that read `ID` or `ID;CLUSTER`. Sites print messages of their own around those.
fn job_ids(printed: &str) -> Vec<u64> {
    let id = |line: &str| {
        let (id, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
        id.parse().ok().filter(|_| !cluster.contains(' '))
    };
    printed.lines().filter_map(id).collect()
}

/// The number after `name =`, in what `scontrol` shows.
pub(super) fn setting(shown: &str, name: &str) -> Option<usize> {
    let value = shown.split_once(name)?.1.trim_start().strip_prefix('=')?.trim_start();
    value.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_line_that_is_a_job_id_counts_as_one() {
        assert_eq!(job_ids("3 nodes are down\n17; see the news\n4711;cluster2\nBalance: 900"), [4711]);
        assert!(job_ids("cluster2\nSubmitted batch job").is_empty());
    }

    #[test]
    fn limits_are_read_from_their_own_line_or_from_a_list() {
        let shown = "MaxArraySize            = 1001\nSchedulerParameters     = defer,max_array_tasks=50,bf_interval=9";
        assert_eq!(
            ["MaxArraySize", "max_array_tasks", "MaxJobCount"].map(|name| setting(shown, name)),
            [Some(1001), Some(50), None]
        );
    }
}
