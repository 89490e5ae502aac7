//! Why there is no result.

use iesim_config::{Fault, Faults};
use iesim_files::WriteError;
use iesim_results::{ReadError, ResultError};
use std::fmt;
use std::path::{Path, PathBuf};

/// Its text names the place, the cause and the cure of every fault found.
#[derive(Debug)]
pub struct Error {
    pub faults: Faults,
    bad_input: bool,
    /// The incomplete result of a run that failed.
    pub kept: Option<PathBuf>,
}

impl Error {
    /// Whether the input was refused before the first step, rather than the run having failed.
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }

    pub fn refused(faults: Vec<Fault>) -> Error {
        Error { faults: Faults(faults), bad_input: true, kept: None }
    }

    pub fn bad_input(place: impl ToString, cause: impl ToString, help: &str) -> Error {
        Error::refused(vec![Fault::new(place, cause.to_string(), help)])
    }

    pub fn bad_path(path: &Path, cause: impl ToString, help: &str) -> Error {
        Error::bad_input(path.display(), cause, help)
    }

    /// `holder` is the process that has claimed the file.
    pub fn being_written(path: &Path, holder: &str) -> Error {
        let cause = format!("another command is writing this, as {holder}");
        Error::bad_path(path, cause, "wait for it to end, or choose another --out")
    }

    /// All the values, or else all the faults, each once.
    pub fn gather<T>(results: impl IntoIterator<Item = Result<T, Error>>) -> Result<Vec<T>, Error> {
        let (mut values, mut faults) = (Vec::new(), Vec::new());
        for result in results {
            match result {
                Ok(value) => values.push(value),
                Err(error) => {
                    let new: Vec<Fault> =
                        error.faults.0.into_iter().filter(|fault| !faults.contains(fault)).collect();
                    faults.extend(new);
                }
            }
        }
        if faults.is_empty() { Ok(values) } else { Err(Error::refused(faults)) }
    }

    pub fn keeping(mut self, file: PathBuf) -> Error {
        self.faults.0[0].help = format!("what was simulated until then is in {}", file.display());
        Error { kept: Some(file), ..self }
    }

    pub fn failed(cause: impl ToString) -> Error {
        Error::failed_with(cause, "")
    }

    pub fn failed_with(cause: impl ToString, help: &str) -> Error {
        Error { faults: Fault::new("", cause.to_string(), help).into(), bad_input: false, kept: None }
    }
}

impl From<Faults> for Error {
    fn from(faults: Faults) -> Error {
        Error::refused(faults.0)
    }
}

impl From<ReadError> for Error {
    fn from(ReadError { path, why }: ReadError) -> Error {
        Error::bad_path(&path, &why, why.cure())
    }
}

impl From<WriteError> for Error {
    fn from(WriteError { path, cause, cure }: WriteError) -> Error {
        Error::bad_path(&path, format!("cannot write this: {cause}"), cure)
    }
}

/// For files that are made from results, where nothing is simulated that could fail.
impl From<ResultError> for Error {
    fn from(error: ResultError) -> Error {
        match error {
            ResultError::Read(error) => error.into(),
            ResultError::Write(error) => error.into(),
            other => Error::failed(other),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.faults.fmt(formatter)
    }
}

impl std::error::Error for Error {}
