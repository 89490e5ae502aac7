//! Data files, read in layers: text, table, time column and numbers, samples, and at last a track.
//!
//! A new layout needs only to yield [`Samples`]; gaps, repetition and coverage are then the same for all.

mod coverage;
mod epw;
mod files;
mod log;
mod numbers;
mod records;
mod samples;
mod table;
mod time_column;

pub use files::DataFiles;
pub use log::read_log;

use crate::calendar::{Stamp, Start, Zone};
use crate::fault::{Fault, Report};
use crate::series::track::{Interpolation, Track};
use crate::text;
use crate::yaml::Place;
use iesim_engine::Time;
use samples::Samples;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

const MOST_MEGABYTES: u64 = 256;

/// What a row's time says about its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamps {
    Beginning,
    Ending,
    Instant,
}

/// The column that a series names.
#[derive(Clone, Debug)]
pub struct Column {
    /// The series' key.
    pub key: String,
    pub path: PathBuf,
    /// The path as the user wrote it.
    pub file: String,
    pub name: String,
    pub file_place: Place,
    pub name_place: Place,
}

/// How a file's times relate to the run's. Reading fills in the defaults that it used.
#[derive(Clone, Debug, Default)]
pub struct Alignment {
    pub timezone: Option<Zone>,
    pub stamps: Option<Stamps>,
    pub from: Option<Stamp>,
    pub repeat: bool,
}

/// How far a series is read.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub until: Time,
    /// The scheduler's horizon, if that is what reaches to `until` [h].
    pub look_ahead: Option<usize>,
}

/// What a run asks of a file.
#[derive(Clone, Copy)]
pub struct Request {
    pub start: Start,
    /// `None` if the values are never used, or the run's span is not known.
    pub need: Option<Need>,
    pub interpolation: Interpolation,
}

/// A column as it stands in its file.
pub struct Data {
    pub sha256: String,
    layout: Layout,
}

enum Layout {
    Weather(epw::Weather),
    Table(records::Records),
}

impl Column {
    pub fn read(&self) -> Result<Data, Fault> {
        let bytes = text::read(&self.path, MOST_MEGABYTES).map_err(|why| {
            let base = if self.file_place.origin.folder == Path::new(".") {
                "the working directory"
            } else {
                "the file that names it"
            };
            self.fault(why, format!("a path is relative to {base}, so this is {}", self.path.display()))
        })?;
        let sha256 = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        let text = text::decode(&bytes).map_err(|why| self.fault(why, "save it as CSV"))?;
        drop(bytes);
        let layout = match epw::read(&text, self)? {
            Some(weather) => Layout::Weather(weather),
            None => Layout::Table(records::read(&text, self)?),
        };
        Ok(Data { sha256, layout })
    }

    /// At the scenario's line; `predicate` completes a sentence about the file.
    fn fault(&self, predicate: impl AsRef<str>, help: impl Into<String>) -> Fault {
        Fault::new(&self.file_place, format!("{} {}", self.file, predicate.as_ref()), help)
    }

    fn warning(&self, predicate: impl AsRef<str>, help: impl Into<String>) -> Fault {
        Fault { severity: crate::Severity::Warning, ..self.fault(predicate, help) }
    }

    /// At a line of the data file.
    fn fault_at(&self, line: u64, cause: impl AsRef<str>, help: impl Into<String>) -> Fault {
        Fault::new(
            format!("{}:{line}", self.path.display()),
            format!("{}: {}", self.key, cause.as_ref()),
            help,
        )
    }
}

impl Data {
    pub fn track(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        request: Request,
        report: &mut Report,
    ) -> Option<Track> {
        let samples: Result<Samples, Fault> = match &self.layout {
            Layout::Weather(weather) => weather.samples(column, alignment, request, report),
            Layout::Table(records) => records.samples(column, alignment, request, report),
        };
        let samples = report.note(samples)?;
        let is_covered = request.need.is_none_or(|need| coverage::check(&samples, column, need, report));
        is_covered.then(|| samples.track())
    }
}
