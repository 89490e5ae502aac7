//! Vector kernels, chosen for the processor at run time.
//!
//! Every sum runs across rows and never across the lanes of a register, so the bits of a result do not depend
//! on the register's width: a mixed cluster gives one answer.
//!
//! Internal to iesim: this API may change in any release.

use pulp::{Arch, Simd, WithSimd};

/// Rows are padded to a multiple of this, the width of the widest register.
pub const LANES: usize = 8;

pub const fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// Adds `coefficient * row` to `sum` for each term. `sum` is padded, and no row is shorter.
#[inline]
pub fn accumulate<'r>(sum: &mut [f64], terms: impl Iterator<Item = (f64, &'r [f64])> + Clone) {
    assert!(sum.len().is_multiple_of(LANES));
    Arch::new().dispatch(Accumulate { sum, terms });
}

struct Accumulate<'s, I> {
    sum: &'s mut [f64],
    terms: I,
}

impl<'r, I: Iterator<Item = (f64, &'r [f64])> + Clone> Accumulate<'_, I> {
    /// Keeps `N` registers of the sum in place while all terms pass. Returns where the next block starts.
    #[inline(always)]
    fn block<S: Simd, const N: usize>(&mut self, simd: S, start: usize) -> usize {
        let columns = start..start + N * S::F64_LANES;
        let stored = S::as_mut_simd_f64s(&mut self.sum[columns.clone()]).0;
        let mut registers: [S::f64s; N] = std::array::from_fn(|index| stored[index]);
        for (coefficient, row) in self.terms.clone() {
            let (coefficient, row) = (simd.splat_f64s(coefficient), S::as_simd_f64s(&row[columns.clone()]).0);
            for index in 0..N {
                registers[index] = simd.mul_add_f64s(coefficient, row[index], registers[index]);
            }
        }
        stored[..N].copy_from_slice(&registers);
        columns.end
    }
}

impl<'r, I: Iterator<Item = (f64, &'r [f64])> + Clone> WithSimd for Accumulate<'_, I> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let mut start = 0;
        while start < self.sum.len() {
            start = match (self.sum.len() - start) / S::F64_LANES {
                1 => self.block::<S, 1>(simd, start),
                2 => self.block::<S, 2>(simd, start),
                3 => self.block::<S, 3>(simd, start),
                4..8 => self.block::<S, 4>(simd, start),
                _ => self.block::<S, 8>(simd, start),
            };
        }
    }
}

/// The dot product of two padded rows, summed in eight strands whatever the register's width.
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    assert!(left.len().is_multiple_of(LANES) && right.len() >= left.len());
    Arch::new().dispatch(Dot(left, right))
}

// Closures would do, but `pulp` does not inline them, and they lose the vector instructions.
struct Dot<'a>(&'a [f64], &'a [f64]);

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let mut strands = [0.0; LANES];
        for (left, right) in self.0.as_chunks::<LANES>().0.iter().zip(self.1.as_chunks::<LANES>().0) {
            let (left, right) = (S::as_simd_f64s(left).0, S::as_simd_f64s(right).0);
            for (index, strand) in S::as_mut_simd_f64s(&mut strands).0.iter_mut().enumerate() {
                *strand = simd.mul_add_f64s(left[index], right[index], *strand);
            }
        }
        let [a, b, c, d, e, f, g, h] = strands;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    fn wave(length: usize, phase: f64) -> Vec<f64> {
        (0..length).map(|index| (index as f64 * 1.7 + phase).sin()).collect()
    }

    #[test]
    fn vector_and_scalar_sums_have_the_same_bits() {
        for length in (8..200).step_by(8) {
            let rows: Vec<Vec<f64>> = (0..5).map(|row| wave(length + 8 * row, row as f64)).collect();
            let terms = wave(5, 0.3).into_iter().zip(rows.iter().map(Vec::as_slice));
            let (mut vector, mut scalar) = (wave(length, 9.0), wave(length, 9.0));
            accumulate(&mut vector, terms.clone());
            for (coefficient, row) in terms {
                scalar.iter_mut().zip(row).for_each(|(sum, value)| *sum = coefficient.mul_add(*value, *sum));
            }
            assert_eq!(vector, scalar);
            let plain: f64 = vector.iter().zip(&rows[1]).map(|(a, b)| a * b).sum();
            assert!((dot(&vector, &rows[1]) - plain).abs() < 1e-12);
        }
    }

    #[test]
    fn sigmoid_matches_the_standard_library_and_keeps_nan() {
        let mut inputs: Vec<f64> = (-4000..4000).map(|index| f64::from(index) * 0.0171).collect();
        inputs[..3].copy_from_slice(&[f64::NAN, -1e300, 1e300]);
        let mut values = inputs.clone();
        sigmoid(&mut values);
        assert!(values[0].is_nan());
        for (x, value) in inputs.iter().zip(values).skip(1) {
            assert!((value - 1.0 / (1.0 + (-x).exp())).abs() < 4e-16, "{x}");
        }
    }
}
