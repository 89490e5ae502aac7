//! The import of the present quarter-hour, whose mean a demand charge is paid on.

use iesim_engine::Time;
use iesim_plant_models::QUARTER_HOUR;
use serde::{Deserialize, Serialize};

/// An error is made up for in no less than this time, or the last samples would amplify the meter's noise [s].
const LEAST_TIME: f64 = 60.0;

/// Its times are local.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct QuarterHour {
    /// From when and until when it has been metered.
    from: Time,
    until: Time,
    /// In that time [kJ].
    imported: f64,
}

fn beginning(time: Time) -> Time {
    time - time % QUARTER_HOUR
}

impl QuarterHour {
    pub(super) fn metered_from(time: Time) -> QuarterHour {
        QuarterHour { from: time, until: time, imported: 0.0 }
    }

    /// Takes the `export` since the last reading.
    pub(super) fn add(&mut self, time: Time, export: f64) {
        if time > self.until {
            *self = self.at(time);
            self.imported += (time - self.until).seconds() * (-export).max(0.0);
            self.until = time;
        }
    }

    /// What is known of the quarter-hour that holds `time`, which the meter may not have reached yet.
    pub(super) fn at(self, time: Time) -> QuarterHour {
        if beginning(time) > self.from { QuarterHour::metered_from(beginning(time)) } else { self }
    }

    /// The import from now on with which the quarter-hour's mean comes to `peak` [kW].
    pub(crate) fn allowed_import(&self, peak: f64) -> f64 {
        if !peak.is_finite() {
            return peak;
        }
        let left = (beginning(self.from) + QUARTER_HOUR - self.until).seconds().max(LEAST_TIME);
        let saved = peak * (self.until - self.from).seconds() - self.imported;
        (peak + saved / left).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An import that is always 3 kW above what is allowed, as under a wrong model, passes the peak only by what the last
    /// minute leaves of that.
    #[test]
    fn lasting_error_is_made_up_for_in_each_quarter_hour() {
        let (period, mut meter) = (Time::from_seconds(5), QuarterHour::default());
        for quarter in 0..3 {
            let mut mean = 0.0;
            for sample in 1..=180 {
                let import = meter.allowed_import(100.0) + 3.0;
                meter.add(QUARTER_HOUR * quarter + period * sample, -import);
                mean += import / 180.0;
            }
            assert!((100.0..100.4).contains(&mean), "{mean}");
        }
    }
}
