//! The day-ahead scheduler (Section 4.1 of Wu et al.), on ReLU networks or on linear models.

mod curves;
mod day;
mod encoding;
mod linear;
mod mode;
#[cfg(test)]
mod physics_tests;
mod planning;
mod replay;
mod search;
mod shelf;
#[cfg(test)]
mod tests;
mod water;

pub use linear::linear_models;
pub use shelf::{Planned, Shelf};

use crate::sensors::Sensors;
use crate::{Belief, Forecast, Outlook, SchedulerSettings};
use encoding::Curve;
use iesim_engine::{Context, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_plant_models::Quantity::{self, Outage, Room, Soc};
use iesim_plant_models::records::{PLAN, Plan, Solve, solve_signal};
use iesim_plant_models::signals::BASELINE;
use iesim_plant_models::{IntegrationError, Market, Member, Plant, Role, Values};
use iesim_surrogates::{Models, Surrogate};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, atomic::AtomicBool};

/// What the scheduler works with.
pub struct Scheduling<'a> {
    pub plant: &'a Plant,
    pub market: &'a Market,
    pub settings: &'a SchedulerSettings,
    /// A machine or pump without one is planned on straight lines through its steady states.
    pub models: Models,
    pub regulation_capacity: f64,
    /// Local time when the run starts.
    pub time_of_day: Time,
    /// Set when the run is being abandoned, to cut a search short.
    pub interrupt: Arc<AtomicBool>,
    pub forecast: Forecast<'a>,
}

impl Scheduling<'_> {
    fn room_model(&self, unit: usize) -> &Surrogate {
        self.models[unit].as_ref().expect("a building has a model")
    }

    /// The rest of this clock hour, and the whole hours after it.
    fn hours_from(&self, now: Time, measured: &[Values]) -> Result<Vec<Hour>, IntegrationError> {
        let first = now - (now + self.time_of_day) % Time::HOUR;
        let mut hours: Vec<Hour> = Vec::new();
        for index in 0..self.settings.horizon {
            let end = first + Time::HOUR * (index as i64 + 1);
            let start = now.max(end - Time::HOUR);
            let outlook = (self.forecast)(now, start, end);
            let mut conditions = vec![Values::default(); measured.len()];
            conditions.iter_mut().zip(measured).for_each(|(unit, measured)| unit[Outage] = measured[Outage]);
            self.plant.expose(&outlook.disturbances, &mut conditions);
            let curves = self.curves(&conditions, hours.last())?;
            hours.push(Hour { end, seconds: (end - start).seconds(), outlook, conditions, curves });
        }
        Ok(hours)
    }
}

/// One step of a plan.
#[derive(Debug)]
struct Hour {
    end: Time,
    seconds: f64,
    outlook: Outlook,
    /// Of each unit. An outage is taken to last.
    conditions: Vec<Values>,
    /// Of each machine that can run, and of each pump: its outputs by its main command or flow.
    curves: Vec<Option<Curve>>,
}

impl Hour {
    /// [h]
    fn length(&self) -> f64 {
        self.seconds / 3600.0
    }

    /// A network's inputs as far as the forecast gives them, and otherwise zero.
    fn known(&self, unit: usize, inputs: &[Quantity]) -> Vec<f64> {
        inputs.iter().map(|&input| self.conditions[unit][input]).collect()
    }

    /// A room's temperature at the step's end. A short step gets its share of an hour's change.
    fn next_room(&self, unit: usize, model: &Surrogate, room: f64, cooling: f64) -> f64 {
        let inputs = [&[cooling], &self.known(unit, &model.about.purpose.inputs)[1..], &[room]].concat();
        let predicted = model.narx.mlp.evaluate(&inputs)[0];
        room + self.length() * if model.narx.increments[0] { predicted } else { predicted - room }
    }
}

/// Where a plan starts from, and where it must leave the stores.
#[derive(Debug)]
struct Start<'s> {
    time: Time,
    measured: &'s [Values],
    on: &'s [bool],
    final_soc: &'s [f64],
}

impl Start<'_> {
    /// A store's charge or a room's temperature.
    fn level(&self, member: &Member, unit: usize) -> f64 {
        self.measured[unit][if member.role == Role::Building { Room } else { Soc }]
    }
}

fn has_level(member: &Member) -> bool {
    member.role.is_store() || member.role == Role::Building
}

#[derive(Default, Serialize, Deserialize)]
struct Memory {
    plan: Plan,
    /// Every plan returns the stores to the run's first charge, so that small misses do not add up over days.
    first_soc: Vec<f64>,
}

/// Plans at the start and at each midnight, and announces the baseline at each hour. It schedules its own events.
pub struct Scheduler<'a> {
    scheduling: Scheduling<'a>,
    shelf: Option<&'a dyn Shelf>,
    memory: Memory,
    sensors: Sensors,
    plan: Output<Plan>,
    baseline: Output,
    report: Output<Option<Solve>>,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        scheduling: Scheduling<'a>,
        shelf: Option<&'a dyn Shelf>,
        belief: Belief,
        ports: &mut Ports,
    ) -> Self {
        Scheduler {
            sensors: Sensors::connect(belief, ports),
            scheduling,
            shelf,
            memory: Memory::default(),
            plan: ports.output(PLAN),
            baseline: ports.output(BASELINE),
            report: ports.output(&solve_signal("scheduler")),
        }
    }

    fn replan(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let time = context.now();
        self.sensors.measure(context);
        let Sensors { values: measured, on, .. } = &self.sensors;
        if time == Time::ZERO {
            self.memory.first_soc = measured.iter().map(|unit| unit[Soc]).collect();
        }
        let start = Start { time, measured, on, final_soc: &self.memory.first_soc };
        let (plan, solve) = shelf::obtain(self.shelf, &self.scheduling, &start)?;
        context.write(self.report, Some(solve));
        context.write(self.plan, plan.clone());
        self.memory.plan = plan;
        Ok(())
    }
}

impl Module for Scheduler<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let now = context.now();
        if now == Time::ZERO || (now + self.scheduling.time_of_day).is_multiple_of(Time::DAY) {
            self.replan(context)?;
        }
        let (plan, step) = (&self.memory.plan, self.memory.plan.step_at(now));
        context.write(self.baseline, plan.baseline[step]);
        context.schedule(plan.ends[step]);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.memory)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.memory = saved.read()?;
        Ok(())
    }
}
