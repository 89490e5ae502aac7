//! A scenario with its changes, not yet loaded.

use crate::merging::Shape;
use crate::sweep::remove_empty_units;
use crate::{Date, Scenario};
use iesim_config::yaml::{self, Layered};
use iesim_config::{Change, Faults, Report};
use iesim_series::DataFiles;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// One run of a comparison, a sweep or a benchmark, fit to be sent to another process.
#[derive(Clone, Serialize, Deserialize)]
pub struct Recipe {
    pub(crate) scenario: String,
    /// Where the scenario was named.
    pub(crate) place: String,
    /// What its name is relative to. Without a folder it is built in, whatever files there are.
    pub(crate) folder: Option<PathBuf>,
    pub changes: Vec<Change>,
    /// The day to which `start` is moved, after all changes.
    pub date: Option<Date>,
    /// Whether a size of zero then removes its unit.
    #[serde(default)]
    pub(crate) is_of_sweep: bool,
}

impl Recipe {
    /// A YAML file or a built-in scenario, as the command line names it.
    pub fn new(scenario: &str, changes: Vec<Change>) -> Recipe {
        Recipe {
            scenario: scenario.into(),
            place: String::new(),
            folder: Some(PathBuf::new()),
            changes,
            date: None,
            is_of_sweep: false,
        }
    }

    pub fn load(&self, files: &DataFiles) -> Result<Scenario, Faults> {
        let mut report = Report::default();
        let mut layered = self.layered(&mut report);
        if let Some((date, layered)) = self.date.as_ref().zip(layered.as_mut()) {
            date.move_start(&mut layered.root, &mut report);
        }
        let lacks_units =
            self.is_of_sweep && layered.as_mut().is_some_and(|layered| remove_empty_units(&mut layered.root));
        Ok(Scenario { lacks_units, ..crate::checked(layered, files, report)? })
    }

    pub(crate) fn layered(&self, report: &mut Report) -> Option<Layered> {
        match &self.folder {
            Some(folder) => {
                yaml::read_layers::<Shape>(&self.scenario, folder, &self.place, &self.changes, report)
            }
            None => yaml::built_in::<Shape>(&self.scenario, &self.changes, report),
        }
    }
}
