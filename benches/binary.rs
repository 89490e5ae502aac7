//! Runs the binary as a user would, and takes its time and memory.

#![allow(dead_code, reason = "each benchmark uses its part")]

use serde_json::Value;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub struct Run {
    /// From the start of the process to its end.
    pub seconds: f64,
    /// The most that it held [MB].
    pub memory: f64,
    pub summary: Value,
}

impl Run {
    fn of_solves(&self, controller: &str, figure: &str) -> f64 {
        self.summary["solves"][controller][figure].as_f64().unwrap_or(0.0)
    }

    pub fn count(&self, controller: &str) -> f64 {
        self.of_solves(controller, "count")
    }

    /// A figure of the scheduler, of the upper real-time controller and of the lower one.
    pub fn by_layer(&self, figure: &str) -> [f64; 3] {
        [&["scheduler"][..], &["slow", "rto"], &["fast", "tracking"]]
            .map(|names| names.iter().map(|name| self.of_solves(name, figure)).sum())
    }

    /// The seconds outside the controllers.
    pub fn rest(&self) -> f64 {
        self.seconds - self.by_layer("seconds").iter().sum::<f64>()
    }

    pub fn failed(&self) -> f64 {
        self.by_layer("failed").iter().sum()
    }
}

/// The high-water mark of a process's resident memory, on Linux [MB].
fn peak_memory(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? / 1000.0)
}

pub fn run(scenario: &str, changes: &[String], writes_file: bool) -> Fallible<Run> {
    let (folder, clock) = (tempfile::tempdir()?, Instant::now());
    let mut run = Command::new(env!("CARGO_BIN_EXE_iesim"))
        .args(["run", scenario, "--json"])
        .args(changes.iter().map(|change| format!("--set={change}")))
        .args(writes_file.then_some("--out=run.h5"))
        .current_dir(&folder)
        .stdout(Stdio::piped())
        .spawn()?;
    let mut memory = f64::NAN;
    while run.try_wait()?.is_none() {
        memory = peak_memory(run.id()).unwrap_or(memory);
        std::thread::sleep(Duration::from_millis(4));
    }
    let (seconds, output) = (clock.elapsed().as_secs_f64(), run.wait_with_output()?);
    match output.status.success() {
        true => Ok(Run { seconds, memory, summary: serde_json::from_slice(&output.stdout)? }),
        false => Err(format!("`iesim run {scenario}` with {changes:?} ended with {}", output.status).into()),
    }
}
