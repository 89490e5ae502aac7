use super::laws::{LARGEST, LONGEST_LEAST_TIME, SMALLEST, kept_in_heat, loading, losses, recovering};
use super::prelude::*;
use crate::Quantity::{AirTemperature, Flow, Fuel, Heat, Inlet, Outlet, Power};
use crate::{GAS_HEAT, NOMINAL_RETURN, NOMINAL_SPREAD, NOMINAL_SUPPLY};

iesim_engine::parameters! {
    /// Recuperated gas turbine whose exhaust drives an absorption chiller.
    pub struct MicroturbineAbsorption {
        /// Output at full fuel [kW].
        rated_power: f64 = 80.0, SMALLEST => LARGEST;
        /// Cooling at full fuel, of water from 12 to 7 °C [kW]. By default 75/80 of the rated power. At 0 it has no
        /// chiller, which is the default for one that recovers heat where no building is.
        rated_cooling: Option<f64> = None, 0.0 => LARGEST;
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
        /// The [bus](carriers.md) that its fuel comes from, such as `hydrogen`. By default it burns gas.
        fuel: Option<Name> = None, 0.0 => 0.0;
        /// The share of its losses that it gives as heat.
        heat_recovery: Option<f64> = None, 0.0 => 1.0;
        /// The [bus](carriers.md) of its heat. By default `heat`.
        heat_bus: Option<Name> = None, 0.0 => 0.0;
        /// Once started, it runs for at least this time.
        min_up_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
        /// Once stopped, it rests for at least this time.
        min_down_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
        /// The name of its [water loop](carriers.md#several-buses-of-one-carrier). By default `cooling`.
        cooling_bus: Option<Name> = None, 0.0 => 0.0;
        /// The share of its power that it loses for each kelvin of air above 21 °C, on the same fuel. The Capstone C65 has
        /// 0.01.
        derating: Option<f64> = None, 0.0 => 0.02;
    }
}

const LEAST_FUEL: f64 = 0.25;

/// Up to this air it keeps its rating [°C].
const RATED_AIR: f64 = 21.0;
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

    fn has_chiller(&self) -> bool {
        self.rated_cooling() > 0.0
    }

    fn add_chiller(&self, spec: &mut Spec) {
        let Ratings { power, fuel, .. } = spec.ratings;
        spec.ratings = Ratings { power, fuel, ..Ratings::of_cooling(self.rated_cooling()) };
        // Throttling the water is how surplus cooling is shed, so its range reaches far down.
        spec.commands.push(Command::water(0.05));
        spec.conditions.push(Condition::water(Inlet, NOMINAL_RETURN));
        spec.outputs.push(Outlet);
        spec.extra_signals = vec![
            Signal::of("supply_temperature", "degC", Outlet),
            Signal::of("return_temperature", "degC", Inlet),
        ];
        spec.water = WaterPort::on(self.cooling_bus, Water::Chills);
        // Generator temperature, chilled-water outlet.
        spec.state_kinds.extend([State::Settling(GENERATOR_SPAN[1] - GENERATOR_SPAN[0]), State::WATER]);
        spec.initial_state.extend([GENERATOR_SPAN[1], NOMINAL_SUPPLY]);
        let slow_effort = Effort { samples: 500_000, iterations: 240, starts: 1 };
        let learning = Learning::new(
            Network::new(&[4], 0, 1, Effort::LONG),
            // Its generator remembers the fuel of several minutes, which a bypassed outlet does not show.
            Network::new(&[28, 14], 3, 3, slow_effort).reshaped(&[34, 16], 2, 5),
            Network::new(&[32, 18], 3, 3, Effort::HIGH),
        );
        spec.learning = Some(learning.with_long_holds());
    }
}

impl Model for MicroturbineAbsorption {
    fn spec(&self) -> Spec {
        let fuel = self.rated_power / (self.efficiency * GAS_HEAT);
        let mut spec = Spec {
            ratings: Ratings { power: self.rated_power, fuel, ..Ratings::default() },
            commands: vec![Command::fuel().throttled(self.min_fuel, 120.0)],
            outputs: vec![Power],
            ports: vec![Port::electric(self.rated_power)],
            // Shaft power, exhaust heat.
            state_kinds: vec![State::SHARE; 2],
            initial_state: vec![1.0; 2],
            switch: Some(Switch::new(self.min_up_time, self.min_down_time)),
            burner: Some(Burner::of_gas(self.fuel, self.fuel_price)),
            is_quick: !self.has_chiller(),
            ..Spec::default()
        };
        if self.has_chiller() {
            self.add_chiller(&mut spec);
        }
        spec.conditions.extend(self.derating.map(|_| Condition { nominal: RATED_AIR, ..Condition::air() }));
        recovering(spec, self.heat_recovery, self.heat_bus, self.efficiency)
    }

    fn fill_in(&mut self, neighbours: Neighbours) {
        if self.heat_recovery.is_some() && !neighbours.has_coil {
            self.rated_cooling.get_or_insert(0.0);
        }
        self.rated_cooling = Some(self.rated_cooling());
    }

    fn physics(&self) -> Self {
        let Self { efficiency, shaft_time, generator_time, derating, .. } = *self;
        let rated_cooling = (!self.has_chiller()).then_some(0.0);
        Self {
            efficiency,
            shaft_time,
            generator_time,
            derating,
            rated_cooling,
            min_fuel: LEAST_FUEL,
            ..Self::default()
        }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Power] = state[0];
        values[Heat] = state[1];
        if self.has_chiller() {
            values[Outlet] = state[3];
        }
    }

    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        if self.heat_recovery.is_some() {
            values[Heat] = losses(values[Fuel], values[Power], self.efficiency);
        }
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (shaft, exhaust) = (state[0], state[1]);
        let above_idle = ((values[Fuel] - IDLE_FUEL) / (1.0 - IDLE_FUEL)).at_least(0.0);
        let mut work = above_idle * (above_idle.complement() * CURVATURE + 1.0);
        if let Some(derating) = self.derating {
            work = work * kept_in_heat(values[AirTemperature], RATED_AIR, derating);
        }
        let waste = (values[Fuel] - work * self.efficiency) / (1.0 - self.efficiency);
        rates[0] = (work - shaft) / self.shaft_time;
        rates[1] = (waste - exhaust) / EXHAUST_TIME;
        if !self.has_chiller() {
            return;
        }
        let (generator, outlet) = (state[2], state[3]);
        let [cold, hot] = GENERATOR_SPAN;
        let boiling = (generator - cold) / (hot - cold);
        let useful = boiling * boiling * (1.0 + SOLUTION_LOSS) / (boiling + SOLUTION_LOSS);
        // What the evaporator does not take is bypassed, which keeps the generator at its temperature.
        let duty = useful * ((outlet - NOMINAL_SUPPLY) * COP_SLOPE + 1.0) * loading(outlet);
        rates[2] = (exhaust - boiling) * ((hot - cold) / self.generator_time);
        rates[3] = (values[Flow] * (values[Inlet] - outlet) - duty * NOMINAL_SPREAD) / WATER_TIME;
    }

    /// The chiller is driven by the exhaust that is not recovered.
    fn doubt(&self) -> Option<(String, &'static str)> {
        let unrecovered = 1.0 - self.heat_recovery.unwrap_or(0.0);
        let exhaust = self.rated_power * (1.0 / self.efficiency - 1.0) * unrecovered;
        let cooling = self.rated_cooling();
        (cooling > BEST_COP * exhaust).then(|| {
            let cause = format!(
                "no absorption chiller makes {cooling} kW of cooling from {exhaust:.1} kW of exhaust heat"
            );
            (cause, "check its parameters and their units")
        })
    }
}
