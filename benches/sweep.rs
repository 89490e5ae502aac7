//! Sweeps: what a second job gains, how the cost grows with the number of runs, and what a day's run costs.

mod memory;

use memory::watch;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

struct Cost {
    seconds: f64,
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
    Ok(Cost { seconds, memory, disk: size(folder.path())? as f64 / 1e6 })
}

fn main() -> Result<(), Box<dyn Error>> {
    let (day, runs) = ("scenario: reference", 8);
    let [one, two] = [measure(day, runs, "--jobs 1")?, measure(day, runs, "--jobs 2")?];
    println!(
        "{runs} reference days: {:.1} s with 1 job and {:.1} s with 2, which is {:.2} times the throughput",
        one.seconds,
        two.seconds,
        one.seconds / two.seconds
    );
    let each = |total: f64| total / runs as f64;
    println!(
        "each takes {:.1} s of one core with both busy, and {:.1} MB of disk",
        each(2.0 * two.seconds),
        each(two.disk)
    );

    let tiny = "scenario: nominal, set: {duration: 1min, inputs.demand.noise: 0.1}";
    let options = "--jobs 2 --metrics-only";
    let [few, many] = [measure(tiny, 1000, options)?, measure(tiny, 10_000, options)?];
    for (runs, Cost { seconds, memory, disk }) in [(1000, &few), (10_000, &many)] {
        println!("{runs:>6} tiny runs: {seconds:5.1} s, {memory:5.1} MB of memory, {disk:5.1} MB of disk");
    }
    println!(
        "ten times the runs take {:.1} times as long, and {:.2} times the memory",
        many.seconds / few.seconds,
        many.memory / few.memory
    );
    let [checked, again] =
        [measure(day, 10_000, "--jobs 1 --dry-run")?, measure(tiny, 1000, "--jobs 1 --metrics-only")?];
    println!("with 1 job, 1000 tiny runs take {:.2} times as long as with 2", again.seconds / few.seconds);
    println!(
        "checking a point of the reference scenario takes {:.2} ms of one core\n",
        checked.seconds / 10.0
    );
    Ok(())
}
