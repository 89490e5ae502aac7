//! A graph's objective as a function of its free variables alone.
//!
//! Newton's method finds the unknowns z from the graph's equations r(x, z) = 0 at each point. The derivatives
//! follow from the implicit function theorem: with multipliers λ such that f_z + λᵀr_z = 0, the gradient is
//! that of f + λᵀr by x, and the Hessian is that of f + λᵀr along the directions (I, −r_z⁻¹ r_x).

use super::evaluator::Evaluator;
use super::graph::Graph;
use super::lu::Lu;
use super::tangents::{Bends, Tangents};
use iesim_kernels::{Aligned, padded};

/// Unknowns are scaled to about one, and no step of Newton's moves one further than this.
const LONGEST_STEP: f64 = 0.5;
/// After a step this short, what is left is rounding.
const LAST_STEP: f64 = 1e-9;
const MOST_STEPS: usize = 100;

/// Working memory. Call [`Objective::prepare`] for each new graph; then each method builds on the one before.
#[derive(Clone, Default)]
pub struct Objective {
    evaluator: Evaluator,
    tangents: Tangents,
    /// Among all of the graph's variables.
    free: Vec<usize>,
    point: Vec<f64>,
    /// r_z
    jacobian: Lu,
    column: Vec<f64>,
    full_gradient: Vec<f64>,
    full_hessian: Aligned,
    /// For each free variable, how all variables move with it.
    directions: Vec<f64>,
}

impl Objective {
    pub fn prepare(&mut self, graph: &Graph) {
        self.evaluator.prepare(graph);
        self.tangents.prepare(graph);
        self.point.resize(graph.variables.len(), 0.0);
        self.full_gradient.resize(graph.variables.len(), 0.0);
        self.free.clear();
        let is_free = |variable: &usize| graph.unknowns.iter().all(|(unknown, _)| unknown != variable);
        self.free.extend((0..graph.variables.len()).filter(is_free));
    }

    /// An output's value at the last point.
    pub fn output(&self, graph: &Graph, index: usize) -> f64 {
        self.evaluator.value(graph.outputs[index])
    }

    /// NaN where the equations cannot be solved. The search always starts from the graph's guesses, so that the
    /// result depends on `x` alone.
    pub fn value(&mut self, graph: &Graph, x: &[f64]) -> f64 {
        if graph.unknowns.is_empty() {
            return self.evaluator.objective(graph, x);
        }
        self.free.iter().zip(x).for_each(|(&variable, &value)| self.point[variable] = value);
        graph.unknowns.iter().for_each(|&(variable, guess)| self.point[variable] = guess);
        let (mut damping, mut last_length) = (1.0_f64, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            self.evaluator.objective(graph, &self.point);
            let length = self.newton_step(graph);
            // Steps that do not shrink are jumping to and fro across a bend.
            damping = if length < last_length { (1.5 * damping).min(1.0) } else { 0.5 * damping };
            last_length = length;
            let share = damping * (LONGEST_STEP / length).min(1.0);
            for (&(variable, _), step) in graph.unknowns.iter().zip(&self.column) {
                self.point[variable] -= share * step;
            }
            if length < LAST_STEP {
                return self.evaluator.objective(graph, &self.point);
            }
        }
        f64::NAN
    }

    /// Leaves r_z⁻¹ r in `column`, and returns its largest entry.
    fn newton_step(&mut self, graph: &Graph) -> f64 {
        let Objective { evaluator, tangents, jacobian, column, .. } = self;
        tangents.sweep_forward(graph, evaluator);
        jacobian.factorise(graph.unknowns.len(), |equation, unknown| {
            tangents.slope(graph.equations[equation], graph.unknowns[unknown].0)
        });
        column.clear();
        column.extend(graph.equations.iter().map(|&equation| evaluator.value(equation)));
        jacobian.solve(column);
        column.iter().map(|step| step.abs()).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    pub fn gradient(&mut self, graph: &Graph, gradient: &mut [f64]) {
        if graph.unknowns.is_empty() {
            return self.evaluator.gradient(graph, &[], gradient);
        }
        self.newton_step(graph);
        self.evaluator.gradient(graph, &[], &mut self.full_gradient);
        self.column.clear();
        self.column.extend(graph.unknowns.iter().map(|&(variable, _)| -self.full_gradient[variable]));
        self.jacobian.solve_transposed(&mut self.column);
        self.evaluator.gradient(graph, &self.column, &mut self.full_gradient);
        gradient.iter_mut().zip(&self.free).for_each(|(entry, &free)| *entry = self.full_gradient[free]);
    }

    /// Writes the lower triangle into padded rows.
    pub fn hessian(&mut self, graph: &Graph, bends: Bends, hessian: &mut [f64]) {
        if graph.unknowns.is_empty() {
            return self.tangents.hessian(graph, &self.evaluator, bends, hessian);
        }
        let Objective { evaluator, tangents, free, jacobian, column, full_hessian, directions, .. } = self;
        let (all, stride) = (graph.variables.len(), padded(graph.variables.len()));
        tangents.hessian(graph, evaluator, bends, full_hessian.zeroed(all * stride));
        directions.clear();
        directions.resize(free.len() * all, 0.0);
        for (&variable, direction) in free.iter().zip(directions.chunks_exact_mut(all)) {
            column.clear();
            column.extend(graph.equations.iter().map(|&equation| -tangents.slope(equation, variable)));
            jacobian.solve(column);
            direction[variable] = 1.0;
            for (&(unknown, _), &slope) in graph.unknowns.iter().zip(&*column) {
                direction[unknown] = slope;
            }
        }
        for (row, direction) in directions.chunks_exact(all).enumerate() {
            let bend = |i: usize| -> f64 {
                (0..all).map(|j| full_hessian[i.max(j) * stride + i.min(j)] * direction[j]).sum()
            };
            column.clear();
            column.extend((0..all).map(bend));
            for (index, other) in directions.chunks_exact(all).enumerate().take(row + 1) {
                hessian[row * padded(free.len()) + index] =
                    other.iter().zip(&*column).map(|(a, b)| a * b).sum();
            }
        }
    }
}
