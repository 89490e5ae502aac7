//! The buses of other carriers in a real-time problem: what they buy and sell, and a penalty on what they lack.
//!
//! The models leave every flow as it is commanded. A surplus costs nothing, since the plant stores or spills it.

use super::horizon::{Horizon, Strategy};
use crate::margin::margin;
use iesim_neural::trace::Expr;
use iesim_plant_models::Quantity::{Outage, Soc};
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Balancing, Bus, Joint, Prices, Values};

/// On the squared shortage, times the bus's size. A kW that is worth 0.05 an hour then falls short by an 800th of that
/// size [1/kW].
const SHORTAGE_WEIGHT: f64 = 20.0;
/// On the square of what is bought, per unit, which would else have no curvature while the bus has enough.
const CURVATURE: f64 = 1e-3;

impl<'t> Horizon<'_, 't> {
    /// The last prediction error counts with the weight `correction`.
    pub fn add_buses(&mut self, strategy: &impl Strategy, frame: &[Values<Expr<'t>>], correction: f64) {
        let (situation, profit) = (self.situation, self.tuning.profit_weight);
        for bus in situation.plant.buses() {
            // A balanced flow is a command, and what the bus has made of that is no error of the model.
            let flow = |&Joint { unit, port }: &Joint| {
                let correction = if port.is_balanced() { 0.0 } else { correction };
                situation.corrected(frame, unit, port.quantity, correction) * port.rated
            };
            let net = Expr::sum(bus.joints.iter().map(flow));
            if !self.tape.varies(net) {
                continue;
            }
            let Prices { buying, selling } =
                self.equipment.terms.market.prices(bus, &situation.outlook.disturbances);
            let can_have_surplus = bus.joints.iter().any(|joint| joint.port.can_give);
            let worth = if can_have_surplus { selling } else { buying.unwrap_or(0.0) };
            self.tape.add_linear(-profit * worth, net);
            let covered = match buying {
                Some(price) if price * profit <= worth * profit => continue,
                Some(price) => net + self.purchase(bus, profit * (price - worth)),
                None if margin(bus) > 0.0 => net + -self.margin(bus),
                None if strategy.leans_on_stores() => net + self.spare(bus, frame),
                None => net,
            };
            // A unit must not help the grid with what its bus does not have.
            let weight = (SHORTAGE_WEIGHT / bus.size).max(self.tuning.tracking_weight);
            self.tape.add_soft_limit(weight, covered, [0.0, f64::MAX]);
        }
    }

    /// A variable for what the bus buys at this `cost` [kW].
    fn purchase(&mut self, bus: &Bus, cost: f64) -> Expr<'t> {
        self.bought(cost, -bus.net(self.situation.measured), bus.size, bus.joints.len() as f64)
    }

    /// The same for one that has `lately` bought so much, and whose units can take up to so many times its `size` [kW].
    pub fn bought(&mut self, cost: f64, lately: f64, size: f64, sizes: f64) -> Expr<'t> {
        let block = self.situation.plant.members().len();
        let bought = self.variable(block, [0.0, 2.0 * sizes.max(lately / size)], lately / size);
        self.tape.add_linear(cost * size, bought);
        self.tape.add_square(CURVATURE * size / 100.0, bought);
        bought * size
    }

    /// [kW]
    fn margin(&self, bus: &Bus) -> f64 {
        let firm = bus.joints.iter().filter(|joint| !joint.port.is_balanced());
        -margin(bus) * firm.map(|joint| joint.flow(self.situation.measured).min(0.0)).sum::<f64>()
    }

    /// What its stores can keep up over the horizon, beyond their commands [kW].
    fn spare(&self, bus: &Bus, frame: &[Values<Expr<'t>>]) -> Expr<'t> {
        let seconds = self.tuning.step.seconds() * self.tuning.horizon as f64 + STORE_TAPER;
        Expr::sum(bus.joints_that(Balancing::Floats).map(|joint| {
            let (member, measured) =
                (&self.situation.plant.members()[joint.unit], &self.situation.measured[joint.unit]);
            let most = (measured[Soc] * member.ratings.autonomy / seconds).min(1.0 - measured[Outage]);
            joint.flow(frame) * -1.0 + most * joint.port.rated
        }))
    }
}
