//! Making a plan, or taking it from another run that had the same problem.

use super::correction::Correction;
use super::demand::PERSISTENCE;
use super::planning::Made;
use super::search::Problem;
use super::{Hour, Scheduling, Start, hedge};
use crate::commitment::Commitment;
use iesim_engine::{ModuleError, Time, elementary};
use iesim_plant_models::records::{Plan, Solve};
use iesim_solvers::milp::{Milp, Search, WarmStart};
use iesim_surrogates::Surrogate;
use std::time::Instant;

pub type Planned = Result<(Plan, Solve), ModuleError>;

/// Where runs leave their plans for each other.
pub trait Shelf {
    /// `problem` spells out all that `make` depends on.
    fn find_or_make(&self, problem: &str, make: &dyn Fn() -> Planned) -> Planned;

    /// Is offered the first plan's problem, for a benchmark that gives it to another solver.
    fn inspect(&self, _model: &dyn Fn() -> (Milp, Search)) {}
}

pub(super) fn obtain(
    shelf: Option<&dyn Shelf>,
    scheduling: &Scheduling,
    start: &Start,
    correction: Option<&Correction>,
    commitment: &Commitment,
    warm_starts: &mut [WarmStart; 2],
) -> Planned {
    let clock = Instant::now();
    let mut hours = scheduling.hours_from(start.time, start.measured, correction)?;
    let mut demand_error = start.revision.as_ref().map_or(0.0, |revision| revision.demand_error);
    for hour in &mut hours {
        hour.outlook.disturbances.demand += demand_error;
        demand_error *= elementary::pow(PERSISTENCE, scheduling.timing.step.hours());
        hour.committed = commitment.at(hour.start);
    }
    // Drawing the curves is part of the solve, but waiting at the shelf is not.
    let drawing = clock.elapsed();
    let make = |warm_starts: &mut [WarmStart; 2]| {
        let clock = Instant::now();
        let Made { plan, outcome, gap, warm_starts: next } =
            hedge::plan(scheduling, start, &hours, warm_starts);
        scheduling.check_undisturbed()?;
        *warm_starts = next;
        Ok((plan, Solve { outcome, seconds: (drawing + clock.elapsed()).as_secs_f64(), gap }))
    };
    // Later plans start from a state that no other run has. And a plan from the shelf brings no warm start, so it is of no
    // use to a run that will soon plan again.
    if start.time > Time::ZERO || scheduling.plans_within_a_day() {
        return make(warm_starts);
    }
    let make = || make(&mut Default::default());
    let Some(shelf) = shelf else { return make() };
    shelf.inspect(&|| {
        let problem = Problem::new(scheduling, start, &hours);
        (problem.plain.milp, problem.search)
    });
    shelf.find_or_make(&problem(scheduling, start, &hours), &make)
}

/// `Debug` prints a number with all the digits that tell it from any other.
fn problem(scheduling: &Scheduling, start: &Start, hours: &[Hour]) -> String {
    let Scheduling {
        plant,
        terms,
        settings,
        robust,
        models,
        regulation_capacity,
        timing,
        interrupt: _,
        forecast: _,
        curve_cache: _,
    } = scheduling;
    let models: Vec<_> = models.iter().map(|model| model.as_ref().map(Surrogate::sha256)).collect();
    format!("{:?}", (plant, terms, settings, robust, models, regulation_capacity, timing, start, hours))
}
