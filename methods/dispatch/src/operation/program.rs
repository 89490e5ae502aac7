//! A minimisation with binary variables and convex squares in its cost.
//!
//! The binaries are chosen by HiGHS, with each square replaced by tangents below it. A quadratic program
//! then settles the other variables.

use crate::exact::qp;
use iesim_solvers::milp::{Linear, Milp, Search};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The tangents cut a variable's range into so many parts, and so miss a square by at most 0.4 % of its greatest.
const PARTS: u32 = 8;
/// By how much the quadratic program's answer may miss a row.
const TOLERANCE: f64 = 1e-6;

#[derive(Default)]
pub struct Program {
    variables: Vec<Variable>,
    squares: Vec<Square>,
    rows: Vec<Row>,
}

struct Variable {
    cost: f64,
    bounds: [f64; 2],
    is_binary: bool,
}

/// `factor` times the square of a variable that lies between 0 and the binary `switch`.
struct Square {
    variable: usize,
    switch: usize,
    factor: f64,
}

/// The sum of the terms is at most `side`, or equal to it.
struct Row {
    terms: Vec<(usize, f64)>,
    side: f64,
    is_equality: bool,
}

pub struct Solution {
    pub values: Vec<f64>,
    pub objective: f64,
    /// No solution has a lower objective.
    pub bound: f64,
    pub nodes: usize,
    /// Whether the nodes ran out before the gap was reached.
    pub is_cut_short: bool,
}

impl Program {
    pub fn variable(&mut self, cost: f64, bounds: [f64; 2]) -> usize {
        self.variables.push(Variable { cost, bounds, is_binary: false });
        self.variables.len() - 1
    }

    pub fn binary(&mut self, cost: f64) -> usize {
        self.variables.push(Variable { cost, bounds: [0.0, 1.0], is_binary: true });
        self.variables.len() - 1
    }

    pub fn add_square(&mut self, variable: usize, switch: usize, factor: f64) {
        self.squares.extend((factor > 0.0).then_some(Square { variable, switch, factor }));
    }

    pub fn at_most(&mut self, terms: &[(usize, f64)], side: f64) {
        self.rows.push(Row { terms: terms.to_vec(), side, is_equality: false });
    }

    pub fn at_least(&mut self, terms: &[(usize, f64)], side: f64) {
        let negated: Vec<_> = terms.iter().map(|&(variable, factor)| (variable, -factor)).collect();
        self.at_most(&negated, -side);
    }

    pub fn equal(&mut self, terms: &[(usize, f64)], side: f64) {
        self.rows.push(Row { terms: terms.to_vec(), side, is_equality: true });
    }

    /// Stops within `gap` of the optimum, or after `max_nodes`. `None` if it fails or is interrupted.
    pub fn solve(&self, gap: f64, max_nodes: usize, interrupt: Arc<AtomicBool>) -> Option<Solution> {
        let (mut milp, columns) = self.linearised();
        milp.interrupt = interrupt.clone();
        let search = Search { relative_gap: 0.0, absolute_gap: gap, max_nodes };
        let found = milp.solve(search, None).ok()?;
        let rough: Vec<f64> = columns.iter().map(|column| column.value(&found.x)).collect();
        let values = self.polished(&rough, &interrupt).unwrap_or(rough);
        if interrupt.load(Relaxed) {
            return None;
        }
        let is_cut_short = found.nodes >= max_nodes && found.objective - found.bound > gap;
        let objective = self.objective(&values);
        Some(Solution {
            values,
            objective,
            bound: found.bound.min(objective),
            nodes: found.nodes,
            is_cut_short,
        })
    }

    fn objective(&self, values: &[f64]) -> f64 {
        let linear: f64 = self.variables.iter().zip(values).map(|(own, value)| own.cost * value).sum();
        linear + self.squares.iter().map(|own| own.factor * values[own.variable].powi(2)).sum::<f64>()
    }

    /// With the column of each variable.
    fn linearised(&self) -> (Milp, Vec<Linear>) {
        let mut milp = Milp::default();
        let mut columns = Vec::new();
        for &Variable { cost, bounds: [low, high], is_binary } in &self.variables {
            let column = if is_binary { milp.binary() } else { milp.continuous(low, high) };
            milp.add_cost(&column * cost);
            columns.push(column);
        }
        for &Square { variable, switch, factor } in &self.squares {
            let square = milp.continuous(0.0, 1.0);
            for point in (1..=PARTS).map(|part| f64::from(part) / f64::from(PARTS)) {
                // With the switch in the constant term, the relaxation is much tighter.
                milp.at_most(
                    &columns[variable] * (2.0 * point) - &columns[switch] * (point * point),
                    &square,
                );
            }
            milp.add_cost(square * factor);
        }
        for Row { terms, side, is_equality } in &self.rows {
            let sum = terms.iter().map(|&(variable, factor)| &columns[variable] * factor).sum();
            milp.between(if *is_equality { *side } else { f64::NEG_INFINITY }, sum, *side);
        }
        (milp, columns)
    }

    /// The optimum with the binaries of `rough`, if there are squares and it is found.
    fn polished(&self, rough: &[f64], interrupt: &Arc<AtomicBool>) -> Option<Vec<f64>> {
        if self.squares.is_empty() || interrupt.load(Relaxed) {
            return None;
        }
        let mut program = qp::Program::default();
        program.interrupt = interrupt.clone();
        for (variable, value) in self.variables.iter().zip(rough) {
            program.variable(
                variable.cost,
                if variable.is_binary { [value.round(); 2] } else { variable.bounds },
            );
        }
        for square in &self.squares {
            program.product(square.variable, square.variable, square.factor);
        }
        for row in &self.rows {
            if row.is_equality {
                program.equal(&row.terms, row.side);
            } else {
                program.at_most(&row.terms, row.side);
            }
        }
        let values = program.solve()?.values;
        let is_kept = |row: &Row| {
            let excess =
                row.terms.iter().map(|&(variable, factor)| factor * values[variable]).sum::<f64>() - row.side;
            excess <= TOLERANCE && (!row.is_equality || excess >= -TOLERANCE)
        };
        let is_better = self.objective(&values) <= self.objective(rough) + TOLERANCE;
        (is_better && self.rows.iter().all(is_kept)).then_some(values)
    }
}
