//! A graph in its simplest form, for other tools to read.

use super::graph::{CONSTANT, Cost, Graph, Kept, Kind, Operation, Term};
use super::{Expr, Tape};

impl Graph {
    /// The same function without inputs, and without all that is constant or unused. Its nodes are in the order of time,
    /// in which each free variable has its `step`.
    pub fn plain(&self, steps: &[usize]) -> Graph {
        let mut plain = if self.inputs.is_empty() { self.clone() } else { self.folded(steps) };
        plain.kept = Kept::default();
        plain.prune();
        plain
    }

    /// Records it again with its inputs as constants.
    fn folded(&self, steps: &[usize]) -> Graph {
        let (mut tape, mut folded) = (Tape::default(), Graph::default());
        let mut node_steps = vec![0; self.nodes];
        for (&node, &step) in self.variables.iter().zip(steps) {
            node_steps[node] = step;
        }
        for Operation { arguments, results, .. } in &self.operations {
            let step = self.arguments[arguments.clone()].iter().map(|term| node_steps[term.node]).max();
            node_steps[results.clone()].fill(step.unwrap_or(0));
        }

        let mut nodes = vec![Expr::from(0.0); self.nodes];
        for (&node, &value) in self.input_nodes.iter().zip(&self.inputs) {
            nodes[node] = value.into();
        }
        for step in 0..=steps.iter().copied().max().unwrap_or(0) {
            for &node in self.variables.iter().filter(|&&node| node_steps[node] == step) {
                nodes[node] = tape.variable();
            }
            for operation in self.operations.iter().filter(|each| node_steps[each.results.start] == step) {
                self.replay(&tape, operation, &mut nodes);
            }
        }
        let term = |term: &Term| (nodes[term.node] * term.scale + term.offset).term;
        let variables = self.variables.iter().map(|&node| nodes[node].term.node).collect();
        let costs = self.costs.iter().map(|cost| Cost { of: term(&cost.of), ..*cost }).collect();
        let outputs = self.outputs.iter().map(term).collect();
        tape.swap_graph(&mut folded);
        Graph { variables, blocks: self.blocks.clone(), costs, outputs, ..folded }
    }

    fn replay<'t>(&self, tape: &'t Tape, operation: &Operation, nodes: &mut [Expr<'t>]) {
        let terms = self.arguments[operation.arguments.clone()].iter();
        let arguments: Vec<Expr> = terms.map(|term| nodes[term.node] * term.scale + term.offset).collect();
        let results = &mut nodes[operation.results.clone()];
        match operation.kind {
            Kind::Sum => results[0] = Expr::sum(arguments.iter().copied()),
            Kind::Product => results[0] = arguments[0] * arguments[1],
            Kind::Quotient => results[0] = arguments[0] / arguments[1],
            Kind::Function(function) => results[0] = arguments[0].apply(function),
            Kind::Network(network) => {
                results.copy_from_slice(tape.network(&self.networks[network], &arguments))
            }
        }
    }

    /// Drops the operations that no cost, equation or output depends on.
    fn prune(&mut self) {
        const UNUSED: usize = usize::MAX;
        let Graph { nodes, variables, operations, arguments, costs, equations, outputs, .. } = self;
        let mut renumbered = vec![UNUSED; *nodes];
        let ends = costs.iter().map(|cost| &cost.of).chain(&*equations).chain(&*outputs);
        for node in ends.map(|term| term.node).chain(variables.iter().copied()).chain([CONSTANT]) {
            renumbered[node] = node;
        }
        for operation in operations.iter().rev() {
            if operation.results.clone().any(|node| renumbered[node] != UNUSED) {
                let used = arguments[operation.arguments.clone()].iter().map(|term| term.node);
                used.chain(operation.results.clone()).for_each(|node| renumbered[node] = node);
            }
        }
        *nodes = 0;
        for new in renumbered.iter_mut().filter(|new| **new != UNUSED) {
            *new = *nodes;
            *nodes += 1;
        }
        operations.retain_mut(|Operation { results, .. }| {
            let first = renumbered[results.start];
            *results = first..first.saturating_add(results.len());
            first != UNUSED
        });
        let mut kept = 0;
        for operation in operations {
            arguments.copy_within(operation.arguments.clone(), kept);
            operation.arguments = kept..kept + operation.arguments.len();
            kept = operation.arguments.end;
        }
        arguments.truncate(kept);
        let terms =
            costs.iter_mut().map(|cost| &mut cost.of).chain(equations).chain(outputs).chain(arguments);
        terms.map(|term| &mut term.node).chain(variables).for_each(|node| *node = renumbered[*node]);
    }
}
