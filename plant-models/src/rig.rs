//! One unit alone, with its linked inputs in the experimenter's hands.

use crate::Quantity::{self, Cooling, Flow, Inlet, On, Outlet};
use crate::integrate::{Integrands, IntegrationError, integrate};
use crate::stepping::{find_broken, follow_alone};
use crate::{Linearised, Member, NOMINAL_SPREAD, Spec, State, Unit, Values};

#[derive(Clone)]
pub struct Rig<'u> {
    unit: &'u Unit,
    spec: &'u Spec,
    state: Vec<f64>,
    /// Set the inputs here, and read the outputs after [`Rig::advance`].
    pub values: Values,
}

impl<'u> Rig<'u> {
    /// The unit in its initial state, under nominal commands and conditions. `spec` is its declaration.
    pub fn new(unit: &'u Unit, spec: &'u Spec) -> Rig<'u> {
        let mut values = Values::default();
        values[On] = 1.0;
        for condition in &spec.conditions {
            values[condition.quantity] = condition.nominal;
        }
        for command in &spec.commands {
            values[command.quantity] = command.nominal;
        }
        let mut rig = Rig { unit, spec, state: spec.initial_state.clone(), values };
        rig.observe();
        rig
    }

    /// The same, but with a store's charge or a room's temperature at `level`.
    pub fn at_level(mut self, level: f64) -> Rig<'u> {
        let mut measured = self.values;
        if let Some(quantity) = self.spec.level() {
            measured[quantity] = level;
        }
        self.move_to(&measured);
        self
    }

    /// Puts its stores and rooms where `measured` has them.
    pub fn move_to(&mut self, measured: &Values) {
        for (state, kind) in self.state.iter_mut().zip(&self.spec.state_kinds) {
            if let State::Level(quantity) = kind {
                *state = measured[*quantity];
            }
        }
        self.observe();
    }

    fn observe(&mut self) {
        self.unit.observe(&self.state, &mut self.values);
        if let Some(port) = self.spec.water {
            crate::pipes::meter(port.kind, &mut self.values);
        }
    }

    /// The derivatives of the unit's rates by its states, row by row, with its inputs held.
    pub fn jacobian(&self) -> Vec<f64> {
        let mut linearised = Linearised::default();
        linearised.update(self.unit, &self.state, &self.values);
        linearised.jacobian
    }

    /// The unit after it has come to rest, with some inputs away from nominal.
    pub fn settled(mut self, inputs: &[(Quantity, f64)]) -> Result<Values, IntegrationError> {
        for &(input, value) in inputs {
            self.values[input] = value;
        }
        self.settle()?;
        Ok(self.values)
    }

    /// Advances until the outputs are at rest. A unit with a level, which never rests, gets the ordinary time.
    pub fn settle(&mut self) -> Result<(), IntegrationError> {
        const MOST_ROUNDS: usize = 20;
        let has_level = self.spec.level().is_some();
        for _ in 0..MOST_ROUNDS {
            self.advance(self.spec.settling_time)?;
            if has_level || self.is_at_rest()? {
                break;
            }
        }
        Ok(())
    }

    /// Whether another minute would move no output by a ten-thousandth of its rating.
    fn is_at_rest(&self) -> Result<bool, IntegrationError> {
        let mut later = self.clone();
        later.advance(60.0)?;
        let mut flows = self.spec.ports.iter().map(|port| port.quantity).chain([Cooling]);
        Ok(flows.all(|output| (later.values[output] - self.values[output]).abs() < 1e-4))
    }

    pub fn advance(&mut self, seconds: f64) -> Result<(), IntegrationError> {
        self.advance_with(seconds, |_| {})
    }

    /// Advances a building whose supply water is kept just cold enough to deliver `cooling`.
    pub fn advance_cooled(&mut self, seconds: f64, cooling: f64) -> Result<(), IntegrationError> {
        self.advance_with(seconds, |values| {
            values[Inlet] = values[Outlet] - cooling * NOMINAL_SPREAD / values[Flow];
        })
    }

    fn advance_with(&mut self, seconds: f64, feedback: impl Fn(&mut Values)) -> Result<(), IntegrationError> {
        let Rig { unit, spec, state, values } = self;
        let mut equation = None;
        if spec.is_stiff_over(seconds) {
            let path = follow_alone(unit, state, values, seconds)?;
            state.copy_from_slice(path.end());
        } else {
            let derivatives = |_, state: &[f64], rates: &mut [f64]| {
                unit.observe(state, values);
                feedback(values);
                unit.derivatives(state, values, rates);
                if spec.is_users
                    && let Some(found) = find_broken(unit, spec, state, values, rates)
                {
                    equation = Some(found);
                }
            };
            let outcome = integrate(derivatives, state, seconds, Integrands::default(), |_| {});
            outcome.map_err(|error| IntegrationError { equation, ..error })?;
        }
        self.observe();
        match find_broken(self.unit, self.spec, &self.state, &self.values, &[]) {
            None => Ok(()),
            equation => Err(IntegrationError { equation, ..IntegrationError::after(seconds) }),
        }
    }
}

impl Member {
    /// The unit after it has come to rest, with some inputs away from nominal. A store stays half full.
    pub fn at_rest(&self, inputs: &[(Quantity, f64)]) -> Result<Values, IntegrationError> {
        let mut unit = self.unit.clone();
        unit.hold_level();
        Rig::new(&unit, &unit.spec()).settled(inputs).map_err(|error| error.of_unit(&self.name))
    }

    /// The conditions among `values` that come from the site's inputs.
    pub fn surroundings_in(&self, values: &Values) -> Vec<(Quantity, f64)> {
        self.surroundings().map(|condition| (condition.quantity, values[condition.quantity])).collect()
    }

    /// The same while it is off, or for a unit without commands, in these `surroundings`.
    pub fn left_alone(&self, surroundings: &Values) -> Result<Values, IntegrationError> {
        let commands = self.commands.iter().map(|command| (command.quantity, command.when_off()));
        let inputs: Vec<_> = commands.chain(self.surroundings_in(surroundings)).chain([(On, 0.0)]).collect();
        // A built-in unit that is off gives nothing at all, which its lags would only come near to.
        if self.is_switched() && !self.is_users { Ok(Values::default()) } else { self.at_rest(&inputs) }
    }
}
