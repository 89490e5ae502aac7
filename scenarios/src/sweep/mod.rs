//! A sweep file, and the points that it describes.

mod grid;
pub mod keys;
mod read;
mod sample;
mod sizes;
mod slurm;

pub use grid::Axis;
pub(crate) use grid::{Bundle, leaves};
pub use read::read;
pub(crate) use read::{absolute, changes_of_arguments};
pub use sample::{Range, Sample};
pub(crate) use sizes::remove_empty_units;
pub use slurm::{Slurm, slurm_memory, slurm_time};

use crate::Recipe;
use crate::suite::Benchmark;
use grid::Value;
use iesim_config::{Change, Fault};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

pub const MOST_RUNS: usize = 1_000_000;

/// Each point of the sample, with every combination of the grid. The grid's last key changes fastest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sweep {
    pub scenario: String,
    pub(crate) scenario_place: String,
    /// The sweep file's, absolute.
    pub(crate) folder: PathBuf,
    /// What all points have.
    pub(crate) set: Vec<Change>,
    pub sample: Option<Sample>,
    pub grid: Vec<Axis>,
    pub keeps_signals: bool,
    pub slurm: Slurm,
    /// If it was made from a suite.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benchmark: Option<Benchmark>,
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
        let (mut varied, mut bundled, mut date) = (Vec::new(), Vec::new(), None);
        for (index, range) in self.ranges().iter().enumerate() {
            varied.push(Change::new(&range.key, self.drawn(point, index), &range.place, &self.folder));
        }
        for (index, axis) in self.grid.iter().enumerate() {
            match axis.value(self.level(point, index)) {
                Value::OfKey { yaml, place } => {
                    varied.push(Change::new(&axis.key, yaml, place, &self.folder))
                }
                Value::Bundle(bundle) => {
                    bundled.extend(bundle.changes.iter().cloned());
                    date = date.or(bundle.date.clone());
                }
            }
        }
        // A whole series, set after one of its options, would undo that.
        varied.sort_by_key(|change| change.key.matches('.').count());
        let mut recipe = self.base();
        recipe.changes.extend(varied.into_iter().chain(bundled));
        Recipe { date, ..recipe }
    }

    /// The scenario with what all points have.
    pub(crate) fn base(&self) -> Recipe {
        Recipe {
            scenario: self.scenario.clone(),
            place: self.scenario_place.clone(),
            folder: self
                .benchmark
                .as_ref()
                .is_none_or(|about| !about.has_built_in_scenario)
                .then(|| self.folder.clone()),
            changes: self.set.clone(),
            date: None,
            is_of_sweep: true,
        }
    }
}
