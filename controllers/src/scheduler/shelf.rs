//! Making a plan, or taking it from another run that had the same problem.

use super::demand::PERSISTENCE;
use super::{Hour, Scheduling, Start, planning};
use crate::commitment::Commitment;
use iesim_engine::{ModuleError, Time};
use iesim_plant_models::records::{Plan, Solve};
use iesim_surrogates::Surrogate;
use std::time::Instant;

pub type Planned = Result<(Plan, Solve), ModuleError>;

/// Where runs leave their plans for each other.
pub trait Shelf {
    /// `problem` spells out all that `make` depends on.
    fn find_or_make(&self, problem: &str, make: &dyn Fn() -> Planned) -> Planned;
}

pub(super) fn obtain(
    shelf: Option<&dyn Shelf>,
    scheduling: &Scheduling,
    start: &Start,
    commitment: &Commitment,
) -> Planned {
    let clock = Instant::now();
    let mut hours = scheduling.hours_from(start.time, start.measured)?;
    let mut demand_error = start.revision.as_ref().map_or(0.0, |revision| revision.demand_error);
    for hour in &mut hours {
        hour.outlook.disturbances.demand += demand_error;
        demand_error *= PERSISTENCE.powf(scheduling.timing.step.hours());
        hour.committed = commitment.at(hour.start);
    }
    // Drawing the curves is part of the solve, but waiting at the shelf is not.
    let drawing = clock.elapsed();
    let make = || {
        let clock = Instant::now();
        let (plan, outcome, gap) = planning::plan(scheduling, start, &hours);
        scheduling.check_undisturbed()?;
        Ok((plan, Solve { outcome, seconds: (drawing + clock.elapsed()).as_secs_f64(), gap }))
    };
    // Later plans start from a state that no other run has.
    match shelf.filter(|_| start.time == Time::ZERO) {
        Some(shelf) => shelf.find_or_make(&problem(scheduling, start, &hours), &make),
        None => make(),
    }
}

/// `Debug` prints a number with all the digits that tell it from any other.
fn problem(scheduling: &Scheduling, start: &Start, hours: &[Hour]) -> String {
    let Scheduling {
        plant,
        terms,
        settings,
        models,
        regulation_capacity,
        timing,
        interrupt: _,
        forecast: _,
        curve_cache: _,
    } = scheduling;
    let models: Vec<_> = models.iter().map(|model| model.as_ref().map(Surrogate::sha256)).collect();
    format!("{:?}", (plant, terms, settings, models, regulation_capacity, timing, start, hours))
}
