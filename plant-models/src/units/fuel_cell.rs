use super::laws::{LARGEST, LONGEST_LEAST_TIME, SMALLEST, losses, recovering};
use super::prelude::*;
use crate::GAS_HEAT;
use crate::Quantity::{Fuel, Heat, Power};

iesim_engine::parameters! {
    /// Solid-oxide stack behind a reformer, run at constant fuel utilisation.
    pub struct FuelCell {
        /// Net output at full fuel [kW].
        rated_power: f64 = 40.0, SMALLEST => LARGEST;
        /// Net output over the fuel's lower heating value, at full fuel.
        efficiency: f64 = 0.5, 0.1 => 0.8;
        /// Least fuel that controllers give while it is on, as a share of full fuel.
        min_fuel: f64 = 0.2, LEAST_FUEL => 0.9;
        /// Lag of the reformer [s].
        reformer_time: f64 = 6.1, 1.0 => 300.0;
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
    }
}

const LEAST_FUEL: f64 = 0.1;
/// Lags of the converter's current and of the partial pressures of H₂, O₂ and H₂O [s]. They are those of
/// Padullés, Ault and McDonald (2000), Journal of Power Sources 86, 495 to 500.
const LAGS: [f64; 4] = [0.8, 26.1, 2.91, 78.3];
const UTILISATION: f64 = 0.85;
/// Oxygen used over oxygen supplied, at steady state.
const AIR_UTILISATION: f64 = 0.4;
/// The gas that stays in the channels without any flow, relative to the pressures at full fuel.
const RESIDUAL_PRESSURE: f64 = 0.25;
/// Nernst voltage of one cell at full fuel [V].
const NOMINAL_VOLTAGE: f64 = 0.92;
/// RT/2F at 1073 K [V].
const THERMAL_VOLTAGE: f64 = 0.0462;
/// Ohmic loss at rated current [V].
const OHMIC_DROP: f64 = 0.11;
/// Relative to rated current.
const EXCHANGE_CURRENT: f64 = 0.6;
/// Blowers and controls, as a voltage at rated current [V].
const AUXILIARIES: f64 = 0.05;

#[inline(always)]
fn stack_power<T: Real>(state: &[T]) -> T {
    let (hydrogen, current) = (state[0], state[1]);
    let pressure = |index: usize| state[index].at_least(0.0) * (1.0 - RESIDUAL_PRESSURE) + RESIDUAL_PRESSURE;
    let nernst = (pressure(2) * pressure(3).sqrt() / pressure(4)).ln() * THERMAL_VOLTAGE + NOMINAL_VOLTAGE;
    let activation = (current / (2.0 * EXCHANGE_CURRENT)).asinh() * (2.0 * THERMAL_VOLTAGE);
    // The auxiliaries wind down with the gas flow, so that a stopped stack draws nothing.
    (nernst - activation - current * OHMIC_DROP) * current - (hydrogen * 10.0).tanh() * AUXILIARIES
}

impl Model for FuelCell {
    fn spec(&self) -> Spec {
        let fuel = self.rated_power / (self.efficiency * GAS_HEAT);
        let spec = Spec {
            ratings: Ratings { power: self.rated_power, fuel, ..Ratings::default() },
            commands: vec![Command::fuel().throttled(self.min_fuel, 25.0)],
            outputs: vec![Power],
            ports: vec![Port::electric(self.rated_power)],
            // Hydrogen flow, current, and the partial pressures of H₂, O₂ and H₂O, each over its value at full fuel.
            state_kinds: vec![State::SHARE; 5],
            initial_state: vec![1.0; 5],
            switch: Some(Switch::new(self.min_up_time, self.min_down_time)),
            burner: Some(Burner::of_gas(self.fuel, self.fuel_price)),
            is_quick: true,
            learning: Some(Learning::new(
                Network::new(&[3], 0, 1, Effort::LONG_OF_GENERATORS).reshaped(&[4], 0, 1),
                Network::new(&[18, 10], 1, 2, Effort::USUAL),
                Network::new(&[23, 12], 3, 2, Effort::USUAL),
            )),
            ..Spec::default()
        };
        recovering(spec, self.heat_recovery, self.heat_bus, self.efficiency)
    }

    fn physics(&self) -> Self {
        FuelCell { reformer_time: self.reformer_time, min_fuel: LEAST_FUEL, ..FuelCell::default() }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Power] = stack_power(state) / stack_power(&[1.0; 5]);
        if self.heat_recovery.is_some() {
            values[Heat] = losses(state[0], values[Power], self.efficiency).at_least(0.0);
        }
    }

    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        if self.heat_recovery.is_some() {
            values[Heat] = losses(values[Fuel], values[Power], self.efficiency);
        }
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (hydrogen, current) = (state[0], state[1]);
        let left_over = |used: f64| (hydrogen - current * used) / (1.0 - used);
        rates[0] = (values[Fuel] - hydrogen) / self.reformer_time;
        let settled = [hydrogen, left_over(UTILISATION), left_over(AIR_UTILISATION), current];
        for (index, (settled, lag)) in settled.into_iter().zip(LAGS).enumerate() {
            rates[index + 1] = (settled - state[index + 1]) / lag;
        }
    }
}
