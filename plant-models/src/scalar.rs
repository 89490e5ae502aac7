//! The number types that the equations are written over.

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

#[cfg(not(in_fmu))]
mod dual {
    use num_dual::DualNum;

    macro_rules! forward {
        ($($function:ident),*) => {
            $(fn $function(self) -> Self {
                DualNum::$function(&self)
            })*
        };
    }

    impl<T: DualNum<Primitive = f64> + Copy> super::Real for T {
        fn value(self) -> f64 {
            self.re()
        }

        fn powf(self, exponent: f64) -> Self {
            DualNum::powf(&self, exponent)
        }

        forward!(exp, ln, sqrt, tanh, asinh, sin, cos, atan);
    }
}

#[cfg(in_fmu)]
mod plain {
    macro_rules! forward {
        ($($function:ident),*) => {
            $(fn $function(self) -> f64 {
                f64::$function(self)
            })*
        };
    }

    impl super::Real for f64 {
        fn value(self) -> f64 {
            self
        }

        fn powf(self, exponent: f64) -> f64 {
            f64::powf(self, exponent)
        }

        forward!(exp, ln, sqrt, tanh, asinh, sin, cos, atan);
    }
}
