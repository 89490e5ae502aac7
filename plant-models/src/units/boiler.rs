use super::laws::{LARGEST, SMALLEST};
use super::prelude::*;
use crate::GAS_HEAT;
use crate::Quantity::{Fuel, Heat};

iesim_engine::parameters! {
    /// Boiler whose burner modulates from zero to full fuel.
    pub struct Boiler {
        /// Heat at full fuel [kW].
        rated_heat: f64 = 100.0, SMALLEST => LARGEST;
        /// Heat over the fuel's lower heating value. A condensing boiler can pass 1.
        efficiency: f64 = 0.92, 0.3 => 1.1;
        /// Lag of the heat behind the fuel [s].
        water_time: f64 = 60.0, 1.0 => 900.0;
        /// Its own price of fuel, in place of the market's for gas [per kg].
        fuel_price: Option<f64> = None, 0.0 => 1e6;
        /// The [bus](carriers.md) that its fuel comes from, such as `hydrogen`. By default it burns gas.
        fuel: Option<Name> = None, 0.0 => 0.0;
        /// The [bus](carriers.md) of its heat. By default `heat`.
        heat_bus: Option<Name> = None, 0.0 => 0.0;
    }
}

impl Model for Boiler {
    fn spec(&self) -> Spec {
        let fuel = self.rated_heat / (self.efficiency * GAS_HEAT);
        // It is one lag, and linear.
        let usual = Learning::default();
        let learning = Learning::new(
            usual.long.reshaped(&[1], 0, 1),
            usual.slow.reshaped(&[6, 4], 1, 1),
            usual.fast.reshaped(&[6, 4], 1, 1),
        );
        Spec {
            ratings: Ratings { heat: self.rated_heat, fuel, ..Ratings::default() },
            commands: vec![Command::fuel().throttled(0.0, 60.0)],
            outputs: vec![Heat],
            ports: vec![Port::new(self.heat_bus.unwrap_or(HEAT), Heat, self.rated_heat)],
            state_kinds: vec![State::SHARE],
            initial_state: vec![1.0],
            burner: Some(Burner::of_gas(self.fuel, self.fuel_price)),
            learning: Some(learning),
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        Boiler { water_time: self.water_time, ..Boiler::default() }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Heat] = state[0];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        rates[0] = (values[Fuel] - state[0]) / self.water_time;
    }
}
