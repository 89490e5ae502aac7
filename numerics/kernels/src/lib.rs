//! Vector kernels, chosen for the processor at run time.
//!
//! A whole pass over a network or a matrix runs inside one [`vectorised!`], on [`Line`]s of eight numbers. The
//! order of every sum is fixed in those terms, so the bits of a result do not depend on the registers' width: a
//! mixed cluster gives one answer.
//!
//! Internal to iesim: this API may change in any release.

mod aligned;
mod blocks;
mod cpu;
mod groups;
mod sigmoid;
mod sums;

pub use aligned::Aligned;
pub use blocks::BlockHessian;
pub use cpu::{Cpu, once};
pub use groups::Groups;
#[doc(hidden)]
pub use pulp;
pub use sigmoid::sigmoid;
pub use sums::{add_outer, combine, dot, product};

/// Rows are padded to a multiple of this, the width of the widest register.
pub const LANES: usize = 8;

/// A cache line of numbers.
pub type Line = [f64; LANES];
pub const ZERO: Line = [0.0; LANES];

pub const fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// Of a padded row.
#[inline(always)]
pub fn lines(row: &[f64]) -> &[Line] {
    row.as_chunks().0
}

#[inline(always)]
pub fn lines_mut(row: &mut [f64]) -> &mut [Line] {
    row.as_chunks_mut().0
}

/// Adds `coefficient * row` to `sum` for each term. `sum` is padded, and no row is shorter.
#[inline]
pub fn accumulate<'r>(sum: &mut [f64], terms: impl Iterator<Item = (f64, &'r [f64])> + Clone) {
    assert!(sum.len().is_multiple_of(LANES));
    let terms = terms.map(|(coefficient, row)| (coefficient, lines(row)));
    vectorised!(|cpu| combine(cpu, lines_mut(sum), true, terms.clone()))
}
