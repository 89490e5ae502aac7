//! The balance of each bus of another carrier, with what it buys and sells.

use super::day::{Day, penalty};
use super::mode::Mode;
use super::{Hour, Scheduling};
use crate::Terms;
use crate::margin::margin;
use iesim_plant_models::{Joint, Prices};
use iesim_solvers::milp::Linear;

impl Scheduling<'_> {
    /// The highest price on any bus, for as much of its carrier as counts like a kWh of electricity.
    pub(super) fn dearest_carrier(&self, hours: &[Hour]) -> f64 {
        let mut dearest = 0.0_f64;
        for (bus, hour) in self.plant.buses().iter().flat_map(|bus| hours.iter().map(move |hour| (bus, hour)))
        {
            let Prices { buying, selling } = self.terms.market.prices(bus, &hour.outlook.disturbances);
            dearest = dearest.max(buying.unwrap_or(selling).abs() / bus.carrier.worth.unwrap_or(1.0));
        }
        dearest
    }
}

impl Day<'_> {
    pub fn add_buses(&mut self, mode: &Mode, hour: &Hour) {
        let Scheduling { plant, terms: Terms { market, .. }, .. } = self.scheduling;
        for bus in plant.buses() {
            let with_margin = |joint: &Joint| {
                let is_firm_demand = !joint.port.can_give && !joint.port.is_balanced();
                mode.flow(plant, joint) * if is_firm_demand { 1.0 + margin(bus) } else { 1.0 }
            };
            let net: Linear = bus.joints.iter().map(with_margin).sum();
            let Prices { buying, selling } = market.prices(bus, &hour.outlook.disturbances);
            let shortage = match buying {
                Some(price) if bus.joints.iter().all(|joint| !joint.port.can_give) => {
                    self.milp.add_cost(net * (-price * hour.length()));
                    continue;
                }
                Some(price) => {
                    let bought = self.milp.continuous(0.0, f64::INFINITY);
                    self.milp.add_cost(&bought * (price * hour.length()));
                    bought
                }
                None => self.slack(penalty::UNSERVED * hour.length()),
            };
            let surplus = net + shortage;
            self.milp.at_most(0.0, &surplus);
            self.milp.add_cost(surplus * (-selling * hour.length()));
        }
    }
}
