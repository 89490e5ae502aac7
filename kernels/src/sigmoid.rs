//! The logistic function.

use crate::LANES;
use pulp::{Arch, Simd, WithSimd};

/// Replaces each value of a padded row with its logistic sigmoid, good to rounding.
#[inline]
pub fn sigmoid(values: &mut [f64]) {
    assert!(values.len().is_multiple_of(LANES));
    Arch::new().dispatch(Sigmoid(values));
}

struct Sigmoid<'a>(&'a mut [f64]);

impl WithSimd for Sigmoid<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let one = simd.splat_f64s(1.0);
        for x in S::as_mut_simd_f64s(self.0).0 {
            *x = simd.div_f64s(one, simd.add_f64s(one, exp(simd, simd.neg_f64s(*x))));
        }
    }
}

/// A power of two, put together from its bits, times a Taylor series for the rest.
#[inline(always)]
fn exp<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    /// Adding this rounds to a whole number, which lands in the low bits.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    const DEGREE: usize = 12;
    const TAYLOR: [f64; DEGREE + 1] = {
        let (mut terms, mut order) = ([1.0; DEGREE + 1], 1);
        while order <= DEGREE {
            terms[order] = terms[order - 1] / order as f64;
            order += 1;
        }
        terms
    };
    let [low, high, rounder] = [simd.splat_f64s(-100.0), simd.splat_f64s(100.0), simd.splat_f64s(ROUNDER)];
    // Comparisons, unlike minimum and maximum, let a NaN through.
    let x = simd.select_f64s(simd.less_than_f64s(x, low), low, x);
    let x = simd.select_f64s(simd.greater_than_f64s(x, high), high, x);
    let mut power = simd.mul_add_f64s(x, simd.splat_f64s(std::f64::consts::LOG2_E), rounder);
    let rest = simd.mul_add_f64s(simd.sub_f64s(rounder, power), simd.splat_f64s(std::f64::consts::LN_2), x);
    let mut series = simd.splat_f64s(TAYLOR[DEGREE]);
    for order in (0..DEGREE).rev() {
        series = simd.mul_add_f64s(series, rest, simd.splat_f64s(TAYLOR[order]));
    }
    for bits in pulp::bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut power)) {
        *bits = bits.wrapping_add(1023) << 52;
    }
    simd.mul_f64s(series, power)
}
