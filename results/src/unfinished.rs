//! An HDF5 file that takes its name only when it is whole.

use crate::ResultError;
use rust_hdf5::H5File;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf, is_separator};

/// Is removed if it is dropped before [`Unfinished::publish`].
pub(crate) struct Unfinished {
    file: Option<H5File>,
    draft: Option<PathBuf>,
    destination: PathBuf,
}

impl Unfinished {
    pub fn create(path: &Path) -> Result<Unfinished, ResultError> {
        // Renaming onto a folder would fail only after the run, and onto a device would replace it.
        let looks_like_folder = path.file_name().is_none() || path.to_string_lossy().ends_with(is_separator);
        if looks_like_folder || fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return Err(ResultError::refusal(
                path,
                "it is a folder or a device",
                "name a file, such as run.h5",
            ));
        }
        // A symbolic link keeps pointing at the result.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let draft = reserve_draft(&destination).map_err(|error| ResultError::writing(path, error))?;
        // The draft has one writer and no readers, and NFS may offer no locks.
        let created = H5File::options().no_locking().create(&draft);
        let mut unfinished = Unfinished { file: None, draft: Some(draft), destination };
        unfinished.file = Some(created.map_err(|error| ResultError::writing(path, error))?);
        Ok(unfinished)
    }

    pub fn file(&self) -> &H5File {
        self.file.as_ref().expect("the file is open until it is published")
    }

    pub fn publish(mut self) -> rust_hdf5::Result<()> {
        // Closing also syncs, so the name never points at data that a power cut could lose.
        self.file.take().map_or(Ok(()), H5File::close)?;
        self.draft.iter().try_for_each(|draft| fs::rename(draft, &self.destination))?;
        self.draft = None;
        Ok(())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        // Errors are of no interest in a file that is being thrown away.
        let _ = self.file.take().map(H5File::close_no_sync);
        let _ = self.draft.take().map(fs::remove_file);
    }
}

/// Creates an empty file beside `destination`. Process ids alone repeat across the nodes of a cluster.
fn reserve_draft(destination: &Path) -> io::Result<PathBuf> {
    let mut attempt = 0_u64;
    loop {
        let draft = destination.with_added_extension(format!("{}-{attempt}.unfinished", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|_| draft),
        }
    }
}
