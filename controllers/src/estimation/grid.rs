//! What the grid's meter adds to those of the units.

use crate::sensors::Sensors;
use iesim_engine::Time;
use iesim_plant_models::{Disturbances, Plant, Values};
use serde::{Deserialize, Serialize};

/// Meters can be late by different times, so they agree only in the mean over minutes. A controller that trusted
/// the grid's meter faster than this would answer each change twice [s].
const AVERAGING_TIME: f64 = 300.0;
/// A noisy meter is averaged longer: for this time, multiplied by its deviation over the plant's size [s].
const TIME_PER_NOISE: f64 = 1e6;

/// The power that reaches the grid beyond what the units' meters and the demand's account for [kW].
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Unmetered(pub f64);

impl Unmetered {
    /// `units` and `held` are of the step that has just ended, and `elapsed` is the time since the last update.
    pub fn update(
        &mut self,
        plant: &Plant,
        sensors: &Sensors,
        units: &[Values],
        held: &Disturbances,
        elapsed: Time,
    ) {
        if plant.is_grid_down(held) {
            return;
        }
        let residual = sensors.grid - plant.export(units, held.demand);
        let time = AVERAGING_TIME.max(TIME_PER_NOISE * sensors.grid_deviation / plant.size());
        self.0 += (residual - self.0) * elapsed.seconds() / (time + elapsed.seconds());
    }
}
