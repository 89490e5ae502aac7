//! The basis as `L U`, kept up from step to step by the update of Forrest and Tomlin (1972).
//!
//! A plan's stores join all its hours, so a third of each solution is nonzero. Looking for the zeros would then cost more
//! than it saves. Each factor is therefore one list of operations, which a solve runs through without a branch.
//!
//! Vectors are indexed by row, and a basic variable goes by the row of its pivot.

use super::elimination::Elimination;
use super::sparse::{BLOCK, Entry, visit_where};

/// Anything smaller is rounding.
pub(super) const TINY: f64 = 1e-13;
const NONE: u32 = u32::MAX;

/// Four vectors that share a sweep through the factors.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Lanes(pub [f64; 4]);

impl Lanes {
    #[inline(always)]
    fn less(mut self, factor: f64, Lanes(other): Lanes) -> Lanes {
        for (own, other) in self.0.iter_mut().zip(other) {
            *own -= factor * other;
        }
        self
    }
}

/// Takes `factor` times the entry at `source` from that at `target`.
#[derive(Clone, Copy, Default)]
pub(super) struct Operation {
    pub target: u32,
    pub source: u32,
    pub factor: f64,
}

#[derive(Clone, Default)]
pub(super) struct Factors {
    lower: Vec<Operation>,
    /// Column by column, each divided by its pivot.
    upper: Vec<Operation>,
    /// By row: where its pivot's column lies in `upper`, one over that pivot, and its variable.
    columns: Vec<[u32; 2]>,
    pub reciprocals: Vec<f64>,
    variables: Vec<u32>,
    rows_of_variables: Vec<u32>,
    /// For each update: its row, and where in `etas` the multiples of the rows that cleared it end.
    updates: Vec<(usize, usize)>,
    etas: Vec<Entry>,
}

/// How long a vector for the solves is. A power of two lets a mask stand in for the checks of its bounds.
pub(super) fn vector_length(rows: usize) -> usize {
    rows.next_power_of_two().max(BLOCK)
}

impl Factors {
    pub fn take_from(&mut self, elimination: &Elimination, variables: usize) {
        let size = elimination.pivots.len();
        self.rows_of_variables.clear();
        self.rows_of_variables.resize(variables, NONE);
        self.reciprocals.resize(size.next_multiple_of(BLOCK), 0.0);
        self.variables.resize(size, 0);
        for pivot in &elimination.pivots {
            self.rows_of_variables[pivot.variable] = pivot.row as u32;
            (self.reciprocals[pivot.row], self.variables[pivot.row]) =
                (pivot.value.recip(), pivot.variable as u32);
        }
        self.lower.clone_from(&elimination.lower);

        let rows = &self.rows_of_variables;
        let by_rows =
            elimination.upper.iter().map(|entry| Operation { source: rows[entry.source as usize], ..*entry });
        let entries = by_rows.filter(|entry| entry.source != NONE);
        self.columns.clear();
        self.columns.resize(size, [0; 2]);
        entries.clone().for_each(|entry| self.columns[entry.source as usize][1] += 1);
        let mut start = 0;
        for pivot in &elimination.pivots {
            start += std::mem::replace(&mut self.columns[pivot.row], [start; 2])[1];
        }
        self.upper.resize(start as usize, Operation::default());
        for entry in entries {
            let (end, reciprocal) =
                (&mut self.columns[entry.source as usize][1], self.reciprocals[entry.source as usize]);
            self.upper[*end as usize] = Operation { factor: entry.factor * reciprocal, ..entry };
            *end += 1;
        }
        self.updates.clear();
        self.etas.clear();
    }

    pub fn updates(&self) -> usize {
        self.updates.len()
    }

    /// How many operations a solve takes.
    pub fn size(&self) -> usize {
        self.lower.len() + self.upper.len() + self.etas.len()
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.rows_of_variables[variable] != NONE
    }

    /// The basic variable of each row.
    pub fn basic(&self) -> impl Iterator<Item = usize> {
        self.variables.iter().map(|&variable| variable as usize)
    }

    pub fn variable(&self, row: usize) -> usize {
        self.variables[row] as usize
    }

    #[inline(always)]
    fn eta(&self, update: usize) -> (usize, &[Entry]) {
        let (start, (row, end)) =
            (update.checked_sub(1).map_or(0, |before| self.updates[before].1), self.updates[update]);
        (row, &self.etas[start..end])
    }

    /// Solves `B x = b` in place, but that each entry is still to be multiplied by its row's reciprocal. Leaves in `spike`
    /// what an update needs of the first lane.
    #[inline(always)]
    pub fn solve(&self, vector: &mut [Lanes], spike: &mut Vec<Entry>) {
        let mask = vector.len() - 1;
        let vector = &mut vector[..=mask];
        for &Operation { target, source, factor } in &self.lower {
            vector[target as usize & mask] =
                vector[target as usize & mask].less(factor, vector[source as usize & mask]);
        }
        for update in 0..self.updates.len() {
            let (row, entries) = self.eta(update);
            let mut sum = vector[row];
            for entry in entries {
                sum = sum.less(entry.value, vector[entry.index() & mask]);
            }
            vector[row] = sum;
        }
        spike.clear();
        let used = &vector[..self.reciprocals.len()];
        visit_where(used, |lanes| lanes.0[0].abs() > TINY, |row| spike.push(Entry::new(row, used[row].0[0])));
        for &Operation { target, source, factor } in self.upper.iter().rev() {
            vector[target as usize & mask] =
                vector[target as usize & mask].less(factor, vector[source as usize & mask]);
        }
    }

    /// Solves `Bᵀ y = c` in place.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        vector.iter_mut().zip(&self.reciprocals).for_each(|(value, reciprocal)| *value *= reciprocal);
        run_transposed(self.upper.iter(), vector);
        self.finish_transposed(vector);
    }

    /// A row of the inverse. Leaves in `clearing` what an update needs of it.
    #[inline(always)]
    pub fn row_of_inverse(&self, row: usize, vector: &mut [f64], clearing: &mut Vec<Entry>) {
        vector[..self.reciprocals.len()].fill(0.0);
        vector[row] = self.reciprocals[row];
        run_transposed(self.upper[self.columns[row][1] as usize..].iter(), vector);
        clearing.clear();
        let used = &vector[..self.reciprocals.len()];
        visit_where(used, |value| value.abs() > TINY, |other| clearing.push(Entry::new(other, used[other])));
        self.finish_transposed(vector);
    }

    #[inline(always)]
    fn finish_transposed(&self, vector: &mut [f64]) {
        for update in (0..self.updates.len()).rev() {
            let (row, entries) = self.eta(update);
            let value = vector[row];
            if value.abs() > TINY {
                entries.iter().for_each(|entry| vector[entry.index()] -= entry.value * value);
            }
        }
        run_transposed(self.lower.iter().rev(), vector);
    }

    /// The `entering` variable takes over a row. Its column met that row of the inverse in `pivot`.
    #[inline(always)]
    pub fn update(&mut self, row: usize, entering: usize, pivot: f64, spike: &[Entry], clearing: &[Entry]) {
        let [start, end] = self.columns[row].map(|place| place as usize);
        self.upper[start..end].iter_mut().for_each(|operation| operation.factor = 0.0);
        for operation in &mut self.upper[end..] {
            if operation.target == row as u32 {
                std::hint::cold_path();
                operation.factor = 0.0;
            }
        }
        let is_other = |entry: &&Entry| entry.index() != row;
        let scale = -self.reciprocals[row].recip();
        self.etas.extend(
            clearing.iter().filter(is_other).map(|entry| Entry::new(entry.index(), entry.value * scale)),
        );
        self.updates.push((row, self.etas.len()));

        self.reciprocals[row] /= pivot;
        let (start, reciprocal) = (self.upper.len(), self.reciprocals[row]);
        self.upper.extend(spike.iter().filter(is_other).map(|entry| Operation {
            target: entry.index() as u32,
            source: row as u32,
            factor: entry.value * reciprocal,
        }));
        self.columns[row] = [start as u32, self.upper.len() as u32];
        let leaving = std::mem::replace(&mut self.variables[row], entering as u32);
        (self.rows_of_variables[leaving as usize], self.rows_of_variables[entering]) = (NONE, row as u32);
    }
}

#[inline(always)]
fn run_transposed<'o>(operations: impl Iterator<Item = &'o Operation>, vector: &mut [f64]) {
    let mask = vector.len() - 1;
    let vector = &mut vector[..=mask];
    for &Operation { target, source, factor } in operations {
        vector[source as usize & mask] -= factor * vector[target as usize & mask];
    }
}
