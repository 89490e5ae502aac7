//! An expression that the plant's equations can run on.

use iesim_neural::trace::{Expr, Function};
use iesim_plant_models::Real;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// How a number comes about: as an expression on a tape, or as just the [`Fingerprint`](super::Fingerprint) of one.
pub(crate) trait Recipe:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn apply(self, function: Function) -> Self;
    fn plus_weighted(self, terms: impl Iterator<Item = (f64, Self)> + Clone) -> Self;
}

impl Recipe for Expr<'_> {
    fn apply(self, function: Function) -> Self {
        Expr::apply(self, function)
    }

    fn plus_weighted(self, terms: impl Iterator<Item = (f64, Self)> + Clone) -> Self {
        Expr::sum(terms.map(|(weight, term)| term * weight).chain([self]))
    }
}

/// Comparisons go by `value`, so a recording keeps the branches that hold there, and is smooth.
#[derive(Clone, Copy)]
pub(crate) struct Traced<R> {
    pub recipe: R,
    value: f64,
}

impl<R: Recipe> Traced<R> {
    #[inline(always)]
    pub fn new(recipe: R, value: f64) -> Self {
        Traced { recipe, value }
    }

    /// A tank's flow that the solver chooses. The problem's limits keep it to one direction and within what tank and
    /// chillers can do. A trickle that way takes those branches, even from a start on a limit or beyond it.
    pub fn tank_flow(recipe: R, discharges: bool) -> Self {
        Traced::new(recipe, if discharges { 1e-9 } else { -1e-9 })
    }

    /// Each weight comes with the index of its term.
    #[inline(always)]
    pub fn plus_weighted(self, weights: &[(usize, f64)], terms: &[Self]) -> Self {
        let terms = weights.iter().map(|&(term, weight)| (weight, &terms[term]));
        let recipe = self.recipe.plus_weighted(terms.clone().map(|(weight, term)| (weight, term.recipe)));
        Traced::new(recipe, terms.fold(self.value, |sum, (weight, term)| sum + weight * term.value))
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        Traced::new(self.recipe.apply(function), function.of(self.value))
    }
}

impl<R: Recipe> From<f64> for Traced<R> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Traced::new(value.into(), value)
    }
}

macro_rules! operators {
    ($($trait:ident::$method:ident),*) => {$(
        impl<R: Recipe, Other: Into<Self>> $trait<Other> for Traced<R> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                let other = other.into();
                Traced::new(self.recipe.$method(other.recipe), self.value.$method(other.value))
            }
        }
    )*};
}
operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl<R: Recipe> Neg for Traced<R> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<R: Recipe> Real for Traced<R> {
    fn value(self) -> f64 {
        self.value
    }

    fn exp(self) -> Self {
        self.apply(Function::Exp)
    }

    fn ln(self) -> Self {
        self.apply(Function::Ln)
    }

    fn sqrt(self) -> Self {
        self.apply(Function::Sqrt)
    }

    fn tanh(self) -> Self {
        self.apply(Function::Tanh)
    }

    fn asinh(self) -> Self {
        self.apply(Function::Asinh)
    }

    fn sin(self) -> Self {
        self.apply(Function::Sin)
    }

    fn cos(self) -> Self {
        self.apply(Function::Cos)
    }

    fn atan(self) -> Self {
        self.apply(Function::Atan)
    }

    fn powf(self, exponent: f64) -> Self {
        self.apply(Function::Power(exponent))
    }
}
