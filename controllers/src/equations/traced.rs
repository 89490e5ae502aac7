//! An expression that the plant's equations can run on.

use iesim_neural::trace::{Expr, Function};
use iesim_plant_models::Real;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Comparisons go by `value`, so a recording keeps the branches that hold there, and is smooth.
#[derive(Clone, Copy)]
pub(crate) struct Traced<'t> {
    pub expr: Expr<'t>,
    value: f64,
}

impl<'t> Traced<'t> {
    pub fn new(expr: Expr<'t>, value: f64) -> Self {
        Traced { expr, value }
    }

    pub fn sum(terms: impl Iterator<Item = Self> + Clone) -> Self {
        Traced::new(Expr::sum(terms.clone().map(|term| term.expr)), terms.map(|term| term.value).sum())
    }

    fn apply(self, function: Function) -> Self {
        Traced::new(self.expr.apply(function), function.of(self.value))
    }
}

impl From<f64> for Traced<'_> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Traced::new(value.into(), value)
    }
}

macro_rules! operators {
    ($($trait:ident::$method:ident),*) => {$(
        impl<Other: Into<Self>> $trait<Other> for Traced<'_> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                let other = other.into();
                Traced::new(self.expr.$method(other.expr), self.value.$method(other.value))
            }
        }
    )*};
}
operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl Neg for Traced<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Real for Traced<'_> {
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
