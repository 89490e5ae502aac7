//! What both real-time controllers do at each sample: measure, build, solve, and fall back if that fails.

use super::horizon::{Choice, Horizon, Situation, Strategy};
use super::{Equipment, Observer, Problem, reference};
use crate::sensors::Sensors;
use crate::{PLAN, Plan, Solve, solve_signal};
use iesim_engine::{Context, Input, ModuleError, Output, Ports, Time};
use iesim_neural::trace::{Tape, Term};
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::signals::{
    PRICE, PastDisturbances, PresentDisturbances, REGULATION, Source, command_of,
};
use iesim_plant_models::{Command, Market, Member, Values};
use iesim_solvers::{NlpSolver, Status, Stopping};
use iesim_surrogates::{History, Hybrid};
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// The settings that both controllers have.
pub(super) struct Tuning {
    pub period: Time,
    pub horizon: usize,
    pub tracking_weight: f64,
    pub move_weight: f64,
    pub profit_weight: f64,
    pub correction: f64,
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// Reads a [`Tuning`] from either controller's settings.
macro_rules! tuning {
    ($settings:expr) => {
        $crate::nempc::agent::Tuning {
            period: $settings.period,
            horizon: $settings.horizon,
            tracking_weight: $settings.tracking_weight,
            move_weight: $settings.move_weight,
            profit_weight: $settings.profit_weight,
            correction: $settings.correction,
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
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Setting {
    pub value: f64,
    pub on: bool,
}

/// All that an agent carries from one sample to the next.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Memory {
    pub history: History,
    /// The latest decision, one for each lever.
    pub issued: Vec<Setting>,
    /// What is left of the last good plan, step by step.
    remaining: Vec<Setting>,
    last_solve_failed: bool,
}

impl Memory {
    /// The last plan's command for a step; its final one for any later step.
    pub fn warm_start(&self, step: usize, lever: usize, levers: usize, on: bool) -> Option<f64> {
        let last_step = (self.remaining.len() / levers).checked_sub(1).filter(|_| !self.last_solve_failed)?;
        let planned = self.remaining[step.min(last_step) * levers + lever];
        (planned.on == on).then_some(planned.value)
    }
}

pub(super) struct Agent<'a> {
    pub memory: Memory,
    pub levers: Vec<Lever>,
    pub model: Hybrid<'a>,
    market: &'a Market,
    tuning: Tuning,
    solver: Box<dyn NlpSolver>,
    observer: Observer<'a>,
    sensors: Sensors,
    past: PastDisturbances,
    present: PresentDisturbances,
    price: Input,
    regulation: Input,
    plan: Input<Plan>,
    report: Output<Option<Solve>>,
    tape: Tape,
    problem: Problem,
    choices: Vec<Choice>,
    first_frame: Vec<Values<Term>>,
    x: Vec<f64>,
}

impl<'a> Agent<'a> {
    pub fn new(
        name: &str,
        equipment: Equipment<'a>,
        mut tuning: Tuning,
        decides: fn(&Member) -> bool,
        ports: &mut Ports,
    ) -> Self {
        let Equipment { plant, market, models, solver, observer } = equipment;
        let mut levers = Vec::new();
        for (unit, member) in plant.members().iter().enumerate().filter(|(_, member)| decides(member)) {
            let commands = member.commands.iter().enumerate();
            levers.extend(commands.map(|(index, &command)| Lever { unit, command, is_main: index == 0 }));
        }
        // Every part of the objective then grows in proportion to the plant.
        let size = plant.size().max(f64::MIN_POSITIVE.sqrt()) / reference::SIZE;
        tuning.tracking_weight /= size;
        tuning.profit_weight /= market.price_level(plant);
        let stopping =
            Stopping { tolerance: tuning.tolerance * size, max_iterations: tuning.max_iterations as u32 };
        Agent {
            memory: Memory::default(),
            levers,
            model: Hybrid::new(plant, tuning.period, models),
            market,
            tuning,
            solver,
            observer,
            sensors: Sensors::connect(plant, ports),
            past: PastDisturbances::connect(ports),
            present: PresentDisturbances::connect(ports),
            price: ports.input(PRICE),
            regulation: ports.input(REGULATION),
            plan: ports.input(PLAN),
            report: ports.output(&solve_signal(name)),
            tape: Tape::default(),
            problem: Problem::new(stopping),
            choices: Vec::new(),
            first_frame: Vec::new(),
            x: Vec::new(),
        }
    }

    /// Leaves the decision in `memory.issued`, and returns the solve for [`Agent::publish`].
    pub fn decide(&mut self, context: &Context, strategy: &impl Strategy) -> Result<Solve, ModuleError> {
        let (clock, plant, now) = (Instant::now(), self.model.plant, context.now());
        let disturbances = self.present.read(context);
        self.sensors.measure(context);
        if now < self.tuning.period {
            // A run that starts between two samples has a short first one, which the networks do not know.
            self.memory.history = History::default();
        }
        plant.expose(
            &if now == Time::ZERO { disturbances } else { self.past.read(context) },
            &mut self.sensors.values,
        );
        self.memory.history.record(&self.model, &self.tape, &self.sensors.values);
        let situation = Situation {
            now,
            measured: &self.sensors.values,
            disturbances,
            tariff: self.market.tariff(*context.read(self.price)),
            regulation: *context.read(self.regulation),
            plan: context.read(self.plan),
            export_error: plant.export(&self.sensors.values, 0.0)
                - plant.export(self.memory.history.predicted(), 0.0),
        };

        let Agent { memory, model, market, tuning, levers, tape, problem, choices, .. } = self;
        problem.limits.clear();
        problem.start.clear();
        choices.clear();
        Horizon { tape, situation, memory, model, market, tuning, levers, problem, choices }
            .build(strategy, &mut self.first_frame);
        tape.swap_graph(&mut problem.graph);
        problem.evaluator.prepare(&problem.graph);
        self.x.clone_from(&problem.start);
        let stopping = problem.stopping;
        let outcome = self.solver.solve(problem, &mut self.x, stopping);

        memory.last_solve_failed = outcome.status != Status::Solved;
        if !memory.last_solve_failed {
            let setting = |choice: &Choice| Setting {
                value: choice.variable.map_or(0.0, |index| self.x[index]),
                on: choice.on,
            };
            memory.remaining.clear();
            memory.remaining.extend(choices.iter().map(setting));
        }
        memory.issued.clear();
        for (index, (lever, &Choice { bounds: [low, high], on, .. })) in
            levers.iter().zip(&*choices).enumerate()
        {
            let planned = memory.remaining.get(index).filter(|planned| planned.on == on);
            let value =
                planned.map_or_else(|| strategy.rule(&situation, lever, now), |planned| planned.value);
            memory.issued.push(Setting { value: value.max(low).min(high), on });
        }
        memory.remaining.drain(..levers.len().min(memory.remaining.len()));
        let solve = Solve { outcome, seconds: clock.elapsed().as_secs_f64(), gap: None };
        (self.observer)(now, problem, outcome)?;
        Ok(solve)
    }

    /// For each lever of the units that this agent `applies`: its index, its signal, and the factor from per unit.
    pub fn connect_commands(
        &self,
        applies: fn(&Member) -> bool,
        ports: &mut Ports,
    ) -> Vec<(usize, Output, f64)> {
        let connect = |(index, lever): (usize, &Lever)| {
            let member = Some(&self.model.plant.members()[lever.unit]).filter(|member| applies(member))?;
            let source = Source::Quantity(lever.command.quantity);
            Some((index, ports.output(&command_of(&member.path_of(source)?)), member.scale(source)))
        };
        self.levers.iter().enumerate().filter_map(connect).collect()
    }

    pub fn publish(&self, context: &mut Context, solve: Solve, commands: &[(usize, Output, f64)]) {
        context.write(self.report, Some(solve));
        for &(lever, signal, scale) in commands {
            context.write(signal, self.memory.issued[lever].value * scale);
        }
    }

    /// The power that a unit will give at the end of this step; after a failed solve, what it gives now.
    pub fn expected_power(&self, unit: usize) -> f64 {
        match self.memory.last_solve_failed {
            true => self.sensors.values[unit][Power],
            false => self.problem.value(self.first_frame[unit][Power]),
        }
    }
}
