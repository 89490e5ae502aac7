use super::laws::{
    KELVIN, LARGEST, LONGEST_LEAST_TIME, Recent, SMALLEST, conductance, kept_in_heat, loading, recalled,
};
use super::prelude::*;
use crate::Quantity::{AirTemperature, Flow, Inlet, Outlet, Power, Speed};
use crate::{NOMINAL_AIR, NOMINAL_RETURN, NOMINAL_SPREAD, NOMINAL_SUPPLY};

iesim_engine::parameters! {
    /// Vapour-compression chiller with a variable-speed compressor.
    pub struct ElectricChiller {
        /// Cooling at full speed, of water from 12 to 7 °C with 30 °C air [kW].
        rated_cooling: f64 = 50.0, SMALLEST => LARGEST;
        /// Cooling over electric power at that point.
        cop: f64 = 3.97, 1.0 => 6.5;
        /// Least speed that controllers give while it is on, as a share of full speed.
        min_speed: f64 = 0.2, LEAST_SPEED => 0.9;
        /// Lag of the compressor's speed [s].
        compressor_time: f64 = 1.75, 0.2 => 60.0;
        /// Time that rated flow spends in the evaporator [s].
        water_time: f64 = 18.7, 15.0 => 300.0;
        /// Once started, it runs for at least this time.
        min_up_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
        /// Once stopped, it rests for at least this time.
        min_down_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
        /// The name of its [water loop](carriers.md#several-buses-of-one-carrier). By default `cooling`.
        cooling_bus: Option<Name> = None, 0.0 => 0.0;
        /// The further share of its cooling that it loses for each kelvin of air above 30 °C, at the same power. An
        /// air-cooled machine has about 0.01.
        derating: Option<f64> = None, 0.0 => 0.03;
    }
}

const LEAST_SPEED: f64 = 0.1;
/// A temperature in the refrigerant's cycle.
const REFRIGERANT: State = State::Settling(15.0);
/// At the nominal point: from water to wall and again from wall to refrigerant [K].
const EVAPORATOR_DROP: f64 = 2.5;
const NOMINAL_EVAPORATING: f64 = NOMINAL_SUPPLY - 2.0 * EVAPORATOR_DROP;
/// At the nominal point: from refrigerant to cooling water and again from that to the air [K].
const CONDENSER_DROP: f64 = 6.0;
/// Heat capacities over rated cooling: refrigerant and wall of the evaporator [s/K].
const EVAPORATOR_CAPACITY: f64 = 0.6;
/// Heat capacities over nominal rejected heat: the condenser with its wall, and its water [s/K].
const CONDENSER_CAPACITY: [f64; 2] = [2.0, 4.0];
/// Rise of the suction vapour's density with its temperature [1/K].
const DENSITY_SLOPE: f64 = 0.03;
/// Loss of volumetric efficiency with lift [1/K].
const CLEARANCE_SLOPE: f64 = 0.004;
/// The pressure difference that the expansion valve always needs, as a lift [K].
const LEAST_LIFT: f64 = 12.0;
/// Head-pressure control keeps the heat sink above about this [°C].
const COLDEST_SINK: f64 = 15.0;
/// Shares of nominal power lost to friction, and to gas speed.
const FRICTION: f64 = 0.1;
const GAS_SPEED_LOSS: f64 = 0.15;

#[inline(always)]
fn sink<T: Real>(air: T) -> T {
    (((air - COLDEST_SINK) / 3.0).exp() + 1.0).ln() * 3.0 + COLDEST_SINK
}

fn lift<T: Real>(evaporating: T, condensing: T) -> T {
    let difference = condensing - evaporating;
    (difference * difference + LEAST_LIFT * LEAST_LIFT).sqrt()
}

/// Heat taken from the evaporator and electric power, each over its nominal value; and the [`loading`].
fn compressor<T: Real>(state: &[T]) -> [T; 3] {
    thread_local!(static RECENT: Recent<4, 3> = const { Recent::new(None) });
    recalled(&RECENT, [0, 1, 3, 4].map(|index| state[index]), || compressor_law(state))
}

fn compressor_law<T: Real>(state: &[T]) -> [T; 3] {
    let (speed, evaporating, outlet, condensing) = (state[0], state[1], state[3], state[4]);
    let nominal_lift = lift(NOMINAL_EVAPORATING, NOMINAL_AIR + 2.0 * CONDENSER_DROP);
    let lift = lift(evaporating, condensing);
    let suction =
        (evaporating - NOMINAL_EVAPORATING) * DENSITY_SLOPE - (lift - nominal_lift) * CLEARANCE_SLOPE;
    let loading = loading(outlet);
    let duty = speed * suction.exp() * loading;
    let carnot = lift / (evaporating + KELVIN) * ((NOMINAL_EVAPORATING + KELVIN) / nominal_lift);
    let losses = speed * speed * GAS_SPEED_LOSS + (1.0 - GAS_SPEED_LOSS - FRICTION);
    [duty, duty * carnot * losses + speed * FRICTION, loading]
}

impl Model for ElectricChiller {
    fn spec(&self) -> Spec {
        let power = -self.rated_cooling / self.cop;
        let (wall, cooling_water) = (NOMINAL_SUPPLY - EVAPORATOR_DROP, NOMINAL_AIR + CONDENSER_DROP);
        let condensing = cooling_water + CONDENSER_DROP;
        let slow_effort = Effort { samples: 500_000, iterations: 280, starts: 1 };
        let learning = Learning::new(
            Network::new(&[5], 0, 1, Effort::LONG),
            Network::new(&[20, 10], 1, 2, slow_effort).reshaped(&[36, 18], 1, 2),
            Network::new(&[25, 12], 3, 3, Effort::HIGH),
        );
        Spec {
            ratings: Ratings { power, ..Ratings::of_cooling(self.rated_cooling) },
            commands: vec![Command::speed().throttled(self.min_speed, 120.0), Command::water(0.3)],
            conditions: vec![Condition::water(Inlet, NOMINAL_RETURN), Condition::air()],
            outputs: vec![Power, Outlet],
            extra_signals: vec![
                Signal::of("supply_temperature", "degC", Outlet),
                Signal::of("return_temperature", "degC", Inlet),
            ],
            ports: vec![Port::electric(power)],
            water: WaterPort::on(self.cooling_bus, Water::Chills),
            // Speed; evaporating, evaporator-wall, chilled-water, condensing and cooling-water temperatures.
            state_kinds: vec![State::SHARE, REFRIGERANT, REFRIGERANT, State::WATER, REFRIGERANT, REFRIGERANT],
            initial_state: vec![1.0, NOMINAL_EVAPORATING, wall, NOMINAL_SUPPLY, condensing, cooling_water],
            switch: Some(Switch::new(self.min_up_time, self.min_down_time)),
            learning: Some(learning.with_long_holds()),
            // A single line would overstate its power at half load by a third.
            pieces: 2,
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        let Self { cop, compressor_time, water_time, derating, .. } = *self;
        Self { cop, compressor_time, water_time, derating, min_speed: LEAST_SPEED, ..Self::default() }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Power] = compressor(state)[1];
        values[Outlet] = state[3];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (speed, evaporating, wall, outlet) = (state[0], state[1], state[2], state[3]);
        let (condensing, cooling_water) = (state[4], state[5]);
        let [mut duty, power, loading] = compressor(state);
        if let Some(derating) = self.derating {
            duty = duty * kept_in_heat(values[AirTemperature], NOMINAL_AIR, derating);
        }
        // Water is led past the evaporator as the compressor unloads, or the cold wall would chill it further.
        let from_water = (outlet - wall) * conductance(values[Flow]) * loading / EVAPORATOR_DROP;
        let from_wall = (wall - evaporating) / EVAPORATOR_DROP;
        let rejected = (duty * self.cop + power) / (self.cop + 1.0);
        let condensed = (condensing - cooling_water) / CONDENSER_DROP;
        thread_local!(static SINK: Recent<1, 1> = const { Recent::new(None) });
        let air = values[AirTemperature];
        let sink = recalled(&SINK, [air], || [sink(air)])[0] + (NOMINAL_AIR - sink(NOMINAL_AIR));
        rates[0] = (values[Speed] - speed) / self.compressor_time;
        rates[1] = (from_wall - duty) / EVAPORATOR_CAPACITY;
        rates[2] = (from_water - from_wall) / EVAPORATOR_CAPACITY;
        rates[3] = (values[Flow] * (values[Inlet] - outlet) - from_water * NOMINAL_SPREAD) / self.water_time;
        rates[4] = (rejected - condensed) / CONDENSER_CAPACITY[0];
        rates[5] = (condensed - (cooling_water - sink) / CONDENSER_DROP) / CONDENSER_CAPACITY[1];
    }
}
