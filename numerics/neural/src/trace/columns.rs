//! What the tangents are derivatives by.
//!
//! In a small problem each variable has its column. In a large one the rows would grow with the plant, since the pipes make
//! every chiller depend on all others. But the units meet only in a few sums. Those become *links*, which have columns of
//! their own as if they were variables. Any other value then depends on the links and on one block of variables, so all blocks
//! can share the columns that follow the links'.

use super::graph::Graph;
use super::program::{Edge, Program};
use iesim_kernels::{BlockHessian, padded};

/// With fewer variables, or more links for each of them, the dense Hessian is quicker.
const FEWEST_VARIABLES: usize = 240;
const VARIABLES_PER_LINK: usize = 2;

/// The block of a value that depends on links alone.
pub(super) const SHARED: usize = usize::MAX;

/// Where a variable or a link lies in the Hessian.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub row: usize,
    pub column: usize,
}

#[derive(Clone, Default)]
pub(super) struct Columns {
    pub is_in_blocks: bool,
    /// For each slot.
    pub places: Vec<Option<Place>>,
    pub blocks: Vec<usize>,
    /// The length of a row of the Hessian, and the number of columns before the variables'.
    pub stride: usize,
    pub links: usize,
    /// For each slot: whether it is a link, and whether any other slot depends on it.
    is_link: Vec<bool>,
    is_read: Vec<bool>,
}

impl Columns {
    /// Only the `needed` slots count. Lays `hessian` out, if blocks are to be used.
    pub fn assign(&mut self, graph: &Graph, program: &Program, needed: &[bool], hessian: &mut BlockHessian) {
        let (variables, slots) = (graph.variables.len(), program.varies.len());
        self.places.clear();
        self.places.resize(slots, None);
        self.is_in_blocks = variables >= FEWEST_VARIABLES
            && graph.unknowns.is_empty()
            && graph.blocks.len() == variables
            && self
                .find_links(graph, program, needed)
                .is_some_and(|links| links * VARIABLES_PER_LINK <= variables);
        if !self.is_in_blocks {
            (self.stride, self.links) = (padded(variables), 0);
            self.blocks.clear();
            self.blocks.resize(slots, 0);
            for variable in 0..variables {
                self.places[1 + variable] = Some(Place { row: variable, column: variable });
            }
            return;
        }

        let count = graph.blocks.iter().max().map_or(0, |last| last + 1);
        hessian.blocks.sort(count, graph.blocks.iter().copied().zip(0..));
        hessian.reset(self.is_link.iter().filter(|&&is_link| is_link).count());
        (self.stride, self.links) = (hessian.stride, hessian.links);
        for block in 0..count {
            for (own, place) in hessian.blocks.range(block).enumerate() {
                let slot = 1 + hessian.blocks.all()[place];
                self.places[slot] = Some(Place { row: self.links + place, column: self.links + own });
            }
        }
        // The earliest links lie next to the earliest variables, so that every row is one short stretch.
        let mut column = self.links;
        for is_read in [true, false] {
            for slot in (0..slots).filter(|&slot| self.is_link[slot] && self.is_read[slot] == is_read) {
                column -= 1;
                self.places[slot] = Some(Place { row: column, column });
            }
        }
    }

    /// Returns the number of links, unless a product or a network joins the variables of two blocks.
    fn find_links(&mut self, graph: &Graph, program: &Program, needed: &[bool]) -> Option<usize> {
        let Columns { blocks, is_link, is_read, .. } = self;
        let variables = 1..=graph.variables.len();
        blocks.clear();
        blocks.resize(needed.len(), SHARED);
        blocks[variables.clone()].copy_from_slice(&graph.blocks);
        for flags in [&mut *is_link, &mut *is_read] {
            flags.clear();
            flags.resize(needed.len(), false);
        }
        for edges in program.edges.chunk_by(|a, b| a.target == b.target) {
            let target = edges[0].target as usize;
            let sources = edges.iter().map(|edge| edge.source as usize);
            if !needed[target] && program.is_sum[target] {
                continue;
            }
            let owned = sources.clone().filter(|&source| blocks[source] != SHARED);
            // Variables have the lowest slots, and cannot be made links.
            let home = owned.min().map_or(SHARED, |source| blocks[source]);
            blocks[target] = home;
            for source in sources {
                is_read[source] = true;
                if [home, SHARED].contains(&blocks[source]) {
                    continue;
                }
                let link = if program.is_sum[target] { target } else { source };
                if variables.contains(&link) {
                    return None;
                }
                (is_link[link], blocks[link]) = (true, SHARED);
            }
        }
        Some(is_link.iter().filter(|&&is_link| is_link).count())
    }

    /// Whether the chain rule goes on along an edge. It does not into a link.
    pub fn passes(&self, edge: &Edge) -> bool {
        self.places[edge.target as usize].is_none()
    }
}
