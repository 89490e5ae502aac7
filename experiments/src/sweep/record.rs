//! What became of one run. A run is settled once it has a record.

use super::plan::Name;
use super::{FORMAT, Folder, Plan};
use crate::identity;
use iesim_files::{WriteError, write_whole};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    format: u32,
    build: String,
    /// Says what a run was after its point has left the sweep.
    point: String,
    /// Of the figures. The records of earlier releases have none.
    checksum: Option<String>,
    #[serde(flatten)]
    outcome: Outcome,
}

impl Record {
    fn is_intact(&self) -> bool {
        self.checksum.is_none() || self.checksum == self.outcome.checksum()
    }
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub(super) enum Outcome {
    Ok(Finished),
    Failed { cause: String },
}

impl Outcome {
    fn checksum(&self) -> Option<String> {
        let Outcome::Ok(Finished { figures, .. }) = self else { return None };
        let parts = figures.iter().flat_map(|(name, value)| [name.clone(), value.to_bits().to_string()]);
        Some(format!("{:032x}", identity::digest(parts)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Finished {
    /// The build that made it. On disk it stands in the record.
    #[serde(skip)]
    pub build: String,
    pub figures: BTreeMap<String, f64>,
    pub currency: String,
    /// Wall-clock time of the process that finished it.
    pub seconds: f64,
    /// The size of its result file, if it has one.
    pub bytes: Option<u64>,
    pub warnings: Vec<String>,
}

/// A run, as a sweep finds it.
pub enum Standing {
    Ok(Finished),
    Failed(String),
    Missing,
    /// It finished, but the result file that the sweep wants is absent or not whole.
    LacksSignals,
}

impl Standing {
    pub fn name(&self) -> &'static str {
        match self {
            Standing::Ok(_) => "ok",
            Standing::Failed(_) => "failed",
            _ => "missing",
        }
    }

    pub fn is_settled(&self) -> bool {
        matches!(self, Standing::Ok(_) | Standing::Failed(_))
    }
}

impl Folder {
    pub fn standing(&self, plan: &Plan, name: Name) -> Standing {
        self.standing_for(name, plan.sweep.keeps_signals)
    }

    pub(super) fn standing_for(&self, name: Name, wants_signals: bool) -> Standing {
        // A record that is damaged, or that a power cut has emptied, counts as none.
        let record = fs::read(self.record(name)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let Some(Record { build, outcome, format: FORMAT, .. }) = record.filter(Record::is_intact) else {
            return Standing::Missing;
        };
        let has_size = |bytes| fs::metadata(self.result(name)).is_ok_and(|file| file.len() == bytes);
        match outcome {
            Outcome::Failed { cause } => Standing::Failed(cause),
            Outcome::Ok(run) if wants_signals && !run.bytes.is_some_and(has_size) => Standing::LacksSignals,
            Outcome::Ok(run) => Standing::Ok(Finished { build, ..run }),
        }
    }

    /// A failure never replaces what another process has finished meanwhile.
    pub(super) fn settle(&self, name: Name, point: &str, outcome: Outcome) -> Result<(), WriteError> {
        let is_finished = || matches!(self.standing_for(name, false), Standing::Ok(_));
        if matches!(outcome, Outcome::Failed { .. }) && is_finished() {
            return Ok(());
        }
        let build = identity::build().into();
        let record =
            Record { format: FORMAT, build, point: point.into(), checksum: outcome.checksum(), outcome };
        write_whole(&self.record(name), serde_json::to_vec(&record).expect("a record is plain data"))
    }
}
