//! A file that takes its name only when it is whole.

use crate::{WriteError, no_replace};
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf, is_separator};

/// The extension of a draft.
pub const UNFINISHED: &str = "unfinished";

/// Is removed if it is dropped before [`Draft::publish`].
pub struct Draft {
    path: PathBuf,
    /// Absent once the draft has moved there.
    destination: Option<PathBuf>,
}

impl Draft {
    /// Creates an empty file beside `path`.
    pub fn create(path: &Path) -> Result<Draft, WriteError> {
        let destination = destination(path)?;
        let reserved = reserve(&destination).map_err(|error| WriteError::of(path, error))?;
        Ok(Draft { path: reserved, destination: Some(destination) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Gives it another name to take.
    pub fn redirect(&mut self, path: &Path) {
        self.destination = Some(path.to_owned());
    }

    pub fn publish(&mut self) -> io::Result<()> {
        self.destination.iter().try_for_each(|destination| no_replace::rename(&self.path, destination))?;
        self.destination = None;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if self.destination.is_some() {
            // Errors are of no interest in a file that is being thrown away.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// The file that writing to `path` makes. A symbolic link keeps pointing at it.
pub(crate) fn destination(path: &Path) -> Result<PathBuf, WriteError> {
    // Renaming onto a folder would fail only after the work, and onto a device would replace it.
    let looks_like_folder = path.file_name().is_none() || path.to_string_lossy().ends_with(is_separator);
    if looks_like_folder || fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(WriteError::new(path, "it is a folder or a device", "name a file"));
    }
    let target = fs::canonicalize(path).ok().filter(|_| path.is_symlink());
    target.map_or_else(|| std::path::absolute(path), Ok).map_err(|error| WriteError::of(path, error))
}

/// Process ids alone repeat across the nodes of a cluster.
fn reserve(destination: &Path) -> io::Result<PathBuf> {
    let mut attempt = 0_u64;
    loop {
        let draft =
            destination.with_added_extension(format!("{}-{attempt}.{UNFINISHED}", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|_| draft),
        }
    }
}

/// Writes all of `content`, or leaves what was there.
pub fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> Result<(), WriteError> {
    let mut draft = Draft::create(path)?;
    let written = fs::write(draft.path(), content).and_then(|()| draft.publish());
    written.map_err(|error| WriteError::of(path, error))
}

/// As [`write_whole`], for content that is made bit by bit and must outlast a power cut.
pub fn stream_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    let mut draft = Draft::create(path)?;
    let written = File::create(draft.path()).map(BufWriter::new).and_then(|mut file| {
        write(&mut file)?;
        file.into_inner()?.sync_all()?;
        draft.publish()
    });
    written.map_err(|error| WriteError::of(path, error))
}

/// Whether `path` is named as a draft of `destination` in the same folder would be.
pub fn is_draft(path: &Path, destination: &Path) -> bool {
    let is_tag =
        |tag: &str| tag.split_once('-').is_some_and(|(a, b)| a.parse::<u32>().and(b.parse::<u32>()).is_ok());
    let tagged = path.with_extension("");
    path.extension().is_some_and(|extension| extension == UNFINISHED)
        && tagged.extension().and_then(|tag| tag.to_str()).is_some_and(is_tag)
        && tagged.file_stem() == destination.file_name()
}
