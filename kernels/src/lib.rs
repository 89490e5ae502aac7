//! Vector kernels, chosen for the processor at run time.
//!
//! Every sum runs across rows and never across the lanes of a register, so the bits of a result do not depend
//! on the register's width: a mixed cluster gives one answer.
//!
//! Internal to iesim: this API may change in any release.

mod aligned;
mod sigmoid;
mod sums;

pub use aligned::Aligned;
pub use sigmoid::sigmoid;
pub use sums::{accumulate, add_transposed_product, combine, dot};

/// Rows are padded to a multiple of this, the width of the widest register.
pub const LANES: usize = 8;

pub const fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}
