//! Why there is no result.

use iesim_scenarios::{Fault, Faults};
use std::fmt;

/// Its text names the place, the cause and the cure of every fault found.
#[derive(Debug)]
pub struct Error {
    pub(crate) faults: Faults,
    bad_input: bool,
}

impl Error {
    /// Whether the input was refused before the first step, rather than the run having failed.
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }

    pub(crate) fn refused(faults: Vec<Fault>) -> Error {
        Error { faults: Faults(faults), bad_input: true }
    }

    pub(crate) fn bad_input(place: impl ToString, cause: impl ToString, help: &str) -> Error {
        Error::refused(vec![Fault::new(place, cause.to_string(), help)])
    }

    pub(crate) fn failed(cause: impl ToString) -> Error {
        Error { faults: Fault::new("", cause.to_string(), "").into(), bad_input: false }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.faults.fmt(formatter)
    }
}

impl std::error::Error for Error {}
