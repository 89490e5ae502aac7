//! Text as rows of cells.

use csv::{ReaderBuilder, StringRecord};
use iesim_config::names::quote;

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Mark(u8),
    /// A run of at least so many.
    Spaces(usize),
}

impl Separator {
    pub const COMMA: Separator = Separator::Mark(b',');
    /// In the order in which they are tried.
    pub const ALL: [Separator; 6] = [
        Separator::COMMA,
        Separator::Mark(b';'),
        Separator::Mark(b'\t'),
        Separator::Mark(b'|'),
        Separator::Spaces(2),
        Separator::Spaces(1),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Separator::COMMA => "commas",
            Separator::Mark(b';') => "semicolons",
            Separator::Mark(b'\t') => "tabs",
            Separator::Mark(_) => "bars",
            Separator::Spaces(_) => "spaces",
        }
    }
}

#[derive(Clone)]
pub struct Row {
    pub line: u32,
    cells: StringRecord,
}

impl Row {
    pub fn new<'a>(line: u32, cells: impl IntoIterator<Item = &'a str>) -> Row {
        Row { line, cells: cells.into_iter().collect() }
    }

    /// Empty beyond the row's end. Quotes are left over where a space stands before them.
    pub fn cell(&self, index: usize) -> &str {
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{200E}' | '\u{FEFF}');
        let cell = self.cells.get(index).unwrap_or_default().trim_matches(is_padding);
        cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).map_or(cell, str::trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|index| self.cell(index))
    }

    pub fn length(&self) -> usize {
        self.cells.len()
    }

    /// Up to the last cell that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    /// A quote that was not closed, unlike a remark of several lines, has rows in it.
    pub fn has_swallowed_rows(&self, separator: Separator) -> bool {
        let Separator::Mark(mark) = separator else { return false };
        let is_row =
            |line: &str| line.contains(char::from(mark)) && line.contains(|c: char| c.is_ascii_digit());
        self.cells.as_slice().contains('\n') && self.cells().any(|cell| cell.lines().skip(1).any(is_row))
    }

    pub fn text(&self) -> String {
        self.cells().collect::<Vec<_>>().join(",")
    }

    pub fn quoted(&self) -> String {
        quote(&self.text())
    }
}

/// The rows that are not blank.
pub fn rows(text: &str, separator: Separator) -> impl Iterator<Item = Row> {
    let all: Box<dyn Iterator<Item = Row>> = match separator {
        Separator::Mark(mark) => Box::new(marked(text, mark)),
        Separator::Spaces(least) => Box::new((1..).zip(text.lines()).map(move |(line, text)| {
            // The mark of a commented header is no column.
            let comment = text.trim_start().strip_prefix('#').map(|rest| format!("#{}", rest.trim_start()));
            let cells = comment.as_deref().unwrap_or(text).split(&"  "[..least]);
            Row::new(line, cells.map(str::trim).filter(|cell| !cell.is_empty()))
        })),
    };
    all.filter(|row| row.width() > 0)
}

fn marked(text: &str, mark: u8) -> impl Iterator<Item = Row> {
    let mut reader =
        ReaderBuilder::new().has_headers(false).flexible(true).delimiter(mark).from_reader(text.as_bytes());
    let mut cells = StringRecord::new();
    std::iter::from_fn(move || {
        // Text in memory, in rows of any length, leaves the reader no way to fail.
        let is_read = reader.read_record(&mut cells).unwrap_or(false);
        is_read.then(|| Row { line: reader.position().line() as u32 - 1, cells: cells.clone() })
    })
}
