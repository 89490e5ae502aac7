//! Records a graph.

use super::Expr;
use super::graph::{CONSTANT, Cost, Graph, Kind, Term};
use crate::Mlp;
use bumpalo::Bump;
use iesim_kernels::Aligned;
use std::cell::RefCell;
use std::sync::Arc;

/// Keeps its memory from one recording to the next.
pub struct Tape {
    graph: RefCell<Graph>,
    arena: Bump,
    trace: RefCell<Aligned>,
}

/// An expression in the kept part of a graph, apart from any tape.
#[derive(Clone, Copy)]
pub struct Stored(Term);

impl Default for Tape {
    fn default() -> Tape {
        let mut tape = Tape { graph: RefCell::default(), arena: Bump::new(), trace: RefCell::default() };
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

    /// Takes a graph back, to go on from its kept part. Without one, it starts afresh in that graph's memory.
    pub fn reopen(&mut self, graph: &mut Graph) {
        std::mem::swap(self.graph.get_mut(), graph);
        self.arena.reset();
        match self.graph.get_mut() {
            graph if graph.kept.serial == 0 => graph.clear(),
            graph => graph.cut_to_kept(),
        }
    }

    /// Forgets what is recorded, even if it was kept.
    pub fn start_over(&self) {
        self.graph.borrow_mut().clear();
    }

    /// See [`Graph::keep`].
    pub fn keep(&self) {
        self.graph.borrow_mut().keep();
    }

    /// A number that does not vary in a solve, but may be another one whenever the graph is reopened.
    pub fn input(&self) -> Expr<'_> {
        let mut graph = self.graph.borrow_mut();
        let node = graph.add_nodes(1, false).start;
        graph.input_nodes.push(node);
        graph.inputs.push(f64::NAN);
        self.node(node)
    }

    /// One value for each [`Tape::input`], in their order.
    pub fn set_inputs(&self, values: &[f64]) {
        self.graph.borrow_mut().inputs.copy_from_slice(values);
    }

    /// Whether `x` depends on a variable.
    pub fn varies(&self, x: Expr) -> bool {
        self.graph.borrow().varies[x.term.node]
    }

    /// Lets `x` outlive this recording, if that is kept.
    pub fn store(x: Expr) -> Stored {
        Stored(x.term)
    }

    #[inline]
    pub fn restore(&self, Stored(term): Stored) -> Expr<'_> {
        Expr { term, tape: (term.node != CONSTANT).then_some(self) }
    }

    /// Working memory that lasts until the tape is cleared.
    #[allow(clippy::mut_from_ref, reason = "each call gets fresh memory from the arena")]
    pub fn slice<T>(&self, length: usize, fill: impl FnMut(usize) -> T) -> &mut [T] {
        self.arena.alloc_slice_fill_with(length, fill)
    }

    #[inline]
    pub(super) fn node(&self, node: usize) -> Expr<'_> {
        Expr { term: Term { node, scale: 1.0, offset: 0.0 }, tape: Some(self) }
    }

    pub fn variable(&self) -> Expr<'_> {
        self.variable_in(0)
    }

    /// A large Hessian is held in blocks, if the variables of one block meet those of the others in few sums. The
    /// numbers of the blocks should be small.
    pub fn variable_in(&self, block: usize) -> Expr<'_> {
        let mut graph = self.graph.borrow_mut();
        let node = graph.add_nodes(1, true).start;
        graph.variables.push(node);
        graph.blocks.push(block);
        self.node(node)
    }

    #[inline(always)]
    pub(super) fn record(&self, kind: Kind, arguments: impl Iterator<Item = Term>) -> Expr<'_> {
        self.node(self.graph.borrow_mut().record(kind, arguments, 1).start)
    }

    /// A variable that is not free, but follows from the equations. It should be scaled to about one.
    pub fn unknown(&self, guess: f64) -> Expr<'_> {
        let (unknown, mut graph) = (self.variable(), self.graph.borrow_mut());
        let index = graph.variables.len() - 1;
        graph.unknowns.push((index, guess));
        unknown
    }

    /// Requires `x` to be zero. There must be as many equations as unknowns.
    pub fn add_equation(&self, x: Expr) {
        self.graph.borrow_mut().equations.push(x.term);
    }

    /// Promises that the equations so far fix the unknowns so far, and that later equations depend on no variable so
    /// far. Each such system is solved on its own, which is far quicker than all of them as one.
    pub fn end_system(&self) {
        let mut graph = self.graph.borrow_mut();
        let end = graph.variables.len();
        graph.system_ends.push(end);
    }

    /// Lets `x` be read after a solve, by its place among the outputs.
    pub fn add_output(&self, x: Expr) {
        self.graph.borrow_mut().outputs.push(x.term);
    }

    /// A network's outputs as plain numbers, in the tape's working memory.
    pub fn evaluate(&self, mlp: &Mlp, inputs: &[f64]) -> &[f64] {
        let trace = &mut *self.trace.borrow_mut();
        trace.grow(mlp.trace_len());
        let outputs = mlp.forward(inputs, trace);
        self.slice(outputs.len(), |output| outputs[output])
    }

    pub fn network<'t>(&'t self, mlp: &Arc<Mlp>, inputs: &[Expr<'t>]) -> &'t [Expr<'t>] {
        if inputs.iter().all(|input| input.tape.is_none()) {
            let numbers = self.slice(inputs.len(), |input| inputs[input].term.offset);
            let outputs = self.evaluate(mlp, numbers);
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

    #[inline(always)]
    fn add_cost(&self, of: Expr, linear: f64, quadratic: f64, free: [f64; 2]) {
        if linear != 0.0 || quadratic != 0.0 {
            self.graph.borrow_mut().costs.push(Cost { of: of.term, linear, quadratic, free });
        }
    }

    /// Adds `weight * x` to the objective.
    #[inline]
    pub fn add_linear(&self, weight: f64, x: Expr) {
        self.add_cost(x, weight, 0.0, [0.0; 2]);
    }

    /// Adds `weight * x²` to the objective.
    #[inline]
    pub fn add_square(&self, weight: f64, x: Expr) {
        self.add_cost(x, 0.0, weight, [0.0; 2]);
    }

    /// Adds `weight` times the squared distance of `x` from `band` to the objective.
    #[inline]
    pub fn add_soft_limit(&self, weight: f64, x: Expr, band: [f64; 2]) {
        self.add_cost(x, 0.0, weight, band);
    }
}
