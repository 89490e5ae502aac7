//! The state that a plant comes to under held commands, while its stores and rooms stay where they are.

use crate::integrate::{Integrands, IntegrationError};
use crate::{Disturbances, Plant, State, Values};

/// The plant has settled once a round of this length moves no state by more than [`REST`] of its span [s].
const ROUND: f64 = 300.0;
const REST: f64 = 1e-4;
/// Twenty times the longest lag that a built-in unit can have.
const MOST_ROUNDS: usize = 60;

/// What a closed loop's plant has settled under before its first step.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(not(in_fmu), derive(serde::Serialize, serde::Deserialize))]
pub struct OperatingPoint {
    /// Each of [`Plant::command_signals`].
    pub commands: Vec<f64>,
    pub disturbances: Disturbances,
}

/// Integrates until the settling states rest. A root finder would fail on water that stands still, since that rests at
/// any temperature.
pub fn settle(
    plant: &Plant,
    state: &mut [f64],
    values: &mut [Values],
    on: &[bool],
) -> Result<(), IntegrationError> {
    let mut kinds: Vec<State> = Vec::new();
    for (member, &is_on) in plant.members().iter().zip(on) {
        for (index, &kind) in member.state_kinds.iter().enumerate() {
            // A lag would only ever come near to zero, and a unit that is off must give nothing at all.
            if !is_on && kind == State::SHARE {
                state[member.states.start + index] = member.stopped(index);
            }
            kinds.push(kind);
        }
    }
    for _ in 0..MOST_ROUNDS {
        let before = state.to_vec();
        let with_levels_held = |state: &[f64], values: &mut [Values], rates: &mut [f64]| {
            plant.derivatives(state, values, rates);
            for (rate, kind) in rates.iter_mut().zip(&kinds) {
                if let State::Level(_) = kind {
                    *rate = 0.0;
                }
            }
        };
        plant.integrate(with_levels_held, state, values, ROUND, Integrands::default(), |_| {})?;
        let is_at_rest = |(index, kind): (usize, &State)| match kind {
            State::Settling(span) => (state[index] - before[index]).abs() <= REST * span,
            State::Level(_) => true,
        };
        if kinds.iter().enumerate().all(is_at_rest) {
            break;
        }
    }
    plant.observe(state, values);
    Ok(())
}
