//! The amounts that several metrics are made of.

use super::Sums;
use iesim_engine::Time;

/// The paper sums its errors over samples this far apart.
const PAPER_STEP: Time = Time::from_seconds(5);
/// Of `E_p` in `E_o`.
const TRACKING_WEIGHT: f64 = 0.05;
/// Of `E_t` in `E_o`.
const COMFORT_WEIGHT: f64 = 0.5;

/// A run so far. Without a step, every amount is zero.
pub(crate) struct Totals<'s> {
    pub sums: &'s Sums,
    pub step: Time,
    /// Emitted in burning a kg of gas [kg].
    pub fuel_co2: f64,
}

impl Totals<'_> {
    /// The amount, from the sum of a rate per hour.
    pub fn hourly(&self, sum: f64) -> f64 {
        sum * self.step.hours()
    }

    /// The mean over the steps.
    pub fn mean(&self, sum: f64) -> f64 {
        sum / self.sums.steps.max(1) as f64
    }

    pub fn samples_per_step(&self) -> f64 {
        self.step.seconds() / PAPER_STEP.seconds()
    }

    pub fn tracking(&self) -> f64 {
        self.sums.tracking_error * self.samples_per_step()
    }

    pub fn comfort(&self) -> f64 {
        self.sums.discomfort * self.samples_per_step()
    }

    pub fn fuel(&self) -> f64 {
        self.sums.fuel * self.step.seconds()
    }

    pub fn cost_fuel(&self) -> f64 {
        self.sums.cost_fuel * self.step.seconds()
    }

    pub fn value_stored(&self) -> f64 {
        let as_electricity = self.mean(self.sums.price) * (self.sums.stored_last - self.sums.stored_first);
        let buses = self.sums.carriers.buses.iter();
        buses.fold(as_electricity, |sum, bus| sum + self.mean(bus.price) * (bus.stored[1] - bus.stored[0]))
    }

    pub fn profit(&self) -> f64 {
        let &Sums { revenue_local, revenue_grid, revenue_regulation, cost_penalty, .. } = self.sums;
        let revenue =
            self.hourly(revenue_local) + self.hourly(revenue_grid) + self.hourly(revenue_regulation);
        let carriers = &self.sums.carriers;
        let from_carriers = self.hourly(carriers.revenue - carriers.cost - carriers.operation);
        revenue - self.cost_fuel() - self.hourly(cost_penalty) + self.value_stored() + from_carriers
    }

    /// `E_o`.
    pub fn objective(&self) -> f64 {
        TRACKING_WEIGHT * self.tracking() + COMFORT_WEIGHT * self.comfort() - self.profit()
    }
}
