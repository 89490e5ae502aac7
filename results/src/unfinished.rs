//! An HDF5 file that is being written as a [`Draft`].

use crate::ResultError;
use iesim_files::Draft;
use rust_hdf5::H5File;
use std::path::Path;

/// Is removed if it is dropped before [`Unfinished::publish`].
pub(crate) struct Unfinished {
    file: Option<H5File>,
    pub draft: Draft,
}

impl Unfinished {
    pub fn create(path: &Path) -> Result<Unfinished, ResultError> {
        let draft = Draft::create(path)?;
        // The draft has one writer and no readers, and NFS may offer no locks.
        let created = H5File::options().no_locking().create(draft.path());
        Ok(Unfinished { file: Some(created.map_err(|error| ResultError::writing(path, error))?), draft })
    }

    pub fn file(&self) -> &H5File {
        self.file.as_ref().expect("the file is open until it is published")
    }

    pub fn publish(mut self) -> rust_hdf5::Result<()> {
        // Closing also syncs, so the name never points at data that a power cut could lose.
        self.file.take().map_or(Ok(()), H5File::close)?;
        Ok(self.draft.publish()?)
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        // Errors are of no interest in a file that is being thrown away.
        let _ = self.file.take().map(H5File::close_no_sync);
    }
}
