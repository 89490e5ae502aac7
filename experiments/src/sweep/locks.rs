//! Keeps two processes from doing the same work. Nothing else rests on it, as not every shared disk has locks.

use super::Folder;
use std::fs::File;
use std::time::Duration;

/// Each key locks one byte of an empty file. A process holds its locks until it drops this, or dies.
pub(super) struct Locks(Option<File>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    Ours,
    Taken,
    /// The disk has no locks.
    Unknown,
}

impl Locks {
    pub fn of(folder: &Folder) -> Locks {
        Locks(File::options().append(true).create(true).open(folder.path().join("locks")).ok())
    }

    /// Tries again for as long as `keeps_waiting` says.
    pub fn claim(&self, key: u64, keeps_waiting: impl Fn() -> bool) -> Claim {
        loop {
            match self.0.as_ref().map_or(Claim::Unknown, |file| set(file, key, true)) {
                Claim::Taken if keeps_waiting() => std::thread::sleep(Duration::from_millis(50)),
                claim => return claim,
            }
        }
    }

    pub fn release(&self, key: u64) {
        self.0.iter().for_each(|file| _ = set(file, key, false));
    }
}

#[cfg(unix)]
fn set(file: &File, key: u64, locked: bool) -> Claim {
    use std::os::fd::AsRawFd;
    // SAFETY: all zeros are a valid `flock`, and the file is open while `fcntl` reads it.
    let status = unsafe {
        let mut range: libc::flock = std::mem::zeroed();
        range.l_type = if locked { libc::F_WRLCK } else { libc::F_UNLCK } as _;
        (range.l_start, range.l_len) = ((key % libc::off_t::MAX as u64) as _, 1);
        libc::fcntl(file.as_raw_fd(), libc::F_SETLK, &range)
    };
    match (status, std::io::Error::last_os_error().raw_os_error()) {
        (0, _) => Claim::Ours,
        (_, Some(libc::EAGAIN | libc::EACCES)) => Claim::Taken,
        _ => Claim::Unknown,
    }
}

#[cfg(not(unix))]
fn set(_: &File, _: u64, _: bool) -> Claim {
    Claim::Unknown
}
