use super::laws::{KELVIN, LARGEST, LONGEST_LEAST_TIME, SMALLEST, lacks};
use super::prelude::*;
use crate::Quantity::{AirTemperature, Heat, Power, Speed};

iesim_engine::parameters! {
    /// Air-to-water heat pump with a variable-speed compressor.
    pub struct HeatPump {
        /// Heat at full speed, with 7 °C air and 35 °C supply water [kW].
        rated_heat: f64 = 60.0, SMALLEST => LARGEST;
        /// Heat over electric power at that point.
        cop: f64 = 4.6, 2.5 => 7.0;
        /// Of the water that it gives, in mild weather [°C].
        supply_temperature: f64 = RATED_SUPPLY, 25.0 => 70.0;
        /// Rise of that temperature for each kelvin by which the air is below 15 °C.
        heating_curve: f64 = 0.0, 0.0 => 1.5;
        /// Least speed that controllers give while it is on, as a share of full speed.
        min_speed: f64 = 0.2, LEAST_SPEED => 0.9;
        /// Lag of the compressor's speed [s].
        compressor_time: f64 = 10.0, 0.5 => 300.0;
        /// Lag of the heat behind the compressor [s].
        condenser_time: f64 = 45.0, 1.0 => 900.0;
        /// Once started, it runs for at least this time.
        min_up_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
        /// Once stopped, it rests for at least this time.
        min_down_time: Option<Time> = None, 0.0 => LONGEST_LEAST_TIME;
        /// The [bus](carriers.md) of its heat. By default `heat`.
        heat_bus: Option<Name> = None, 0.0 => 0.0;
        /// The COP with −7 °C air and 35 °C supply water. With `hot_water_cop`, the COP is then
        /// [the plane through these three points](data-sheets.md#heat-pump).
        cold_air_cop: Option<f64> = None, 1.0 => 7.0;
        /// The COP with 7 °C air and 55 °C supply water.
        hot_water_cop: Option<f64> = None, 1.0 => 7.0;
    }
}

const LEAST_SPEED: f64 = 0.1;
/// The rating point A7/W35 of EN 14511 [°C].
const RATED_AIR: f64 = 7.0;
const RATED_SUPPLY: f64 = 35.0;
/// The other points of a data sheet: A−7/W35 and A7/W55 [°C].
const COLD_AIR: f64 = -7.0;
const HOT_SUPPLY: f64 = 55.0;

/// Below this air, the heating curve raises the supply [°C].
const MILD_AIR: f64 = 15.0;
/// The lift that the exchangers and the expansion valve always need [K].
const LEAST_LIFT: f64 = 12.0;
/// The capacity rises with the suction vapour's density, and falls with the discharge pressure [1/K].
const AIR_SLOPE: f64 = 0.022;
const SUPPLY_SLOPE: f64 = 0.005;
/// Above about this air, the motor's limit holds the capacity [°C].
const LIMITING_AIR: f64 = 15.0;
/// Defrosting takes this share of the COP in air below about `FROST_AIR` [°C].
const FROST_LOSS: f64 = 0.09;
const FROST_AIR: f64 = 3.0;

/// `max(excess, 0)`, rounded over a few kelvin.
fn soft_positive<T: Real>(excess: T) -> T {
    ((excess * excess + 4.0).sqrt() + excess) * 0.5
}

/// Up to a factor: Carnot's COP for the lift from the air to the supply, less the loss to frost.
#[inline(always)]
fn efficiency<T: Real>(air: T, supply: T) -> T {
    let lift = ((supply - air) * (supply - air) + LEAST_LIFT * LEAST_LIFT).sqrt();
    let frost = ((air - FROST_AIR) / 2.0).tanh().complement() * (FROST_LOSS / 2.0);
    (supply + KELVIN) / lift * frost.complement()
}

/// Up to a factor.
#[inline(always)]
fn capacity<T: Real>(air: T, supply: T) -> T {
    ((air - soft_positive(air - LIMITING_AIR)) * AIR_SLOPE - supply * SUPPLY_SLOPE).exp()
}

impl HeatPump {
    /// The heat and the power at full speed, each over its rated value.
    fn at_full_speed<T: Real>(&self, air: T) -> (T, T) {
        let supply = (-air + MILD_AIR).at_least(0.0) * self.heating_curve + self.supply_temperature;
        let heat = capacity(air, supply) / capacity(RATED_AIR, RATED_SUPPLY);
        if let Some((cold, hot)) = self.cold_air_cop.zip(self.hot_water_cop) {
            let by_air = (air - RATED_AIR) * ((self.cop - cold) / (RATED_AIR - COLD_AIR));
            let by_supply = (supply - RATED_SUPPLY) * ((hot - self.cop) / (HOT_SUPPLY - RATED_SUPPLY));
            // A heating rod does no worse than 1.
            return (heat, heat * self.cop / (by_air + by_supply + self.cop).at_least(1.0));
        }
        (heat, heat / efficiency(air, supply) * efficiency(RATED_AIR, RATED_SUPPLY))
    }
}

impl Model for HeatPump {
    fn spec(&self) -> Spec {
        let (heat, power) = (self.rated_heat, -self.rated_heat / self.cop);
        let usual = Learning::default().with_long_holds();
        Spec {
            ratings: Ratings { power, heat, ..Ratings::default() },
            commands: vec![Command::speed().throttled(self.min_speed, 120.0)],
            conditions: vec![Condition { nominal: RATED_AIR, ..Condition::air() }],
            outputs: vec![Power, Heat],
            ports: vec![Port::electric(power), Port::new(self.heat_bus.unwrap_or(HEAT), Heat, heat)],
            // Speed, heat.
            state_kinds: vec![State::SHARE; 2],
            initial_state: vec![1.0, self.at_full_speed(RATED_AIR).0],
            switch: Some(Switch::new(self.min_up_time, self.min_down_time)),
            learning: Some(Learning { long: Network::new(&[10], 0, 1, Effort::LONG), ..usual }),
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        let Self { supply_temperature, heating_curve, compressor_time, condenser_time, .. } = *self;
        let mut widest = Self { min_speed: LEAST_SPEED, ..Self::default() };
        if let Self { cop, cold_air_cop: cold_air_cop @ Some(_), hot_water_cop, .. } = *self {
            widest = Self { cop, cold_air_cop, hot_water_cop, ..widest };
        }
        Self { supply_temperature, heating_curve, compressor_time, condenser_time, ..widest }
    }

    fn fault(&self) -> Option<Fault> {
        if self.cold_air_cop.into_iter().chain(self.hot_water_cop).any(|other| other > self.cop) {
            let cause = "its COP in cold air or with hot water is above its `cop`";
            return Some(Fault::new(cause, "give `cop` at A7/W35, from the same data sheet"));
        }
        lacks(self, "cold_air_cop", &["hot_water_cop"])
            .or_else(|| lacks(self, "hot_water_cop", &["cold_air_cop"]))
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        let (_, power) = self.at_full_speed(values[AirTemperature]);
        values[Power] = state[0] * power;
        values[Heat] = state[1];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (speed, heat) = (state[0], state[1]);
        let (capacity, _) = self.at_full_speed(values[AirTemperature]);
        rates[0] = (values[Speed] - speed) / self.compressor_time;
        rates[1] = (speed * capacity - heat) / self.condenser_time;
    }
}
