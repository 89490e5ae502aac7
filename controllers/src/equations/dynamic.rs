//! The differential equations, stepped over a sample.

use super::exponential::Weights;
use super::{Traced, lift, lower};
use iesim_engine::Time;
use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::{Member, Plant, Rig, Values};

/// The coupling between units and their curves are treated explicitly, which limits the step [s].
const LONGEST_STEP: f64 = 10.0;

pub(crate) struct Dynamic {
    plant: Plant,
    substeps: usize,
    /// For each unit, from its Jacobian at the nominal point.
    weights: Vec<Weights>,
}

impl Dynamic {
    pub fn new(plant: &Plant, step: Time) -> Dynamic {
        let substeps = (step.seconds() / LONGEST_STEP).ceil();
        let weights = |member: &Member| {
            let physics = member.unit.physics();
            Weights::new(&Rig::new(&physics, &physics.spec()).jacobian(), step.seconds() / substeps)
        };
        Dynamic {
            plant: plant.smoothed(),
            substeps: substeps as usize,
            weights: plant.members().iter().map(weights).collect(),
        }
    }

    /// Moves `state` on by a sample, and completes `frame`, which holds the commands and disturbances.
    pub fn advance<'t>(
        &self,
        tape: &'t Tape,
        state: &mut [Traced<'t>],
        frame: &mut [Values<Expr<'t>>],
        on: impl Fn(usize) -> bool,
        start: &[f64],
    ) {
        let values = lift(&self.plant, tape, frame, on, start);
        let [stage, first, second] = [(); 3].map(|()| tape.slice(state.len(), |index| state[index]));
        for _ in 0..self.substeps {
            self.plant.derivatives(state, values, first);
            for (unit, weights, index) in self.rows() {
                let change = weighted(unit, &weights.stage, index, first);
                stage[index] = Traced::sum(change.chain([state[index]]));
            }
            self.plant.derivatives(stage, values, second);
            for (unit, weights, index) in self.rows() {
                let from_stage = weighted(unit, &weights.second, index, second);
                let change = weighted(unit, &weights.first, index, first).chain(from_stage);
                state[index] = Traced::sum(change.chain([state[index]]));
            }
        }
        self.plant.observe(state, values);
        lower(values, frame);
    }

    /// Replaces the outputs in `frame` by those of a sample from `state` under its commands and disturbances.
    pub fn replay(&self, tape: &Tape, state: &[f64], frame: &mut [Values]) {
        let replayed = tape.slice(frame.len(), |unit| frame[unit].map(Expr::from));
        self.advance(tape, tape.slice(state.len(), |index| state[index].into()), replayed, |_| true, &[]);
        for (unit, replayed) in frame.iter_mut().zip(replayed) {
            *unit = replayed.map(Expr::number);
        }
    }

    /// Each state's unit, that unit's weights, and the state's index.
    fn rows(&self) -> impl Iterator<Item = (&Member, &Weights, usize)> {
        let units = self.plant.members().iter().zip(&self.weights);
        units.flat_map(|(unit, weights)| unit.states.clone().map(move |index| (unit, weights, index)))
    }
}

/// The terms of one state's row of `matrix` times its unit's `rates`.
fn weighted<'r, 't>(
    unit: &Member,
    matrix: &'r [f64],
    index: usize,
    rates: &'r [Traced<'t>],
) -> impl Iterator<Item = Traced<'t>> + Clone + use<'r, 't> {
    let row = &matrix[(index - unit.states.start) * unit.states.len()..];
    let terms = rates[unit.states.clone()].iter().zip(row).filter(|(_, weight)| **weight != 0.0);
    terms.map(|(&rate, &weight)| rate * weight)
}
