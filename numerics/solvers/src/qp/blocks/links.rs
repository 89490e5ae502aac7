//! The system that is left when all blocks are eliminated: their Schur complement.
//!
//! The blocks feel the *forces* `t = (μ, y)`, which are the multipliers of the ties and the steps of the links. They answer
//! with `Vᵀ x = −(a, c) − [S Pᵀ; P Q] t`. The ties ask for `A x = (I − B) y` and for the crossing rows' limits, and the links
//! are at rest if `Cᵀ x + E y = (I − B)ᵀ μ`. With `R = Pᵀ + I − B`:
//!
//! ```text
//! (E − Q + Rᵀ S⁻¹ R) y = c − Rᵀ S⁻¹ a        μ = −S⁻¹ (a + R y)
//! ```
//!
//! If the blocks are positive definite, the whole Hessian is so exactly when the matrix on the left is.

use super::Round;
use crate::qp::cholesky::HessianFactor;
use iesim_kernels::{Aligned, Cpu, LANES, accumulate, dot, lines, lines_mut, vectorised};

/// `S` is singular when bounds hold all that a link depends on. So each tie yields by this share of what it would if all
/// its variables were free. The step is then off by that share, and rounding adds about as much.
const GIVE: f64 = 1e-8;
/// A crossing row must be met more closely, so it gets this share of that.
const ROW_SHARE: f64 = 1e-3;
/// For a tie that nothing moves.
const LEAST_GIVE: f64 = 1e-30;

#[derive(Default)]
pub(super) struct Links {
    /// The lower triangle of `[S Pᵀ; P Q]`, and its size.
    pub gram: Aligned,
    pub size: usize,
    /// For each tie, what is added to the diagonal of `S`.
    give: Aligned,
    /// `S = Uᵀ U`, and a row of `(U⁻ᵀ R)ᵀ` for each link.
    ties: HessianFactor,
    reach: Aligned,
    links: HessianFactor,
    matrix: Aligned,
    /// `(a, c)`, and then the forces.
    sums: Aligned,
}

impl Links {
    pub fn reset(&mut self, round: Round) {
        let (hessian, links) = (round.hessian, round.hessian.links);
        self.size = round.ties() + links;
        self.gram.zeroed(self.size * self.size);
        let give = self.give.zeroed(round.ties());
        vectorised!(|cpu| for block in 0..hessian.blocks.count() {
            for (index, place) in hessian.blocks.range(block).enumerate() {
                let curvature = (hessian.curvature_of(place).1[index] + round.shift).abs();
                let (share, mut give) =
                    (if curvature > 0.0 { GIVE / curvature } else { 0.0 }, lines_mut(give).iter_mut());
                for part in &round.coupling(place)[..2] {
                    for (slopes, give) in part.iter().zip(&mut give) {
                        *give = cpu.mul_add(cpu.scale(share, *slopes), *slopes, *give);
                    }
                }
            }
        });
        give[links..].iter_mut().for_each(|give| *give *= ROW_SHARE);
        for link in (0..links).rev() {
            let slopes = hessian.slopes[link * links..][..links].iter().zip(&*give);
            give[link] += slopes.map(|(slope, give)| slope * slope * give).sum::<f64>();
        }
    }

    /// Fails if the whole Hessian is not positive definite in the directions that the active limits leave.
    pub fn factorise(&mut self, round: Round) -> Option<()> {
        let (hessian, links, ties, size) = (round.hessian, round.hessian.links, round.ties(), self.size);
        self.matrix.grow(ties * ties);
        for tie in 0..ties {
            self.matrix[tie * ties..][..ties].copy_from_slice(&self.gram[tie * size..][..ties]);
            self.matrix[tie * ties + tie] += self.give[tie].max(LEAST_GIVE);
        }
        self.ties.compute(&self.matrix, ties).then_some(())?;

        self.reach.grow(links * ties);
        for link in 0..links {
            let row = &mut self.reach[link * ties..][..ties];
            row.copy_from_slice(&self.gram[(ties + link) * size..][..ties]);
            row[link] += 1.0;
            for (other, entry) in row[..link].iter_mut().enumerate() {
                *entry -= hessian.slopes[other * links + link];
            }
            self.ties.solve_transposed(row);
        }
        let (reach, width) = (lines(&self.reach), ties / LANES);
        vectorised!(|cpu| for link in 0..links {
            for other in 0..=link {
                let through_ties = dot(cpu, &reach[link * width..][..width], &reach[other * width..]);
                let through_blocks = self.gram[(ties + link) * size + ties + other];
                self.matrix[link * links + other] =
                    hessian.between_links(link, other) - through_blocks + through_ties;
            }
        });
        self.links.compute(&self.matrix, links).then_some(())
    }

    /// `(a, c)` before the blocks have added to it: what the crossing rows lack at `from`.
    pub fn start_sums(&mut self, round: Round, from: &[f64]) -> &mut [f64] {
        let sums = self.sums.zeroed(self.size);
        for (sum, &row) in sums[round.hessian.links..].iter_mut().zip(&round.layout.crossing) {
            let side = round.layout.active[from.len() + row].expect("it is active");
            *sum = side.limit - round.limits.row_value(row, from);
        }
        sums
    }

    pub fn solve(&mut self, round: Round) {
        let (ties, links) = self.sums.split_at_mut(round.ties());
        self.ties.solve_transposed(ties);
        let reach = self.reach.chunks_exact(ties.len().max(1));
        vectorised!(|cpu| for (link, row) in links.iter_mut().zip(reach.clone()) {
            *link -= dot(cpu, lines(row), lines(ties));
        });
        self.links.solve_transposed(links);
        self.links.solve(links);
        accumulate(ties, links.iter().copied().zip(reach));
        self.ties.solve(ties);
        ties.iter_mut().for_each(|force| *force = -*force);
    }

    /// After [`Links::solve`].
    pub fn forces(&self) -> &[f64] {
        &self.sums
    }
}
