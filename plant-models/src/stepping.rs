//! Integrates a plant over one step, with the care that a user's equations need: they may be stiff, or give no number.
//!
//! A user's unit depends only on its commands and inputs, which are held. So a stiff one is integrated alone, by an
//! implicit method, and the rest of the plant then follows its path with the explicit one.

use crate::integrate::{Integrands, IntegrationError, Substep, integrate};
use crate::stiff::{self, Path};
use crate::{Member, Plant, Spec, TOLERANCE, Unit, Values};
use std::cell::RefCell;

/// The path of a unit whose commands and conditions are held at `inputs`.
pub(crate) fn follow_alone(
    unit: &Unit,
    state: &[f64],
    inputs: &Values,
    seconds: f64,
) -> Result<Path, IntegrationError> {
    let equation = RefCell::new(None);
    let derivatives = |state: &[f64], rates: &mut [f64]| {
        unit.derivatives(state, inputs, rates);
        if !is_finite(rates) && is_finite(state) {
            equation.replace(unit.broken_equation(state, inputs));
        }
    };
    stiff::solve(&derivatives, state, seconds, TOLERANCE).map_err(|path| IntegrationError {
        equation: equation.take(),
        ..IntegrationError::after(path.seconds())
    })
}

pub(crate) fn is_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}

/// Names the equation of a user's unit that has made one of its rates or flows no number.
pub(crate) fn find_broken(
    unit: &Unit,
    spec: &Spec,
    state: &[f64],
    values: &Values,
    rates: &[f64],
) -> Option<String> {
    let is_sound = is_finite(rates) && spec.flows().all(|flow| values[flow].is_finite());
    if is_sound || !is_finite(state) { None } else { unit.broken_equation(state, values) }
}

impl Plant {
    /// Moves `state` on by `seconds` under the commands and disturbances in `values`, and observes it.
    pub fn advance(
        &self,
        state: &mut [f64],
        values: &mut [Values],
        seconds: f64,
    ) -> Result<(), IntegrationError> {
        let derivatives =
            |state: &[f64], values: &mut [Values], rates: &mut [f64]| self.derivatives(state, values, rates);
        self.integrate(derivatives, state, values, seconds, Integrands::default(), |_| {})?;
        self.observe(state, values);
        Ok(())
    }

    /// As [`integrate`], for `derivatives` that build on [`Plant::derivatives`].
    pub(crate) fn integrate(
        &self,
        mut derivatives: impl FnMut(&[f64], &mut [Values], &mut [f64]),
        state: &mut [f64],
        values: &mut [Values],
        seconds: f64,
        integrands: Integrands,
        follow: impl FnMut(&Substep),
    ) -> Result<(), IntegrationError> {
        if !self.members().iter().any(|member| member.is_users) {
            return integrate(
                |_, state, rates| derivatives(state, values, rates),
                state,
                seconds,
                integrands,
                follow,
            );
        }
        let mut paths: Vec<(&Member, Path)> = Vec::new();
        for (member, inputs) in
            self.members().iter().zip(&*values).filter(|(member, _)| member.is_stiff_over(seconds))
        {
            let path = follow_alone(&member.unit, &state[member.states.clone()], inputs, seconds);
            paths.push((member, path.map_err(|error| error.of_unit(&member.name))?));
        }
        let (mut on_paths, mut culprit) = (Vec::new(), None);
        let guarded = |time: f64, state: &[f64], rates: &mut [f64]| {
            let state = if paths.is_empty() {
                state
            } else {
                state.clone_into(&mut on_paths);
                for (member, path) in &paths {
                    path.at(time, &mut on_paths[member.states.clone()]);
                }
                &on_paths[..]
            };
            derivatives(state, values, rates);
            // What is integrated in their places is of no use, but it makes the substeps short where they move quickly.
            for (member, _) in &paths {
                rates[member.states.clone()].copy_from_slice(&state[member.states.clone()]);
            }
            if let Some(found) = self.first_broken(state, values, rates) {
                culprit = Some(found);
                // A shorter substep may stay where the equation holds.
                rates[0] = f64::NAN;
            }
        };
        let integrands = Integrands { are_users: true, ..integrands };
        integrate(guarded, state, seconds, integrands, follow).map_err(|error| match culprit {
            Some((member, equation)) => {
                IntegrationError { equation: Some(equation), ..error.of_unit(&member.name) }
            }
            None => error,
        })?;
        for (member, path) in &paths {
            state[member.states.clone()].copy_from_slice(path.end());
        }
        Ok(())
    }

    fn first_broken(&self, state: &[f64], values: &[Values], rates: &[f64]) -> Option<(&Member, String)> {
        self.members().iter().zip(values).filter(|(member, _)| member.is_users).find_map(
            |(member, values)| {
                let own = member.states.clone();
                Some((member, find_broken(&member.unit, member, &state[own.clone()], values, &rates[own])?))
            },
        )
    }
}
