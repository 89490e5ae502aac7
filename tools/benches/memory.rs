//! The time and the memory that a command takes.

use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

/// The high-water mark of a process's resident memory, on Linux [MB].
fn peak_memory(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? / 1000.0)
}

/// Its seconds, its peak memory [MB], and its output.
pub fn watch(command: &mut Command) -> std::io::Result<(f64, f64, Output)> {
    let (clock, child) = (Instant::now(), command.stdout(Stdio::piped()).spawn()?);
    let (process, mut memory) = (child.id(), f64::NAN);
    let waiter = std::thread::spawn(move || (child.wait_with_output(), clock.elapsed().as_secs_f64()));
    while !waiter.is_finished() {
        memory = peak_memory(process).unwrap_or(memory);
        std::thread::sleep(Duration::from_millis(5));
    }
    let (output, seconds) = waiter.join().map_err(|_| std::io::ErrorKind::Other)?;
    Ok((seconds, memory, output?))
}
