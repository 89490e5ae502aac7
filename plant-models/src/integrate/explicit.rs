//! One substep by the explicit Runge-Kutta pair 5(4) of Dormand and Prince.

use super::Attempt;

/// The fifth-order weights less the fourth-order ones.
const ERROR: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];

/// How many rows of rates it needs. The first holds those at the start, and the last gets those at the end.
pub(super) const ROWS: usize = 7;

#[inline(always)]
pub(super) fn step(
    derivatives: &mut impl FnMut(f64, &[f64], &mut [f64]),
    time: f64,
    length: f64,
    attempt: &mut Attempt,
) {
    let (states, size) = (attempt.state.len(), attempt.reached.len());
    // Each stage has its share of the substep, and the weights of the earlier rates. The last is the substep's end, and
    // the only one that needs the integrals.
    macro_rules! stage {
        ($node:expr, $weights:expr, $count:expr) => {
            let (known, next) = attempt.rates.split_at_mut($weights.len() * size);
            combine(&mut attempt.reached[..$count], $weights.map(|weight: f64| weight * length), known, size);
            attempt.reached.iter_mut().zip(&*attempt.state).for_each(|(reached, start)| *reached += start);
            derivatives(time + $node * length, &attempt.reached[..states], &mut next[..size]);
        };
    }
    stage!(1.0 / 5.0, [1.0 / 5.0], states);
    stage!(3.0 / 10.0, [3.0 / 40.0, 9.0 / 40.0], states);
    stage!(4.0 / 5.0, [44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0], states);
    stage!(8.0 / 9.0, [19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0], states);
    stage!(1.0, [9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0], states);
    stage!(1.0, [35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0], size);
    combine(attempt.errors, ERROR.map(|weight| weight * length), attempt.rates, size);
}

/// The weighted sum of the first rows, in one pass.
#[inline(always)]
fn combine<const N: usize>(sum: &mut [f64], weights: [f64; N], rows: &[f64], stride: usize) {
    let rows: [&[f64]; N] = std::array::from_fn(|row| &rows[row * stride..][..sum.len()]);
    for (place, sum) in sum.iter_mut().enumerate() {
        *sum = (1..N).fold(weights[0] * rows[0][place], |sum, row| sum + weights[row] * rows[row][place]);
    }
}
