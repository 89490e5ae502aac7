//! The number types that the equations are written over.

use num_dual::DualNum;
use std::ops::{Add, Div, Mul, Sub};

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

/// `f64`, or a dual number that carries derivatives.
pub trait Real: DualNum<Primitive = f64> + Copy {
    fn at_least(self, floor: impl Into<Self>) -> Self {
        let floor = floor.into();
        if self < floor { floor } else { self }
    }

    fn at_most(self, ceiling: impl Into<Self>) -> Self {
        let ceiling = ceiling.into();
        if self > ceiling { ceiling } else { self }
    }

    /// One less this.
    fn complement(self) -> Self {
        -self + 1.0
    }
}

impl<T: DualNum<Primitive = f64> + Copy> Real for T {}
