//! The day-ahead scheduler (Section 4.1 of Wu et al.), on ReLU networks or on linear models.

mod buses;
mod curves;
mod day;
mod demand;
mod encoding;
mod least_times;
mod linear;
mod machines;
mod mode;
mod module;
#[cfg(test)]
mod physics_tests;
mod planning;
mod replay;
mod rooms;
mod search;
mod shelf;
#[cfg(test)]
mod tests;
mod water;

pub use linear::linear_models;
pub use module::Scheduler;
pub use shelf::{Planned, Shelf};

use crate::{Forecast, Outlook, SchedulerSettings};
use encoding::Curve;
use iesim_engine::Time;
use iesim_plant_models::Quantity::{self, Outage};
use iesim_plant_models::records::Plan;
use iesim_plant_models::{IntegrationError, Market, Member, Plant, Values};
use iesim_surrogates::Models;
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
    /// The rest of this clock hour, and the whole hours after it, up to the end of the day's first plan. An end that
    /// receded with each plan would put off refilling the stores for ever.
    fn hours_from(&self, now: Time, measured: &[Values]) -> Result<Vec<Hour>, IntegrationError> {
        let first = now - (now + self.time_of_day) % Time::HOUR;
        let midnight = now - (now + self.time_of_day) % Time::DAY;
        let first_of_day = midnight.max(Time::ZERO - self.time_of_day % Time::HOUR);
        let passed = ((first - first_of_day) / Time::HOUR) as usize;
        let mut hours: Vec<Hour> = Vec::new();
        for index in 0..self.settings.horizon - passed {
            let end = first + Time::HOUR * (index as i64 + 1);
            let start = now.max(end - Time::HOUR);
            let outlook = self.forecast.mean(now, start, end);
            let mut conditions = vec![Values::default(); measured.len()];
            conditions.iter_mut().zip(measured).for_each(|(unit, measured)| unit[Outage] = measured[Outage]);
            self.plant.expose(&outlook.disturbances, &mut conditions);
            let curves = self.curves(&conditions, hours.last())?;
            let idle = self.idle_outputs(&conditions, hours.last())?;
            let (seconds, bands) = ((end - start).seconds(), self.bands(now, start, end + Time::HOUR));
            hours.push(Hour { end, seconds, outlook, conditions, curves, idle, bands, committed: None });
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
    /// The outputs of each unit without commands, and of each that is not at zero while it is off.
    idle: Vec<Option<Vec<f64>>>,
    /// Where each room must be at the step's end, to be comfortable in this step and the next.
    bands: Vec<Option<[f64; 2]>>,
    /// The baseline, if it is no longer free [kW].
    committed: Option<f64>,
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
}

/// Where a plan starts from, and where it must leave the stores.
#[derive(Debug)]
struct Start<'s> {
    time: Time,
    measured: &'s [Values],
    on: &'s [bool],
    final_soc: &'s [f64],
    /// `None` for the first plan of a day.
    revision: Option<Revision<'s>>,
}

/// What a plan within a day takes from those before it.
#[derive(Debug)]
struct Revision<'s> {
    in_force: &'s Plan,
    /// The size of the objective of the day's first plan.
    day_objective: f64,
    /// By how much the demand has lately exceeded its forecast [kW].
    demand_error: f64,
}

impl Start<'_> {
    /// A store's charge or a room's temperature; zero for any other unit.
    fn level(&self, member: &Member, unit: usize) -> f64 {
        member.level().map_or(0.0, |level| self.measured[unit][level])
    }
}
