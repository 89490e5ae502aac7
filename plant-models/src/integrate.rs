//! Integration over one step of held inputs, by the explicit Runge-Kutta pair 5(4) of Dormand and Prince.
//!
//! Inputs jump at every step, so each step is a restart, which an explicit method does most cheaply. A library's
//! solver is built anew for that, or carries its history on; the `integrators` benchmark has the comparison.

use crate::piece::Piece;
use std::{cell::RefCell, fmt};

/// Relative and absolute tolerance; states are per unit or in °C.
pub const TOLERANCE: f64 = 1e-6;
/// [s]
const FIRST_STEP: f64 = 0.5;
const SHORTEST_STEP: f64 = 1e-10;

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

#[derive(Debug)]
pub struct IntegrationError {
    /// Into the step [s].
    pub(crate) seconds: f64,
    pub(crate) unit: Option<String>,
    /// Which of a user's equations gave no number, and where.
    pub(crate) equation: Option<String>,
}

impl IntegrationError {
    pub(crate) fn after(seconds: f64) -> IntegrationError {
        IntegrationError { seconds, unit: None, equation: None }
    }

    pub fn of_unit(self, name: &str) -> IntegrationError {
        IntegrationError { unit: Some(name.to_owned()), ..self }
    }
}

impl fmt::Display for IntegrationError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let owner = self.unit.as_ref().map_or("the plant".to_owned(), |name| format!("the unit `{name}`"));
        let seconds = (self.seconds * 1e3).round() / 1e3;
        match &self.equation {
            Some(equation) => {
                write!(formatter, "in {owner}, {equation}; keep its arguments in range, as with `max(x, 0)`")
            }
            None => write!(
                formatter,
                "the equations of {owner} could not be integrated: {seconds} s into a step, a state is not finite or \
                 moves without bound"
            ),
        }
    }
}

impl std::error::Error for IntegrationError {}

thread_local! {
    static MEMORY: RefCell<Vec<f64>> = RefCell::default();
}

/// Quantities that are integrated beside the states, and do not act on them. Their values follow the states' rates.
#[derive(Clone, Copy, Default)]
pub(crate) struct Integrands {
    pub count: usize,
    /// The errors of the first so many limit a substep, as those of the states do.
    pub watched: usize,
}

/// The integrands over a substep that was accepted.
pub(crate) struct Substep<'s> {
    pub seconds: f64,
    start: &'s [f64],
    end: &'s [f64],
    integrals: &'s [f64],
}

impl Substep<'_> {
    pub fn piece(&self, integrand: usize) -> Piece {
        let mean = self.integrals[integrand] / self.seconds;
        Piece { start: self.start[integrand], mean, end: self.end[integrand] }
    }
}

/// Moves `state` on by `seconds`, and shows each substep to `follow`. The result depends on the arguments alone.
///
/// `derivatives` is told the time since the start.
pub(crate) fn integrate(
    mut derivatives: impl FnMut(f64, &[f64], &mut [f64]),
    state: &mut [f64],
    seconds: f64,
    integrands: Integrands,
    mut follow: impl FnMut(&Substep),
) -> Result<(), IntegrationError> {
    let states = state.len();
    let (size, watched) = (states + integrands.count, states + integrands.watched);
    if size == 0 || seconds == 0.0 {
        return Ok(());
    }
    MEMORY.with_borrow_mut(|memory| {
        memory.resize(memory.len().max(9 * size), 0.0);
        let (rates, rest) = memory.split_at_mut(7 * size);
        let (reached, errors) = rest[..2 * size].split_at_mut(size);
        derivatives(0.0, state, &mut rates[..size]);
        let (mut left, mut longest) = (seconds, FIRST_STEP);
        while left > 0.0 {
            // Equal steps to the end leave no sliver there.
            let step = left / (left / longest).ceil();
            for (weights, node) in STAGES.into_iter().zip(NODES) {
                let (known, next) = rates.split_at_mut(weights.len() * size);
                reached[..states].copy_from_slice(state);
                reached[states..].fill(0.0);
                add_rates(reached, step, weights, known);
                derivatives(seconds - left + node * step, &reached[..states], &mut next[..size]);
            }
            errors.fill(0.0);
            add_rates(errors, step / TOLERANCE, &ERROR, rates);
            let of_states = errors.iter().zip(&*state).map(|(error, value)| error / (1.0 + value.abs()));
            let squares = of_states.chain(errors[states..watched].iter().copied()).map(|error| error.powi(2));
            // An empty sum is −0, which would shorten the steps without end.
            let error = if watched == 0 { 0.0 } else { (squares.sum::<f64>() / watched as f64).sqrt() };
            let error = if errors[watched..].iter().any(|error| error.is_nan()) { f64::NAN } else { error };
            if error <= 1.0 {
                let (start, end) = (&rates[states..size], &rates[6 * size + states..]);
                follow(&Substep { seconds: step, start, end, integrals: &reached[states..] });
                state.copy_from_slice(&reached[..states]);
                rates.copy_within(6 * size.., 0);
                left -= step;
            } else if step < SHORTEST_STEP {
                return Err(IntegrationError::after(seconds - left));
            }
            // The power is 3/16 for the usual 1/5, since square roots have the same bits on every machine.
            let root = error.sqrt().sqrt().sqrt().sqrt();
            longest = step * if error.is_nan() { 0.2 } else { (0.9 / (root * root * root)).clamp(0.2, 5.0) };
        }
        Ok(())
    })
}

#[inline(always)]
fn add_rates(sum: &mut [f64], step: f64, weights: &[f64], rates: &[f64]) {
    for (stage, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
        let factor = step * weight;
        let rates = &rates[stage * sum.len()..];
        sum.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += factor * rate);
    }
}
