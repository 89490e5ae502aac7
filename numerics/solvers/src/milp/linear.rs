//! Linear expressions.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

/// A constant plus weighted variables.
#[derive(Clone, Debug, Default)]
pub struct Linear {
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) constant: f64,
}

impl Linear {
    pub fn value(&self, x: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(index, weight)| weight * x[index]).sum::<f64>()
    }

    /// Of a plain variable.
    pub(super) fn index(&self) -> usize {
        self.terms[0].0
    }

    /// Each variable once, in order, and none whose weight HiGHS would drop.
    pub(super) fn merged(mut self) -> Linear {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
            later.0 == first.0
        });
        self.terms.retain(|term| term.1.abs() > 1e-9 || term.1.is_nan());
        self
    }
}

impl From<f64> for Linear {
    fn from(constant: f64) -> Linear {
        Linear { terms: Vec::new(), constant }
    }
}

impl From<&Linear> for Linear {
    fn from(linear: &Linear) -> Linear {
        linear.clone()
    }
}

impl<T: Into<Linear>> AddAssign<T> for Linear {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
    }
}

macro_rules! operators {
    ($left:ty) => {
        impl<T: Into<Linear>> Add<T> for $left {
            type Output = Linear;
            fn add(self, other: T) -> Linear {
                let mut sum = Linear::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<Linear>> Sub<T> for $left {
            type Output = Linear;
            fn sub(self, other: T) -> Linear {
                self.add(other.into().mul(-1.0))
            }
        }

        impl Mul<f64> for $left {
            type Output = Linear;
            fn mul(self, factor: f64) -> Linear {
                let mut product = Linear::from(self);
                product.terms.iter_mut().for_each(|term| term.1 *= factor);
                product.constant *= factor;
                product
            }
        }
    };
}
operators!(Linear);
operators!(&Linear);

impl Sum for Linear {
    fn sum<I: Iterator<Item = Linear>>(parts: I) -> Linear {
        parts.fold(Linear::default(), Add::add)
    }
}
