use super::laws::{LARGEST, SMALLEST, loading};
use crate::Quantity::{self, Flow, Fuel, Inlet, Outlet, Power};
use crate::unit::{Command, Model, Ratings, Role, State};
use crate::{GAS_HEAT, NOMINAL_SPREAD, NOMINAL_SUPPLY, Real, Values};

iesim_engine::parameters! {
    /// Recuperated gas turbine whose exhaust drives an absorption chiller.
    pub struct MicroturbineAbsorption {
        /// Output at full fuel [kW].
        rated_power: f64 = 80.0, SMALLEST => LARGEST;
        /// Cooling at full fuel, of water from 12 to 7 °C [kW]. By default 75/80 of the rated power.
        rated_cooling: Option<f64> = None, SMALLEST / 10.0 => LARGEST;
        /// Output over the fuel's lower heating value, at full fuel.
        efficiency: f64 = 0.29, 0.1 => 0.45;
        /// Least fuel that controllers give while it is on, as a share of full fuel.
        min_fuel: f64 = 0.35, LEAST_FUEL => 0.9;
        /// Lag of the shaft power [s].
        shaft_time: f64 = 21.0, 1.0 => 300.0;
        /// Lag of the absorption chiller's generator [s].
        generator_time: f64 = 95.0, 10.0 => 900.0;
        /// Its own price of gas, in place of the market's [per kg].
        fuel_price: Option<f64> = None, 0.0 => 1e6;
    }
}

const LEAST_FUEL: f64 = 0.25;
/// The share of full fuel that only keeps the shaft turning.
const IDLE_FUEL: f64 = 0.15;
/// How much the fuel needed for one more kW rises towards full load.
const CURVATURE: f64 = 0.08;
/// Lag of the recuperator and the exhaust duct [s].
const EXHAUST_TIME: f64 = 25.0;
/// Generator temperature without heat, and at full fuel [°C].
const GENERATOR_SPAN: [f64; 2] = [35.0, 90.0];
/// Heat that the solution carries off unused, relative to the heat at full fuel.
const SOLUTION_LOSS: f64 = 0.08;
/// Rise of the COP with the chilled water's temperature [1/K].
const COP_SLOPE: f64 = 0.015;
/// Time that rated flow spends in the evaporator [s].
const WATER_TIME: f64 = 30.0;
/// The COP of a double-effect machine, more than which exhaust cannot give.
const BEST_COP: f64 = 1.4;

impl MicroturbineAbsorption {
    fn rated_cooling(&self) -> f64 {
        self.rated_cooling.unwrap_or(self.rated_power * 75.0 / 80.0)
    }
}

impl Model for MicroturbineAbsorption {
    const ROLE: Role = Role::Chiller;
    const SWITCHED: bool = true;
    const CONDITIONS: &[Quantity] = &[Inlet];
    const OUTPUTS: &[Quantity] = &[Power, Outlet];
    const STATES: &[State] =
        &[State::SHARE, State::SHARE, State::Settling(GENERATOR_SPAN[1] - GENERATOR_SPAN[0]), State::WATER];

    fn ratings(&self, _: f64) -> Ratings {
        let fuel = self.rated_power / (self.efficiency * GAS_HEAT);
        Ratings { power: self.rated_power, fuel, ..Ratings::of_cooling(self.rated_cooling()) }
    }

    fn fill_in(&mut self, _: f64) {
        self.rated_cooling = Some(self.rated_cooling());
    }

    fn physics(&self) -> Self {
        let Self { efficiency, shaft_time, generator_time, .. } = *self;
        Self { efficiency, shaft_time, generator_time, min_fuel: LEAST_FUEL, ..Self::default() }
    }

    /// Throttling the water is how surplus cooling is shed, so its range reaches far down.
    fn commands(&self) -> Vec<Command> {
        vec![Command::throttle(Fuel, self.min_fuel, 120.0), Command::water(0.05)]
    }

    /// Shaft power, exhaust heat, generator temperature, chilled-water outlet.
    fn initial_state(&self) -> Vec<f64> {
        vec![1.0, 1.0, GENERATOR_SPAN[1], NOMINAL_SUPPLY]
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Power] = state[0];
        values[Outlet] = state[3];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (shaft, exhaust, generator, outlet) = (state[0], state[1], state[2], state[3]);
        let above_idle = ((values[Fuel] - IDLE_FUEL) / (1.0 - IDLE_FUEL)).at_least(0.0);
        let work = above_idle * (above_idle.complement() * CURVATURE + 1.0);
        let waste = (values[Fuel] - work * self.efficiency) / (1.0 - self.efficiency);
        let [cold, hot] = GENERATOR_SPAN;
        let boiling = (generator - cold) / (hot - cold);
        let useful = boiling * boiling * (1.0 + SOLUTION_LOSS) / (boiling + SOLUTION_LOSS);
        // What the evaporator does not take is bypassed, which keeps the generator at its temperature.
        let duty = useful * ((outlet - NOMINAL_SUPPLY) * COP_SLOPE + 1.0) * loading(outlet);
        rates[0] = (work - shaft) / self.shaft_time;
        rates[1] = (waste - exhaust) / EXHAUST_TIME;
        rates[2] = (exhaust - boiling) * ((hot - cold) / self.generator_time);
        rates[3] = (values[Flow] * (values[Inlet] - outlet) - duty * NOMINAL_SPREAD) / WATER_TIME;
    }

    fn fuel_price(&self) -> Option<f64> {
        self.fuel_price
    }

    fn doubt(&self) -> Option<String> {
        let (cooling, exhaust) = (self.rated_cooling(), self.rated_power * (1.0 / self.efficiency - 1.0));
        (cooling > BEST_COP * exhaust).then(|| {
            format!(
                "no absorption chiller makes {cooling} kW of cooling from {exhaust:.1} kW of exhaust heat"
            )
        })
    }
}
