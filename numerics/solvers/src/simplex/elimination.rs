//! Gaussian elimination of a sparse basis. Columns and rows with a single entry go first, and need no arithmetic. The
//! rest is ordered by Markowitz's rule with a threshold, as in Suhl and Suhl (1990).

use super::factors::Operation;
use super::program::Program;
use super::sparse::{Entry, Lists};
use std::collections::VecDeque;

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
const LEAST_PIVOT: f64 = 1e-9;
/// So many rows and columns are searched for each pivot.
const SEARCHED: usize = 4;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub row: usize,
    pub variable: usize,
    pub value: f64,
}

fn operation(target: usize, source: usize, factor: f64) -> Operation {
    Operation { target: target as u32, source: source as u32, factor }
}

/// Rows or columns, linked by how many entries they have.
#[derive(Default)]
struct Buckets {
    first: Vec<u32>,
    /// The one before and the one after.
    links: Vec<[u32; 2]>,
}

impl Buckets {
    fn reset(&mut self, size: usize, most: usize) {
        self.first.clear();
        self.first.resize(most + 1, NONE);
        self.links.resize(size, [NONE; 2]);
    }

    fn insert(&mut self, item: usize, count: usize) {
        let next = std::mem::replace(&mut self.first[count], item as u32);
        self.links[item] = [NONE, next];
        if next != NONE {
            self.links[next as usize][0] = item as u32;
        }
    }

    fn remove(&mut self, item: usize, count: usize) {
        let [before, next] = self.links[item];
        match before {
            NONE => self.first[count] = next,
            _ => self.links[before as usize][1] = next,
        }
        if next != NONE {
            self.links[next as usize][0] = before;
        }
    }

    fn with(&self, count: usize) -> impl Iterator<Item = usize> {
        let some = |item: u32| (item != NONE).then_some(item as usize);
        std::iter::successors(some(self.first[count]), move |&item| some(self.links[item][1]))
    }
}

#[derive(Default)]
pub(super) struct Elimination {
    pub pivots: Vec<Pivot>,
    /// The multipliers below each pivot.
    pub lower: Vec<Operation>,
    /// What is right of each pivot, with its variable as the source. Some of those may get no pivot.
    pub upper: Vec<Operation>,
    /// Of entries that are left. Zero for a variable that is not, and `NONE` for a row that is not.
    column_counts: Vec<u32>,
    row_counts: Vec<u32>,
    /// Taken in their order, so that operations which follow each other seldom depend on each other.
    singles: VecDeque<usize>,
    /// What is left after the singletons, with its rows and columns numbered anew. Only the columns have values.
    kernel_variables: Vec<usize>,
    kernel_rows: Vec<usize>,
    places_in_kernel: Vec<u32>,
    columns: Lists,
    rows: Lists,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// Of the present pivot by row, with the last column that had an entry there.
    multipliers: Vec<(f64, u32)>,
    below: Vec<Entry>,
}

impl Elimination {
    /// Any set of variables will do: those that depend on the others get no pivot, and a row that is left over gets
    /// its own variable.
    pub fn run(&mut self, program: &Program, basic: &[usize]) {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        self.column_counts.clear();
        self.column_counts.resize(program.variables(), 0);
        self.row_counts.clear();
        self.row_counts.resize(program.row_count(), 0);
        self.singles.clear();
        for &variable in basic.iter().filter(|&&variable| variable < program.structurals) {
            let column = program.columns.get(variable);
            self.column_counts[variable] = column.len() as u32;
            column.iter().for_each(|entry| self.row_counts[entry.index()] += 1);
            self.singles.extend((column.len() == 1).then_some(variable));
        }
        for &variable in basic.iter().filter(|&&variable| variable >= program.structurals) {
            self.take_row(program, Pivot { row: variable - program.structurals, variable, value: 1.0 });
        }
        self.take_column_singletons(program);
        self.take_row_singletons(program);
        self.gather_kernel(program, basic);
        while let Some((row, column)) = self.choose_pivot() {
            self.eliminate(row, column);
        }
        for row in (0..program.row_count()).filter(|&row| self.row_counts[row] != NONE) {
            self.pivots.push(Pivot { row, variable: program.structurals + row, value: 1.0 });
        }
    }

    /// For a pivot with nothing below it.
    fn take_row(&mut self, program: &Program, pivot: Pivot) {
        (self.row_counts[pivot.row], self.column_counts[pivot.variable]) = (NONE, 0);
        for &entry in program.rows.get(pivot.row) {
            let count = &mut self.column_counts[entry.index()];
            if *count > 0 {
                *count -= 1;
                self.upper.push(operation(pivot.row, entry.index(), entry.value));
                if *count == 1 {
                    self.singles.push_back(entry.index());
                }
            }
        }
        self.pivots.push(pivot);
    }

    fn take_column_singletons(&mut self, program: &Program) {
        while let Some(variable) = self.singles.pop_front() {
            let left =
                program.columns.get(variable).iter().find(|entry| self.row_counts[entry.index()] != NONE);
            if let Some(entry) = left.filter(|entry| entry.value.abs() > LEAST_PIVOT) {
                self.take_row(program, Pivot { row: entry.index(), variable, value: entry.value });
            }
        }
    }

    fn take_row_singletons(&mut self, program: &Program) {
        self.singles.extend((0..program.row_count()).filter(|&row| self.row_counts[row] == 1));
        while let Some(row) = self.singles.pop_front() {
            let left = program.rows.get(row).iter().find(|entry| self.column_counts[entry.index()] > 0);
            let Some(&left) = left.filter(|entry| entry.value.abs() > LEAST_PIVOT) else { continue };
            (self.row_counts[row], self.column_counts[left.index()]) = (NONE, 0);
            for entry in program.columns.get(left.index()) {
                let count = &mut self.row_counts[entry.index()];
                if *count != NONE {
                    *count -= 1;
                    self.lower.push(operation(entry.index(), row, entry.value / left.value));
                    if *count == 1 {
                        self.singles.push_back(entry.index());
                    }
                }
            }
            self.pivots.push(Pivot { row, variable: left.index(), value: left.value });
        }
    }

    fn gather_kernel(&mut self, program: &Program, basic: &[usize]) {
        const ROOM_FOR_FILL: u32 = 3;
        self.kernel_variables.clear();
        self.kernel_variables.extend(basic.iter().filter(|&&variable| self.column_counts[variable] > 0));
        self.kernel_rows.clear();
        self.kernel_rows.extend((0..program.row_count()).filter(|&row| self.row_counts[row] != NONE));
        self.places_in_kernel.resize(program.row_count(), 0);
        for (place, &row) in self.kernel_rows.iter().enumerate() {
            self.places_in_kernel[row] = place as u32;
        }

        let (width, height) = (self.kernel_variables.len(), self.kernel_rows.len());
        let counts = self.kernel_variables.iter().map(|&variable| self.column_counts[variable]);
        self.columns.lay_out(counts.map(|count| count + ROOM_FOR_FILL));
        self.rows.lay_out(self.kernel_rows.iter().map(|&row| self.row_counts[row] + ROOM_FOR_FILL));
        self.column_buckets.reset(width, width.max(height));
        self.row_buckets.reset(height, width.max(height));
        for (column, &variable) in self.kernel_variables.iter().enumerate() {
            for entry in
                program.columns.get(variable).iter().filter(|entry| self.row_counts[entry.index()] != NONE)
            {
                let row = self.places_in_kernel[entry.index()] as usize;
                self.columns.push(column, Entry::new(row, entry.value));
                self.rows.push(row, Entry::new(column, 0.0));
            }
            self.column_buckets.insert(column, self.columns.get(column).len());
        }
        (0..height).for_each(|row| self.row_buckets.insert(row, self.rows.get(row).len()));
        self.multipliers.clear();
        self.multipliers.resize(height, (0.0, NONE));
    }

    fn least_pivot(&self, column: usize) -> f64 {
        let largest =
            self.columns.get(column).iter().fold(0.0, |largest, entry| entry.value.abs().max(largest));
        (THRESHOLD * largest).max(LEAST_PIVOT)
    }

    /// The row and column of the entry that can cause the least fill, among the first few that are large enough.
    fn choose_pivot(&self) -> Option<(usize, usize)> {
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        for count in 1..self.column_buckets.first.len() {
            for column in self.column_buckets.with(count) {
                let least = self.least_pivot(column);
                for entry in self.columns.get(column).iter().filter(|entry| entry.value.abs() >= least) {
                    let fill = (count - 1) * (self.rows.get(entry.index()).len() - 1);
                    if fill < least_fill {
                        (best, least_fill) = (Some((entry.index(), column)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED || least_fill <= count * (count - 1)) {
                    return best;
                }
            }
            for row in self.row_buckets.with(count) {
                for column in self.rows.get(row).iter().map(Entry::index) {
                    let entries = self.columns.get(column);
                    let fill = (count - 1) * (entries.len() - 1);
                    let is_large =
                        |entry: &Entry| entry.index() == row && entry.value.abs() >= self.least_pivot(column);
                    if fill < least_fill && entries.iter().any(is_large) {
                        (best, least_fill) = (Some((row, column)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED || least_fill <= count * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    fn eliminate(&mut self, row: usize, column: usize) {
        self.column_buckets.remove(column, self.columns.get(column).len());
        self.row_buckets.remove(row, self.rows.get(row).len());
        let value = self.columns.remove(column, row);
        self.rows.remove(row, column);
        self.pivots.push(Pivot {
            row: self.kernel_rows[row],
            variable: self.kernel_variables[column],
            value,
        });
        self.row_counts[self.kernel_rows[row]] = NONE;

        self.below.clear();
        for entry in self.columns.get(column) {
            let (other, multiplier) = (entry.index(), entry.value / value);
            self.below.push(Entry::new(other, multiplier));
            self.lower.push(operation(self.kernel_rows[other], self.kernel_rows[row], multiplier));
            self.multipliers[other] = (multiplier, NONE);
            self.row_buckets.remove(other, self.rows.get(other).len());
            self.rows.remove(other, column);
        }
        for place in 0..self.rows.get(row).len() {
            let other = self.rows.get(row)[place].index();
            self.column_buckets.remove(other, self.columns.get(other).len());
            let factor = self.columns.remove(other, row);
            self.upper.push(operation(self.kernel_rows[row], self.kernel_variables[other], factor));
            self.subtract_from(other, factor);
            self.column_buckets.insert(other, self.columns.get(other).len());
        }
        for other in self.below.iter().map(Entry::index) {
            self.multipliers[other].0 = 0.0;
            self.row_buckets.insert(other, self.rows.get(other).len());
        }
    }

    fn subtract_from(&mut self, column: usize, factor: f64) {
        for entry in self.columns.get_mut(column) {
            let (multiplier, last_column) = &mut self.multipliers[entry.index()];
            entry.value -= factor * *multiplier;
            *last_column = column as u32;
        }
        for entry in self.below.iter().filter(|entry| self.multipliers[entry.index()].1 != column as u32) {
            self.columns.push(column, Entry::new(entry.index(), -factor * entry.value));
            self.rows.push(entry.index(), Entry::new(column, 0.0));
        }
    }
}
