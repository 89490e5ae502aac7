//! Solves a day's MILP.
//!
//! Most binaries only keep the networks exact, and are idle while power is worth something: the cheapest way along a
//! curve then follows it anyway. So the switches are chosen on the networks' convex hulls, which also proves a bound,
//! and the networks are made exact afterwards. Only if that costs too much is the whole problem searched.

use super::day::Day;
use iesim_solvers::Status;
use iesim_solvers::milp::{Search, Solution, Tree};

/// The share of the gap that is kept for making the networks exact.
const REPAIR_SHARE: f64 = 0.05;
/// If that takes more than this share, no search on the hulls is worth going on with.
const HOPELESS_SHARE: f64 = 0.6;
const ROUNDS: usize = 4;

/// `hull` is the same day as `exact`, on the hulls.
pub(super) fn solve(exact: &Day, hull: &Day, search: Search) -> Result<Solution, Status> {
    let plan = on_hulls(exact, hull, search);
    if let Some(plan) = plan.as_ref().filter(|plan| search.is_met_by(plan)) {
        return Ok(plan.clone());
    }
    let (bound, nodes) = plan.as_ref().map_or((f64::NEG_INFINITY, 0), |plan| (plan.bound, plan.nodes));
    match exact.milp.solve(search, plan.as_ref().map(|plan| plan.x.as_slice())) {
        Ok(whole) => Ok(Solution {
            bound: whole.bound.max(bound).min(whole.objective),
            nodes: nodes + whole.nodes,
            ..whole
        }),
        Err(status) => plan.ok_or(status),
    }
}

/// The optimum on the hulls alone. With few binaries, a search to a small share of the gap costs little.
pub(super) fn without_repair(hull: &Day, search: Search) -> Option<Solution> {
    if hull.switches.is_empty() {
        return hull.milp.solve_relaxation();
    }
    let mut tree = Tree::new(&hull.milp, &hull.switches)?;
    tree.search(search.max_nodes, |objective, bound| {
        objective - bound <= REPAIR_SHARE * search.allowed(objective)
    })?;
    Some(Solution { bound: tree.bound(), nodes: tree.nodes, ..tree.best? })
}

/// Each round goes on with the search until it has made up for what the last repair cost.
fn on_hulls(exact: &Day, hull: &Day, search: Search) -> Option<Solution> {
    let mut tree = Tree::new(&hull.milp, &hull.switches)?;
    // The search then often ends at its root, and never swaps a good plan for another that is merely within the gap.
    if let Some(switches) = &hull.former_switches {
        tree.try_values(switches)?;
    }
    let (mut plan, mut repaired_at, mut loss) = (None::<Solution>, f64::NAN, None);
    for _ in 0..ROUNDS {
        let close_enough = |objective: f64, bound: f64| {
            let loss = loss.unwrap_or(REPAIR_SHARE * search.allowed(objective));
            objective + loss - bound <= search.allowed(objective + loss)
        };
        let is_sound = tree.search(search.max_nodes, close_enough).is_some();
        let Some(rough) = tree.best.as_ref().filter(|_| is_sound) else { break };
        if std::mem::replace(&mut repaired_at, rough.objective) != rough.objective {
            let Some(repaired) = repair(exact, hull, rough, search) else { break };
            loss = Some(repaired.objective - rough.objective);
            plan = plan.filter(|plan| plan.objective <= repaired.objective).or(Some(repaired));
        }
        let best = plan.as_mut()?;
        (best.bound, best.nodes) = (tree.bound().min(best.objective), tree.nodes);
        if search.is_met_by(best) || loss > Some(HOPELESS_SHARE * search.allowed(best.objective)) {
            break;
        }
    }
    plan
}

/// An exact plan with the switches of a `rough` one. Staying on its side of every kink leaves a linear program, and
/// mostly costs nothing.
fn repair(exact: &Day, hull: &Day, rough: &Solution, search: Search) -> Option<Solution> {
    let mut switched = exact.milp.clone();
    for ((switch, _), (chosen, _)) in exact.switches.iter().zip(&hull.switches) {
        switched.fix(switch, chosen.value(&rough.x).round());
    }
    let [relative_gap, absolute_gap] =
        [search.relative_gap, search.absolute_gap].map(|gap| gap * REPAIR_SHARE);
    let (search, mut linear) = (Search { relative_gap, absolute_gap, ..search }, switched.clone());
    for (beyond, distance) in exact.encoding.kinks.iter().zip(&hull.encoding.kinks) {
        linear.fix(beyond, f64::from(distance.value(&rough.x) > 1e-7));
    }
    match linear.solve(search, None).ok() {
        Some(near) if near.objective - rough.objective <= search.allowed(near.objective) => Some(near),
        near => switched.solve(search, near.as_ref().map(|near| near.x.as_slice())).ok().or(near),
    }
}
