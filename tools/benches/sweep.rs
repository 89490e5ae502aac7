//! Sweeps: what a second job gains, how the cost grows with the number of runs, and what a day's run costs.

mod memory;

use memory::watch;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

struct Cost {
    seconds: f64,
    /// The runs' own seconds, added up.
    busy: f64,
    /// The peak of the sweep's own process [MB].
    memory: f64,
    /// In its folder, with each file rounded up to blocks of 4 kB [MB].
    disk: f64,
}

fn size(path: &Path) -> std::io::Result<u64> {
    match path.is_dir() {
        true => fs::read_dir(path)?.map(|entry| size(&entry?.path())).sum(),
        false => Ok(fs::metadata(path)?.len().next_multiple_of(4096)),
    }
}

/// Of a sweep over so many seeds, into an empty folder.
fn measure(scenario: &str, runs: usize, options: &str) -> Result<Cost, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    fs::write(
        folder.path().join("sweep.yaml"),
        format!("{{{scenario}, grid: {{seed: {{from: 1, to: {runs}}}}}}}"),
    )?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_iesim"));
    command.args(["sweep", "sweep.yaml", "--out", "."]).args(options.split(' ')).current_dir(&folder);
    let (seconds, memory, output) = watch(command.stderr(Stdio::piped()))?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let details = fs::read_to_string(folder.path().join("details.csv")).unwrap_or_default();
    let busy = details.lines().filter_map(|row| row.split(',').nth(1)?.parse::<f64>().ok()).sum();
    Ok(Cost { seconds, busy, memory, disk: size(folder.path())? as f64 / 1e6 })
}

fn main() -> Result<(), Box<dyn Error>> {
    // Enough runs that it matters little how long the last one is alone.
    let (hours, runs) = ("scenario: office, set: {duration: 3h}", 48);
    let [one, two] = [measure(hours, runs, "--jobs 1")?.seconds, measure(hours, runs, "--jobs 2")?.seconds];
    println!(
        "{runs} runs under P1: {one:.1} s with 1 job, {two:.1} s with 2: {:.2} times the throughput",
        one / two
    );

    let tiny = |runs| measure("scenario: nominal, set: {duration: 1min}", runs, "--jobs 2 --metrics-only");
    // A slow thousand would flatter the ratio.
    let (before, many, after) = (tiny(1000)?, tiny(10_000)?, tiny(1000)?);
    let few = if before.seconds < after.seconds { before } else { after };
    for (runs, Cost { seconds, memory, disk, .. }) in [(1000, &few), (10_000, &many)] {
        println!("{runs:>6} tiny runs: {seconds:5.1} s, {memory:5.1} MB of memory, {disk:5.1} MB of disk");
    }
    let (time, memory) = (many.seconds / few.seconds, many.memory / few.memory);
    println!("ten times the runs take {time:.1} times as long, and {memory:.2} times the memory");

    let (day, runs) = ("scenario: reference", 8);
    let Cost { busy, disk, .. } = measure(day, runs, "--jobs 2")?;
    let [busy, disk] = [busy, disk].map(|total| total / runs as f64);
    println!(
        "a reference day, as the mean of {runs} seeds with 2 jobs: {busy:.1} s and {disk:.1} MB of disk"
    );
    let checking = measure(day, 2000, "--jobs 1 --dry-run")?.seconds / 2.0;
    println!("checking one of its points: {checking:.2} ms\n");
    Ok(())
}
