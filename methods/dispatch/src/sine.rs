//! The rectified sine of valve points, on which the searches spend most of their time.

use std::f64::consts::{FRAC_1_PI, PI};

/// Adding and taking this away rounds to a whole number, without a call.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
/// 1/3!, 1/5!, ... with their signs. The next term is below 2e-18.
const TAYLOR: [f64; 10] = {
    let (mut terms, mut term, mut index) = ([0.0; 10], 1.0, 0);
    while index < terms.len() {
        term /= -(((2 * index + 2) * (2 * index + 3)) as f64);
        terms[index] = term;
        index += 1;
    }
    terms
};

/// |sin(angle)|, with the same bits on every system and no branch.
#[inline]
pub fn rectified(angle: f64) -> f64 {
    let rest = angle - PI * (angle * FRAC_1_PI + ROUNDER - ROUNDER);
    let square = rest * rest;
    (rest + rest * square * TAYLOR.iter().rev().fold(0.0, |sum, term| sum * square + term)).abs()
}

#[test]
fn agrees_with_the_library_sine() {
    for angle in (-20_000..20_000).map(|step| f64::from(step) * 0.0051) {
        assert!((rectified(angle) - angle.sin().abs()).abs() < 2e-14, "{angle}");
    }
}
