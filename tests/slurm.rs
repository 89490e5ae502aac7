//! Sweeps on a real Slurm.

use crate::slurm_cluster::{Cluster, find, set_mode};
use crate::support::{Desk, stderr, wait_until};
use crate::sweep::{desk_with, tiny};
use serde_json::Value;
use std::process::Output;

/// What a user's profile may set, none of which may disturb a sweep.
const HABITS: [(&str, &str); 8] = [
    ("SLURM_TIME_FORMAT", "relative"),
    ("SBATCH_EXPORT", "NONE"),
    ("SBATCH_WAIT", "1"),
    ("SBATCH_ARRAY_INX", "0-3"),
    ("SBATCH_ERROR", "/dev/null"),
    ("SBATCH_NO_REQUEUE", "1"),
    ("SQUEUE_STATES", "failed"),
    ("SCANCEL_STATE", "suspended"),
];

/// `iesim sweep` with `options`. Programs in the desk's `bin` stand before the real ones.
fn sweep(cluster: &Cluster, desk: &Desk, out: &str, options: &str) -> Output {
    sweep_under(&HABITS, cluster, desk, out, options)
}

fn sweep_under(
    variables: &[(&str, &str)],
    cluster: &Cluster,
    desk: &Desk,
    out: &str,
    options: &str,
) -> Output {
    let mut command = desk.command(&format!("sweep sweep.yaml --json {options}"));
    let path = format!("{}:{}", desk.path("bin").display(), std::env::var("PATH").unwrap());
    cluster
        .on(&mut command)
        .args(["--out", out])
        .env("PATH", path)
        .envs(variables.iter().copied())
        .output()
        .unwrap()
}

fn answer(output: Output) -> Value {
    assert!(output.status.success(), "{}", stderr(&output));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn assert_as_local(desk: &Desk, out: &str) {
    desk.json("sweep sweep.yaml --out local");
    assert_eq!(desk.read(&format!("{out}/summary.csv")), desk.read("local/summary.csv"));
    assert_eq!(desk.digests(&format!("{out}/runs")), desk.digests("local/runs"));
}

#[test]
fn twelve_runs_in_arrays_of_five_give_the_local_results_also_after_a_cancelled_task() {
    let Some(cluster) = Cluster::start() else { return };
    let out = "it's \"a\" $HOME `x`; 5%j";
    let grid =
        "grid: {market.currency: ['$USD \"x\"', \"it's `y`\"], inputs.price: [20, 60], seed: [1, 2, 3]}";
    let desk = desk_with(&tiny(&format!(
        "{grid}\nslurm: {{partition: main, account: 'lab $1', time: 90s, memory: 0.2G}}"
    )));
    cluster.ask("scontrol update PartitionName=main State=DOWN");
    let jobs = answer(sweep(&cluster, &desk, out, "--slurm"))["jobs"].clone();
    assert_eq!(jobs.as_array().unwrap().len(), 4);
    let queue = cluster.ask("squeue -h -r -o %K|%P|%a|%l|%m");
    assert!(
        queue.lines().count() == 13 && queue.lines().all(|line| line.ends_with("|main|lab $1|2:00|205M")),
        "{queue}"
    );
    assert_eq!(answer(sweep(&cluster, &desk, out, "--slurm"))["jobs"], serde_json::json!([]));
    assert_eq!(answer(sweep(&cluster, &desk, out, "--status"))["queue"].as_array().unwrap().len(), 13);

    cluster.ask(&format!("scancel {}_3", jobs[1]));
    cluster.ask("scontrol update PartitionName=main State=UP");
    cluster.drain();
    let rows = desk.table(&format!("{out}/summary.csv"));
    assert!((0..12).all(|row| rows[row]["status"] == if row == 8 { "failed" } else { "ok" }));
    assert!(desk.path(&format!("{out}/slurm/{}_4.log", jobs[0])).exists());
    assert_eq!(answer(sweep(&cluster, &desk, out, "--slurm --wait"))["ran"], 1);
    assert_as_local(&desk, out);
}

#[test]
fn submission_is_neither_lost_nor_doubled_and_can_be_cancelled() {
    let Some(cluster) = Cluster::start() else { return };
    let (desk, out) = (desk_with(&tiny("grid: {seed: {from: 1, to: 23}}")), "back\\slash");
    let refused = sweep(&cluster, &desk, out, "--slurm --partition nowhere");
    assert!(
        refused.status.code() == Some(1) && stderr(&refused).contains("invalid partition"),
        "{}",
        stderr(&refused)
    );

    // The first call arrives but times out, the second never arrives, and the fourth is refused.
    std::fs::create_dir(desk.path("bin")).unwrap();
    let script = format!(
        "#!/bin/sh
echo >>calls; echo '7 nodes are down'; echo 12345 >&2
case $(wc -l <calls) in
1) {sbatch} \"$@\" >/dev/null; echo 'Socket timed out on send/recv operation' >&2; exit 1;;
2) echo 'Unable to contact slurm controller' >&2; exit 1;;
4) echo 'QOSMaxSubmitJobPerUserLimit' >&2; exit 1;;
esac
echo \"$({sbatch} \"$@\");cluster9\"",
        sbatch = find("sbatch").unwrap().display()
    );
    desk.write("bin/sbatch", &script);
    set_mode(&desk.path("bin/sbatch"), 0o755);
    cluster.ask("scontrol update PartitionName=main State=DOWN");
    let (options, tasks) =
        ("--slurm --runs-per-task 2 --max-concurrent 1", || cluster.ask("squeue -h -r").lines().count());
    let refused = sweep(&cluster, &desk, out, options);
    assert!(refused.status.code() == Some(1) && stderr(&refused).contains("QOSMax"), "{}", stderr(&refused));
    assert_eq!(tasks(), 10);
    let jobs = answer(sweep(&cluster, &desk, out, options))["jobs"].clone();
    assert_eq!((tasks(), desk.read(&format!("{out}/slurm/jobs.txt")).lines().count()), (13, 4));
    let shown = cluster.ask(&format!("scontrol show job {}", jobs[0]));
    assert!(shown.contains("ArrayTaskThrottle=1") && shown.matches("afterany:").count() == 2, "{shown}");

    cluster.ask("sbatch --output=/dev/null --job-name=other --wrap=true");
    assert_eq!(answer(sweep(&cluster, &desk, out, "--cancel"))["cancelled"], 12);
    assert_eq!(cluster.ask("squeue -h -o %j"), "other\n");
    cluster.ask("scontrol update PartitionName=main State=UP");
    answer(sweep(&cluster, &desk, out, "--slurm --wait --runs-per-task 12"));
    assert_as_local(&desk, out);
}

#[test]
fn task_carries_on_after_the_warning_of_its_time_limit_and_after_preemption_but_not_when_cancelled() {
    let Some(cluster) = Cluster::start() else { return };
    let desk = desk_with(&tiny("keep: metrics\ngrid: {duration: [3000d]}"));
    let task = format!("{}_0", answer(sweep(&cluster, &desk, "study", "--slurm"))["jobs"][0]);
    let run = desk.json("sweep sweep.yaml --dry-run")["runs"][0]["run"].as_str().unwrap().to_owned();
    let path = desk.path(&format!("study/unfinished/{run}/run.h5.checkpoint"));
    // Each start writes a file of its own.
    let file = || std::fs::metadata(&path).and_then(|file| file.created()).ok();
    let await_start = |restarts: usize| {
        let is_running = |shown: String| {
            shown.contains("JobState=RUNNING") && shown.contains(&format!("Restarts={restarts} "))
        };
        let before = file().filter(|_| restarts > 0);
        wait_until("the task runs", || is_running(cluster.ask(&format!("scontrol show job {task}"))));
        wait_until("it has a checkpoint", || file().is_some_and(|file| Some(file) != before));
    };
    await_start(0);
    cluster.ask(&format!("scancel --batch --signal=USR1 {task}"));
    await_start(1);
    cluster.ask("sbatch --output=/dev/null --partition=urgent --cpus-per-task=2 --wrap=true");
    await_start(2);
    assert!(!desk.path("study/summary.csv").exists());
    cluster.ask(&format!("scancel {task}"));
    cluster.drain();
    let log = desk.read(&format!("study/slurm/{task}.log"));
    assert!(
        log.matches("back into the queue").count() == 2 && log.matches("continues").count() == 2,
        "{log}"
    );
    assert_eq!(desk.table("study/summary.csv")[0]["status"], "failed");
}

#[test]
fn python_controller_takes_part_and_has_our_variables() {
    let Some(cluster) = Cluster::start() else { return };
    let code = "{base: open_loop, realtime: {file: own.py, class: Own}}";
    let grid = format!("grid: {{control.schemes.own: [{code}], control.scheme: [own], seed: [1, 2]}}");
    let desk = desk_with(&tiny(&grid));
    desk.write(
        "own.py",
        "import os
class Own:
    def step(self, view):
        return {'battery.setpoint': view.seed + len(os.environ['IESIM_OWN']) + int(os.environ.get('OTHER', 0))}
",
    );
    let last_setpoint = |variables: &[(&str, &str)], out: &str| {
        let variables = [variables, &[("IESIM_OWN", "a, $b"), ("OTHER", "10")]].concat();
        assert_eq!(answer(sweep_under(&variables, &cluster, &desk, out, "--slurm --wait"))["ran"], 2);
        let last = format!("{out}/runs/{}.h5", desk.table(&format!("{out}/summary.csv"))[1]["run"]);
        desk.result(&last)["signals/battery/setpoint"][0].clone()
    };
    assert_eq!(last_setpoint(&HABITS, "all"), 17.0);
    desk.write("sweep.yaml", &tiny(&format!("{grid}\nslurm: {{options: [--export=PATH]}}")));
    assert_eq!(last_setpoint(&[], "few"), 7.0);
}

#[test]
fn jobs_are_neither_sent_to_nor_sought_on_a_cluster_that_would_hide_them() {
    let Some(cluster) = Cluster::start() else { return };
    let desk = desk_with(&tiny("grid: {seed: [1, 2]}"));
    let assert_refused = |name: &str, value: &str, options: &str| {
        let output = sweep_under(&[(name, value)], &cluster, &desk, "study", options);
        let message = stderr(&output);
        assert!(output.status.code() == Some(2) && message.contains(&format!("{name}: ")), "{message}");
    };
    cluster.ask("scontrol update PartitionName=main State=DOWN");
    assert_refused("SBATCH_CLUSTERS", "other", "--slurm");
    assert_refused("SLURM_CLUSTERS", "test,other", "--slurm");
    assert_eq!(cluster.ask("squeue -h"), "");
    answer(sweep(&cluster, &desk, "study", "--slurm"));
    assert_refused("SLURM_CLUSTERS", "other", "--slurm");
    assert_refused("SLURM_CLUSTERS", "other", "--cancel");
    assert_eq!(answer(sweep(&cluster, &desk, "study", "--cancel"))["cancelled"], 2);
}
