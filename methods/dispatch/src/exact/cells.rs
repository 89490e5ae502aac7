//! A bound for few units with tight ramps, where prices on the ramps leave a wide gap.
//!
//! Each unit's range in each period is cut into cells, and a dispatch is relaxed to a choice of cells. A cell's cost
//! is split between its period, which must balance, and its unit's path, which must keep the ramps. For any split
//! the periods' minima plus the paths' minima are a bound. Passing min-marginals between the two raises it.

use super::curve::{Delivery, pieces};
use super::period::{Period, Prices};
use crate::{Case, Losses};
use std::collections::VecDeque;

const NEVER: f64 = f64::INFINITY;

/// One unit in one period.
struct Cells {
    /// Powers, one more than cells, at even steps of delivery.
    edges: Vec<f64>,
    costs: Vec<f64>,
    /// The part of the costs that the path bears.
    on_path: Vec<f64>,
    /// The path's least cost in the earlier and in the later periods.
    beyond: [Vec<f64>; 2],
}

struct Stage {
    units: Vec<Cells>,
    /// The numbers of the chosen cells sum to something within these.
    sums: [usize; 2],
    constant: f64,
}

/// On the sum of the periods' costs per hour, with about `count` cells in a period.
pub fn bound(case: &Case, prices: &Prices, count: usize, sweeps: usize) -> Option<f64> {
    let prices = Prices { ramps: Vec::new(), ..prices.clone() };
    let stage = |period| Stage::new(&prices.period(case, period), case.losses.as_ref(), count);
    let mut stages: Vec<Stage> = (0..case.periods()).map(stage).collect::<Option<_>>()?;
    let last = stages.len() - 1;
    (0..last).rev().for_each(|period| pass(case, &mut stages, period + 1, period));
    for sweep in 0..sweeps {
        for step in 0..last {
            let [from, to] = if sweep % 2 == 0 { [step, step + 1] } else { [last - step, last - step - 1] };
            stages[from].share_out();
            pass(case, &mut stages, from, to);
        }
    }
    // The bound is evaluated afresh, so that it rests on the split alone and not on how that was found.
    (0..last).for_each(|period| pass(case, &mut stages, period, period + 1));
    let ends = stages[last].units.iter();
    let paths: f64 =
        ends.map(|cells| least(cells.on_path.iter().zip(&cells.beyond[0]).map(|(a, b)| a + b))).sum();
    let bound = prices.constant(case) + paths + stages.iter().map(Stage::minimum).sum::<f64>();
    bound.is_finite().then_some(bound)
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(NEVER, f64::min)
}

/// Carries each path's least costs to a neighbouring period.
fn pass(case: &Case, stages: &mut [Stage], from: usize, to: usize) {
    let side = usize::from(to < from);
    let [from, to] = stages.get_disjoint_mut([from, to]).expect("they are neighbours");
    for (column, (from, to)) in from.units.iter().zip(&mut to.units).enumerate() {
        let ramps = case.generators.get(column).map_or([f64::INFINITY; 2], |unit| {
            [unit.ramp_up, unit.ramp_down].map(|ramp| ramp * case.hours + 1e-9 * unit.pmax)
        });
        let (below, above) = (ramps[side], ramps[1 - side]);
        let (mut window, mut next) = (VecDeque::<(usize, f64)>::new(), 0);
        for (value, edges) in to.beyond[side].iter_mut().zip(to.edges.windows(2)) {
            while next < from.costs.len() && from.edges[next] <= edges[1] + above {
                let cost = from.on_path[next] + from.beyond[side][next];
                while window.pop_back_if(|(_, worse)| *worse >= cost).is_some() {}
                window.push_back((next, cost));
                next += 1;
            }
            while window.pop_front_if(|(cell, _)| from.edges[*cell + 1] < edges[0] - below).is_some() {}
            *value = window.front().map_or(NEVER, |&(_, cost)| cost);
        }
    }
}

impl Stage {
    fn new(period: &Period, losses: Option<&Losses>, count: usize) -> Option<Stage> {
        let separated = losses.map(|losses| separate(period, losses));
        let (deliveries, demand, error) =
            separated.unwrap_or((vec![Delivery::default(); period.units.len()], period.load, 0.0));
        let step = period.ranges.iter().map(|[low, high]| high - low).sum::<f64>() / count as f64;
        let (mut units, mut rest) = (Vec::new(), demand);
        for ((unit, &[low, high]), delivery) in period.units.iter().zip(&period.ranges).zip(&deliveries) {
            if step <= 0.0 || delivery.slope + delivery.curvature.abs() * (high - low) >= 0.9 {
                return None;
            }
            let (first, pieces) = (delivery.at(low), pieces(unit, [low, high]));
            let inner =
                (1..).map(|cell| first + f64::from(cell) * step).take_while(|&at| at < delivery.at(high));
            let inner = inner.map(|at| delivery.inverse(at).clamp(low, high));
            let edges: Vec<f64> = [low].into_iter().chain(inner).chain([high]).collect();
            let cost = |edges: &[f64]| {
                let within = pieces.iter().filter_map(|piece| piece.within(unit, [edges[0], edges[1]]));
                least(within.map(|piece| piece.minimum(period.price, delivery).0))
            };
            let (costs, zeros) = (edges.windows(2).map(cost).collect(), vec![0.0; edges.len() - 1]);
            units.push(Cells { edges, costs, on_path: zeros.clone(), beyond: [zeros.clone(), zeros] });
            rest -= first;
        }
        let fewest = ((rest - error) / step - units.len() as f64 - 1e-6).ceil() as usize;
        let sums = [fewest, ((rest + error) / step + 1e-6).floor() as usize];
        Some(Stage { units, sums, constant: period.price * demand - period.price.abs() * error })
    }

    /// For the first 0, 1, ... units, their least cost at each sum of cell numbers.
    fn prefixes(&self, costs: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut prefixes = vec![vec![0.0]];
        for (unit, costs) in costs.iter().enumerate() {
            let mut next = vec![NEVER; (prefixes[unit].len() + costs.len() - 1).min(self.sums[1] + 1)];
            for (cell, &cost) in costs.iter().enumerate().take(next.len()) {
                lower(&mut next[cell..], &prefixes[unit], cost);
            }
            prefixes.push(next);
        }
        prefixes
    }

    fn minimum(&self) -> f64 {
        let own = |cells: &Cells| {
            cells.costs.iter().zip(&cells.on_path).map(|(&all, &path)| less(all, path)).collect()
        };
        let all = self.prefixes(&self.units.iter().map(own).collect::<Vec<_>>()).pop().unwrap_or_default();
        self.constant + least(all.into_iter().skip(self.sums[0]))
    }

    /// Gives each path an equal share of the period's min-marginals, and so leaves the period a minimum of zero.
    fn share_out(&mut self) {
        let outside = |cells: &Cells, cell: usize| cells.beyond[0][cell] + cells.beyond[1][cell];
        let total = |cells: &Cells| {
            (0..cells.costs.len()).map(|cell| cells.costs[cell] + outside(cells, cell)).collect()
        };
        let totals: Vec<Vec<f64>> = self.units.iter().map(total).collect();
        let (prefixes, share) = (self.prefixes(&totals[..totals.len() - 1]), 1.0 / totals.len() as f64);
        // For each sum so far, the least cost of the units that follow.
        let mut suffix: Vec<f64> =
            (0..=self.sums[1]).map(|sum| if sum < self.sums[0] { NEVER } else { 0.0 }).collect();
        for ((cells, totals), prefix) in self.units.iter_mut().zip(&totals).zip(&prefixes).rev() {
            let (mut others, mut longer) = (vec![NEVER; totals.len()], vec![NEVER; prefix.len()]);
            for (sum, &cost) in prefix.iter().enumerate().take(suffix.len()) {
                lower(&mut others, &suffix[sum..], cost);
            }
            for (cell, &cost) in totals.iter().enumerate().take(suffix.len()) {
                lower(&mut longer, &suffix[cell..], cost);
            }
            for cell in 0..totals.len() {
                cells.on_path[cell] = less(share * (totals[cell] + others[cell]), outside(cells, cell));
            }
            suffix = longer;
        }
    }
}

/// A cell that no dispatch can use stays so.
fn less(whole: f64, part: f64) -> f64 {
    if part == NEVER { NEVER } else { whole - part }
}

/// Lowers each of `values` to its `other` plus `cost`.
fn lower(values: &mut [f64], others: &[f64], cost: f64) {
    if cost < NEVER {
        iesim_kernels::vectorised!(|_cpu| for (value, other) in values.iter_mut().zip(others) {
            *value = if other + cost < *value { other + cost } else { *value };
        });
    }
}

/// Deliveries, and a demand that their sum meets to within an error in every balanced dispatch.
///
/// Off its diagonal, B is written as uᵢ + uⱼ + Eᵢⱼ. The u then multiply the generators' total, which the balance
/// all but fixes, and only the small E is left to be bounded.
fn separate(period: &Period, losses: &Losses) -> (Vec<Delivery>, f64, f64) {
    let centre: Vec<f64> = period.ranges.iter().map(|[low, high]| (low + high) / 2.0).collect();
    let radius: Vec<f64> = period.ranges.iter().map(|[low, high]| (high - low) / 2.0).collect();
    let (count, matrix, demand) = (losses.matrix.len(), &losses.matrix, period.load + losses.at(&centre));
    let off_diagonal = |i: usize| (matrix[i].iter().sum::<f64>() - matrix[i][i]) / (count.max(2) - 1) as f64;
    let mean = (0..count).map(off_diagonal).sum::<f64>() / count as f64;
    let u: Vec<f64> = (0..count).map(|i| off_diagonal(i) - mean / 2.0).collect();
    let total = demand - centre.iter().sum::<f64>();
    let mut deliveries = vec![Delivery::default(); centre.len()];
    let (mut doubt, mut error, mut weight) = (radius[count..].iter().sum::<f64>(), 0.0, 0.0);
    for i in 0..count {
        let slope = losses.slope(i, &centre);
        deliveries[i] = Delivery {
            centre: centre[i],
            slope: slope + 2.0 * total * u[i],
            curvature: matrix[i][i] - 2.0 * u[i],
        };
        doubt += slope.abs() * radius[i];
        weight += 2.0 * u[i].abs() * radius[i];
        for j in 0..count {
            doubt += matrix[i][j].abs() * radius[i] * radius[j];
            error += if i == j { 0.0 } else { (matrix[i][j] - u[i] - u[j]).abs() * radius[i] * radius[j] };
        }
    }
    (deliveries, demand, error + weight * doubt)
}
