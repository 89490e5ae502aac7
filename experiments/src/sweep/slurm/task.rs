//! One task of an array, on its node.

use super::Batch;
use super::client::{call, patiently};
use crate::Error;
use crate::identity;
use crate::signals::{catch_warning, was_warned};
use crate::sweep::folder::read_json;
use crate::sweep::{Event, Folder, Run, Runner};

/// After so many restarts, a turn that brings the task no further is its last.
const FREE_RESTARTS: usize = 2;

fn variable(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.parse().ok()
}

/// `first` is the number of the array's first task within the batch. Returns a line for the log.
pub fn run_task(folder: &Folder, batch: &str, first: usize, tell: &dyn Fn(&str)) -> Result<String, Error> {
    let interrupt = catch_warning();
    let Some((array, index)) = variable("SLURM_ARRAY_JOB_ID").zip(variable("SLURM_ARRAY_TASK_ID")) else {
        return Err(Error::bad_input("", "this is no task of a job array", "use `iesim sweep --slurm`"));
    };
    let batch: Batch = read_json(&folder.batch(batch))?;
    let plan = &batch.plan;
    let own = identity::build();
    if plan.build != own {
        let cause = format!("the sweep was submitted by iesim {}, but that file is now {own}", plan.build);
        return Err(Error::failed_with(cause, "submit from a copy of the binary that stays as it is"));
    }
    let is_open = |run: &Run| !folder.standing(plan, run.name).is_settled();
    let runs: Vec<Run> = batch.runs_of(first + index).iter().copied().filter(is_open).collect();
    let tally =
        Runner { folder, plan, jobs: 1, interrupt: &interrupt }.run(&runs, &mut |event| match event {
            Event::Progress(_) => {}
            Event::Note(note) => tell(note),
            Event::Failed(run, cause) => tell(&format!("error: {}: {cause}", plan.title(run))),
        })?;
    let left = runs.len() - tally.ok - tally.failed;
    let done = format!("{} runs finished, {} failed, and {left} are left", tally.ok, tally.failed);
    if left == 0 {
        return if tally.failed == 0 { Ok(done) } else { Err(Error::failed(done)) };
    }

    // The plain id of an array's last task stands for the whole array.
    let task = format!("{array}_{index}");
    let shown = if was_warned() {
        String::new()
    } else {
        call("scontrol", &["show", "job", &task]).unwrap_or_default()
    };
    let has = |signs: [&str; 2]| {
        shown.split_whitespace().any(|word| signs.iter().any(|sign| word.starts_with(sign)))
    };
    let is_out_of_time = was_warned() || has(["JobState=TIMEOUT", "Reason=TimeLimit"]);
    // A time reads `None` or starts with its year.
    if !is_out_of_time && !has(["JobState=PREEMPTED", "PreemptTime=2"]) {
        return Err(Error::failed(format!("stopped by a signal: {done}")));
    }
    let is_stuck = left == runs.len() && !tally.has_saved;
    if is_out_of_time && is_stuck && variable("SLURM_RESTART_COUNT") >= Some(FREE_RESTARTS) {
        return Err(Error::failed_with(
            "the time limit came before any progress",
            "raise the sweep's `time`",
        ));
    }
    tell(&format!("note: back into the queue: {done}"));
    let help = "unless Slurm has queued the task again itself, give the sweep's command again";
    patiently(|| call("scontrol", &["requeue", &task]))
        .map(|_| done)
        .map_err(|refusal| refusal.with_help(help))
}
