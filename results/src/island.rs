//! The metrics that only an island has.

use crate::columns::Columns;
use iesim_engine::Time;
use iesim_plant_models::signals::{ISLAND, Source};
use iesim_plant_models::{Island, Plant};
use serde::{Deserialize, Serialize};

pub(crate) const UNITS: [(&str, Option<&str>); 4] = [
    ("unserved_energy", Some("kWh")),
    ("curtailed_energy", Some("kWh")),
    ("starts", Some("")),
    ("frequency_deviation", Some("Hz")),
];

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct IslandSums {
    /// This and the next are [kW].
    unserved: f64,
    curtailed: f64,
    starts: f64,
    /// The worst [Hz].
    deviation: f64,
    was_on: Vec<bool>,
}

#[derive(Clone)]
pub(crate) struct IslandMeter {
    pub island: Island,
    /// Of [`ISLAND`].
    columns: [usize; 3],
    switches: Vec<usize>,
}

impl IslandMeter {
    pub fn new(plant: &Plant, columns: &Columns) -> Option<IslandMeter> {
        let switches = plant.members().iter().filter_map(|member| member.path_of(Source::On));
        Some(IslandMeter {
            island: plant.island.clone()?,
            columns: ISLAND.map(|(signal, _)| columns.index(signal)),
            switches: switches.map(|signal| columns.index(&signal)).collect(),
        })
    }

    /// Returns the row's unserved power. What runs in the first step has not been started.
    pub fn add(&self, row: &[f64], sums: &mut IslandSums) -> f64 {
        let [frequency, unserved, curtailed] = self.columns.map(|column| row[column]);
        sums.unserved += unserved;
        sums.curtailed += curtailed;
        sums.deviation = sums.deviation.max((frequency - self.island.frequency).abs());
        sums.was_on.resize(self.switches.len(), true);
        for (was_on, &switch) in sums.was_on.iter_mut().zip(&self.switches) {
            sums.starts += f64::from(!std::mem::replace(was_on, row[switch] > 0.5) && row[switch] > 0.5);
        }
        unserved
    }
}

impl IslandSums {
    /// In the order of [`UNITS`].
    pub fn values(&self, step: Time) -> [f64; UNITS.len()] {
        [self.unserved * step.hours(), self.curtailed * step.hours(), self.starts, self.deviation]
    }
}
