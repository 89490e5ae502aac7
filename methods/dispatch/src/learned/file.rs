//! A model as a file of weights.

use super::samples::Scaling;
use super::{Learner, Model};
use iesim_neural::weights::{FileError, Kind, Tensor};
use serde::{Deserialize, Serialize};

const FILE: Kind = Kind { name: "dispatch model", entry: "iesim_dispatch", format: 1 };

#[derive(Serialize, Deserialize)]
struct Description {
    method: Learner,
    units: Vec<String>,
}

impl Model {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut tensors = vec![Tensor::flat("weights", &self.weights)];
        for (side, scaling) in ["input", "output"].iter().zip(&self.scalings) {
            tensors.push(Tensor::flat(format!("{side}_centres"), &scaling.centres));
            tensors.push(Tensor::flat(format!("{side}_radii"), &scaling.radii));
        }
        FILE.write(&Description { method: self.learner, units: self.units.clone() }, &tensors)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Model, FileError> {
        let (Description { method, units }, mut tensors) = FILE.read(bytes)?;
        let mut scaling = |side: &str, size: usize| -> Result<Scaling, FileError> {
            let mut part = |part| tensors.take(&format!("{side}_{part}"), |count| count == size && count > 0);
            Ok(Scaling { centres: part("centres")?.values, radii: part("radii")?.values })
        };
        let scalings = [scaling("input", 1 + 2 * units.len())?, scaling("output", units.len())?];
        let network = method.network(units.len());
        let fits = |count: usize| match &network {
            Some(network) => count == network.weights(),
            None => count.is_multiple_of(1 + 3 * units.len()),
        };
        let weights = tensors.take("weights", fits)?.values;
        Ok(Model { learner: method, units, scalings, network, weights })
    }
}
