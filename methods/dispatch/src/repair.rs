//! Moves any dispatch to a feasible one nearby, period by period.

use crate::Case;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Of the generators' total rating.
const PRECISION: f64 = 1e-13;
const MOST_STEPS: usize = 100;
/// Among more sources than this, a heap finds the next by merit sooner than a scan.
const FEW_SOURCES: usize = 48;

/// Walks through the periods, and remembers what each leaves to the next.
pub struct Repair<'a> {
    case: &'a Case,
    /// What each unit can do in the present period.
    pub windows: Vec<[f64; 2]>,
    wanted: Vec<f64>,
    period: usize,
    soc: f64,
    precision: f64,
}

impl<'a> Repair<'a> {
    pub fn new(case: &'a Case) -> Repair<'a> {
        let (windows, wanted) = (vec![[0.0; 2]; case.width()], vec![0.0; case.width()]);
        Repair { case, windows, wanted, period: 0, soc: 0.0, precision: PRECISION * case.size() }
    }

    /// Returns the imbalance that is left in all periods together.
    pub fn all(&mut self, dispatch: &mut [f64]) -> f64 {
        self.walk(dispatch, |_, _| {})
    }

    /// The same, but an imbalance goes to the sources by merit. That leaves most units where a swarm has put them.
    pub fn all_by_merit(&mut self, dispatch: &mut [f64]) -> f64 {
        self.walk(dispatch, Repair::balance_by_merit)
    }

    /// The same for one period whose limits the caller knows, and which may have further columns for stores. Returns
    /// the surplus that is left.
    pub fn balance_within(&mut self, period: usize, windows: &[[f64; 2]], row: &mut [f64]) -> f64 {
        self.period = period;
        windows.clone_into(&mut self.windows);
        self.wanted.resize(windows.len(), 0.0);
        self.balance_by_merit(row);
        self.project(row)
    }

    fn balance_by_merit(&mut self, row: &mut [f64]) {
        let case = self.case;
        row.iter_mut().zip(&self.windows).for_each(|(power, &[low, high])| *power = power.max(low).min(high));
        let mut surplus = case.surplus(self.period, row);
        let (end, sign) = (usize::from(surplus < 0.0), surplus.signum());
        for (column, merit) in self.wanted.iter_mut().enumerate().take(case.sources()) {
            let marginal = case.generators.get(column).map(|unit| unit.b + 2.0 * unit.c * row[column]);
            *merit = match row[column] == self.windows[column][end] {
                true => f64::NEG_INFINITY,
                false => sign * marginal.unwrap_or_else(|| case.rate(column, 1.0)),
            };
        }
        let merits = &mut self.wanted[..case.sources()];
        let mut heap = (merits.len() > FEW_SOURCES).then(|| merit_heap(merits));
        while sign * surplus > self.precision {
            let best = |best: usize, column: usize| if merits[column] > merits[best] { column } else { best };
            let column = match heap.as_mut().and_then(BinaryHeap::pop) {
                Some((_, Reverse(column))) => column,
                None => (1..merits.len()).fold(0, best),
            };
            if std::mem::replace(&mut merits[column], f64::NEG_INFINITY) == f64::NEG_INFINITY {
                break;
            }
            let [low, high] = self.windows[column];
            let power = (row[column] - surplus).max(low).min(high);
            surplus += power - std::mem::replace(&mut row[column], power);
        }
    }

    fn walk(&mut self, dispatch: &mut [f64], prepare: impl Fn(&mut Self, &mut [f64])) -> f64 {
        let (mut before, mut left) = (None::<&[f64]>, 0.0);
        for (period, row) in dispatch.chunks_mut(self.case.width()).enumerate() {
            self.enter(period, before);
            prepare(self, row);
            let surplus = self.project(row);
            if surplus.abs() > self.precision && !self.case.is_balanced(period, surplus) {
                left += surplus.abs();
            }
            before = Some(row);
        }
        left
    }

    /// Periods are entered in order, each with the row before it.
    pub fn enter(&mut self, period: usize, before: Option<&[f64]>) {
        let case = self.case;
        self.period = period;
        for (column, window) in self.windows.iter_mut().enumerate() {
            *window = match (case.generators.get(column), before) {
                (Some(generator), Some(row)) => generator.reach(Some(row[column]), case.hours),
                _ => case.limits(period, column),
            };
        }
        if let Some(storage) = &case.storage {
            let after = |row: &[f64]| self.soc - storage.drain(row[case.sources()], case.hours);
            self.soc = before.map_or(storage.initial_soc, after);
            self.windows[case.sources()] = storage.window(self.soc, case.hours, case.hours_after(period));
        }
    }

    /// Returns the surplus that is left. Without losses and zones this is the Euclidean projection.
    pub fn project(&mut self, row: &mut [f64]) -> f64 {
        self.wanted.copy_from_slice(row);
        loop {
            let surplus = self.shift(row);
            let mut units = self.case.generators.iter().zip(&*row).enumerate();
            let inside = units.find_map(|(unit, (own, &power))| Some((unit, own.zone_around(power)?)));
            let Some((unit, [low, high])) = inside else { return surplus };
            let [least, most] = self.windows[unit];
            self.windows[unit] = match (least <= low, high <= most) {
                (true, false) => [least, low],
                (true, true) if row[unit] - low < high - row[unit] => [least, low],
                (_, true) => [high, most],
                (false, false) => return f64::INFINITY,
            };
        }
    }

    /// Adds one amount to all wanted powers, within their windows, so that the period balances.
    fn shift(&self, row: &mut [f64]) -> f64 {
        let (mut shift, mut bracket, mut surplus) = (0.0, [f64::NEG_INFINITY, f64::INFINITY], 0.0);
        for _ in 0..MOST_STEPS {
            let mut free = 0_u32;
            for ((power, wanted), &[low, high]) in row.iter_mut().zip(&self.wanted).zip(&self.windows) {
                let moved = wanted + shift;
                let raised = if moved > low { moved } else { low };
                *power = if raised < high { raised } else { high };
                free += u32::from(*power == moved);
            }
            surplus = self.case.surplus(self.period, row);
            if surplus.abs() <= self.precision {
                break;
            }
            bracket[usize::from(surplus > 0.0)] = shift;
            let end = usize::from(surplus < 0.0);
            let newton = shift - surplus / f64::from(free);
            shift = if bracket[0] < newton && newton < bracket[1] {
                newton
            } else if bracket[end].is_finite() {
                (bracket[0] + bracket[1]) / 2.0
            } else {
                // No unit follows the shift here, so go to where all have reached their ends.
                let distances = self.windows.iter().zip(&self.wanted).map(|(window, own)| window[end] - own);
                distances.fold(shift, if end == 0 { f64::min } else { f64::max }) - surplus
            };
            if row.iter().zip(&self.windows).all(|(&power, window)| power == window[end]) {
                break;
            }
        }
        surplus
    }
}

/// Yields the columns by falling merit, and the first of equals first, as the scan does.
fn merit_heap(merits: &[f64]) -> BinaryHeap<(i64, Reverse<usize>)> {
    // A float's size rises with its bits, so these integers are in the order of the floats.
    let rank = |merit: f64| merit.abs().to_bits() as i64 * if merit < 0.0 { -1 } else { 1 };
    merits.iter().enumerate().map(|(column, &merit)| (rank(merit), Reverse(column))).collect()
}

#[test]
fn the_heap_yields_the_greatest_merit_first_and_the_first_of_equals() {
    let heap = merit_heap(&[-2.0, -0.0, 3.0, f64::NEG_INFINITY, 0.0, 3.0, -1.5, 0.5]);
    let columns: Vec<usize> = heap.into_sorted_vec().iter().rev().map(|(_, column)| column.0).collect();
    assert_eq!(columns, [2, 5, 7, 1, 4, 6, 0, 3]);
}
