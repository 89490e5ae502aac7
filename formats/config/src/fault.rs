//! What is wrong with a scenario: where, what, and what to do.

use serde::Serialize;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    pub severity: Severity,
    /// `file:line:column`, or a command-line argument. Not shown if empty.
    pub place: String,
    pub cause: String,
    /// Not shown if empty.
    pub help: String,
}

impl Fault {
    pub fn new(place: impl ToString, cause: impl Into<String>, help: impl Into<String>) -> Fault {
        Fault { severity: Severity::Error, place: place.to_string(), cause: cause.into(), help: help.into() }
    }

    pub fn warning(place: impl ToString, cause: impl Into<String>, help: impl Into<String>) -> Fault {
        Fault { severity: Severity::Warning, ..Fault::new(place, cause, help) }
    }

    /// The same, with the key that it is about before its cause.
    pub fn under(self, path: &str) -> Fault {
        Fault { cause: format!("{path}: {}", self.cause), ..self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if self.severity == Severity::Error { "error: " } else { "warning: " })?;
        if !self.place.is_empty() {
            write!(formatter, "{}: ", self.place)?;
        }
        formatter.write_str(&self.cause)?;
        if !self.help.is_empty() {
            write!(formatter, "\n  help: {}", self.help)?;
        }
        Ok(())
    }
}

/// Every error found, in the order of the scenario's sections.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Faults(pub Vec<Fault>);

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Faults {
        Faults(vec![fault])
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let shown: Vec<String> = self.0.iter().map(Fault::to_string).collect();
        formatter.write_str(&shown.join("\n"))
    }
}

impl std::error::Error for Faults {}

/// Collects errors and warnings, so that one does not hide the next.
#[derive(Default)]
pub struct Report(Vec<Fault>);

impl Report {
    pub fn add(&mut self, fault: Fault) {
        self.0.push(fault);
    }

    pub fn error(&mut self, place: impl ToString, cause: impl Into<String>, help: impl Into<String>) {
        self.add(Fault::new(place, cause, help));
    }

    pub fn warn(&mut self, place: impl ToString, cause: impl Into<String>, help: impl Into<String>) {
        self.add(Fault::warning(place, cause, help));
    }

    /// The value, or `None` with the fault noted.
    pub fn note<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.add(fault)).ok()
    }

    /// The value with the warnings, unless there was an error. `value` may be absent only after one.
    pub fn finish<T>(self, value: Option<T>) -> Result<(T, Vec<Fault>), Faults> {
        let (errors, warnings): (Vec<_>, _) =
            self.0.into_iter().partition(|fault| fault.severity == Severity::Error);
        match value {
            Some(value) if errors.is_empty() => Ok((value, warnings)),
            _ => Err(Faults(errors)),
        }
    }
}

/// The values, unless one is unknowable. Unlike `collect` it goes on after that one, so that every fault is reported.
pub fn all_known<T>(values: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let values: Vec<Option<T>> = values.into_iter().collect();
    values.into_iter().collect()
}
