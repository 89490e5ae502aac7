//! The reference day as a user runs it, on each solver: where the time goes, and the most memory held.

use serde_json::Value;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The high-water mark of a process's resident memory, on Linux [MB].
fn peak_memory(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? / 1000.0)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, mut real_time) = (tempfile::tempdir()?, Vec::new());
    println!(
        "solver   whole day  scheduler     slow     fast     rest    memory        E_p      E_t      E_e"
    );
    for solver in ["sqp", "ipopt"] {
        let clock = Instant::now();
        let mut run = Command::new(env!("CARGO_BIN_EXE_iesim"))
            .args([
                "run",
                "reference",
                "--json",
                "--set",
                &format!("control.solver={solver}"),
                "--out",
                solver,
            ])
            .current_dir(&folder)
            .stdout(Stdio::piped())
            .spawn()?;
        let mut memory = f64::NAN;
        while run.try_wait()?.is_none() {
            memory = peak_memory(run.id()).unwrap_or(memory);
            std::thread::sleep(Duration::from_millis(10));
        }
        let whole = clock.elapsed().as_secs_f64();
        let summary: Value = serde_json::from_slice(&run.wait_with_output()?.stdout)?;
        let number = |value: &Value| value.as_f64().expect("the run ends with a summary");
        let [scheduler, slow, fast] =
            ["scheduler", "slow", "fast"].map(|name| number(&summary["solves"][name]["seconds"]));
        let [tracking, comfort, profit] = ["E_p", "E_t", "E_e"].map(|name| number(&summary["metrics"][name]));
        let rest = whole - scheduler - slow - fast;
        println!(
            "{solver:<6} {whole:9.1} s {scheduler:8.1} s {slow:6.1} s {fast:6.1} s {rest:6.1} s {memory:6.0} MB \
             {tracking:10.1} {comfort:8.2} {profit:8.2}"
        );
        real_time.push(slow + fast);
    }
    println!(
        "in closed loop, the controllers are {:.0} times as fast on the SQP\n",
        real_time[1] / real_time[0]
    );
    Ok(())
}
