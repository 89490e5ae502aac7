//! A network that predicts a system's next outputs from its recent inputs and outputs (Eq. 29 of Wu et al.).

use crate::Mlp;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Counted in samples: one input sample is the present input alone, and no output sample is no feedback.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Delays {
    pub inputs: usize,
    pub outputs: usize,
}

impl Delays {
    /// Samples that must be known before the first prediction.
    pub fn history(self) -> usize {
        self.outputs.max(self.inputs - 1)
    }
}

/// The network reads the inputs, newest sample first, and then the outputs likewise, all unscaled.
#[derive(Clone, Debug, PartialEq)]
pub struct Narx {
    pub mlp: Arc<Mlp>,
    pub delays: Delays,
    /// For each output, whether the network gives its change in a step rather than its value.
    pub increments: Vec<bool>,
}

impl Narx {
    /// Inputs in one sample.
    pub fn inputs(&self) -> usize {
        (self.mlp.inputs() - self.delays.outputs * self.mlp.outputs()) / self.delays.inputs
    }

    /// Runs free over rows of inputs: keeps the first [`Delays::history`] rows of `outputs` and replaces the
    /// rest. A row's outputs are those at the end of the step during which its inputs were held.
    pub fn simulate(&self, inputs: &[f64], outputs: &mut [f64]) {
        let mut trace = vec![0.0; self.mlp.trace_len()];
        let mut regressor = Vec::new();
        for row in self.delays.history()..inputs.len() / self.inputs() {
            self.gather(inputs, outputs, row, &mut regressor);
            let predicted = self.mlp.forward(&regressor, &mut trace);
            for (output, (value, &increment)) in predicted.iter().zip(&self.increments).enumerate() {
                let at = row * predicted.len() + output;
                outputs[at] = value + if increment { outputs[at - predicted.len()] } else { 0.0 };
            }
        }
    }

    /// What the network reads to predict `row`.
    pub fn gather(&self, inputs: &[f64], outputs: &[f64], row: usize, regressor: &mut Vec<f64>) {
        let (input_count, output_count) = (self.inputs(), self.mlp.outputs());
        regressor.clear();
        for age in 0..self.delays.inputs {
            regressor.extend_from_slice(&inputs[(row - age) * input_count..][..input_count]);
        }
        for age in 1..=self.delays.outputs {
            regressor.extend_from_slice(&outputs[(row - age) * output_count..][..output_count]);
        }
    }
}
