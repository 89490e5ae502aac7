//! The record of a computation.

use super::Function;
use crate::Mlp;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{ops::Range, sync::Arc};

/// The node of all constants. Its value is zero.
pub(super) const CONSTANT: usize = 0;

/// `scale * node + offset`, so that scaling and shifting cost no node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Term {
    pub node: usize,
    pub scale: f64,
    pub offset: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Kind {
    /// Of any number of arguments.
    Sum,
    Product,
    Quotient,
    Function(Function),
    /// An index into the graph's networks.
    Network(usize),
}

impl Kind {
    /// Numbers that differ between any two kinds.
    pub fn code(self) -> [u64; 2] {
        match self {
            Kind::Sum => [0, 0],
            Kind::Product => [1, 0],
            Kind::Quotient => [2, 0],
            Kind::Network(network) => [3, network as u64],
            Kind::Function(function) => {
                let [which, exponent] = function.code();
                [4 + which, exponent]
            }
        }
    }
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

impl Cost {
    /// How far `x` lies beyond the free band.
    #[inline(always)]
    pub fn excess(&self, x: f64) -> f64 {
        let [low, high] = self.free;
        let at_least = if x < low { low } else { x };
        x - if at_least > high { high } else { at_least }
    }
}

/// The start of a graph that stays as it is, while its inputs and all that follows it change.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Kept {
    /// No two kept parts have the same. It is zero if nothing is kept.
    #[serde(skip, default = "next_serial")]
    pub serial: u64,
    pub nodes: usize,
    pub variables: usize,
    pub operations: usize,
    pub arguments: usize,
}

fn next_serial() -> u64 {
    static SERIAL: AtomicU64 = AtomicU64::new(1);
    SERIAL.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Graph {
    pub(super) nodes: usize,
    /// The node of each variable.
    pub(super) variables: Vec<usize>,
    /// The block of each variable. See [`Tape::variable_in`](super::Tape::variable_in).
    #[serde(default)]
    pub(super) blocks: Vec<usize>,
    /// The node and the value of each input.
    #[serde(default)]
    pub(super) input_nodes: Vec<usize>,
    #[serde(default)]
    pub(super) inputs: Vec<f64>,
    pub(super) operations: Vec<Operation>,
    pub(super) arguments: Vec<Term>,
    pub(super) costs: Vec<Cost>,
    pub(super) networks: Vec<Arc<Mlp>>,
    /// The variables that follow from the equations, each with a guess.
    pub(super) unknowns: Vec<(usize, f64)>,
    pub(super) equations: Vec<Term>,
    /// How many variables there were at the end of each independent system of equations.
    #[serde(default)]
    pub(super) system_ends: Vec<usize>,
    pub(super) outputs: Vec<Term>,
    #[serde(default)]
    pub(super) kept: Kept,
    /// While it is recorded: whether each node depends on a variable.
    #[serde(skip)]
    pub(super) varies: Vec<bool>,
}

impl Graph {
    /// Promises that the variables, inputs and operations so far will stay. They are then simplified once, and
    /// [`Tape::reopen`](super::Tape::reopen) goes on from them.
    pub fn keep(&mut self) {
        self.kept = Kept {
            serial: next_serial(),
            nodes: self.nodes,
            variables: self.variables.len(),
            operations: self.operations.len(),
            arguments: self.arguments.len(),
        };
    }

    pub(super) fn clear(&mut self) {
        self.kept = Kept { nodes: CONSTANT + 1, ..Kept::default() };
        self.input_nodes.clear();
        self.inputs.clear();
        self.cut_to_kept();
    }

    pub(super) fn cut_to_kept(&mut self) {
        self.nodes = self.kept.nodes;
        self.varies.resize(self.nodes, false);
        self.variables.truncate(self.kept.variables);
        self.blocks.truncate(self.kept.variables);
        self.operations.truncate(self.kept.operations);
        self.arguments.truncate(self.kept.arguments);
        self.costs.clear();
        self.unknowns.clear();
        self.equations.clear();
        self.system_ends.clear();
        self.outputs.clear();
    }

    /// What is read from the graph: its costs, equations and outputs.
    pub(super) fn ends(&self) -> impl Iterator<Item = &Term> {
        self.costs.iter().map(|cost| &cost.of).chain(&self.equations).chain(&self.outputs)
    }

    /// Adds nodes and returns their indices.
    #[inline]
    pub(super) fn add_nodes(&mut self, count: usize, varies: bool) -> Range<usize> {
        self.nodes += count;
        (0..count).for_each(|_| self.varies.push(varies));
        self.nodes - count..self.nodes
    }

    #[inline(always)]
    pub(super) fn record(
        &mut self,
        kind: Kind,
        arguments: impl Iterator<Item = Term>,
        results: usize,
    ) -> Range<usize> {
        let first = self.arguments.len();
        let mut varies = false;
        arguments.for_each(|term| {
            varies |= self.varies[term.node];
            self.arguments.push(term);
        });
        let arguments = first..self.arguments.len();
        let results = self.add_nodes(results, varies);
        self.operations.push(Operation { kind, arguments, results: results.clone() });
        results
    }
}
