//! The elementary functions that a graph can hold.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Function {
    Exp,
    Ln,
    Sqrt,
    Tanh,
    Asinh,
    Sin,
    Cos,
    Atan,
    /// To this exponent.
    Power(f64),
}

impl Function {
    #[inline]
    pub fn of(self, x: f64) -> f64 {
        match self {
            Function::Exp => x.exp(),
            Function::Ln => x.ln(),
            Function::Sqrt => x.sqrt(),
            Function::Tanh => x.tanh(),
            Function::Asinh => x.asinh(),
            Function::Sin => x.sin(),
            Function::Cos => x.cos(),
            Function::Atan => x.atan(),
            Function::Power(exponent) => x.powf(exponent),
        }
    }

    /// Numbers that differ between any two functions.
    pub fn code(self) -> [u64; 2] {
        match self {
            Function::Exp => [0, 0],
            Function::Ln => [1, 0],
            Function::Sqrt => [2, 0],
            Function::Tanh => [3, 0],
            Function::Asinh => [4, 0],
            Function::Sin => [5, 0],
            Function::Cos => [6, 0],
            Function::Atan => [7, 0],
            Function::Power(exponent) => [8, exponent.to_bits()],
        }
    }

    /// The first and second derivative at `x`, where the function's value is `y`.
    #[inline(always)]
    pub(super) fn derivatives(self, x: f64, y: f64) -> [f64; 2] {
        match self {
            Function::Exp => [y, y],
            Function::Ln => [1.0 / x, -1.0 / (x * x)],
            Function::Sqrt => [0.5 / y, -0.25 / (x * y)],
            Function::Tanh => [1.0 - y * y, -2.0 * y * (1.0 - y * y)],
            Function::Asinh => {
                let slope = (1.0 + x * x).sqrt().recip();
                [slope, -x * slope.powi(3)]
            }
            Function::Sin => [x.cos(), -y],
            Function::Cos => [-x.sin(), -y],
            Function::Atan => {
                let slope = (1.0 + x * x).recip();
                [slope, -2.0 * x * slope * slope]
            }
            Function::Power(exponent) => {
                [exponent * x.powf(exponent - 1.0), exponent * (exponent - 1.0) * x.powf(exponent - 2.0)]
            }
        }
    }
}
