//! The amounts that several metrics are made of.

use super::Sums;
use iesim_engine::Time;
use iesim_plant_models::Market;

/// The paper sums its errors over samples this far apart.
const PAPER_STEP: Time = Time::from_seconds(5);
/// Of `E_p` in `E_o`.
const TRACKING_WEIGHT: f64 = 0.05;
/// Of `E_t` in `E_o`.
const COMFORT_WEIGHT: f64 = 0.5;

const HOURS_IN_YEAR: f64 = 365.0 * 24.0;

/// A run so far. Without a step, every amount is zero.
pub(crate) struct Totals<'s> {
    pub sums: &'s Sums,
    pub step: Time,
    pub market: &'s Market,
    /// Of all units [per year].
    pub capital_cost: f64,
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

    pub fn co2(&self) -> f64 {
        self.fuel() * self.market.fuel_co2 + self.sums.extra_co2 * self.step.seconds()
    }

    pub fn cost_co2(&self) -> f64 {
        self.market.cost_of_co2() * self.co2()
    }

    pub fn cost_capital(&self) -> f64 {
        self.hourly(self.sums.steps as f64) * self.capital_cost / HOURS_IN_YEAR
    }

    /// What the buses of other carriers earn, less what they and the units of equations cost.
    fn profit_of_carriers(&self) -> f64 {
        let carriers = &self.sums.carriers;
        self.hourly(carriers.revenue - carriers.cost - carriers.operation)
    }

    /// The demand charge, and the costs of wear and of CO₂.
    fn further_costs(&self) -> f64 {
        self.sums.tariff.demand.cost + self.hourly(self.sums.wear.cost) + self.cost_co2()
    }

    pub fn bill(&self) -> f64 {
        self.cost_fuel() + self.further_costs()
            - self.hourly(self.sums.revenue_grid)
            - self.profit_of_carriers()
    }

    pub fn value_stored(&self) -> f64 {
        let price =
            self.sums.tariff.lowest_price.map_or(self.mean(self.sums.price), |lowest| lowest.max(0.0));
        let as_electricity = price * (self.sums.stored_last - self.sums.stored_first);
        let buses = self.sums.carriers.buses.iter();
        buses.fold(as_electricity, |sum, bus| sum + self.mean(bus.price) * (bus.stored[1] - bus.stored[0]))
    }

    pub fn profit(&self) -> f64 {
        let &Sums { revenue_local, revenue_grid, revenue_regulation, cost_penalty, .. } = self.sums;
        let revenue =
            self.hourly(revenue_local) + self.hourly(revenue_grid) + self.hourly(revenue_regulation);
        revenue - self.cost_fuel() - self.hourly(cost_penalty)
            + self.value_stored()
            + self.profit_of_carriers()
            - self.further_costs()
            - self.cost_capital()
    }

    /// `E_o`.
    pub fn objective(&self) -> f64 {
        TRACKING_WEIGHT * self.tracking() + COMFORT_WEIGHT * self.comfort() - self.profit()
    }
}
