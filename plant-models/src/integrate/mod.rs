//! Integration over one step of held inputs.
//!
//! Inputs jump at every step, so each step is a restart, which an explicit method does most cheaply. A library's
//! solver is built anew for that, or carries its history on; the `integrators` benchmark has the comparison. But the
//! quickest lag keeps an explicit method's substeps short even after it has died away. So a long step goes on implicitly.

mod explicit;
mod implicit;

use crate::piece::Piece;
use implicit::Implicit;
use std::{cell::RefCell, fmt};

/// Relative and absolute tolerance; states are per unit or in °C.
pub const TOLERANCE: f64 = 1e-6;
/// [s]
const FIRST_STEP: f64 = 0.5;
const SHORTEST_STEP: f64 = 1e-10;
/// After a jump, an implicit substep can be about this share of the time since.
const IMPLICIT_SHARE: f64 = 0.35;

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
    static MEMORY: RefCell<(Vec<f64>, Implicit)> = RefCell::default();
}

/// Quantities that are integrated beside the states, and do not act on them. Their values follow the states' rates.
#[derive(Clone, Copy, Default)]
pub(crate) struct Integrands {
    pub count: usize,
    /// The errors of the first so many limit a substep, as those of the states do.
    pub watched: usize,
    /// A user's equations may have any shape, which long substeps would pass over, and a stiff one's path depends on the
    /// time. So all integrands are then watched, and the method stays explicit.
    pub are_users: bool,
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

/// The working memory of one substep. Each row has the states, and then the integrands.
struct Attempt<'a> {
    /// At its start.
    state: &'a mut [f64],
    /// As [`explicit::ROWS`].
    rates: &'a mut [f64],
    reached: &'a mut [f64],
    errors: &'a mut [f64],
}

impl Attempt<'_> {
    /// Over the tolerance, in a substep of this length.
    fn error(&self, length: f64, watched: usize, watches_all: bool) -> f64 {
        let (of_states, of_integrals) = self.errors.split_at(self.state.len());
        let (of_watched, of_others) = of_integrals.split_at(watched);
        let of_states = of_states.iter().zip(&*self.state).map(|(error, value)| error / (1.0 + value.abs()));
        let squares = of_states.chain(of_watched.iter().copied()).fold(0.0, |sum, error| sum + error * error);
        let mut worst = (squares / (self.state.len() + watched).max(1) as f64).sqrt();
        for (error, integral) in of_others.iter().zip(&self.reached[self.state.len() + watched..]) {
            // These are not per unit, so each counts against its own mean.
            let share = error.abs() / ((1.0 + integral.abs() / length) * length.max(1.0));
            if share.is_nan() || (watches_all && share > worst) {
                worst = share;
            }
        }
        worst / TOLERANCE
    }

    fn accept(&mut self, seconds: f64, follow: &mut impl FnMut(&Substep)) {
        let (states, size) = (self.state.len(), self.reached.len());
        let last_row = (explicit::ROWS - 1) * size;
        let (start, end) = (&self.rates[states..size], &self.rates[last_row + states..]);
        follow(&Substep { seconds, start, end, integrals: &self.reached[states..] });
        self.state.copy_from_slice(&self.reached[..states]);
        self.rates.copy_within(last_row.., 0);
    }
}

/// Equal substeps to the end leave no sliver there.
fn even_length(left: f64, longest: f64) -> f64 {
    left / (left / longest).ceil()
}

fn next_length(length: f64, error: f64) -> f64 {
    // The power is 3/16 for the usual 1/5, since square roots are quick.
    let root = error.sqrt().sqrt().sqrt().sqrt();
    length * if error.is_nan() { 0.2 } else { (0.9 / (root * root * root)).clamp(0.2, 5.0) }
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
    let (size, cost) = (state.len() + integrands.count, implicit::cost(state.len()));
    if size == 0 || seconds == 0.0 {
        return Ok(());
    }
    MEMORY.with_borrow_mut(|(memory, implicit)| {
        memory.resize(memory.len().max((explicit::ROWS + 2) * size), 0.0);
        let (rates, rest) = memory.split_at_mut(explicit::ROWS * size);
        let (reached, errors) = rest[..2 * size].split_at_mut(size);
        derivatives(0.0, state, &mut rates[..size]);
        let mut attempt = Attempt { state, rates, reached, errors };
        let (mut left, mut longest, mut left_at_jump) = (seconds, FIRST_STEP, seconds);
        while left > 0.0 {
            let length = even_length(left, longest);
            explicit::step(&mut derivatives, seconds - left, length, &mut attempt);
            let error = attempt.error(length, integrands.watched, integrands.are_users);
            longest = next_length(length, error);
            if error <= 1.0 {
                attempt.accept(length, &mut follow);
                left -= length;
            } else if length < SHORTEST_STEP {
                return Err(IntegrationError::after(seconds - left));
            }

            let worthwhile = cost * longest.max(length);
            if error <= 1.0
                && worthwhile < (IMPLICIT_SHARE * (left_at_jump - left)).min(left / 2.0)
                && !integrands.are_users
            {
                let mut at_any_time = |state: &[f64], rates: &mut [f64]| derivatives(0.0, state, rates);
                left = go_on_implicitly(
                    implicit,
                    &mut at_any_time,
                    &mut attempt,
                    left,
                    worthwhile,
                    integrands.watched,
                    &mut follow,
                );
                left_at_jump = left;
            }
        }
        Ok(())
    })
}

/// Stops where its substeps get much shorter than is `worthwhile`, as when a store runs empty. Returns the time then left.
fn go_on_implicitly(
    implicit: &mut Implicit,
    derivatives: &mut dyn FnMut(&[f64], &mut [f64]),
    attempt: &mut Attempt,
    mut left: f64,
    worthwhile: f64,
    watched: usize,
    mut follow: &mut dyn FnMut(&Substep),
) -> f64 {
    let (mut longest, mut has_moved) = (worthwhile, true);
    while left > 0.0 && longest >= worthwhile / 2.0 {
        if has_moved {
            implicit.linearise(derivatives, attempt);
        }
        let length = even_length(left, longest);
        implicit.step(derivatives, length, attempt);
        let error = attempt.error(length, watched, true);
        let has_rates =
            attempt.rates[(explicit::ROWS - 1) * attempt.reached.len()..].iter().all(|rate| rate.is_finite());
        (longest, has_moved) =
            (next_length(length, if has_rates { error } else { f64::NAN }), error <= 1.0 && has_rates);
        if has_moved {
            attempt.accept(length, &mut follow);
            left -= length;
        }
    }
    left
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A logistic curve, a lag of a second behind it, and the integral of the curve.
    fn logistic(state: &[f64], rates: &mut [f64]) {
        rates.copy_from_slice(&[state[0] * (1.0 - state[0]) / 100.0, state[0] - state[1], state[0]]);
    }

    /// The curve from a tenth, and its integral.
    fn closed_form(time: f64) -> [f64; 2] {
        let rise = (time / 100.0).exp();
        [rise / (9.0 + rise), 100.0 * ((9.0 + rise) / 10.0).ln()]
    }

    #[test]
    fn implicit_substep_is_of_fifth_order() {
        let [long, short] = [40.0, 20.0].map(|length| {
            let (mut rates, mut reached, mut implicit) =
                ([0.0; 3 * explicit::ROWS], [0.0; 3], Implicit::default());
            logistic(&[0.1; 2], &mut rates[..3]);
            let mut attempt = Attempt {
                state: &mut [0.1; 2],
                rates: &mut rates,
                reached: &mut reached,
                errors: &mut [0.0; 3],
            };
            implicit.linearise(&mut logistic, &mut attempt);
            implicit.step(&mut logistic, length, &mut attempt);
            [(reached[0] - closed_form(length)[0]).abs(), (reached[2] - closed_form(length)[1]).abs()]
        });
        // The error of one substep falls 64 times, where a method of fourth order would give 32.
        assert!(long[0] > 45.0 * short[0] && long[1] > 45.0 * short[1], "{long:?} {short:?}");
    }

    #[test]
    fn long_step_follows_the_closed_form_with_a_fifth_of_the_explicit_work() {
        let [implicit, explicit] = [false, true].map(|are_users| {
            let (mut state, mut integral, mut calls) = ([0.1, 0.0], 0.0, 0);
            let derivatives = |_, state: &[f64], rates: &mut [f64]| {
                calls += 1;
                logistic(state, rates);
            };
            let add = |substep: &Substep| integral += substep.seconds * substep.piece(0).mean;
            integrate(derivatives, &mut state, 1800.0, Integrands { count: 1, watched: 0, are_users }, add)
                .unwrap();
            let [curve, area] = closed_form(1800.0);
            assert!(
                (state[0] - curve).abs() < 1e-6 && (integral / area - 1.0).abs() < 1e-6,
                "{state:?} {integral}"
            );
            calls
        });
        assert!(5 * implicit < explicit, "{implicit} {explicit}");
    }
}
