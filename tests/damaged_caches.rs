//! One wrong bit in anything that is kept to spare work costs only that work.

use crate::support::{Desk, stderr};
use crate::sweep::{SWEEP, desk_with, tiny};
use std::path::{Path, PathBuf};

/// The files with this ending in a folder.
fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == ending));
    assert!(!paths.is_empty(), "no {ending} in {}", folder.display());
    paths
}

fn cached_weights(desk: &Desk) -> PathBuf {
    files(&desk.cache().read_dir().unwrap().next().unwrap().unwrap().path(), "safetensors").remove(0)
}

/// Changes the leading digits of the file's last float64, and returns what the file held.
fn flip_a_bit(path: &Path) -> Vec<u8> {
    let whole = std::fs::read(path).unwrap();
    let mut damaged = whole.clone();
    damaged[whole.len() - 2] ^= 8;
    std::fs::write(path, damaged).unwrap();
    whole
}

#[test]
fn network_is_trained_again() {
    let desk = Desk::new();
    desk.write(
        "cell.yaml",
        "extends: office
duration: 10min
control: {scheduler: {gap: 0.5}}
training: {units: {fuel_cell: {slow: {samples: 5000, iterations: 3}}}}",
    );
    let trains = || stderr(&desk.iesim("run cell.yaml")).contains("training networks");
    assert!(trains() && !trains());
    let path = cached_weights(&desk);
    let whole = flip_a_bit(&path);
    assert!(trains() && std::fs::read(path).unwrap() == whole);
}

#[test]
fn forecaster_is_trained_again() {
    let desk = Desk::new();
    let row = |hour: u32| {
        format!("2021-07-{:02} {:02}:00,{}\n", 1 + hour / 24, hour % 24, 20 + hour % 24 + hour % 7)
    };
    desk.write("load.csv", &format!("time,load\n{}", (0..24 * 30).map(row).collect::<String>()));
    desk.write(
        "learned.yaml",
        "extends: office
start: 2021-07-28T00:00:00-05:00
duration: 10min
control: {scheme: rules, scheduler: {gap: 0.5}}
inputs: {demand: {file: load.csv, column: load, forecast: mlr}}",
    );
    let metrics = desk.json("run learned.yaml")["metrics"].clone();
    let path = cached_weights(&desk);
    let whole = flip_a_bit(&path);
    assert_eq!(desk.json("run learned.yaml")["metrics"], metrics);
    assert!(std::fs::read(path).unwrap() == whole);
}

#[test]
fn shared_plan_is_made_again() {
    let desk = desk_with("{scenario: office, set: {duration: 5min}, grid: {control.scheduler.gap: [0.5]}}");
    desk.json(SWEEP);
    let digests = desk.digests("study/runs");
    let path = files(&desk.path("study/schedules"), "plan").remove(0);
    flip_a_bit(&path);
    let damaged = std::fs::read(&path).unwrap();
    std::fs::remove_dir_all(desk.path("study/runs")).unwrap();
    desk.json(SWEEP);
    assert!(std::fs::read(path).unwrap() != damaged);
    assert_eq!(desk.digests("study/runs"), digests);
}

#[test]
fn run_whose_record_has_a_wrong_digit_is_done_again() {
    let desk = desk_with(&tiny("keep: metrics\ngrid: {seed: [1, 2]}"));
    desk.json(SWEEP);
    let summary = desk.read("study/summary.csv");
    let record = format!("study/records/{}", desk.files_in("study/records")[0]);
    desk.write(&record, &desk.read(&record).replace("\"E_t\":0.0", "\"E_t\":8.0"));
    assert_eq!(desk.json(SWEEP)["ran"], 1);
    assert_eq!(desk.read("study/summary.csv"), summary);
}
