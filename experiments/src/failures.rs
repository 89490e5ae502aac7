//! Keeps the problems whose solve failed, for the `replay` example.

use crate::assemble::Watcher;
use iesim_controllers::Problem;
use iesim_engine::{Outcome, Status, Time};
use std::{cell::Cell, fs, path::Path, rc::Rc};

/// A run in which every solve fails must not fill the disk.
const MOST_FILES: usize = 100;

/// Without a `folder`, it keeps none.
pub fn keep_failures(folder: Option<&Path>) -> Rc<Watcher<'_>> {
    let saved = Cell::new(0);
    Rc::new(move |controller, time: Time, problem: &Problem, outcome: Outcome| {
        let wanted = outcome.status != Status::Solved && saved.get() < MOST_FILES;
        let Some(folder) = folder.filter(|_| wanted) else { return Ok(()) };
        saved.update(|count| count + 1);
        let path = folder.join(format!("{controller}-{}s.json", time.seconds()));
        let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, problem.to_json()));
        written.map_err(|cause| format!("cannot write {}: {cause}", path.display()).into())
    })
}
