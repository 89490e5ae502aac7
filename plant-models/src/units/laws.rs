//! Relations that several unit types share.

use crate::Quantity::{self, Heat};
use crate::{Arithmetic, ELECTRICITY, Fault, HEAT, NOMINAL_SUPPLY, Port, Real, Spec};
use iesim_engine::Name;
use iesim_engine::parameters::{Parameters, Value};
use std::cell::Cell;
use std::thread::LocalKey;

pub(super) const KELVIN: f64 = 273.15;

/// Limits of any rated value: wide enough for a house or a district, and far from rounding trouble.
pub(super) const SMALLEST: f64 = 0.01;
pub(super) const LARGEST: f64 = 1e6;

/// Of a least time on or off [s].
pub(super) const LONGEST_LEAST_TIME: f64 = 7.0 * 86_400.0;

/// A store gives no more than would empty it in this time, and likewise for filling [s].
pub const STORE_TAPER: f64 = 30.0;

/// Chillers stop cooling water at this temperature [°C].
const COLDEST_WATER: f64 = 3.0;

/// The bits of a law's last arguments, and its values there.
pub(super) type Recent<const N: usize, const M: usize> = Cell<Option<([u64; N], [f64; M])>>;

/// For a dear law that is often asked the same twice, as one of held inputs is in each stage of a step.
#[inline(always)]
pub(super) fn recalled<T: Real, const N: usize, const M: usize>(
    recent: &'static LocalKey<Recent<N, M>>,
    arguments: [T; N],
    law: impl FnOnce() -> [T; M],
) -> [T; M] {
    if !T::IS_PLAIN {
        return law();
    }
    let bits = arguments.map(|argument| argument.value().to_bits());
    if let Some((_, values)) = recent.get().filter(|(known, _)| *known == bits) {
        return values.map(T::from);
    }
    let values = law();
    recent.set(Some((bits, values.map(T::value))));
    values
}

/// The share of its duty that a chiller keeps up: one at nominal supply water, none at the low limit.
pub(super) fn loading<T: Real>(outlet: T) -> T {
    const FADING: f64 = 1.5;
    ((outlet - COLDEST_WATER).at_least(0.0) / FADING).tanh()
        / Real::tanh((NOMINAL_SUPPLY - COLDEST_WATER) / FADING)
}

/// A heat exchanger's conductance relative to that at rated flow: a water film, which thins with flow and
/// keeps some natural convection without, in series with a fixed wall.
pub(super) fn conductance<T: Arithmetic>(flow: T) -> T {
    const CONVECTION: f64 = 0.02;
    const FILM_TO_WALL: f64 = 0.4;
    let film = (flow + CONVECTION) / T::from(1.0 + CONVECTION);
    film * (1.0 + FILM_TO_WALL) / (film + FILM_TO_WALL)
}

/// The fuel that an engine does not turn into power, over that at full load. Both are per unit.
pub(super) fn losses<T: Arithmetic>(fuel: T, power: T, efficiency: f64) -> T {
    (fuel - power * efficiency) * (1.0 / (1.0 - efficiency))
}

/// Gives an engine a port for the `share` of its [`losses`] that it recovers, if it does.
pub(super) fn recovering(mut spec: Spec, share: Option<f64>, bus: Option<Name>, efficiency: f64) -> Spec {
    if let Some(share) = share.filter(|&share| share > 0.0) {
        spec.ratings.heat = share * spec.ratings.power * (1.0 / efficiency - 1.0);
        spec.ports.push(Port::new(bus.unwrap_or(HEAT), Heat, spec.ratings.heat));
    }
    spec
}

/// The quantity of a unit's only port, which may be on any bus.
pub(super) fn flow_quantity(bus: Name) -> Quantity {
    if bus == ELECTRICITY { Quantity::Power } else { Quantity::Own(0) }
}

/// The share of its output that a unit keeps, if it loses `derating` for each kelvin by which the air is above `from`.
pub(super) fn kept_in_heat<T: Real>(air: T, from: f64, derating: f64) -> T {
    ((air - from).at_least(0.0) * derating).complement()
}

/// The fault of a unit that has one of `dependents`, but not the parameter that those describe further.
pub(super) fn lacks(unit: &dyn Parameters, needed: &str, dependents: &[&str]) -> Option<Fault> {
    let is_set = |name: &str| unit.get(name) != Some(Value::Unset);
    let dependent = dependents.iter().find(|name| is_set(name) && !is_set(needed))?;
    Some(
        Fault::new(format!("it has no effect without `{needed}`"), "give that too, or remove this")
            .at(&[dependent]),
    )
}
