//! A graph's objective as a function of its free variables alone.
//!
//! Newton's method finds the unknowns z from the graph's equations r(x, z) = 0 at each point. The derivatives
//! follow from the implicit function theorem: with multipliers λ such that f_z + λᵀr_z = 0, the gradient is
//! that of f + λᵀr by x, and the Hessian is that of f + λᵀr along the directions (I, −r_z⁻¹ r_x).

use super::EarlierBends;
use super::evaluator::Evaluator;
use super::graph::Graph;
use super::lu::Lu;
use super::tangents::{Bends, Tangents};
use iesim_kernels::{Aligned, BlockHessian, Groups, padded};
use std::ops::Range;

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
    systems: Vec<System>,
    /// One entry for each unknown.
    column: Vec<f64>,
    full_gradient: Vec<f64>,
    full_hessian: Aligned,
    /// For each free variable in turn, the variables that move with it and their slopes; and where each one's lie.
    directions: Vec<(usize, f64)>,
    places: Vec<Range<usize>>,
    /// The full Hessian times one direction.
    bend: Vec<f64>,
}

/// Equations that can be solved without the others.
#[derive(Clone, Default)]
struct System {
    /// The variables that they may depend on.
    variables: Range<usize>,
    /// Among the graph's unknowns, and among its equations.
    unknowns: Range<usize>,
    /// r_z
    jacobian: Lu,
    /// The largest entry of the present Newton step and of the one before, and the share of a step that is taken.
    length: f64,
    last_length: f64,
    damping: f64,
}

impl Objective {
    /// Is quick if the graph differs from the last one only in its numbers.
    pub fn prepare(&mut self, graph: &Graph) {
        let is_new = self.evaluator.prepare(graph);
        self.tangents.forget();
        if !is_new {
            return;
        }
        self.tangents.compile(graph, &self.evaluator.program);
        self.point.resize(graph.variables.len(), 0.0);
        self.full_gradient.resize(graph.variables.len(), 0.0);
        self.column.resize(graph.unknowns.len(), 0.0);
        let unknowns_before = |end: usize| graph.unknowns.partition_point(|&(unknown, _)| unknown < end);
        let is_free = |&variable: &usize| unknowns_before(variable) == unknowns_before(variable + 1);
        self.free.clear();
        self.free.extend((0..graph.variables.len()).filter(is_free));

        self.systems.resize_with(graph.system_ends.len() + 1, System::default);
        let ends = graph.system_ends.iter().copied().chain([graph.variables.len()]);
        let mut start = 0;
        for (system, end) in self.systems.iter_mut().zip(ends) {
            system.variables = start..end;
            system.unknowns = unknowns_before(start)..unknowns_before(end);
            start = end;
        }
    }

    /// An output's value at the last point.
    pub fn output(&self, graph: &Graph, index: usize) -> f64 {
        self.evaluator.value(&graph.outputs[index])
    }

    /// NaN where the equations cannot be solved. The search always starts from the graph's guesses, so that the
    /// result depends on `x` alone.
    pub fn value(&mut self, graph: &Graph, x: &[f64]) -> f64 {
        if graph.unknowns.is_empty() {
            return self.evaluator.objective(graph, x);
        }
        self.free.iter().zip(x).for_each(|(&variable, &value)| self.point[variable] = value);
        graph.unknowns.iter().for_each(|&(variable, guess)| self.point[variable] = guess);
        for system in &mut self.systems {
            system.damping = 1.0;
            system.last_length = f64::INFINITY;
        }
        for _ in 0..MOST_STEPS {
            self.evaluator.objective(graph, &self.point);
            self.newton_step(graph);
            for System { unknowns, length, last_length, damping, .. } in &mut self.systems {
                // Steps that do not shrink are jumping to and fro across a bend.
                *damping = if length < last_length { (1.5 * *damping).min(1.0) } else { 0.5 * *damping };
                *last_length = *length;
                let share = *damping * (LONGEST_STEP / *length).min(1.0);
                for unknown in unknowns.clone() {
                    self.point[graph.unknowns[unknown].0] -= share * self.column[unknown];
                }
            }
            if self.systems.iter().all(|system| system.length < LAST_STEP) {
                return self.evaluator.objective(graph, &self.point);
            }
        }
        f64::NAN
    }

    /// Leaves r_z⁻¹ r in `column`.
    fn newton_step(&mut self, graph: &Graph) {
        let Objective { evaluator, tangents, systems, column, .. } = self;
        evaluator.differentiate_networks(graph);
        tangents.sweep_forward(evaluator);
        for system in systems {
            let equations = &graph.equations[system.unknowns.clone()];
            let unknowns = &graph.unknowns[system.unknowns.clone()];
            system.jacobian.factorise(unknowns.len(), |equation, row| {
                let slope = tangents.slopes(evaluator, &equations[equation]);
                row.iter_mut().zip(unknowns).for_each(|(entry, &(unknown, _))| *entry = slope(unknown));
            });
            let step = &mut column[system.unknowns.clone()];
            for (entry, equation) in step.iter_mut().zip(equations) {
                *entry = evaluator.value(equation);
            }
            system.jacobian.solve(step);
            system.length = step.iter().map(|entry| entry.abs()).max_by(f64::total_cmp).unwrap_or(0.0);
        }
    }

    pub fn gradient(&mut self, graph: &Graph, gradient: &mut [f64]) {
        if graph.unknowns.is_empty() {
            self.evaluator.differentiate_networks(graph);
            return self.evaluator.gradient(graph, &[], gradient);
        }
        self.newton_step(graph);
        self.evaluator.gradient(graph, &[], &mut self.full_gradient);
        for (entry, &(variable, _)) in self.column.iter_mut().zip(&graph.unknowns) {
            *entry = -self.full_gradient[variable];
        }
        for system in &self.systems {
            system.jacobian.solve_transposed(&mut self.column[system.unknowns.clone()]);
        }
        self.evaluator.gradient(graph, &self.column, &mut self.full_gradient);
        gradient.iter_mut().zip(&self.free).for_each(|(entry, &free)| *entry = self.full_gradient[free]);
    }

    /// Whether there are any, and this graph's Hessian has its curvature in the same places.
    pub fn fits(&self, earlier: &EarlierBends) -> bool {
        self.tangents.fits(earlier)
    }

    /// Replaces `earlier` by the last second derivatives that this problem needed. If it needed none, those that fit stay.
    pub fn hand_on(&self, earlier: &mut EarlierBends) {
        self.tangents.hand_on(earlier);
    }

    /// The Hessian in blocks, if it is large and the graph falls into such.
    pub fn block_hessian(&mut self, graph: &Graph, bends: Bends) -> Option<&mut BlockHessian> {
        self.tangents.block_hessian(graph, &mut self.evaluator, bends)
    }

    /// The variables of each of those blocks.
    pub fn blocks(&self) -> Option<&Groups<usize>> {
        self.tangents.blocks()
    }

    /// Writes the lower triangle into padded rows.
    pub fn hessian(&mut self, graph: &Graph, bends: Bends, hessian: &mut [f64]) {
        if graph.unknowns.is_empty() {
            return match self.block_hessian(graph, bends) {
                Some(blocks) => blocks.expand(hessian),
                None => self.tangents.hessian(graph, &mut self.evaluator, bends, hessian),
            };
        }
        let (all, stride) = (graph.variables.len(), padded(graph.variables.len()));
        self.tangents.hessian(graph, &mut self.evaluator, bends, self.full_hessian.zeroed(all * stride));
        self.find_directions(graph);
        let Objective { free, full_hessian, directions, places, bend, .. } = self;
        for row in 0..all {
            for column in 0..row {
                full_hessian[column * stride + row] = full_hessian[row * stride + column];
            }
        }
        for (row, place) in places.iter().enumerate() {
            bend.clear();
            bend.resize(all, 0.0);
            for &(variable, slope) in &directions[place.clone()] {
                for (sum, entry) in bend.iter_mut().zip(&full_hessian[variable * stride..]) {
                    *sum += entry * slope;
                }
            }
            for (column, place) in places.iter().enumerate().take(row + 1) {
                let terms = directions[place.clone()].iter().map(|&(variable, slope)| slope * bend[variable]);
                hessian[row * padded(free.len()) + column] = terms.sum();
            }
        }
    }

    /// The columns of (I, −r_z⁻¹ r_x) without their zeros. A free variable moves only the unknowns of its own system.
    fn find_directions(&mut self, graph: &Graph) {
        let Objective { evaluator, tangents, free, systems, column, directions, places, .. } = self;
        directions.clear();
        places.clear();
        for system in systems.iter() {
            let equations = &graph.equations[system.unknowns.clone()];
            let unknowns = graph.unknowns[system.unknowns.clone()].iter().map(|&(unknown, _)| unknown);
            let slopes = &mut column[system.unknowns.clone()];
            for &variable in free.iter().filter(|variable| system.variables.contains(variable)) {
                for (slope, equation) in slopes.iter_mut().zip(equations) {
                    *slope = -tangents.slopes(evaluator, equation)(variable);
                }
                system.jacobian.solve(slopes);
                let start = directions.len();
                directions.push((variable, 1.0));
                directions
                    .extend(unknowns.clone().zip(slopes.iter().copied()).filter(|&(_, slope)| slope != 0.0));
                places.push(start..directions.len());
            }
        }
    }
}
