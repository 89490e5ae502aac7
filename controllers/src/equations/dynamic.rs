//! The differential equations, stepped over a sample.

use super::exponential::Weights;
use super::{Fingerprint, Recipe, Traced};
use iesim_engine::Time;
use iesim_neural::trace::Tape;
use iesim_plant_models::{Member, Plant, Real, Rig, Values};

/// The coupling between units and their curves are treated explicitly, which limits the step [s].
const LONGEST_STEP: f64 = 10.0;

pub(crate) struct Dynamic {
    plant: Plant,
    substeps: usize,
    /// For each state, from its unit's Jacobian at the nominal point.
    rows: Vec<Row>,
}

/// The weights of a state's change that are not zero, each with the index of its rate.
struct Row {
    stage: Vec<(usize, f64)>,
    /// The rates at the stage follow those at the start.
    step: Vec<(usize, f64)>,
}

impl Dynamic {
    pub fn new(plant: &Plant, step: Time) -> Dynamic {
        let substeps = (step.seconds() / LONGEST_STEP).ceil();
        let mut rows = Vec::new();
        for Member { unit, states, .. } in plant.members() {
            let physics = unit.physics();
            let weights =
                Weights::new(&Rig::new(&physics, &physics.spec()).jacobian(), step.seconds() / substeps);
            for own in 0..states.len() {
                let terms = |matrix: &[f64], first: usize| -> Vec<(usize, f64)> {
                    let row = matrix[own * states.len()..][..states.len()].iter().copied();
                    (first + states.start..).zip(row).filter(|&(_, weight)| weight != 0.0).collect()
                };
                let step = [terms(&weights.first, 0), terms(&weights.second, plant.states())].concat();
                rows.push(Row { stage: terms(&weights.stage, 0), step });
            }
        }
        Dynamic { plant: plant.smoothed(), substeps: substeps as usize, rows }
    }

    /// Moves `state` on by a sample, and completes `frame`, which holds the commands and disturbances.
    pub fn advance<R: Recipe>(&self, tape: &Tape, state: &mut [Traced<R>], frame: &mut [Values<Traced<R>>]) {
        let states = state.len();
        let (stage, rates) = tape.slice(3 * states, |_| Traced::from(0.0)).split_at_mut(states);
        for _ in 0..self.substeps {
            self.plant.derivatives(state, frame, &mut rates[..states]);
            for ((stage, &state), row) in stage.iter_mut().zip(&*state).zip(&self.rows) {
                *stage = state.plus_weighted(&row.stage, rates);
            }
            self.plant.derivatives(stage, frame, &mut rates[states..]);
            for (state, row) in state.iter_mut().zip(&self.rows) {
                *state = state.plus_weighted(&row.step, rates);
            }
        }
        self.plant.observe(state, frame);
    }

    /// Replaces the outputs in `frame` by those of a sample from `state` under its commands and disturbances.
    pub fn replay(&self, tape: &Tape, state: &[f64], frame: &mut [Values]) {
        let replayed = tape.slice(frame.len(), |unit| frame[unit].map(Traced::<Fingerprint>::from));
        self.advance(tape, tape.slice(state.len(), |index| state[index].into()), replayed);
        for (unit, replayed) in frame.iter_mut().zip(replayed) {
            *unit = replayed.map(Real::value);
        }
    }
}
