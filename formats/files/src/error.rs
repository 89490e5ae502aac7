//! Why a file was not written.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}\n  help: {cure}", .path.display())]
pub struct WriteError {
    pub path: PathBuf,
    pub cause: String,
    pub cure: &'static str,
}

impl WriteError {
    /// The cure of a full disk.
    pub const MAKE_SPACE: &str = "free some space, or write to another disk";

    pub fn new(path: &Path, cause: impl ToString, cure: &'static str) -> WriteError {
        WriteError { path: path.to_owned(), cause: cause.to_string(), cure }
    }

    pub fn of(path: &Path, error: io::Error) -> WriteError {
        let cure = match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => {
                return Self::new(path, "its folder does not exist", "create the folder, or choose another");
            }
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                "choose a folder that you may write to"
            }
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Self::MAKE_SPACE,
            ErrorKind::FileTooLarge => {
                return Self::new(
                    path,
                    format!("{error}, for this disk or for `ulimit -f`"),
                    Self::MAKE_SPACE,
                );
            }
            ErrorKind::AlreadyExists => "keep the one that you want, and give each command its own --out",
            _ => "choose another name or folder",
        };
        Self::new(path, error, cure)
    }
}
