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
    Arch::new().dispatch(
        #[inline(always)]
        || {
            let mut strands = [0.0; LANES];
            for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    strands[lane] = left[lane].mul_add(right[lane], strands[lane]);
                }
            }
            let [a, b, c, d, e, f, g, h] = strands;
            ((a + e) + (c + g)) + ((b + f) + (d + h))
        },
    )
}

/// Replaces each value of a padded row with its logistic sigmoid, good to rounding.
#[inline]
pub fn sigmoid(values: &mut [f64]) {
    assert!(values.len().is_multiple_of(LANES));
    Arch::new().dispatch(
        #[inline(always)]
        || {
            for chunk in values.as_chunks_mut::<LANES>().0 {
                for value in chunk {
                    *value = 1.0 / (1.0 + exp(-*value));
                }
            }
        },
    )
}

/// Free of branches and calls, so that a loop over it becomes vector instructions.
#[inline(always)]
fn exp(x: f64) -> f64 {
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
    let x = x.clamp(-100.0, 100.0);
    let shifted = x.mul_add(std::f64::consts::LOG2_E, ROUNDER);
    let rest = (ROUNDER - shifted).mul_add(std::f64::consts::LN_2, x);
    let mut series = TAYLOR[DEGREE];
    for order in (0..DEGREE).rev() {
        series = series.mul_add(rest, TAYLOR[order]);
    }
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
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
