//! Storage whose padded rows never straddle two cache lines.

use crate::LANES;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Line([f64; LANES]);

/// A growable slice of numbers that starts on a cache line.
#[derive(Clone, Debug, Default)]
pub struct Aligned {
    lines: Vec<Line>,
    length: usize,
}

impl Aligned {
    /// Keeps the values that still fit; new ones are zero.
    #[inline]
    pub fn resize(&mut self, length: usize) {
        let before = std::mem::replace(&mut self.length, length);
        if length > before {
            if length > self.lines.len() * LANES {
                self.lines.resize(length.div_ceil(LANES), Line::default());
            }
            self[before..].fill(0.0);
        }
    }

    /// Makes it at least so long.
    #[inline]
    pub fn grow(&mut self, length: usize) {
        self.resize(length.max(self.length));
    }

    /// Makes it `length` zeros.
    #[inline]
    pub fn zeroed(&mut self, length: usize) -> &mut [f64] {
        self.length = 0;
        self.resize(length);
        self
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        // SAFETY: lines are numbers without padding, and there are always enough of them for the length.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.length) }
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        // SAFETY: as above.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.length) }
    }
}

impl PartialEq for Aligned {
    fn eq(&self, other: &Aligned) -> bool {
        self[..] == other[..]
    }
}

impl From<Vec<f64>> for Aligned {
    fn from(values: Vec<f64>) -> Aligned {
        let mut aligned = Aligned::default();
        aligned.zeroed(values.len()).copy_from_slice(&values);
        aligned
    }
}
