//! The heat balance of a room, which is linear apart from its coil.

use super::abilities::mean_kept;
use crate::Quantity::{self, AirTemperature, DirectCooling, Heat, Load, Own, Room, Walls};
use crate::{Arithmetic, Values};

/// A room with a comfort band. Apart from a coil and a [`Mass`], it obeys this, per unit of its rated load:
///
/// ```text
/// inertia · d room / dt = envelope · (air − room) + load + heat_share · heat − direct cooling
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Zone {
    /// Where a bound is a series, the furthest that it goes [°C].
    pub band: [f64; 2],
    /// [1/K]
    pub envelope: f64,
    /// [s/K]
    pub inertia: f64,
    /// Its rated heat over its rated load.
    pub heat_share: f64,
    pub mass: Option<Mass>,
}

/// Walls and floors with a temperature of their own. They exchange heat with the room and with the outdoor air, and take
/// a share of the load and of the sun.
#[derive(Clone, Copy, Debug)]
pub struct Mass {
    /// To the room [1/K].
    pub coupling: f64,
    /// To the outdoor air [1/K].
    pub envelope: f64,
    /// [s/K]
    pub inertia: f64,
    /// What the room and the walls gain from a load of one per unit, and from a kW of [`Zone::SUN`].
    pub from_load: [f64; 2],
    pub from_sun: [f64; 2],
}

impl Zone {
    /// The signals of the band's bounds. Where the site has an input of such a name, that sets the bound.
    pub const BOUNDS: [&str; 2] = ["comfort_min", "comfort_max"];

    /// The solar gain of a room with a mass [kW].
    pub const SUN: Quantity = Own(1);

    /// What the buses add to the room's gains. Its networks know nothing of this.
    pub fn from_buses<T: Arithmetic>(&self, values: &Values<T>) -> T {
        values[Heat] * self.heat_share - values[DirectCooling]
    }

    /// What the room and the walls gain at these temperatures, from the weather, the load and each other.
    pub fn from_surroundings<T: Arithmetic>(&self, [room, walls]: [T; 2], values: &Values<T>) -> [T; 2] {
        let through_envelope = (values[AirTemperature] - room) * self.envelope;
        let Some(mass) = &self.mass else { return [through_envelope + values[Load], 0.0.into()] };
        let inner =
            |node: usize| values[Load] * mass.from_load[node] + values[Zone::SUN] * mass.from_sun[node];
        let exchanged = (walls - room) * mass.coupling;
        [
            through_envelope + inner(0) + exchanged,
            (values[AirTemperature] - walls) * mass.envelope + inner(1) - exchanged,
        ]
    }

    /// What a room that is held at this temperature gains, once its walls have come to rest.
    pub fn steady_gain(&self, room: f64, values: &Values) -> f64 {
        let [of_room, of_walls] = self.from_surroundings([room; 2], values);
        of_room + self.mass.map_or(0.0, |mass| of_walls * mass.coupling / (mass.coupling + mass.envelope))
    }

    /// By how much a net gain of one per unit at a step's start has warmed the room at its end [K].
    pub fn warming(&self, seconds: f64) -> f64 {
        self.response(seconds)[0][0]
    }

    /// Moves the room and the walls in `values` on by a step at whose start they have these net `gains`.
    pub fn warm<T: Arithmetic>(&self, values: &mut Values<T>, gains: [T; 2], seconds: f64) {
        let [of_room, of_walls] = self.response(seconds);
        values[Room] = values[Room] + gains[0] * of_room[0];
        if self.mass.is_some() {
            values[Room] = values[Room] + gains[1] * of_room[1];
            values[Walls] = values[Walls] + gains[0] * of_walls[0] + gains[1] * of_walls[1];
        }
    }

    /// The temperatures of room and walls after a step under `conditions`, with a further `gain` into the room.
    pub fn after(&self, temperatures: [f64; 2], conditions: &Values, gain: f64, seconds: f64) -> [f64; 2] {
        let [of_room, of_walls] = self.from_surroundings(temperatures, conditions);
        let mut values = Values::default();
        [values[Room], values[Walls]] = temperatures;
        self.warm(&mut values, [of_room + gain, of_walls], seconds);
        [values[Room], values[Walls]]
    }

    /// The exact warming of the room and of the walls, by the gain of each: ∫ exp(A t) dt over the inertias.
    fn response(&self, seconds: f64) -> [[f64; 2]; 2] {
        let Some(mass) = &self.mass else {
            let warming = mean_kept(self.envelope * seconds / self.inertia) * seconds / self.inertia;
            return [[warming, 0.0], [0.0; 2]];
        };
        let inertias = [self.inertia, mass.inertia];
        // −A, whose two eigenvalues are real and differ.
        let decay = [
            [(self.envelope + mass.coupling) / self.inertia, -mass.coupling / self.inertia],
            [-mass.coupling / mass.inertia, (mass.envelope + mass.coupling) / mass.inertia],
        ];
        let middle = (decay[0][0] + decay[1][1]) / 2.0;
        let spread = (((decay[0][0] - decay[1][1]) / 2.0).powi(2) + decay[0][1] * decay[1][0]).sqrt();
        let [slow, quick] =
            [middle - spread, middle + spread].map(|rate| mean_kept(rate * seconds) * seconds);
        [0, 1].map(|row| {
            [0, 1].map(|column| {
                let identity = f64::from(row == column);
                let off_middle = (decay[row][column] - middle * identity) / spread;
                ((slow + quick) * identity + (quick - slow) * off_middle) / 2.0 / inertias[column]
            })
        })
    }
}
