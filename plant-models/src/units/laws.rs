//! Relations that several unit types share.

use crate::{NOMINAL_SUPPLY, Real};

pub(super) const KELVIN: f64 = 273.15;

/// Limits of any rated value: wide enough for a house or a district, and far from rounding trouble.
pub(super) const SMALLEST: f64 = 0.01;
pub(super) const LARGEST: f64 = 1e6;

/// A store gives no more than would empty it in this time, and likewise for filling [s].
pub const STORE_TAPER: f64 = 30.0;

/// Chillers stop cooling water at this temperature [°C].
const COLDEST_WATER: f64 = 3.0;

/// The share of its duty that a chiller keeps up: one at nominal supply water, none at the low limit.
pub(super) fn loading<T: Real>(outlet: T) -> T {
    let fade = |margin: T| (margin / 1.5).tanh();
    fade((outlet - COLDEST_WATER).at_least(0.0)) / fade((NOMINAL_SUPPLY - COLDEST_WATER).into())
}

/// A heat exchanger's conductance relative to that at rated flow: a water film, which thins with flow and
/// keeps some natural convection without, in series with a fixed wall.
pub(super) fn conductance<T: Real>(flow: T) -> T {
    const CONVECTION: f64 = 0.02;
    const FILM_TO_WALL: f64 = 0.4;
    let film = (flow + CONVECTION) / (1.0 + CONVECTION);
    film * (1.0 + FILM_TO_WALL) / (film + FILM_TO_WALL)
}
