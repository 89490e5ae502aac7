//! A sweep file, and the points that it describes.

mod grid;
pub mod keys;
mod read;
mod sample;
mod slurm;

pub use grid::Axis;
pub use read::read;
pub use sample::{Range, Sample};
pub use slurm::{Slurm, slurm_memory, slurm_time};

use crate::Scenario;
use crate::merging::Shape;
use iesim_config::{Change, Fault, Faults, Report, yaml};
use iesim_series::DataFiles;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

pub const MOST_RUNS: usize = 1_000_000;

/// Each point of the sample, with every combination of the grid. The grid's last key changes fastest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sweep {
    pub scenario: String,
    scenario_place: String,
    /// The sweep file's, absolute.
    folder: PathBuf,
    /// What all points have.
    set: Vec<Change>,
    pub sample: Option<Sample>,
    pub grid: Vec<Axis>,
    pub keeps_signals: bool,
    pub slurm: Slurm,
}

impl Sweep {
    pub fn points(&self) -> usize {
        self.sample.as_ref().map_or(1, |sample| sample.count) * self.stride(0)
    }

    /// The combinations of the grid's axes from this one on.
    pub fn stride(&self, axis: usize) -> usize {
        self.grid[axis..].iter().map(Axis::count).product()
    }

    /// Which of an axis' values a point has.
    pub fn level(&self, point: usize, axis: usize) -> usize {
        point / self.stride(axis + 1) % self.grid[axis].count()
    }

    pub fn ranges(&self) -> &[Range] {
        self.sample.as_ref().map_or(&[], |sample| &sample.ranges)
    }

    /// A point's value in one of the ranges.
    pub fn drawn(&self, point: usize, range: usize) -> f64 {
        self.sample.as_ref().map_or(f64::NAN, |sample| sample.value(point / self.stride(0), range))
    }

    /// The varied ones: the sample's, then the grid's.
    pub fn keys(&self) -> Vec<&str> {
        let sampled = self.ranges().iter().map(|range| range.key.as_str());
        sampled.chain(self.grid.iter().map(|axis| axis.key.as_str())).collect()
    }

    /// A point's value of each key, as tables show it.
    pub fn labels(&self, point: usize) -> Vec<String> {
        let sampled = (0..self.ranges().len()).map(|range| self.drawn(point, range).to_string());
        let listed = self.grid.iter().enumerate().map(|(index, axis)| axis.label(self.level(point, index)));
        sampled.chain(listed).collect()
    }

    /// Such as `control.scheme=P1, seed=3`.
    pub fn describe(&self, point: usize) -> String {
        let pairs = self.keys().into_iter().zip(self.labels(point));
        pairs.map(|(key, label)| format!("{key}={label}")).collect::<Vec<_>>().join(", ")
    }

    /// Gives a point's fault the cure that suits a sweep.
    pub fn advise(&self, fault: Fault) -> Fault {
        let is_drawn = self.ranges().iter().any(|range| range.place == fault.place);
        match is_drawn && fault.cause.contains("a whole number") {
            true => Fault { help: "write the range as `{from: 1, to: 9, spacing: whole}`".into(), ..fault },
            false => fault,
        }
    }

    /// All that it takes to load a point.
    pub fn recipe(&self, point: usize) -> Recipe {
        let change = |key: &String, (value, place)| Change {
            key: key.clone(),
            value,
            place,
            folder: self.folder.clone(),
        };
        let mut varied = Vec::new();
        for (index, range) in self.ranges().iter().enumerate() {
            varied.push(change(&range.key, (self.drawn(point, index).to_string(), range.place.clone())));
        }
        for (index, axis) in self.grid.iter().enumerate() {
            varied.push(change(&axis.key, axis.value(self.level(point, index))));
        }
        // A whole series, set after one of its options, would undo that.
        varied.sort_by_key(|change| change.key.matches('.').count());
        Recipe {
            scenario: self.scenario.clone(),
            place: self.scenario_place.clone(),
            folder: self.folder.clone(),
            changes: [self.set.clone(), varied].concat(),
        }
    }
}

/// One point of a sweep, fit to be sent to another process.
#[derive(Serialize, Deserialize)]
pub struct Recipe {
    scenario: String,
    place: String,
    folder: PathBuf,
    changes: Vec<Change>,
}

impl Recipe {
    pub fn load(&self, files: &DataFiles) -> Result<Scenario, Faults> {
        let mut report = Report::default();
        let layered =
            yaml::read_layers::<Shape>(&self.scenario, &self.folder, &self.place, &self.changes, &mut report);
        crate::checked(layered, files, report)
    }
}
