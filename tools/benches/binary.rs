//! Runs the binary as a user would, and takes its time and memory.

#![allow(dead_code, reason = "each benchmark uses its part")]

#[path = "memory.rs"]
mod memory;

use serde_json::Value;
use std::process::{Command, Stdio};

pub type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub struct Run {
    /// From the start of the process to its end.
    pub seconds: f64,
    /// The most that it held [MB].
    pub memory: f64,
    pub summary: Value,
}

impl Run {
    pub fn of_solves(&self, controller: &str, figure: &str) -> f64 {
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

pub fn run(scenario: &str, changes: &[String], writes_file: bool) -> Fallible<Run> {
    run_binary(env!("CARGO_BIN_EXE_iesim"), scenario, changes, writes_file)
}

/// The same with the first release.
pub fn run_release(scenario: &str, changes: &[String], writes_file: bool) -> Fallible<Run> {
    let binary = std::env::var("IESIM_RELEASE")
        .map_err(|_| "IESIM_RELEASE names no binary; `make bench` builds one")?;
    run_binary(&binary, scenario, changes, writes_file)
}

fn run_binary(binary: &str, scenario: &str, changes: &[String], writes_file: bool) -> Fallible<Run> {
    let (folder, mut run) = (tempfile::tempdir()?, Command::new(binary));
    run.stderr(Stdio::piped());
    run.args(["run", scenario, "--json"]).args(changes.iter().map(|change| format!("--set={change}")));
    let (seconds, memory, output) =
        memory::watch(run.args(writes_file.then_some("--out=run.h5")).current_dir(&folder))?;
    match output.status.success() {
        true => Ok(Run { seconds, memory, summary: serde_json::from_slice(&output.stdout)? }),
        false => {
            let told = String::from_utf8_lossy(&output.stderr);
            Err(format!("`iesim run {scenario}` with {changes:?} ended with {}: {told}", output.status)
                .into())
        }
    }
}
