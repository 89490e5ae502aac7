//! What every optimising controller does at each sample: measure, build, solve, and fall back if that fails.

use super::commands::{Choice, Commands};
use super::decisions::{Decisions, Setting};
use super::horizon::{Horizon, Situation, Strategy};
use super::model::Model;
use super::regulation::regulation_by_batteries;
use super::rollout::{Origin, Rollout};
use super::{Equipment, Problem, importance, reference};
use crate::corridor::{Corridor, Steering, bring_up_to_date};
use crate::estimation::Prediction;
use crate::failures::Chance;
use crate::sensors::Sensors;
use crate::{ESTIMATE, Estimate, Outlook, actuators};
use iesim_engine::{Context, Input, ModuleError, Output, Ports, Time};
use iesim_neural::trace::{EarlierBends, Tape};
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::records::{PLAN, Plan, Solve, solve_signal};
use iesim_plant_models::signals::{PRICE, PastDisturbances, PresentDisturbances, REGULATION};
use iesim_plant_models::{Command, Member, Plant, Values};
use iesim_solvers::{Outcome, Status, Stopping};
use iesim_surrogates::History;
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// [per kWh]
const USUAL_PRICE: f64 = 0.25;

/// The settings that all of them have.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Of the model.
    pub step: Time,
    pub horizon: usize,
    pub tracking_weight: f64,
    pub move_weight: f64,
    pub profit_weight: f64,
    pub correction: f64,
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// Reads a [`Tuning`] from a controller's settings, and the two that only some have.
macro_rules! tuning {
    ($settings:expr, $profit_weight:expr, $correction:expr) => {
        $crate::mpc::agent::Tuning {
            step: $settings.period,
            horizon: $settings.horizon,
            tracking_weight: $settings.tracking_weight,
            move_weight: $settings.move_weight,
            profit_weight: $profit_weight,
            correction: $correction,
            tolerance: $settings.tolerance,
            max_iterations: $settings.max_iterations,
        }
    };
}
pub(super) use tuning;

/// A command that a controller chooses.
pub(super) struct Lever {
    pub unit: usize,
    pub command: Command,
    pub is_main: bool,
    /// The [`importance`] of its unit.
    pub importance: f64,
    /// If this controller also applies it: its signal, and the factor from per unit.
    signal: Option<(Output, f64)>,
}

/// All that an agent carries from one sample to the next.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Memory {
    pub history: History,
    /// For equations that may be wrong: the plant's states at the last sample.
    state: Vec<f64>,
    /// What the model would have said of the step that just ended.
    expected: Vec<Values>,
    pub decisions: Decisions,
    /// The model's curvature, as a solve last found it.
    curvature: EarlierBends,
}

/// Where an agent learns of the plant.
enum Feedback {
    Meters(Box<Sensors>),
    Estimator(Input<Estimate>),
}

pub(super) struct Agent<'a> {
    pub memory: Memory,
    pub levers: Vec<Lever>,
    pub plant: &'a Plant,
    equipment: Equipment<'a>,
    model: Model<'a>,
    pub tuning: Tuning,
    feedback: Feedback,
    /// Of each unit, as it is read or estimated.
    measured: Vec<Values>,
    /// As in [`Situation`].
    offered: Vec<Values>,
    steering: Steering<'a>,
    failure: Chance,
    past: PastDisturbances<'a>,
    present: PresentDisturbances<'a>,
    price: Input,
    regulation: Input,
    pub plan: Input<Plan>,
    report: Output<Option<Solve>>,
    /// The present, and with foresight then each step of the horizon.
    outlooks: Vec<Outlook>,
    tape: Tape,
    problem: Problem,
    commands: Commands,
    rollout: Rollout,
    x: Vec<f64>,
}

fn prediction_in(estimate: Option<&Estimate>) -> Option<&Prediction> {
    estimate?.prediction.as_ref()
}

impl<'a> Agent<'a> {
    pub fn new(
        equipment: Equipment<'a>,
        model: Model<'a>,
        mut tuning: Tuning,
        decides: fn(&Member) -> bool,
        applies: fn(&Member) -> bool,
        ports: &mut Ports,
    ) -> Self {
        let (Equipment { name, belief, terms, .. }, plant) = (&equipment, equipment.belief.plant);
        let feedback = match equipment.has_estimator {
            true => Feedback::Estimator(ports.input(ESTIMATE)),
            false => Feedback::Meters(Box::new(Sensors::connect(*belief, ports))),
        };
        let report = ports.output(&solve_signal(name));
        // Every part of the objective then grows in proportion to the plant.
        let size = plant.overall_size().max(f64::MIN_POSITIVE.sqrt()) / reference::SIZE;
        tuning.tracking_weight /= size;
        tuning.profit_weight /= terms.market.price_level(plant);
        let stopping =
            Stopping { tolerance: tuning.tolerance * size, max_iterations: tuning.max_iterations as u32 };
        let mut agent = Agent {
            memory: Memory::default(),
            failure: Chance::new(belief.failures.solves, belief.seed, name),
            steering: Steering::connect(plant, *terms, ports),
            rollout: Rollout::new(plant, &model, equipment.output_limits),
            offered: Vec::new(),
            levers: Vec::new(),
            plant,
            equipment,
            model,
            tuning,
            feedback,
            measured: Vec::new(),
            past: PastDisturbances::connect(plant, ports),
            present: PresentDisturbances::connect(plant, ports),
            price: ports.input(PRICE),
            regulation: ports.input(REGULATION),
            plan: ports.input(PLAN),
            report,
            outlooks: Vec::new(),
            tape: Tape::default(),
            problem: Problem::new(stopping),
            commands: Commands::default(),
            x: Vec::new(),
        };
        for (unit, member) in plant.members().iter().enumerate().filter(|(_, member)| decides(member)) {
            for (index, &command) in member.commands.iter().enumerate() {
                let signal = applies(member).then(|| actuators::connect(member, &command, ports));
                agent.levers.push(Lever {
                    unit,
                    command,
                    is_main: index == 0,
                    importance: importance(member),
                    signal,
                });
            }
        }
        agent.commands = Commands::new(plant, &agent.levers, &agent.model);
        agent
    }

    fn measure<'c>(&mut self, context: &'c Context) -> Option<&'c Estimate> {
        match &mut self.feedback {
            Feedback::Meters(sensors) => {
                sensors.measure(context);
                self.measured.clone_from(&sensors.values);
                None
            }
            Feedback::Estimator(signal) => {
                let estimate = context.read(*signal);
                self.measured.clone_from(&estimate.units);
                Some(estimate)
            }
        }
    }

    /// Learns the model's error: from the estimator if that runs the same model, or by replaying the last step.
    fn remember(&mut self, context: &Context, estimate: Option<&Estimate>, strategy: &impl Strategy) {
        let (now, memory, measured) = (context.now(), &mut self.memory, &mut self.measured);
        if now < self.tuning.step {
            // A run that starts between two samples has a short first one, which the model does not know.
            (memory.history, memory.state) = Default::default();
        }
        let held = match prediction_in(estimate) {
            Some(prediction) => &prediction.past,
            None if now == Time::ZERO => self.present.read(context),
            None => self.past.read(context),
        };
        let step = self.tuning.step;
        let of_same_model = estimate.filter(|estimate| estimate.network_step.is_none_or(|own| own == step));
        self.plant.expose(held, measured);
        memory.expected.clone_from(measured);
        match &self.model {
            Model::Networks(hybrid) => {
                match prediction_in(of_same_model).filter(|_| strategy.is_lower_layer()) {
                    Some(prediction) => memory.history.copy_from(&prediction.history),
                    None => {
                        let past = estimate.map_or(&*measured, |estimate| &estimate.remembered);
                        memory.history.record(hybrid, &self.tape, past);
                    }
                }
                memory.expected.copy_from_slice(memory.history.predicted());
            }
            Model::Dynamic(dynamic, signal) if !self.equipment.belief.is_exact && estimate.is_none() => {
                if !memory.state.is_empty() {
                    dynamic.replay(&self.tape, &memory.state, &mut memory.expected);
                }
                memory.state.clone_from(context.read(*signal));
            }
            Model::Dynamic(..) | Model::Steady(_) => {}
        }
        if let Some(estimate) = of_same_model {
            estimate.without_errors(self.plant, step, &mut memory.expected);
        }
    }

    fn look_ahead(&mut self, context: &Context, estimate: Option<&Estimate>, strategy: &impl Strategy) {
        let (foresight, Tuning { step, horizon, .. }) = (&self.equipment.foresight, self.tuning);
        self.outlooks.resize_with(if foresight.is_some() { 1 + horizon } else { 1 }, Outlook::default);
        let present = &mut self.outlooks[0];
        present.disturbances.clone_from(self.present.read(context));
        present.price = *context.read(self.price);
        present.regulation = *context.read(self.regulation);
        match prediction_in(estimate) {
            Some(prediction) if strategy.is_lower_layer() => {
                present.disturbances.clone_from(&prediction.coming);
                present.regulation = prediction.regulation;
            }
            // The upper layer leaves to the batteries the part of ξ that will pass within its horizon.
            Some(prediction) => {
                let [least, most] = regulation_by_batteries(
                    self.plant,
                    context.read(self.plan),
                    context.now(),
                    &self.measured,
                );
                present.regulation -= (present.regulation - prediction.lasting_regulation).clamp(least, most);
            }
            None => {}
        }
        present.disturbances.demand -= estimate.map_or(0.0, |estimate| estimate.unmetered);
        let Some(foresight) = foresight else { return };
        for (index, outlook) in (0..).zip(&mut self.outlooks[1..]) {
            let start = context.now() + step * index;
            foresight.fill(start, start, start + step, outlook);
        }
    }

    /// Returns the corridor, unless a baseline is to be tracked.
    fn find_corridor(
        &mut self,
        context: &Context,
        prediction: Option<&Prediction>,
        strategy: &impl Strategy,
    ) -> Option<Corridor> {
        let present = &self.outlooks[0].disturbances;
        let averages_peak = self.equipment.terms.averages_peak && strategy.is_lower_layer();
        let quarter_hour = prediction.filter(|_| averages_peak).map(|prediction| prediction.quarter_hour);
        let corridor = self.steering.read(context, context.read(self.plan), present, quarter_hour)?;
        self.offered.clone_from(&self.measured);
        let past = match prediction {
            Some(prediction) => &prediction.past,
            None if context.now() == Time::ZERO => present,
            None => self.past.read(context),
        };
        bring_up_to_date(self.plant, &mut self.offered, past, present);
        Some(corridor)
    }

    /// The weights hold for prices up to [`USUAL_PRICE`], and follow a tariff that is dearer.
    fn tuning_at(&self, corridor: Option<&Corridor>) -> Tuning {
        let dearest =
            corridor.map_or(0.0, |corridor| corridor.prices.import.abs().max(corridor.prices.export.abs()));
        let beyond = dearest / (USUAL_PRICE * self.equipment.terms.market.price_level(self.plant));
        Tuning { profit_weight: self.tuning.profit_weight / beyond.max(1.0), ..self.tuning }
    }

    /// Leaves the decision in `memory.decisions`, and returns the solve for [`Agent::publish`].
    pub fn decide(&mut self, context: &Context, strategy: &impl Strategy) -> Result<Solve, ModuleError> {
        let (clock, now) = (Instant::now(), context.now());
        let estimate = self.measure(context);
        self.remember(context, estimate, strategy);
        self.look_ahead(context, estimate, strategy);
        let prediction = prediction_in(estimate);
        let corridor = self.find_corridor(context, prediction, strategy);
        let tuning = &self.tuning_at(corridor.as_ref());
        let (outlook, foreseen) = self.outlooks.split_first().expect("there is a present");
        let Agent { memory, equipment, model, levers, tape, problem, commands, rollout, .. } = self;
        let measured = self.measured.as_slice();
        let situation = Situation {
            now: now + prediction.map_or(Time::ZERO, |prediction| prediction.lead),
            plant: self.plant,
            measured,
            predicted: &memory.expected,
            outlook,
            foreseen,
            plan: context.read(self.plan),
            corridor: corridor.as_ref(),
            offered: &self.offered,
        };
        let (past, state) = match model {
            Model::Networks(_) => (memory.history.frames(), &[][..]),
            Model::Dynamic(_, signal) => (&[][..], &context.read(*signal)[..]),
            Model::Steady(_) => Default::default(),
        };
        commands.choose(strategy, situation, tuning, levers, &memory.decisions, problem);
        tape.reopen(&mut problem.graph);
        rollout.update(tape, strategy, &Origin { model, situation, levers, commands, past, state });
        let state = tape.slice(rollout.states(), |_| 0.0.into());
        let mut horizon = Horizon { tape, situation, step: 0, state, equipment, tuning, levers, problem };
        horizon.add_costs(strategy, commands, rollout, matches!(model, Model::Steady(_)));
        tape.swap_graph(&mut problem.graph);
        problem.evaluator.prepare(&problem.graph);
        problem.earlier.copy_from(&memory.curvature);
        self.x.clone_from(&problem.start);
        let stopping = problem.stopping;
        let outcome = match self.failure.strikes(now) {
            None => equipment.solver.solve(problem, &mut self.x, stopping),
            Some(_) => {
                self.x.fill(f64::NAN);
                Outcome { status: Status::SolverError, iterations: 0, objective: f64::NAN }
            }
        };

        let decisions = &mut memory.decisions;
        if outcome.status == Status::Solved {
            let setting = |choice: &Choice| Setting {
                value: choice.variable.map_or(0.0, |index| self.x[index]),
                on: choice.on,
            };
            decisions.adopt(commands.choices.iter().map(setting), levers.len());
            if strategy.carries_curvature() {
                problem.evaluator.hand_on(&mut memory.curvature);
            }
        } else {
            memory.curvature.clear();
            decisions.note_failure();
        }
        decisions.issued.clear();
        for (index, (lever, &Choice { bounds: [low, high], on, .. })) in
            levers.iter().zip(&commands.choices).enumerate()
        {
            let planned = decisions.remaining.get(index).filter(|planned| planned.on == on);
            let value = planned
                .map_or_else(|| strategy.rule(&situation, lever, situation.now), |planned| planned.value);
            decisions.issued.push(Setting { value: value.max(low).min(high), on });
        }
        decisions.remaining.drain(..levers.len().min(decisions.remaining.len()));
        let solve = Solve { outcome, seconds: clock.elapsed().as_secs_f64(), gap: None };
        (equipment.observer)(now, problem, outcome)?;
        Ok(solve)
    }

    pub fn publish(&self, context: &mut Context, solve: Solve) {
        context.write(self.report, Some(solve));
        for (lever, issued) in self.levers.iter().zip(&self.memory.decisions.issued) {
            if let Some((signal, scale)) = lever.signal {
                context.write(signal, issued.value * scale);
            }
        }
    }

    /// The power that a unit will give at the end of this step; after a failed solve, what it gives now.
    pub fn expected_power(&self, unit: usize) -> f64 {
        match self.memory.decisions.last_solve_failed {
            true => self.measured[unit][Power],
            false => self.problem.output(unit),
        }
    }

    /// The steady state that the last solve found, if it was of that kind.
    pub fn steady_state(&self) -> impl Iterator<Item = f64> {
        let is_known = matches!(self.model, Model::Steady(_)) && !self.memory.decisions.last_solve_failed;
        let states = if is_known { self.plant.states() } else { 0 };
        (0..states).map(|index| self.problem.output(self.plant.members().len() + index))
    }
}
