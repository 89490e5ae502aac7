//! The Hessian of a function whose variables fall into blocks, which meet only through a few *links*.
//!
//! A step `x` of the variables moves the links by `y = A x + B y`, and the second-order change of the function is
//!
//! ```text
//! ½ xᵀ D x + xᵀ C y + ½ yᵀ E y
//! ```
//!
//! `D` has a block on its diagonal for each block of variables. A link depends only on links of a higher index.

use crate::{Aligned, Groups, LANES, accumulate, padded};

#[derive(Clone, Default)]
pub struct BlockHessian {
    /// The variables of each block, in rising order. A variable's *place* is its index in the list of them all.
    pub blocks: Groups<usize>,
    /// The number of links, padded.
    pub links: usize,
    /// The length of a row of `curvature`.
    pub stride: usize,
    /// The lower triangle of `E`. Then for each place a row of `C`, followed by its row in its block's lower triangle.
    pub curvature: Aligned,
    /// In rows of `links` numbers: `B`, and then for each place its column of `A`.
    pub slopes: Aligned,
    /// Working memory.
    totals: Aligned,
    row: Aligned,
}

impl BlockHessian {
    /// Makes room for the present `blocks` and so many links, and sets all to zero.
    pub fn reset(&mut self, links: usize) {
        let widest = (0..self.blocks.count()).map(|block| self.blocks.range(block).len()).max();
        self.links = padded(links);
        self.stride = self.links + padded(widest.unwrap_or(0));
        let rows = self.links + self.blocks.all().len();
        self.curvature.zeroed(rows * self.stride);
        self.slopes.zeroed(rows * self.links);
    }

    /// Takes the numbers of `other`, and leaves it others in their place.
    pub fn take_from(&mut self, other: &mut BlockHessian) {
        self.blocks.clone_from(&other.blocks);
        (self.links, self.stride) = (other.links, other.stride);
        for (own, others) in
            [(&mut self.curvature, &mut other.curvature), (&mut self.slopes, &mut other.slopes)]
        {
            own.resize(others.len());
            std::mem::swap(own, others);
        }
    }

    /// An entry of `E`.
    #[inline]
    pub fn between_links(&self, row: usize, column: usize) -> f64 {
        self.curvature[row.max(column) * self.stride + row.min(column)]
    }

    /// A place's row of `C`, and its row of `D` from the start of its block.
    #[inline]
    pub fn curvature_of(&self, place: usize) -> (&[f64], &[f64]) {
        self.curvature[(self.links + place) * self.stride..][..self.stride].split_at(self.links)
    }

    /// A place's column of `A`.
    #[inline]
    pub fn slopes_of(&self, place: usize) -> &[f64] {
        &self.slopes[(self.links + place) * self.links..][..self.links]
    }

    /// Writes the lower triangle of the whole Hessian into padded rows.
    ///
    /// With `J = (I − B)⁻¹ A` and `K = Cᵀ + E J / 2`, that is `D + Kᵀ J + Jᵀ K`.
    pub fn expand(&mut self, hessian: &mut [f64]) {
        let (links, width) = (self.links, padded(self.blocks.all().len()));
        let (mut totals, mut row) = (std::mem::take(&mut self.totals), std::mem::take(&mut self.row));
        let (j, k) = totals.zeroed(2 * links * width).split_at_mut(links * width);
        for (place, &variable) in self.blocks.all().iter().enumerate() {
            for link in 0..links {
                j[link * width + variable] = self.slopes_of(place)[link];
                k[link * width + variable] = self.curvature_of(place).0[link];
            }
        }
        for link in (0..links).rev() {
            let (own, later) = j[link * width..].split_at_mut(width);
            let slopes = &self.slopes[link * links..][link + 1..links];
            accumulate(own, slopes.iter().copied().zip(later.chunks_exact(width)));
        }
        for (link, own) in k.chunks_exact_mut(width).enumerate() {
            let halves = (0..links).map(|other| 0.5 * self.between_links(link, other));
            accumulate(own, halves.zip(j.chunks_exact(width)));
        }
        for block in 0..self.blocks.count() {
            let variables = self.blocks.group(block);
            for (place, (own, &variable)) in self.blocks.range(block).zip(variables.iter().enumerate()) {
                let sum = row.zeroed((variable + 1).next_multiple_of(LANES));
                for (&other, &entry) in variables[..=own].iter().zip(self.curvature_of(place).1) {
                    sum[other] = entry;
                }
                for (left, right) in [(&*j, &*k), (&*k, &*j)] {
                    let rows = left.chunks_exact(width).zip(right.chunks_exact(width));
                    accumulate(sum, rows.map(|(left, right)| (left[variable], right)));
                }
                hessian[variable * width..][..sum.len()].copy_from_slice(sum);
            }
        }
        (self.totals, self.row) = (totals, row);
    }
}
