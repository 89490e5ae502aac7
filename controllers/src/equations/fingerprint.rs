//! Tells which branches the equations take, in a small share of the time that recording them would take.

use super::Recipe;
use iesim_neural::trace::Function;
use std::ops::{Add, Div, Mul, Sub};

/// Odd, and with no pattern in its bits.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A hash of the operations, constants and unknowns that a number is made of. It does not depend on the unknowns' values,
/// except through the branches that they choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fingerprint(pub u64);

impl Fingerprint {
    /// Of a variable or an input.
    #[inline(always)]
    pub fn unknown(index: usize) -> Self {
        Fingerprint((index as u64 + 1).wrapping_mul(MIXER).rotate_left(32))
    }

    /// A change of either one alone always changes the result.
    #[inline(always)]
    pub fn join(self, operation: u32, other: Self) -> Self {
        Fingerprint(self.0.rotate_left(operation).wrapping_add(other.0).wrapping_mul(MIXER))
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

    /// The weights are the stepping method's, which no branch changes. So they need not count.
    #[inline(always)]
    fn plus_weighted(self, terms: impl Iterator<Item = (f64, Self)> + Clone) -> Self {
        Fingerprint(terms.fold(self.0, |sum, (_, term)| sum.rotate_left(29).wrapping_add(term.0)))
    }
}
