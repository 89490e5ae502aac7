//! The column that a series names, and messages about it.

use super::headings::loosely;
use super::numbers::Mark;
use super::records::Help;
use super::times::Order;
use iesim_config::names::quote;
use iesim_config::yaml::{Origin, Place};
use iesim_config::{Fault, Severity};
use iesim_engine::Time;
use std::path::{Path, PathBuf};

/// Each is one pass over the file.
const MOST_TERMS: usize = 100;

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
    /// Only the rows with these values in these columns count. Those with several values of one column are added.
    pub filter: Vec<(String, String)>,
    /// The file within an archive.
    pub member: Option<String>,
    /// Of rows without times, or the one that the rows are put on.
    pub step: Option<Time>,
    /// Further columns that are added, and those that are subtracted.
    pub plus: Vec<String>,
    pub minus: Vec<String>,
    /// The rows that are subtracted: those of `filter`, but with these values.
    pub minus_filter: Vec<(String, String)>,
}

/// Each column of a filter, with its values.
pub fn by_column(filter: &[(String, String)]) -> Vec<(&str, Vec<&str>)> {
    let mut columns: Vec<(&str, Vec<&str>)> = Vec::new();
    for (name, value) in filter {
        match columns.iter_mut().find(|(known, _)| loosely(known) == loosely(name)) {
            Some((_, values)) => values.push(value),
            None => columns.push((name, vec![value])),
        }
    }
    columns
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

    /// The single series that this one adds up, each with its sign.
    pub(super) fn terms(&self) -> Result<Vec<(f64, Column)>, Fault> {
        let Reading { filter, plus, minus, minus_filter, .. } = &self.reading;
        let added = [&self.name].into_iter().chain(plus).map(|name| (1.0, name));
        let names: Vec<(f64, &String)> = added.chain(minus.iter().map(|name| (-1.0, name))).collect();
        let mut sides = vec![(1.0, filter.clone())];
        if !minus_filter.is_empty() {
            let is_kept = |(name, _): &&(String, String)| {
                minus_filter.iter().all(|(other, _)| loosely(other) != loosely(name))
            };
            sides.push((-1.0, filter.iter().filter(is_kept).chain(minus_filter).cloned().collect()));
        }
        let mut terms: Vec<(f64, Column)> = Vec::new();
        for (side, filter) in &sides {
            let columns = by_column(filter);
            let choices =
                columns.iter().fold(1, |count: usize, (_, values)| count.saturating_mul(values.len()));
            if choices.saturating_mul(names.len()) > MOST_TERMS {
                return Err(self.fault(
                    format!("would have more than {MOST_TERMS} series to add"),
                    "add them up in the file",
                ));
            }
            for ((sign, name), mut choice) in
                names.iter().flat_map(|&name| (0..choices).map(move |choice| (name, choice)))
            {
                let mut term = Column { name: name.clone(), ..self.clone() };
                term.reading.filter.clear();
                for (heading, values) in &columns {
                    term.reading.filter.push((heading.to_string(), values[choice % values.len()].into()));
                    choice /= values.len();
                }
                if terms.iter().any(|(_, other)| (&other.name, &other.reading) == (name, &term.reading)) {
                    return Err(self.fault(
                        format!("would have the same rows of {} twice", quote(name)),
                        "name each column and value once",
                    ));
                }
                terms.push((side * sign, term));
            }
        }
        Ok(terms)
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
            "" => format!("leave out `--{}`", option.replace('_', "-")),
            key => format!("remove `{option}` from {key}"),
        }
    }

    pub(super) fn choose_rows(&self, heading: &str, value: &str) -> String {
        match self.key.as_str() {
            "" => format!("choose one like this: `--where '{heading}={value}'`"),
            key => format!("choose one on {key} like this: `where: {{\"{heading}\": \"{value}\"}}`"),
        }
    }

    pub(super) fn how_to_add_rows(&self) -> &'static str {
        match self.key.as_str() {
            "" => "repeat `--where` to add several, and give `--minus-where` to subtract",
            _ => "a list of them is added up, and `minus_where` subtracts",
        }
    }

    pub(super) fn help(&self, help: &Help) -> String {
        match help {
            Help::Text(text) => text.to_string(),
            Help::Set(option, choice) => self.set_to(option, choice),
        }
    }
}
