//! A bus on which the flows of one carrier must add up: heat, gas, hydrogen, or one of the user's naming.
//!
//! ```text
//! the units' flows + bought + unserved = sold + spilled
//! ```
//!
//! A shortfall is bought if the bus has a price. If not, stores give more, then rooms take less, and the rest is
//! unserved. A surplus is sold if the bus has an export price. If not, stores take more, and the rest is spilled.

use crate::Quantity::{Outage, Soc};
use crate::units::STORE_TAPER;
use crate::{
    Arithmetic, Balancing, COOLING, GAS, GAS_HEAT, HEAT, HYDROGEN_HEAT, Member, Port, Real, THERMAL_WORTH,
    Values,
};
use iesim_engine::Name;

iesim_engine::parameters! {
    /// What a scenario says of a bus, beside its prices.
    pub struct Carrier {
        /// What a demand that is not served costs [per MWh].
        unserved_price: f64 = 1000.0, 0.0 => 1e12;
        /// The lower heating value, which makes it a fuel [kJ/kg]. `gas` has 47100, and `hydrogen` 120000.
        heating_value: Option<f64> = None, 1000.0 => 150_000.0;
        /// Emitted for each kWh that is bought [kg]. By default that of the market's gas for `gas`, and else 0.
        co2: Option<f64> = None, 0.0 => 10.0;
        /// The electricity that a stored kWh counts as [kWh]. By default 0.25 for heat and cooling, and else 0.5.
        worth: Option<f64> = None, 0.001 => 10.0;
    }
}

/// A remainder of this share of the flows that make it up is none.
const ROUNDING: f64 = 1e-12;

/// A unit's port on a bus.
#[derive(Clone, Copy, Debug)]
pub struct Joint {
    pub unit: usize,
    pub port: Port,
}

impl Joint {
    /// Into the bus [kW].
    pub fn flow<T: Arithmetic>(&self, values: &[Values<T>]) -> T {
        values[self.unit][self.port.quantity] * self.port.rated
    }
}

/// Where a bus's price comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Price {
    /// The place of an input [per MWh].
    Input(usize),
    /// The market's `fuel_price`.
    OfGas,
}

#[derive(Clone, Debug)]
pub struct Bus {
    pub name: Name,
    pub carrier: Carrier,
    pub joints: Vec<Joint>,
    pub price: Option<Price>,
    pub export_price: Option<Price>,
    /// The largest rating among its ports [kW].
    pub size: f64,
}

/// What closes a bus's balance [kW].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remainder {
    Bought,
    Sold,
    Unserved,
    Spilled,
}

impl Remainder {
    pub const ALL: [Remainder; 4] =
        [Remainder::Bought, Remainder::Sold, Remainder::Unserved, Remainder::Spilled];

    pub fn name(self) -> &'static str {
        match self {
            Remainder::Bought => "bought",
            Remainder::Sold => "sold",
            Remainder::Unserved => "unserved",
            Remainder::Spilled => "spilled",
        }
    }
}

impl Carrier {
    /// With the defaults that follow from its name, and from whether a built-in unit takes it for heat.
    pub(crate) fn filled_in(mut self, name: Name, carries_heat: bool) -> Carrier {
        let known = [(GAS, GAS_HEAT), (Name::new("hydrogen"), HYDROGEN_HEAT)];
        let usual = known.into_iter().find(|&(fuel, _)| fuel == name).map(|(_, heat)| heat);
        self.heating_value = self.heating_value.or(usual);
        let is_thermal = carries_heat || name == HEAT || name == COOLING;
        self.worth.get_or_insert(if is_thermal { THERMAL_WORTH } else { 0.5 });
        self
    }
}

impl Bus {
    /// The sum of the units' flows [kW].
    pub fn net<T: Arithmetic>(&self, values: &[Values<T>]) -> T {
        self.joints.iter().fold(0.0.into(), |net: T, joint| net + joint.flow(values))
    }

    pub fn joints_that(&self, balancing: Balancing) -> impl Iterator<Item = &Joint> + Clone {
        self.joints.iter().filter(move |joint| joint.port.balancing == balancing)
    }

    /// The name of a signal of the bus.
    pub fn signal(&self, name: &str) -> String {
        format!("{}.{name}", self.name)
    }

    /// Whether a market gives what the bus lacks, or takes what it has too much, at this `net` flow.
    pub fn trades(&self, net: f64) -> bool {
        let price = if net < 0.0 { self.price } else { self.export_price };
        price.is_some()
    }

    /// Lets the stores and the rooms make up for what no market takes or gives.
    pub(crate) fn balance<T: Real>(&self, members: &[Member], values: &mut [Values<T>]) {
        let mut net = self.net(values);
        if self.trades(net.value()) {
            return;
        }
        for &Joint { unit, port } in self.joints_that(Balancing::Floats) {
            let store = &mut values[unit];
            let (before, reach) = (store[port.quantity], members[unit].ratings.autonomy / STORE_TAPER);
            let available = store[Outage].complement();
            let most = (store[Soc] * reach).at_most(available);
            let least = ((store[Soc] - 1.0) * reach).at_least(-available);
            store[port.quantity] = (before - net / port.rated).at_most(most).at_least(least);
            net = net + (store[port.quantity] - before) * port.rated;
        }
        let yielding = self.joints_that(Balancing::Yields);
        let taken = yielding.clone().fold(T::from(0.0), |sum, joint| sum - joint.flow(values));
        if net.value() < 0.0 && taken.value() > 0.0 {
            let share = (net / taken + 1.0).at_least(0.0);
            for &Joint { unit, port } in yielding {
                values[unit][port.quantity] = values[unit][port.quantity] * share;
            }
        }
    }

    /// The share of what the units take that a balanced bus gives them, if it cannot buy.
    pub(crate) fn served<T: Real>(&self, values: &[Values<T>]) -> T {
        let net = self.net(values);
        if net.value() >= 0.0 {
            return 1.0.into();
        }
        let taken = self.joints.iter().fold(T::from(0.0), |sum, joint| sum - joint.flow(values).at_most(0.0));
        (net / taken + 1.0).at_least(0.0)
    }

    /// Of a balanced bus [kW].
    pub fn remainder(&self, kind: Remainder, values: &[Values]) -> f64 {
        let (sign, applies) = match kind {
            Remainder::Bought => (-1.0, self.price.is_some()),
            Remainder::Unserved => (-1.0, self.price.is_none()),
            Remainder::Sold => (1.0, self.export_price.is_some()),
            Remainder::Spilled => (1.0, self.export_price.is_none()),
        };
        if !applies {
            return 0.0;
        }
        let amount = sign * self.net(values);
        if amount > ROUNDING * self.size { amount } else { 0.0 }
    }
}
