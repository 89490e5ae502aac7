//! The Gauss-Newton part of the Hessian: each squared value's tangent, times itself and its weight.

use super::columns::{Columns, SHARED};
use super::evaluator::Evaluator;
use super::graph::Graph;
use super::program::{Edge, ONE, Program};
use super::rows::Row;
use iesim_kernels::{
    Aligned, BlockHessian, Cpu, Groups, LANES, Line, ZERO, add_outer, lines_mut, vectorised,
};

/// What a variable's own square, or that of a short sum of variables, adds to one entry.
#[derive(Clone, Copy)]
struct Entry {
    at: usize,
    slot: u32,
    factors: [u32; 2],
}

/// Up to eight rows of the Hessian, whose own columns are one line.
#[derive(Clone, Copy)]
struct Strip {
    first_row: usize,
    rows: usize,
    line: usize,
}

#[derive(Clone, Default)]
pub(super) struct Squares {
    entries: Vec<Entry>,
    strips: Vec<Strip>,
    /// For each block its first strip. Those of the links come before all.
    first_strips: Vec<usize>,
    /// The slots that are squared by their rows: by the first line of those, and then by the strips that they touch.
    by_start: Groups<usize>,
    by_strip: Groups<usize>,
    /// For each slot, the second derivative of the costs by its value.
    weights: Vec<f64>,
    /// For the strip at hand: each row that counts as its start and its base, and its line there times its weight.
    touching: Vec<(usize, usize)>,
    weighted: Aligned,
}

impl Squares {
    /// The slots that are `direct` are variables or sums of them, and need no rows.
    pub fn compile(
        &mut self,
        program: &Program,
        (columns, hessian): (&Columns, &BlockHessian),
        rows: &[Row],
        [squared, direct]: [&[bool]; 2],
    ) {
        self.weights.resize(rows.len(), 0.0);
        self.entries.clear();
        for slot in (0..rows.len()).filter(|&slot| squared[slot] && columns.places[slot].is_some()) {
            self.add_entries(columns, &[Edge { source: slot as u32, target: slot as u32, factor: ONE }]);
        }
        for edges in program.edges.chunk_by(|a, b| a.target == b.target) {
            if direct[edges[0].target as usize] {
                self.add_entries(columns, edges);
            }
        }

        self.strips.clear();
        self.first_strips.clear();
        self.add_strips(0..columns.links, 0);
        if columns.is_in_blocks {
            for places in (0..hessian.blocks.count()).map(|block| hessian.blocks.range(block)) {
                self.first_strips.push(self.strips.len());
                self.add_strips(columns.links + places.start..columns.links + places.end, columns.links);
            }
        } else {
            self.first_strips.push(0);
            self.add_strips(0..columns.places.iter().flatten().count(), 0);
        }
        let by_rows =
            (0..rows.len()).filter(|&slot| squared[slot] && !direct[slot] && columns.places[slot].is_none());
        self.by_start.sort(columns.stride / LANES, by_rows.map(|slot| (rows[slot].span.start, slot)));
        let strip = |slot: usize, line: usize| match line.checked_sub(columns.links / LANES) {
            Some(own) if columns.blocks[slot] != SHARED => self.first_strips[columns.blocks[slot]] + own,
            _ => line,
        };
        let touched = |&slot: &usize| rows[slot].span.lines().map(move |line| (strip(slot, line), slot));
        self.by_strip.sort(self.strips.len(), self.by_start.all().iter().flat_map(touched));
        self.weighted.grow(self.by_start.all().len() * LANES);
        self.touching.resize(self.by_start.all().len(), (0, 0));
    }

    fn add_entries(&mut self, columns: &Columns, edges: &[Edge]) {
        let place = |edge: &Edge| columns.places[edge.source as usize].expect("it is a variable or a link");
        for left in edges {
            for right in edges.iter().filter(|right| place(right).column <= place(left).column) {
                let at = place(left).row * columns.stride + place(right).column;
                self.entries.push(Entry { at, slot: left.target, factors: [left.factor, right.factor] });
            }
        }
    }

    fn add_strips(&mut self, rows: std::ops::Range<usize>, first_column: usize) {
        for (first_row, line) in rows.clone().step_by(LANES).zip(first_column / LANES..) {
            self.strips.push(Strip { first_row, rows: LANES.min(rows.end - first_row), line });
        }
    }

    /// Writes the lower triangle into rows of `stride` numbers.
    pub fn write(
        &mut self,
        graph: &Graph,
        evaluator: &Evaluator,
        (rows, memory): (&[Row], &[Line]),
        (hessian, stride): (&mut [f64], usize),
    ) {
        self.weights.fill(0.0);
        for (cost, &slot) in graph.costs.iter().zip(&evaluator.cost_slots) {
            let is_free = cost.free[0] != cost.free[1] && cost.excess(evaluator.value(&cost.of)) == 0.0;
            if !is_free {
                self.weights[slot as usize] += 2.0 * cost.quadratic * cost.of.scale * cost.of.scale;
            }
        }
        vectorised!(|cpu| self.write_strips(cpu, rows, memory, lines_mut(hessian), stride / LANES));
        let factors = &evaluator.factors[..];
        for &Entry { at, slot, factors: [left, right] } in &self.entries {
            hessian[at] += self.weights[slot as usize] * factors[left as usize] * factors[right as usize];
        }
    }

    #[inline(always)]
    fn write_strips(
        &mut self,
        cpu: impl Cpu,
        rows: &[Row],
        memory: &[Line],
        hessian: &mut [Line],
        stride: usize,
    ) {
        let weighted = lines_mut(&mut self.weighted);
        for (index, strip) in self.strips.iter().enumerate() {
            let mut count = 0;
            for &slot in self.by_strip.group(index) {
                if self.weights[slot] != 0.0 {
                    self.touching[count] = (rows[slot].span.start, rows[slot].base);
                    weighted[count] = cpu.scale(self.weights[slot], memory[rows[slot].at(strip.line)]);
                    count += 1;
                }
            }
            let mut reaching = 0;
            for column in 0..=strip.line {
                while reaching < count && self.touching[reaching].0 <= column {
                    reaching += 1;
                }
                let mut block = [ZERO; LANES];
                for (&(_, base), left) in self.touching[..reaching].iter().zip(&*weighted) {
                    add_outer(cpu, &mut block, left, memory[base.wrapping_add(column)]);
                }
                for (row, sum) in block.into_iter().enumerate() {
                    if row < strip.rows {
                        hessian[(strip.first_row + row) * stride + column] = sum;
                    }
                }
            }
        }
    }
}
