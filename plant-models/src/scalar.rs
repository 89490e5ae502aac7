//! The number types that the equations are written over.

use iesim_engine::elementary;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Anything with the four operations, traced expressions included. Enough for the pipes and the bus.
pub trait Arithmetic:
    Copy
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
}

impl<T> Arithmetic for T where
    T: Copy
        + From<f64>
        + Add<Output = T>
        + Sub<Output = T>
        + Mul<Output = T>
        + Div<Output = T>
        + Add<f64, Output = T>
        + Mul<f64, Output = T>
{
}

/// `f64`, a dual number that carries derivatives, or an expression that a controller records.
pub trait Real: Arithmetic + Neg<Output = Self> + Sub<f64, Output = Self> + Div<f64, Output = Self> {
    /// Whether it is nothing but its value.
    const IS_PLAIN: bool = false;

    /// What comparisons go by.
    fn value(self) -> f64;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn sqrt(self) -> Self;
    fn tanh(self) -> Self;
    fn asinh(self) -> Self;
    fn sin(self) -> Self;
    fn cos(self) -> Self;
    fn atan(self) -> Self;
    fn powf(self, exponent: f64) -> Self;

    fn at_least(self, floor: impl Into<Self>) -> Self {
        let floor = floor.into();
        if self.value() < floor.value() { floor } else { self }
    }

    fn at_most(self, ceiling: impl Into<Self>) -> Self {
        let ceiling = ceiling.into();
        if self.value() > ceiling.value() { ceiling } else { self }
    }

    /// One less this.
    fn complement(self) -> Self {
        -self + 1.0
    }
}

macro_rules! elementary {
    ($($function:ident),*) => {
        $(#[inline(always)]
        fn $function(self) -> f64 {
            elementary::$function(self)
        })*
    };
}

impl Real for f64 {
    const IS_PLAIN: bool = true;

    fn value(self) -> f64 {
        self
    }

    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }

    fn powf(self, exponent: f64) -> f64 {
        elementary::pow(self, exponent)
    }

    elementary!(exp, ln, tanh, asinh, sin, cos, atan);
}

#[cfg(not(in_fmu))]
mod dual {
    use super::{Real, elementary};
    use num_dual::Dual64;

    /// Each function with its slope, from its argument and its value.
    macro_rules! chain_rule {
        ($($function:ident: $slope:expr),*) => {
            $(fn $function(self) -> Dual64 {
                let (value, slope): (f64, fn(f64, f64) -> f64) = (Real::$function(self.re), $slope);
                Dual64::new(value, self.eps * slope(self.re, value))
            })*
        };
    }

    impl Real for Dual64 {
        fn value(self) -> f64 {
            self.re
        }

        fn powf(self, exponent: f64) -> Dual64 {
            let slope =
                if exponent == 0.0 { 0.0 } else { exponent * elementary::pow(self.re, exponent - 1.0) };
            Dual64::new(elementary::pow(self.re, exponent), self.eps * slope)
        }

        chain_rule!(
            exp: |_, value| value,
            ln: |x, _| x.recip(),
            sqrt: |_, value| 0.5 / value,
            tanh: |_, value| 1.0 - value * value,
            asinh: |x, _| (1.0 + x * x).sqrt().recip(),
            sin: |x, _| elementary::cos(x),
            cos: |x, _| -elementary::sin(x),
            atan: |x, _| (1.0 + x * x).recip()
        );
    }
}
