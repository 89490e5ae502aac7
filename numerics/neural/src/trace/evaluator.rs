//! Runs a [`Program`]: its values, the derivatives of each operation, and the gradient by a reverse sweep.

use super::graph::{Graph, Kind, Term};
use super::program::{Code, Edge, Pass, Program, Sequence, Step};
use super::shape::Shape;
use crate::mlp::{Curvature, ROWS_AT_ONCE, triangle_lines};
use iesim_kernels::{Aligned, Cpu, LANES, Line, lines, lines_mut, vectorised};

/// Working memory. Call [`Evaluator::prepare`] for each new graph; then each method builds on the one before.
#[derive(Clone, Default)]
pub(super) struct Evaluator {
    shape: Shape,
    pub program: Program,
    pub factors: Aligned,
    /// Whether the values that depend on no variable have been found.
    has_constants: bool,
    /// For each slot.
    values: Vec<f64>,
    adjoints: Vec<f64>,
    /// For each cost: its slot, and its derivative by the value there.
    pub cost_slots: Vec<u32>,
    cost_slopes: Vec<f64>,
    /// For each network: what its Jacobians leave for its Hessians, and the working memory of those.
    deltas: Vec<Aligned>,
    curvatures: Vec<Curvature>,
    /// The adjoints of one network's results, pass by pass.
    seeds: Vec<f64>,
    /// For each slot: its value at an earlier point, and how the slopes here say that it has moved since.
    earlier_values: Vec<f64>,
    moves: Vec<f64>,
}

impl Evaluator {
    /// Takes the graph's numbers. True if it had to compile the graph.
    pub fn prepare(&mut self, graph: &Graph) -> bool {
        let is_new = self.shape.update(graph);
        if is_new {
            self.compile(graph);
        }
        let Program { inputs, loose, scales, offsets, .. } = &mut self.program;
        for &(input, slot) in inputs.iter() {
            self.values[slot] = graph.inputs[input];
        }
        let factors = &mut self.factors[..];
        for &(index, first) in loose.iter() {
            let operation = &graph.operations[index];
            let terms = &graph.arguments[operation.arguments.clone()];
            if operation.kind == Kind::Sum {
                offsets[first] = 0.0;
                for (term, argument) in terms.iter().zip(first..) {
                    factors[argument] = term.scale;
                    offsets[first] += term.offset;
                }
            } else {
                for (term, argument) in terms.iter().zip(first..) {
                    (scales[argument], offsets[argument]) = (term.scale, term.offset);
                }
            }
        }
        self.has_constants = false;
        is_new
    }

    fn compile(&mut self, graph: &Graph) {
        let program = &mut self.program;
        program.compile(graph);
        let arguments = program.sources.len();
        self.factors.zeroed(program.factors)[..arguments].copy_from_slice(&program.scales[..arguments]);
        for numbers in [&mut self.values, &mut self.adjoints, &mut self.earlier_values, &mut self.moves] {
            numbers.resize(program.varies.len(), 0.0);
        }
        self.cost_slots.clear();
        self.cost_slots.extend(graph.costs.iter().map(|cost| program.slots[cost.of.node]));
        self.cost_slopes.resize(graph.costs.len(), 0.0);
        self.deltas.resize_with(graph.networks.len(), Aligned::default);
        self.curvatures.resize_with(graph.networks.len(), Curvature::default);
        for (network, (mlp, curvature)) in graph.networks.iter().zip(&mut self.curvatures).enumerate() {
            if !program.batches.group(network).is_empty() {
                curvature.prepare(mlp);
            }
        }
        self.seeds.clear();
        self.seeds.reserve(program.varies.len());
    }

    /// The value of a cost's expression, an equation or an output at the last point.
    #[inline(always)]
    pub fn value(&self, term: &Term) -> f64 {
        self.values[self.program.slots[term.node] as usize] * term.scale + term.offset
    }

    pub fn objective(&mut self, graph: &Graph, x: &[f64]) -> f64 {
        self.values[1..=graph.variables.len()].copy_from_slice(x);
        vectorised!(|cpu| self.run(cpu));
        self.has_constants = true;
        let mut objective = 0.0;
        for ((cost, &slot), slope) in graph.costs.iter().zip(&self.cost_slots).zip(&mut self.cost_slopes) {
            let x = self.values[slot as usize] * cost.of.scale + cost.of.offset;
            let excess = cost.excess(x);
            let pull = cost.quadratic * excess;
            objective += cost.linear * x + pull * excess;
            *slope = (cost.linear + 2.0 * pull) * cost.of.scale;
        }
        objective
    }

    /// Also leaves the slopes of the scalar operations among the factors.
    #[inline(always)]
    fn run(&mut self, cpu: impl Cpu) {
        let Program { sequences, passes, sources, scales, offsets, functions, .. } = &mut self.program;
        let Sequence { steps, rounds } = &sequences[usize::from(self.has_constants)];
        let (sources, scales, offsets) = (&sources[..], &scales[..], &offsets[..]);
        let (values, factors) = (&mut self.values[..], &mut self.factors[..]);
        for step in steps {
            let first = step.first as usize;
            // SAFETY: the program's slots index `values`. A step's arguments, of which it has as many as its code reads,
            // index the program's lists and `factors`.
            unsafe {
                let value =
                    |values: &[f64], at: usize| *values.get_unchecked(*sources.get_unchecked(at) as usize);
                let scale = |at: usize| *scales.get_unchecked(at);
                let argument =
                    |values: &[f64], at: usize| value(values, at) * scale(at) + *offsets.get_unchecked(at);
                let term = |at: usize| argument(values, at);
                let result = match step.code {
                    Code::Sum => {
                        let term =
                            |argument: usize| value(values, argument) * *factors.get_unchecked(argument);
                        let (mut sum, mut argument) = (*offsets.get_unchecked(first), first);
                        loop {
                            sum += term(argument) + term(argument + 1);
                            argument += 2;
                            if argument == step.end as usize {
                                break sum;
                            }
                        }
                    }
                    Code::Product => {
                        let (left, right) = (term(first), term(first + 1));
                        *factors.get_unchecked_mut(first) = right * scale(first);
                        *factors.get_unchecked_mut(first + 1) = left * scale(first + 1);
                        left * right
                    }
                    Code::Quotient => {
                        let inverse = term(first + 1).recip();
                        let quotient = term(first) * inverse;
                        *factors.get_unchecked_mut(first) = inverse * scale(first);
                        *factors.get_unchecked_mut(first + 1) = -quotient * inverse * scale(first + 1);
                        quotient
                    }
                    Code::Function(function) => {
                        let (function, x) = (functions[function as usize], term(first));
                        let y = function.of(x);
                        *factors.get_unchecked_mut(first) = function.derivatives(x, y)[0] * scale(first);
                        y
                    }
                    Code::Networks => {
                        passes.run(cpu, (rounds, step.result as usize), values, argument);
                        continue;
                    }
                };
                *values.get_unchecked_mut(step.result as usize) = result;
            }
        }
    }

    /// Leaves the networks' Jacobians among the factors.
    pub fn differentiate_networks(&mut self, graph: &Graph) {
        let Evaluator { program: Program { batches, scales, passes: all, .. }, factors, deltas, .. } = self;
        vectorised!(|cpu| for (network, mlp) in graph.networks.iter().enumerate() {
            let passes = batches.group(network);
            let Some(first) = passes.first() else { continue };
            let (width, outputs) = (mlp.inputs().div_ceil(LANES), mlp.outputs());
            let rows = (passes.len() * outputs).next_multiple_of(ROWS_AT_ONCE);
            let rows = &mut lines_mut(&mut factors[first.jacobian..])[..rows * width];
            let scales = |pass: usize| scales_of(&passes[pass], scales, width);
            mlp.jacobians(
                cpu,
                &all.traces(first.trace)[..passes.len() * mlp.hidden_lines()],
                (passes.len(), scales),
                rows,
                &mut deltas[network],
            );
        });
    }

    /// Of the objective plus each equation times its multiplier, after [`Evaluator::differentiate_networks`].
    pub fn gradient(&mut self, graph: &Graph, multipliers: &[f64], gradient: &mut [f64]) {
        let adjoints = &mut self.adjoints[..];
        adjoints.fill(0.0);
        for (equation, multiplier) in graph.equations.iter().zip(multipliers) {
            adjoints[self.program.slots[equation.node] as usize] += multiplier * equation.scale;
        }
        for (&slot, slope) in self.cost_slots.iter().zip(&self.cost_slopes) {
            adjoints[slot as usize] += slope;
        }
        self.sweep_back();
        gradient.copy_from_slice(&self.adjoints[1..=graph.variables.len()]);
    }

    fn sweep_back(&mut self) {
        let (adjoints, factors) = (&mut self.adjoints[..], &self.factors[..]);
        for &Edge { source, target, factor } in self.program.edges.iter().rev() {
            // SAFETY: the program's slots index `adjoints`, and its factors `factors`.
            unsafe {
                let share = factors.get_unchecked(factor as usize) * adjoints.get_unchecked(target as usize);
                *adjoints.get_unchecked_mut(source as usize) += share;
            }
        }
    }

    pub fn remember_point(&mut self) {
        self.earlier_values.copy_from_slice(&self.values);
    }

    /// Replaces the adjoints by those of the costs at the values that the remembered point's slopes predicted for this one.
    ///
    /// Those slopes are gone. But a value's change is the mean of what they and the present ones say, to second order.
    pub fn predict_adjoints(&mut self, graph: &Graph) {
        let Evaluator { values, earlier_values, moves, adjoints, .. } = self;
        moves.fill(0.0);
        for slot in 1..=graph.variables.len() {
            moves[slot] = values[slot] - earlier_values[slot];
        }
        let (moves, factors) = (&mut moves[..], &self.factors[..]);
        let (mut last, mut sum) = (0, 0.0);
        for &Edge { source, target, factor } in &self.program.edges {
            sum = factors[factor as usize] * moves[source as usize] + if target == last { sum } else { 0.0 };
            (moves[target as usize], last) = (sum, target);
        }
        adjoints.fill(0.0);
        for (cost, slot) in graph.costs.iter().zip(self.cost_slots.iter().map(|&slot| slot as usize)) {
            let predicted = 2.0 * values[slot] - earlier_values[slot] - moves[slot];
            let excess = cost.excess(predicted * cost.of.scale + cost.of.offset);
            adjoints[slot] += (cost.linear + 2.0 * cost.quadratic * excess) * cost.of.scale;
        }
        self.sweep_back();
    }

    /// Leaves each operation's second derivatives among the factors, times its adjoints.
    pub fn bend(&mut self, graph: &Graph) {
        for &(step, factor) in &self.program.curved {
            let bends = self.scalar_bends(step);
            self.factors[factor..factor + 2].copy_from_slice(&bends);
        }
        let Evaluator { program: Program { batches, scales, passes: all, .. }, factors, seeds, .. } = self;
        for (network, mlp) in graph.networks.iter().enumerate() {
            let passes = batches.group(network);
            let Some(first) = passes.first() else { continue };
            seeds.clear();
            seeds.extend(passes.iter().flat_map(|pass| &self.adjoints[pass.result..][..mlp.outputs()]));
            let (hessians, size) = (lines_mut(&mut factors[first.hessian..]), triangle_lines(mlp.inputs()));
            let deltas = lines(&self.deltas[network]);
            self.curvatures[network].write(all.traces(first.trace), deltas, seeds, hessians);
            vectorised!(|cpu| for (pass, hessian) in passes.iter().zip(hessians.chunks_exact_mut(size)) {
                let (columns, mut lines) =
                    (scales_of(pass, scales, mlp.inputs().div_ceil(LANES)), hessian.iter_mut());
                for (row, &scale) in scales[pass.first..][..mlp.inputs()].iter().enumerate() {
                    for (scales, line) in columns[..=row / LANES].iter().zip(&mut lines) {
                        *line = cpu.mul(*line, cpu.scale(scale, *scales));
                    }
                }
            });
        }
    }

    /// The mixed derivative, and that by the last argument alone.
    fn scalar_bends(&self, Step { code, first, end, result }: Step) -> [f64; 2] {
        let Program { sources, scales, offsets, functions, .. } = &self.program;
        let (first, last) = (first as usize, end as usize - 1);
        let (y, adjoint) = (self.values[result as usize], self.adjoints[result as usize]);
        let x = self.values[sources[last] as usize] * scales[last] + offsets[last];
        let [mixed, alone] = match code {
            Code::Product => [1.0, 0.0],
            Code::Quotient => {
                let mixed = -(x * x).recip();
                [mixed, -2.0 * y * mixed]
            }
            Code::Function(function) => [0.0, functions[function as usize].derivatives(x, y)[1]],
            Code::Sum | Code::Networks => [0.0; 2],
        };
        [mixed * scales[first], alone * scales[last]].map(|bend| bend * scales[last] * adjoint)
    }
}

/// Those of its arguments, and then some that do not count.
#[inline(always)]
fn scales_of<'s>(pass: &Pass, scales: &'s [f64], width: usize) -> &'s [Line] {
    &lines(&scales[pass.first..])[..width]
}
