//! The import of the present quarter-hour, whose mean a demand charge is paid on.

use iesim_engine::Time;
use iesim_plant_models::QUARTER_HOUR;
use serde::{Deserialize, Serialize};

/// An error is made up for in no less than this time, or the last samples would amplify the meter's noise [s].
const LEAST_TIME: f64 = 60.0;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct QuarterHour {
    /// The time that has been metered [s], and the import in it [kJ].
    elapsed: f64,
    imported: f64,
}

impl QuarterHour {
    /// Takes the `export` of a sample that ends at this local time.
    pub(super) fn add(&mut self, local_time: Time, period: Time, export: f64) {
        let elapsed = (local_time % QUARTER_HOUR).seconds();
        if elapsed <= period.seconds() {
            *self = QuarterHour::default();
        }
        let seconds = period.seconds().min(elapsed);
        self.elapsed += seconds;
        self.imported += seconds * (-export).max(0.0);
    }

    /// The import from now on with which the quarter-hour's mean comes to `peak` [kW].
    pub(crate) fn allowed_import(&self, peak: f64) -> f64 {
        if !peak.is_finite() {
            return peak;
        }
        let left = (QUARTER_HOUR.seconds() - self.elapsed).max(LEAST_TIME);
        (peak + (peak * self.elapsed - self.imported) / left).max(0.0)
    }
}
