//! Where the simplex method starts: at the basis of an earlier problem that has most sections in common with this one.

use super::Milp;
use super::highs::Highs;
use crate::simplex::Basis;
use serde::{Deserialize, Serialize};

/// Each of our steps touches every row. From so many on, HiGHS finds the first optimum sooner.
const LARGE: usize = 6000;

/// A section's name: when it is, and which part of that time.
pub type Name = (i64, u32);

/// Some variables and rows that follow each other.
#[derive(Clone, Copy, Debug)]
pub(super) struct Section {
    pub name: Name,
    pub first_variable: usize,
    pub first_row: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Remembered {
    name: Name,
    variables: Vec<u8>,
    rows: Vec<u8>,
}

/// The basis of a solved relaxation, in the order of its sections' names.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct WarmStart(Vec<Remembered>);

impl Milp {
    /// For a start without an earlier problem.
    pub(super) fn first_basis(&self) -> Basis {
        let by_highs = (self.limits.rows() >= LARGE).then(|| Highs::optimal_basis(self)).flatten();
        by_highs.unwrap_or_else(|| Basis::of_rows(self.limits.variables(), self.limits.rows()))
    }

    /// Each section's name, and where a basis has its variables and its rows.
    fn section_ranges(&self) -> impl Iterator<Item = (Name, [std::ops::Range<usize>; 2])> {
        let (variables, rows) = (self.limits.variables(), self.limits.rows());
        let ends = self.sections.iter().skip(1).map(|next| [next.first_variable, next.first_row]);
        self.sections.iter().zip(ends.chain([[variables, rows]])).map(
            move |(section, [variable_end, row_end])| {
                (
                    section.name,
                    [
                        section.first_variable..variable_end,
                        variables + section.first_row..variables + row_end,
                    ],
                )
            },
        )
    }
}

impl WarmStart {
    pub(super) fn new(milp: &Milp, Basis(codes): &Basis) -> WarmStart {
        let used = milp.section_ranges().filter(|(_, ranges)| ranges.iter().any(|range| !range.is_empty()));
        let remember = |(name, ranges): (Name, [std::ops::Range<usize>; 2])| {
            let [variables, rows] = ranges.map(|range| codes[range].to_vec());
            Remembered { name, variables, rows }
        };
        let mut sections: Vec<Remembered> = used.map(remember).collect();
        sections.sort_by_key(|section| section.name);
        WarmStart(sections)
    }

    /// A section that is new, or has changed its size, starts cold. `None` if most do.
    pub(super) fn basis_for(&self, milp: &Milp) -> Option<Basis> {
        let mut known_rows = 0;
        let mut basis = Basis::of_rows(milp.limits.variables(), milp.limits.rows());
        for (name, [variables, rows]) in milp.section_ranges() {
            let Ok(place) = self.0.binary_search_by_key(&name, |section| section.name) else { continue };
            let known = &self.0[place];
            if known.variables.len() == variables.len() && known.rows.len() == rows.len() {
                known_rows += rows.len();
                basis.0[variables].copy_from_slice(&known.variables);
                basis.0[rows].copy_from_slice(&known.rows);
            }
        }
        (known_rows > milp.limits.rows() / 2).then_some(basis)
    }
}
