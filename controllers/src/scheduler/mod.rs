//! The day-ahead scheduler (Section 4.1 of Wu et al.), on ReLU networks or on linear models.

mod buses;
mod correction;
mod curves;
mod day;
mod demand;
mod encoding;
mod fleets;
mod hedge;
mod linear;
mod machines;
mod mode;
mod module;
mod parts;
#[cfg(test)]
mod physics_tests;
mod pivot;
mod planning;
mod reactive;
mod replay;
mod rooms;
mod search;
mod shelf;
mod stores;
mod tariff;
#[cfg(test)]
mod tests;
mod tight;
mod timing;
mod water;

pub use linear::linear_models;
pub use module::Scheduler;
pub use reactive::Reactive;
pub use shelf::{Planned, Shelf};
pub use timing::PlanTiming;

use crate::{Forecast, Outlook, RobustSettings, SchedulerSettings, Terms};
use correction::Correction;
use curves::CurveCache;
use encoding::Curve;
use hedge::Hedge;
use iesim_engine::{ModuleError, Time};
use iesim_plant_models::Quantity::{self, Outage};
use iesim_plant_models::records::Plan;
use iesim_plant_models::{IntegrationError, Member, Plant, Values};
use iesim_surrogates::Models;
use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

/// What the scheduler works with.
pub struct Scheduling<'a> {
    pub plant: &'a Plant,
    pub terms: Terms<'a>,
    pub settings: &'a SchedulerSettings,
    pub robust: Option<&'a RobustSettings>,
    /// A machine or pump without one is planned on straight lines through its steady states.
    pub models: Models,
    pub regulation_capacity: f64,
    pub timing: PlanTiming,
    /// Set when the run is being abandoned, to cut a search short.
    pub interrupt: Arc<AtomicBool>,
    pub forecast: Forecast<'a>,
    pub curve_cache: CurveCache,
}

impl Scheduling<'_> {
    /// An undisturbed search may have found another plan, so an interrupted one's must be neither saved nor shared.
    fn check_undisturbed(&self) -> Result<(), ModuleError> {
        if self.interrupt.load(Ordering::Relaxed) { Err("its search was interrupted".into()) } else { Ok(()) }
    }

    /// `control.robust`, where there is a baseline to promise.
    fn robust_promise(&self) -> Option<&RobustSettings> {
        self.robust.filter(|_| !self.terms.market.is_tariff())
    }

    fn hours_from(
        &self,
        now: Time,
        measured: &[Values],
        correction: Option<&Correction>,
    ) -> Result<Vec<Hour>, IntegrationError> {
        let mut hours: Vec<Hour> = Vec::new();
        for end in self.timing.ends(now) {
            let start = hours.last().map_or(now, |hour| hour.end);
            let (mut outlook, bands) =
                (self.forecast.mean(now, start, end), self.bands(now, start, end + self.timing.step));
            if let Some(correction) = correction {
                correction.apply([start, end], &mut outlook.disturbances);
            }
            let mut hour = self.hour([start, end], outlook, bands, measured, hours.last())?;
            hour.yields = correction.map_or(Vec::new(), Correction::yields);
            hours.push(hour);
        }
        Ok(hours)
    }

    fn hour(
        &self,
        [start, end]: [Time; 2],
        outlook: Outlook,
        bands: Vec<Option<[f64; 2]>>,
        measured: &[Values],
        before: Option<&Hour>,
    ) -> Result<Hour, IntegrationError> {
        let mut conditions = vec![Values::default(); measured.len()];
        for (unit, measured) in conditions.iter_mut().zip(measured) {
            unit[Outage] = measured[Outage];
        }
        self.plant.expose(&outlook.disturbances, &mut conditions);
        let curves = self.curves(&conditions, before)?;
        let idle = self.idle_outputs(&conditions, before)?;
        let seconds = (end - start).seconds();
        Ok(Hour {
            start,
            end,
            seconds,
            outlook,
            conditions,
            curves,
            idle,
            bands,
            yields: Vec::new(),
            committed: None,
        })
    }
}

/// One step of a plan, which may be shorter than an hour.
#[derive(Debug)]
struct Hour {
    start: Time,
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
    /// By unit, what PV and wind give as a share of their data sheets. It is empty if that is not learned.
    yields: Vec<f64>,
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

/// Where a plan starts from, and the charge that it is to leave in the stores.
#[derive(Clone, Copy, Debug)]
struct Start<'s> {
    time: Time,
    measured: &'s [Values],
    on: &'s [bool],
    final_soc: &'s [f64],
    /// The import that costs no further demand charge in this month [kW].
    paid_peak: f64,
    /// `None` for the first plan of a day.
    revision: Option<Revision<'s>>,
    hedge: Option<Hedge<'s>>,
}

/// What a plan within a day takes from those before it.
#[derive(Clone, Copy, Debug)]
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
