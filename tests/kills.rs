//! SIGKILL at random moments.

use crate::support::{Desk, signal};
use iesim_engine::Random;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;
use std::time::Instant;

const KILLS: usize = 20;

/// Gives `command` again and again, and kills it, until that has hit it 20 times. `check` is called after each
/// end, with whether the work is finished; it then clears the way for the next.
fn keep_killing(desk: &Desk, command: &str, seconds: f64, mut check: impl FnMut(bool)) {
    let (mut random, mut kills, mut seconds) = (Random::new(6, command), 0, seconds);
    loop {
        let mut command = desk.command(command);
        let mut process =
            command.process_group(0).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        if kills < KILLS {
            std::thread::sleep(std::time::Duration::from_secs_f64(random.uniform(0.0, 0.6 * seconds)));
            // In turn all processes, and the first alone.
            signal(i64::from(process.id()) * [-1, 1][kills % 2], libc::SIGKILL);
        }
        let status = process.wait().unwrap();
        assert!(status.success() || status.signal() == Some(libc::SIGKILL), "{status}");
        check(status.success());
        match status.success() {
            true if kills == KILLS => return,
            // The machine may have been busier when the work was timed.
            true => seconds *= 0.9,
            false => kills += 1,
        }
    }
}

fn timed(desk: &Desk, command: &str) -> f64 {
    let clock = Instant::now();
    desk.json(command);
    clock.elapsed().as_secs_f64()
}

#[test]
fn run_killed_20_times_ends_as_an_undisturbed_one() {
    let desk = Desk::new();
    let control = "{scheme: rules, rules: {period: 1min}, scheduler: {gap: 0.5}}";
    desk.write("days.yaml", &format!("{{extends: office, duration: 4d, step: 1min, control: {control}}}"));
    let seconds = timed(&desk, "run days.yaml --out whole.h5");
    keep_killing(&desk, "run days.yaml --out run.h5 --resume", seconds, |is_finished| {
        if is_finished || desk.path("run.h5").exists() {
            let digests = desk.digests(".");
            assert_eq!(digests["run.h5"], digests["whole.h5"]);
        }
        if is_finished {
            assert_eq!(desk.files(), ["days.yaml", "run.h5", "whole.h5"]);
            std::fs::remove_file(desk.path("run.h5")).unwrap();
        }
    });
}

#[test]
fn sweep_killed_20_times_ends_as_an_undisturbed_one() {
    let desk = Desk::new();
    let set = "{start: '2021-07-15T22:00:00-05:00', step: 1min, inputs.demand.noise: 0.1}";
    desk.write(
        "sweep.yaml",
        &format!("{{scenario: nominal, set: {set}, grid: {{duration: [5min, 30h], seed: [1, 2, 3]}}}}"),
    );
    let seconds = timed(&desk, "sweep sweep.yaml --out whole --jobs 2");
    let whole = desk.digests("whole/runs");
    assert_eq!(whole.len(), 6);
    keep_killing(&desk, "sweep sweep.yaml --out killed --jobs 2", seconds, |is_finished| {
        // Whatever has a finished file's name is whole and right.
        let files = if desk.path("killed/runs").exists() { desk.files_in("killed/runs") } else { Vec::new() };
        let digests = desk.digests("killed/runs");
        assert!(files.iter().all(|file| digests.get(file).is_some_and(|digest| *digest == whole[file])));
        if is_finished || desk.path("killed/summary.csv").exists() {
            assert_eq!(desk.read("killed/summary.csv"), desk.read("whole/summary.csv"));
            assert_eq!(desk.read("killed/report.html"), desk.read("whole/report.html"));
        }
        if is_finished {
            assert_eq!((digests, desk.files_in("killed/unfinished")), (whole.clone(), Vec::new()));
            std::fs::remove_dir_all(desk.path("killed")).unwrap();
        }
    });
}
