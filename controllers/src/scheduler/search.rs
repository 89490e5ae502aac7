//! Solves a day's MILP.

use super::day::Day;
use iesim_solvers::Status;
use iesim_solvers::milp::{Search, Solution};

/// Most binaries only keep the networks exact, and are idle while power is worth something: the cheapest way
/// along a curve then fills its segments in order anyway. So the switches are first chosen without them, which
/// also proves a bound, and the curves are made exact afterwards. Only if that costs more than the gap allows
/// is the whole problem searched, starting from that plan.
pub(super) fn solve(day: &Day, search: Search) -> Result<Solution, Status> {
    let share = |share: f64| Search {
        relative_gap: search.relative_gap * share,
        absolute_gap: search.absolute_gap * share,
        ..search
    };
    let mut relaxed = day.milp.clone();
    day.guards.iter().for_each(|guard| relaxed.set_integer(guard, false));
    let rough = relaxed.solve(share(0.95), None)?;

    let mut switched = day.milp.clone();
    day.switches.iter().for_each(|switch| switched.fix(switch, &rough.x));
    let repaired = switched.solve(share(0.05), None).ok();
    let repaired = repaired.map(|exact| Solution {
        bound: rough.bound.min(exact.objective),
        nodes: rough.nodes + exact.nodes,
        ..exact
    });
    if let Some(plan) = repaired.as_ref().filter(|plan| search.is_met_by(plan)) {
        return Ok(plan.clone());
    }
    let nodes = repaired.as_ref().map_or(rough.nodes, |plan| plan.nodes);
    match day.milp.solve(search, repaired.as_ref().map(|plan| plan.x.as_slice())) {
        Ok(whole) => Ok(Solution {
            bound: whole.bound.max(rough.bound).min(whole.objective),
            nodes: nodes + whole.nodes,
            ..whole
        }),
        Err(status) => repaired.ok_or(status),
    }
}
