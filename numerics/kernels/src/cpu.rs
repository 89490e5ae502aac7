//! Arithmetic on lines, in whatever registers the processor has.

use crate::{LANES, Line, ZERO};
use pulp::Simd;

/// Runs the body with the best [`Cpu`] there is. All that it calls with that must be `#[inline(always)]`, and no
/// closure may do arithmetic on lines: code that is not inlined loses the vector instructions.
#[macro_export]
macro_rules! vectorised {
    (|$cpu:ident| $body:expr) => {
        match $crate::pulp::Arch::new() {
            #[cfg(target_arch = "x86_64")]
            $crate::pulp::Arch::V4($cpu) => $cpu.vectorize($crate::once(
                #[inline(always)]
                || $body,
            )),
            #[cfg(target_arch = "x86_64")]
            $crate::pulp::Arch::V3($cpu) => $cpu.vectorize($crate::once(
                #[inline(always)]
                || $body,
            )),
            // Elsewhere the compiler's own vector instructions are the best, or the only ones.
            _ => {
                let $cpu = $crate::pulp::Scalar::new();
                $crate::pulp::Simd::vectorize(
                    $cpu,
                    #[inline(never)]
                    || $body,
                )
            }
        }
    };
}

/// A closure that could be called twice is called through a shim, which is not inlined.
#[doc(hidden)]
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(body: F) -> F {
    body
}

/// Runs the body over a range of lines in blocks that fit the registers: from `$start` on, the constant `$size` many.
#[macro_export]
macro_rules! in_blocks {
    ($range:expr, [$($smaller:literal),*; $largest:literal], |$start:ident, $size:ident| $body:block) => {{
        let std::ops::Range { start: mut $start, end } = $range;
        while $start < end {
            $start += match end - $start {
                $($smaller => {
                    const $size: usize = $smaller;
                    $body
                    $size
                })*
                _ => {
                    const $size: usize = $largest;
                    $body
                    $size
                }
            };
        }
    }};
}

macro_rules! lane_by_lane {
    ($(#[$doc:meta])* $name:ident($($line:ident),*) = $operation:ident) => {
        $(#[$doc])*
        #[inline(always)]
        fn $name(self, $($line: Line),*) -> Line {
            let mut result = ZERO;
            for index in 0..LANES / Self::F64_LANES {
                Self::as_mut_simd_f64s(&mut result).0[index] =
                    self.$operation($(Self::as_simd_f64s(&$line).0[index]),*);
            }
            result
        }
    };
}

/// An instruction set that this processor has.
pub trait Cpu: Simd {
    lane_by_lane!(add(a, b) = add_f64s);
    lane_by_lane!(sub(a, b) = sub_f64s);
    lane_by_lane!(mul(a, b) = mul_f64s);
    lane_by_lane!(
        /// `a * b + c`, rounded once.
        mul_add(a, b, c) = mul_add_f64s
    );

    #[inline(always)]
    fn splat(self, value: f64) -> Line {
        let mut result = ZERO;
        Self::as_mut_simd_f64s(&mut result).0.fill(self.splat_f64s(value));
        result
    }

    #[inline(always)]
    fn scale(self, factor: f64, line: Line) -> Line {
        self.mul(self.splat(factor), line)
    }

    /// `factor * line + sum`, rounded once.
    #[inline(always)]
    fn scale_add(self, factor: f64, line: Line, sum: Line) -> Line {
        self.mul_add(self.splat(factor), line, sum)
    }
}

impl<S: Simd> Cpu for S {}
