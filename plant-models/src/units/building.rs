use super::laws::{LARGEST, SMALLEST, conductance};
use crate::Quantity::{self, AirTemperature, Flow, Inlet, Load, Outlet, Room};
use crate::unit::{Model, Ratings, Role, State};
use crate::{NOMINAL_RETURN, NOMINAL_ROOM, NOMINAL_SPREAD, Real, Values};

iesim_engine::parameters! {
    /// One thermal zone with a fan coil.
    pub struct Building {
        /// What its coil takes from a 23 °C room with water from 7 to 12 °C [kW]. By default an equal share of
        /// the chillers' rated cooling.
        rated_cooling: Option<f64> = None, SMALLEST / 100.0 => 100.0 * LARGEST;
        /// Lowest and highest comfortable room temperature [°C].
        comfort: [f64; 2] = [22.0, 24.0], 10.0 => 35.0;
        /// Room temperature at the start [°C].
        initial_temperature: f64 = NOMINAL_ROOM, 5.0 => 40.0;
        /// Heat gain through the envelope per kelvin of warmer air, over the rated cooling [1/K].
        envelope: f64 = 0.024, 0.0 => 0.2;
        /// Heat capacity of the zone over the rated cooling [s/K].
        inertia: f64 = 1080.0, 200.0 => 20_000.0;
    }
}

/// Time that rated flow spends in the coil [s].
const WATER_TIME: f64 = 40.0;

impl Model for Building {
    const ROLE: Role = Role::Building;
    const CONDITIONS: &[Quantity] = &[Inlet, Flow, AirTemperature, Load];
    const OUTPUTS: &[Quantity] = &[Outlet, Room];
    const STATES: &[State] = &[State::Level(Room), State::WATER];

    fn ratings(&self, share: f64) -> Ratings {
        Ratings::of_cooling(self.rated_cooling.unwrap_or(share))
    }

    fn fill_in(&mut self, share: f64) {
        self.rated_cooling.get_or_insert(share);
    }

    fn physics(&self) -> Self {
        Building { envelope: self.envelope, inertia: self.inertia, ..Building::default() }
    }

    /// Room and return-water temperature.
    fn initial_state(&self) -> Vec<f64> {
        vec![self.initial_temperature, NOMINAL_RETURN]
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Room] = state[0];
        values[Outlet] = state[1];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (room, water) = (state[0], state[1]);
        // The fan stops when the room is colder than the water.
        let coil = (room - water).at_least(0.0) * conductance(values[Flow]) / (NOMINAL_ROOM - NOMINAL_RETURN);
        rates[0] = ((values[AirTemperature] - room) * self.envelope + values[Load] - coil) / self.inertia;
        rates[1] = (values[Flow] * (values[Inlet] - water) + coil * NOMINAL_SPREAD) / WATER_TIME;
    }

    fn comfort(&self) -> Option<[f64; 2]> {
        Some(self.comfort)
    }
}
