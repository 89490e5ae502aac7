//! The numbers of one column, and the ways of saying that one is missing.

use super::Column;
use crate::Fault;
use crate::names::quote;

const MISSING_WORDS: [&str; 10] = ["", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "n/e"];
const MISSING_CODES: [f64; 11] =
    [-999.0, -999.9, -9900.0, 9999.0, -9999.0, 9999.9, -9999.9, 99_999.0, -99_999.0, 999_999.0, -999_999.0];
/// A code is a true value if its neighbour differs by less than this share: a load may well pass 9999 MW.
const NEIGHBOURHOOD: f64 = 0.2;
const PLAIN: &str =
    "save the numbers with a decimal point, without units or thousands marks, and separated by commas";

pub struct Numbers<'a> {
    column: &'a Column,
    separator: u8,
    values: Vec<Option<f64>>,
    /// The first decimal mark met, with its line and cell.
    mark: Option<(char, u64, String)>,
    may_mark_thousands: bool,
}

impl<'a> Numbers<'a> {
    pub fn new(column: &'a Column, separator: u8) -> Numbers<'a> {
        Numbers { column, separator, values: Vec::new(), mark: None, may_mark_thousands: true }
    }

    pub fn push(&mut self, cell: &str, line: u64) -> Result<(), Fault> {
        if MISSING_WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
            self.values.push(None);
            return Ok(());
        }
        let plain = cell.replace(',', ".").replace('\u{2212}', "-");
        let Some(value) = plain.parse().ok().filter(|value: &f64| value.is_finite()) else {
            return Err(self.column.fault_at(line, format!("{} is not a number", quote(cell)), PLAIN));
        };
        if let Some(mark) = cell.chars().find(|c| matches!(c, '.' | ',')) {
            let (first_mark, _, first) = self.mark.get_or_insert_with(|| (mark, line, cell.into()));
            if *first_mark != mark {
                let cause =
                    format!("{} and the earlier {} have different decimal marks", quote(cell), quote(first));
                return Err(self.column.fault_at(line, cause, PLAIN));
            }
            let (whole, fraction) = plain.trim_start_matches(['-', '+']).split_once('.').unwrap_or_default();
            self.may_mark_thousands &=
                fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        }
        self.values.push(Some(value));
        Ok(())
    }

    /// One entry for each push.
    pub fn finish(mut self) -> Result<Vec<Option<f64>>, Fault> {
        if let Some((mark, line, cell)) = &self.mark
            && self.may_mark_thousands
            && (*mark, self.separator) != ('.', b',')
        {
            let cause = format!("the `{mark}` in {} may mark decimals or thousands", quote(cell));
            return Err(self.column.fault_at(*line, cause, PLAIN));
        }
        let is_code = |value: f64| MISSING_CODES.contains(&value);
        let mut index = 0;
        while index < self.values.len() {
            let value = self.values[index];
            let end = index + self.values[index..].iter().take_while(|&&other| other == value).count();
            if let Some(code) = value.filter(|&value| is_code(value)) {
                let neighbours =
                    [index.wrapping_sub(1), end].map(|index| self.values.get(index).copied().flatten());
                let is_near = |&other: &f64| !is_code(other) && (other / code - 1.0).abs() < NEIGHBOURHOOD;
                if !neighbours.iter().flatten().any(is_near) {
                    self.values[index..end].fill(None);
                }
            }
            index = end;
        }
        Ok(self.values)
    }
}
