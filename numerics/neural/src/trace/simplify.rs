//! The operations of a graph that are worth doing.
//!
//! Those that nothing reads are dropped. In the graph's kept part, whose numbers never change, a repeated operation is
//! also done only once, and a sum that feeds only other sums is merged into those.

use super::graph::{Graph, Kind, Operation, Term};
use std::ops::Range;

/// An operation takes as long as so many further terms of a sum.
const OVERHEAD: usize = 10;
const NONE: usize = usize::MAX;

#[derive(Clone, Default)]
pub(super) struct Node {
    /// The first node with the same value.
    pub first: usize,
    pub varies: bool,
    pub uses: usize,
    /// Whether anything but a kept sum reads it.
    must_stay: bool,
    /// Its terms, if it is a sum that is merged into others.
    merged: Range<usize>,
    /// Where it was last written among the terms.
    place: usize,
}

#[derive(Clone, Default)]
pub(super) struct Simplified {
    pub nodes: Vec<Node>,
    /// For each operation that is left, its index in the graph and where its terms lie.
    pub operations: Vec<(usize, Range<usize>)>,
    pub terms: Vec<Term>,
    /// A hash table of the kept operations.
    table: Vec<usize>,
}

impl Simplified {
    pub fn update(&mut self, graph: &Graph) {
        self.nodes.clear();
        self.nodes.extend((0..graph.nodes).map(|first| Node { first, ..Node::default() }));
        for &variable in &graph.variables {
            self.nodes[variable].varies = true;
        }
        // Only what is used may count, since two recordings of one form can differ in the rest.
        self.count_uses(graph);
        self.find_repeats(graph);
        self.count_uses(graph);
        self.operations.clear();
        self.terms.clear();
        for (index, operation) in graph.operations.iter().enumerate() {
            if self.is_used(operation) {
                self.add(graph, index);
            }
        }
    }

    fn is_used(&self, operation: &Operation) -> bool {
        self.nodes[operation.results.clone()].iter().any(|node| node.uses > 0)
    }

    fn arguments<'s>(
        &'s self,
        graph: &'s Graph,
        operation: &Operation,
    ) -> impl Iterator<Item = Term> + use<'s> {
        let terms = graph.arguments[operation.arguments.clone()].iter();
        terms.map(|term| Term { node: self.nodes[term.node].first, ..*term })
    }

    fn find_repeats(&mut self, graph: &Graph) {
        let size = (2 * graph.kept.operations).next_power_of_two();
        self.table.clear();
        self.table.resize(size, NONE);
        for (index, operation) in graph.operations[..graph.kept.operations].iter().enumerate() {
            if !self.is_used(operation) {
                continue;
            }
            let mix =
                |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let words = self
                .arguments(graph, operation)
                .map(|term| term.node as u64 ^ term.scale.to_bits() ^ term.offset.to_bits().rotate_left(32));
            let mut bucket = (words.fold(0, mix) >> 32) as usize % size;
            while let Some(earlier) = graph.operations.get(self.table[bucket]) {
                if earlier.kind == operation.kind
                    && self.arguments(graph, earlier).eq(self.arguments(graph, operation))
                {
                    for (node, first) in operation.results.clone().zip(earlier.results.clone()) {
                        self.nodes[node].first = first;
                    }
                    break;
                }
                bucket = (bucket + 1) & (size - 1);
            }
            self.table[bucket] = self.table[bucket].min(index);
        }
    }

    fn count_uses(&mut self, graph: &Graph) {
        for node in &mut self.nodes {
            (node.uses, node.must_stay) = (0, false);
        }
        for term in graph.ends() {
            self.note_use(term, true);
        }
        for (index, operation) in graph.operations.iter().enumerate().rev() {
            if self.is_used(operation) {
                let must_stay = operation.kind != Kind::Sum || index >= graph.kept.operations;
                for term in &graph.arguments[operation.arguments.clone()] {
                    self.note_use(term, must_stay);
                }
            }
        }
    }

    fn note_use(&mut self, term: &Term, must_stay: bool) {
        let first = self.nodes[term.node].first;
        self.nodes[first].uses += 1;
        self.nodes[first].must_stay |= must_stay;
    }

    fn add(&mut self, graph: &Graph, index: usize) {
        let (operation, start) = (&graph.operations[index], self.terms.len());
        let is_kept_sum = operation.kind == Kind::Sum && index < graph.kept.operations;
        for term in &graph.arguments[operation.arguments.clone()] {
            let term = Term { node: self.nodes[term.node].first, ..*term };
            match is_kept_sum {
                true => self.add_to_sum(start, term),
                false => self.terms.push(term),
            }
        }
        let terms = start..self.terms.len();
        let varies = self.terms[start..].iter().any(|term| self.nodes[term.node].varies);
        for node in &mut self.nodes[operation.results.clone()] {
            node.varies = varies;
        }
        let node = &mut self.nodes[operation.results.start];
        let added = node.uses * terms.len().saturating_sub(1);
        if is_kept_sum && varies && !node.must_stay && added <= terms.len() + OVERHEAD {
            node.merged = terms;
        } else {
            self.operations.push((index, terms));
        }
    }

    /// Adds a term to the sum whose terms begin at `start`, which then has each node once.
    fn add_to_sum(&mut self, start: usize, term: Term) {
        let Node { merged, place, .. } = self.nodes[term.node].clone();
        if !merged.is_empty() {
            for index in merged {
                let Term { node, scale, offset } = self.terms[index];
                self.add_to_sum(start, Term { node, scale: scale * term.scale, offset: offset * term.scale });
            }
            self.terms[start].offset += term.offset;
        } else if let Some(same) =
            self.terms.get_mut(place).filter(|same| place >= start && same.node == term.node)
        {
            same.scale += term.scale;
            same.offset += term.offset;
        } else {
            self.nodes[term.node].place = self.terms.len();
            self.terms.push(term);
        }
    }
}
