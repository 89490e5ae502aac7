//! Least squares, by the normal equations.

use crate::design::Samples;

/// Per sample. It settles inputs that are constant or alike.
const RIDGE: f64 = 1e-9;

/// A row of weights for each input, and one for the bias.
pub fn fit(samples: &Samples) -> Vec<f64> {
    let size = samples.inputs[0].len() + 1;
    let mut system = vec![vec![0.0; size + samples.targets[0].len()]; size];
    for (inputs, targets) in samples.inputs.iter().zip(&samples.targets) {
        let row = [&inputs[..], &[1.0], targets].concat();
        for (index, equation) in system.iter_mut().enumerate() {
            equation.iter_mut().zip(&row).for_each(|(sum, value)| *sum += row[index] * value);
            equation[index] += RIDGE;
        }
    }
    // The matrix is positive definite, so no pivot need be looked for.
    for index in 0..size {
        let pivot: Vec<f64> = system[index].iter().map(|value| value / system[index][index]).collect();
        for equation in &mut system {
            let factor = equation[index];
            equation.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        system[index] = pivot;
    }
    system.iter().flat_map(|equation| &equation[size..]).copied().collect()
}

pub fn predict(weights: &[f64], inputs: &[f64]) -> Vec<f64> {
    let outputs = weights.len() / (inputs.len() + 1);
    let output = |column: usize| {
        inputs.iter().chain(&[1.0]).zip(weights[column..].iter().step_by(outputs)).map(|(a, b)| a * b).sum()
    };
    (0..outputs).map(output).collect()
}
