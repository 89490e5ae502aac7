//! The unit of a table that gives it in each row.

use crate::Column;
use crate::numbers::is_missing;
use crate::rows::Row;
use crate::table::Table;
use crate::units::Unit;
use iesim_config::Fault;
use iesim_config::names::quote;
use iesim_engine::Time;

pub struct RowUnits<'a> {
    table: &'a Table<'a>,
    /// The column of units.
    index: Option<usize>,
    /// The cell of the first row that has one.
    first: Option<String>,
    /// The first row of each further unit, and the factor that brings it to the first.
    changes: Vec<(usize, f64)>,
    latest: String,
}

impl<'a> RowUnits<'a> {
    /// A unit in the heading counts first.
    pub fn new(table: &'a Table<'a>) -> RowUnits<'a> {
        let index = table.unit(table.wanted).is_none().then(|| table.unit_column()).flatten();
        RowUnits { table, index, first: None, changes: Vec::new(), latest: String::new() }
    }

    /// `place` is the number of rows that were taken before this one.
    pub fn note(&mut self, row: &Row, place: usize, column: &Column) -> Result<(), Fault> {
        let Some(index) = self.index else { return Ok(()) };
        let cell = row.cell(index);
        if cell == self.latest || is_missing(cell) {
            return Ok(());
        }
        self.latest = cell.into();
        let first = self.first.get_or_insert_with(|| cell.into());
        let factor = match [cell, first].map(|cell| self.table.unit_in_cell(index, cell)) {
            [Some(own), Some(first)] if own.is_total == first.is_total => own.factor_to(&first, Time::HOUR),
            _ => (cell == first).then_some(1.0),
        };
        let factor = factor.ok_or_else(|| {
            let cause = format!("this row is in {}, but the first is in {}", quote(cell), quote(first));
            let choose = column.choose_rows(self.table.header.cell(index), first);
            column.fault_at(row.line, cause, format!("if the table holds several series, {choose}"))
        })?;
        self.changes.push((place, factor));
        Ok(())
    }

    /// Brings all values to the first row's unit, and returns that. A unit that is not known comes as its text.
    pub fn finish(self, values: &mut [f64]) -> Option<Result<Unit, String>> {
        let ends = self.changes.iter().skip(1).map(|&(place, _)| place).chain([values.len()]);
        for (&(begin, factor), end) in self.changes.iter().zip(ends) {
            for value in &mut values[begin..end] {
                *value *= factor;
            }
        }
        let first = self.first?;
        Some(self.table.unit_in_cell(self.index?, &first).ok_or(first))
    }
}
