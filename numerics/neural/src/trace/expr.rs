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
        let (mut offset, mut last, mut count) = (0.0, Expr::from(0.0), 0);
        terms.clone().for_each(|term| match term.tape {
            None => offset += term.term.offset,
            Some(_) => (last, count) = (term, count + 1),
        });
        match last.tape.filter(|_| count > 1) {
            Some(tape) => {
                tape.record(Kind::Sum, terms.filter(|term| term.tape.is_some()).map(|term| term.term))
                    + offset
            }
            None => last + offset,
        }
    }

    /// Kept out of line, so that the operators are small enough to inline. Each number is passed on its own, in a register.
    #[inline(never)]
    fn record(tape: &Tape, kind: Kind, nodes: (usize, usize), left: (f64, f64), right: (f64, f64)) -> usize {
        let term = |node, (scale, offset)| Term { node, scale, offset };
        tape.record(kind, [term(nodes.0, left), term(nodes.1, right)].into_iter()).term.node
    }

    #[inline(always)]
    fn join(
        tape: &'t Tape,
        kind: Kind,
        Expr { term: left, .. }: Self,
        Expr { term: right, .. }: Self,
    ) -> Self {
        let numbers = |term: Term| (term.scale, term.offset);
        tape.node(Expr::record(tape, kind, (left.node, right.node), numbers(left), numbers(right)))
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
            (Some(tape), _) => Expr::join(tape, Kind::Sum, self, other),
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
            (Some(tape), _) => Expr::join(tape, Kind::Product, self, other),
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
            Some(tape) => Expr::join(tape, Kind::Quotient, self, other),
        }
    }
}
