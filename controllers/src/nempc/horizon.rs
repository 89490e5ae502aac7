//! Builds a problem step by step: commands within their limits, the model's roll-out, and the shared costs.

use super::agent::{Lever, Memory, Tuning};
use super::{Problem, importance};
use crate::{CHARGING_SHARE, Plan};
use iesim_engine::Time;
use iesim_neural::trace::{Expr, Tape, Term};
use iesim_plant_models::Quantity::{Charge, Discharge, Flow, Fuel, Soc};
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Disturbances, Market, Role, Tariff, Values};
use iesim_surrogates::Hybrid;

/// What is known at the instant of a solve. The disturbances, price and ξ are held over the horizon.
#[derive(Clone, Copy)]
pub(super) struct Situation<'s> {
    pub now: Time,
    pub measured: &'s [Values],
    pub disturbances: Disturbances,
    pub tariff: Tariff,
    pub regulation: f64,
    pub plan: &'s Plan,
    /// Measured less predicted, in the step that just ended [kW].
    pub export_error: f64,
}

impl Situation<'_> {
    pub fn target(&self, time: Time) -> f64 {
        (1.0 + self.regulation) * self.plan.baseline[self.plan.step_at(time)]
    }
}

/// What sets the slow and the fast controller apart.
pub(super) trait Strategy {
    /// Whether a switched unit runs, or a tank discharges, in the step that begins at `time`.
    fn is_on(&self, situation: &Situation, unit: usize, time: Time) -> bool;

    /// A command that needs no solver: the start of a cold solve, and the last resort after failed ones.
    fn rule(&self, situation: &Situation, lever: &Lever, time: Time) -> f64;

    /// Fills in the commands that are not this controller's to choose.
    fn impose(&self, _frame: &mut [Values<Expr>]) {}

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
    pub memory: &'h Memory,
    pub model: &'h Hybrid<'h>,
    pub market: &'h Market,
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

    /// Leaves the first step's frame in `first`, to be read after the solve.
    pub fn build(&mut self, strategy: &impl Strategy, first: &mut Vec<Values<Term>>) {
        let (plant, tape, steps) = (self.model.plant, self.tape, self.tuning.horizon);
        let units = plant.members().len();
        let frames = self.memory.history.frames(tape, steps * units);
        let (known, mut correction) = (frames.len() - steps * units, 1.0);
        for step in 0..steps {
            let (past, rest) = frames.split_at_mut(known + step * units);
            let (frame, start) = (&mut rest[..units], self.situation.now + self.model.step * step as i64);
            plant.expose(&self.situation.disturbances, frame);
            strategy.impose(frame);
            for index in 0..self.levers.len() {
                self.choose(strategy, index, start, &past[past.len() - units..], frame);
            }
            self.limit_charging();
            self.model.advance(tape, past, frame);
            self.add_economics(frame, start, correction);
            strategy.add_costs(self, frame, start + self.model.step, correction);
            correction *= self.tuning.correction;
        }
        first.clear();
        first.extend(frames[known..][..units].iter().map(|unit| unit.map(Expr::term)));
    }

    /// Eq. 47c and 47d. A store may give or take only what it can keep up over the whole horizon.
    fn bounds(&self, strategy: &impl Strategy, lever: &Lever, on: bool, time: Time) -> [f64; 2] {
        let plant = self.model.plant;
        let (member, [low, high]) = (&plant.members()[lever.unit], lever.command.range);
        if !member.role.is_store() {
            return if on { [low, high] } else { [0.0; 2] };
        }
        let soc = self.situation.measured[lever.unit][Soc];
        let reach =
            member.ratings.autonomy / (self.model.step.seconds() * self.tuning.horizon as f64 + STORE_TAPER);
        let [low, high] = [low.max((soc - 1.0) * reach), high.min(soc * reach)];
        let runs = |&chiller: &usize| strategy.is_on(&self.situation, chiller, time);
        match member.role {
            Role::Tank if on => [0.0, high],
            Role::Tank if plant.with_role(Role::Chiller).iter().any(runs) => [low, 0.0],
            Role::Tank => [0.0; 2],
            _ => [low, high],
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
        let (member, quantity) = (&self.model.plant.members()[lever.unit], lever.command.quantity);
        let on = strategy.is_on(&self.situation, lever.unit, time);
        let rule = strategy.rule(&self.situation, lever, time);
        // At a switch there is no command to move away from, and no rate limit.
        let earlier = step.checked_sub(1).map(|step| self.choices[step * self.levers.len() + index]);
        let last = match earlier {
            Some(earlier) => (earlier.on == on).then_some(before[lever.unit][quantity]),
            None => self
                .memory
                .issued
                .get(index)
                .filter(|issued| issued.on == on)
                .map(|issued| issued.value.into()),
        };
        let [mut low, mut high] = self.bounds(strategy, lever, on, time);
        let travel = lever.command.rate * self.model.step.seconds();
        if let Some(last) = last.and_then(Expr::constant).map(|last| last.max(low).min(high)) {
            (low, high) = (low.max(last - travel), high.min(last + travel));
        }
        let mut choice = Choice { variable: None, bounds: [low, high], on };
        let command = if high - low < 1e-6 {
            Expr::from(0.0_f64.max(low).min(high))
        } else {
            let start = self.memory.warm_start(step, index, self.levers.len(), on).unwrap_or(rule);
            let (variable, command) = (self.problem.start.len(), self.variable([low, high], start));
            choice.variable = Some(variable);
            if let Some(earlier) =
                earlier.and_then(|earlier| earlier.variable).filter(|_| last.is_some() && travel < high - low)
            {
                self.problem.limits.add_row([(earlier, -1.0), (variable, 1.0)], -travel, travel);
            }
            self.tape.add_square(
                self.tuning.move_weight * importance(member),
                command - last.unwrap_or(rule.into()),
            );
            command
        };
        self.choices.push(choice);
        frame[lever.unit][quantity] = command;
        if member.role == Role::Tank {
            frame[lever.unit][if on { Discharge } else { Charge }] = command * if on { 1.0 } else { -1.0 };
        }
    }

    fn limit_charging(&mut self) {
        let plant = self.model.plant;
        let levers = self.levers.iter().zip(&self.choices[self.choices.len() - self.levers.len()..]);
        let terms =
            levers.filter(|(lever, _)| lever.command.quantity == Flow).filter_map(|(lever, choice)| {
                let member = &plant.members()[lever.unit];
                let weight = match member.role {
                    Role::Tank if choice.on => return None,
                    Role::Tank => 1.0,
                    _ => CHARGING_SHARE,
                };
                Some((
                    choice.variable?,
                    weight * member.ratings.flow / plant.rated_flow(Role::Chiller),
                    choice.bounds,
                ))
            });
        let [least, most] =
            [0, 1].map(|side| terms.clone().map(|(_, weight, bounds)| weight * bounds[side]).sum::<f64>());
        if least < 0.0 {
            self.problem.limits.add_row(
                terms.map(|(variable, weight, _)| (variable, weight)),
                0.0,
                most + 1.0,
            );
        }
    }

    /// Tracking and profit: Eq. 46a and 46c, or 48a and 48b.
    fn add_economics(&self, frame: &[Values<Expr<'t>>], start: Time, correction: f64) {
        let Situation { disturbances, tariff, regulation, plan, export_error, .. } = self.situation;
        let (plant, profit) = (self.model.plant, self.tuning.profit_weight);
        let export = plant.export(frame, disturbances.demand) + export_error * correction;
        let error = export + -self.situation.target(start);
        self.tape.add_square(self.tuning.tracking_weight + profit * tariff.penalty, error);
        let regulated = regulation.abs() * plan.baseline[plan.step_at(start)].max(0.0);
        let revenue =
            export * tariff.grid + (tariff.local * disturbances.demand + tariff.regulation * regulated);
        self.tape.add_linear(-profit, revenue);
        for (member, unit) in
            plant.members().iter().zip(frame).filter(|(member, _)| member.ratings.fuel > 0.0)
        {
            self.tape.add_linear(profit * self.market.hourly_fuel_cost(member), unit[Fuel]);
        }
    }
}
