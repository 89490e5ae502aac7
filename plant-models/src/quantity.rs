//! What goes into and comes out of a unit.

use std::ops::{Index, IndexMut};

/// The place of a variable among a unit's [`Values`]. The unit's [`Spec`](crate::Spec) says which it has, and what
/// they are called. A unit that needs one beyond the named ones takes [`Quantity::Own`].
///
/// Temperatures are in °C and irradiance in W/m². All else is per unit of the unit's [`Ratings`](crate::Ratings).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(in_fmu), derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub enum Quantity {
    Fuel,
    /// A compressor's.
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
    /// One while a switched unit is on, and zero while it is off.
    On,
    /// For so long a least time keeps its switch as it is [s].
    Locked,
    Heat,
    /// Cooling that reaches a room from units that move no water.
    DirectCooling,
    /// The temperature of a building's mass.
    Walls,
    /// One of the unit's own, numbered from zero to below [`Quantity::MOST_OWN`].
    Own(u8),
}

/// The number of quantities with a name.
const NAMED: usize = 27;
const COUNT: usize = NAMED + Quantity::MOST_OWN;

impl Quantity {
    pub const MOST_OWN: usize = 12;

    /// As in files, unless it is one of a unit's own.
    #[cfg(not(in_fmu))]
    pub fn name(self) -> Option<String> {
        Some(serde_json::to_value(self).ok()?.as_str()?.to_owned())
    }

    #[inline(always)]
    fn place(self) -> usize {
        use Quantity::*;
        match self {
            Fuel => 0,
            Speed => 1,
            Setpoint => 2,
            Flow => 3,
            AirTemperature => 4,
            Irradiance => 5,
            Load => 6,
            Inlet => 7,
            Chilled => 8,
            Power => 9,
            Cooling => 10,
            Outlet => 11,
            Warm => 12,
            Room => 13,
            Current => 14,
            Discharge => 15,
            Charge => 16,
            Outage => 17,
            WindSpeed => 18,
            Curtailment => 19,
            Soc => 20,
            Stored => 21,
            On => 22,
            Heat => 23,
            DirectCooling => 24,
            Locked => 25,
            Walls => 26,
            Own(number) => NAMED + usize::from(number),
        }
    }
}

/// Every quantity of one unit; those it does not have stay zero.
#[derive(Clone, Copy, Debug, PartialEq)]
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
        &self.0[quantity.place()]
    }
}

impl<T> IndexMut<Quantity> for Values<T> {
    fn index_mut(&mut self, quantity: Quantity) -> &mut T {
        &mut self.0[quantity.place()]
    }
}

// serde derives nothing for arrays of this length.
#[cfg(not(in_fmu))]
impl serde::Serialize for Values {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_slice().serialize(serializer)
    }
}

#[cfg(not(in_fmu))]
impl<'de> serde::Deserialize<'de> for Values {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Values, D::Error> {
        let all = Vec::<f64>::deserialize(deserializer)?.try_into();
        all.map(Values).map_err(|_| serde::de::Error::custom("a unit has another number of values"))
    }
}
