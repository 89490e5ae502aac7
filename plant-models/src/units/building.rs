use super::laws::{LARGEST, SMALLEST, conductance};
use super::prelude::*;
use crate::Quantity::{Flow, Heat, Inlet, Load, Outlet, Own, Room};
use crate::{NOMINAL_AIR, NOMINAL_RETURN, NOMINAL_ROOM, NOMINAL_SPREAD, NOMINAL_SUPPLY};

iesim_engine::parameters! {
    /// One thermal zone, with a fan coil for cooling, heaters, or both.
    pub struct Building {
        /// What its coil takes from a 23 °C room with water from 7 to 12 °C; 0 for no coil [kW]. By default an equal
        /// share of the chillers' rated cooling.
        rated_cooling: Option<f64> = None, 0.0 => 100.0 * LARGEST;
        /// Lowest and highest comfortable room temperature [°C]. As `{min: SERIES, max: SERIES}`, the band moves.
        comfort: [f64; 2] = [22.0, 24.0], 10.0 => 35.0;
        /// Room temperature at the start [°C].
        initial_temperature: f64 = NOMINAL_ROOM, 5.0 => 40.0;
        /// Heat gain through the envelope per kelvin of warmer air, over the larger of its two ratings [1/K].
        envelope: f64 = 0.024, 0.0 => 0.2;
        /// Heat capacity of the zone over that rating [s/K].
        inertia: f64 = 1080.0, 200.0 => 20_000.0;
        /// The most that its heaters give [kW]. If set, it has the command `heating`.
        rated_heat: Option<f64> = None, SMALLEST => 100.0 * LARGEST;
        /// The [bus](carriers.md) of its heat. By default `heat`.
        heat_bus: Option<Name> = None, 0.0 => 0.0;
        /// The name of its [water loop](carriers.md#several-buses-of-one-carrier). By default `cooling`.
        cooling_bus: Option<Name> = None, 0.0 => 0.0;
    }
}

/// What the heaters are asked for. They give less if their bus has less.
const HEATING: Quantity = Own(0);
/// Time that rated flow spends in the coil [s].
const WATER_TIME: f64 = 40.0;

impl Building {
    fn has_coil(&self) -> bool {
        self.rated_cooling != Some(0.0)
    }

    /// Its equations are per unit of this, so that a cooled room keeps its networks beside heaters no larger [kW].
    fn rated_load(&self) -> f64 {
        if self.has_coil() { self.rated_cooling } else { self.rated_heat }.unwrap_or(1.0)
    }

    fn zone(&self) -> Zone {
        let heat_share = self.rated_heat.map_or(0.0, |heat| heat / self.rated_load());
        let size = heat_share.max(1.0);
        Zone { band: self.comfort, envelope: self.envelope * size, inertia: self.inertia * size, heat_share }
    }

    fn add_coil(&self, spec: &mut Spec) {
        spec.ratings = Ratings { load: self.rated_load(), ..Ratings::of_cooling(self.rated_load()) };
        spec.water = WaterPort::on(self.cooling_bus, Water::Warms);
        spec.conditions.splice(..0, [Condition::water(Inlet, NOMINAL_SUPPLY), Condition::flow()]);
        spec.outputs.insert(0, Outlet);
        spec.extra_signals.extend([
            Signal::of("supply_temperature", "degC", Inlet),
            Signal::of("return_temperature", "degC", Outlet),
            Signal::of("flow", "kg/s", Flow),
        ]);
        spec.state_kinds.push(State::WATER);
        spec.initial_state.push(NOMINAL_RETURN);
        // Its two outputs are its whole state, so one past sample tells all.
        spec.learning = Some(Learning::new(
            Network::new(&[6], 1, 1, Effort { samples: 100_000, iterations: 40, starts: 3 }),
            Network::new(&[60, 30], 9, 9, Effort::HIGH).reshaped(&[16, 8], 1, 1),
            Network::new(&[70, 40], 15, 15, Effort::HIGH).reshaped(&[16, 8], 1, 1),
        ));
    }

    fn add_heaters(&self, rated: f64, spec: &mut Spec) {
        spec.ratings = Ratings { heat: -rated, ..spec.ratings.with(HEATING, rated) };
        spec.commands.push(Command::new("heating", "kW", HEATING).throttled(0.0, 60.0));
        let port = Port::new(self.heat_bus.unwrap_or(HEAT), Heat, -rated);
        spec.ports.push(Port { balancing: Balancing::Yields, ..port });
    }
}

const COMFORT_MIN: SeriesKey = SeriesKey {
    key: "comfort",
    part: Some("min"),
    signal: Zone::BOUNDS[0],
    unit: "degC",
    range: [0.0, 45.0],
    doc: "",
};

impl Model for Building {
    const SERIES: &[SeriesKey] =
        &[COMFORT_MIN, SeriesKey { part: Some("max"), signal: Zone::BOUNDS[1], ..COMFORT_MIN }];

    fn spec(&self) -> Spec {
        let zone = self.zone();
        let nominal_load =
            if self.has_coil() { 1.0 - zone.envelope * (NOMINAL_AIR - NOMINAL_ROOM) } else { 0.0 };
        let air =
            if self.has_coil() { Condition::air() } else { Condition { nominal: 0.0, ..Condition::air() } };
        let load =
            Condition::new(Load, Origin::SharedInput(Name::new("cooling_load")), nominal_load, [0.0, 1.45]);
        let mut spec = Spec {
            ratings: Ratings { load: self.rated_load(), ..Ratings::default() },
            conditions: vec![air, Condition { is_optional: self.rated_heat.is_some(), ..load }],
            outputs: vec![Room],
            extra_signals: vec![Signal::of("temperature", "degC", Room)],
            state_kinds: vec![State::Level(Room)],
            initial_state: vec![self.initial_temperature],
            zone: Some(zone),
            can_fail: false,
            learning: None,
            ..Spec::default()
        };
        if self.has_coil() {
            self.add_coil(&mut spec);
        }
        if let Some(rated) = self.rated_heat {
            self.add_heaters(rated, &mut spec);
        }
        spec
    }

    fn fill_in(&mut self, neighbours: Neighbours) {
        if neighbours.cooling_share > 0.0 || self.rated_heat.is_some() {
            self.rated_cooling.get_or_insert(neighbours.cooling_share);
        }
    }

    /// Without its heaters, whose effect on the room is linear.
    fn physics(&self) -> Self {
        if !self.has_coil() {
            return self.clone();
        }
        let Zone { envelope, inertia, .. } = self.zone();
        Building { envelope, inertia, ..Building::default() }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Room] = state[0];
        if self.has_coil() {
            values[Outlet] = state[1];
        }
        self.complete(values);
    }

    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        values[Heat] = values[HEATING];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (zone, room) = (self.zone(), state[0]);
        let mut gain = zone.from_surroundings(room, values) + zone.from_buses(values);
        if self.has_coil() {
            let water = state[1];
            // The fan stops when the room is colder than the water.
            let coil =
                (room - water).at_least(0.0) * conductance(values[Flow]) / (NOMINAL_ROOM - NOMINAL_RETURN);
            gain = gain - coil;
            rates[1] = (values[Flow] * (values[Inlet] - water) + coil * NOMINAL_SPREAD) / WATER_TIME;
        }
        rates[0] = gain / zone.inertia;
    }

    fn fault(&self) -> Option<Fault> {
        let is_unserved = !self.has_coil() && self.rated_heat.is_none();
        is_unserved
            .then(|| Fault::new("it is neither cooled nor heated", "give `rated_cooling` or `rated_heat`"))
    }
}
