//! A graph as flat lists of work.
//!
//! Each value has a *slot*: zero has the first, the variables the next ones. Each number that a derivative is multiplied by is a
//! *factor*: the first is one, and then come the slopes of the scalar operations, the networks' Jacobians, and all second
//! derivatives.

use super::Function;
use super::graph::{CONSTANT, Graph, Kind, Term};
use super::simplify::{Node, Simplified};
use crate::mlp::{Passes, ROWS_AT_ONCE, Rounds, triangle_lines};
use iesim_kernels::{Groups, LANES, padded};
use std::ops::Range;

/// The factor that is always one.
pub(super) const ONE: u32 = 0;

#[derive(Clone, Copy)]
pub(super) enum Code {
    /// Of an even number of arguments. The first has the offset of all.
    Sum,
    Product,
    Quotient,
    /// An index into the program's functions.
    Function(u32),
    /// Passes that do not depend on each other. The step's result is their round.
    Networks,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub code: Code,
    /// Of its arguments.
    pub first: u32,
    pub end: u32,
    pub result: u32,
}

/// One evaluation of a network.
#[derive(Clone, Copy, Default)]
pub(super) struct Pass {
    pub network: usize,
    /// Its first argument and the slot of its first result.
    pub first: usize,
    pub result: usize,
    /// The line where its trace starts; and among the factors its Jacobian and its Hessian's lower triangle, in padded rows.
    pub trace: usize,
    pub jacobian: usize,
    pub hessian: usize,
}

/// A derivative by the value in the slot `source`. It is that of the slot `target`, or for a second derivative, that of the
/// target's adjoint.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub source: u32,
    pub target: u32,
    pub factor: u32,
}

#[derive(Clone, Default)]
pub(super) struct Sequence {
    pub steps: Vec<Step>,
    pub rounds: Rounds,
}

#[derive(Clone, Default)]
pub(super) struct Program {
    /// Of each of the graph's nodes that is used.
    pub slots: Vec<u32>,
    /// For each slot, whether it depends on a variable, and whether it is a sum.
    pub varies: Vec<bool>,
    pub is_sum: Vec<bool>,
    /// The inputs that are used, with their slots.
    pub inputs: Vec<(usize, usize)>,
    /// All the work, and that which depends on a variable. The first point does all of it, so that the constant networks
    /// run beside the others.
    pub sequences: [Sequence; 2],
    pub functions: Vec<Function>,
    pub passes: Passes,
    /// By network, the passes that depend on a variable. Their traces and their Jacobians follow each other.
    pub batches: Groups<Pass>,
    /// For each argument. A scalar operation's slope by it is the factor of the same index.
    pub sources: Vec<u32>,
    pub scales: Vec<f64>,
    pub offsets: Vec<f64>,
    /// The operations that are not kept, whose numbers may change: each one's index in the graph, and its first argument.
    pub loose: Vec<(usize, usize)>,
    /// First derivatives, target by target in the order of their slots.
    pub edges: Vec<Edge>,
    /// Second derivatives, and the scalar steps that have some, each with the first of its two factors.
    pub bends: Vec<Edge>,
    pub curved: Vec<(Step, usize)>,
    /// How many there are of all kinds.
    pub factors: usize,
    /// All that follows is working memory.
    varying_passes: Vec<Pass>,
    simplified: Simplified,
    /// For each node, the most networks that lie between it and the variables or inputs.
    depths: Vec<usize>,
    order: Groups<usize>,
    /// For each network, the places of its next varying pass.
    next_passes: Vec<Pass>,
}

impl Program {
    pub fn compile(&mut self, graph: &Graph) {
        let (mut simplified, mut order) =
            (std::mem::take(&mut self.simplified), std::mem::take(&mut self.order));
        simplified.update(graph);
        self.sort_operations(graph, &simplified, &mut order);
        self.start(graph, &simplified);
        self.reserve_batches(graph, &simplified);
        for group in 0..order.count() {
            for &operation in order.group(group) {
                self.add_operation(graph, &simplified, operation);
            }
            for Sequence { steps, rounds } in &mut self.sequences {
                let step = |round| Step { code: Code::Networks, first: 0, end: 0, result: round as u32 };
                steps.extend(rounds.end_round().map(step));
            }
        }
        // A network's scales are read in whole lines.
        self.scales.extend([0.0; LANES]);
        for (node, Node { first, .. }) in simplified.nodes.iter().enumerate() {
            self.slots[node] = self.slots[*first];
        }
        let varying = self.varying_passes.iter();
        self.batches.sort(graph.networks.len(), varying.map(|&pass| (pass.network, pass)));
        (self.simplified, self.order) = (simplified, order);
    }

    /// Groups the networks that can run side by side, and the scalar operations between them.
    fn sort_operations(&mut self, graph: &Graph, simplified: &Simplified, order: &mut Groups<usize>) {
        let Simplified { operations, terms, .. } = simplified;
        let depths = &mut self.depths;
        depths.clear();
        depths.resize(graph.nodes, 0);
        let is_network = |index: usize| usize::from(matches!(graph.operations[index].kind, Kind::Network(_)));
        let mut deepest = 0;
        for (index, own) in operations {
            let results = graph.operations[*index].results.clone();
            let depth = terms[own.clone()].iter().map(|term| depths[term.node]).max().unwrap_or(0)
                + is_network(*index);
            depths[results].fill(depth);
            deepest = deepest.max(depth);
        }
        let groups = operations
            .iter()
            .map(|&(index, _)| 2 * depths[graph.operations[index].results.start] - is_network(index));
        order.sort(2 * deepest + 1, groups.zip(0..));
    }

    /// Forgets the last program, and gives the variables and inputs their slots.
    fn start(&mut self, graph: &Graph, simplified: &Simplified) {
        for Sequence { steps, rounds } in &mut self.sequences {
            steps.clear();
            rounds.clear();
        }
        self.functions.clear();
        self.passes.clear(&graph.networks);
        self.varying_passes.clear();
        self.sources.clear();
        self.scales.clear();
        self.offsets.clear();
        self.loose.clear();
        self.edges.clear();
        self.bends.clear();
        self.curved.clear();
        self.slots.clear();
        self.slots.resize(graph.nodes, 0);
        self.varies.clear();
        self.is_sum.clear();
        self.inputs.clear();
        self.add_slot(CONSTANT, false);
        self.add_argument(Term { node: CONSTANT, scale: 1.0, offset: 0.0 });
        for &node in &graph.variables {
            self.add_slot(node, true);
        }
        for (input, &node) in graph.input_nodes.iter().enumerate() {
            if simplified.nodes[node].uses > 0 {
                self.inputs.push((input, self.varies.len()));
                self.add_slot(node, false);
            }
        }
    }

    fn reserve_batches(&mut self, graph: &Graph, simplified: &Simplified) {
        let arguments: usize =
            simplified.operations.iter().map(|(_, terms)| terms.len().max(1).next_multiple_of(2)).sum();
        self.factors = padded(1 + arguments);
        self.next_passes.clear();
        for (network, mlp) in graph.networks.iter().enumerate() {
            let operations = simplified.operations.iter().map(|&(index, _)| &graph.operations[index]);
            let passes = operations
                .filter(|each| {
                    each.kind == Kind::Network(network) && simplified.nodes[each.results.start].varies
                })
                .count();
            let (jacobian, width) = (self.factors, padded(mlp.inputs()));
            let hessian = jacobian + (passes * mlp.outputs()).next_multiple_of(ROWS_AT_ONCE) * width;
            let trace = self.passes.reserve(passes * mlp.hidden_lines());
            self.next_passes.push(Pass { network, trace, jacobian, hessian, ..Pass::default() });
            self.factors =
                hessian + passes.next_multiple_of(ROWS_AT_ONCE) * triangle_lines(mlp.inputs()) * LANES;
        }
    }

    fn add_slot(&mut self, node: usize, varies: bool) {
        self.slots[node] = self.varies.len() as u32;
        self.varies.push(varies);
        self.is_sum.push(false);
    }

    fn add_argument(&mut self, Term { node, scale, offset }: Term) {
        self.sources.push(self.slots[node]);
        self.scales.push(scale);
        self.offsets.push(offset);
    }

    fn add_operation(&mut self, graph: &Graph, simplified: &Simplified, operation: usize) {
        let (index, ref terms) = simplified.operations[operation];
        let (terms, operation) = (&simplified.terms[terms.clone()], &graph.operations[index]);
        let (first, result) = (self.sources.len(), self.varies.len());
        for &term in terms {
            self.add_argument(term);
        }
        for node in operation.results.clone() {
            self.add_slot(node, simplified.nodes[node].varies);
        }
        if index >= graph.kept.operations {
            self.loose.push((index, first));
        }
        let arguments = first..self.sources.len();
        let code = match operation.kind {
            Kind::Network(network) => return self.add_pass(graph, network, arguments, result),
            Kind::Sum => {
                while self.sources.len() < first + terms.len().max(1).next_multiple_of(2) {
                    self.add_argument(Term::default());
                }
                self.offsets[first] = terms.iter().map(|term| term.offset).sum();
                self.is_sum[result] = true;
                Code::Sum
            }
            Kind::Product => Code::Product,
            Kind::Quotient => Code::Quotient,
            Kind::Function(function) => {
                self.functions.push(function);
                Code::Function(self.functions.len() as u32 - 1)
            }
        };
        // The evaluator relies on this.
        let needed = if matches!(code, Code::Function(_)) { 1 } else { 2 };
        assert!(self.sources.len() >= first + needed && operation.results.len() == 1);
        let step = Step { code, first: first as u32, end: self.sources.len() as u32, result: result as u32 };
        for sequence in &mut self.sequences[..=usize::from(self.varies[result])] {
            sequence.steps.push(step);
        }
        self.add_edges(result, arguments, first);
        self.add_scalar_bends(step);
    }

    /// The derivatives by the varying `arguments`, whose factors follow each other from `factor` on.
    fn add_edges(&mut self, target: usize, arguments: Range<usize>, factor: usize) {
        for (&source, factor) in self.sources[arguments].iter().zip(factor as u32..) {
            if self.varies[source as usize] {
                self.edges.push(Edge { source, target: target as u32, factor });
            }
        }
    }

    fn add_bend(&mut self, row: usize, column: usize, factor: usize) {
        let (target, source) = (self.sources[row], self.sources[column]);
        if self.varies[target as usize] && self.varies[source as usize] {
            self.bends.push(Edge { source, target, factor: factor as u32 });
        }
    }

    /// The first factor is the mixed derivative, and the second is that by the last argument alone.
    fn add_scalar_bends(&mut self, step: Step) {
        let (first, last, before) = (step.first as usize, step.end as usize - 1, self.bends.len());
        if matches!(step.code, Code::Product | Code::Quotient) {
            self.add_bend(first, last, self.factors);
            self.add_bend(last, first, self.factors);
        }
        if matches!(step.code, Code::Quotient | Code::Function(_)) {
            self.add_bend(last, last, self.factors + 1);
        }
        if self.bends.len() > before {
            self.curved.push((step, self.factors));
            self.factors += 2;
        }
    }

    fn add_pass(&mut self, graph: &Graph, network: usize, arguments: Range<usize>, result: usize) {
        let (mlp, first) = (&graph.networks[network], arguments.start);
        assert!(arguments.len() == mlp.inputs() && result + mlp.outputs() == self.varies.len());
        let orders = self.sequences.iter_mut().map(|sequence| &mut sequence.rounds);
        if !self.varies[result] {
            let trace = self.passes.reserve(mlp.hidden_lines());
            return self.passes.add(network, [first, trace, result], orders.take(1));
        }
        let (next, width) = (&mut self.next_passes[network], padded(mlp.inputs()));
        let pass = Pass { first, result, ..*next };
        next.trace += mlp.hidden_lines();
        next.jacobian += mlp.outputs() * width;
        next.hessian += triangle_lines(mlp.inputs()) * LANES;
        self.passes.add(network, [first, pass.trace, result], orders);
        self.varying_passes.push(pass);
        for output in 0..mlp.outputs() {
            self.add_edges(result + output, arguments.clone(), pass.jacobian + output * width);
        }
        for row in 0..mlp.inputs() {
            let start = pass.hessian + triangle_lines(row) * LANES;
            self.add_bend(first + row, first + row, start + row);
            for column in 0..row {
                self.add_bend(first + row, first + column, start + column);
                self.add_bend(first + column, first + row, start + column);
            }
        }
    }
}
