//! What the exchange with the grid and the running of the units cost in a real-time problem.

use super::horizon::{Horizon, Situation};
use crate::Outlook;
use crate::corridor::Corridor;
use iesim_engine::Time;
use iesim_neural::trace::Expr;
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::{Burner, GridPrices, Values};

/// How much more an export beyond the connection's limits costs than one beyond the month's peak.
const LIMIT_FACTOR: f64 = 10.0;

/// On the batteries' distance from what the corridor asks of them, beside the tracking weight.
const BATTERY_FACTOR: f64 = 0.1;

impl<'t> Horizon<'_, 't> {
    /// Under a baseline: Eq. 46a and 46c, or 48a and 48b.
    pub fn add_tracking(&self, frame: &[Values<Expr<'t>>], start: Time, export_error: f64) {
        let Situation { plant, outlook: &Outlook { ref disturbances, price, regulation }, plan, .. } =
            self.situation;
        let (market, profit) = (self.equipment.terms.market, self.tuning.profit_weight);
        let rates = market.rates(price);

        let export = Expr::sum(plant.supplies(frame)) + (export_error - disturbances.demand);
        let error = export + -self.situation.target(start);
        self.tape.add_square(self.tuning.tracking_weight + profit * rates.penalty, error);

        let regulated = regulation.abs() * plan.baseline[plan.step_at(start)].max(0.0);
        let revenue =
            export * rates.grid + (rates.local * disturbances.demand + rates.regulation * regulated);
        self.tape.add_linear(-profit, revenue);
    }

    /// The bill, and the corridor's bounds. What the batteries give is not free, but worth what the plan found it to be.
    ///
    /// The upper layer sees the step in price between import and export. The lower one is given the `battery_power` that
    /// follows from that step, since its short horizon would let the generators chase the price.
    pub fn add_meter(
        &mut self,
        corridor: &Corridor,
        frame: &[Values<Expr<'t>>],
        battery_power: Option<f64>,
        correction: f64,
    ) {
        let (situation, weight, profit) =
            (self.situation, self.tuning.tracking_weight, self.tuning.profit_weight);
        let (plant, demand) = (situation.plant, situation.outlook.disturbances.demand);
        // An island's droop moves the units, which is no error of their models.
        let correction = if corridor.is_down { 0.0 } else { correction };
        let power_of = |stores: bool| {
            let units = plant.units_that(move |member| member.has_power() && member.stores_power() == stores);
            Expr::sum(units.map(|unit| {
                situation.corrected(frame, unit, Power, correction) * plant.members()[unit].ratings.power
            }))
        };
        let (batteries, others) = (power_of(true), power_of(false) + -demand);
        let export = batteries + others;

        let GridPrices { import, export: selling } = corridor.prices;
        if let Some(wanted) = battery_power {
            self.tape.add_square(BATTERY_FACTOR * weight, batteries + -wanted);
        }
        if battery_power.is_none() && import > selling && !corridor.is_down && self.tape.varies(export) {
            let lately = -plant.export(situation.measured, demand);
            let bought = self.bought(
                profit * (import - selling),
                lately,
                plant.size(),
                1.0 + demand.abs() / plant.size(),
            );
            self.tape.add_soft_limit(weight, export + bought, [0.0, f64::MAX]);
            self.tape.add_linear(-profit * selling, export);
            self.tape.add_linear(profit * corridor.worth, batteries);
        } else if !corridor.is_down {
            self.tape.add_linear(-profit * corridor.worth, others);
        } else {
            // What an island curtails is lost, while a battery would keep it.
            for unit in plant.units_that(|member| member.follows_weather()) {
                let worth = corridor.worth.abs() * plant.members()[unit].ratings.power;
                self.tape.add_linear(-profit * worth, frame[unit][Power]);
            }
        }

        let [lowest, highest] = corridor.limits.map(|limit| limit.clamp(f64::MIN, f64::MAX));
        if corridor.generators[0] > lowest {
            self.tape.add_soft_limit(weight, export, [corridor.generators[0], f64::MAX]);
        }
        if [lowest, highest] != [f64::MIN, f64::MAX] {
            let factor = if battery_power.is_none() { LIMIT_FACTOR } else { 1.0 };
            self.tape.add_soft_limit(factor * weight, export, [lowest, highest]);
        }
    }

    /// The units' own costs, and the fuel of those that buy it themselves. One on a bus pays there.
    pub fn add_running_costs(&self, frame: &[Values<Expr<'t>>]) {
        let (market, profit) = (self.equipment.terms.market, self.tuning.profit_weight);
        for (member, unit) in self.situation.plant.members().iter().zip(frame) {
            if let Some(cost) = member.cost {
                self.tape.add_linear(profit * member.ratings.scale(cost), unit[cost]);
            }
            let Some(Burner { curve, bus: None, .. }) = member.burner else { continue };
            let (cost, command) =
                (profit * market.hourly_fuel_cost(member), unit[member.commands[0].quantity]);
            self.tape.add_linear(cost * curve.linear, command);
            if curve.square > 0.0 {
                self.tape.add_square(cost * curve.square, command);
            }
        }
    }
}
