//! Tells whether a graph differs from the last one in more than its numbers.

use super::graph::Graph;
use std::sync::Arc;

/// All about a graph that compiling depends on.
#[derive(Clone, Default)]
pub(super) struct Shape {
    last: Vec<u64>,
    next: Vec<u64>,
}

impl Shape {
    /// Takes on the graph's shape, and says whether that is a new one.
    pub fn update(&mut self, graph: &Graph) -> bool {
        let (shape, kept) = (&mut self.next, graph.kept);
        shape.clear();
        shape.extend([kept.serial, graph.nodes as u64]);
        add_list(shape, graph.variables[kept.variables..].iter().copied());
        add_list(shape, graph.blocks.iter().skip(kept.variables).copied());
        add_list(shape, graph.input_nodes.iter().rev().copied().take_while(|&node| node >= kept.nodes));
        add_list(shape, graph.arguments[kept.arguments..].iter().map(|term| term.node));
        add_list(shape, graph.costs.iter().map(|cost| 2 * cost.of.node + usize::from(cost.quadratic != 0.0)));
        add_list(shape, graph.equations.iter().map(|term| term.node));
        add_list(shape, graph.outputs.iter().map(|term| term.node));
        add_list(shape, graph.unknowns.iter().map(|&(variable, _)| variable));
        add_list(shape, graph.system_ends.iter().copied());
        add_list(shape, graph.networks.iter().map(|network| Arc::as_ptr(network).addr()));
        for operation in &graph.operations[kept.operations..] {
            let [kind, detail] = operation.kind.code();
            shape.extend([kind, detail, operation.arguments.end as u64, operation.results.end as u64]);
        }
        std::mem::swap(&mut self.last, &mut self.next);
        self.last != self.next
    }
}

fn add_list(shape: &mut Vec<u64>, items: impl Iterator<Item = usize>) {
    shape.extend(items.map(|item| item as u64));
    shape.push(u64::MAX);
}
