//! The measured past that a hybrid model starts from.

use crate::Hybrid;
use iesim_neural::trace::Tape;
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
        self.predicted.copy_from_slice(measured);
        for (replayed, member) in self.predicted.iter_mut().zip(model.plant.members()) {
            member.command_as_balanced(replayed);
        }
        model.expose(&mut self.predicted);
        model.advance(tape, &self.frames, &mut self.predicted);
        self.frames.drain(..measured.len());
        self.frames.extend_from_slice(measured);
        for (frame, predicted) in self.frames.iter_mut().rev().zip(self.predicted.iter().rev()) {
            // The networks know the water as held over a step, which a sensor at its end does not show.
            frame[Inlet] = predicted[Inlet];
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

    /// The same as `clone_from`, but without allocating.
    pub fn copy_from(&mut self, other: &History) {
        self.frames.clone_from(&other.frames);
        self.predicted.clone_from(&other.predicted);
    }

    /// What the model would have predicted for the last step, had it known that step's inputs.
    pub fn predicted(&self) -> &[Values] {
        &self.predicted
    }

    /// The oldest first.
    pub fn frames(&self) -> &[Values] {
        &self.frames
    }
}
