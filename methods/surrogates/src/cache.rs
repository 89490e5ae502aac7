//! Networks that runs had to train, kept for all later runs.

use crate::{Job, Surrogate, library};
use iesim_files::{WriteError, read_checked, sha256, write_checked};
use std::fs::{self, File};
use std::path::PathBuf;

pub struct Cache {
    pub folder: PathBuf,
}

impl Cache {
    /// In `IESIM_CACHE`, or else in the user's folder of caches. Whatever changes the units' equations or the
    /// training changes the shipped networks too, so a hash of those keeps other versions' networks apart.
    pub fn of_user() -> Option<Cache> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let caches = || variable("XDG_CACHE_HOME").or(variable("HOME").map(|home| home.join(".cache")));
        let root = variable("IESIM_CACHE").or_else(|| Some(caches()?.join("iesim")))?;
        Some(Cache { folder: root.join(format!("networks-{}", &sha256(library::SHIPPED.concat())[..12])) })
    }

    /// A damaged file counts as none, and so is made again.
    pub fn find(&self, job: &Job) -> Option<Surrogate> {
        let surrogate = Surrogate::from_bytes(&read_checked(&job.purpose.path_in(&self.folder))?).ok()?;
        (surrogate.about.purpose == job.purpose).then_some(surrogate)
    }

    /// Keeps other processes from training these networks while the returned files are open. Calls `waiting`
    /// for each that one of them is at. Where locks fail, both train, and get the same network.
    pub fn reserve(&self, jobs: &[Job], waiting: impl Fn(&Job)) -> Vec<File> {
        let _ = fs::create_dir_all(&self.folder);
        // In one order, so that no two processes wait for each other.
        let mut jobs: Vec<&Job> = jobs.iter().collect();
        jobs.sort_by_key(|job| job.purpose.name());
        let lock = |job: &Job| {
            let path = self.folder.join(format!("{}.lock", job.purpose.name()));
            let file = File::options().append(true).create(true).open(path).ok()?;
            if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
                waiting(job);
                file.lock().ok()?;
            }
            Some(file)
        };
        jobs.into_iter().filter_map(lock).collect()
    }

    pub fn keep(&self, surrogates: &[Surrogate]) -> Result<(), WriteError> {
        for surrogate in surrogates {
            write_checked(&surrogate.about.purpose.path_in(&self.folder), &surrogate.to_bytes())?;
        }
        Ok(())
    }
}
