//! The methods of economic dispatch as controllers of gensets, batteries, PV and wind.
//!
//! ```text
//! forecast -> method -> targets -> secondary control -> switches and set-points
//!                          |
//!                          +-----> rehearsal -> the plan and the baseline
//! ```

mod balance;
mod fleet;
mod guard;
mod learned;
mod method;
mod planning;
mod rehearsal;
mod secondary;
mod switching;

pub use method::Dispatcher;

use crate::actuators::{self, Switches};
use crate::commitment::Announcer;
use crate::failures::Chance;
use crate::sensors::Sensors;
use crate::{Belief, DispatchSettings, Forecast};
use balance::Rest;
use fleet::{Fleet, UnitState};
use guard::Guard;
use iesim_dispatch::learned::Model;
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Saved, Status, Time};
use iesim_plant_models::Quantity::{Outage, Soc};
use iesim_plant_models::records::{DISPATCH, DISPATCH_STEPS, Plan, Solve, solve_signal};
use iesim_plant_models::signals::{
    GRID_POWER, HELD_BACK, ISLAND, PresentDisturbances, REGULATION, command_of,
};
use iesim_plant_models::{Disturbances, Market};
use planning::{Answer, Periods};
use rehearsal::Rehearsal;
use secondary::{Bus, Secondary, Situation};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// What a dispatch controller works with.
pub struct Dispatching<'a> {
    pub method: Dispatcher,
    pub belief: Belief<'a>,
    pub market: &'a Market,
    pub settings: &'a DispatchSettings,
    pub forecast: Forecast<'a>,
    /// Local time when the run starts.
    pub time_of_day: Time,
    /// No plan reaches beyond the run.
    pub duration: Time,
    pub step: Time,
    pub interrupt: Arc<AtomicBool>,
}

impl Dispatching<'_> {
    fn fleet<'f>(&'f self, states: &'f [UnitState]) -> Fleet<'f> {
        Fleet { plant: self.belief.plant, states }
    }

    fn guard<'g>(&'g self, fleet: Fleet<'g>) -> Guard<'g> {
        Guard { method: self.method, settings: self.settings, step: self.step, fleet }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Memory {
    states: Vec<UnitState>,
    targets: Plan,
    periods: Periods,
    /// Each unit's capacity at the last dispatch.
    capacities: Vec<f64>,
    /// A day's plan returns each battery to its charge at the run's start.
    first_socs: Vec<f64>,
    /// What a learned method was told of the last periods.
    seen: Vec<f64>,
    secondary: Secondary,
}

enum BusMeters {
    Island { frequency: Input, shed: Input },
    Grid { export: Input, regulation: Input },
}

impl BusMeters {
    fn connect(is_island: bool, ports: &mut Ports) -> BusMeters {
        let [(frequency, _), (shed, _), _] = ISLAND;
        match is_island {
            true => BusMeters::Island { frequency: ports.input(frequency), shed: ports.input(shed) },
            false => BusMeters::Grid { export: ports.input(GRID_POWER), regulation: ports.input(REGULATION) },
        }
    }

    fn read(&self, context: &Context) -> Bus {
        let read = |input: Input| *context.read(input);
        match *self {
            BusMeters::Island { frequency, shed } => {
                Bus::Island { frequency: read(frequency), shed: read(shed) }
            }
            BusMeters::Grid { export, regulation } => {
                Bus::Grid { export: read(export), regulation: read(regulation) }
            }
        }
    }
}

/// Fires at every step. It dispatches on its period, and when a unit trips or returns.
pub struct Dispatch<'a> {
    work: Dispatching<'a>,
    memory: Memory,
    /// Trained at the first dispatch.
    model: Option<Model>,
    failures: Chance,
    sensors: Sensors,
    bus: BusMeters,
    present: PresentDisturbances<'a>,
    /// Working memory: the present disturbances, with the loads in the demand.
    weather: Disturbances,
    /// For each unit that has a command.
    commands: Vec<Option<Output>>,
    switches: Switches,
    held_back: Output,
    announcer: Announcer,
    steps: Output<Vec<Time>>,
    report: Output<Option<Solve>>,
}

impl<'a> Dispatch<'a> {
    pub fn new(work: Dispatching<'a>, ports: &mut Ports) -> Self {
        let Belief { plant, failures, seed, .. } = work.belief;
        let members = plant.members().iter();
        Dispatch {
            commands: members
                .map(|member| Some(actuators::connect(member, member.commands.first()?, ports).0))
                .collect(),
            switches: Switches::connect(plant, ports),
            sensors: Sensors::connect(work.belief, ports),
            bus: BusMeters::connect(plant.island.is_some(), ports),
            present: PresentDisturbances::connect(plant, ports),
            held_back: ports.output(&command_of(HELD_BACK)),
            announcer: Announcer::connect(work.market.commitment, work.time_of_day, ports),
            steps: ports.output(DISPATCH_STEPS),
            report: ports.output(&solve_signal(DISPATCH)),
            failures: Chance::new(failures.solves, seed, DISPATCH),
            memory: Memory::default(),
            model: None,
            weather: Disturbances::default(),
            work,
        }
    }

    /// Returns whether a unit has tripped, been derated or returned.
    fn measure(&mut self, context: &Context) -> bool {
        self.sensors.measure(context);
        let Sensors { values, online, .. } = &self.sensors;
        let members = self.work.belief.plant.members();
        let Memory { states, first_socs, .. } = &mut self.memory;
        if states.is_empty() {
            // The first dispatch may have any genset on the bus, without a start.
            for measured in values {
                states.push(UnitState { is_on: true, ..UnitState::default() });
                first_socs.push(measured[Soc]);
            }
        }
        let mut has_event = false;
        for (unit, (member, state)) in members.iter().zip(states).enumerate() {
            let measured = &values[unit];
            let outage = measured[Outage].clamp(0.0, 1.0);
            has_event |= outage != state.outage;
            state.outage = outage;
            state.capacity = f64::from(member.can_run(measured)) * (1.0 - outage) * member.ratings.power;
            state.output = state.output.min(state.capacity);
            state.soc = measured[Soc];
            state.is_online = online[unit] && state.is_on && state.capacity > 0.0;
        }
        has_event
    }

    fn is_event_negligible(&self) -> bool {
        let Memory { states, capacities, .. } = &self.memory;
        let change: f64 =
            states.iter().zip(capacities).map(|(state, then)| (state.capacity - then).abs()).sum();
        change < self.work.fleet(states).negligible_power()
    }

    /// Stores a plan if it holds for more than an hour. On a grid, a new dispatch also needs one for its baseline.
    fn rehearse(&mut self, context: &mut Context, is_new: bool) {
        let Dispatch { work, memory, bus, announcer, .. } = self;
        let is_stored = work.period() > Time::HOUR;
        let needs_baseline = is_new && work.belief.plant.island.is_none();
        if !is_stored && !needs_baseline {
            return;
        }
        let Memory { states, targets, periods, secondary, .. } = memory;
        let rehearsal = Rehearsal {
            work,
            targets,
            periods,
            states: states.clone(),
            secondary: secondary.without_offset(),
            shed: bus.read(context).shed(),
        };
        let now = context.now();
        // The baseline is needed as far as it may come to bind before the next dispatch.
        let bound_until = announcer.period_end(periods.due - Time::from_nanos(1));
        let announced = bound_until.map_or(periods.due, |until| until.min(periods.end).max(periods.due));
        let mut plan = rehearsal.run(now, if is_stored { periods.end } else { announced });
        if needs_baseline {
            targets.baseline[..plan.baseline.len()].copy_from_slice(&plan.baseline);
            announcer.commitment.impose(targets);
        } else {
            // Only a new dispatch changes what the grid is told.
            for (baseline, &end) in plan.baseline.iter_mut().zip(&plan.ends) {
                *baseline = targets.baseline[targets.step_at(end - Time::from_nanos(1))];
            }
        }
        if is_stored {
            announcer.publish(context, &mut plan);
        }
    }

    fn dispatch(&mut self, now: Time) -> Result<Solve, ModuleError> {
        let Dispatch { work, memory, model, failures, weather, .. } = self;
        if let (Dispatcher::Learned(learner), None) = (work.method, &model) {
            *model =
                Some(learned::train(learner, work).map_err(|why| format!("it cannot be trained: {why}"))?);
        }
        // After an event the plan keeps its end, so that the batteries are due back when they were.
        let end = if now < memory.periods.due { memory.periods.end } else { work.plan_end(now) };
        memory.periods = work.periods(now, end, weather);
        let clock = Instant::now();
        let states = work.as_told(&memory.states);
        let fleet = work.fleet(&states);
        let horizon = work.horizon(fleet, &memory.periods, &memory.first_socs);
        let answer = match model {
            _ if failures.strikes(now).is_some() => None,
            _ if horizon.gensets.is_empty() => Some(Answer::fallback(&horizon)),
            Some(model) => Some(learned::answer(model, work, fleet, &horizon, &mut memory.seen)),
            None => work.solve(&horizon, now),
        };
        // An undisturbed search would have found a plan, so the fallback must not be saved.
        if answer.is_none() && work.interrupt.load(Ordering::Relaxed) {
            return Err("its search was interrupted".into());
        }
        let answer = match answer {
            Some(answer) => answer,
            None => {
                memory.periods.due = memory.periods.due.min(work.next(now, Time::HOUR));
                Answer { status: Status::SolverError, ..Answer::fallback(&horizon) }
            }
        };
        memory.targets = work.targets(work.fleet(&memory.states), &memory.periods, &answer.decisions);
        memory.capacities = memory.states.iter().map(|state| state.capacity).collect();
        memory.secondary.forget_gensets();
        Ok(Solve {
            outcome: answer.outcome(&horizon),
            seconds: clock.elapsed().as_secs_f64(),
            gap: answer.gap,
        })
    }

    fn command(&mut self, context: &mut Context, rest: Rest) {
        let Memory { states, targets, secondary, .. } = &self.memory;
        let fleet = self.work.fleet(states);
        let gensets = fleet.gensets().map(|genset| (genset.unit, genset.state.setpoint.unwrap_or(0.0)));
        let batteries = fleet.batteries().zip(&secondary.balance.batteries);
        let batteries = batteries.map(|(battery, share)| (battery.unit, share.power));
        let renewables = fleet.renewables().map(|own| (own.unit, rest.commanded * own.max_curtailment()));
        for (unit, value) in gensets.chain(batteries).chain(renewables) {
            if let Some(signal) = self.commands[unit] {
                context.write(signal, value);
            }
        }
        self.switches.set(context, |unit| states[unit].is_on);
        context.write(self.held_back, rest.held_back);
        self.announcer.announce(context, targets);
    }
}

impl Module for Dispatch<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let now = context.now();
        self.weather.clone_from(self.present.read(context));
        self.work.add_loads(&mut self.weather);
        let has_event = self.measure(context);
        let is_due = now >= self.memory.periods.due || (has_event && !self.is_event_negligible());
        if is_due {
            let solve = self.dispatch(now)?;
            context.write(self.report, Some(solve));
            if !matches!(self.work.method, Dispatcher::Learned(_)) {
                context.write(self.steps, self.memory.periods.ends.clone());
            }
        }
        if is_due || has_event {
            self.rehearse(context, is_due);
        }
        let Memory { states, targets, periods, secondary, .. } = &mut self.memory;
        let bus = match self.work.belief.plant.is_grid_down(&self.weather) {
            true => Bus::GridDown,
            false => self.bus.read(context),
        };
        let situation = Situation {
            work: &self.work,
            targets,
            periods,
            now,
            step: self.work.step,
            present: &self.weather,
            bus,
            has_event,
        };
        let rest = secondary.control(&situation, states);
        self.command(context, rest);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&(&self.memory, &self.announcer.commitment))
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        (self.memory, self.announcer.commitment) = saved.read()?;
        Ok(())
    }
}
