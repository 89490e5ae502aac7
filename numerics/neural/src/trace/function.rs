//! The elementary functions that a graph can hold.

use iesim_engine::elementary;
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
            Function::Exp => elementary::exp(x),
            Function::Ln => elementary::ln(x),
            Function::Sqrt => x.sqrt(),
            Function::Tanh => elementary::tanh(x),
            Function::Asinh => elementary::asinh(x),
            Function::Sin => elementary::sin(x),
            Function::Cos => elementary::cos(x),
            Function::Atan => elementary::atan(x),
            Function::Power(exponent) => elementary::pow(x, exponent),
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
            Function::Sin => [elementary::cos(x), -y],
            Function::Cos => [-elementary::sin(x), -y],
            Function::Atan => {
                let slope = (1.0 + x * x).recip();
                [slope, -2.0 * x * slope * slope]
            }
            Function::Power(exponent) => [
                exponent * elementary::pow(x, exponent - 1.0),
                exponent * (exponent - 1.0) * elementary::pow(x, exponent - 2.0),
            ],
        }
    }
}
