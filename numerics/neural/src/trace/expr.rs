//! Numbers that record what is done with them.

use super::graph::{CONSTANT, Kind, Term};
use super::{Function, Tape};
use std::ops::{Add, Div, Mul, Sub};

/// A constant, or a function of a tape's variables and inputs.
#[derive(Clone, Copy)]
pub struct Expr<'t> {
    pub(super) term: Term,
    pub(super) tape: Option<&'t Tape>,
}

impl<'t> Expr<'t> {
    /// Its value, unless it depends on a variable or an input.
    #[inline(always)]
    pub fn constant(self) -> Option<f64> {
        self.tape.is_none().then_some(self.term.offset)
    }

    /// Its value, or NaN if it depends on either.
    #[inline(always)]
    pub fn number(self) -> f64 {
        self.constant().unwrap_or(f64::NAN)
    }

    pub fn apply(self, function: Function) -> Self {
        match self.tape {
            None => function.of(self.term.offset).into(),
            Some(tape) => tape.record(Kind::Function(function), [self.term].into_iter()),
        }
    }

    /// One operation, however many terms there are.
    pub fn sum(terms: impl Iterator<Item = Self> + Clone) -> Self {
        let offset: f64 = terms.clone().filter_map(Expr::constant).sum();
        let varying = terms.filter(|term| term.tape.is_some());
        let mut first_two = varying.clone();
        match (first_two.next(), first_two.next()) {
            (Some(Expr { tape: Some(tape), .. }), Some(_)) => {
                tape.record(Kind::Sum, varying.map(|term| term.term)) + offset
            }
            (only, _) => only.unwrap_or(0.0.into()) + offset,
        }
    }

    /// Kept out of line, so that the operators are small enough to inline.
    #[inline(never)]
    fn record(tape: &'t Tape, kind: Kind, left: Self, right: Self) -> Self {
        tape.record(kind, [left.term, right.term].into_iter())
    }
}

impl From<f64> for Expr<'_> {
    #[inline(always)]
    fn from(offset: f64) -> Self {
        Expr { term: Term { node: CONSTANT, scale: 0.0, offset }, tape: None }
    }
}

impl Add<f64> for Expr<'_> {
    type Output = Self;
    #[inline(always)]
    fn add(mut self, offset: f64) -> Self {
        self.term.offset += offset;
        self
    }
}

impl Mul<f64> for Expr<'_> {
    type Output = Self;
    #[inline(always)]
    fn mul(mut self, factor: f64) -> Self {
        self.term.scale *= factor;
        self.term.offset *= factor;
        if factor == 0.0 { self.term.offset.into() } else { self }
    }
}

impl Add for Expr<'_> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        match (self.tape, other.tape) {
            (_, None) => self + other.term.offset,
            (None, _) => other + self.term.offset,
            _ if self.term.node == other.term.node => {
                let scaled = Expr { term: Term { scale: 1.0, offset: 0.0, ..self.term }, ..self };
                scaled * (self.term.scale + other.term.scale) + (self.term.offset + other.term.offset)
            }
            (Some(tape), _) => Expr::record(tape, Kind::Sum, self, other),
        }
    }
}

impl Sub for Expr<'_> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add(other.mul(-1.0))
    }
}

impl Mul for Expr<'_> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        match (self.tape, other.tape) {
            (_, None) => self * other.term.offset,
            (None, _) => other * self.term.offset,
            (Some(tape), _) => Expr::record(tape, Kind::Product, self, other),
        }
    }
}

impl Div for Expr<'_> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        match other.tape {
            None => self.mul(other.term.offset.recip()),
            Some(_) if self.constant() == Some(0.0) => self,
            Some(tape) => Expr::record(tape, Kind::Quotient, self, other),
        }
    }
}
