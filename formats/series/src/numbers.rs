//! The numbers of one column, and the ways of saying that one is missing.

use super::Column;
use super::rows::Separator;
use super::workbook::{self, UNCALCULATED};
use iesim_config::Fault;
use iesim_config::names::quote;

const MISSING_WORDS: [&str; 23] = [
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    "?",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "#nv",
    "nan",
    "null",
    "none",
    "n/e",
    "nd",
    "#value!",
    "#div/0!",
    "#ref!",
    "#num!",
    "unavailable",
    "unknown",
];
const MISSING_CODES: [f64; 11] =
    [-999.0, -999.9, -9900.0, 9999.0, -9999.0, 9999.9, -9999.9, 99_999.0, -99_999.0, 999_999.0, -999_999.0];
/// A code is a true value if its neighbour differs by less than this share: a load may well pass 9999 MW.
const NEIGHBOURHOOD: f64 = 0.2;
const PLAIN: &str =
    "write numbers alone, without units or remarks, and leave the cell empty where one is missing";

/// The decimal mark. The other one may then part thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Point,
    Comma,
}

pub const MARKS: [(&str, Mark); 2] = [("point", Mark::Point), ("comma", Mark::Comma)];

pub fn is_missing(cell: &str) -> bool {
    MISSING_WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub fn is_number(cell: &str) -> bool {
    Mark::Point.read(cell).or_else(|| Mark::Comma.read(cell)).is_some()
}

pub fn is_label(cell: &str) -> bool {
    !is_number(cell) && !is_missing(cell)
}

pub fn begins_with_digit(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
}

impl Mark {
    /// The mark that `cell` can only have.
    pub fn shown_by(cell: &str) -> Option<Mark> {
        match [Mark::Point, Mark::Comma].map(|mark| mark.read(cell).is_some()) {
            [true, false] => Some(Mark::Point),
            [false, true] => Some(Mark::Comma),
            _ => None,
        }
    }

    pub fn read(self, cell: &str) -> Option<f64> {
        let is_plain = self == Mark::Point || !cell.contains('.');
        let plain = is_plain.then(|| cell.parse().ok()).flatten();
        plain.or_else(|| self.read_adorned(cell)).filter(|value: &f64| value.is_finite())
    }

    /// `−1 234,5`, `$1,234.50`, and the accountant's `(12.5)` and `12.5-`.
    fn read_adorned(self, cell: &str) -> Option<f64> {
        let bare = |text| str::trim_matches(text, |c: char| c.is_whitespace() || "$€£¥".contains(c));
        let (cell, minus) = (bare(cell), ['-', '−', '–']);
        let negative = cell
            .strip_prefix('(')
            .and_then(|cell| cell.strip_suffix(')'))
            .or(cell.strip_prefix(minus))
            .or(cell.strip_suffix(minus));
        let size = bare(negative.or(cell.strip_prefix('+')).unwrap_or(cell));
        let (decimal, thousands) = if self == Mark::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = size.split_once(decimal).unwrap_or((size, ""));
        let is_grouping = |c: char| c == thousands || c.is_whitespace() || c == '\'' || c == '’';
        let is_sound = size.starts_with(|c: char| c.is_ascii_digit() || c == decimal)
            && (!whole.contains(is_grouping) || is_grouped(whole.split(is_grouping)));
        let mut digits: String = whole.split(is_grouping).collect();
        if !fraction.is_empty() {
            digits.extend([".", fraction]);
        }
        let value: f64 = digits.parse().ok().filter(|_| is_sound)?;
        Some(if negative.is_some() { -value } else { value })
    }
}

/// By threes, or as in India by twos before the last three.
fn is_grouped<'a>(groups: impl Iterator<Item = &'a str>) -> bool {
    let groups: Vec<&str> = groups.collect();
    let [first, middle @ .., last] = &groups[..] else { return false };
    let are_all = |length: usize| middle.iter().all(|group| group.len() == length);
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (are_all(3) || (are_all(2) && first.len() < 3))
}

/// Reads a column with each decimal mark, for as long as its cells allow.
pub struct Numbers<'a> {
    column: &'a Column,
    /// NaN where a value is missing.
    readings: Vec<(Mark, Vec<f64>)>,
    /// The cell that ruled the other mark out.
    telling: Option<String>,
    /// The first cell on which the marks differ, and its line.
    doubtful: Option<(u32, String)>,
    separator: Separator,
    elsewhere: Option<Mark>,
}

impl<'a> Numbers<'a> {
    /// `elsewhere` is the mark that other columns show.
    pub fn new(column: &'a Column, separator: Separator, elsewhere: Option<Mark>) -> Numbers<'a> {
        let marks = column.reading.decimal.map_or(vec![Mark::Point, Mark::Comma], |mark| vec![mark]);
        let readings = marks.into_iter().map(|mark| (mark, Vec::new())).collect();
        Numbers { column, readings, telling: None, doubtful: None, separator, elsewhere }
    }

    pub fn push(&mut self, cell: &str, line: u32) -> Result<(), Fault> {
        let read = |(mark, _): &(Mark, _)| mark.read(cell).or_else(|| is_missing(cell).then_some(f64::NAN));
        let values = [self.readings.first().and_then(read), self.readings.get(1).and_then(read)];
        match values {
            [None, None] => return Err(self.refusal(cell, line)),
            [Some(first), Some(second)] if first.to_bits() != second.to_bits() => {
                self.doubtful.get_or_insert_with(|| (line, cell.into()));
            }
            [Some(_), Some(_)] => {}
            _ if self.readings.len() == 2 => {
                self.readings.remove(usize::from(values[0].is_some()));
                self.telling = Some(cell.into());
            }
            _ => {}
        }
        for ((_, read), value) in self.readings.iter_mut().zip(values.into_iter().flatten()) {
            read.push(value);
        }
        Ok(())
    }

    fn refusal(&self, cell: &str, line: u32) -> Fault {
        let (cause, help) = match &self.telling {
            _ if cell == UNCALCULATED => return workbook::uncalculated(line, self.column),
            _ if !is_number(cell) => (format!("{} is not a number", quote(cell)), PLAIN.into()),
            Some(earlier) => (
                format!("{} and the earlier {} have different decimal marks", quote(cell), quote(earlier)),
                "use one mark in the whole column".into(),
            ),
            None => (
                format!("{} does not have the decimal mark that was set", quote(cell)),
                self.column.remove("decimal"),
            ),
        };
        self.column.fault_at(line, cause, help)
    }

    /// One entry for each push, NaN where it is missing.
    pub fn finish(mut self) -> Result<Vec<f64>, Fault> {
        if let (Some((line, cell)), 2) = (&self.doubtful, self.readings.len()) {
            let mark = if cell.contains(',') { ',' } else { '.' };
            let is_usual = (mark, self.separator) == ('.', Separator::COMMA);
            let Some(presumed) = self.elsewhere.or(is_usual.then_some(Mark::Point)) else {
                let cause = format!("the `{mark}` in {} may mark decimals or thousands", quote(cell));
                let help = self.column.set_to("decimal", "`point` or `comma`");
                return Err(self.column.fault_at(*line, cause, help));
            };
            self.readings.retain(|&(mark, _)| mark == presumed);
        }
        let mut values = self.readings.swap_remove(0).1;
        drop_codes(&mut values);
        Ok(values)
    }
}

fn drop_codes(values: &mut [f64]) {
    let is_code = |value: f64| MISSING_CODES.contains(&value);
    let mut index = 0;
    while let Some(&value) = values.get(index) {
        let end = index + 1 + values[index + 1..].iter().take_while(|&&other| other == value).count();
        let is_like = |&other: &f64| !is_code(other) && (other / value - 1.0).abs() < NEIGHBOURHOOD;
        let is_near = |index: usize| values.get(index).is_some_and(is_like);
        if is_code(value) && !is_near(index.wrapping_sub(1)) && !is_near(end) {
            values[index..end].fill(f64::NAN);
        }
        index = end;
    }
}
