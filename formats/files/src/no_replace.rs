//! Names that were free when a command began, and whose file it must therefore never replace.

use crate::draft::destination;
use crate::{WriteError, locked};
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// For the whole process, so that the rule holds for every writer without being handed down to each.
static PROTECTED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// While this lives, a draft that finds its name taken fails, and is kept under another name.
#[must_use]
pub struct NoReplace(PathBuf);

impl NoReplace {
    pub fn of(path: &Path) -> Result<NoReplace, WriteError> {
        let destination = destination(path)?;
        locked(&PROTECTED).insert(destination.clone());
        Ok(NoReplace(destination))
    }
}

impl Drop for NoReplace {
    fn drop(&mut self) {
        locked(&PROTECTED).remove(&self.0);
    }
}

/// Gives the draft its name, or `run.2.h5` and so on if `run.h5` is protected and taken. The latter is an error.
pub(crate) fn rename(draft: &Path, destination: &Path) -> io::Result<()> {
    if !locked(&PROTECTED).contains(destination) {
        return fs::rename(draft, destination);
    }
    if rename_if_free(draft, destination)? {
        return Ok(());
    }
    let ending = destination.extension().unwrap_or_default();
    let numbered = |number: u64| destination.with_extension(number.to_string()).with_added_extension(ending);
    let mut number = 2;
    while !rename_if_free(draft, &numbered(number))? {
        number += 1;
    }
    let cause =
        format!("another process has written it meanwhile, so ours is {}", numbered(number).display());
    Err(io::Error::new(ErrorKind::AlreadyExists, cause))
}

/// A link is refused if its name is taken, in one step that no other machine can come between.
fn rename_if_free(from: &Path, to: &Path) -> io::Result<bool> {
    match fs::hard_link(from, to) {
        Ok(()) => {
            // A second name that stays does no harm.
            let _ = fs::remove_file(from);
            Ok(true)
        }
        Err(_) if to.symlink_metadata().is_ok() => Ok(false),
        // This disk has no links.
        Err(_) => fs::rename(from, to).map(|()| true),
    }
}
