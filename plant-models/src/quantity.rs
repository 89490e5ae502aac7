//! What goes into and comes out of a unit.

use std::ops::{Index, IndexMut};

/// Temperatures are in °C and irradiance in W/m². All else is per unit of the unit's [`Ratings`](crate::Ratings).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(in_fmu), derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub enum Quantity {
    Fuel,
    /// A compressor's; an engine's is one while it turns.
    Speed,
    Setpoint,
    /// Water through the unit. A tank's is its command: positive discharges.
    Flow,
    AirTemperature,
    Irradiance,
    /// Heat gains of a building other than through its envelope, Q_o.
    Load,
    /// Water coming in: the return for a chiller or tank, the supply for a building.
    Inlet,
    /// Water that the chillers offer a tank, t_slc.
    Chilled,
    Power,
    Cooling,
    /// Water going out; of a tank, from its cold side.
    Outlet,
    /// A tank's warm side, t_sth.
    Warm,
    Room,
    /// A battery's current; one is rated power at the open-circuit voltage of half charge.
    Current,
    /// The flow that a tank really gives.
    Discharge,
    /// The flow that a tank really takes.
    Charge,
    /// The share of its rating that a unit has lost.
    Outage,
    /// [m/s]
    WindSpeed,
    /// The share of what the weather offers that is forgone.
    Curtailment,
    Soc,
    Stored,
}

impl Quantity {
    /// As in files.
    #[cfg(not(in_fmu))]
    pub fn name(self) -> String {
        serde_json::to_value(self).ok().and_then(|name| Some(name.as_str()?.to_owned())).unwrap_or_default()
    }
}

const COUNT: usize = Quantity::Stored as usize + 1;

/// Every quantity of one unit; those it does not have stay zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(in_fmu), derive(serde::Serialize, serde::Deserialize))]
pub struct Values<T = f64>([T; COUNT]);

impl<T: Copy> Values<T> {
    pub fn map<U>(&self, convert: impl FnMut(T) -> U) -> Values<U> {
        Values(self.0.map(convert))
    }
}

impl<T: From<f64>> Values<T> {
    /// In place, which for a large `T` is far quicker than [`Values::map`].
    #[inline]
    pub fn assign(&mut self, numbers: &Values) {
        self.0.iter_mut().zip(&numbers.0).for_each(|(value, &number)| *value = number.into());
    }
}

impl<T: Copy + From<f64>> Default for Values<T> {
    #[inline]
    fn default() -> Self {
        Values([0.0.into(); COUNT])
    }
}

impl<T> Index<Quantity> for Values<T> {
    type Output = T;
    fn index(&self, quantity: Quantity) -> &T {
        &self.0[quantity as usize]
    }
}

impl<T> IndexMut<Quantity> for Values<T> {
    fn index_mut(&mut self, quantity: Quantity) -> &mut T {
        &mut self.0[quantity as usize]
    }
}
