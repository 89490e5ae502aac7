//! The record of a computation.

use crate::Mlp;
use serde::{Deserialize, Serialize};
use std::{ops::Range, sync::Arc};

/// The node of all constants. Its value is zero.
pub(super) const CONSTANT: usize = 0;

/// `scale * node + offset`, so that scaling and shifting cost no node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Term {
    pub(super) node: usize,
    pub(super) scale: f64,
    pub(super) offset: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Kind {
    Sum,
    Product,
    Quotient,
    /// An index into the graph's networks.
    Network(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Operation {
    pub kind: Kind,
    pub arguments: Range<usize>,
    pub results: Range<usize>,
}

/// `linear * x + quadratic * (distance of x from the free band)²`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Cost {
    pub of: Term,
    pub linear: f64,
    pub quadratic: f64,
    pub free: [f64; 2],
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Graph {
    /// Per node, how many of the first variables it can depend on, padded. Variables are made in time order,
    /// so this halves the work of a roll-out's derivatives.
    pub(super) reach: Vec<usize>,
    /// The node of each variable.
    pub(super) variables: Vec<usize>,
    pub(super) operations: Vec<Operation>,
    pub(super) arguments: Vec<Term>,
    pub(super) costs: Vec<Cost>,
    pub(super) networks: Vec<Arc<Mlp>>,
}

impl Graph {
    pub(super) fn clear(&mut self) {
        self.reach.clear();
        self.reach.push(0);
        self.variables.clear();
        self.operations.clear();
        self.arguments.clear();
        self.costs.clear();
    }

    /// Adds nodes and returns their indices.
    pub(super) fn add_nodes(&mut self, count: usize, reach: usize) -> Range<usize> {
        let first = self.reach.len();
        self.reach.resize(first + count, reach);
        first..first + count
    }

    pub(super) fn record(
        &mut self,
        kind: Kind,
        arguments: impl Iterator<Item = Term>,
        results: usize,
    ) -> Range<usize> {
        let first = self.arguments.len();
        self.arguments.extend(arguments);
        let reach = self.arguments[first..].iter().map(|term| self.reach[term.node]).max().unwrap_or(0);
        let results = self.add_nodes(results, reach);
        self.operations.push(Operation {
            kind,
            arguments: first..self.arguments.len(),
            results: results.clone(),
        });
        results
    }
}
