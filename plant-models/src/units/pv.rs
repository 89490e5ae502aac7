use super::laws::{KELVIN, LARGEST, SMALLEST};
use super::prelude::*;
use crate::Quantity::{AirTemperature, Curtailment, Irradiance, Power};
use crate::{NOMINAL_AIR, NOMINAL_IRRADIANCE};

iesim_engine::parameters! {
    /// Silicon array held at its maximum-power point.
    pub struct Pv {
        /// Output at 1000 W/m² and 30 °C air [kW].
        rated_power: f64 = 44.0, SMALLEST => LARGEST;
        /// Cell temperature at 800 W/m² and 20 °C air [°C].
        noct: f64 = 45.0, 25.0 => 70.0;
        /// The largest share of its power that controllers may forgo. If set, it has the command `curtailment`, and they
        /// use its equation in place of a network.
        max_curtailment: Option<f64> = None, 0.01 => 1.0;
    }
}

/// Of one cell at 25 °C and 1000 W/m² [V].
const OPEN_CIRCUIT_VOLTAGE: f64 = 0.62;
/// [V/K]
const VOLTAGE_COEFFICIENT: f64 = -0.0021;
/// [1/K]
const CURRENT_COEFFICIENT: f64 = 0.0005;
/// Diode ideality times Boltzmann's constant over the electron's charge [V/K].
const THERMAL_VOLTAGE: f64 = 1.2 * 8.617e-5;
/// Relative to open-circuit voltage over short-circuit current at 1000 W/m².
const SERIES_RESISTANCE: f64 = 0.05;

impl Pv {
    /// Short-circuit current times open-circuit voltage times Green's fill factor.
    fn cell_power<T: Real>(&self, air: T, irradiance: T) -> T {
        if irradiance.value() < 1e-3 {
            return 0.0.into();
        }
        let warming = air + irradiance * ((self.noct - 20.0) / 800.0) - 25.0;
        let suns = irradiance / NOMINAL_IRRADIANCE;
        let thermal = (warming + 25.0 + KELVIN) * THERMAL_VOLTAGE;
        let voltage = warming * VOLTAGE_COEFFICIENT + OPEN_CIRCUIT_VOLTAGE + thermal * suns.ln();
        let reduced = (voltage / thermal).at_least(0.0);
        let fill =
            (reduced - (reduced + 0.72).ln()) / (reduced + 1.0) * (suns * SERIES_RESISTANCE).complement();
        suns * (warming * CURRENT_COEFFICIENT + 1.0) * reduced * thermal * fill
    }
}

impl Model for Pv {
    fn spec(&self) -> Spec {
        let learning = Learning::new(
            Network::new(&[4], 0, 1, Effort::LONG_OF_GENERATORS).reshaped(&[7], 0, 1),
            Network::new(&[15, 8], 0, 1, Effort::USUAL),
            Network::new(&[15, 8], 0, 1, Effort::USUAL),
        );
        Spec {
            ratings: Ratings { power: self.rated_power, ..Ratings::default() },
            commands: self.max_curtailment.into_iter().map(Command::curtailment).collect(),
            conditions: vec![Condition::air(), Condition { is_derated: true, ..Condition::sun() }],
            outputs: vec![Power],
            ports: vec![Port::electric(self.rated_power)],
            droop: Some(Droop::Curtails),
            is_quick: true,
            learning: self.max_curtailment.is_none().then_some(learning),
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        Pv { noct: self.noct, ..Pv::default() }
    }

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        let nominal = self.cell_power(NOMINAL_AIR, NOMINAL_IRRADIANCE);
        values[Power] = self.cell_power(values[AirTemperature], values[Irradiance]) / nominal;
        if self.max_curtailment.is_some() {
            values[Power] = values[Power] * values[Curtailment].complement();
        }
    }
}
