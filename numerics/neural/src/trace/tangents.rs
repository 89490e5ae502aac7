//! Every node's derivatives by the variables, and from those the Hessian.
//!
//! A node depends on few of the variables: those of its own part of the plant, and of no later step. With the
//! variables in that order they lie close together, and a sweep touches only their lines of the node's row.

use super::evaluator::Evaluator;
use super::graph::{Graph, Kind, Operation, Term};
use crate::mlp::CurvatureMemory;
use iesim_kernels::{
    Aligned, Cpu, LANES, Line, ZERO, add_outer, combine, in_blocks, lines, lines_mut, vectorised,
};

/// What a Hessian makes of the operations' own second derivatives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bends {
    Ignored,
    Exact,
    /// Those of the last exact Hessian, which spares most of the work.
    Kept,
}

/// Some lines of a row.
#[derive(Clone, Copy, PartialEq)]
struct Span {
    start: usize,
    end: usize,
}

impl Span {
    const EMPTY: Span = Span { start: usize::MAX, end: 0 };

    #[inline(always)]
    fn lines(self) -> std::ops::Range<usize> {
        self.start.min(self.end)..self.end
    }
}

/// Working memory. Call [`Tangents::prepare`] for each new graph.
#[derive(Clone, Default)]
pub(super) struct Tangents {
    /// Lines in a row.
    stride: usize,
    /// For each node.
    rows: Aligned,
    /// Outside which each row is zero, be it of this graph or left from an earlier one.
    spans: Vec<Span>,
    /// For each node, the derivatives of its adjoint that come from the operations' curvature.
    adjoint_rows: Aligned,
    /// The first line of each of those that counts.
    adjoint_starts: Vec<usize>,
    /// The quadratic costs that touch one line: where the row starts, its first line, and the second derivative.
    squares: Vec<(usize, usize, f64)>,
    curvature: CurvatureMemory,
    /// The arguments of a network that move within one line: where their row of its Hessian starts, and that line.
    sources: Vec<(usize, Line)>,
}

impl Tangents {
    /// One graph is much like the one before, so that little has to be cleared.
    pub fn prepare(&mut self, graph: &Graph) {
        let stride = graph.variables.len().div_ceil(LANES);
        if std::mem::replace(&mut self.stride, stride) != stride {
            self.spans.clear();
            self.rows.resize(0);
        }
        self.adjoint_starts.clear();
        self.spans.resize(self.spans.len().max(graph.nodes), Span::EMPTY);
        self.rows.grow(self.spans.len() * stride * LANES);
        for (variable, &node) in graph.variables.iter().enumerate() {
            let line = variable / LANES;
            self.set_span(node, Span { start: line, end: line + 1 });
            lines_mut(&mut self.rows)[node * stride + line] = ZERO;
            self.rows[node * stride * LANES + variable] = 1.0;
        }
        for Operation { arguments, results, .. } in &graph.operations {
            let span = graph.arguments[arguments.clone()].iter().fold(Span::EMPTY, |all, term| {
                let own = self.spans[term.node];
                Span { start: all.start.min(own.start), end: all.end.max(own.end) }
            });
            results.clone().for_each(|node| self.set_span(node, span));
        }
    }

    fn set_span(&mut self, node: usize, span: Span) {
        let old = std::mem::replace(&mut self.spans[node], span);
        if old != span {
            lines_mut(&mut self.rows)[node * self.stride..][old.lines()].fill(ZERO);
        }
    }

    /// An expression's derivative by a variable, after [`Tangents::sweep_forward`].
    pub fn slope(&self, term: Term, variable: usize) -> f64 {
        self.rows[term.node * self.stride * LANES + variable] * term.scale
    }

    pub fn sweep_forward(&mut self, graph: &Graph, evaluator: &Evaluator) {
        vectorised!(|cpu| self.sweep_forward_on(cpu, graph, evaluator));
    }

    #[inline(always)]
    fn sweep_forward_on(&mut self, cpu: impl Cpu, graph: &Graph, evaluator: &Evaluator) {
        let (rows, stride) = (lines_mut(&mut self.rows), self.stride);
        for (Operation { arguments, results, .. }, &place) in graph.operations.iter().zip(&evaluator.places) {
            let (terms, span) = (&graph.arguments[arguments.clone()], self.spans[results.start].lines());
            for (result, node) in results.clone().enumerate() {
                let (earlier, own) = rows[span.start..].split_at_mut(node * stride);
                let terms = terms.iter().zip(evaluator.slopes(place, result, terms.len()));
                let terms = terms.map(|(term, slope)| (slope * term.scale, &earlier[term.node * stride..]));
                combine(cpu, &mut own[..span.len()], false, terms);
            }
        }
    }

    /// Writes the lower triangle into padded rows.
    pub fn hessian(&mut self, graph: &Graph, evaluator: &Evaluator, bends: Bends, hessian: &mut [f64]) {
        self.sweep_forward(graph, evaluator);
        vectorised!(|cpu| self.square_costs(cpu, graph, evaluator, hessian));
        if bends == Bends::Ignored {
            return;
        }
        if bends == Bends::Exact || self.adjoint_starts.is_empty() {
            self.clear_adjoints(graph);
            vectorised!(|cpu| self.sweep_back(cpu, graph, evaluator));
        }
        let width = self.stride * LANES;
        for (row, &node) in hessian.chunks_exact_mut(width.max(1)).zip(&graph.variables) {
            let span = Span { start: self.adjoint_starts[node], ..self.spans[node] }.lines();
            let columns = span.start * LANES..span.end * LANES;
            let curved = &self.adjoint_rows[node * width..][columns.clone()];
            row[columns].iter_mut().zip(curved).for_each(|(entry, curved)| *entry += curved);
        }
    }

    /// The Gauss-Newton part, in blocks of eight by eight.
    #[inline(always)]
    fn square_costs(&mut self, cpu: impl Cpu, graph: &Graph, evaluator: &Evaluator, hessian: &mut [f64]) {
        let (rows, hessian, stride) = (lines(&self.rows), lines_mut(hessian), self.stride);
        for line in 0..stride {
            self.squares.clear();
            for cost in &graph.costs {
                let (Term { node, scale, .. }, span) = (cost.of, self.spans[cost.of.node]);
                let is_free = || cost.free[0] != cost.free[1] && cost.excess(evaluator.value(cost.of)) == 0.0;
                if span.start <= line && line < span.end && cost.quadratic != 0.0 && !is_free() {
                    self.squares.push((node * stride, span.start, 2.0 * cost.quadratic * scale * scale));
                }
            }
            for column in 0..=line {
                let mut block = [ZERO; LANES];
                for &(row, start, weight) in &self.squares {
                    if start <= column {
                        add_outer(cpu, &mut block, &rows[row + line], cpu.scale(weight, rows[row + column]));
                    }
                }
                for (row, sum) in (line * LANES..graph.variables.len()).zip(block) {
                    hessian[row * stride + column] = sum;
                }
            }
        }
    }

    /// An adjoint moves with the variables of every curved operation that it feeds.
    fn clear_adjoints(&mut self, graph: &Graph) {
        let starts = &mut self.adjoint_starts;
        starts.clear();
        starts.resize(graph.nodes, usize::MAX);
        for Operation { kind, arguments, results } in graph.operations.iter().rev() {
            let own = if matches!(kind, Kind::Sum) { usize::MAX } else { self.spans[results.start].start };
            let start = starts[results.clone()].iter().fold(own, |start, &each| start.min(each));
            starts[results.clone()].fill(start);
            for term in &graph.arguments[arguments.clone()] {
                starts[term.node] = starts[term.node].min(start);
            }
        }
        self.adjoint_rows.grow(graph.nodes * self.stride * LANES);
        let rows = lines_mut(&mut self.adjoint_rows);
        for (node, (&start, &span)) in starts.iter().zip(&self.spans).enumerate() {
            rows[node * self.stride..][Span { start, ..span }.lines()].fill(ZERO);
        }
    }

    /// Leaves the operations' curvature in the variables' adjoint rows. The lower triangle needs no line of a row beyond its node's own.
    #[inline(always)]
    fn sweep_back(&mut self, cpu: impl Cpu, graph: &Graph, evaluator: &Evaluator) {
        let (rows, adjoints, stride) = (lines(&self.rows), lines_mut(&mut self.adjoint_rows), self.stride);
        for (operation, &place) in graph.operations.iter().zip(&evaluator.places).rev() {
            let Operation { kind, arguments, results } = operation;
            let (terms, start) = (&graph.arguments[arguments.clone()], self.adjoint_starts[results.start]);
            if start == usize::MAX {
                continue;
            }
            let (earlier, own) = adjoints.split_at_mut(results.start * stride);
            let Kind::Network(network) = *kind else {
                let slopes = evaluator.slopes(place, 0, terms.len());
                let bends = bends(operation, terms, evaluator);
                for (index, (term, slope)) in terms.iter().zip(slopes).enumerate() {
                    let span = Span { start, ..self.spans[term.node] }.lines();
                    let sum = &mut earlier[term.node * stride..][span.clone()];
                    add_scaled(cpu, sum, slope * term.scale, &own[span.clone()]);
                    for (other, &bend) in terms.iter().zip(bends.get(index).unwrap_or(&[0.0; 2])) {
                        if bend != 0.0 {
                            let row = &rows[other.node * stride..][span.clone()];
                            add_scaled(cpu, sum, bend * term.scale * other.scale, row);
                        }
                    }
                }
                continue;
            };
            let seed = &evaluator.adjoints[results.clone()];
            let trace = &evaluator.traces[place.trace..];
            graph.networks[network].curvature(cpu, trace, seed, &mut self.curvature);
            let (bends, width) = (lines(&self.curvature.hessian), terms.len().div_ceil(LANES));
            for line in start..self.spans[results.start].end {
                // Most arguments are commands, whose rows are zero but for one line.
                self.sources.clear();
                for (index, term) in terms.iter().enumerate() {
                    if self.spans[term.node].lines().contains(&line) {
                        self.sources
                            .push((index * width, cpu.scale(term.scale, rows[term.node * stride + line])));
                    }
                }
                in_blocks!(0..terms.len(), [1, 2, 3, 4, 5, 6, 7; 8], |first, R| {
                    let mut sums = [ZERO; R];
                    for &(row, tangent) in &self.sources {
                        add_outer(cpu, &mut sums, &bends[row + first / LANES], tangent);
                    }
                    for result in 0..results.len() {
                        let slopes = lines(evaluator.slopes(place, result, terms.len()));
                        add_outer(cpu, &mut sums, &slopes[first / LANES], own[result * stride + line]);
                    }
                    for (term, sum) in terms[first..first + R].iter().zip(sums) {
                        if line < self.spans[term.node].end {
                            let adjoint = &mut earlier[term.node * stride + line];
                            *adjoint = cpu.scale_add(term.scale, sum, *adjoint);
                        }
                    }
                });
            }
        }
    }
}

#[inline(always)]
fn add_scaled(cpu: impl Cpu, sum: &mut [Line], factor: f64, row: &[Line]) {
    for (sum, line) in sum.iter_mut().zip(row) {
        *sum = cpu.scale_add(factor, *line, *sum);
    }
}

/// The second derivatives of an operation on one or two arguments, row by row, times its adjoint.
#[inline(always)]
fn bends(operation: &Operation, terms: &[Term], evaluator: &Evaluator) -> [[f64; 2]; 2] {
    let (y, seed) = (evaluator.values[operation.results.start], evaluator.adjoints[operation.results.start]);
    match operation.kind {
        Kind::Product => [[0.0, seed], [seed, 0.0]],
        Kind::Quotient => {
            let mixed = -seed / evaluator.value(terms[1]).powi(2);
            [[0.0, mixed], [mixed, -2.0 * y * mixed]]
        }
        Kind::Function(function) => {
            [[seed * function.derivatives(evaluator.value(terms[0]), y)[1], 0.0], [0.0; 2]]
        }
        Kind::Sum | Kind::Network(_) => [[0.0; 2]; 2],
    }
}
