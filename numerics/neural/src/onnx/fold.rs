//! Folds all that lies between two activations into one layer.

use super::chain::Step;
use crate::{Activation, Layer, Mlp};

/// Beyond this a layer is no unit's model, and would take all memory.
pub(super) const WIDEST: usize = 4096;

/// For each output its weights, and last its bias.
type Affine = Vec<Vec<f64>>;

fn identity(width: usize) -> Affine {
    (0..width).map(|row| (0..=width).map(|column| f64::from(row == column)).collect()).collect()
}

fn layer(affine: &Affine) -> Result<Layer, String> {
    if !affine.iter().flatten().all(|value| value.is_finite()) {
        return Err("it divides by zero, or its weights overflow".into());
    }
    let (weights, bias): (Vec<&[f64]>, Vec<f64>) =
        affine.iter().map(|row| (&row[..row.len() - 1], row[row.len() - 1])).unzip();
    Ok(Layer::new(&weights.concat(), &bias))
}

pub(super) fn into_layers(steps: Vec<Step>) -> Result<Mlp, String> {
    let dense =
        || steps.iter().filter_map(|step| if let Step::Dense(rows) = step { Some(rows) } else { None });
    if dense().any(|rows| rows.len().max(rows[0].len()) > WIDEST) {
        return Err(format!("it has a layer of more than {WIDEST} neurons"));
    }
    let mut affine = identity(dense().next().ok_or("it has no Gemm or MatMul")?[0].len());
    let (mut layers, mut activation) = (Vec::new(), None);
    for step in &steps {
        let width = affine.len();
        let misfit = |length: usize| format!("a step for {length} features follows one that gives {width}");
        match step {
            Step::Dense(rows) if rows[0].len() != width => return Err(misfit(rows[0].len())),
            Step::Scale(each) | Step::Shift(each) if ![1, width].contains(&each.len()) => {
                return Err(misfit(each.len()));
            }
            Step::Dense(rows) => {
                let entry =
                    |row: &[f64], column: usize| row.iter().zip(&affine).map(|(a, b)| a * b[column]).sum();
                let product =
                    |row: &Vec<f64>| (0..affine[0].len()).map(|column| entry(row, column)).collect();
                affine = rows.iter().map(product).collect();
            }
            Step::Scale(factors) => {
                for (row, factor) in affine.iter_mut().zip(factors.iter().cycle()) {
                    row.iter_mut().for_each(|entry| *entry *= factor);
                }
            }
            Step::Shift(offsets) => {
                let biases = affine.iter_mut().filter_map(|row| row.last_mut());
                biases.zip(offsets.iter().cycle()).for_each(|(bias, offset)| *bias += offset);
            }
            Step::Activate(kind) if activation.replace(*kind).is_some_and(|earlier| earlier != *kind) => {
                return Err("it mixes ReLU with sigmoid or tanh".into());
            }
            Step::Activate(_) => layers.push(layer(&std::mem::replace(&mut affine, identity(width)))?),
        }
    }
    layers.push(layer(&affine)?);
    Ok(Mlp { activation: activation.unwrap_or(Activation::Relu), layers })
}
