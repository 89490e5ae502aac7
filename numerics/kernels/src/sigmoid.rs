//! The logistic function.

use crate::{Cpu, Line};

/// Of each number, good to rounding.
///
/// With e⁻ˣ = 2ᵏ eʳ, and Padé's eʳ = p(r) / p(−r) of degree five, it takes a single division.
#[inline(always)]
pub fn sigmoid<C: Cpu>(cpu: C, mut line: Line) -> Line {
    /// Adding this rounds to a whole number, which lands in the low bits with the bias of an exponent.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64 + 1023.0;
    let (low, high, rounder) = (cpu.splat_f64s(-100.0), cpu.splat_f64s(100.0), cpu.splat_f64s(ROUNDER));
    for value in C::as_mut_simd_f64s(&mut line).0 {
        // Comparisons, unlike minimum and maximum, let a NaN through.
        let x = cpu.select_f64s(cpu.less_than_f64s(*value, low), low, *value);
        let x = cpu.select_f64s(cpu.greater_than_f64s(*value, high), high, x);
        let mut power = cpu.mul_add_f64s(x, cpu.splat_f64s(-std::f64::consts::LOG2_E), rounder);
        let minus_r =
            cpu.mul_add_f64s(cpu.sub_f64s(power, rounder), cpu.splat_f64s(std::f64::consts::LN_2), x);
        for bits in pulp::bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut power)) {
            *bits <<= 52;
        }
        let square = cpu.mul_f64s(minus_r, minus_r);
        let even = quadratic(cpu, square, [1.0 / 1008.0, 1.0 / 9.0, 1.0]);
        let odd = quadratic(cpu, square, [1.0 / 30240.0, 1.0 / 72.0, 0.5]);
        let above = cpu.mul_add_f64s(cpu.neg_f64s(minus_r), odd, even);
        let below = cpu.mul_add_f64s(minus_r, odd, even);
        *value = cpu.div_f64s(below, cpu.mul_add_f64s(power, above, below));
    }
    line
}

#[inline(always)]
fn quadratic<C: Cpu>(cpu: C, x: C::f64s, [a, b, c]: [f64; 3]) -> C::f64s {
    cpu.mul_add_f64s(cpu.mul_add_f64s(cpu.splat_f64s(a), x, cpu.splat_f64s(b)), x, cpu.splat_f64s(c))
}
