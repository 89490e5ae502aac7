//! Puts values that hold over stretches of any length on one step, keeping their mean.

use crate::track::{Mean, cut};
use iesim_engine::Time;

/// The most values that resampling or filling may make.
pub const MOST_VALUES: i64 = 20_000_000;

pub struct Stretch {
    pub from: Time,
    pub to: Time,
    /// NaN where it is missing.
    pub value: f64,
}

/// The means over the steps that begin at `phase`, each with its beginning. A step of which less than half is known
/// is NaN, or absent if the stretches hardly touch it. They are in order, and do not overlap.
pub fn resample(stretches: &[Stretch], step: Time, phase: Time) -> Vec<(Time, f64)> {
    let pieces = stretches.iter().flat_map(|stretch| {
        let pieces = cut(stretch.from, stretch.to, step, Time::ZERO - phase);
        pieces.map(|(number, from, to)| (number, to - from, stretch.value))
    });
    let (mut pieces, mut means) = (pieces.peekable(), Vec::new());
    while let Some(&(number, ..)) = pieces.peek() {
        let (mut mean, mut touched, mut known) = (Mean::default(), Time::ZERO, Time::ZERO);
        while let Some((_, length, value)) = pieces.next_if(|&(own, ..)| own == number) {
            touched = touched + length;
            if !value.is_nan() {
                mean.add(value, length);
                known = known + length;
            }
        }
        if touched * 2 >= step {
            means.push((phase + step * number, if known * 2 >= step { mean.value() } else { f64::NAN }));
        }
    }
    means
}
