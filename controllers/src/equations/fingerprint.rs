//! Tells which branches the equations take, in a small share of the time that recording them would take.

use super::Recipe;
use iesim_neural::trace::Function;
use std::ops::{Add, Div, Mul, Sub};

/// A hash of the operations, constants and unknowns that a number is made of. It does not depend on the unknowns' values,
/// except through the branches that they choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fingerprint(pub u64);

impl Fingerprint {
    /// Of a variable or an input.
    #[inline(always)]
    pub fn unknown(index: usize) -> Self {
        Fingerprint(!(index as u64))
    }

    /// A change of either one alone always changes the result.
    #[inline(always)]
    pub fn join(self, operation: u32, other: Self) -> Self {
        Fingerprint(
            (self.0.rotate_left(operation) ^ other.0.rotate_left(31))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .wrapping_add(1),
        )
    }
}

impl From<f64> for Fingerprint {
    #[inline(always)]
    fn from(constant: f64) -> Self {
        Fingerprint(constant.to_bits())
    }
}

macro_rules! operators {
    ($($trait:ident::$method:ident = $operation:literal),*) => {$(
        impl $trait for Fingerprint {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.join($operation, other)
            }
        }
    )*};
}
operators!(Add::add = 13, Sub::sub = 17, Mul::mul = 19, Div::div = 23);

impl Recipe for Fingerprint {
    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        let [which, exponent] = function.code();
        self.join(37 + which as u32, Fingerprint(exponent))
    }

    /// Only the stepping method makes such sums, and always the same. So the terms need not wait for each other's
    /// multiplications.
    #[inline(always)]
    fn sum(terms: impl Iterator<Item = Self> + Clone) -> Self {
        Fingerprint(terms.fold(0_u64, |sum, term| sum.rotate_left(29).wrapping_add(term.0)))
    }
}
