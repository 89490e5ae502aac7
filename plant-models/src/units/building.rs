use super::fabric::{self, Fabric};
use super::laws::{LARGEST, SMALLEST, conductance, lacks};
use super::prelude::*;
use crate::Quantity::{Flow, Heat, Inlet, Load, Outlet, Own, Room, Walls};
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
        /// Of all storeys [m²]. It takes the place of `envelope` and `inertia`, and makes this
        /// [a building with sun, mass and ventilation](data-sheets.md#building), which the keys below describe.
        floor_area: Option<f64> = None, 1.0 => 1e7;
        /// Of its air [m³]. By default 3 m times the floor area.
        volume: Option<f64> = None, 1.0 => 1e8;
        /// By ventilation and leaks, less what heat recovery saves [1/h]. By default 0.5.
        air_changes: Option<f64> = None, 0.0 => 30.0;
        /// Of its outer walls, without the windows [m²]. It must be given.
        wall_area: Option<f64> = None, 0.0 => 1e7;
        /// By default the floor area, as for one storey [m²]. The lowest floor is as large.
        roof_area: Option<f64> = None, 0.0 => 1e7;
        /// The area of the glass that faces north [m²]. By default 0.
        north_windows: Option<f64> = None, 0.0 => 1e7;
        /// The same to the east.
        east_windows: Option<f64> = None, 0.0 => 1e7;
        /// The same to the south.
        south_windows: Option<f64> = None, 0.0 => 1e7;
        /// The same to the west.
        west_windows: Option<f64> = None, 0.0 => 1e7;
        /// By so much the whole building is turned clockwise [°]. By default 0.
        rotation: Option<f64> = None, -180.0 => 180.0;
        /// The U-value of the walls [W/(m² K)]. By default 0.3.
        wall_u: Option<f64> = None, 0.0 => 6.0;
        /// That of the roof. By default 0.2.
        roof_u: Option<f64> = None, 0.0 => 6.0;
        /// That of the lowest floor, towards the outdoor air. By default 0.15.
        floor_u: Option<f64> = None, 0.0 => 6.0;
        /// That of the windows. By default 1.3.
        window_u: Option<f64> = None, 0.0 => 8.0;
        /// The share of the sun that a window lets in at normal incidence, with its blinds. By default 0.5.
        solar_factor: Option<f64> = None, 0.0 => 1.0;
        /// Of its walls and floors, per floor area [kJ/(m² K)]. By default 165; a light building has 80, a heavy one 260.
        heat_capacity: Option<f64> = None, 10.0 => 2000.0;
        /// Between the room's air and its surfaces [W/(m² K)]. By default 3.45.
        surface_transfer: Option<f64> = None, 1.0 => 10.0;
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
        if let Some(fabric) = Fabric::of(self) {
            return fabric.zone(self.rated_load(), self.comfort, heat_share);
        }
        let size = heat_share.max(1.0);
        Zone {
            band: self.comfort,
            envelope: self.envelope * size,
            inertia: self.inertia * size,
            heat_share,
            mass: None,
        }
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

    /// Its walls are its last state. Its equations are so plain that controllers need no network for them.
    fn add_mass(&self, spec: &mut Spec) {
        let origin = Origin::Own(Name::new(fabric::SOLAR_GAIN));
        spec.conditions.push(Condition::new(Zone::SUN, origin, 0.0, [0.0, self.rated_load()]));
        spec.extra_signals.push(Signal::of("wall_temperature", "degC", Walls));
        spec.state_kinds.push(State::Level(Walls));
        spec.initial_state.push(self.initial_temperature);
        spec.learning = None;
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
    is_required: false,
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
            conditions: vec![
                air,
                Condition { is_optional: self.rated_heat.or(self.floor_area).is_some(), ..load },
            ],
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
        if zone.mass.is_some() {
            self.add_mass(&mut spec);
        }
        spec
    }

    fn fill_in(&mut self, neighbours: Neighbours) {
        if neighbours.cooling_share > 0.0 || self.rated_heat.is_some() {
            self.rated_cooling.get_or_insert(neighbours.cooling_share);
        }
        fabric::fill_in(self);
    }

    fn superseded(&self) -> Option<(&'static str, &'static [&'static str])> {
        self.floor_area.map(|_| ("floor_area", &["envelope", "inertia"][..]))
    }

    fn sunlit(&self) -> Option<Sunlit> {
        Fabric::of(self).map(|fabric| fabric.sunlit())
    }

    /// Without its heaters, whose effect on the room is linear.
    fn physics(&self) -> Self {
        if !self.has_coil() || self.floor_area.is_some() {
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
        if self.floor_area.is_some() {
            values[Walls] = state[state.len() - 1];
        }
        self.complete(values);
    }

    /// One implicit step, which is stable at any flow.
    fn step_coil<T: Arithmetic>(&self, before: &Values<T>, values: &mut Values<T>, seconds: f64) -> T {
        if !self.has_coil() {
            return 0.0.into();
        }
        let (flow, lag) = (values[Flow], WATER_TIME / seconds);
        let transfer = conductance(flow) * (1.0 / (NOMINAL_ROOM - NOMINAL_RETURN));
        let from_room = transfer * NOMINAL_SPREAD;
        values[Outlet] = (before[Outlet] * lag + flow * values[Inlet] + from_room * before[Room])
            / (flow + from_room + lag);
        transfer * (before[Room] - values[Outlet])
    }

    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        values[Heat] = values[HEATING];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (zone, room) = (self.zone(), state[0]);
        let [of_room, of_walls] = zone.from_surroundings([room, values[Walls]], values);
        if let Some(mass) = zone.mass {
            rates[state.len() - 1] = of_walls / mass.inertia;
        }
        let mut gain = of_room + zone.from_buses(values);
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
            .or_else(|| lacks(self, "floor_area", &fabric::KEYS))
            .or_else(|| lacks(self, "wall_area", &["floor_area"]).map(|_| fabric::no_walls()))
            .or_else(|| Fabric::of(self)?.fault())
    }
}
