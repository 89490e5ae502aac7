//! The stores in the scheduling problem: their charge from step to step, their wear, and what they hold at the end.

use super::day::{Day, penalty};
use super::mode::{Mode, UnitHour};
use super::{Hour, Start};
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Member, StoreStep};
use iesim_solvers::milp::Linear;

/// The share of a store's charge beyond its band that a plan may use for a committed baseline.
const SPENT_MARGIN: f64 = 2.0 / 3.0;

/// These two settle ties, as shares of the mean price. A kWh that a battery gives costs the first, so that none cycles for
/// nothing. Where a peak may come, a kWh that it holds for an hour earns the second, so that it fills early and empties late.
const LEAST_WEAR: f64 = 2e-3;
const HOLDING: f64 = 5e-5;

/// What a battery holds at the end beyond its first charge counts with this share of what giving it would save.
const SURPLUS_SHARE: f64 = 0.9;

fn wear_cost(member: &Member) -> f64 {
    member.store.and_then(|store| store.wear_cost).unwrap_or(0.0)
}

impl Day<'_> {
    /// Gives `result` the charge that a store has after an hour of `drain`, its current or flow.
    pub fn add_charge(
        &mut self,
        unit: usize,
        hour: &Hour,
        mode: &Mode,
        drain: &Linear,
        result: &mut UnitHour,
    ) {
        let (member, before) = (&self.scheduling.plant.members()[unit], &mode.units[unit]);
        let [low, high] = self.scheduling.settings.soc;
        let StoreStep { kept, drained } = member.store_step(hour.seconds);

        // What the day's first plan kept for real time is there to meet the baseline that it announced.
        let spent = if hour.committed.is_some() { SPENT_MARGIN } else { 0.0 };
        let (least, most) = (low - spent * low, high + spent * (1.0 - high));

        // A store may always rest, even if it then leaks out of its band: there may be nothing to charge it with.
        result.bounds = [least.min(before.bounds[0] * kept), most.max(before.bounds[1])];
        (result.level, result.carried[0]) = self.carried(mode, result.bounds);
        if result.bounds != [low, high] {
            let outside = self.slack(penalty::OUT_OF_BAND * member.ratings.energy * hour.length());
            self.milp.at_most(&mode.share * low, &result.level + &outside);
            self.milp.at_most(&result.level - outside, &mode.share * high);
        }
        self.milp.equal(&result.level, &before.level * kept - drain * drained);

        // A store gives less and less as it runs empty, and takes less as it runs full.
        let tapered = &result.level - drain * (STORE_TAPER / member.ratings.autonomy);
        if result.bounds[0] < STORE_TAPER / member.ratings.autonomy && self.scheduling.timing.recedes() {
            self.milp.at_most(0.0, &tapered);
        }
        if result.bounds[1] > 1.0 - STORE_TAPER / member.ratings.autonomy && self.scheduling.timing.recedes()
        {
            self.milp.at_most(tapered, &mode.share);
        }
        if member.stores_power() {
            self.add_battery_costs(member, hour, mode, result);
        }
    }

    fn add_battery_costs(&mut self, member: &Member, hour: &Hour, mode: &Mode, result: &UnitHour) {
        let (terms, energy) = (self.scheduling.terms, member.ratings.energy);
        let least_wear = if self.scheduling.timing.recedes() { LEAST_WEAR * self.mean_price } else { 0.0 };
        let wear = wear_cost(member).max(least_wear);
        if wear > 0.0 {
            let given = self.milp.continuous(0.0, f64::INFINITY);
            self.milp.at_most(&result.power, &given);
            self.milp.add_cost(given * (wear * member.ratings.power * hour.length()));
        }
        if terms.market.import_limit.is_some() || !terms.billing.periods.is_empty() {
            self.milp.add_cost(&result.level * (-HOLDING * self.mean_price * energy * hour.length()));
        }
        if terms.backup_soc > 0.0 && !self.scheduling.plant.is_grid_down(&hour.outlook.disturbances) {
            let spent = self.slack(penalty::BACKUP * energy * hour.length());
            self.milp.at_most(&mode.share * terms.backup_soc, &result.level + spent);
        }
    }

    /// A plan returns each store to its first charge. Under a receding horizon, a battery's charge has a value instead.
    pub fn add_end(&mut self, start: &Start, modes: &[Mode]) {
        let [low, high] = self.scheduling.settings.soc;
        let members = self.scheduling.plant.members().iter().enumerate();
        for (unit, member) in members.filter(|(_, member)| member.store.is_some()) {
            for mode in modes {
                let level = &mode.units[unit].level;
                let (short, first) =
                    (self.milp.continuous(0.0, f64::INFINITY), start.final_soc[unit].clamp(low, high));
                self.milp.at_most(&mode.share * first, level + &short);
                if member.stores_power() && self.scheduling.timing.recedes() {
                    let [up_to_first, beyond] =
                        self.end_values(member).map(|value| value * member.ratings.energy);
                    self.milp
                        .add_cost(short * (up_to_first - beyond) - (level - &mode.share * first) * beyond);
                } else {
                    self.milp
                        .add_cost(short * (penalty::STORED * member.ratings.energy * self.highest_worth));
                }
            }
        }
    }

    /// Of a stored kWh, up to the first charge and beyond it. At a flat price, neither pays for charging from the grid, and
    /// only the second lets the battery discharge. Without plans, it is left at rest.
    fn end_values(&self, member: &Member) -> [f64; 2] {
        if !self.scheduling.terms.has_plans {
            return [2.0 * self.highest_worth, 0.0];
        }
        let efficiency = member.cells().map_or(1.0, |cells| cells.rated_efficiency());
        let saving = efficiency * (self.lowest_price - wear_cost(member));
        [self.lowest_price.max(0.0), SURPLUS_SHARE * saving.max(0.0)]
    }
}
