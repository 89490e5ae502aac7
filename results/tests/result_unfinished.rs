//! Nothing but a whole run ever bears the result's name.

mod common;

use common::*;
use iesim_plant_models::Plant;
use iesim_results::{Recording, ResultError};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const OLD: &[u8] = b"an earlier result";

fn folder_with_old_result() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.h5");
    fs::write(&path, OLD).unwrap();
    (folder, path)
}

fn names_in(folder: &TempDir) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn assert_untouched(folder: &TempDir) {
    assert_eq!(names_in(folder), ["run.h5"]);
    assert_eq!(fs::read(folder.path().join("run.h5")).unwrap(), OLD);
}

fn create(run: &Run, path: &Path) -> Result<Recording, ResultError> {
    Recording::create(Some(path), run.header(), &run.plant, &run.market, run.controllers)
}

fn refusal(run: &Run, path: &Path) -> String {
    create(run, path).err().expect("it is refused").to_string()
}

#[test]
fn an_earlier_result_stays_until_the_new_one_is_finished() {
    let (folder, path) = folder_with_old_result();
    let run = Run::new("4h", "5s", noise);
    let mut recording = run.recording(Some(&path));
    run_out(run.engine(&mut recording)).unwrap();
    assert_eq!(fs::read(&path).unwrap(), OLD);
    assert!(names_in(&folder)[1].ends_with(".unfinished"));
    recording.finish().unwrap();
    assert_eq!(names_in(&folder), ["run.h5"]);
    assert!(fs::read(&path).unwrap().starts_with(b"\x89HDF"));
}

#[test]
fn recordings_of_one_name_have_their_own_drafts_and_remove_them() {
    let (folder, path) = folder_with_old_result();
    let run = Run::new("1min", "5s", noise);
    let recordings = [run.recording(Some(&path)), run.recording(Some(&path))];
    assert_eq!(names_in(&folder).len(), 3);
    drop(recordings);
    assert_untouched(&folder);
}

/// NFS may offer none.
#[test]
fn neither_writing_nor_reading_takes_a_lock() {
    let (folder, path) = folder_with_old_result();
    let run = Run::new("1min", "5s", noise);
    let mut recording = run.recording(Some(&path));
    let draft = fs::File::open(folder.path().join(&names_in(&folder)[1])).unwrap();
    draft.try_lock().unwrap();
    run_out(run.engine(&mut recording)).unwrap();
    recording.finish().unwrap();
    assert_eq!(iesim_results::Reader::open(&path).unwrap().overview.rows, 12);
}

#[test]
fn a_run_that_stopped_early_cannot_be_finished() {
    let (folder, path) = folder_with_old_result();
    let run = Run::new("1min", "5s", noise);
    for instants in [0, 1, 12] {
        let mut recording = run.recording(Some(&path));
        let mut engine = run.engine(&mut recording);
        (0..instants).for_each(|_| assert!(engine.step().unwrap().is_some()));
        drop(engine);
        assert!(matches!(recording.finish(), Err(ResultError::Incomplete)));
        assert_untouched(&folder);
    }
}

#[test]
fn a_signal_that_is_not_finite_is_named_and_ends_the_result() {
    let (folder, path) = folder_with_old_result();
    let script: Script = |name, seconds| if name == "pump.flow" && seconds == 30.0 { f64::NAN } else { 0.0 };
    let run = Run::new("1min", "5s", script);
    let mut recording = run.recording(Some(&path));
    let mut engine = run.engine(&mut recording);
    let message = (0..13).find_map(|_| engine.step().err()).unwrap().to_string();
    assert!(message.contains("30 s") && message.contains("`pump.flow` is NaN"), "{message}");
    run_out(engine).unwrap();
    assert!(recording.finish().is_err());
    assert_untouched(&folder);
}

#[test]
fn a_place_that_cannot_take_the_result_is_refused_before_the_run() {
    let (folder, _) = folder_with_old_result();
    let run = Run::new("1min", "5s", noise);
    for (name, cure) in [
        ("missing/run.h5", "create the folder"),
        ("run.h5/run.h5", "create the folder"),
        ("missing/", "name a file"),
        (".", "name a file"),
    ] {
        let path = folder.path().join(name);
        let message = refusal(&run, &path);
        assert!(message.contains(path.to_str().unwrap()) && message.contains(cure), "{message}");
    }
    assert_untouched(&folder);
}

#[test]
fn a_name_that_hdf5_would_cut_short_is_refused() {
    let (folder, path) = folder_with_old_result();
    let run = Run { plant: Plant::new(vec![unit("a\0b", "pv")]).unwrap(), ..Run::new("1min", "5s", noise) };
    assert!(refusal(&run, &path).contains(r#""a\0b""#));
    assert_untouched(&folder);
}

#[test]
fn a_snapshot_cannot_continue_into_a_file_that_lacks_the_earlier_rows() {
    let (_folder, path) = folder_with_old_result();
    let run = Run::new("1min", "5s", noise);
    let snapshot = run.engine(&mut run.recording(None)).save().unwrap();
    assert!(run.engine(&mut run.recording(Some(&path))).restore(snapshot).is_err());
}

#[cfg(unix)]
#[test]
fn a_link_keeps_pointing_at_the_result() {
    let (folder, path) = folder_with_old_result();
    let link = folder.path().join("latest.h5");
    std::os::unix::fs::symlink(&path, &link).unwrap();
    Run::new("1min", "5s", noise).record(Some(&link));
    assert!(link.is_symlink() && fs::read(&path).unwrap() != OLD);
}

/// The test starts itself again under a limit on file size, which fails writes as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_whenever_it_fills() {
    const LIMITED_PATH: &str = "IESIM_TEST_LIMITED_PATH";
    let run = Run::new("4h", "5s", noise).controlled();
    if let Some(path) = std::env::var_os(LIMITED_PATH) {
        let attempt = || -> Result<_, Box<dyn std::error::Error>> {
            let mut recording = create(&run, Path::new(&path))?;
            run_out(run.engine(&mut recording))?;
            Ok(recording.finish()?)
        };
        let message = attempt().unwrap_err().to_string();
        return assert!(message.contains("run.h5") && message.contains("free some space"), "{message}");
    }
    let (folder, path) = folder_with_old_result();
    run.record(Some(&path));
    let blocks = (fs::metadata(&path).unwrap().len() - 1) / 512;
    fs::write(&path, OLD).unwrap();
    for tenths in 0..=10 {
        let limited = format!("trap '' XFSZ; ulimit -f {}; exec \"$0\" a_full_disk", blocks * tenths / 10);
        let mut child = std::process::Command::new("sh");
        child.args(["-c", &limited]).arg(std::env::current_exe().unwrap()).env(LIMITED_PATH, &path);
        let output = child.output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && report.contains("1 passed"), "{report}");
        assert_untouched(&folder);
    }
}
