//! A water loop, for any number of chillers, tanks, pumps and buildings (Eq. 16 to 22 of Wu et al.).
//!
//! ```text
//!   chillers --chilled--+--------------+--supply--> buildings
//!      ^                v charge       ^ discharge      |
//!      |                 tanks: cold side               |
//!      |                 tanks: warm side               |
//!      |                v charge       ^ discharge      |
//!      +----------------+--------------+-----return-----+
//! ```
//!
//! A unit that moves no water can also give or take cooling here. That goes straight to the rooms, by their size.

use crate::Quantity::{self, Charge, Chilled, Cooling, DirectCooling, Discharge, Flow, Inlet, Outlet, Warm};
use crate::Water::{self, Chills, Pumps, Stores, Warms};
use crate::{Arithmetic, Joint, Member, NOMINAL_SPREAD, NOMINAL_SUPPLY, Real, Values};
use iesim_engine::Name;

/// Keeps a junction smooth when its water stops; a ten-thousandth of the rated flow changes nothing else.
pub const SMOOTH_TRICKLE: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct WaterLoop {
    pub name: Name,
    /// The ports of the units that move no water.
    pub direct: Vec<Joint>,
    /// By [`Water`]: each unit, with its rated flow.
    units: [Vec<(usize, f64)>; 4],
    rated_flows: [f64; 4],
    /// Of all coils [kW].
    rated_cooling: f64,
}

impl WaterLoop {
    pub(crate) fn new(name: Name, members: &[Member], direct: Vec<Joint>) -> WaterLoop {
        let mut water =
            WaterLoop { name, direct, units: Default::default(), rated_flows: [0.0; 4], rated_cooling: 0.0 };
        for (unit, member) in members.iter().enumerate() {
            let Some(port) = member.water.filter(|port| port.bus == name) else { continue };
            water.units[port.kind as usize].push((unit, member.ratings.flow));
            water.rated_flows[port.kind as usize] += member.ratings.flow;
            if port.kind == Warms {
                water.rated_cooling += member.ratings.cooling;
            }
        }
        water
    }

    /// The places in the plant of the units that do this with the water.
    pub fn units(&self, kind: Water) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.units[kind as usize].iter().map(|&(unit, _)| unit)
    }

    /// Summed over those units [kg/s].
    pub fn rated_flow(&self, kind: Water) -> f64 {
        self.rated_flows[kind as usize]
    }

    /// Each room's cooling per unit, when they share `cooling` [kW].
    pub fn per_unit_of_coils(&self, cooling: f64) -> f64 {
        cooling / self.rated_cooling
    }

    fn total<T: Arithmetic>(&self, values: &[Values<T>], kind: Water, of: impl Fn(&Values<T>) -> T) -> T {
        let add = |sum, &(unit, rated): &(usize, f64)| sum + of(&values[unit]) * rated;
        self.units[kind as usize].iter().fold(0.0.into(), add)
    }

    /// What flows are relative to: the chillers' rated flow, or without any chiller that of the coils.
    fn usual_flow(&self) -> f64 {
        self.rated_flow(if self.units(Chills).len() > 0 { Chills } else { Warms })
    }

    fn relative<T: Arithmetic>(&self, values: &[Values<T>], kind: Water, of: impl Fn(&Values<T>) -> T) -> T {
        self.total(values, kind, of) * (1.0 / self.usual_flow())
    }

    fn set<T: Copy>(&self, values: &mut [Values<T>], kind: Water, quantity: Quantity, value: T) {
        for unit in self.units(kind) {
            values[unit][quantity] = value;
        }
    }

    /// Cuts the tanks' charging to the water that the chillers give.
    pub(crate) fn limit_charging<T: Real>(&self, values: &mut [Values<T>]) {
        let offered = self.total(values, Chills, |chiller| chiller[Flow]);
        let wanted = self.total(values, Stores, |tank| tank[Charge]);
        if wanted.value() > offered.value() {
            for tank in self.units(Stores) {
                values[tank][Charge] = values[tank][Charge] * (offered / wanted);
            }
        }
    }

    /// Gives the rooms the flows of the units that move no water.
    pub fn share_direct_cooling<T: Arithmetic>(&self, values: &mut [Values<T>]) {
        let flows = self.direct.iter().map(|joint| joint.flow(values));
        if let Some(net) = flows.reduce(T::add) {
            self.set(values, Warms, DirectCooling, net * self.per_unit_of_coils(1.0));
        }
    }
}

/// The flows of one moment, over the chillers' rated flow.
#[derive(Clone, Copy)]
pub struct Pipes<'w, T> {
    water: &'w WaterLoop,
    chilled: T,
    charge: T,
    discharge: T,
    /// A flow added to each junction, so that one without water still has a temperature.
    trickle: f64,
}

impl<'w, T: Arithmetic> Pipes<'w, T> {
    /// Sums the flows of the chillers and tanks, and shares them among the buildings and the pumps by size.
    pub fn new(water: &'w WaterLoop, values: &mut [Values<T>], trickle: f64) -> Self {
        let chilled = water.relative(values, Chills, |unit| unit[Flow]);
        let charge = water.relative(values, Stores, |unit| unit[Charge]);
        let discharge = water.relative(values, Stores, |unit| unit[Discharge]);
        let through = chilled + discharge;
        for (kind, flow) in [(Warms, through - charge), (Pumps, through + charge)] {
            for unit in water.units(kind) {
                values[unit][Flow] = flow * (water.usual_flow() / water.rated_flow(kind));
            }
        }
        Pipes { water, chilled, charge, discharge, trickle }
    }

    /// Flow times temperature, summed over the units of a kind.
    fn carried(&self, values: &[Values<T>], kind: Water, flow: Quantity, temperature: Quantity) -> T {
        self.water.relative(values, kind, |unit| unit[flow] * unit[temperature])
    }

    /// Weighted by rated flow.
    fn mean_outlet(&self, values: &[Values<T>], kind: Water) -> T {
        self.water.total(values, kind, |unit| unit[Outlet]) * (1.0 / self.water.rated_flow(kind))
    }

    /// Gives the chillers and tanks their inlet water, from the buildings' outlets.
    pub fn mix_return(&self, values: &mut [Values<T>]) {
        let returned = self.mean_outlet(values, Warms);
        let from_tanks = self.carried(values, Stores, Charge, Warm) - self.charge * returned;
        self.water.set(values, Stores, Inlet, returned);
        self.water.set(values, Chills, Inlet, returned + from_tanks / (self.chilled + self.trickle));
    }

    /// Gives the tanks and buildings their cold water, from the chillers' outlets.
    pub fn mix_supply(&self, values: &mut [Values<T>]) {
        let from_chillers = self.carried(values, Chills, Flow, Outlet);
        // With the chillers still, the supply is the tanks' water however little of it flows.
        let when_still = match self.water.units(Stores).len() {
            0 => NOMINAL_SUPPLY.into(),
            _ => self.mean_outlet(values, Stores),
        };
        let chilled = (from_chillers + when_still * self.trickle) / (self.chilled + self.trickle);
        let from_tanks = self.carried(values, Stores, Discharge, Outlet) - self.discharge * chilled;
        let supplied = self.chilled - self.charge + self.discharge;
        self.water.set(values, Stores, Chilled, chilled);
        self.water.set(values, Warms, Inlet, chilled + from_tanks / (supplied + self.trickle));
    }
}

/// Sets a unit's cooling from the water that passes it. A room's includes what reaches it directly.
pub(crate) fn meter<T: Arithmetic>(kind: Water, unit: &mut Values<T>) {
    let carried = match kind {
        Chills => unit[Flow] * (unit[Inlet] - unit[Outlet]),
        Warms => unit[Flow] * (unit[Outlet] - unit[Inlet]),
        Stores => {
            unit[Discharge] * (unit[Inlet] - unit[Outlet]) - unit[Charge] * (unit[Warm] - unit[Chilled])
        }
        Pumps => return,
    };
    unit[Cooling] = carried * (1.0 / NOMINAL_SPREAD) + unit[DirectCooling];
}
