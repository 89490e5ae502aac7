//! A model as safetensors in float64, with one metadata entry, `iesim_dispatch`, of JSON.
//!
//! The format's number stands for the layers of each method too: other layers need another number.

use super::samples::Scaling;
use super::{Body, Learner, Model};
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use serde::{Deserialize, Serialize};

const FORMAT: u64 = 1;
const METADATA: &str = "iesim_dispatch";
const TENSORS: [&str; 5] = ["input_centres", "input_radii", "output_centres", "output_radii", "weights"];

#[derive(Serialize, Deserialize)]
struct Description {
    format: u64,
    method: Learner,
    units: Vec<String>,
}

impl Model {
    pub fn to_bytes(&self) -> Vec<u8> {
        let weights = match &self.body {
            Body::Network(network) => &network.weights,
            Body::Supports(supports) => supports,
        };
        let [inputs, outputs] = &self.scalings;
        let bytes = [&inputs.centres, &inputs.radii, &outputs.centres, &outputs.radii, weights]
            .map(|values| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>());
        let views = bytes
            .iter()
            .map(|bytes| TensorView::new(Dtype::F64, vec![bytes.len() / 8], bytes).expect("it fits"));
        let description = Description { format: FORMAT, method: self.learner, units: self.units.clone() };
        let metadata =
            [(METADATA.to_owned(), serde_json::to_string(&description).expect("it is plain data"))];
        safetensors::serialize(TENSORS.into_iter().zip(views), Some(metadata.into()))
            .expect("it is well formed")
    }

    /// The error says why the bytes are no model.
    pub fn from_bytes(bytes: &[u8]) -> Result<Model, String> {
        let foreign = |why: &dyn std::fmt::Display| format!("it holds no dispatch model of iesim ({why})");
        let (_, header) = SafeTensors::read_metadata(bytes).map_err(|why| foreign(&why))?;
        let text = header.metadata().as_ref().and_then(|entries| entries.get(METADATA));
        let json: serde_json::Value = serde_json::from_str(text.ok_or_else(|| foreign(&"no description"))?)
            .map_err(|why| foreign(&why))?;
        if let Some(format) = json["format"].as_u64().filter(|&format| format != FORMAT) {
            return Err(format!("it has format {format}, and this version of iesim reads format {FORMAT}"));
        }
        let Description { method, units, .. } = serde_json::from_value(json).map_err(|why| foreign(&why))?;
        let tensors = SafeTensors::deserialize(bytes).map_err(|why| foreign(&why))?;
        let read = |index: usize, fits: &dyn Fn(usize) -> bool| {
            let tensor = tensors.tensor(TENSORS[index]).map_err(|why| foreign(&why))?;
            let values: Vec<f64> =
                tensor.data().as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
            let is_sound = tensor.dtype() == Dtype::F64
                && fits(values.len())
                && values.iter().all(|value| value.is_finite());
            is_sound
                .then_some(values)
                .ok_or_else(|| format!("`{}` is not the right number of finite values", TENSORS[index]))
        };
        let scaling = |first: usize, size: usize| -> Result<Scaling, String> {
            let fits = |length| length == size && !units.is_empty();
            Ok(Scaling { centres: read(first, &fits)?, radii: read(first + 1, &fits)? })
        };
        let scalings = [scaling(0, 1 + 2 * units.len())?, scaling(2, units.len())?];
        let body = match method.network(units.len()) {
            Some(mut network) => {
                network.weights = read(4, &|length| length == network.weights.len())?;
                Body::Network(network)
            }
            None => Body::Supports(read(4, &|length| length.is_multiple_of(1 + 3 * units.len()))?),
        };
        Ok(Model { learner: method, units, scalings, body })
    }
}
