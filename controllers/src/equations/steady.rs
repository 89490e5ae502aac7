//! The steady state of every unit, while rooms and stores drift on from their measured levels.

use super::Traced;
use iesim_engine::Time;
use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::Quantity::{Room, Soc};
use iesim_plant_models::{NOMINAL_ROOM, Plant, State, Values};

pub(crate) struct Steady {
    plant: Plant,
    /// How long the levels drift [s].
    seconds: f64,
    nominal: Vec<f64>,
}

impl Steady {
    pub fn new(plant: &Plant, step: Time) -> Steady {
        let nominal = plant.members().iter().flat_map(|member| member.unit.physics().spec().initial_state);
        Steady { plant: plant.smoothed(), seconds: step.seconds(), nominal: nominal.collect() }
    }

    /// Sets `state` to the steady one under the commands and disturbances in `frame`, and completes that, with
    /// the levels at the step's end. The branches are those of a plant that runs normally.
    pub fn settle<'t>(
        &self,
        tape: &'t Tape,
        measured: &[Values],
        state: &mut [Traced<Expr<'t>>],
        frame: &mut [Values<Traced<Expr<'t>>>],
        on: impl Fn(usize) -> bool,
    ) {
        let members = self.plant.members().iter().enumerate();
        // A unit that is off has no steady state of its own, since its water stands.
        let running = members.filter(|(unit, member)| on(*unit) || !member.is_switched());
        let states = running.flat_map(|(unit, member)| {
            member.states.clone().zip(&member.state_kinds).map(move |(index, &kind)| (unit, index, kind))
        });
        for member in self.plant.members() {
            for (own, index) in member.states.clone().enumerate() {
                state[index] = member.stopped(own).into();
            }
        }
        for (unit, index, kind) in states.clone() {
            let nominal = self.nominal[index];
            state[index] = match kind {
                State::Settling(span) => Traced::new(tape.unknown(nominal / span) * span, nominal),
                State::Level(Soc) => Traced::new(measured[unit][Soc].into(), 0.5),
                State::Level(Room) => Traced::new(measured[unit][Room].into(), NOMINAL_ROOM),
                State::Level(quantity) => measured[unit][quantity].into(),
            };
        }
        let rates = tape.slice(state.len(), |index| state[index]);
        self.plant.derivatives(state, frame, rates);
        for (unit, index, kind) in states {
            match kind {
                State::Settling(_) => tape.add_equation(rates[index].recipe),
                State::Level(quantity) => frame[unit][quantity] = state[index] + rates[index] * self.seconds,
            }
        }
        tape.end_system();
    }

    /// Adds to the levels in a settled `frame` how far they had drifted by the end of the step `before`.
    ///
    /// Every step's steady state is that at the measured levels, which move little in a horizon. The steps' equations
    /// are then independent of each other, so that the work grows only in proportion to their number.
    pub fn add_earlier_drift<'t>(
        &self,
        measured: &[Values],
        before: &[Values<Traced<Expr<'t>>>],
        frame: &mut [Values<Traced<Expr<'t>>>],
    ) {
        for (unit, member) in self.plant.members().iter().enumerate() {
            for state in &member.state_kinds {
                if let State::Level(level) = *state {
                    frame[unit][level] = frame[unit][level] + before[unit][level] + -measured[unit][level];
                }
            }
        }
    }
}
