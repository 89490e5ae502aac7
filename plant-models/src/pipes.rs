//! The water loop, for any number of chillers, tanks, pumps and buildings (Eq. 16 to 22 of Wu et al.).
//!
//! ```text
//!   chillers --chilled--+--------------+--supply--> buildings
//!      ^                v charge       ^ discharge      |
//!      |                 tanks: cold side               |
//!      |                 tanks: warm side               |
//!      |                v charge       ^ discharge      |
//!      +----------------+--------------+-----return-----+
//! ```

use crate::Quantity::{self, Charge, Chilled, Cooling, Discharge, Flow, Inlet, Outlet, Warm};
use crate::{Arithmetic, NOMINAL_SPREAD, NOMINAL_SUPPLY, Plant, Real, Role, Values};

/// Keeps a junction smooth when its water stops; a ten-thousandth of the rated flow changes nothing else.
pub const SMOOTH_TRICKLE: f64 = 1e-4;

/// The flows of one moment, over the chillers' rated flow.
pub struct Pipes<'p, T> {
    plant: &'p Plant,
    chilled: T,
    charge: T,
    discharge: T,
    /// A flow added to each junction, so that one without water still has a temperature.
    trickle: f64,
}

fn total<T: Arithmetic>(plant: &Plant, values: &[Values<T>], role: Role, of: impl Fn(&Values<T>) -> T) -> T {
    let add = |sum, &unit: &usize| sum + of(&values[unit]) * plant.members()[unit].ratings.flow;
    plant.with_role(role).iter().fold(0.0.into(), add)
}

fn relative<T: Arithmetic>(plant: &Plant, values: &[Values<T>], role: Role, flow: Quantity) -> T {
    total(plant, values, role, |unit| unit[flow]) * (1.0 / plant.rated_flow(Role::Chiller))
}

/// Cuts the tanks' charging to the water that the chillers give.
pub(crate) fn limit_charging<T: Real>(plant: &Plant, values: &mut [Values<T>]) {
    let offered = total(plant, values, Role::Chiller, |chiller| chiller[Flow]);
    let wanted = total(plant, values, Role::Tank, |tank| tank[Charge]);
    if wanted.value() > offered.value() {
        for &tank in plant.with_role(Role::Tank) {
            values[tank][Charge] = values[tank][Charge] * (offered / wanted);
        }
    }
}

impl<'p, T: Arithmetic> Pipes<'p, T> {
    /// Sums the flows of the chillers and tanks, and shares them among the buildings and the pumps by size.
    pub fn new(plant: &'p Plant, values: &mut [Values<T>], trickle: f64) -> Option<Self> {
        plant.with_role(Role::Chiller).first()?;
        let chilled = relative(plant, values, Role::Chiller, Flow);
        let charge = relative(plant, values, Role::Tank, Charge);
        let discharge = relative(plant, values, Role::Tank, Discharge);
        let through = chilled + discharge;
        for (role, flow) in [(Role::Building, through - charge), (Role::Pump, through + charge)] {
            for &unit in plant.with_role(role) {
                values[unit][Flow] = flow * (plant.rated_flow(Role::Chiller) / plant.rated_flow(role));
            }
        }
        Some(Pipes { plant, chilled, charge, discharge, trickle })
    }

    /// Flow times temperature, summed over the units of a role.
    fn carried(&self, values: &[Values<T>], role: Role, flow: Quantity, temperature: Quantity) -> T {
        total(self.plant, values, role, |unit| unit[flow] * unit[temperature])
            * (1.0 / self.plant.rated_flow(Role::Chiller))
    }

    /// Weighted by rated flow.
    fn mean_outlet(&self, values: &[Values<T>], role: Role) -> T {
        total(self.plant, values, role, |unit| unit[Outlet]) * (1.0 / self.plant.rated_flow(role))
    }

    fn set(&self, values: &mut [Values<T>], role: Role, quantity: Quantity, value: T) {
        self.plant.with_role(role).iter().for_each(|&unit| values[unit][quantity] = value);
    }

    /// Gives the chillers and tanks their inlet water, from the buildings' outlets.
    pub fn mix_return(&self, values: &mut [Values<T>]) {
        let returned = self.mean_outlet(values, Role::Building);
        let from_tanks = self.carried(values, Role::Tank, Charge, Warm) - self.charge * returned;
        self.set(values, Role::Tank, Inlet, returned);
        self.set(values, Role::Chiller, Inlet, returned + from_tanks / (self.chilled + self.trickle));
    }

    /// Gives the tanks and buildings their cold water, from the chillers' outlets.
    pub fn mix_supply(&self, values: &mut [Values<T>]) {
        let from_chillers = self.carried(values, Role::Chiller, Flow, Outlet);
        // With the chillers still, the supply is the tanks' water however little of it flows.
        let when_still = match self.plant.with_role(Role::Tank) {
            [] => NOMINAL_SUPPLY.into(),
            _ => self.mean_outlet(values, Role::Tank),
        };
        let chilled = (from_chillers + when_still * self.trickle) / (self.chilled + self.trickle);
        let from_tanks = self.carried(values, Role::Tank, Discharge, Outlet) - self.discharge * chilled;
        let supplied = self.chilled - self.charge + self.discharge;
        self.set(values, Role::Tank, Chilled, chilled);
        self.set(values, Role::Building, Inlet, chilled + from_tanks / (supplied + self.trickle));
    }
}

/// Sets a unit's cooling from the water that passes it.
pub(crate) fn meter<T: Arithmetic>(role: Role, unit: &mut Values<T>) {
    let carried = match role {
        Role::Chiller => unit[Flow] * (unit[Inlet] - unit[Outlet]),
        Role::Building => unit[Flow] * (unit[Outlet] - unit[Inlet]),
        Role::Tank => {
            unit[Discharge] * (unit[Inlet] - unit[Outlet]) - unit[Charge] * (unit[Warm] - unit[Chilled])
        }
        Role::Generator | Role::Battery | Role::Pump => return,
    };
    unit[Cooling] = carried * (1.0 / NOMINAL_SPREAD);
}
