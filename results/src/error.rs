//! Why there is no result.

use iesim_files::WriteError;
use rust_hdf5::Hdf5Error;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum ResultError {
    #[error(transparent)]
    Write(#[from] WriteError),
    #[error("cannot continue from {}: {cause}\n  help: delete it to start again", .path.display())]
    Checkpoint { path: PathBuf, cause: String },
    #[error(transparent)]
    Read(#[from] crate::ReadError),
    #[error("`{signal}` is {value}, which is not a finite number")]
    NotFinite { signal: String, value: f64 },
    #[error("the run stopped before its end, so it has no result")]
    Incomplete,
}

impl ResultError {
    pub(crate) fn writing(path: &Path, error: impl Into<Hdf5Error>) -> ResultError {
        ResultError::Write(match error.into() {
            Hdf5Error::Io(error) => WriteError::of(path, error),
            other => WriteError::new(path, other, "report this, with the scenario"),
        })
    }
}
