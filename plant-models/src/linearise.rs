//! A unit's equations, linearised by its states while its inputs are held.

use crate::{Quantity, Unit, Values};
use num_dual::Dual64;

/// A root has no slope at zero.
fn finite(slope: f64) -> f64 {
    if slope.is_finite() { slope } else { 0.0 }
}

/// It can be used again without allocating.
#[derive(Default)]
pub struct Linearised {
    /// The derivatives of the rates by the states, row by row.
    pub jacobian: Vec<f64>,
    /// For each state, the derivatives of all quantities by it.
    slopes: Vec<Values>,
    state: Vec<Dual64>,
    rates: Vec<Dual64>,
}

impl Linearised {
    /// `inputs` holds the unit's commands and conditions.
    pub fn update(&mut self, unit: &Unit, state: &[f64], inputs: &Values) {
        let size = state.len();
        self.jacobian.resize(size * size, 0.0);
        self.rates.resize(size, 0.0.into());
        self.slopes.clear();
        for column in 0..size {
            self.state.clear();
            self.state.extend(state.iter().map(|&value| Dual64::from(value)));
            self.state[column].eps = 1.0;
            let mut values = inputs.map(Dual64::from);
            unit.observe(&self.state, &mut values);
            unit.derivatives(&self.state, &values, &mut self.rates);
            for (row, rate) in self.rates.iter().enumerate() {
                self.jacobian[row * size + column] = finite(rate.eps);
            }
            self.slopes.push(values.map(|value| finite(value.eps)));
        }
    }

    /// The derivatives of one output by each state.
    pub fn slopes(&self, output: Quantity) -> impl Iterator<Item = f64> {
        self.slopes.iter().map(move |slopes| slopes[output])
    }
}
