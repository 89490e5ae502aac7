//! A forecaster as safetensors: one tensor of float64, and one metadata entry of JSON.
//!
//! The format's number stands for each method's layers and inputs too: others need another number.

use crate::design::Design;
use crate::{Forecaster, Settings};
use iesim_engine::Time;
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use serde::{Deserialize, Serialize};
use std::error::Error;

const FORMAT: u64 = 1;
const METADATA: &str = "iesim_forecaster";
const TENSOR: &str = "weights";

#[derive(Serialize, Deserialize)]
struct Description {
    format: u64,
    settings: Settings,
    step_nanoseconds: i64,
    design: Design,
}

impl Forecaster {
    pub fn to_bytes(&self) -> Vec<u8> {
        let bytes: Vec<u8> = self.weights.iter().flat_map(|value| value.to_le_bytes()).collect();
        let view = TensorView::new(Dtype::F64, vec![self.weights.len()], &bytes).expect("it fits");
        let description = Description {
            format: FORMAT,
            settings: self.settings,
            step_nanoseconds: self.step.nanos(),
            design: self.design.clone(),
        };
        let metadata =
            [(METADATA.to_owned(), serde_json::to_string(&description).expect("it is plain data"))];
        safetensors::serialize([(TENSOR, view)], Some(metadata.into())).expect("it is well formed")
    }

    /// The error says why the bytes are no forecaster.
    pub fn from_bytes(bytes: &[u8]) -> Result<Forecaster, String> {
        read(bytes).map_err(|why| format!("it holds no forecaster that this iesim can use: {why}"))
    }
}

fn read(bytes: &[u8]) -> Result<Forecaster, Box<dyn Error>> {
    let (_, header) = SafeTensors::read_metadata(bytes)?;
    let text = header
        .metadata()
        .as_ref()
        .and_then(|entries| entries.get(METADATA))
        .ok_or("it has no description")?;
    let json: serde_json::Value = serde_json::from_str(text)?;
    if json["format"] != FORMAT {
        return Err(format!("its format is {}, and not {FORMAT}", json["format"]).into());
    }
    let (Description { settings, step_nanoseconds, design, .. }, tensors) =
        (serde_json::from_value(json)?, SafeTensors::deserialize(bytes)?);
    let tensor = tensors.tensor(TENSOR)?;
    let weights: Vec<f64> =
        tensor.data().as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
    let is_whole = tensor.dtype() == Dtype::F64 && weights.iter().all(|weight| weight.is_finite());
    let forecaster = Forecaster { settings, step: Time::from_nanos(step_nanoseconds), design, weights };
    let is_sound = is_whole
        && step_nanoseconds > 0
        && Time::DAY.is_multiple_of(forecaster.step)
        && forecaster.is_sound();
    Ok(is_sound.then_some(forecaster).ok_or("its weights do not fit its description")?)
}
