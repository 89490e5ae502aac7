//! Elementary functions that give the same bits on every system, which those of the system's library do not.
//!
//! Each reduces its argument and sums a Taylor series, with the four operations and square roots alone. They are good to a few
//! units in the last place, and are inlined, so that the calls of an equation overlap and those on constants are folded away.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2, FRAC_PI_6, LN_2, LOG2_E, TAU};

/// Adding this rounds to a whole number, which lands in the low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
/// ln 2 and π/2 in parts. All but the last have so few bits that their multiples are exact.
const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const HALF_PI_PARTS: [f64; 3] =
    [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];

/// One over `first`!, and then over every `stride`th factorial.
const fn reciprocal_factorials<const N: usize>(first: usize, stride: usize) -> [f64; N] {
    let (mut terms, mut factorial, mut number) = ([0.0; N], 1.0, 1);
    while number < first + N * stride {
        factorial *= number as f64;
        if number >= first && (number - first).is_multiple_of(stride) {
            terms[(number - first) / stride] = 1.0 / factorial;
        }
        number += 1;
    }
    terms
}

/// 1/3, 1/5, 1/7 and so on.
const fn reciprocal_odds<const N: usize>() -> [f64; N] {
    let (mut terms, mut index) = ([0.0; N], 0);
    while index < N {
        terms[index] = 1.0 / (2 * index + 3) as f64;
        index += 1;
    }
    terms
}

/// From the constant term up, four terms at a time, so that few operations wait for each other.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, terms: [f64; N]) -> f64 {
    let square = x * x;
    let fours = terms.as_chunks().0.iter().rev().map(|&[a, b, c, d]| (a + b * x) + (c + d * x) * square);
    fours.reduce(|higher, four| four + higher * (square * square)).unwrap_or(0.0)
}

/// The nearest whole number, in both types.
#[inline(always)]
fn rounded(x: f64) -> (f64, i32) {
    let shifted = x + ROUNDER;
    (shifted - ROUNDER, shifted.to_bits() as i32)
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits((exponent.wrapping_add(1023) as u64) << 52)
}

/// The `k` and `rest` of eˣ = 2ᵏ (1 + rest).
#[inline(always)]
fn reduced_exp(x: f64) -> (i32, f64) {
    let (whole, k) = rounded(x * LOG2_E);
    let r = x - whole * LN_2_PARTS[0] - whole * LN_2_PARTS[1];
    (k, r + r * r * polynomial(r, const { reciprocal_factorials::<12>(2, 1) }))
}

#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (k, rest) = reduced_exp(x.clamp(-750.0, 750.0));
    // In two factors, since 2ᵏ itself may be out of range.
    (1.0 + rest) * power_of_two(k >> 1) * power_of_two(k - (k >> 1))
}

/// eˣ − 1, also near zero.
#[inline(always)]
pub fn exp_m1(x: f64) -> f64 {
    if x.abs() > 50.0 {
        return exp(x) - 1.0;
    }
    let (k, rest) = reduced_exp(x);
    power_of_two(k) * rest + (power_of_two(k) - 1.0)
}

#[inline(always)]
pub fn tanh(x: f64) -> f64 {
    let rise = exp_m1((2.0 * x.abs()).clamp(0.0, 40.0));
    (rise / (rise + 2.0)).copysign(x)
}

#[inline(always)]
pub fn ln(x: f64) -> f64 {
    if (f64::MIN_POSITIVE..f64::INFINITY).contains(&x) { ln_of_normal(x) } else { ln_of_unusual(x) }
}

/// With x = 2ᵏ (1 + f) and s = f / (2 + f), ln(1 + f) is 2 artanh s.
#[inline(always)]
fn ln_of_normal(x: f64) -> f64 {
    let k = (x.to_bits() as i64 - FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let f = f64::from_bits((x.to_bits() as i64 - (k << 52)) as u64) - 1.0;
    let s = f / (2.0 + f);
    let tail = 2.0 * s * s * polynomial(s * s, const { reciprocal_odds::<12>() });
    k as f64 * LN_2_PARTS[0] + (f - (s * (f - tail) - k as f64 * LN_2_PARTS[1]))
}

#[cold]
fn ln_of_unusual(x: f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        f64::INFINITY => x,
        _ if x > 0.0 => ln_of_normal(x * power_of_two(54)) - 54.0 * LN_2,
        _ => f64::NAN,
    }
}

#[inline(always)]
pub fn asinh(x: f64) -> f64 {
    let size = x.abs();
    if size > 1e9 {
        return (ln(size) + LN_2).copysign(x);
    }
    let excess = size + size * size / (1.0 + (1.0 + size * size).sqrt());
    let sum = 1.0 + excess;
    // The second term puts back what rounding took from the sum.
    (ln(sum) + (excess - (sum - 1.0)) / sum).copysign(x)
}

/// sin(x + quarters · π/2). Beyond a million, its error grows as if x were rounded once more.
#[inline]
fn turned_sine(x: f64, quarters: i32) -> f64 {
    let x = if x.abs() > 1e6 { x % TAU } else { x };
    let (whole, k) = rounded(x * FRAC_2_PI);
    let r = HALF_PI_PARTS.iter().fold(x, |rest, part| rest - whole * part);
    let (square, quadrant) = (r * r, k.wrapping_add(quarters));
    let size = match quadrant & 1 {
        0 => r - r * square * polynomial(-square, const { reciprocal_factorials::<8>(3, 2) }),
        _ => 1.0 - square * polynomial(-square, const { reciprocal_factorials::<8>(2, 2) }),
    };
    if quadrant & 2 == 0 { size } else { -size }
}

#[inline]
pub fn sin(x: f64) -> f64 {
    turned_sine(x, 0)
}

#[inline]
pub fn cos(x: f64) -> f64 {
    turned_sine(x, 1)
}

#[inline]
pub fn atan(x: f64) -> f64 {
    let (root, is_steep) = (3.0_f64.sqrt(), x.abs() > 1.0);
    let slope = if is_steep { x.abs().recip() } else { x.abs() };
    let (base, r) =
        if slope > 2.0 - root { (FRAC_PI_6, (slope * root - 1.0) / (slope + root)) } else { (0.0, slope) };
    let angle = base + (r - r * r * r * polynomial(-r * r, const { reciprocal_odds::<16>() }));
    if is_steep { FRAC_PI_2 - angle } else { angle }.copysign(x)
}

/// By repeated squaring. `powi` may call the system's library.
#[inline]
fn whole_power(base: f64, exponent: i32) -> f64 {
    let (mut power, mut square, mut bits) = (1.0, base, exponent.unsigned_abs());
    while bits > 0 {
        power *= if bits & 1 == 1 { square } else { 1.0 };
        (square, bits) = (square * square, bits >> 1);
    }
    if exponent < 0 { power.recip() } else { power }
}

/// Its error grows with the logarithm of the result, unless the exponent is a small whole number.
#[inline]
pub fn pow(base: f64, exponent: f64) -> f64 {
    let is_whole = exponent.fract() == 0.0;
    if is_whole && exponent.abs() <= 64.0 {
        return whole_power(base, exponent as i32);
    }
    match exponent {
        _ if base == 1.0 => 1.0,
        0.5 => base.sqrt(),
        _ if is_whole && base < 0.0 => {
            exp(exponent * ln(-base)) * if exponent % 2.0 == 0.0 { 1.0 } else { -1.0 }
        }
        _ => exp(exponent * ln(base)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    type Function = fn(f64) -> f64;

    const PAIRS: [(&str, Function, Function); 8] = [
        ("exp", exp, libm::exp),
        ("exp_m1", exp_m1, libm::expm1),
        ("tanh", tanh, libm::tanh),
        ("ln", ln, libm::log),
        ("asinh", asinh, libm::asinh),
        ("sin", sin, libm::sin),
        ("cos", cos, libm::cos),
        ("atan", atan, libm::atan),
    ];

    fn agree(ours: f64, theirs: f64, last_places: f64) -> bool {
        let allowed = last_places * f64::EPSILON * theirs.abs().max(f64::MIN_POSITIVE);
        ours == theirs
            || (ours.is_nan() && theirs.is_nan())
            || (theirs.is_finite() && (ours - theirs).abs() <= allowed)
    }

    #[test]
    fn each_agrees_with_libm_at_every_size() {
        let mut random = Random::new(1, "elementary");
        for (name, ours, theirs) in PAIRS {
            let largest = if matches!(name, "sin" | "cos") { 6.0 } else { 308.0 };
            for sizes in [[-2.0, 1.0], [-1.0, 3.0], [-320.0, largest]].repeat(10_000) {
                let x = libm::pow(10.0, random.uniform(sizes[0], sizes[1])).copysign(random.normal());
                assert!(
                    agree(ours(x), theirs(x), 3.0),
                    "{name}({x:e}) is {:e}, not {:e}",
                    ours(x),
                    theirs(x)
                );
            }
            for x in [0.0, -0.0, 1.0, -1.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN] {
                assert!(agree(ours(x), theirs(x), 3.0), "{name}({x}) is {}", ours(x));
            }
        }
        assert!(
            exp(0.0) == 1.0
                && ln(1.0) == 0.0
                && tanh(30.0) == 1.0
                && (sin(1e9) - libm::sin(1e9)).abs() < 1e-7
        );
    }

    #[test]
    fn powers_agree_with_libm_for_any_sign() {
        let mut random = Random::new(1, "powers");
        let bases = [0.0, 1.0, -1.0, -1.01, 2.0, f64::INFINITY, f64::NAN];
        for base in bases.into_iter().chain((0..2000).map(|_| 3.0 * random.normal())) {
            for exponent in [0.0, 1.0, 2.0, -3.0, 0.5, 0.8, -1.7, 65.0, 100.0] {
                let (ours, theirs) = (pow(base, exponent), libm::pow(base, exponent));
                let last_places = 3.0 + exponent.abs() + 2.0 * libm::log(theirs.abs()).abs().min(800.0);
                assert!(agree(ours, theirs, last_places), "{base}^{exponent} is {ours}, not {theirs}");
            }
        }
        assert_eq!([pow(2.0, 10.0), pow(-3.0, 3.0), pow(9.0, 0.5)], [1024.0, -27.0, 3.0]);
    }
}
