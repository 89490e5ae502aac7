//! The measured past that a hybrid model starts from.

use crate::Hybrid;
use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::Quantity::Inlet;
use iesim_plant_models::Values;
use serde::{Deserialize, Serialize};

/// As many frames as the networks' delays need, and no more.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    frames: Vec<Values>,
    predicted: Vec<Values>,
}

impl History {
    /// Adds the step that just ended. Before the first, the plant is taken to have rested where it is.
    pub fn record(&mut self, model: &Hybrid, tape: &Tape, measured: &[Values]) {
        if self.frames.is_empty() {
            self.frames = measured.repeat(model.memory());
            self.predicted = measured.to_vec();
            return;
        }
        let (past, replayed) = self.frames(tape, measured.len()).split_at_mut(self.frames.len());
        for ((replayed, measured), member) in replayed.iter_mut().zip(measured).zip(model.plant.members()) {
            replayed.assign(measured);
            member.command_as_balanced(replayed);
        }
        model.advance(tape, past, replayed);
        self.frames.drain(..measured.len());
        for ((predicted, replayed), &(mut frame)) in self.predicted.iter_mut().zip(replayed).zip(measured) {
            *predicted = replayed.map(Expr::number);
            // The networks know the water as held over a step, which a sensor at its end does not show.
            frame[Inlet] = predicted[Inlet];
            self.frames.push(frame);
        }
    }

    /// Puts estimates in the place of what was measured in the last step.
    pub fn amend(&mut self, estimates: &[Values]) {
        let last = self.frames.len() - estimates.len();
        for (frame, estimate) in self.frames[last..].iter_mut().zip(estimates) {
            let inlet = frame[Inlet];
            *frame = *estimate;
            frame[Inlet] = inlet;
        }
    }

    /// What the model would have predicted for the last step, had it known that step's inputs.
    pub fn predicted(&self) -> &[Values] {
        &self.predicted
    }

    /// The past frames, followed by `room` blank [`Values`] for a roll-out.
    pub fn frames<'t>(&self, tape: &'t Tape, room: usize) -> &'t mut [Values<Expr<'t>>] {
        let frames = tape.slice(self.frames.len() + room, |_| Values::default());
        frames.iter_mut().zip(&self.frames).for_each(|(frame, past)| frame.assign(past));
        frames
    }
}
