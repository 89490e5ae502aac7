//! A model that runs beside the plant on the metered commands, and is corrected by each unit's filter.

use super::EstimatorSettings;
use super::unit::{Prediction, Scratch, UnitFilter};
use iesim_engine::Time;
use iesim_neural::trace::Tape;
use iesim_plant_models::{IntegrationError, Linearised, Member, Plant, Quantity, State, Values, settle};
use iesim_surrogates::{History, Hybrid, Models};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Memory {
    /// Of the equations. The networks have their `history` instead.
    pub state: Vec<f64>,
    history: History,
    /// What the model said of the last sample.
    outputs: Vec<Values>,
    filters: Vec<UnitFilter>,
}

pub(super) struct Tracker<'a> {
    pub memory: Memory,
    plant: &'a Plant,
    settings: &'a EstimatorSettings,
    period: Time,
    networks: Option<Hybrid<'a>>,
    /// The deviation of each unit's meters.
    noise: Vec<Values>,
    /// What networks are to take as the past of the last sample.
    pub remembered: Vec<Values>,
    /// All that follows is working memory.
    predicted: Vec<Values>,
    state_before: Vec<f64>,
    levels: Vec<f64>,
    linearised: Linearised,
    scratch: Scratch,
    tape: Tape,
}

impl<'a> Tracker<'a> {
    pub fn new(
        plant: &'a Plant,
        settings: &'a EstimatorSettings,
        period: Time,
        networks: Option<Models>,
        noise: Vec<Values>,
    ) -> Self {
        Tracker {
            memory: Memory::default(),
            plant,
            settings,
            period,
            networks: networks.map(|networks| Hybrid::new(plant, period, networks)),
            noise,
            remembered: Vec::new(),
            predicted: Vec::new(),
            state_before: Vec::new(),
            levels: Vec::new(),
            linearised: Linearised::default(),
            scratch: Scratch::default(),
            tape: Tape::default(),
        }
    }

    pub fn is_on_networks(&self) -> bool {
        self.networks.is_some()
    }

    pub fn errors(&self) -> impl Iterator<Item = Values> {
        self.memory.filters.iter().map(UnitFilter::errors)
    }

    /// Takes the plant to be at rest under the commands in `readings`, with its levels as they are read.
    pub fn start(&mut self, readings: &[Values], on: &[bool]) -> Result<(), IntegrationError> {
        let mut memory = Memory { outputs: readings.to_vec(), ..Memory::default() };
        match &self.networks {
            Some(hybrid) => memory.history.record(hybrid, &self.tape, readings),
            None => {
                memory.state = self.plant.initial_state();
                for (member, readings) in self.plant.members().iter().zip(readings) {
                    for (index, state) in member.states.clone().zip(&member.state_kinds) {
                        if let Some(quantity) = state.level() {
                            memory.state[index] = readings[quantity];
                        }
                    }
                }
                settle(self.plant, &mut memory.state, &mut memory.outputs, on)?;
            }
        }
        for (member, noise) in self.plant.members().iter().zip(&self.noise) {
            let states: Vec<State> = match self.networks {
                Some(_) => levels(member).map(State::Level).collect(),
                None => member.state_kinds.clone(),
            };
            memory.filters.push(UnitFilter::new(member, &states, noise));
        }
        self.memory = memory;
        readings.clone_into(&mut self.remembered);
        Ok(())
    }

    /// Turns the `readings` at the end of a sample into estimates. They also hold its disturbances.
    pub fn follow(&mut self, readings: &mut [Values], on: &[bool]) -> Result<(), IntegrationError> {
        if self.predict(readings, |unit| on[unit]).is_err() {
            // Only readings far from anything that the model knows lead here.
            return self.start(readings, on);
        }
        for (unit, member) in self.plant.members().iter().enumerate() {
            self.correct(unit, member, &mut readings[unit]);
        }
        self.remember(readings);
        Ok(())
    }

    /// Takes the `estimates` on by so many `samples`, and leaves in `state` and `history` where the model then is. Each
    /// sample's commands and disturbances are set by `prepare`, which counts from one. The filter itself stays where it is.
    pub fn run_ahead(
        &mut self,
        samples: usize,
        mut prepare: impl FnMut(usize, &mut [Values]),
        estimates: &mut [Values],
        state: &mut Vec<f64>,
        history: &mut History,
    ) {
        state.clone_from(&self.memory.state);
        history.copy_from(&self.memory.history);
        for sample in 1..=samples {
            prepare(sample, estimates);
            if self.predict(estimates, |unit| estimates[unit][Quantity::On] > 0.5).is_err() {
                self.memory.state.clone_from(state);
                break;
            }
            self.take_prediction(estimates);
        }
        std::mem::swap(state, &mut self.memory.state);
        std::mem::swap(history, &mut self.memory.history);
    }

    /// For a sample without readings, in which each output keeps its offset.
    fn take_prediction(&mut self, estimates: &mut [Values]) {
        self.remembered.clone_from(&self.predicted);
        estimates.copy_from_slice(&self.predicted);
        for ((member, filter), estimates) in
            self.plant.members().iter().zip(&self.memory.filters).zip(estimates)
        {
            let offsets = filter.errors();
            for output in outputs_but_levels(member) {
                estimates[output] += offsets[output];
            }
        }
        if self.networks.is_some() {
            self.memory.history.amend(&self.remembered);
            self.tape.clear();
        }
    }

    /// A network gives its past outputs large weights that nearly cancel, so it would amplify even filtered noise.
    /// Where its meters are noisy it therefore goes on from its own outputs, and only the offsets follow the meters.
    fn remember(&mut self, estimates: &[Values]) {
        estimates.clone_into(&mut self.remembered);
        if self.networks.is_none() {
            return;
        }
        for (unit, member) in self.plant.members().iter().enumerate() {
            if outputs_but_levels(member).any(|output| self.noise[unit][output] > 0.0) {
                for output in outputs_but_levels(member) {
                    self.remembered[unit][output] = self.predicted[unit][output];
                }
            }
        }
        self.memory.history.amend(&self.remembered);
        self.tape.clear();
    }

    fn predict(
        &mut self,
        readings: &[Values],
        is_on: impl Fn(usize) -> bool,
    ) -> Result<(), IntegrationError> {
        let Memory { state, history, .. } = &mut self.memory;
        if let Some(hybrid) = &self.networks {
            history.record(hybrid, &self.tape, readings);
            history.predicted().clone_into(&mut self.predicted);
            return Ok(());
        }
        readings.clone_into(&mut self.predicted);
        for (unit, (member, values)) in self.plant.members().iter().zip(&mut self.predicted).enumerate() {
            for command in &member.commands {
                values[command.quantity] =
                    values[command.quantity].clamp(command.limits[0], command.limits[1]);
            }
            if !is_on(unit) && member.has_breaker() {
                // Its breaker opens at once.
                state[member.states.clone()].fill(0.0);
            }
        }
        self.state_before.clone_from(state);
        self.plant.advance(state, &mut self.predicted, self.period.seconds())
    }

    fn correct(&mut self, unit: usize, member: &Member, readings: &mut Values) {
        let Memory { state, outputs, filters, .. } = &mut self.memory;
        let (before, predicted) = (&outputs[unit], &self.predicted[unit]);
        let (state_before, state, linearised) = if self.networks.is_some() {
            self.state_before.clear();
            self.state_before.extend(levels(member).map(|level| before[level]));
            self.levels.clear();
            self.levels.extend(levels(member).map(|level| predicted[level]));
            (&self.state_before[..], &mut self.levels[..], None)
        } else {
            let state = &mut state[member.states.clone()];
            self.linearised.update(&member.unit, state, predicted);
            (&self.state_before[member.states.clone()], state, Some(&self.linearised))
        };
        let seconds = self.period.seconds();
        let prediction = Prediction { seconds, state_before, before, outputs: predicted, linearised };
        filters[unit].filter(self.settings, &prediction, state, readings, &mut self.scratch);
        outputs[unit] = *predicted;
    }
}

pub(super) fn levels(member: &Member) -> impl Iterator<Item = Quantity> {
    member.state_kinds.iter().filter_map(|state| state.level())
}

fn outputs_but_levels(member: &Member) -> impl Iterator<Item = Quantity> {
    member.outputs.iter().copied().filter(|&output| levels(member).all(|level| level != output))
}
