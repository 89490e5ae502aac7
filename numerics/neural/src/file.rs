//! Networks as safetensors: `layers.N.weight` (outputs by inputs) and `layers.N.bias` in float64, and one
//! metadata entry, `iesim`, of JSON.

use crate::{Activation, Delays, Layer, Mlp, Narx};
use safetensors::{Dtype, SafeTensors, tensor::TensorView};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

const FORMAT: u32 = 1;
const METADATA: &str = "iesim";

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("it is not a safetensors file ({0})")]
    Container(#[from] safetensors::SafeTensorError),
    #[error("it holds no description of an iesim network ({0})")]
    Description(#[from] serde_json::Error),
    #[error("it has format {0}, and this version of iesim reads format {FORMAT}")]
    Newer(u32),
    #[error("{0}")]
    Shape(String),
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

#[derive(Serialize, Deserialize)]
struct Description<T> {
    format: u32,
    activation: Activation,
    delays: Delays,
    increments: Vec<bool>,
    about: T,
}

/// `about` is whatever the owner needs to know what the network is for.
pub fn to_safetensors(narx: &Narx, about: &impl Serialize) -> Result<Vec<u8>, FileError> {
    let mut tensors = Vec::new();
    for (depth, layer) in narx.mlp.layers.iter().enumerate() {
        let weights =
            layer.neurons().flat_map(|(weights, _)| weights).flat_map(|weight| weight.to_le_bytes());
        let bias = layer.neurons().flat_map(|(_, bias)| bias.to_le_bytes());
        let shape = vec![layer.outputs(), layer.inputs()];
        tensors.push((format!("layers.{depth}.weight"), shape, weights.collect::<Vec<u8>>()));
        tensors.push((format!("layers.{depth}.bias"), vec![layer.outputs()], bias.collect()));
    }
    let mut views = Vec::new();
    for (name, shape, bytes) in &tensors {
        views.push((name, TensorView::new(Dtype::F64, shape.clone(), bytes)?));
    }
    let (activation, increments) = (narx.mlp.activation, narx.increments.clone());
    let description = Description { format: FORMAT, activation, delays: narx.delays, increments, about };
    let metadata = [(METADATA.to_owned(), serde_json::to_string(&description)?)];
    Ok(safetensors::serialize(views, Some(metadata.into()))?)
}

pub fn from_safetensors<T: DeserializeOwned>(bytes: &[u8]) -> Result<(Narx, T), FileError> {
    let (_, header) = SafeTensors::read_metadata(bytes)?;
    let text =
        header.metadata().as_ref().and_then(|entries| entries.get(METADATA)).map_or("", String::as_str);
    let Version { format } = serde_json::from_str(text)?;
    if format != FORMAT {
        return Err(FileError::Newer(format));
    }
    let Description { activation, delays, increments, about, .. } = serde_json::from_str(text)?;
    let tensors = SafeTensors::deserialize(bytes)?;
    let mut layers: Vec<Layer> = Vec::new();
    for depth in 0..tensors.len().div_ceil(2) {
        let (weight_shape, weights) = numbers(&tensors, &format!("layers.{depth}.weight"))?;
        let (_, bias) = numbers(&tensors, &format!("layers.{depth}.bias"))?;
        let inputs = layers.last().map_or(weights.len() / bias.len(), Layer::outputs);
        if weight_shape != [bias.len(), inputs] {
            return Err(FileError::Shape(format!(
                "layer {depth} is {weight_shape:?}, not [{}, {inputs}]",
                bias.len()
            )));
        }
        layers.push(Layer::new(&weights, &bias));
    }
    let mlp = Mlp { activation, layers };
    let fits = !mlp.layers.is_empty() && increments.len() == mlp.outputs() && {
        let fed_back = delays.outputs.saturating_mul(mlp.outputs());
        let whole_samples =
            mlp.inputs() > fed_back && (mlp.inputs() - fed_back).is_multiple_of(delays.inputs);
        whole_samples && (delays.outputs > 0 || !increments.contains(&true))
    };
    if !fits {
        return Err(FileError::Shape("its layers do not fit its delays and outputs".to_owned()));
    }
    Ok((Narx { mlp: mlp.into(), delays, increments }, about))
}

fn numbers(tensors: &SafeTensors, name: &str) -> Result<(Vec<usize>, Vec<f64>), FileError> {
    let tensor = tensors.tensor(name)?;
    let values: Vec<f64> =
        tensor.data().as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
    if tensor.dtype() != Dtype::F64 || values.is_empty() || !values.iter().all(|value| value.is_finite()) {
        return Err(FileError::Shape(format!("`{name}` does not hold finite float64 values")));
    }
    Ok((tensor.shape().to_vec(), values))
}
