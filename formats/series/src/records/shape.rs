//! Tells ragged rows from rows whose cells have slid into other columns.

use super::Help;
use crate::Column;
use crate::numbers::{is_missing, is_number};
use crate::rows::{Row, Separator};
use crate::table::Table;
use iesim_config::Fault;

pub struct Shape<'a> {
    table: &'a Table<'a>,
    /// Of the named columns, as many as the longest of the first rows has, empty cells included.
    length: usize,
    /// The line of the first shorter row that has a value, and how many there are.
    short: Option<(u32, usize)>,
}

impl<'a> Shape<'a> {
    pub fn new(table: &'a Table<'a>) -> Shape<'a> {
        let longest = table.specimen.iter().map(Row::length).max().unwrap_or(0);
        Shape { table, length: longest.min(table.header.width()), short: None }
    }

    pub fn check(&mut self, row: &Row, column: &Column) -> Result<(), Fault> {
        let refuse = |cause: &str, help: &str| Err(column.fault_at(row.line, cause, help));
        if row.has_swallowed_rows(self.table.separator) {
            return refuse("a quoted cell runs over several lines to here", "close the quote");
        }
        if row.width() > self.table.header.width() && !self.ends_in_remark(row) {
            let help = "quote decimal commas and thousands marks, or name the column";
            return refuse("this row has more cells than the header has names", help);
        }
        let is_short = row.length() < self.length;
        let is_spaced = matches!(self.table.separator, Separator::Spaces(_));
        if is_short && is_spaced && row.length() > self.table.times.indices().len() {
            let help = "write a missing value as `NaN`";
            return refuse("this row has fewer cells than others, so its columns cannot be told", help);
        }
        if is_short && row.width() > self.table.wanted {
            let (_, count) = self.short.get_or_insert((row.line, 0));
            *count += 1;
        }
        Ok(())
    }

    /// What is too much is text, and before it numbers and text stand where they do in a row of the right length.
    fn ends_in_remark(&self, row: &Row) -> bool {
        let named = self.table.header.width();
        let is_text = |cell: &str| !is_missing(cell) && !is_number(cell);
        let usual = self.table.specimen.iter().find(|row| row.width() <= named);
        let is_usual =
            |usual: &Row| (0..named).all(|index| is_text(usual.cell(index)) == is_text(row.cell(index)));
        let cannot_have_slid = self.table.separator != Separator::COMMA || self.table.wanted + 1 == named;
        row.cells().skip(named).find(|cell| !cell.is_empty()).is_some_and(is_text)
            && usual.map_or(cannot_have_slid, is_usual)
    }

    pub fn doubt(&self) -> Option<(String, Help)> {
        let (line, count) = self.short?;
        let rows =
            if count == 1 { format!("line {line}") } else { format!("{count} rows from line {line} on") };
        let cause =
            format!("has fewer cells in {rows} than elsewhere; the last cells are taken to be missing");
        Some((cause, Help::Text("if it is another that is missing, write it as an empty cell")))
    }
}
