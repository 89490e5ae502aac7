//! Sweeps on one machine.

use crate::support::{Desk, number, stderr, stdout};
use serde_json::Value;
use std::process::Stdio;

pub const SWEEP: &str = "sweep sweep.yaml --out study";

/// Runs of a few milliseconds, which differ from seed to seed.
pub fn tiny(rest: &str) -> String {
    format!("format: 1\nscenario: nominal\nset: {{duration: 5min, inputs.demand.noise: 0.1}}\n{rest}\n")
}

pub fn desk_with(sweep: &str) -> Desk {
    let desk = Desk::new();
    desk.write("sweep.yaml", sweep);
    desk
}

fn counts(answer: Value) -> [f64; 2] {
    [number(&answer["ok"]), number(&answer["ran"])]
}

#[test]
fn each_row_and_file_is_that_of_a_run_on_its_own() {
    let desk = desk_with(&tiny(
        "grid: {inputs: {price: [-5, 70]}, plant.battery: [null, {capacity: 80}], seed: [4]}",
    ));
    let listed = desk.json("sweep sweep.yaml --dry-run");
    assert_eq!(desk.files(), ["sweep.yaml"]);
    desk.json(SWEEP);
    let (rows, digests) = (desk.table("study/summary.csv"), desk.digests("study/runs"));
    assert!(desk.read("study/summary.csv").starts_with("run,status,inputs.price,plant.battery,seed,E_p,"));
    let points = [["-5", "null"], ["-5", "{capacity: 80}"], ["70", "null"], ["70", "{capacity: 80}"]];
    assert_eq!((rows.len(), digests.len()), (4, 4));
    for (index, (row, [price, battery])) in rows.iter().zip(points).enumerate() {
        assert_eq!([&row["status"], &row["inputs.price"], &row["plant.battery"]], ["ok", price, battery]);
        assert_eq!(listed["runs"][index]["run"], row["run"]);
        let inputs = format!("{{price: {price}, demand: {{value: 70, noise: 0.1}}}}");
        desk.write("one.yaml", &format!("{{extends: nominal, duration: 5min, seed: 4, inputs: {inputs}, plant: {{battery: {battery}}}}}"));
        let alone = desk.json("run one.yaml --out one.h5 --force");
        for (metric, value) in alone["metrics"].as_object().unwrap() {
            assert_eq!(row[metric].parse::<f64>().unwrap(), number(value), "{metric}");
        }
        assert_eq!(desk.digests(".")["one.h5"], digests[&format!("{}.h5", row["run"])]);
    }
    desk.result(&format!("study/runs/{}.h5", rows[0]["run"]));
}

#[test]
fn only_what_is_missing_or_has_changed_is_done_again() {
    let (desk, grid) = (Desk::new(), |seeds| {
        tiny(&format!("grid: {{inputs.price: [40, {{file: 'a $b.csv', column: p}}], seed: {seeds}}}"))
    });
    std::fs::create_dir(desk.path("here")).unwrap();
    desk.write("here/a $b.csv", "time,p\n00:00,30\n12:00,50\n");
    desk.write("here/sweep.yaml", &grid("[1, 2]"));
    assert_eq!(counts(desk.json("sweep here/sweep.yaml --out here/study --metrics-only")), [4.0, 4.0]);
    assert!(desk.files_in("here/study/runs").is_empty());
    let summary = desk.read("here/study/summary.csv");

    std::fs::rename(desk.path("here"), desk.path("moved")).unwrap();
    let again =
        |options: &str| counts(desk.json(&format!("sweep moved/sweep.yaml --out moved/study {options}")));
    assert_eq!(again("--metrics-only"), [4.0, 0.0]);
    assert_eq!(again(""), [4.0, 4.0]);
    assert_eq!(desk.read("moved/study/summary.csv"), summary);
    desk.write("moved/sweep.yaml", &grid("[3, 2, 1]"));
    assert_eq!(again(""), [6.0, 2.0]);

    let files = desk.files_in("moved/study/runs");
    std::fs::remove_file(desk.path(&format!("moved/study/runs/{}", files[0]))).unwrap();
    desk.write(&format!("moved/study/runs/{}", files[1]), "cut short");
    desk.write(&format!("moved/study/records/{}", files[2].replace("h5", "json")), "");
    assert_eq!(number(&desk.json("sweep --out moved/study --status")["missing"]), 3.0);
    assert_eq!(again(""), [6.0, 3.0]);
    desk.write("moved/a $b.csv", "time,p\n00:00,31\n12:00,50\n");
    assert_eq!(again(""), [6.0, 3.0]);
    assert_eq!(again("--set duration=300s --set step=5s"), [6.0, 0.0]);
}

#[test]
fn shards_counted_from_0_or_from_1_make_up_the_sweep() {
    let desk = desk_with(&tiny("keep: metrics\nsample: {count: 7, ranges: {inputs.price: [0, 90]}}"));
    desk.json(SWEEP);
    for (folder, first) in [("zero", 0), ("one", 1)] {
        let mut ran = Vec::new();
        for shard in first..first + 3 {
            assert!(!desk.path(&format!("{folder}/summary.csv")).exists());
            ran.push(number(
                &desk.json(&format!("sweep sweep.yaml --out {folder} --shard {shard}/3"))["ran"],
            ));
        }
        ran.sort_by(f64::total_cmp);
        assert_eq!(ran, [2.0, 2.0, 3.0]);
        assert_eq!(desk.read(&format!("{folder}/summary.csv")), desk.read("study/summary.csv"));
    }
    assert!(desk.refusal(&format!("{SWEEP} --shard 4/3")).contains("I/N"));
}

#[test]
fn two_sweeps_on_one_folder_both_end_with_all_results() {
    let desk = desk_with(&tiny("grid: {seed: {from: 1, to: 24}}"));
    desk.json("sweep sweep.yaml --out alone");
    let both =
        [(); 2].map(|()| desk.command(SWEEP).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
    for output in both.map(|sweep| sweep.wait_with_output().unwrap()) {
        assert!(stdout(&output).starts_with("24 of 24 runs finished"), "{}", stderr(&output));
    }
    assert_eq!(desk.read("study/summary.csv"), desk.read("alone/summary.csv"));
    assert_eq!(desk.digests("study/runs"), desk.digests("alone/runs"));
    assert!(desk.files_in("study/unfinished").is_empty());
}

#[test]
fn runs_share_their_training_and_each_schedule_that_is_the_same() {
    let desk = desk_with(
        "scenario: office
set:
  duration: 5min
  control.scheduler.gap: 0.5
  training.units.battery.fast: {samples: 5000, iterations: 3}
grid:
  market.fuel_price: [0.2, 0.3]
  control.fast.horizon: [3, 4]",
    );
    let output = desk.iesim(&format!("{SWEEP} --jobs 4"));
    assert_eq!(stderr(&output).matches("note: training networks").count(), 1, "{}", stderr(&output));
    let rows = desk.table("study/summary.csv");
    let files: Vec<_> = rows.iter().map(|row| desk.dump(&format!("study/runs/{}.h5", row["run"]))).collect();
    // Two searches never take the same time to the nanosecond.
    let took = |run: usize| &files[run]["solves/scheduler/seconds"];
    assert!(took(0) == took(1) && took(2) == took(3) && took(0) != took(2));

    // A run that takes its plan from another has the bits of one that makes it.
    let sets = "--set duration=5min --set control.scheduler.gap=0.5 --set market.fuel_price=0.3 \
        --set training.units.battery.fast.samples=5000 --set training.units.battery.fast.iterations=3";
    let shared = desk.digests("study/runs");
    for (row, horizon) in rows[2..].iter().zip([3, 4]) {
        desk.json(&format!("run office {sets} --set control.fast.horizon={horizon} --out one.h5 --force"));
        assert_eq!(desk.digests(".")["one.h5"], shared[&format!("{}.h5", row["run"])]);
    }
}
