//! Numbers that record what is done with them.

use super::graph::{CONSTANT, Cost, Graph, Kind, Term};
use crate::Mlp;
use bumpalo::Bump;
use iesim_kernels::padded;
use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Sub};
use std::sync::Arc;

/// Keeps its memory from one recording to the next.
pub struct Tape {
    graph: RefCell<Graph>,
    arena: Bump,
    scratch: RefCell<(Vec<f64>, Vec<f64>)>,
}

/// A constant, or a function of a tape's variables.
#[derive(Clone, Copy)]
pub struct Expr<'t> {
    term: Term,
    tape: Option<&'t Tape>,
}

impl Default for Tape {
    fn default() -> Tape {
        let mut tape = Tape { graph: RefCell::default(), arena: Bump::new(), scratch: RefCell::default() };
        tape.clear();
        tape
    }
}

impl Tape {
    pub fn clear(&mut self) {
        self.graph.get_mut().clear();
        self.arena.reset();
    }

    /// Hands the recording over in exchange for an older one, whose memory is used again.
    pub fn swap_graph(&mut self, graph: &mut Graph) {
        std::mem::swap(self.graph.get_mut(), graph);
        self.clear();
    }

    /// Working memory that lasts until the tape is cleared.
    #[allow(clippy::mut_from_ref, reason = "each call gets fresh memory from the arena")]
    pub fn slice<T>(&self, length: usize, fill: impl FnMut(usize) -> T) -> &mut [T] {
        self.arena.alloc_slice_fill_with(length, fill)
    }

    fn node(&self, node: usize) -> Expr<'_> {
        Expr { term: Term { node, scale: 1.0, offset: 0.0 }, tape: Some(self) }
    }

    pub fn variable(&self) -> Expr<'_> {
        let mut graph = self.graph.borrow_mut();
        let reach = padded(graph.variables.len() + 1);
        let node = graph.add_nodes(1, reach).start;
        graph.variables.push(node);
        self.node(node)
    }

    pub fn network<'t>(&'t self, mlp: &Arc<Mlp>, inputs: &[Expr<'t>]) -> &'t [Expr<'t>] {
        if inputs.iter().all(|input| input.tape.is_none()) {
            let (values, trace) = &mut *self.scratch.borrow_mut();
            values.clear();
            values.extend(inputs.iter().map(|input| input.term.offset));
            trace.resize(trace.len().max(mlp.trace_len()), 0.0);
            let outputs = mlp.forward(values, trace);
            return self.slice(outputs.len(), |output| outputs[output].into());
        }
        let mut graph = self.graph.borrow_mut();
        let index = graph.networks.iter().position(|known| Arc::ptr_eq(known, mlp)).unwrap_or_else(|| {
            graph.networks.push(mlp.clone());
            graph.networks.len() - 1
        });
        let results =
            graph.record(Kind::Network(index), inputs.iter().map(|input| input.term), mlp.outputs());
        self.slice(results.len(), |output| self.node(results.start + output))
    }

    fn add_cost(&self, of: Expr, linear: f64, quadratic: f64, free: [f64; 2]) {
        self.graph.borrow_mut().costs.push(Cost { of: of.term, linear, quadratic, free });
    }

    /// Adds `weight * x` to the objective.
    pub fn add_linear(&self, weight: f64, x: Expr) {
        self.add_cost(x, weight, 0.0, [0.0; 2]);
    }

    /// Adds `weight * x²` to the objective.
    pub fn add_square(&self, weight: f64, x: Expr) {
        self.add_cost(x, 0.0, weight, [0.0; 2]);
    }

    /// Adds `weight` times the squared distance of `x` from `band` to the objective.
    pub fn add_soft_limit(&self, weight: f64, x: Expr, band: [f64; 2]) {
        self.add_cost(x, 0.0, weight, band);
    }
}

impl<'t> Expr<'t> {
    /// Its value, unless it depends on a variable.
    pub fn constant(self) -> Option<f64> {
        self.tape.is_none().then_some(self.term.offset)
    }

    /// What an [`Evaluator`](super::Evaluator) needs to give its value later.
    pub fn term(self) -> Term {
        self.term
    }

    fn record(tape: &'t Tape, kind: Kind, left: Self, right: Self) -> Self {
        tape.node(tape.graph.borrow_mut().record(kind, [left.term, right.term].into_iter(), 1).start)
    }
}

impl From<f64> for Expr<'_> {
    fn from(offset: f64) -> Self {
        Expr { term: Term { node: CONSTANT, scale: 0.0, offset }, tape: None }
    }
}

impl Add<f64> for Expr<'_> {
    type Output = Self;
    fn add(mut self, offset: f64) -> Self {
        self.term.offset += offset;
        self
    }
}

impl Mul<f64> for Expr<'_> {
    type Output = Self;
    fn mul(mut self, factor: f64) -> Self {
        self.term.scale *= factor;
        self.term.offset *= factor;
        if factor == 0.0 { self.term.offset.into() } else { self }
    }
}

impl Add for Expr<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self.tape, other.tape) {
            (_, None) => self + other.term.offset,
            (None, _) => other + self.term.offset,
            (Some(tape), _) => Expr::record(tape, Kind::Sum, self, other),
        }
    }
}

impl Sub for Expr<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.mul(-1.0))
    }
}

impl Mul for Expr<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (self.tape, other.tape) {
            (_, None) => self * other.term.offset,
            (None, _) => other * self.term.offset,
            (Some(tape), _) => Expr::record(tape, Kind::Product, self, other),
        }
    }
}

impl Div for Expr<'_> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        match other.tape {
            None => self.mul(other.term.offset.recip()),
            Some(_) if self.constant() == Some(0.0) => self,
            Some(tape) => Expr::record(tape, Kind::Quotient, self, other),
        }
    }
}
