//! The command's own stdout. FMUs run in our process, and what they print must not get into an answer that a program reads.

use std::fs::File;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

static RESERVED: Mutex<Option<File>> = Mutex::new(None);

/// From now on only [`write`] reaches stdout. All else that this process or its children print there goes to stderr.
/// It is never undone, since the C library empties its buffer as late as the process's end.
pub fn reserve() {
    let mut reserved = RESERVED.lock().unwrap_or_else(PoisonError::into_inner);
    if reserved.is_none() {
        *reserved = divert();
    }
}

pub fn write(text: &str) -> io::Result<()> {
    match &mut *RESERVED.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(file) => file.write_all(text.as_bytes()),
        None => io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()),
    }
}

/// Returns what stdout led to before.
#[cfg(unix)]
fn divert() -> Option<File> {
    use std::os::fd::AsFd;
    let original = io::stdout().as_fd().try_clone_to_owned().ok()?;
    // SAFETY: this touches no memory, and both descriptors stay open.
    unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) };
    Some(original.into())
}

#[cfg(not(unix))]
fn divert() -> Option<File> {
    None
}
