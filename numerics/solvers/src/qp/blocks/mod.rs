//! A QP whose Hessian is a [`BlockHessian`], in a time that grows in proportion to the number of blocks.
//!
//! It is a primal-dual active-set method. Each round takes a guess of the active limits as equalities. It eliminates each
//! [block](block) on its own, which leaves a small dense system in the [links](links). Then all limits that the answer breaks
//! join the guess, and all that pull the wrong way leave it. From a warm start that takes few rounds. But it may cycle, and
//! then the caller must turn to the dense solver.

mod alone;
mod block;
mod links;

use super::{FEASIBLE, Side, Subproblem};
use crate::{Curvature, Limits, Nlp};
use alone::Alone;
use block::Block;
use iesim_kernels::{Aligned, BlockHessian, Groups, LANES, Line, lines, padded};
use links::Links;

/// The dense solver takes longer than so many rounds.
const MOST_ROUNDS: usize = 40;

/// A block can be indefinite where the whole is not, and a needless shift slows the SQP down. So that is left to the dense
/// solver once it has happened in so many steps of one solve.
const MOST_DOUBTFUL_SHIFTS: u32 = 8;

/// The limits, as the blocks see them.
#[derive(Default)]
struct Layout {
    /// For each variable: its block, and its index there.
    homes: Vec<(usize, usize)>,
    /// The rows that lie within each block, and as a last group those that reach across blocks.
    rows: Groups<usize>,
    /// For each bound and each row, the side that is taken to be active.
    active: Vec<Option<Side>>,
    /// The active rows that reach across blocks, and for each place its padded coefficients in them.
    crossing: Vec<usize>,
    coefficients: Aligned,
}

/// All that a round reads.
#[derive(Clone, Copy)]
struct Round<'r> {
    hessian: &'r BlockHessian,
    /// Is added to the diagonal of each block.
    shift: f64,
    limits: &'r Limits,
    layout: &'r Layout,
}

impl Round<'_> {
    /// The number of equations that tie the blocks together, padded: one for each link, then the crossing rows.
    fn ties(&self) -> usize {
        self.hessian.links + padded(self.layout.crossing.len())
    }

    /// A place's row of `V = [Aᵀ Gᵀ C]` in its three parts, where `G` holds the crossing rows.
    #[inline(always)]
    fn coupling(&self, place: usize) -> [&[Line]; 3] {
        let width = self.layout.crossing.len().div_ceil(LANES);
        let crossing = &lines(&self.layout.coefficients)[place * width..][..width];
        [lines(self.hessian.slopes_of(place)), crossing, lines(self.hessian.curvature_of(place).0)]
    }
}

#[derive(Default)]
pub(crate) struct BlockQp {
    hessian: BlockHessian,
    shift: f64,
    doubtful_shifts: u32,
    layout: Layout,
    blocks: Vec<Block>,
    links: Links,
    alone: Alone,
    /// Whether the factors of all blocks are out of date, and not just of those that are marked so.
    is_stale: bool,
    /// For each bound and each row: positive if it pushes upwards.
    multipliers: Vec<f64>,
    /// The next round's guess.
    next: Vec<Option<Side>>,
    candidates: Vec<(Side, f64)>,
}

/// Why a round has no answer.
enum Indefinite {
    Block,
    Whole,
}

impl BlockQp {
    /// Is called before each solve of the SQP.
    pub fn forget(&mut self) {
        self.doubtful_shifts = 0;
    }

    /// Returns the shift of the diagonal, unless the problem has no blocks or the method gives up.
    pub fn solve(&mut self, problem: &mut dyn Nlp, curvature: Curvature, qp: &mut Subproblem) -> Option<f64> {
        self.hessian.take_from(problem.block_hessian(curvature)?);
        self.start(problem.limits(), qp);
        self.iterate(problem.limits(), qp)
    }

    /// Finds the nearest point within the limits. False if it gives up.
    pub fn project(&mut self, variables: &Groups<usize>, limits: &Limits, qp: &mut Subproblem) -> bool {
        self.hessian.blocks.clone_from(variables);
        self.hessian.reset(0);
        self.start(limits, qp);
        self.shift = 1.0;
        self.iterate(limits, qp).is_some()
    }

    /// Guesses that the limits which are active at the start stay so.
    fn start(&mut self, limits: &Limits, qp: &Subproblem) {
        let (Layout { homes, rows, active, .. }, variables) = (&mut self.layout, &self.hessian.blocks);
        homes.resize(limits.variables(), (0, 0));
        for block in 0..variables.count() {
            for (index, &variable) in variables.group(block).iter().enumerate() {
                homes[variable] = (block, index);
            }
        }
        let home = |row: usize| {
            let mut blocks = limits.row(row).iter().map(|&(variable, _)| homes[variable].0);
            blocks.next().filter(|&first| blocks.all(|block| block == first)).unwrap_or(variables.count())
        };
        rows.sort(variables.count() + 1, (0..limits.rows()).map(|row| (home(row), row)));

        active.clear();
        active.resize(limits.variables() + limits.rows(), None);
        Side::find_within(limits, qp.from, FEASIBLE, &mut self.candidates);
        for &(side, _) in &self.candidates {
            active[side.index] = Some(side);
        }
        self.multipliers.resize(active.len(), 0.0);
        self.blocks.resize_with(self.blocks.len().max(variables.count()), Block::default);
        (self.shift, self.is_stale) = (0.0, true);
    }

    fn iterate(&mut self, limits: &Limits, qp: &mut Subproblem) -> Option<f64> {
        for _ in 0..MOST_ROUNDS {
            while let Err(indefinite) = self.factorise(limits) {
                self.is_stale = true;
                if matches!(indefinite, Indefinite::Block) && self.shift == 0.0 {
                    self.doubtful_shifts += 1;
                    if self.doubtful_shifts > MOST_DOUBTFUL_SHIFTS {
                        return None;
                    }
                }
                self.shift = qp.next_shift(self.shift)?;
            }
            self.solve_equalities(limits, qp);
            if !self.revise(limits, qp)? {
                self.finish(limits, qp);
                return Some(self.shift);
            }
        }
        None
    }

    fn factorise(&mut self, limits: &Limits) -> Result<(), Indefinite> {
        if self.is_stale {
            self.list_crossing_rows(limits);
        }
        let round = Round { hessian: &self.hessian, shift: self.shift, limits, layout: &self.layout };
        let blocks = &mut self.blocks[..self.hessian.blocks.count()];
        if self.is_stale {
            self.links.reset(round);
        } else if blocks.iter().all(|block| !block.is_stale) {
            return Ok(());
        }
        for (index, block) in
            blocks.iter_mut().enumerate().filter(|(_, block)| self.is_stale || block.is_stale)
        {
            if !self.is_stale {
                block.add_to(&mut self.links, -1.0);
            }
            block.factorise(round, index).ok_or(Indefinite::Block)?;
            block.add_to(&mut self.links, 1.0);
        }
        self.is_stale = false;
        self.links.factorise(round).ok_or(Indefinite::Whole)
    }

    fn list_crossing_rows(&mut self, limits: &Limits) {
        let (Layout { homes, rows, active, crossing, coefficients }, blocks) =
            (&mut self.layout, &self.hessian.blocks);
        crossing.clear();
        crossing.extend(rows.group(blocks.count()).iter().filter(|&row| active[homes.len() + row].is_some()));
        let width = padded(crossing.len());
        coefficients.zeroed(homes.len() * width);
        for (column, &row) in crossing.iter().enumerate() {
            for &(variable, coefficient) in limits.row(row) {
                let (block, index) = homes[variable];
                coefficients[(blocks.range(block).start + index) * width + column] = coefficient;
            }
        }
    }

    /// Leaves the answer in the target, and the multipliers of the active limits.
    fn solve_equalities(&mut self, limits: &Limits, qp: &mut Subproblem) {
        let round = Round { hessian: &self.hessian, shift: self.shift, limits, layout: &self.layout };
        let blocks = &mut self.blocks[..self.hessian.blocks.count()];
        let sums = self.links.start_sums(round, qp.from);
        for (index, block) in blocks.iter_mut().enumerate() {
            block.eliminate(round, index, qp, sums);
        }
        self.links.solve(round);
        let forces = self.links.forces();
        for (index, block) in blocks.iter_mut().enumerate() {
            block.recover(round, index, forces, qp, &mut self.multipliers);
        }
        for (row, force) in self.layout.crossing.iter().zip(&forces[self.hessian.links..]) {
            self.multipliers[limits.variables() + row] = -force;
        }
    }

    /// Changes the guess, and says whether there was anything to change. Gives up if the answer is not finite, or if it breaks
    /// limits that it should lie on and nothing else can be changed.
    fn revise(&mut self, limits: &Limits, qp: &Subproblem) -> Option<bool> {
        if !qp.target.iter().sum::<f64>().is_finite() {
            return None;
        }
        Side::find_within(limits, qp.target, -FEASIBLE, &mut self.candidates);
        self.next.clear();
        self.next.extend(
            self.layout
                .active
                .iter()
                .zip(&self.multipliers)
                .map(|(side, multiplier)| side.filter(|side| side.sign * multiplier >= -qp.negligible)),
        );
        for &(side, _) in &self.candidates {
            self.next[side.index] = Some(side);
        }
        for block in 0..self.hessian.blocks.count() {
            self.revise_block(limits, block, qp);
        }
        let mut crossing =
            self.layout.rows.group(self.hessian.blocks.count()).iter().map(|row| limits.variables() + row);
        self.is_stale = crossing.any(|index| self.next[index] != self.layout.active[index]);
        std::mem::swap(&mut self.layout.active, &mut self.next);
        let is_changed = self.layout.active != self.next;
        (is_changed || self.candidates.is_empty()).then_some(is_changed)
    }

    /// Marks a block whose guess changes. Where rows take part, the block's own QP chooses the guess.
    fn revise_block(&mut self, limits: &Limits, block: usize, qp: &Subproblem) {
        let BlockQp { layout, next, candidates, .. } = self;
        let rows = layout.rows.group(block).iter().map(|row| limits.variables() + row);
        let all = self.hessian.blocks.group(block).iter().copied().chain(rows.clone());
        let is_broken = |index| candidates.binary_search_by_key(&index, |(side, _)| side.index).is_ok();
        let mut active_rows = rows.filter(|&index| next[index].is_some()).peekable();
        let has_rows = active_rows.peek().is_some();
        let is_stale =
            all.clone().any(|index| next[index] != layout.active[index]) || active_rows.any(is_broken);
        self.blocks[block].is_stale = is_stale;
        let round = Round { hessian: &self.hessian, shift: self.shift, limits, layout };
        if is_stale && has_rows && self.alone.solve(round, block, self.links.forces(), qp) {
            for (own, index) in all.enumerate() {
                next[index] =
                    self.alone.active().find(|side| side.index == own).map(|side| Side { index, ..side });
            }
        }
    }

    fn finish(&self, limits: &Limits, qp: &mut Subproblem) {
        for (x, (&lower, &upper)) in qp.target.iter_mut().zip(limits.lower.iter().zip(&limits.upper)) {
            *x = x.min(upper).max(lower);
        }
        let rows = self.layout.active[limits.variables()..].iter().flatten();
        qp.active_rows.clear();
        qp.active_rows.extend(rows.map(|&side| (side, side.sign * self.multipliers[side.index])));
    }
}
