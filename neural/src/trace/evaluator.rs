//! A graph's objective, its gradient by a reverse sweep, and its Hessian by a forward and a reverse sweep.

use super::graph::{CONSTANT, Cost, Graph, Kind, Operation, Term};
use iesim_kernels::{Aligned, accumulate, combine, padded};

/// Working memory. Call [`Evaluator::prepare`] for each new graph; then each method builds on the one before.
#[derive(Clone, Default)]
pub(super) struct Evaluator {
    values: Aligned,
    adjoints: Aligned,
    /// The values of all operations' arguments.
    arguments: Vec<f64>,
    /// Per operation, where its network's trace and Jacobian start.
    offsets: Vec<(usize, usize)>,
    traces: Aligned,
    deltas: Aligned,
    /// Of the networks: results by arguments, in padded rows.
    jacobians: Aligned,
    /// Per node, the derivatives by the variables of its value and of its adjoint.
    tangents: Aligned,
    adjoint_tangents: Aligned,
    stride: usize,
    /// Per row of `tangents`, from where on it is zero.
    zero_from: Vec<usize>,
    local: Aligned,
    seed: Aligned,
    scratch_deltas: Aligned,
    scratch: [Aligned; 2],
}

impl Cost {
    fn excess(&self, x: f64) -> f64 {
        x - x.max(self.free[0]).min(self.free[1])
    }
}

impl Evaluator {
    pub fn prepare(&mut self, graph: &Graph) {
        let (nodes, mut ends) = (graph.reach.len(), (0, 0));
        self.offsets.clear();
        for Operation { kind, arguments, results } in &graph.operations {
            self.offsets.push(ends);
            if let Kind::Network(network) = *kind {
                ends.0 += graph.networks[network].trace_len();
                ends.1 += results.len() * padded(arguments.len());
            }
        }
        self.clear_tangents(graph);
        self.values.zeroed(nodes);
        self.arguments.resize(graph.arguments.len(), 0.0);
        self.traces.resize(ends.0);
        self.deltas.resize(ends.0);
        self.jacobians.resize(ends.1);
    }

    /// A row is written up to its node's reach and must be zero beyond. One graph is much like the one before,
    /// so that little has to be cleared.
    fn clear_tangents(&mut self, graph: &Graph) {
        let stride = padded(graph.variables.len());
        if std::mem::replace(&mut self.stride, stride) != stride {
            self.zero_from.clear();
            self.tangents.resize(0);
        }
        let rows = self.zero_from.len().max(graph.reach.len());
        self.zero_from.resize(rows, 0);
        self.tangents.resize(rows * stride);
        self.adjoint_tangents.resize(rows * stride);
        for (node, (zero_from, &reach)) in self.zero_from.iter_mut().zip(&graph.reach).enumerate() {
            if *zero_from > reach {
                self.tangents[node * stride..][reach..*zero_from].fill(0.0);
            }
            *zero_from = reach;
        }
        for (variable, &node) in graph.variables.iter().enumerate() {
            let row = &mut self.tangents[node * stride..][..graph.reach[node]];
            row.fill(0.0);
            row[variable] = 1.0;
        }
    }

    /// The value of a recorded expression at the last point.
    pub fn value(&self, term: Term) -> f64 {
        self.values[term.node] * term.scale + term.offset
    }

    /// Its derivative by a variable, after [`Evaluator::sweep_forward`].
    pub fn slope(&self, term: Term, variable: usize) -> f64 {
        self.tangents[term.node * self.stride + variable] * term.scale
    }

    pub fn objective(&mut self, graph: &Graph, x: &[f64]) -> f64 {
        graph.variables.iter().zip(x).for_each(|(&node, &value)| self.values[node] = value);
        for (Operation { kind, arguments, results }, &(trace, _)) in
            graph.operations.iter().zip(&self.offsets)
        {
            for argument in arguments.clone() {
                self.arguments[argument] = self.value(graph.arguments[argument]);
            }
            let (inputs, results) = (&self.arguments[arguments.clone()], &mut self.values[results.clone()]);
            match *kind {
                Kind::Sum => results[0] = inputs.iter().sum(),
                Kind::Product => results[0] = inputs[0] * inputs[1],
                Kind::Quotient => results[0] = inputs[0] / inputs[1],
                Kind::Function(function) => results[0] = function.of(inputs[0]),
                Kind::Network(network) => {
                    results
                        .copy_from_slice(graph.networks[network].forward(inputs, &mut self.traces[trace..]));
                }
            }
        }
        let cost = |cost: &Cost| {
            let x = self.value(cost.of);
            cost.linear * x + cost.quadratic * cost.excess(x).powi(2)
        };
        graph.costs.iter().map(cost).sum()
    }

    /// Of the objective plus each equation times its multiplier.
    pub fn gradient(&mut self, graph: &Graph, multipliers: &[f64], gradient: &mut [f64]) {
        self.adjoints.zeroed(self.values.len());
        for (equation, multiplier) in graph.equations.iter().zip(multipliers) {
            self.adjoints[equation.node] += multiplier * equation.scale;
        }
        for cost in &graph.costs {
            let slope = cost.linear + 2.0 * cost.quadratic * cost.excess(self.value(cost.of));
            self.adjoints[cost.of.node] += slope * cost.of.scale;
        }
        for (operation, &(trace, _)) in graph.operations.iter().zip(&self.offsets).rev() {
            let Operation { kind, arguments, results } = operation;
            let (terms, seed) = (&graph.arguments[arguments.clone()], &self.adjoints[results.clone()]);
            if let Kind::Network(network) = *kind {
                let (local, deltas) = (self.local.zeroed(padded(arguments.len())), &mut self.deltas[trace..]);
                graph.networks[network].backward(&self.traces[trace..], seed, deltas, local);
                terms
                    .iter()
                    .zip(&*local)
                    .for_each(|(term, slope)| self.adjoints[term.node] += slope * term.scale);
            } else {
                let (seed, slopes) = (seed[0], self.elementary(operation).0);
                for (index, term) in terms.iter().enumerate() {
                    self.adjoints[term.node] += slopes[index.min(1)] * seed * term.scale;
                }
            }
        }
        graph.variables.iter().zip(gradient).for_each(|(&node, entry)| *entry = self.adjoints[node]);
    }

    /// Writes the lower triangle into padded rows. Unless `exact`, the operations count as linear.
    pub fn hessian(&mut self, graph: &Graph, exact: bool, hessian: &mut [f64]) {
        let stride = self.stride;
        self.sweep_forward(graph);
        for (row, &reach) in self.adjoint_tangents.chunks_exact_mut(stride).zip(&graph.reach) {
            row[..reach].fill(0.0);
        }
        for cost in graph.costs.iter().filter(|cost| cost.quadratic != 0.0 && cost.of.node != CONSTANT) {
            if cost.free[0] == cost.free[1] || cost.excess(self.value(cost.of)) != 0.0 {
                let (Term { node, scale, .. }, tangents) = (cost.of, &self.tangents);
                let term = (2.0 * cost.quadratic * scale * scale, &tangents[node * stride..]);
                accumulate(
                    &mut self.adjoint_tangents[node * stride..][..graph.reach[node]],
                    [term].into_iter(),
                );
            }
        }
        self.sweep_back(graph, exact);
        for (row, &node) in hessian.chunks_exact_mut(stride).zip(&graph.variables) {
            let reach = graph.reach[node];
            row[..reach].copy_from_slice(&self.adjoint_tangents[node * stride..][..reach]);
        }
    }

    /// The first derivatives of an operation other than a network, and its matrix of second ones. A sum's later
    /// arguments are all like its second.
    #[inline(always)]
    fn elementary(&self, Operation { kind, arguments, results }: &Operation) -> ([f64; 2], [[f64; 2]; 2]) {
        let (x, y) = (&self.arguments[arguments.clone()], self.values[results.start]);
        match kind {
            Kind::Product => ([x[1], x[0]], [[0.0, 1.0], [1.0, 0.0]]),
            Kind::Quotient => {
                let inverse = x[1].recip();
                let mixed = -inverse * inverse;
                ([inverse, -y * inverse], [[0.0, mixed], [mixed, -2.0 * y * mixed]])
            }
            Kind::Function(function) => {
                let [slope, bend] = function.derivatives(x[0], y);
                ([slope, 0.0], [[bend, 0.0], [0.0; 2]])
            }
            Kind::Sum | Kind::Network(_) => ([1.0; 2], [[0.0; 2]; 2]),
        }
    }

    pub fn sweep_forward(&mut self, graph: &Graph) {
        let stride = self.stride;
        for (operation, &(trace, jacobian)) in graph.operations.iter().zip(&self.offsets) {
            let Operation { kind, arguments, results } = operation;
            let (terms, reach) = (&graph.arguments[arguments.clone()], graph.reach[results.start]);
            let Kind::Network(network) = *kind else {
                let slopes = self.elementary(operation).0;
                let (earlier, own) = self.tangents.split_at_mut(results.start * stride);
                let weights = (0..).map(|index: usize| slopes[index.min(1)]);
                combine(&mut own[..reach], weighted(terms, weights, earlier, stride));
                continue;
            };
            let (mlp, rows) =
                (&graph.networks[network], self.jacobians[jacobian..].chunks_exact_mut(padded(terms.len())));
            for (index, (result, slopes)) in results.clone().zip(rows).enumerate() {
                self.seed.zeroed(results.len())[index] = 1.0;
                self.scratch_deltas.resize(mlp.trace_len());
                mlp.backward(&self.traces[trace..], &self.seed, &mut self.scratch_deltas, slopes);
                let (earlier, own) = self.tangents.split_at_mut(result * stride);
                combine(&mut own[..reach], weighted(terms, slopes.iter().copied(), earlier, stride));
            }
        }
    }

    fn sweep_back(&mut self, graph: &Graph, exact: bool) {
        let stride = self.stride;
        for (operation, &(trace, jacobian)) in graph.operations.iter().zip(&self.offsets).rev() {
            let Operation { kind, arguments, results } = operation;
            let (terms, width) = (&graph.arguments[arguments.clone()], padded(arguments.len()));
            let (slopes, bends) = self.elementary(operation);
            let (earlier, own) = self.adjoint_tangents.split_at_mut(results.start * stride);
            if let (&Kind::Network(network), true) = (kind, exact) {
                let (trace, deltas) = (&self.traces[trace..], &self.deltas[trace..]);
                let local = self.local.zeroed(terms.len() * width);
                graph.networks[network].curvature(trace, deltas, &mut self.scratch, local);
            }
            for (index, term) in terms.iter().enumerate().filter(|(_, term)| term.node != CONSTANT) {
                let sum = &mut earlier[term.node * stride..][..graph.reach[term.node]];
                if let Kind::Network(_) = kind {
                    let slope =
                        |result: usize| self.jacobians[jacobian + result * width + index] * term.scale;
                    accumulate(
                        sum,
                        (0..results.len()).map(|result| (slope(result), &own[result * stride..])),
                    );
                    if exact {
                        let bends = self.local[index * width..].iter().map(|bend| bend * term.scale);
                        accumulate(sum, weighted(terms, bends, &self.tangents, stride));
                    }
                    continue;
                }
                accumulate(sum, [(slopes[index.min(1)] * term.scale, &*own)].into_iter());
                if exact && !matches!(kind, Kind::Sum) {
                    let bends = bends[index].map(|bend| bend * self.adjoints[results.start] * term.scale);
                    accumulate(sum, weighted(terms, bends.into_iter(), &self.tangents, stride));
                }
            }
        }
    }
}

/// The rows of the terms that are not constant, each with its weight.
fn weighted<'a>(
    terms: &'a [Term],
    weights: impl Iterator<Item = f64> + Clone,
    rows: &'a [f64],
    stride: usize,
) -> impl Iterator<Item = (f64, &'a [f64])> + Clone {
    let varying = terms.iter().zip(weights).filter(|(term, _)| term.node != CONSTANT);
    varying.map(move |(term, weight)| (weight * term.scale, &rows[term.node * stride..]))
}
