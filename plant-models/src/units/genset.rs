use super::laws::{LARGEST, LONGEST_LEAST_TIME, SMALLEST, losses, recovering};
use super::prelude::*;
use crate::Quantity::{Fuel, Heat, On, Power, Setpoint};
use crate::{FuelCurve, GAS_HEAT, Governor};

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
    }
}

const LEAST_LOAD: f64 = 0.01;

impl Genset {
    fn fuel_curve(&self) -> FuelCurve {
        FuelCurve {
            idle: self.idle_fuel,
            linear: 1.0 - self.idle_fuel - self.curvature,
            square: self.curvature,
        }
    }
}

impl Model for Genset {
    fn spec(&self) -> Spec {
        let Genset { rated_power: power, heating_value, droop, min_load, ramp_time, .. } = *self;
        let fuel = power / (self.efficiency * heating_value);
        let burner = Burner::of_gas(self.fuel, self.fuel_price);
        let switch = Switch::new(self.min_up_time, self.min_down_time);
        let spec = Spec {
            ratings: Ratings { power, fuel, ..Ratings::default() },
            commands: vec![Command::setpoint().throttled(min_load, ramp_time)],
            outputs: vec![Power],
            extra_signals: vec![Signal::of("fuel", "kg/s", Fuel)],
            ports: vec![Port::electric(power)],
            state_kinds: vec![State::SHARE],
            initial_state: vec![1.0],
            switch: Some(Switch { start_time: Some(self.start_time), ..switch }),
            burner: Some(Burner { curve: self.fuel_curve(), heating_value, co2: self.fuel_co2, ..burner }),
            droop: Some(Droop::Governor(Governor { droop, min_load, lag: self.governor_time, ramp_time })),
            is_quick: true,
            // It is one lag, and linear. The preset `paper` sizes it like the turbine.
            learning: Some(Learning::new(
                Network::new(&[5], 0, 1, Effort::LONG_OF_GENERATORS),
                Network::new(&[28, 14], 3, 3, Effort::USUAL).reshaped(&[6, 4], 1, 1),
                Network::new(&[32, 18], 3, 3, Effort::USUAL).reshaped(&[6, 4], 1, 1),
            )),
            ..Spec::default()
        };
        recovering(spec, self.heat_recovery, self.heat_bus, self.efficiency)
    }

    fn physics(&self) -> Self {
        Genset { governor_time: self.governor_time, min_load: LEAST_LOAD, ..Genset::default() }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Power] = state[0];
        self.complete(values);
    }

    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        let (FuelCurve { idle, linear, square }, power) = (self.fuel_curve(), values[Power]);
        values[Fuel] = values[On] * idle + (power * square + linear) * power;
        if self.heat_recovery.is_some() {
            values[Heat] = losses(values[Fuel], power, self.efficiency);
        }
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        rates[0] = (values[Setpoint] - state[0]) / self.governor_time;
    }

    fn deliver(&self, power: f64, _: &[f64], values: &mut Values) {
        self.observe(&[power], values);
    }

    fn fault(&self) -> Option<Fault> {
        // The losses are a parabola in the power.
        let FuelCurve { idle, linear, square } = self.fuel_curve();
        let slope = linear - self.efficiency;
        let dips = slope < 0.0 && -slope < 2.0 * square && slope * slope > 4.0 * square * idle;
        let cause = "at part load it would give more power than its fuel holds, and so no heat";
        (dips && self.heat_recovery.is_some()).then(|| Fault::new(cause, "lower `curvature` or `efficiency`"))
    }
}
