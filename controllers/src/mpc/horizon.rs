//! The costs of a problem, step by step over its horizon.

use super::agent::{Lever, Tuning};
use super::commands::Commands;
use super::rollout::Rollout;
use super::{Equipment, Problem};
use crate::Outlook;
use crate::corridor::Corridor;
use iesim_engine::Time;
use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::records::Plan;
use iesim_plant_models::{Plant, Quantity, Values};

/// What is known at the instant of a solve.
#[derive(Clone, Copy)]
pub(super) struct Situation<'s> {
    /// When the first command takes effect, as far as the controller knows.
    pub now: Time,
    pub plant: &'s Plant,
    pub measured: &'s [Values],
    /// What the model would have said of the step that just ended.
    pub predicted: &'s [Values],
    /// Of the step being built.
    pub outlook: &'s Outlook,
    /// The outlook of each step, if the controller has foresight.
    pub foreseen: &'s [Outlook],
    pub plan: &'s Plan,
    /// Unless a baseline is to be tracked.
    pub corridor: Option<&'s Corridor>,
    /// With a corridor: `measured`, [up to date](crate::corridor::bring_up_to_date).
    pub offered: &'s [Values],
}

impl Situation<'_> {
    /// The same with the outlook of a step.
    pub fn in_step(self, step: usize) -> Self {
        Situation { outlook: self.foreseen.get(step).unwrap_or(self.outlook), ..self }
    }

    pub fn target(&self, time: Time) -> f64 {
        (1.0 + self.outlook.regulation) * self.plan.baseline[self.plan.step_at(time)]
    }

    /// By how much an output came out above the model's prediction for the step that just ended.
    pub fn last_error(&self, unit: usize, output: Quantity) -> f64 {
        self.measured[unit][output] - self.predicted[unit][output]
    }

    /// A predicted output plus the share `correction` of the model's last error in it (Eq. 47j and 49f).
    pub fn corrected<'t>(
        &self,
        frame: &[Values<Expr<'t>>],
        unit: usize,
        output: Quantity,
        correction: f64,
    ) -> Expr<'t> {
        frame[unit][output] + self.last_error(unit, output) * correction
    }
}

/// What sets the two layers apart.
pub(super) trait Strategy {
    /// Whether a switched unit runs, or a tank discharges, in the step that begins at `time`. An outage is taken to last.
    fn is_on(&self, situation: &Situation, unit: usize, time: Time) -> bool;

    /// Whether it leaves it to the stores of a bus to make up for what its units do, as they will by themselves.
    fn leans_on_stores(&self) -> bool;

    /// Whether a solve starts from the model's curvature in the ones before. That does not pay where Gauss-Newton is enough.
    fn carries_curvature(&self) -> bool;

    /// The lower layer answers the grid's meter from sample to sample, and an estimator runs on its model.
    fn is_lower_layer(&self) -> bool;

    /// A command that needs no solver: the start of a cold solve, and the last resort after failed ones.
    fn rule(&self, situation: &Situation, lever: &Lever, time: Time) -> f64;

    /// What the batteries together are to give within a corridor, if that is not this controller's to choose [kW].
    fn battery_power(&self, _: &Situation) -> Option<f64> {
        None
    }

    /// Fills in the commands that are not this controller's to choose.
    fn impose(&self, _: &Situation, _frame: &mut [Values]) {}

    /// Whether the last prediction error corrects every output. It always corrects the grid power and the rooms.
    fn corrects_all(&self) -> bool;

    /// The weight of that error in the other outputs, if it has the weight `correction` in those two.
    fn other_correction(&self, correction: f64) -> f64 {
        if self.corrects_all() { correction } else { 0.0 }
    }

    /// Adds this controller's own costs for the step that ends at `end`. The last prediction error counts
    /// with the weight `correction`.
    fn add_costs<'t>(
        &self,
        horizon: &mut Horizon<'_, 't>,
        frame: &[Values<Expr<'t>>],
        end: Time,
        correction: f64,
    );
}

pub(super) struct Horizon<'h, 't> {
    pub tape: &'t Tape,
    pub situation: Situation<'h>,
    /// The step being built, and the plant's states at its end, unless the model is the networks.
    pub step: usize,
    pub state: &'t mut [Expr<'t>],
    pub equipment: &'h Equipment<'h>,
    pub tuning: &'h Tuning,
    pub levers: &'h [Lever],
    pub problem: &'h mut Problem,
}

impl<'t> Horizon<'_, 't> {
    /// A variable that is no command. The `block` is a unit's place, or for anything else the number of units.
    pub fn variable(&mut self, block: usize, bounds: [f64; 2], start: f64) -> Expr<'t> {
        self.problem.add_variable(bounds, start, self.step);
        self.tape.variable_in(block)
    }

    /// The graph's outputs are each unit's power in the first step, and then its states if the model is steady.
    pub fn add_costs(
        &mut self,
        strategy: &impl Strategy,
        commands: &Commands,
        rollout: &Rollout,
        is_steady: bool,
    ) {
        let Situation { now, plant, measured, predicted, .. } = self.situation;
        let export_error = plant.export(measured, 0.0) - plant.export(predicted, 0.0);
        let battery_power = strategy.battery_power(&self.situation);
        let (frame, mut correction) = (Rollout::blank_frame(self.tape, plant), 1.0);
        for step in 0..self.tuning.horizon {
            (self.step, self.situation) = (step, self.situation.in_step(step));
            let start = now + self.tuning.step * step as i64;
            rollout.read(self.tape, step, frame, self.state);
            if step == 0 {
                let states = if is_steady { &*self.state } else { &[] };
                for output in frame.iter().map(|unit| unit[Power]).chain(states.iter().copied()) {
                    self.tape.add_output(output);
                }
            }
            self.add_moves(commands, rollout);
            match self.situation.corridor {
                None => self.add_tracking(frame, start, export_error * correction),
                Some(corridor) => self.add_meter(corridor, frame, battery_power, correction),
            }
            self.add_running_costs(frame);
            self.add_buses(strategy, frame, correction);
            strategy.add_costs(self, frame, start + self.tuning.step, correction);
            self.limit_outputs(strategy, frame, start, correction);
            correction *= self.tuning.correction;
        }
    }

    fn add_moves(&self, commands: &Commands, rollout: &Rollout) {
        for (lever, index) in self.levers.iter().zip(self.step * self.levers.len()..) {
            let choice = &commands.choices[index];
            if choice.variable.is_some() {
                let last = choice
                    .last
                    .map_or_else(|| rollout.command(self.tape, index - self.levers.len()), Expr::from);
                let moved = rollout.command(self.tape, index) - last;
                self.tape.add_square(self.tuning.move_weight * lever.importance, moved);
            }
        }
    }
}
