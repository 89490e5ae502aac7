//! The whole plant under pseudo-random inputs, and the slow or fast model's free runs on them.

use super::Trial;
use super::drive::Drive;
use crate::{History, Hybrid};
use iesim_engine::Random;
use iesim_neural::trace::Tape;
use iesim_plant_models::Quantity::{Charge, Discharge, On};
use iesim_plant_models::{IntegrationError, Values};
use rayon::prelude::*;

const RUNS: usize = 96;
/// So many follow each other on one trajectory, on which rooms and stores go where the inputs take them.
pub(super) const CHAINED: usize = 8;
/// Frames of a run that are known before its horizon, unless a network needs more.
pub(super) const LEAD_IN: usize = 4;

/// Frames: those that are known, then those of the horizon.
pub(super) type Run = Vec<Vec<Values>>;

impl Trial<'_> {
    pub(super) fn runs(&self) -> Result<Vec<Run>, IntegrationError> {
        let random = self.random("plant");
        let chains =
            (0..RUNS / CHAINED).into_par_iter().map(|chain| self.chain(&mut random.at(chain as u64)));
        Ok(chains.collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub(super) fn chain(&self, random: &mut Random) -> Result<Vec<Run>, IntegrationError> {
        let needed = self.models.iter().flatten().map(|model| model.narx.delays.history() + 2);
        let (plant, length) = (self.plant, needed.fold(LEAD_IN, usize::max) + self.horizon());
        let (mut state, mut values) = (plant.initial_state(), plant.nominal_commands());
        plant.observe(&state, &mut values);
        let run = |_| {
            let mut drive = Drive::new(plant, self.scale, self.step, random);
            let frame = |_| {
                drive.next(&mut values, random);
                plant.advance(&mut state, &mut values, self.step.seconds()).map(|()| values.clone())
            };
            (0..length).map(frame).collect()
        };
        (0..CHAINED).map(run).collect()
    }

    /// Of a frame's inputs alone: no output, and none of the water coming in.
    pub(super) fn inputs_of(&self, frame: &[Values]) -> Vec<Values> {
        let mut inputs = vec![Values::default(); frame.len()];
        for ((member, inputs), actual) in self.plant.members().iter().zip(&mut inputs).zip(frame) {
            let mut actual = *actual;
            member.command_as_balanced(&mut actual);
            let commands = member.commands.iter().map(|command| command.quantity);
            let surroundings = member.surroundings().map(|condition| condition.quantity);
            for input in commands.chain(surroundings).chain([On, Charge, Discharge]) {
                inputs[input] = actual[input];
            }
        }
        inputs
    }

    pub(super) fn hybrid(&self, runs: &[Run]) -> Vec<Vec<f64>> {
        let model = Hybrid::new(self.believed, self.step, self.models.clone());
        let mut predicted = Vec::new();
        for run in runs {
            let (mut history, tape) = (History::default(), Tape::default());
            let (known, ahead) = run.split_at(run.len() - self.horizon());
            known.iter().for_each(|frame| history.record(&model, &tape, &self.as_believed(frame)));
            let mut past = history.frames().to_vec();
            for actual in ahead {
                let mut now = self.as_believed(&self.inputs_of(actual));
                model.expose(&mut now);
                model.advance(&tape, &past, &mut now);
                predicted.push(Trial::outputs(self.believed, &now));
                past.extend(now);
            }
        }
        predicted
    }
}
