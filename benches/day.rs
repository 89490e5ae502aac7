//! The reference day as a user runs it, under each scheme and on each solver: where the time goes, and the most memory held.

mod memory;

use serde_json::Value;
use std::process::Command;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, mut days, mut real_time) = (tempfile::tempdir()?, Vec::new(), Vec::new());
    println!("scheme solver  whole day  over P1  scheduler    upper    lower     rest    memory");
    let runs = ["P1", "P2", "P3", "P4", "rules", "ideal"].map(|scheme| (scheme, "sqp"));
    for (scheme, solver) in runs.into_iter().chain([("P1", "ipopt")]) {
        let control = format!("control={{scheme: {scheme}, solver: {solver}}}");
        let mut run = Command::new(env!("CARGO_BIN_EXE_iesim"));
        run.args(["run", "reference", "--json", "--set", &control, "--out", "day.h5", "--force"]);
        let (whole, memory, output) = memory::watch(run.current_dir(&folder))?;
        let summary: Value = serde_json::from_slice(&output.stdout)?;
        let seconds = |name: &&str| summary["solves"][name]["seconds"].as_f64();
        let [scheduler, upper, lower] = [&["scheduler"][..], &["slow", "rto"], &["fast", "tracking"]]
            .map(|names| names.iter().find_map(seconds).unwrap_or(0.0));
        days.push(whole);
        real_time.push(upper + lower);
        let (ratio, rest) = (whole / days[0], whole - scheduler - upper - lower);
        println!(
            "{scheme:<6} {solver:<6} {whole:8.1} s {ratio:8.1} {scheduler:8.1} s {upper:6.1} s {lower:6.1} s \
             {rest:6.1} s {memory:6.0} MB"
        );
    }
    println!(
        "in closed loop, P1's controllers are {:.0} times as fast on the SQP\n",
        real_time[runs.len()] / real_time[0]
    );
    Ok(())
}
