//! The metrics that only an island has.

use crate::columns::Columns;
use iesim_plant_models::signals::{ISLAND, Source};
use iesim_plant_models::{Island, Plant};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct IslandSums {
    /// This and the next are [kW].
    pub unserved: f64,
    pub curtailed: f64,
    pub starts: f64,
    /// The worst [Hz].
    pub deviation: f64,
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
