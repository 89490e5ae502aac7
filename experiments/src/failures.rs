//! Keeps the problems whose solve failed, for the `replay` example.

use iesim_controllers::Problem;
use iesim_engine::{ModuleError, Outcome, Status, Time};
use std::{cell::Cell, fs, path::Path};

/// A run in which every solve fails must not fill the disk.
const MOST_FILES: usize = 100;

pub struct FailureLog<'f> {
    folder: Option<&'f Path>,
    saved: Cell<usize>,
}

impl<'f> FailureLog<'f> {
    pub fn new(folder: Option<&'f Path>) -> Self {
        FailureLog { folder, saved: Cell::new(0) }
    }

    pub fn note(
        &self,
        controller: &str,
        time: Time,
        problem: &Problem,
        outcome: Outcome,
    ) -> Result<(), ModuleError> {
        let wanted = outcome.status != Status::Solved && self.saved.get() < MOST_FILES;
        let Some(folder) = self.folder.filter(|_| wanted) else { return Ok(()) };
        self.saved.update(|count| count + 1);
        let path = folder.join(format!("{controller}-{}s.json", time.seconds()));
        let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, problem.to_json()));
        written.map_err(|cause| format!("cannot write {}: {cause}", path.display()).into())
    }
}
