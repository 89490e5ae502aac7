//! The metrics that only an island has.

use crate::columns::Columns;
use iesim_plant_models::{Figure, Island, Plant};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct IslandSums {
    /// This and the next are [kW].
    pub unserved: f64,
    pub curtailed: f64,
    /// The worst [Hz].
    pub deviation: f64,
}

/// What the load that is shed in a step costs [per h].
pub(crate) struct Shedding {
    pub lost_revenue: f64,
    pub penalty: f64,
}

#[derive(Clone)]
pub(crate) struct IslandMeter {
    island: Island,
    unserved: usize,
    unserved_demand: usize,
    curtailed: usize,
    deviation: usize,
}

impl IslandMeter {
    pub fn new(plant: &Plant, columns: &Columns) -> Option<IslandMeter> {
        Some(IslandMeter {
            island: plant.droop_law()?.clone(),
            unserved: columns.of_figure(Figure::Unserved)?,
            unserved_demand: columns.of_figure(Figure::UnservedDemand)?,
            curtailed: columns.of_figure(Figure::Curtailed)?,
            deviation: columns.of_figure(Figure::LargestDeviation)?,
        })
    }

    /// A kWh of the demand that is served earns `local_price`.
    pub fn add(&self, row: &[f64], local_price: f64, sums: &mut IslandSums) -> Shedding {
        sums.unserved += row[self.unserved];
        sums.curtailed += row[self.curtailed];
        sums.deviation = sums.deviation.max(row[self.deviation]);
        Shedding {
            lost_revenue: local_price * row[self.unserved_demand],
            penalty: self.island.unserved_price / 1000.0 * row[self.unserved],
        }
    }
}
