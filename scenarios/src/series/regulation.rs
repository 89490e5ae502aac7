//! The regulation signal ξ that is generated when a scenario gives none.

use super::{Draws, mean_by};
use iesim_engine::{Random, Time};

/// The hourly curve passes through an independent draw this many hours apart.
const HOURS_BETWEEN_DRAWS: i64 = 3;
/// Shares of the capacity.
const CURVE_LIMIT: f64 = 0.75;
const NOISE_DEVIATION: f64 = 1.0 / 12.0;

#[derive(Debug)]
pub struct HourlyRegulation {
    capacity: f64,
    time_of_day: Time,
    curve: Draws,
    noise: Draws,
}

impl HourlyRegulation {
    pub fn new(capacity: f64, seed: u64, time_of_day: Time) -> HourlyRegulation {
        let curve = Draws::new(Random::new(seed, "regulation.curve"), |random| {
            random.uniform(-CURVE_LIMIT, CURVE_LIMIT)
        });
        let noise = Draws::new(Random::new(seed, "regulation.noise"), Random::normal);
        HourlyRegulation { capacity, time_of_day, curve, noise }
    }

    pub fn actual(&self, from: Time, to: Time) -> f64 {
        let share = mean_by(from, to, Time::MINUTE, self.time_of_day, |minute, _, _| {
            let noise = self.noise.at(minute) * NOISE_DEVIATION;
            (self.hourly(minute.div_euclid(60)) + noise).clamp(-1.0, 1.0)
        });
        self.capacity * share
    }

    pub fn forecast(&self, from: Time, to: Time) -> f64 {
        self.capacity * mean_by(from, to, Time::HOUR, self.time_of_day, |hour, _, _| self.hourly(hour))
    }

    /// As a share of the capacity; hours count from the midnight before the start.
    fn hourly(&self, hour: i64) -> f64 {
        let number = hour.div_euclid(HOURS_BETWEEN_DRAWS);
        let share = hour.rem_euclid(HOURS_BETWEEN_DRAWS) as f64 / HOURS_BETWEEN_DRAWS as f64;
        let before = self.curve.at(number);
        before + (self.curve.at(number + 1) - before) * share * share * (3.0 - 2.0 * share)
    }
}
