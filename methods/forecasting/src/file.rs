//! A forecaster as a file of weights.

use crate::design::Design;
use crate::{Forecaster, Settings};
use iesim_engine::Time;
use iesim_neural::weights::{FileError, Kind, Tensor};
use serde::{Deserialize, Serialize};

const FILE: Kind = Kind { name: "forecaster", entry: "iesim_forecaster", format: 1 };
const TENSOR: &str = "weights";

#[derive(Serialize, Deserialize)]
struct Description {
    settings: Settings,
    step_nanoseconds: i64,
    design: Design,
}

impl Forecaster {
    pub fn to_bytes(&self) -> Vec<u8> {
        let Forecaster { settings, step, .. } = *self;
        let description =
            Description { settings, step_nanoseconds: step.nanos(), design: self.design.clone() };
        FILE.write(&description, &[Tensor::flat(TENSOR, &self.weights)])
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Forecaster, FileError> {
        let (Description { settings, step_nanoseconds, design }, mut tensors) = FILE.read(bytes)?;
        let weights = tensors.take(TENSOR, |_| true)?.values;
        let forecaster = Forecaster { settings, step: Time::from_nanos(step_nanoseconds), design, weights };
        match step_nanoseconds > 0 && Time::DAY.is_multiple_of(forecaster.step) && forecaster.is_sound() {
            true => Ok(forecaster),
            false => Err(FileError::Shape("its weights do not fit its description".into())),
        }
    }
}
