use super::laws::{LARGEST, SMALLEST};
use crate::Quantity::{self, Fuel, Power, Setpoint, Speed};
use crate::unit::{Command, FuelCurve, Model, Ratings, Role, State};
use crate::{GAS_HEAT, Real, Values};

iesim_engine::parameters! {
    /// An engine and its generator, behind a governor.
    pub struct Genset {
        /// Output at full load [kW].
        rated_power: f64 = 100.0, SMALLEST => LARGEST;
        /// Least power that controllers and droop ask for while it runs, as a share of rated.
        min_load: f64 = 0.25, LEAST_LOAD => 0.9;
        /// Output over the fuel's lower heating value, at full load.
        efficiency: f64 = 0.36, 0.05 => 0.8;
        /// Fuel without load, as a share of that at full load.
        idle_fuel: f64 = 0.12, 0.0 => 0.5;
        /// The share of the fuel at full load that grows with the square of the power.
        curvature: f64 = 0.0, 0.0 => 0.5;
        /// Lag of the power behind its set-point [s].
        governor_time: f64 = 2.0, 0.5 => 300.0;
        /// For so long after a start it idles, off the bus [s].
        start_time: f64 = 30.0, 0.0 => 3000.0;
        /// Time in which controllers may move the set-point by the rated power [s].
        ramp_time: f64 = 30.0, 1.0 => 1e6;
        /// On an island, the fall in frequency that adds its rated power, as a share of nominal.
        droop: f64 = 0.04, 0.001 => 0.2;
        /// Of its fuel; that of diesel is 42700 [kJ/kg].
        heating_value: f64 = GAS_HEAT, 1000.0 => 150_000.0;
        /// Its own price of fuel, in place of the market's for gas [per kg].
        fuel_price: Option<f64> = None, 0.0 => 1e6;
        /// Emitted in burning a kg of its fuel, in place of the market's figure; diesel gives 3.16 [kg].
        fuel_co2: Option<f64> = None, 0.0 => 10.0;
    }
}

const LEAST_LOAD: f64 = 0.01;

impl Genset {
    pub(crate) fn deliver<T: Real>(&self, power: T, values: &mut Values<T>) {
        let FuelCurve { idle, linear, square } = self.fuel_curve();
        values[Power] = power;
        values[Fuel] = values[Speed] * idle + (power * square + linear) * power;
    }
}

impl Model for Genset {
    const ROLE: Role = Role::Generator;
    const SWITCHED: bool = true;
    const CONDITIONS: &[Quantity] = &[];
    const OUTPUTS: &[Quantity] = &[Power];
    const STATES: &[State] = &[State::SHARE];

    fn ratings(&self, _: f64) -> Ratings {
        let fuel = self.rated_power / (self.efficiency * self.heating_value);
        Ratings { power: self.rated_power, fuel, ..Ratings::default() }
    }

    fn physics(&self) -> Self {
        Genset { governor_time: self.governor_time, min_load: LEAST_LOAD, ..Genset::default() }
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::throttle(Setpoint, self.min_load, self.ramp_time)]
    }

    fn initial_state(&self) -> Vec<f64> {
        vec![1.0]
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        self.deliver(state[0], values);
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        rates[0] = (values[Setpoint] - state[0]) / self.governor_time;
    }

    fn fuel_curve(&self) -> FuelCurve {
        FuelCurve {
            idle: self.idle_fuel,
            linear: 1.0 - self.idle_fuel - self.curvature,
            square: self.curvature,
        }
    }

    fn fuel_price(&self) -> Option<f64> {
        self.fuel_price
    }
}
