//! Sweeps that are refused, and sweeps in which something goes wrong.

use crate::outputs::{Running, claim_of, while_claimed_elsewhere, with_file_limit};
use crate::support::{Desk, signal, stderr, wait_until};
use crate::sweep::{SWEEP, desk_with, tiny};
use std::process::Stdio;

#[test]
fn faulty_sweep_is_refused_with_its_place_before_anything_is_written() {
    let thousand = "{from: 1, to: 1000}";
    let cases = [
        ("grid: {regulation.capacty: [0, 0.1]}".to_owned(), "sweep.yaml:4:29: unknown key `capacty`"),
        ("grid: {regulation.capacity: [0, 7]}".into(), "at the point (regulation.capacity=7)"),
        (
            format!("grid: {{step: [5s, 7s], seed: {thousand}, inputs.price: {{from: 1, to: 500}}}}"),
            "(7s) does not divide",
        ),
        (
            format!("grid: {{seed: {thousand}, inputs.price: {{from: 0, to: 1000}}}}"),
            "1001000 runs, and the limit is 1000000",
        ),
        ("grid: {seed: {from: 0, to: 18446744073709551615}}".into(), "the limit is 1000000"),
        ("grid: {seed: []}".into(), "expected a list of values for `seed`"),
        ("sample: {count: 2, ranges: {seed: [1, 9]}}".into(), "spacing: whole"),
        ("gird: {seed: [1]}".into(), "did you mean `grid`?"),
        ("".into(), "varies nothing"),
        ("sample: {ranges: {seed: [1, 9]}}".into(), "`sample.count` is missing"),
        ("sample: {count: 2, ranges: {seed: [9, 1]}}".into(), "first end is not below"),
        ("sample: {count: 2, ranges: {seed: [1, 9]}}\ngrid: {seed: [1]}".into(), "varied twice"),
        ("grid: {seed: [1]}\nslurm: {time: soon}".into(), "30min or 2h"),
        ("grid: {seed: [1]}\nslurm: {options: [--cluster=x]}".into(), "name it in SLURM_CLUSTERS"),
        ("grid: {seed: [1]}\nslurm: {options: [--qos=a, --dep=after:1]}".into(), "cannot work with `--dep"),
        ("grid: {seed: [1]}\nslurm: {options: [--version]}".into(), "cannot work with `--version"),
        ("grid: {seed: [1]}\nslurm: {options: ['--']}".into(), "cannot work with `--`"),
        ("grid: {seed: [1]}\nslurm: {options: [-Mx]}".into(), "an option with two dashes"),
    ];
    for (rest, expected) in cases {
        let desk = desk_with(&tiny(&rest));
        let message = desk.refusal(SWEEP);
        assert!(message.contains(expected), "{rest}: {message}");
        assert_eq!(desk.files(), ["sweep.yaml"]);
    }
}

#[test]
fn repeated_point_is_run_and_counted_once() {
    let desk = desk_with(&tiny("grid: {inputs.price: [40, 40.0, 50]}"));
    assert!(stderr(&desk.iesim(SWEEP)).contains("(inputs.price=40.0) is the same run as (inputs.price=40)"));
    assert_eq!(desk.table("study/summary.csv").len(), 2);
}

#[test]
fn folder_of_another_kind_or_format_is_not_taken_over_and_runs_of_another_build_are_kept() {
    let desk = desk_with(&tiny("grid: {seed: [1, 2]}"));
    desk.json("compare nominal --schemes open_loop --out study");
    assert!(desk.refusal(SWEEP).contains("--force"));
    desk.json(&format!("{SWEEP} --force"));
    assert!(
        desk.refusal("compare nominal --schemes open_loop --out study --force").contains("holds a sweep")
    );

    let record = format!("study/records/{}", desk.files_in("study/records")[0]);
    desk.write(&record, &desk.read(&record).replace("\"build\":\"", "\"build\":\"older-"));
    assert!(stderr(&desk.iesim(SWEEP)).contains("1 by iesim older-"));
    assert!(desk.read(&record).contains("older-"));
    assert_eq!(desk.json(&format!("{SWEEP} --force"))["ran"], 1);
    desk.write("study/sweep.json", "{\"format\": 2}");
    assert!(desk.refusal(&format!("{SWEEP} --force")).contains("update iesim"));
}

#[test]
fn crash_costs_one_run() {
    let desk = desk_with(&tiny("keep: metrics\ngrid: {duration: [5min, 3000d, 10min]}"));
    let endless = format!("study/unfinished/{}.run", name_of_run(&desk, 1));
    let mut sweep = Running::start(&desk, &format!("{SWEEP} --jobs 1"), &endless);
    let worker = claim_of(&desk, &endless).unwrap().lines().next().unwrap().parse().unwrap();
    signal(worker, libc::SIGKILL);
    assert_eq!(sweep.0.wait().unwrap().code(), Some(1));
    let statuses: Vec<String> =
        desk.table("study/summary.csv").iter().map(|row| row["status"].clone()).collect();
    assert_eq!(statuses, ["ok", "failed", "ok"]);
    assert!(
        ["report.html", "details.csv"]
            .iter()
            .all(|name| desk.read(&format!("study/{name}")).contains("SIGKILL"))
    );
}

fn name_of_run(desk: &Desk, point: usize) -> String {
    desk.json("sweep sweep.yaml --dry-run")["runs"][point]["run"].as_str().unwrap().to_owned()
}

#[test]
fn full_disk_stops_the_sweep_and_costs_no_finished_run() {
    let desk = desk_with(&tiny("grid: {duration: [5min, 6h, 10min]}"));
    let output = with_file_limit(desk.command(&format!("{SWEEP} --jobs 1")), 600_000);
    let (message, finished) = (stderr(&output), desk.digests("study/runs"));
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(message.contains("free some space") && finished.len() == 1, "{message}");
    assert_eq!(desk.json(SWEEP)["ran"], 2);
    let all = desk.digests("study/runs");
    assert!(all.len() == 3 && finished.iter().all(|(name, digest)| all[name] == *digest));
    assert!(desk.files_in("study/unfinished").is_empty());
}

/// No file lock shows the other machine's process, as on NFS with `nolock` or on Lustre with `localflock`.
#[test]
fn draft_of_a_sweep_on_another_machine_stays_for_as_long_as_that_lives() {
    let desk = desk_with(&tiny("grid: {seed: [1, 2]}"));
    let [theirs, ours] = [0, 1].map(|point| name_of_run(&desk, point));
    std::fs::create_dir_all(desk.path(&format!("study/unfinished/{theirs}"))).unwrap();
    let draft = format!("study/unfinished/{theirs}/run.h5.4711-0.unfinished");
    desk.write(&draft, "under way");
    let mut sweep = while_claimed_elsewhere(&desk, &format!("study/unfinished/{theirs}.run"), || {
        let sweep = desk.command(&format!("{SWEEP} --jobs 1")).stdout(Stdio::null()).spawn().unwrap();
        wait_until("the other run is done", || desk.path(&format!("study/records/{ours}.json")).exists());
        assert_eq!(desk.read(&draft), "under way");
        sweep
    });
    assert!(sweep.wait().unwrap().success());
    assert!(desk.files_in("study/runs").len() == 2 && desk.files_in("study/unfinished").is_empty());
}

#[test]
fn stopped_sweep_leaves_checkpoints_and_no_summary_of_other_runs() {
    let desk = desk_with(&tiny("keep: metrics\ngrid: {seed: [1, 2]}"));
    desk.json(SWEEP);
    let sweep = desk
        .command(&format!("{SWEEP} --jobs 2 --set duration=3000d"))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let checkpoints = || {
        let has_one = |run: &String| desk.path(&format!("study/unfinished/{run}/run.h5.checkpoint")).exists();
        desk.files_in("study/unfinished").into_iter().filter(has_one).count()
    };
    wait_until("both runs have a checkpoint", || checkpoints() == 2);
    signal(sweep.id().into(), libc::SIGTERM);
    let output = sweep.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1) && stderr(&output).contains("2 of 2 runs are left"),
        "{}",
        stderr(&output)
    );
    assert!(checkpoints() == 2 && !desk.path("study/summary.csv").exists());
    assert_eq!(desk.json(SWEEP)["ran"], 0);
}
