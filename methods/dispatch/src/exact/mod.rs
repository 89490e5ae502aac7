//! The cheapest dispatch that can be found, with a proven bound on all others.
//!
//! No bound rests on a solver's tolerance: each is a Lagrangian or a relaxation that is evaluated here.

mod cells;
mod convex;
mod curve;
mod exchange;
mod horizon;
mod period;
pub(crate) mod qp;
mod tree;

use crate::repair::Repair;
use crate::{Case, Checked, Failure, Generator, Sharing, droop};
use convex::{Convex, Relaxed};
use exchange::Exchange;
use period::Prices;

/// Gaps under which the further searches for a dispatch, and for a bound, are not worth their time.
const ANNEAL_ABOVE: f64 = 1e-5;
const CELLS_ABOVE: f64 = 2e-3;
const MOST_PROGRAMS: usize = 200;
/// Generators times periods, beyond which a search over all periods gains nothing.
const SMALL: usize = 30;
/// What the quadratic program over all periods takes for each of its constraints, as measured.
const CONSTRAINT_BYTES: usize = 600;
/// A search that ends with a larger gap than this is worth a warning.
pub const TOLERATED_GAP: f64 = 2e-3;

/// Counts at which the searches stop, so that a result repeats on any machine.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Of branch and bound, in all periods together.
    pub nodes: usize,
    pub kicks: usize,
    /// In one period.
    pub cells: usize,
    /// Visits of message passing to a period.
    pub visits: usize,
    /// Nodes of the search over all periods together.
    pub branches: usize,
}

impl Effort {
    pub fn usual(case: &Case) -> Effort {
        let size = case.periods() * case.generators.len();
        let branches = if size <= SMALL { 4000 } else { 0 };
        Effort {
            nodes: 500_000,
            kicks: (100 * size).min(12_000),
            cells: 3000,
            visits: (400 * case.periods()).min(10_000),
            branches,
        }
    }
}

pub struct Exact {
    pub dispatch: Checked,
    pub lower_bound: f64,
}

/// How far a cost lies above a bound, as a share of the larger of the two in size.
pub fn gap(cost: f64, lower_bound: f64) -> f64 {
    if cost == lower_bound { 0.0 } else { (cost - lower_bound) / cost.abs().max(lower_bound.abs()) }
}

/// About the memory that [`solve`] needs for each period, in bytes.
pub fn bytes_per_period(case: &Case) -> usize {
    match case.sharing {
        Sharing::Free if case.is_coupled() => CONSTRAINT_BYTES * convex::constraints_per_period(case),
        _ => size_of::<f64>() * case.width(),
    }
}

pub fn solve(case: &Case) -> Result<Exact, Failure> {
    solve_with(case, Effort::usual(case))
}

pub fn solve_with(case: &Case, effort: Effort) -> Result<Exact, Failure> {
    case.check_capacity()?;
    let (dispatch, bound) = match case.sharing {
        Sharing::Droop => (droop::hour_by_hour(case)?.dispatch, droop::lower_bound(case)?),
        Sharing::Free if case.is_coupled() => coupled(case, effort)?,
        Sharing::Free => {
            let (power, bound) = by_period(case, &Prices::zero(case), effort)?;
            (case.check(power?)?, bound)
        }
    };
    // The tolerance on the balance lets a cost dip under the optimum, but only by so much.
    let cost = dispatch.cost();
    if bound - cost > 1e-5 * (cost.abs() + case.full_load_cost()) {
        return Err(Failure::NotFound(format!("the bound {bound} contradicts a dispatch that costs {cost}")));
    }
    Ok(Exact { dispatch, lower_bound: bound.min(cost) })
}

/// Solves each period alone under `prices`. The powers may break what ties the periods; the bound holds.
fn by_period(
    case: &Case,
    prices: &Prices,
    effort: Effort,
) -> Result<(Result<Vec<f64>, Failure>, f64), Failure> {
    let mut power = Vec::with_capacity(case.periods() * case.width());
    let (mut bound, mut missing) = (prices.constant(case), None);
    let nodes = (effort.nodes / case.periods()).max(200);
    for period in 0..case.periods() {
        let solved = tree::solve(&prices.period(case, period), case.losses.as_ref(), nodes);
        let load = || format!("the load of {} in period {}", case.load[period], period + 1);
        if solved.bound == f64::INFINITY {
            let why = format!("no powers outside the prohibited zones meet {}", load());
            return Err(Failure::Infeasible(why));
        }
        bound += solved.bound;
        let Some(row) = solved.power else {
            missing = Some(Failure::NotFound(format!("{nodes} nodes gave no powers that meet {}", load())));
            continue;
        };
        power.extend(&row[..case.sources()]);
        power.extend(case.storage.as_ref().map(|_| row[case.sources()..].iter().sum::<f64>()));
    }
    Ok((missing.map_or(Ok(power), Err), bound * case.hours))
}

fn coupled(case: &Case, effort: Effort) -> Result<(Checked, f64), Failure> {
    let below = |(index, range)| Convex::below(case, index % case.width(), range);
    let costs: Vec<Convex> = case.all_limits().into_iter().enumerate().map(below).collect();
    let middle: Vec<f64> = costs.iter().map(|cost| (cost.range[0] + cost.range[1]) / 2.0).collect();
    let relaxed = convex::solve(case, &costs, &middle)
        .ok_or_else(|| Failure::NotFound("the quadratic program could not be solved".into()))?;
    if let Some((period, surplus)) = relaxed.imbalance {
        let why = case.imbalance(period, surplus);
        return Err(Failure::Infeasible(format!("within the ramps and the storage's limits, {why}")));
    }
    let prices = relaxed.prices.clone();
    let (separate, mut bound) = by_period(case, &prices, effort)?;
    let separate = separate.and_then(|power| repaired(case, power));
    let mut best = match (dive(case, costs, relaxed), separate) {
        (Ok(one), Ok(other)) => cheaper(one, Ok(other)),
        (Ok(only), _) | (_, Ok(only)) => only,
        (Err(failure), _) => return Err(failure),
    };
    if case.generators.iter().all(Generator::is_convex) {
        return Ok(horizon::search(case, best, bound, effort.branches));
    }
    let mut exchange = Exchange::new(case);
    for kicks in [0, effort.kicks, 0] {
        let mut power = best.power().to_vec();
        if gap(best.cost(), bound) > ANNEAL_ABOVE {
            exchange.anneal(&mut power, kicks);
            exchange.descend(&mut power);
        }
        best = polished(case, cheaper(best, case.check(power)));
    }
    if gap(best.cost(), bound) > CELLS_ABOVE && effort.visits >= 4 * case.periods() {
        let finer = cells::bound(case, &prices, effort.cells, effort.visits / case.periods());
        bound = finer.map_or(bound, |finer| bound.max(finer * case.hours));
    }
    Ok(horizon::search(case, best, bound, effort.branches))
}

fn repaired(case: &Case, mut power: Vec<f64>) -> Result<Checked, Failure> {
    Repair::new(case).all(&mut power);
    case.check(power)
}

fn cheaper(best: Checked, other: Result<Checked, Failure>) -> Checked {
    other.ok().filter(|other| other.cost() < best.cost()).unwrap_or(best)
}

/// A first feasible dispatch: branches depth first on zones, and on a storage that charges and discharges at once.
fn dive(case: &Case, costs: Vec<Convex>, root: Relaxed) -> Result<Checked, Failure> {
    let start = root.power.clone();
    let (mut open, mut root, mut first) = (vec![Vec::<(usize, [f64; 2])>::new()], Some(root), None);
    for _ in 0..MOST_PROGRAMS {
        let Some(cuts) = open.pop() else { break };
        let mut costs = costs.clone();
        cuts.iter().for_each(|&(index, range)| costs[index].range = range);
        let relaxed = root.take().or_else(|| convex::solve(case, &costs, &start));
        let Some(relaxed) = relaxed.filter(|relaxed| relaxed.imbalance.is_none()) else { continue };
        let power = &relaxed.power;
        match repaired(case, power.clone()) {
            Ok(dispatch) => return Ok(dispatch),
            Err(failure) => first = first.or(Some(failure)),
        }
        let forbidden = |index: usize| relaxed.forbidden(case, index, 1e-8 * case.size());
        let Some((index, [below, above])) =
            (0..power.len()).find_map(|index| Some((index, forbidden(index)?)))
        else {
            continue;
        };
        let [low, high] = costs[index].range;
        let mut sides = [[low, below], [above, high]];
        if power[index] - below < above - power[index] {
            sides.reverse();
        }
        let possible = sides.into_iter().filter(|[low, high]| low <= high);
        open.extend(possible.map(|side| [&cuts[..], &[(index, side)]].concat()));
    }
    let why = first.map(|failure| format!("; in the nearest, {failure}")).unwrap_or_default();
    Err(Failure::NotFound(format!(
        "no dispatch was found that keeps the zones, ramps and storage together{why}"
    )))
}

/// The local optimum on the smooth stretches where the units stand.
fn polished(case: &Case, mut best: Checked) -> Checked {
    for _ in 0..6 {
        let above = |(index, &power): (usize, &f64)| {
            let column = index % case.width();
            let range = case.limits(index / case.width(), index % case.width());
            let unit = case.generators.get(column);
            unit.map_or_else(|| Convex::below(case, column, range), |unit| Convex::above(unit, range, power))
        };
        let costs: Vec<Convex> = best.power().iter().enumerate().map(above).collect();
        let Some(relaxed) = convex::solve(case, &costs, best.power()) else { break };
        let before = best.cost();
        best = cheaper(best, repaired(case, relaxed.power));
        if gap(before, best.cost()) < 1e-9 {
            break;
        }
    }
    best
}
