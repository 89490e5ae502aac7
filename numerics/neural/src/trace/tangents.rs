//! Every value's derivatives by the variables, and from those the Hessian.
//!
//! A value depends on few of the variables: those of its own part of the plant, and of no later step. With the
//! variables in that order they lie close together, and a sweep touches only their lines of the value's row.
//!
//! The forward sweep gives these *tangents*. The backward sweep gives the derivatives of each value's adjoint that come from
//! the operations' curvature. Those of the variables are rows of the Hessian, whose lower triangle needs no line of any
//! adjoint's row beyond the end of its tangent.

use super::EarlierBends;
use super::columns::{Columns, Place, SHARED};
use super::evaluator::Evaluator;
use super::graph::{Graph, Term};
use super::program::{Edge, Program};
use super::rows::{Row, Span, Sweep};
use super::squares::Squares;
use iesim_kernels::{Aligned, BlockHessian, Cpu, Groups, LANES, Line, lines, lines_mut, vectorised};

/// What a Hessian makes of the operations' own second derivatives.
#[derive(Clone, Copy)]
pub enum Bends<'b> {
    Ignored,
    Exact,
    /// As if each cost's value were what the slopes at the last Hessian predicted for this point.
    Predicted,
    /// Those of the last Hessian that found them, which spares most of the work.
    Kept,
    /// Those of an earlier problem, if they [fit](super::Objective::fits).
    Earlier(&'b EarlierBends),
}

/// Working memory. Call [`Tangents::compile`] for each new program.
#[derive(Clone, Default)]
pub(super) struct Tangents {
    columns: Columns,
    /// For each slot its tangent, and after all those, for each slot its adjoint's row.
    rows: Vec<Row>,
    memory: Aligned,
    forward: Sweep,
    backward: Sweep,
    /// Whether this problem has had a Hessian, and one with curvature.
    has_point: bool,
    has_bends: bool,
    squares: Squares,
    /// For each variable or link with a curved row: its lines in the memory, and where they start in the Hessian.
    curved_rows: Vec<(std::ops::Range<usize>, usize)>,
    /// A hash of where those lie in the Hessian, and the number of their entries.
    layout: (u64, usize),
    /// What the links depend on.
    link_edges: Vec<Edge>,
    block_hessian: BlockHessian,
    /// For each slot: whether a cost squares it, whether that is done without a tangent, and whether it needs one.
    squared: Vec<bool>,
    direct: Vec<bool>,
    needed: Vec<bool>,
    /// For each slot, the terms of its adjoint's row: an index into `rows`, and a factor.
    adjoint_terms: Groups<[u32; 2]>,
}

impl Tangents {
    pub fn compile(&mut self, graph: &Graph, program: &Program) {
        let slots = program.varies.len();
        self.find_needed(graph, program);
        self.columns.assign(graph, program, &self.needed, &mut self.block_hessian);
        self.rows.clear();
        self.rows.resize(2 * slots, Row::EMPTY);
        self.find_tangent_spans(program);
        self.find_adjoint_spans(program);
        self.place_rows();

        let (rows, columns) = (&self.rows, &self.columns);
        self.forward.clear();
        self.link_edges.clear();
        for edges in program.edges.chunk_by(|a, b| a.target == b.target) {
            match columns.passes(&edges[0]) {
                true => {
                    let terms = edges.iter().map(|edge| (&rows[edge.source as usize], edge.factor));
                    self.forward.push(&rows[edges[0].target as usize], terms);
                }
                false => self.link_edges.extend(edges),
            }
        }
        self.backward.clear();
        self.curved_rows.clear();
        for (slot, row) in rows[slots..].iter().enumerate().rev().filter(|(_, row)| !row.span.is_empty()) {
            let terms = self.adjoint_terms.group(slot).iter();
            self.backward.push(row, terms.map(|&[row, factor]| (&rows[row as usize], factor)));
            if let Some(place) = columns.places[slot] {
                let start = place.row * columns.stride / LANES + row.span.start;
                self.curved_rows.push((row.at(row.span.start)..row.at(row.span.end), start));
            }
        }
        self.layout = (columns.stride as u64, 0);
        for (own, start) in &self.curved_rows {
            let hash = self.layout.0.rotate_left(29) ^ (*start as u64) << 16 ^ own.len() as u64;
            self.layout = (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15), self.layout.1 + own.len() * LANES);
        }
        let flags = [&self.squared[..], &self.direct[..]];
        self.squares.compile(program, (columns, &self.block_hessian), &rows[..slots], flags);
    }

    fn find_needed(&mut self, graph: &Graph, program: &Program) {
        let Tangents { squared, direct, needed, .. } = self;
        for flags in [&mut *squared, &mut *direct, &mut *needed] {
            flags.clear();
            flags.resize(program.varies.len(), false);
        }
        for cost in graph.costs.iter().filter(|cost| cost.quadratic != 0.0) {
            let slot = program.slots[cost.of.node] as usize;
            squared[slot] = program.varies[slot];
        }
        for equation in &graph.equations {
            needed[program.slots[equation.node] as usize] = true;
        }
        for bend in &program.bends {
            needed[bend.source as usize] = true;
        }
        let block = |edge: &Edge| graph.blocks.get(edge.source as usize - 1);
        for edges in program.edges.chunk_by(|a, b| a.target == b.target).rev() {
            let target = edges[0].target as usize;
            let is_move = edges.len() <= 2
                && edges.iter().all(|edge| {
                    edge.source as usize <= graph.variables.len() && block(edge) == block(&edges[0])
                });
            direct[target] = squared[target] && !needed[target] && is_move;
            needed[target] |= squared[target] && !is_move;
            for edge in edges {
                needed[edge.source as usize] |= needed[target];
            }
        }
    }

    fn find_tangent_spans(&mut self, program: &Program) {
        let Tangents { rows, columns, needed, .. } = self;
        for (row, place) in rows.iter_mut().zip(&columns.places) {
            if let Some(Place { column, .. }) = place {
                row.span = Span { start: column / LANES, end: column / LANES + 1 };
            }
        }
        let edges = program.edges.iter().filter(|edge| needed[edge.target as usize] && columns.passes(edge));
        for edge in edges.clone() {
            let span = rows[edge.source as usize].span;
            rows[edge.target as usize].span.include(span);
        }
        for edge in edges {
            let span = rows[edge.target as usize].span;
            rows[edge.source as usize].room.include(span);
        }
    }

    /// An adjoint moves with the arguments of every curved operation that it feeds.
    fn find_adjoint_spans(&mut self, program: &Program) {
        let Tangents { rows, columns, adjoint_terms, .. } = self;
        let slots = program.varies.len();
        let (tangents, adjoints) = rows.split_at_mut(slots);
        for bend in &program.bends {
            let span = &mut adjoints[bend.target as usize].span;
            span.start = span.start.min(tangents[bend.source as usize].span.start);
        }
        let edges = program.edges.iter().filter(|edge| columns.passes(edge));
        for edge in edges.clone().rev() {
            let start = adjoints[edge.target as usize].span.start;
            let span = &mut adjoints[edge.source as usize].span;
            span.start = span.start.min(start);
        }
        for (adjoint, tangent) in adjoints.iter_mut().zip(&*tangents) {
            adjoint.span.end = tangent.span.end;
        }
        let handed_down = edges.map(|edge| (edge.source as usize, [slots as u32 + edge.target, edge.factor]));
        let own = program.bends.iter().map(|bend| (bend.target as usize, [bend.source, bend.factor]));
        adjoint_terms.sort(slots, handed_down.chain(own));
        for slot in 0..slots {
            let span = rows[slots + slot].span;
            for &[row, _] in adjoint_terms.group(slot) {
                if rows[row as usize].span.overlaps(span) {
                    rows[row as usize].room.include(span);
                }
            }
        }
    }

    /// The variables and links share eight rows, each of which has a single one in the middle.
    fn place_rows(&mut self) {
        let stride = self.columns.stride / LANES;
        let middle = |lane: usize| (lane + 1) * (stride + 1);
        let mut end = middle(LANES);
        for (slot, row) in self.rows.iter_mut().enumerate().filter(|(_, row)| !row.span.is_empty()) {
            row.room.include(row.span);
            match self.columns.places.get(slot) {
                Some(Some(Place { column, .. })) => row.base = middle(column % LANES) - column / LANES,
                _ => row.place(&mut end),
            }
        }
        let memory = lines_mut(self.memory.zeroed(end * LANES));
        for lane in 0..LANES {
            memory[middle(lane)][lane] = 1.0;
        }
    }

    pub fn forget(&mut self) {
        (self.has_point, self.has_bends) = (false, false);
    }

    /// An equation's derivative by each variable, after [`Tangents::sweep_forward`].
    #[inline]
    pub fn slopes(&self, evaluator: &Evaluator, term: &Term) -> impl Fn(usize) -> f64 {
        let row = &self.rows[evaluator.program.slots[term.node] as usize];
        let (span, memory) = (row.span.lines(), lines(&self.memory));
        let tangent =
            if span.is_empty() { &[] } else { memory[row.at(span.start)..row.at(span.end)].as_flattened() };
        move |variable| {
            tangent.get(variable.wrapping_sub(span.start * LANES)).map_or(0.0, |slope| slope * term.scale)
        }
    }

    pub fn sweep_forward(&mut self, evaluator: &Evaluator) {
        self.forward.run(lines_mut(&mut self.memory), &evaluator.factors);
    }

    /// Writes the lower triangle into padded rows, which are those of a [`BlockHessian`] if there are blocks.
    pub fn hessian(&mut self, graph: &Graph, evaluator: &mut Evaluator, bends: Bends, hessian: &mut [f64]) {
        self.sweep_forward(evaluator);
        self.squares.write(
            graph,
            evaluator,
            (&self.rows, lines(&self.memory)),
            (hessian, self.columns.stride),
        );
        if matches!(bends, Bends::Predicted) && self.has_point && graph.unknowns.is_empty() {
            evaluator.predict_adjoints(graph);
        }
        evaluator.remember_point();
        self.has_point = true;
        match bends {
            Bends::Ignored => {}
            Bends::Earlier(earlier) => self.add_earlier(earlier, hessian),
            Bends::Kept if self.has_bends => self.add_bends(hessian),
            Bends::Kept | Bends::Exact | Bends::Predicted => {
                evaluator.bend(graph);
                self.backward.run(lines_mut(&mut self.memory), &evaluator.factors);
                self.has_bends = true;
                self.add_bends(hessian);
            }
        }
    }

    fn add_bends(&self, hessian: &mut [f64]) {
        let memory = lines(&self.memory);
        add_rows(hessian, self.curved_rows.iter().map(|(own, start)| (*start, &memory[own.clone()])));
    }

    fn add_earlier(&self, earlier: &EarlierBends, hessian: &mut [f64]) {
        let mut rest = lines(&earlier.entries);
        let rows = self.curved_rows.iter().map(move |(own, start)| {
            let row;
            (row, rest) = rest.split_at(own.len());
            (*start, row)
        });
        if self.fits(earlier) {
            add_rows(hessian, rows);
        }
    }

    pub fn fits(&self, earlier: &EarlierBends) -> bool {
        !earlier.entries.is_empty() && (earlier.layout, earlier.entries.len()) == self.layout
    }

    pub fn hand_on(&self, earlier: &mut EarlierBends) {
        if self.has_bends || !self.fits(earlier) {
            earlier.layout = self.layout.0;
            earlier.entries.clear();
            earlier.entries.reserve(self.layout.1);
            for (own, _) in self.curved_rows.iter().filter(|_| self.has_bends) {
                earlier.entries.extend(lines(&self.memory)[own.clone()].as_flattened());
            }
        }
    }

    pub fn blocks(&self) -> Option<&Groups<usize>> {
        self.columns.is_in_blocks.then_some(&self.block_hessian.blocks)
    }

    pub fn block_hessian(
        &mut self,
        graph: &Graph,
        evaluator: &mut Evaluator,
        bends: Bends,
    ) -> Option<&mut BlockHessian> {
        self.blocks()?;
        let mut curvature = std::mem::take(&mut self.block_hessian.curvature);
        self.hessian(graph, evaluator, bends, &mut curvature);
        self.block_hessian.curvature = curvature;
        self.write_link_slopes(&evaluator.factors);
        Some(&mut self.block_hessian)
    }

    fn write_link_slopes(&mut self, factors: &[f64]) {
        let (BlockHessian { blocks, slopes, .. }, links) = (&mut self.block_hessian, self.columns.links);
        let (memory, slopes) = (&self.memory[..], &mut slopes[..]);
        slopes.fill(0.0);
        for edge in &self.link_edges {
            let link = self.columns.places[edge.target as usize].expect("a link has a place").column;
            let (row, factor) = (&self.rows[edge.source as usize], factors[edge.factor as usize]);
            let tangent = &memory[row.at(row.span.start) * LANES..row.at(row.span.end) * LANES];
            let first = row.span.start * LANES;
            let (by_links, by_variables) = tangent.split_at(links.saturating_sub(first).min(tangent.len()));
            for (sum, slope) in slopes[link * links + first.min(links)..].iter_mut().zip(by_links) {
                *sum += factor * slope;
            }
            let block = self.columns.blocks[edge.source as usize];
            if block != SHARED {
                for (place, slope) in blocks.range(block).skip(first.saturating_sub(links)).zip(by_variables)
                {
                    slopes[(links + place) * links + link] += factor * slope;
                }
            }
        }
    }
}

/// Each row comes with the line where it starts.
#[inline(always)]
fn add_rows<'r>(hessian: &mut [f64], rows: impl Iterator<Item = (usize, &'r [Line])> + Clone) {
    let hessian = lines_mut(hessian);
    vectorised!(|cpu| for (start, row) in rows.clone() {
        for (entry, added) in hessian[start..].iter_mut().zip(row) {
            *entry = cpu.add(*entry, *added);
        }
    });
}
