//! A linear program as the simplex method wants it.
//!
//! Each row gets a variable of its own, which is minus the row's value, so that all rows read `A x = 0`. Variables and
//! rows are scaled to about one, by powers of two, and every variable has two bounds.

use super::sparse::{Entry, Lists};
use crate::Limits;

/// Stands for an infinite bound. A solution that rests on it is refused.
pub(super) const FAR: f64 = 1e6;
/// The costs are moved by about this share of the usual one, so that no two steps are equally good.
const PERTURBATION: f64 = 1e-7;

pub struct Program {
    /// How many of the variables are not those of rows.
    pub(super) structurals: usize,
    pub(super) columns: Lists,
    /// Without the rows' own variables.
    pub(super) rows: Lists,
    pub(super) bounds: Vec<[f64; 2]>,
    /// A variable's true value over its scaled one.
    pub(super) scales: Vec<f64>,
    pub(super) costs: Vec<f64>,
    pub(super) perturbed_costs: Vec<f64>,
    pub(super) cost_scale: f64,
    pub(super) offset: f64,
}

fn power_of_two(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    if size.is_normal() {
        f64::from_bits((size * std::f64::consts::SQRT_2).to_bits() & EXPONENT)
    } else {
        1.0
    }
}

/// The size of each variable and then of each row. A variable's bounds tell its size, its terms tell that of a row, and
/// the rows tell that of a variable without bounds. So a plant of any size gives the same numbers.
fn sizes(limits: &Limits) -> Vec<f64> {
    let is_bounded = |variable: usize| (limits.upper[variable] - limits.lower[variable]).is_finite();
    let by_bounds = |variable: usize| match is_bounded(variable) {
        true => limits.lower[variable].abs().max(limits.upper[variable].abs()).max(1.0),
        false => 0.0,
    };
    let mut sizes: Vec<f64> = (0..limits.variables()).map(by_bounds).collect();
    let of_row = |row: usize, sizes: &[f64]| {
        limits.row(row).iter().map(|&(variable, weight)| weight.abs() * sizes[variable]).fold(0.0, f64::max)
    };
    for _ in 0..2 {
        let mut found = vec![f64::INFINITY; sizes.len()];
        for row in 0..limits.rows() {
            let size = of_row(row, &sizes);
            for &(variable, weight) in limits.row(row).iter().filter(|_| size > 0.0) {
                found[variable] = found[variable].min(size / weight.abs());
            }
        }
        for (size, found) in
            sizes.iter_mut().zip(found).filter(|(size, found)| **size == 0.0 && found.is_finite())
        {
            *size = found;
        }
    }
    sizes.iter_mut().for_each(|size| *size = power_of_two(*size));
    let of_rows: Vec<f64> = (0..limits.rows()).map(|row| -power_of_two(of_row(row, &sizes))).collect();
    sizes.extend(of_rows);
    sizes
}

impl Program {
    /// `None` if a number in it is not finite.
    pub fn new(limits: &Limits, costs: &[f64], offset: f64) -> Option<Program> {
        let (structurals, scales) = (limits.variables(), sizes(limits));
        let (mut rows, mut columns, mut counts) = (Lists::default(), Lists::default(), vec![0; structurals]);
        rows.lay_out((0..limits.rows()).map(|row| limits.row(row).len() as u32));
        (0..limits.rows()).flat_map(|row| limits.row(row)).for_each(|&(variable, _)| counts[variable] += 1);
        counts.resize(scales.len(), 1);
        columns.lay_out(counts);
        let mut is_finite = offset.is_finite();
        for row in 0..limits.rows() {
            for &(variable, weight) in limits.row(row) {
                let value = weight * scales[variable] / -scales[structurals + row];
                is_finite &= value.is_finite();
                rows.push(row, Entry::new(variable, value));
                columns.push(variable, Entry::new(row, value));
            }
            columns.push(structurals + row, Entry::new(row, 1.0));
        }

        let lower = limits.lower.iter().chain(&limits.row_lower);
        let upper = limits.upper.iter().chain(&limits.row_upper);
        let scaled = |((&low, &high), &scale): ((&f64, &f64), &f64)| {
            is_finite &= low <= high;
            let ends = if scale > 0.0 { [low, high] } else { [high, low] };
            ends.map(|end| if end.is_finite() { end / scale } else { FAR.copysign(end / scale) })
        };
        let bounds: Vec<[f64; 2]> = lower.zip(upper).zip(&scales).map(scaled).collect();

        let mut costs: Vec<f64> = costs.iter().zip(&scales).map(|(cost, scale)| cost * scale).collect();
        is_finite &= costs.iter().all(|cost| cost.is_finite());
        let cost_scale = usual_cost(&costs);
        costs.iter_mut().for_each(|cost| *cost /= cost_scale);
        costs.resize(scales.len(), 0.0);
        let perturbed = |(variable, (cost, [_, high])): (usize, (&f64, &[f64; 2]))| {
            // The golden ratio spreads its multiples most evenly between 0 and 1.
            let spread = (variable as u32).wrapping_mul(0x9e37_79b9);
            let size = PERTURBATION * (1.0 + f64::from(spread) / f64::from(u32::MAX));
            let is_upward = *high >= FAR || (variable < structurals && *cost >= 0.0);
            cost + if is_upward { size } else { -size }
        };
        let perturbed_costs = costs.iter().zip(&bounds).enumerate().map(perturbed).collect();
        is_finite.then_some(Program {
            structurals,
            columns,
            rows,
            bounds,
            scales,
            costs,
            perturbed_costs,
            cost_scale,
            offset,
        })
    }

    pub(super) fn variables(&self) -> usize {
        self.scales.len()
    }

    pub(super) fn row_count(&self) -> usize {
        self.scales.len() - self.structurals
    }
}

/// The lowest quartile of those that are not zero, since many are penalties that are seldom paid.
fn usual_cost(costs: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = costs.iter().map(|cost| cost.abs()).filter(|&size| size > 0.0).collect();
    let quartile = sizes.len() / 4;
    if sizes.is_empty() {
        1.0
    } else {
        power_of_two(*sizes.select_nth_unstable_by(quartile, f64::total_cmp).1)
    }
}
