//! One substep by the explicit Runge-Kutta pair 5(4) of Dormand and Prince.

use super::{Attempt, add_rows};

/// The weights of the earlier rates in each stage. The last stage is the step's end.
const STAGES: [&[f64]; 6] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
/// The fifth-order weights less the fourth-order ones.
const ERROR: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];

/// When each stage is, as a share of the step.
const NODES: [f64; 6] = [1.0 / 5.0, 3.0 / 10.0, 4.0 / 5.0, 8.0 / 9.0, 1.0, 1.0];

/// How many rows of rates it needs. The first holds those at the start, and the last gets those at the end.
pub(super) const ROWS: usize = 7;

#[inline(always)]
pub(super) fn step(
    derivatives: &mut impl FnMut(f64, &[f64], &mut [f64]),
    time: f64,
    length: f64,
    attempt: &mut Attempt,
) {
    let Attempt { state, rates, reached, errors } = attempt;
    let (states, size) = (state.len(), reached.len());
    for (weights, node) in STAGES.into_iter().zip(NODES) {
        let (known, next) = rates.split_at_mut(weights.len() * size);
        reached[..states].copy_from_slice(state);
        reached[states..].fill(0.0);
        add_rows(reached, length, weights, known);
        derivatives(time + node * length, &reached[..states], &mut next[..size]);
    }
    errors.fill(0.0);
    add_rows(errors, length, &ERROR, rates);
}
