use super::laws::{LARGEST, SMALLEST};
use super::prelude::*;
use crate::GAS_HEAT;
use crate::Quantity::{Fuel, Power};

iesim_engine::parameters! {
    /// Reciprocating gas engine.
    pub struct GasEngine {
        /// Output at full fuel [kW].
        rated_power: f64 = 100.0, SMALLEST => LARGEST;
        /// Lag of the power [s].
        engine_time: f64 = 8.0, 1.0 => 300.0;
    }
}

impl Model for GasEngine {
    fn spec(&self) -> Spec {
        let fuel = self.rated_power / (0.38 * GAS_HEAT);
        Spec {
            ratings: Ratings { power: self.rated_power, fuel, ..Ratings::default() },
            commands: vec![Command::fuel().throttled(0.4, 30.0)],
            outputs: vec![Power],
            ports: vec![Port::electric(self.rated_power)],
            state_kinds: vec![State::SHARE],
            initial_state: vec![1.0],
            switch: Some(Switch::new(None, None)),
            burner: Some(Burner::of_gas(None, None)),
            is_quick: true,
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        GasEngine { engine_time: self.engine_time, ..GasEngine::default() }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        values[Power] = state[0];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let work = values[Fuel] * (values[Fuel] * 0.2 + 0.8);
        rates[0] = (work - state[0]) / self.engine_time;
    }
}
