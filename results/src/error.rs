//! Why there is no result.

use rust_hdf5::Hdf5Error;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum ResultError {
    #[error("cannot write {}: {cause}\n  help: {cure}", .path.display())]
    Write { path: PathBuf, cause: String, cure: &'static str },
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
    /// The cure of a full disk.
    pub const MAKE_SPACE: &str = "free some space, or write to another disk";

    pub fn refusal(path: &Path, cause: impl Into<String>, cure: &'static str) -> ResultError {
        ResultError::Write { path: path.to_owned(), cause: cause.into(), cure }
    }

    pub fn writing(path: &Path, error: impl Into<Hdf5Error>) -> ResultError {
        let error = match error.into() {
            Hdf5Error::Io(error) => error,
            other => return Self::refusal(path, other.to_string(), "report this, with the scenario"),
        };
        let cure = match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => {
                return Self::refusal(
                    path,
                    "its folder does not exist",
                    "create the folder, or choose another",
                );
            }
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                "choose a folder that you may write to"
            }
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => Self::MAKE_SPACE,
            _ => "choose another name or folder",
        };
        Self::refusal(path, error.to_string(), cure)
    }
}
