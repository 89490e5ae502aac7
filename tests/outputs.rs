//! What every command that writes does about other writers, a limit on the size of files, and the name it is given.

use crate::support::{Desk, signal, stderr, wait_until};
use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, SystemTime};

const ENDLESS: &str = "nominal --set duration=3000d --set logging.signals=[]";
const QUICK_TRAINING: &str = "--set training.samples=5000 --set training.iterations=1";
/// What a process on another machine writes into its claim.
const FOREIGN_CLAIM: &str = "4711\nnode3\nanother machine\n1\n";

/// Each command that writes, and one of its files.
fn writers() -> (Desk, [(&'static str, &'static str); 10]) {
    let desk = Desk::new();
    desk.json("run nominal --set duration=10min --out given.h5");
    let rows: String = (0..240)
        .map(|hour| format!("2021-01-{:02} {:02}:00,{}\n", 1 + hour / 24, hour % 24, hour % 7))
        .collect();
    desk.write("load.csv", &format!("time,load\n{rows}"));
    desk.write("cell.yaml", "plant: {cell: {type: fuel_cell}}\ninputs: {price: 40}");
    let writers = [
        ("run nominal --set duration=10min --out a.h5", "a.h5"),
        ("report given.h5 --out a.html", "a.html"),
        ("export given.h5 --out a.csv", "a.csv"),
        ("fmu nominal --out a.fmu", "a.fmu"),
        ("validate cell.yaml --no-black-box --out b.html", "b.html"),
        ("compare nominal --schemes open_loop --out compared", "compared/report.html"),
        ("dispatch droop-island --out dispatched", "dispatched/dispatch.h5"),
        ("forecast load.csv --column load --method persistence --out scored", "scored/report.html"),
        ("networks cell.yaml --out networks", "networks/cell.slow.onnx"),
        ("init new", "new/scenario.yaml"),
    ];
    (desk, writers)
}

/// Is killed when it is dropped, also by a failed test.
pub struct Running(pub Child);

impl Running {
    /// Waits until it has claimed `file`.
    pub fn start(desk: &Desk, command: &str, file: &str) -> Running {
        let running =
            Running(desk.command(command).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        wait_until("the file is claimed", || claim_of(desk, file).is_some());
        running
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn claim_of(desk: &Desk, file: &str) -> Option<String> {
    let claim = std::fs::read_to_string(desk.path(&format!("{file}.claim.unfinished")));
    claim.ok().filter(|text| text.ends_with('\n'))
}

/// Runs `work` while a process on another machine seems to hold the claim on `file`, and then to have died long ago.
pub fn while_claimed_elsewhere<T: Send>(desk: &Desk, file: &str, work: impl FnOnce() -> T + Send) -> T {
    let path = desk.path(&format!("{file}.claim.unfinished"));
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, FOREIGN_CLAIM).unwrap();
    let claim = File::options().write(true).open(&path).unwrap();
    std::thread::scope(|scope| {
        let working = scope.spawn(work);
        wait_until("the work is done", || {
            claim.set_modified(SystemTime::now()).unwrap();
            working.is_finished()
        });
        claim.set_modified(SystemTime::now() - Duration::from_secs(7200)).unwrap();
        working.join().unwrap()
    })
}

/// As after `ulimit -f`.
pub fn with_file_limit(mut command: Command, bytes: u64) -> Output {
    let limit = move || {
        // SAFETY: this call is safe between fork and exec.
        unsafe { libc::setrlimit(libc::RLIMIT_FSIZE, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes }) };
        Ok(())
    };
    // SAFETY: as above.
    unsafe { command.pre_exec(limit) }.output().unwrap()
}

#[test]
fn second_run_on_one_file_is_refused_at_its_start_until_the_first_is_dead() {
    let desk = Desk::new();
    let first = Running::start(&desk, &format!("run {ENDLESS} --out run.h5"), "run.h5");
    for options in ["", "--resume"] {
        let message = desk.refusal(&format!("run {ENDLESS} --out ./run.h5 {options}"));
        assert!(message.contains(&format!("is writing this, as process {}", first.0.id())), "{message}");
    }
    // This is the sign of life that other machines see.
    let renewed = || desk.path("run.h5.claim.unfinished").metadata().unwrap().modified().unwrap();
    let before = renewed();
    wait_until("the claim is renewed", || renewed() != before);

    drop(first);
    desk.json("run nominal --set duration=10min --out run.h5");
    assert_eq!(claim_of(&desk, "run.h5"), None);
}

#[test]
fn of_many_runs_that_start_together_after_a_kill_one_succeeds() {
    let desk = Desk::new();
    drop(Running::start(&desk, &format!("run {ENDLESS} --out run.h5"), "run.h5"));
    let start = |seed| {
        let mut command =
            desk.command(&format!("run nominal --set duration=1h --set seed={seed} --out run.h5"));
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    };
    let statuses = [0, 1, 2, 3, 4, 5].map(start).map(|mut run| run.wait().unwrap().code());
    let winner = desk.dump("run.h5")["@seed"].as_u64().unwrap();
    assert_eq!(statuses, [0, 1, 2, 3, 4, 5].map(|seed| Some(if seed == winner { 0 } else { 2 })));
}

#[test]
fn every_command_leaves_a_file_to_its_writer_on_another_machine() {
    let (desk, writers) = writers();
    for (command, file) in writers {
        let message = while_claimed_elsewhere(&desk, file, || desk.refusal(command));
        assert!(
            message.contains("process 4711 on node3") && !desk.path(file).exists(),
            "{command}: {message}"
        );
        desk.json(command);
        assert!(desk.path(file).exists() && claim_of(&desk, file).is_none(), "{command}");
    }
}

#[test]
fn trainings_share_a_folder_but_no_file() {
    let desk = Desk::new();
    let train = |unit: &str| {
        desk.write(
            &format!("{unit}.yaml"),
            &format!("plant: {{own: {{type: {unit}}}}}\ninputs: {{price: 40}}"),
        );
        format!("train {unit}.yaml {QUICK_TRAINING} --out weights")
    };
    desk.json(&train("battery"));
    let file = format!("weights/{}", desk.files_in("weights")[2]);
    std::fs::remove_dir_all(desk.path("weights")).unwrap();
    while_claimed_elsewhere(&desk, &file, || {
        assert!(desk.refusal(&train("battery")).contains("node3"));
        desk.json(&train("fuel_cell"));
    });
}

#[test]
fn running_comparison_keeps_its_folder_from_a_forced_one_and_from_a_sweep() {
    let desk = Desk::new();
    desk.write("sweep.yaml", "{scenario: nominal, grid: {seed: [1]}}");
    let compare = format!("compare {ENDLESS} --schemes open_loop --out study");
    let _first = Running::start(&desk, &compare, "study/report.html");
    for command in [&format!("{compare} --force"), "sweep sweep.yaml --out study"] {
        assert!(desk.refusal(command).contains("another command is writing"), "{command}");
    }
}

#[test]
fn result_whose_name_is_taken_in_spite_of_its_claim_is_kept_beside_it() {
    let desk = Desk::new();
    let mut command = desk.command("run nominal --set duration=2d --set seed=7 --out run.h5");
    let first = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("it has a draft", || desk.files().iter().any(|name| name.ends_with("-0.unfinished")));
    signal(first.id().into(), libc::SIGSTOP);
    let second = desk.iesim("run nominal --set duration=10min --set seed=8 --out run.h5 --force");
    signal(first.id().into(), libc::SIGCONT);
    let first = first.wait_with_output().unwrap();
    assert!(second.status.success(), "{}", stderr(&second));
    assert!(first.status.code() == Some(1) && stderr(&first).contains("run.2.h5"), "{}", stderr(&first));
    let seeds = desk.execute("print(*(h5py.File(name).attrs['seed'] for name in ['run.h5', 'run.2.h5']))");
    assert_eq!(seeds, "8 7\n");
}

#[test]
fn limit_on_the_size_of_files_is_told_as_a_full_disk() {
    let (desk, writers) = writers();
    for (command, file) in writers {
        // The smaller limit stops even a claim.
        for bytes in [0, 500] {
            let output = with_file_limit(desk.command(command), bytes);
            let message = stderr(&output);
            assert!(matches!(output.status.code(), Some(1 | 2)), "{command}: {}", output.status);
            assert!(
                message.contains("`ulimit -f`") && message.contains("free some space"),
                "{command}: {message}"
            );
            assert!(!desk.path(file).exists() && claim_of(&desk, file).is_none(), "{command}");
        }
    }
    let mut command = desk.command("schema");
    command.stdout(File::create(desk.path("schema.json")).unwrap());
    assert!(stderr(&with_file_limit(command, 500)).contains("free some space"));
}

#[test]
fn name_that_promises_another_format_is_refused() {
    let desk = Desk::new();
    desk.write("sweep.yaml", "{scenario: nominal, grid: {duration: [5min]}}");
    desk.json("sweep sweep.yaml --out swept");
    desk.json("compare nominal --schemes open_loop --out study");
    let export = "export study/runs/open_loop-seed1.h5";
    for (command, wrong, usual) in [
        ("report study", "x.svg", ".html"),
        ("report swept", "x.PDF", ".html"),
        ("validate nominal", "x.png", ".html"),
        ("run nominal", "x.csv", ".h5"),
        (export, "x.xlsx", ".csv"),
        (export, "x.csv.gz", ".csv"),
        ("fmu nominal", "x.h5", ".fmu"),
    ] {
        let message = desk.refusal(&format!("{command} --out {wrong} --force"));
        assert!(message.contains(&format!("end it in `{usual}`")) && !desk.path(wrong).exists(), "{message}");
    }
    for (command, right) in [
        ("report study", "x.HTM"),
        ("report study", "page"),
        ("run nominal", "x.hdf5"),
        ("run nominal", "gap-0.5"),
        (export, "x.txt"),
        ("fmu nominal", "x.zip"),
    ] {
        desk.json(&format!("{command} --out {right}"));
    }
    let output = desk.iesim("dispatch droop-island --out x.csv");
    assert!(output.status.success() && stderr(&output).contains("becomes a folder"), "{}", stderr(&output));
}
