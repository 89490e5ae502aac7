//! A [`Narx`] as a file of weights: `layers.N.weight` (outputs by inputs) and `layers.N.bias`.

use crate::weights::{FileError, Kind, Tensor};
use crate::{Activation, Delays, Layer, Mlp, Narx};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

const FILE: Kind = Kind { name: "network", entry: "iesim", format: 1 };

#[derive(Serialize, Deserialize)]
struct Description<T> {
    activation: Activation,
    delays: Delays,
    increments: Vec<bool>,
    about: T,
}

/// `about` is whatever the owner needs to know what the network is for.
pub fn to_safetensors(narx: &Narx, about: &impl Serialize) -> Vec<u8> {
    let mut tensors = Vec::new();
    for (depth, layer) in narx.mlp.layers.iter().enumerate() {
        let (weights, bias): (Vec<&[f64]>, Vec<f64>) = layer.neurons().unzip();
        let shape = vec![layer.outputs(), layer.inputs()];
        tensors.push(Tensor { name: format!("layers.{depth}.weight"), shape, values: weights.concat() });
        tensors.push(Tensor::flat(format!("layers.{depth}.bias"), &bias));
    }
    let (activation, increments) = (narx.mlp.activation, narx.increments.clone());
    FILE.write(&Description { activation, delays: narx.delays, increments, about }, &tensors)
}

pub fn from_safetensors<T: DeserializeOwned>(bytes: &[u8]) -> Result<(Narx, T), FileError> {
    let (Description { activation, delays, increments, about }, mut tensors) = FILE.read(bytes)?;
    let mut layers: Vec<Layer> = Vec::new();
    while !tensors.are_all_taken() {
        let depth = layers.len();
        let weights = tensors.take(&format!("layers.{depth}.weight"), |count| count > 0)?;
        let bias = tensors.take(&format!("layers.{depth}.bias"), |count| count > 0)?.values;
        let shape = [bias.len(), layers.last().map_or(weights.values.len() / bias.len(), Layer::outputs)];
        if weights.shape != shape {
            return Err(FileError::Shape(format!("layer {depth} is {:?}, not {shape:?}", weights.shape)));
        }
        layers.push(Layer::new(&weights.values, &bias));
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
