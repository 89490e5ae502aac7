//! One step of the dual simplex method, with the steepest edge of Forrest and Goldfarb (1992).

use super::factors::{Lanes, TINY, vector_length};
use super::program::Program;
use super::ratio::{self, Candidate};
use super::sparse::{BLOCK, Entry, visit_where};
use super::{PRIMAL_TOLERANCE, Simplex};
use iesim_kernels::{LANES, vectorised};

const LEAST_PIVOT: f64 = 1e-9;
const LEAST_WEIGHT: f64 = 1e-4;
/// A pivot is found once by its row and once by its column. If those differ by this share, the factors have decayed.
const DISAGREEMENT: f64 = 1e-6;

/// The vectors that share a sweep through the factors.
const ENTERING: usize = 0;
const EDGE: usize = 1;
const FLIPPED: usize = 2;

pub(super) enum Step {
    Made,
    Optimal,
    Infeasible,
    /// Nothing has changed, and the basis must be factorised anew.
    Doubtful,
}

/// The basic variables during a solve, by row.
pub(super) struct Basic {
    pub values: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The square of the length of each row of the inverse.
    pub weights: Vec<f64>,
}

pub(super) struct Memory {
    /// A row of the inverse, or the rows' prices.
    pub by_row: Vec<f64>,
    /// Its product with each variable's column.
    pub products: Vec<f64>,
    pub lanes: Vec<Lanes>,
    pub spike: Vec<Entry>,
    clearing: Vec<Entry>,
    scores: Vec<f64>,
    candidates: Vec<Candidate>,
}

impl Basic {
    pub fn new(rows: usize) -> Basic {
        let all = |value: f64| vec![value; rows.next_multiple_of(BLOCK)];
        Basic { values: all(0.0), lower: all(0.0), upper: all(0.0), weights: all(1.0) }
    }
}

impl Memory {
    pub fn new(program: &Program) -> Memory {
        let (length, variables) =
            (vector_length(program.row_count()), program.variables().next_multiple_of(BLOCK));
        Memory {
            by_row: vec![0.0; length],
            products: vec![0.0; variables],
            lanes: vec![Lanes::default(); length],
            spike: Vec::new(),
            clearing: Vec::new(),
            scores: vec![0.0; variables],
            candidates: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn multiply(&mut self, program: &Program) {
        let (of_structurals, of_rows) = self.products.split_at_mut(program.structurals);
        let rows = program.row_count();
        of_structurals.fill(0.0);
        of_rows[..rows].copy_from_slice(&self.by_row[..rows]);
        let add_row = |row: usize| {
            let factor = self.by_row[row];
            program
                .rows
                .get(row)
                .iter()
                .for_each(|entry| of_structurals[entry.index()] += factor * entry.value);
        };
        visit_where(&self.by_row[..rows.next_multiple_of(BLOCK)], |value| value.abs() > TINY, add_row);
    }

    #[inline(always)]
    pub fn add_column(&mut self, column: &[Entry], lane: usize, factor: f64) {
        column.iter().for_each(|entry| self.lanes[entry.index()].0[lane] += factor * entry.value);
    }
}

/// Unlike `f64::max`, it is one instruction.
#[inline(always)]
fn larger(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

/// Folds each lane on its own, and then the lanes, which gives the same bits with any width of register.
#[inline(always)]
fn fold(values: &[f64], term: impl Fn(f64) -> f64, join: impl Fn(f64, f64) -> f64) -> f64 {
    let mut strands = [0.0; LANES];
    for line in values.as_chunks::<LANES>().0 {
        for (strand, &value) in strands.iter_mut().zip(line) {
            *strand = join(*strand, term(value));
        }
    }
    strands.into_iter().fold(0.0, join)
}

impl Simplex<'_> {
    pub(super) fn step(&mut self) -> Step {
        vectorised!(|_cpu| self.step_on_this_processor())
    }

    #[inline(always)]
    fn step_on_this_processor(&mut self) -> Step {
        let Some(row) = self.choose_leaving() else { return Step::Optimal };
        let (value, lower, upper) = (self.basic.values[row], self.basic.lower[row], self.basic.upper[row]);
        let (bound, side) = if value < lower { (lower, -1.0) } else { (upper, 1.0) };
        self.memory.multiply(&self.program);
        self.find_candidates(side);
        let Some((chosen, flips)) = ratio::choose(&mut self.memory.candidates, (value - bound).abs()) else {
            return if self.row_is_impossible() { Step::Infeasible } else { Step::Doubtful };
        };
        let Candidate { variable: entering, cost, .. } = self.memory.candidates[chosen];
        self.solve_columns(entering, flips);
        let [pivot, _, flipped, _] =
            self.memory.lanes[row].0.map(|lane| lane * self.state.factors.reciprocals[row]);
        let by_row = self.memory.products[entering];
        let tolerance = if self.state.factors.updates() > 0 { DISAGREEMENT } else { 0.1 };
        if (pivot - by_row).abs() > tolerance * by_row.abs() {
            return Step::Doubtful;
        }

        let (cost, primal_step) = (cost * self.directions[entering], (value - flipped - bound) / pivot);
        self.objective += cost * primal_step;
        self.flip(flips);
        let dual_step = cost / by_row;
        for (reduced, product) in self.state.reduced_costs.iter_mut().zip(&self.memory.products) {
            *reduced -= dual_step * product;
        }
        self.state.reduced_costs[entering] = 0.0;
        let weight = self.basic.weights[row];
        self.move_basic(primal_step, pivot, weight);

        let leaving = self.state.factors.variable(row);
        self.state.variables[leaving].value = bound;
        self.directions[leaving] = if lower < upper { -side } else { 0.0 };
        self.directions[entering] = 0.0;
        let variable = self.state.variables[entering];
        self.basic.values[row] = variable.value + primal_step;
        (self.basic.lower[row], self.basic.upper[row]) = (variable.lower, variable.upper);
        self.basic.weights[row] = larger(weight / (pivot * pivot), LEAST_WEIGHT);
        self.state.factors.update(row, entering, pivot, &self.memory.spike, &self.memory.clearing);
        self.work += self.state.factors.size() + self.program.variables();
        Step::Made
    }

    /// The row whose variable is furthest beyond its bounds for its weight. Leaves that row of the inverse.
    #[inline(always)]
    fn choose_leaving(&mut self) -> Option<usize> {
        let (Basic { values, lower, upper, weights }, memory) = (&mut self.basic, &mut self.memory);
        let rows = values.len();
        let (scores, lower, upper, weights) =
            (&mut memory.scores[..rows], &lower[..rows], &upper[..rows], &mut weights[..rows]);
        for row in 0..rows {
            let excess = larger(lower[row] - values[row], values[row] - upper[row]);
            scores[row] = if excess > PRIMAL_TOLERANCE { excess * excess / weights[row] } else { 0.0 };
        }
        loop {
            let (best, mut row) = (fold(scores, |score| score, larger), 0);
            if best == 0.0 {
                return None;
            }
            visit_where(scores, |&score| score == best, |found| row = found);
            self.state.factors.row_of_inverse(row, &mut memory.by_row, &mut memory.clearing);
            let exact = fold(&memory.by_row[..rows], |value| value * value, |sum, square| sum + square);
            let believed = std::mem::replace(&mut weights[row], exact);
            // It may have been chosen only for a weight that was far too low.
            if believed < 0.25 * exact {
                scores[row] *= believed / exact;
            } else {
                return Some(row);
            }
        }
    }

    /// `side` is 1 if the leaving variable is too high, and −1 if it is too low.
    #[inline(always)]
    fn find_candidates(&mut self, side: f64) {
        let Memory { products, scores: pivots, candidates, .. } = &mut self.memory;
        for ((pivot, product), direction) in pivots.iter_mut().zip(&*products).zip(&self.directions) {
            *pivot = product * direction * side;
        }
        candidates.clear();
        let note = |variable: usize| {
            let cost = larger(self.state.reduced_costs[variable] * self.directions[variable], 0.0);
            candidates.push(Candidate {
                variable,
                pivot: pivots[variable],
                cost,
                range: self.ranges[variable],
            });
        };
        visit_where(pivots, |&pivot| pivot > LEAST_PIVOT, note);
    }

    /// For the entering column, the weights' update and the flips at once.
    #[inline(always)]
    fn solve_columns(&mut self, entering: usize, flips: usize) {
        let (memory, columns) = (&mut self.memory, &self.program.columns);
        for (lanes, &value) in memory.lanes.iter_mut().zip(&memory.by_row[..self.basic.values.len()]) {
            *lanes = Lanes::default();
            lanes.0[EDGE] = value;
        }
        memory.add_column(columns.get(entering), ENTERING, 1.0);
        for flip in 0..flips {
            let Candidate { variable, range, .. } = memory.candidates[flip];
            memory.add_column(columns.get(variable), FLIPPED, range * self.directions[variable]);
        }
        self.state.factors.solve(&mut memory.lanes, &mut memory.spike);
    }

    #[inline(always)]
    fn flip(&mut self, flips: usize) {
        for flip in &self.memory.candidates[..flips] {
            let (variable, direction) =
                (&mut self.state.variables[flip.variable], &mut self.directions[flip.variable]);
            variable.value = if *direction > 0.0 { variable.upper } else { variable.lower };
            *direction = -*direction;
            self.objective += flip.cost * flip.range;
        }
    }

    #[inline(always)]
    fn move_basic(&mut self, primal_step: f64, pivot: f64, leaving_weight: f64) {
        let solved = self.memory.lanes.iter().zip(&self.state.factors.reciprocals);
        let (basic, per_pivot) = (self.basic.values.iter_mut().zip(&mut self.basic.weights), pivot.recip());
        for ((value, weight), (Lanes(lanes), reciprocal)) in basic.zip(solved) {
            let ratio = lanes[ENTERING] * reciprocal * per_pivot;
            *value -= (lanes[FLIPPED] + primal_step * lanes[ENTERING]) * reciprocal;
            *weight = larger(
                *weight + ratio * (ratio * leaving_weight - 2.0 * lanes[EDGE] * reciprocal),
                LEAST_WEIGHT,
            );
        }
    }

    /// Whether no values within the bounds can bring this sum of rows to zero, which needs no trust in the factors.
    fn row_is_impossible(&self) -> bool {
        let mut span = [0.0; 2];
        for (variable, &product) in self.state.variables.iter().zip(&self.memory.products) {
            let ends = match product.abs() > LEAST_PIVOT {
                true => [variable.lower, variable.upper].map(|end| end * product),
                false => [0.0; 2],
            };
            span = [span[0] + ends[0].min(ends[1]), span[1] + ends[0].max(ends[1])];
        }
        span[0] > PRIMAL_TOLERANCE / 2.0 || span[1] < -PRIMAL_TOLERANCE / 2.0
    }
}
