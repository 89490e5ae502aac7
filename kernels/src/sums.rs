//! Sums of products.

use crate::LANES;
use pulp::{Arch, Simd, WithSimd};

/// Adds `coefficient * row` to `sum` for each term. `sum` is padded, and no row is shorter.
#[inline]
pub fn accumulate<'r>(sum: &mut [f64], terms: impl Iterator<Item = (f64, &'r [f64])> + Clone) {
    assert!(sum.len().is_multiple_of(LANES));
    Arch::new().dispatch(Accumulate::<_, true> { sum, terms });
}

/// Like [`accumulate`], but from zero.
#[inline]
pub fn combine<'r>(sum: &mut [f64], terms: impl Iterator<Item = (f64, &'r [f64])> + Clone) {
    assert!(sum.len().is_multiple_of(LANES));
    Arch::new().dispatch(Accumulate::<_, false> { sum, terms });
}

struct Accumulate<'s, I, const KEEP: bool> {
    sum: &'s mut [f64],
    terms: I,
}

impl<'r, I: Iterator<Item = (f64, &'r [f64])> + Clone, const KEEP: bool> Accumulate<'_, I, KEEP> {
    /// Keeps `N` registers of the sum in place while all terms pass. Returns where the next block starts.
    #[inline(always)]
    fn block<S: Simd, const N: usize>(&mut self, simd: S, start: usize) -> usize {
        let columns = start..start + N * S::F64_LANES;
        let stored = S::as_mut_simd_f64s(&mut self.sum[columns.clone()]).0;
        let mut registers: [S::f64s; N] =
            std::array::from_fn(|index| if KEEP { stored[index] } else { simd.splat_f64s(0.0) });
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

impl<'r, I: Iterator<Item = (f64, &'r [f64])> + Clone, const KEEP: bool> WithSimd
    for Accumulate<'_, I, KEEP>
{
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

/// Adds `leftᵀ right` to `sum`. The rows of `sum` and `right` have the padded length `width`, and those of
/// `left` the length `stride`. Several rows of a narrow product at once keep the processor busy, where
/// [`accumulate`] would wait on each addition.
#[inline]
pub fn add_transposed_product(sum: &mut [f64], left: &[f64], stride: usize, right: &[f64], width: usize) {
    assert!(width.is_multiple_of(LANES));
    Arch::new().dispatch(Product { sum, left, stride, right, width });
}

struct Product<'a> {
    sum: &'a mut [f64],
    left: &'a [f64],
    stride: usize,
    right: &'a [f64],
    width: usize,
}

impl Product<'_> {
    /// Computes `N` rows from `first` on, one register wide at a time. Returns the next row.
    #[inline(always)]
    fn rows<S: Simd, const N: usize>(&mut self, simd: S, first: usize) -> usize {
        let (sum, right) = (S::as_mut_simd_f64s(self.sum).0, S::as_simd_f64s(self.right).0);
        let width = self.width / S::F64_LANES;
        for column in 0..width {
            let mut registers: [S::f64s; N] = std::array::from_fn(|row| sum[(first + row) * width + column]);
            let (mut at_left, mut at_right) = (first, column);
            while at_right < right.len() {
                for (register, &factor) in registers.iter_mut().zip(&self.left[at_left..at_left + N]) {
                    *register = simd.mul_add_f64s(simd.splat_f64s(factor), right[at_right], *register);
                }
                (at_left, at_right) = (at_left + self.stride, at_right + width);
            }
            for (row, register) in registers.into_iter().enumerate() {
                sum[(first + row) * width + column] = register;
            }
        }
        first + N
    }
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (mut row, rows) = (0, self.sum.len() / self.width);
        while row < rows {
            row = match rows - row {
                1 => self.rows::<S, 1>(simd, row),
                2 => self.rows::<S, 2>(simd, row),
                3 => self.rows::<S, 3>(simd, row),
                4 | 5 => self.rows::<S, 4>(simd, row),
                6 => self.rows::<S, 6>(simd, row),
                7 => self.rows::<S, 7>(simd, row),
                _ => self.rows::<S, 8>(simd, row),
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
