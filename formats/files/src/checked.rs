//! Files of a cache, which are made again if they are damaged.
//!
//! The checksum is a file of its own, so that the content stays what other programs read.

use crate::{WriteError, sha256, write_whole};
use std::fs;
use std::path::{Path, PathBuf};

fn checksum_of(path: &Path) -> PathBuf {
    path.with_added_extension("sha256")
}

pub fn write_checked(path: &Path, content: &[u8]) -> Result<(), WriteError> {
    write_whole(&checksum_of(path), sha256(content))?;
    write_whole(path, content)
}

/// `None` unless the file is, to the bit, what [`write_checked`] wrote.
pub fn read_checked(path: &Path) -> Option<Vec<u8>> {
    let content = fs::read(path).ok()?;
    (fs::read(checksum_of(path)).ok()? == sha256(&content).as_bytes()).then_some(content)
}
