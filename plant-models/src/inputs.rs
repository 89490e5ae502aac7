//! The named series that a plant is exposed to, and their values at one time.

use crate::signals::{AIR_TEMPERATURE, COOLING_LOAD, DEMAND, IRRADIANCE, WIND_SPEED};

#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// Such as `inputs.demand`, `house.comfort_min` or `hydrogen.price`.
    pub signal: String,
    /// Of measure. It is empty if that is not known.
    pub unit: String,
    /// The lowest and the highest value in the run, where a unit needs to know those.
    pub range: [f64; 2],
    /// Whether another module, such as an FMU, gives it at each step's end. Otherwise it is a series.
    pub is_external: bool,
    /// Whether it is an input of the plant only if a unit reads it.
    pub is_optional: bool,
}

impl Input {
    pub fn new(signal: &str, unit: &str) -> Input {
        Input {
            signal: signal.into(),
            unit: unit.into(),
            range: [0.0; 2],
            is_external: false,
            is_optional: false,
        }
    }

    /// Those that every site has.
    pub fn standard() -> [Input; 5] {
        [
            Input::new(AIR_TEMPERATURE, "degC"),
            Input::new(IRRADIANCE, "W/m2"),
            Input::new(DEMAND, "kW"),
            Input::new(COOLING_LOAD, "kW"),
            Input { is_optional: true, ..Input::new(WIND_SPEED, "m/s") },
        ]
    }
}

/// What the plant's surroundings do, w.
#[derive(Debug, Default, PartialEq)]
#[cfg_attr(not(in_fmu), derive(serde::Serialize, serde::Deserialize))]
pub struct Disturbances {
    /// The value of each of [`Plant::inputs`](crate::Plant::inputs).
    pub values: Vec<f64>,
    /// What the electric bus must give beside the units' needs: the input `demand`, which a controller may amend [kW].
    pub demand: f64,
}

impl Clone for Disturbances {
    fn clone(&self) -> Disturbances {
        Disturbances { values: self.values.clone(), demand: self.demand }
    }

    /// Without allocating.
    fn clone_from(&mut self, source: &Disturbances) {
        self.values.clone_from(&source.values);
        self.demand = source.demand;
    }
}
