//! Python processes that read result files with h5py. Tests share them, since a start costs more than most readings.

use crate::support::{python, repository, stderr};
use serde_json::{Map, Value};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::Mutex;

/// They end with this process, when their input closes.
static IDLE: Mutex<Vec<Child>> = Mutex::new(Vec::new());

/// `task` is one of those in read_results.py.
pub fn read(task: &str, path: &Path) -> Map<String, Value> {
    let idle = IDLE.lock().unwrap().pop();
    let mut reader = idle.unwrap_or_else(start);
    writeln!(reader.stdin.as_mut().unwrap(), "{task} {}", path.display()).unwrap();
    let mut answer = String::new();
    BufReader::new(reader.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
    assert!(!answer.is_empty(), "{}", stderr(&reader.wait_with_output().unwrap()));
    IDLE.lock().unwrap().push(reader);
    serde_json::from_str(&answer).unwrap()
}

fn start() -> Child {
    let mut command = python();
    command.arg(repository().join("tests/read_results.py"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().expect("`make test` sets up Python with h5py")
}
