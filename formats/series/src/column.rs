//! The column that a series names, and messages about it.

use super::numbers::Mark;
use super::records::Help;
use super::times::Order;
use iesim_config::yaml::{Origin, Place};
use iesim_config::{Fault, Severity};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Column {
    /// The series' key. Empty where the command line names the file, so that options are flags.
    pub key: String,
    pub path: PathBuf,
    /// The path as the user wrote it.
    pub file: String,
    /// Empty for the file's first column of numbers.
    pub name: String,
    pub reading: Reading,
    pub file_place: Place,
    pub name_place: Place,
}

/// What the user settles that a file leaves open.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reading {
    pub sheet: Option<String>,
    pub time_columns: Vec<String>,
    pub order: Option<Order>,
    pub decimal: Option<Mark>,
    /// Only the rows with these values in these columns count.
    pub filter: Vec<(String, String)>,
}

impl Column {
    /// Of a file that no scenario names.
    pub fn of_argument(path: &Path, name: &str) -> Column {
        let origin = Origin { name: String::new(), folder: ".".into(), is_argument: true }.into();
        let place = Place { origin, line: 0, column: 0 };
        let (file, reading) = (path.display().to_string(), Reading::default());
        Column {
            key: String::new(),
            path: path.into(),
            file,
            name: name.into(),
            reading,
            file_place: place.clone(),
            name_place: place,
        }
    }

    /// At the scenario's line; `predicate` completes a sentence about the file.
    pub(super) fn fault(&self, predicate: impl AsRef<str>, help: impl Into<String>) -> Fault {
        Fault::new(&self.file_place, format!("{} {}", self.file, predicate.as_ref()), help)
    }

    pub(super) fn warning(&self, predicate: impl AsRef<str>, help: impl Into<String>) -> Fault {
        Fault { severity: Severity::Warning, ..self.fault(predicate, help) }
    }

    /// At a line of the data file.
    pub(super) fn fault_at(&self, line: u32, cause: impl AsRef<str>, help: impl Into<String>) -> Fault {
        let subject = if self.key.is_empty() { String::new() } else { format!("{}: ", self.key) };
        Fault::new(format!("{}:{line}", self.path.display()), subject + cause.as_ref(), help)
    }

    pub(super) fn set(&self, option: &str) -> String {
        match self.key.as_str() {
            "" => format!("set `--{}`", option.replace('_', "-")),
            key => format!("set `{option}` on {key}"),
        }
    }

    pub(super) fn set_to(&self, option: &str, choice: &str) -> String {
        format!("{} to {choice}", self.set(option))
    }

    pub(super) fn remove(&self, option: &str) -> String {
        match self.key.as_str() {
            "" => format!("leave out `--{option}`"),
            key => format!("remove `{option}` from {key}"),
        }
    }

    pub(super) fn choose_rows(&self, heading: &str, value: &str) -> String {
        match self.key.as_str() {
            "" => format!("choose one like this: `--where '{heading}={value}'`"),
            key => format!("choose one on {key} like this: `where: {{\"{heading}\": \"{value}\"}}`"),
        }
    }

    pub(super) fn help(&self, help: &Help) -> String {
        match help {
            Help::Text(text) => text.to_string(),
            Help::Set(option, choice) => self.set_to(option, choice),
        }
    }
}
