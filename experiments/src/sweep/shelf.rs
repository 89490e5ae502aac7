//! The schedules that a sweep's runs share.

use crate::identity::{arithmetic, digest};
use iesim_controllers::{Planned, Shelf};
use iesim_files::{Claim, Claimed, write_whole};
use iesim_plant_models::records::{Plan, Solve};
use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) struct Schedules<'s> {
    pub folder: PathBuf,
    /// Asked while another process is making the plan.
    pub keeps_waiting: &'s dyn Fn() -> bool,
    pub gave_up: Cell<bool>,
}

impl Shelf for Schedules<'_> {
    fn find_or_make(&self, problem: &str, make: &dyn Fn() -> Planned) -> Planned {
        // With the build in its name, a file is never read by another than its writer.
        let key = digest([&arithmetic(), problem]);
        let path = self.folder.join(format!("{key:032x}.plan"));
        if let Some(planned) = read(&path) {
            return Ok(planned);
        }
        let _ = fs::create_dir_all(&self.folder);
        // Without a claim the plan may be made twice, which costs only time.
        let claim = Claim::wait_for(&path, self.keeps_waiting);
        if let Ok(Claimed::Taken(_)) = claim {
            self.gave_up.set(true);
            return Err("another process is making its plan".into());
        }
        read(&path).map_or_else(|| make().inspect(|planned| keep(&path, planned)), Ok)
    }
}

/// A plan that cannot be kept is made again by the next run.
fn keep(path: &Path, planned: &(Plan, Solve)) {
    let bytes = postcard::to_allocvec(planned).expect("a plan is plain data");
    let _ = write_whole(path, [&digest([&bytes]).to_le_bytes()[..], &bytes].concat());
}

/// A damaged file counts as none.
fn read(path: &Path) -> Option<(Plan, Solve)> {
    let content = fs::read(path).ok()?;
    let (checksum, bytes) = content.split_first_chunk()?;
    postcard::from_bytes(bytes).ok().filter(|_| u128::from_le_bytes(*checksum) == digest([bytes]))
}
