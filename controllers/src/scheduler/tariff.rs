//! The meter in the scheduling problem: the bill of a tariff, the connection's limits, and a grid that is down.

use super::day::{Day, penalty};
use super::mode::Mode;
use super::parts::Part;
use super::{Hour, Scheduling, Start};
use iesim_engine::Time;
use iesim_plant_models::GridPrices;
use iesim_solvers::milp::Linear;

/// For each hour by which it comes sooner, a kWh through the meter costs this share of the mean price more. Of equal plans,
/// that which uses the stores first is then chosen, which depends least on the forecast.
const SOONER: f64 = 2e-5;

/// A kWh beyond a limit costs this share less for each hour by which it comes later, since it may never come.
const LATER_EXCESS: f64 = 5e-3;

/// That a new peak lasts to the month's end. A month's first days may be its hardest.
const LEAST_CHANCE: f64 = 0.12;

/// So many steps choose between import and export, and any more that pass before the next plan is due.
const MOST_DIRECTIONS: usize = 8;

/// The choice of a step in which an export earns more than an import costs.
pub(super) struct Direction {
    pub end: Time,
    pub exports: Linear,
    /// Whether the site can export with its batteries at rest.
    pub has_surplus: bool,
}

impl Scheduling<'_> {
    pub(super) fn grid_prices(&self, hour: &Hour) -> GridPrices {
        self.terms.market.grid_prices(self.plant, hour.outlook.price, &hour.outlook.disturbances)
    }

    /// Whether in any step an export earns more than an import costs.
    pub(super) fn rewards_loops(&self, hours: &[Hour]) -> bool {
        let mut prices = hours.iter().map(|hour| self.grid_prices(hour));
        self.terms.market.is_tariff() && prices.any(|prices| prices.export > prices.import)
    }

    /// The least and the most export [kW].
    pub(super) fn limits(&self, hour: &Hour) -> [f64; 2] {
        if self.plant.is_grid_down(&hour.outlook.disturbances) { [0.0; 2] } else { self.terms.limits() }
    }
}

impl Day<'_> {
    /// ```text
    /// export − import = what the units give − demand
    /// cost = import price · import − export price · export
    /// ```
    pub fn add_meter(&mut self, mode: &mut Mode, hour: &Hour) {
        let ((net, span), mut prices) = (self.export(mode, hour), self.scheduling.grid_prices(hour));
        let is_down = self.scheduling.plant.is_grid_down(&hour.outlook.disturbances);
        let import = self.milp.continuous(0.0, f64::INFINITY);
        self.milp.at_most(0.0, &import + &net);
        if prices.export > prices.import && !is_down {
            prices = self.forbid_loop(hour, &net, &import, span, prices);
        }
        let export = &net + &import;

        let (lead, [least, most]) = ((hour.start - self.made_at).hours(), self.scheduling.limits(hour));
        // An island dumps what it has too much.
        let beyond_export = if is_down { penalty::DUMPED } else { penalty::IMBALANCE };
        for (flow, limit, penalty) in [(&import, -least, penalty::IMBALANCE), (&export, most, beyond_export)]
        {
            if limit.is_finite() {
                let excess = self.slack(penalty * (1.0 - LATER_EXCESS * lead) * hour.length());
                self.milp.at_most(flow - excess, &mode.share * limit);
            }
        }
        if !is_down {
            self.add_import_reserve(mode, hour, &net, least);
            let sooner = SOONER * self.mean_price * (self.end - hour.end).hours();
            let cost = &import * (prices.import + sooner) - export * (prices.export - sooner);
            self.milp.add_cost(cost * hour.length());
            (mode.baseline, mode.import) = (net, import);
        }
    }

    /// Real time cannot start a generator, so one must already run where the load may pass the import limit within a step.
    fn add_import_reserve(&mut self, mode: &Mode, hour: &Hour, net: &Linear, least_export: f64) {
        let Scheduling { plant, settings, .. } = self.scheduling;
        let can_start =
            plant.members().iter().any(|member| member.is_switched() && member.ratings.power > 0.0);
        if least_export.is_finite() && can_start && settings.holds_reserve != Some(false) {
            let needed = &mode.share * least_export + self.uncertain(mode, hour) * settings.reserve;
            let headroom: Linear = mode.units.iter().map(|unit| unit.headroom[1].clone()).sum();
            let missing = self.slack(penalty::RESERVE * hour.length());
            self.milp.at_most(needed, net + headroom + missing);
        }
    }

    /// Importing and exporting at once would pay, so a binary must choose between them. The search grows exponentially with
    /// such binaries. Far steps therefore get one price for both directions, which can only understate what they will earn.
    fn forbid_loop(
        &mut self,
        hour: &Hour,
        net: &Linear,
        import: &Linear,
        [lowest, highest]: [f64; 2],
        prices: GridPrices,
    ) -> GridPrices {
        let stores = self.scheduling.plant.members().iter().filter(|member| member.stores_power());
        let has_surplus = lowest >= 0.0 || highest > stores.map(|member| member.ratings.power).sum();
        let is_known = self.directions.last().is_some_and(|direction| direction.end == hour.end);
        let is_near = self.directions.len() < MOST_DIRECTIONS
            || hour.start < self.made_at + self.scheduling.timing.period;
        if lowest >= 0.0 || highest <= 0.0 || !(is_known || is_near) {
            let price = if has_surplus { prices.export } else { prices.import };
            return GridPrices { import: price, export: price };
        }

        if !is_known {
            let exports = self.milp.binary();
            self.directions.push(Direction { end: hour.end, exports, has_surplus });
        }
        let exports = &self.directions[self.directions.len() - 1].exports;
        self.milp.at_most(net + import, exports * highest);
        self.milp.at_most(import, (exports - 1.0) * lowest);
        prices
    }

    /// Each month pays for what its highest import adds to the peak that is paid for already, unless a later day
    /// passes it anyway. Among like days, the chance that none does is the share of the month that will have been seen.
    pub fn add_demand_charge(&mut self, start: &Start, hours: &[Hour]) {
        let billing = self.scheduling.terms.billing;
        if billing.periods.is_empty() || !self.scheduling.terms.has_plans {
            return;
        }
        let imports: Vec<Linear> = self.hours.iter().map(|hour| hour.import.clone()).collect();
        let (first, last) = (billing.period_at(start.time), billing.period_at(self.end));
        for (index, period) in billing.periods.iter().enumerate().take(last + 1).skip(first) {
            let begin = index.checked_sub(1).map_or(Time::ZERO, |before| billing.periods[before].end);
            let paid = if index == first { start.paid_peak } else { 0.0 };
            let seen = ((self.end - begin).seconds() / (period.end - begin).seconds()).min(1.0);
            self.begin_at(period.end, Part::End);
            let rise = self.milp.continuous(0.0, f64::INFINITY);
            self.milp.add_cost(&rise * (seen.max(LEAST_CHANCE) * period.charge));
            for (import, hour) in
                imports.iter().zip(hours).filter(|(_, hour)| hour.end > begin && hour.start < period.end)
            {
                self.begin_at(hour.end, Part::Peak);
                self.milp.at_most(import - &rise, paid);
            }
        }
    }
}
