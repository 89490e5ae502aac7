//! An expression of a user's, as a tree that is evaluated on any number type.

use crate::Real;
use std::f64::consts::{FRAC_PI_2, LN_2, LN_10};

/// A root's argument may lie this far below zero, as a state that decays does by the integrator's error.
const UNDERSHOOT: f64 = 1e-5;

/// What a name stands for. Parameters are numbers by then.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Variable {
    Command(usize),
    State(usize),
    Input(usize),
    Output(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expression {
    Number(f64),
    Variable(Variable),
    Binary(Operator, Box<[Expression; 2]>),
    Call(Function, Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Exp,
    Ln,
    Log10,
    Log2,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Sigmoid,
}

impl Function {
    pub const ALL: [(&str, Function); 20] = {
        use Function::*;
        [
            ("exp", Exp),
            ("ln", Ln),
            ("log", Ln),
            ("log10", Log10),
            ("log2", Log2),
            ("sqrt", Sqrt),
            ("abs", Abs),
            ("sin", Sin),
            ("cos", Cos),
            ("tan", Tan),
            ("asin", Asin),
            ("acos", Acos),
            ("atan", Atan),
            ("sinh", Sinh),
            ("cosh", Cosh),
            ("tanh", Tanh),
            ("asinh", Asinh),
            ("acosh", Acosh),
            ("atanh", Atanh),
            ("sigmoid", Sigmoid),
        ]
    };

    fn of<T: Real>(self, x: T) -> T {
        match self {
            Function::Exp => x.exp(),
            Function::Ln => x.ln(),
            Function::Log10 => x.ln() / LN_10,
            Function::Log2 => x.ln() / LN_2,
            Function::Sqrt if is_at_zero(x) => 0.0.into(),
            Function::Sqrt => x.sqrt(),
            Function::Abs if x.value() < 0.0 => -x,
            Function::Abs => x,
            Function::Sin => x.sin(),
            Function::Cos => x.cos(),
            Function::Tan => x.sin() / x.cos(),
            Function::Asin => (x / ((x * x).complement().sqrt() + 1.0)).atan() * 2.0,
            Function::Acos => -Function::Asin.of(x) + FRAC_PI_2,
            Function::Atan => x.atan(),
            Function::Sinh => (x.exp() - (-x).exp()) * 0.5,
            Function::Cosh => (x.exp() + (-x).exp()) * 0.5,
            Function::Tanh => x.tanh(),
            Function::Asinh => x.asinh(),
            Function::Acosh => (x + (x - 1.0).sqrt() * (x + 1.0).sqrt()).ln(),
            Function::Atanh => ((x + 1.0) / x.complement()).ln() * 0.5,
            Function::Sigmoid => ((x * 0.5).tanh() + 1.0) * 0.5,
        }
    }
}

/// There a root is zero, and is given no slope in place of an infinite one.
fn is_at_zero<T: Real>(x: T) -> bool {
    (-UNDERSHOOT..=0.0).contains(&x.value())
}

fn power<T: Real>(base: T, exponent: f64) -> T {
    match exponent {
        0.0 => 1.0.into(),
        1.0 => base,
        2.0 => base * base,
        3.0 => base * base * base,
        _ if exponent > 0.0 && exponent.fract() != 0.0 && is_at_zero(base) => 0.0.into(),
        _ => base.powf(exponent),
    }
}

impl Expression {
    /// An operation on numbers alone is done at once.
    pub fn binary(operator: Operator, left: Expression, right: Expression) -> Expression {
        Expression::Binary(operator, Box::new([left, right])).folded()
    }

    pub fn call(function: Function, argument: Expression) -> Expression {
        Expression::Call(function, Box::new(argument)).folded()
    }

    fn folded(self) -> Expression {
        let is_constant = match &self {
            Expression::Binary(_, sides) => sides.iter().all(|side| side.number().is_some()),
            Expression::Call(_, argument) => argument.number().is_some(),
            _ => false,
        };
        if is_constant { Expression::Number(self.evaluate(&|_| f64::NAN)) } else { self }
    }

    pub fn number(&self) -> Option<f64> {
        if let Expression::Number(number) = *self { Some(number) } else { None }
    }

    pub fn evaluate<T: Real>(&self, value_of: &impl Fn(Variable) -> T) -> T {
        let (operator, [left, right]) = match self {
            Expression::Number(number) => return (*number).into(),
            Expression::Variable(variable) => return value_of(*variable),
            Expression::Call(function, argument) => return function.of(argument.evaluate(value_of)),
            Expression::Binary(operator, sides) => (*operator, &**sides),
        };
        let exponent = right.number();
        let (left, right) = (left.evaluate(value_of), right.evaluate(value_of));
        match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Power => match exponent {
                Some(exponent) => power(left, exponent),
                None if left.value() <= 0.0 => power(left, right.value()),
                None => (left.ln() * right).exp(),
            },
            // A comparison would hide it.
            Operator::Min | Operator::Max if right.value().is_nan() => right,
            Operator::Min => left.at_most(right),
            Operator::Max => left.at_least(right),
        }
    }

    /// Shows `visit` each variable that it names.
    pub fn variables(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Expression::Number(_) => {}
            Expression::Variable(variable) => visit(*variable),
            Expression::Call(_, argument) => argument.variables(visit),
            Expression::Binary(_, sides) => {
                for side in sides.iter() {
                    side.variables(visit);
                }
            }
        }
    }

    /// Whether it is a constant plus a constant times each variable that passes `is_allowed`.
    pub fn is_affine(&self, is_allowed: &impl Fn(Variable) -> bool) -> bool {
        let (operator, [left, right]) = match self {
            Expression::Number(_) => return true,
            Expression::Variable(variable) => return is_allowed(*variable),
            Expression::Call(..) => return false,
            Expression::Binary(operator, sides) => (operator, &**sides),
        };
        let keeps_affine = match operator {
            Operator::Add | Operator::Subtract => true,
            Operator::Multiply => left.number().is_some() || right.number().is_some(),
            Operator::Divide => right.number().is_some(),
            Operator::Power | Operator::Min | Operator::Max => false,
        };
        keeps_affine && left.is_affine(is_allowed) && right.is_affine(is_allowed)
    }
}
