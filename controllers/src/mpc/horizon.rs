//! Builds a problem step by step: commands within their limits, the model's roll-out, and the shared costs.

use super::agent::{Lever, Memory, Tuning};
use super::model::Model;
use super::{Equipment, Problem, importance};
use crate::corridor::Corridor;
use crate::equations::Traced;
use crate::{CHARGING_SHARE, Outlook};
use iesim_engine::Time;
use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::Quantity::{Charge, Discharge, Flow, On, Outage, Power, Soc};
use iesim_plant_models::records::Plan;
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Member, Plant, Quantity, Values, Water, WaterLoop, WaterPort};

/// What is known at the instant of a solve.
#[derive(Clone, Copy)]
pub(super) struct Situation<'s> {
    pub now: Time,
    pub plant: &'s Plant,
    pub measured: &'s [Values],
    /// What the model would have said of the step that just ended.
    pub predicted: &'s [Values],
    /// Of the step being built.
    pub outlook: &'s Outlook,
    pub plan: &'s Plan,
    /// Unless a baseline is to be tracked.
    pub corridor: Option<&'s Corridor>,
    /// With a corridor: `measured`, [up to date](crate::corridor::bring_up_to_date).
    pub offered: &'s [Values],
}

impl Situation<'_> {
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

    /// A command that needs no solver: the start of a cold solve, and the last resort after failed ones.
    fn rule(&self, situation: &Situation, lever: &Lever, time: Time) -> f64;

    /// What the batteries together are to give within a corridor, if that is not this controller's to choose [kW].
    fn battery_power(&self, _: &Situation) -> Option<f64> {
        None
    }

    /// Fills in the commands that are not this controller's to choose.
    fn impose(&self, _: &Situation, _frame: &mut [Values<Expr>]) {}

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

/// One lever in one step.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    pub variable: Option<usize>,
    pub bounds: [f64; 2],
    pub on: bool,
}

pub(super) struct Horizon<'h, 't> {
    pub tape: &'t Tape,
    pub situation: Situation<'h>,
    /// The outlook of each step, if the controller has foresight.
    pub foreseen: &'h [Outlook],
    /// The plant's states at the end of the last step built, unless the model is the networks.
    pub state: &'t mut [Traced<'t>],
    pub memory: &'h Memory,
    pub equipment: &'h Equipment<'h>,
    pub model: &'h Model<'h>,
    pub tuning: &'h Tuning,
    pub levers: &'h [Lever],
    pub problem: &'h mut Problem,
    /// Step by step, one for each lever.
    pub choices: &'h mut Vec<Choice>,
}

impl<'t> Horizon<'_, 't> {
    pub fn variable(&mut self, [lower, upper]: [f64; 2], start: f64) -> Expr<'t> {
        self.problem.limits.add_variable(lower, upper);
        self.problem.start.push(start.max(lower).min(upper));
        self.tape.variable()
    }

    /// The graph's outputs are each unit's power in the first step, and then a steady model's states in it.
    pub fn build(&mut self, strategy: &impl Strategy) {
        let (plant, tape, steps) = (self.situation.plant, self.tape, self.tuning.horizon);
        let (units, Situation { now, measured, predicted, .. }) = (plant.members().len(), self.situation);
        let export_error = plant.export(measured, 0.0) - plant.export(predicted, 0.0);
        let battery_power = strategy.battery_power(&self.situation);
        let frames = self.memory.history.frames(tape, steps * units);
        let (known, mut correction) = (frames.len() - steps * units, 1.0);
        for step in 0..steps {
            let (past, rest) = frames.split_at_mut(known + step * units);
            let (frame, start) = (&mut rest[..units], now + self.tuning.step * step as i64);
            if let Some(outlook) = self.foreseen.get(step) {
                self.situation.outlook = outlook;
            }
            for (unit, values) in frame.iter_mut().enumerate() {
                values[Outage] = measured[unit][Outage].into();
                values[On] = f64::from(strategy.is_on(&self.situation, unit, start)).into();
            }
            plant.expose(&self.situation.outlook.disturbances, frame);
            strategy.impose(&self.situation, frame);
            let before = &past[past.len().saturating_sub(units)..];
            for index in 0..self.levers.len() {
                self.choose(strategy, index, start, before, frame);
            }
            plant.water_loops().iter().for_each(|water| self.limit_charging(water));
            let on = |unit| strategy.is_on(&self.situation, unit, start);
            let point = &self.problem.start;
            match self.model {
                Model::Networks(hybrid) => hybrid.advance(tape, past, frame),
                Model::Dynamic(dynamic, _) => dynamic.advance(tape, self.state, frame, on, point),
                Model::Steady(steady) => {
                    steady.settle(tape, measured, self.state, frame, on, point);
                    if step > 0 {
                        steady.add_earlier_drift(measured, before, frame);
                    }
                }
            }
            if step == 0 {
                self.add_outputs(frame);
            }
            match self.situation.corridor {
                None => self.add_tracking(frame, start, export_error * correction),
                Some(corridor) => self.add_meter(corridor, frame, battery_power, correction),
            }
            self.add_running_costs(frame);
            self.add_buses(strategy, frame, correction);
            strategy.add_costs(self, frame, start + self.tuning.step, correction);
            self.limit_outputs(strategy, frame, start, correction);
            correction *= self.tuning.correction;
            self.problem.steps.resize(self.problem.start.len(), step);
        }
    }

    fn add_outputs(&self, frame: &[Values<Expr<'t>>]) {
        for unit in frame {
            self.tape.add_output(unit[Power]);
        }
        if let Model::Steady(_) = self.model {
            for state in self.state.iter() {
                self.tape.add_output(state.expr);
            }
        }
    }

    /// Eq. 47c and 47d. A store may give or take only what it can keep up over the whole horizon.
    fn bounds(&self, strategy: &impl Strategy, lever: &Lever, on: bool, time: Time) -> [f64; 2] {
        let plant = self.situation.plant;
        let member = &plant.members()[lever.unit];
        let [low, high] =
            member.derated(&lever.command, lever.command.range, &self.situation.measured[lever.unit]);
        if member.store.is_none() {
            return if on { [low, high] } else { [lever.command.when_off(); 2] };
        }
        let soc = self.situation.measured[lever.unit][Soc];
        let reach =
            member.ratings.autonomy / (self.tuning.step.seconds() * self.tuning.horizon as f64 + STORE_TAPER);
        let [low, high] = [low.max((soc - 1.0) * reach), high.min(soc * reach)];
        let Some(port) = member.water else { return [low, high] };
        let is_its_chiller = |other: &Member| other.water == Some(WaterPort { kind: Water::Chills, ..port });
        let is_chilled =
            plant.units_that(is_its_chiller).any(|unit| strategy.is_on(&self.situation, unit, time));
        match (on, is_chilled) {
            (true, _) => [0.0, high],
            (false, true) => [low, 0.0],
            (false, false) => [0.0; 2],
        }
    }

    /// Puts a lever's command into `frame`, with its rate limit (Eq. 47e and 47f) and the cost of moving it.
    fn choose(
        &mut self,
        strategy: &impl Strategy,
        index: usize,
        time: Time,
        before: &[Values<Expr<'t>>],
        frame: &mut [Values<Expr<'t>>],
    ) {
        let (lever, step) = (&self.levers[index], self.choices.len() / self.levers.len());
        let (member, quantity) = (&self.situation.plant.members()[lever.unit], lever.command.quantity);
        let on = strategy.is_on(&self.situation, lever.unit, time);
        let rule = strategy.rule(&self.situation, lever, time);
        // At a switch there is no command to move away from, and no rate limit.
        let earlier = step.checked_sub(1).map(|step| self.choices[step * self.levers.len() + index]);
        let issued = self.memory.decisions.issued.get(index);
        let last = match earlier {
            Some(earlier) => (earlier.on == on).then_some(before[lever.unit][quantity]),
            None => issued.filter(|issued| issued.on == on).map(|issued| issued.value.into()),
        };
        let [mut low, mut high] = self.bounds(strategy, lever, on, time);
        let travel = lever.command.rate * self.tuning.step.seconds();
        if let Some(last) = last.and_then(Expr::constant).map(|last| last.max(low).min(high)) {
            (low, high) = (low.max(last - travel), high.min(last + travel));
        }
        let mut choice = Choice { variable: None, bounds: [low, high], on };
        let command = if high - low < 1e-6 {
            Expr::from(0.0_f64.max(low).min(high))
        } else {
            let start = self.memory.decisions.warm_start(step, index, self.levers.len(), on).unwrap_or(rule);
            let (variable, command) = (self.problem.start.len(), self.variable([low, high], start));
            choice.variable = Some(variable);
            if let Some(earlier) =
                earlier.and_then(|earlier| earlier.variable).filter(|_| last.is_some() && travel < high - low)
            {
                self.problem.limits.add_row([(earlier, -1.0), (variable, 1.0)], -travel, travel);
            }
            let moved = command - last.unwrap_or(rule.into());
            self.tape.add_square(self.tuning.move_weight * importance(member), moved);
            command
        };
        self.choices.push(choice);
        frame[lever.unit][quantity] = command;
        if member.is_on_water_as(Water::Stores) {
            frame[lever.unit][if on { Discharge } else { Charge }] = command * if on { 1.0 } else { -1.0 };
        }
    }

    fn limit_charging(&mut self, water: &WaterLoop) {
        let plant = self.situation.plant;
        let levers = self.levers.iter().zip(&self.choices[self.choices.len() - self.levers.len()..]);
        let terms =
            levers.filter(|(lever, _)| lever.command.quantity == Flow).filter_map(|(lever, choice)| {
                let member = &plant.members()[lever.unit];
                let weight = match member.water.filter(|port| port.bus == water.name)?.kind {
                    Water::Stores if choice.on => return None,
                    Water::Stores => 1.0,
                    _ => CHARGING_SHARE,
                };
                let weight = weight * member.ratings.flow / water.rated_flow(Water::Chills);
                Some((choice.variable?, weight, choice.bounds))
            });
        let [least, most] =
            [0, 1].map(|side| terms.clone().map(|(_, weight, bounds)| weight * bounds[side]).sum::<f64>());
        if least < 0.0 {
            let row = terms.map(|(variable, weight, _)| (variable, weight));
            self.problem.limits.add_row(row, 0.0, most + 1.0);
        }
    }
}
