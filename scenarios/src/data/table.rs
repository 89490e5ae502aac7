//! Rows and cells: finds the separator, the header and the wanted column.

use super::Column;
use crate::Fault;
use crate::calendar::Stamp;
use crate::names::{quote, suggest};
use csv::{ReaderBuilder, StringRecord};

pub const SEPARATORS: [u8; 4] = *b",;\t|";
pub const MOST_TITLE_ROWS: usize = 100;
pub const KNOWN_TIMES: &str = "times must be written as `2021-07-15 13:00` (seconds, `T` and an offset are optional), \
    as such a date with a column of hours, or as clock times alone, in the years 1950 to 2100";

#[derive(Clone)]
pub struct Row {
    pub line: u64,
    cells: StringRecord,
}

impl Row {
    /// Empty beyond the row's end.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default().trim()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|index| self.cell(index))
    }

    pub fn length(&self) -> usize {
        self.cells.len()
    }

    /// Up to the last cell that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn quoted(&self) -> String {
        quote(&self.cells().collect::<Vec<_>>().join(","))
    }

    pub fn has_time(&self) -> bool {
        self.cells().any(|cell| Stamp::parse(cell).is_some())
    }

    pub fn positions_of(&self, name: &str) -> Vec<usize> {
        let loosely = |text: &str| text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
        let positions = |is_match: &dyn Fn(&str) -> bool| {
            (0..self.width()).filter(|&index| is_match(self.cell(index))).collect()
        };
        let exact: Vec<usize> = positions(&|cell| cell == name);
        if exact.is_empty() { positions(&|cell| loosely(cell) == loosely(name)) } else { exact }
    }
}

/// The rows that are not blank.
pub fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let next = move || {
        let mut cells = StringRecord::new();
        // Text in memory, in rows of any length, leaves the reader no way to fail.
        let is_read = reader.read_record(&mut cells).unwrap_or(false);
        is_read.then(|| Row { line: reader.position().line() - 1, cells })
    };
    std::iter::from_fn(next).filter(|row| row.width() > 0)
}

pub struct Table<'a> {
    text: &'a str,
    pub separator: u8,
    /// The titles above the header, and a row of units below it.
    pub notes: Vec<Row>,
    pub header: Row,
    /// The position of the wanted column.
    pub wanted: usize,
}

impl<'a> Table<'a> {
    /// The header is the first row that names the column and has rows with times below it.
    pub fn find(text: &'a str, column: &Column) -> Result<Table<'a>, Fault> {
        let heads = SEPARATORS
            .map(|separator| (separator, rows(text, separator).take(MOST_TITLE_ROWS).collect::<Vec<_>>()));
        let names_column = |row: &Row| !row.positions_of(&column.name).is_empty();
        for (separator, head) in &heads {
            // A title may name the column too, just above the header.
            let is_candidate =
                |&index: &usize| names_column(&head[index]) && !head.get(index + 1).is_some_and(names_column);
            let mut candidates = (0..head.len()).filter(is_candidate);
            if let Some((index, body)) = candidates.find_map(|index| Some((index, body_below(head, index)?)))
            {
                let (notes, header) =
                    ([&head[..index], &head[index + 1..body]].concat(), head[index].clone());
                let [wanted] = header.positions_of(&column.name)[..] else {
                    let cause = format!("more than one column is named {}", quote(&column.name));
                    return Err(column.fault_at(header.line, cause, "rename all but one"));
                };
                return Ok(Table { text, separator: *separator, notes, header, wanted });
            }
        }

        let pairs = || heads.iter().flat_map(|(_, head)| head.windows(2));
        if let Some(pair) = pairs().find(|pair| names_column(&pair[0])) {
            return Err(column.fault_at(
                pair[1].line,
                format!("no time is understood in {}", pair[1].quoted()),
                KNOWN_TIMES,
            ));
        }
        let headers = pairs().filter(|pair| !pair[0].has_time() && pair[1].has_time());
        match headers.max_by_key(|pair| pair[0].width()) {
            Some([header, first]) => {
                let is_value = |&index: &usize| {
                    Stamp::parse(first.cell(index)).is_none() && !header.cell(index).is_empty()
                };
                let names: Vec<&str> =
                    (0..header.width()).filter(is_value).map(|index| header.cell(index)).collect();
                let cause = format!("{} has no column {}", column.file, quote(&column.name));
                let help = if names.is_empty() {
                    "it has times alone".into()
                } else {
                    suggest(&column.name, &names)
                };
                Err(Fault::new(&column.name_place, cause, help))
            }
            _ => Err(column.fault(
                "has no row of column names with rows of times and values below it",
                format!("give an EPW file or such a CSV file; {KNOWN_TIMES}"),
            )),
        }
    }

    /// The rows below the header; there is at least one.
    pub fn body(&self) -> impl Iterator<Item = Row> {
        rows(self.text, self.separator).skip(self.notes.len() + 1)
    }
}

/// Where the data begins if `header` is the header: on the next row, or after one that has no numbers.
fn body_below(head: &[Row], header: usize) -> Option<usize> {
    let has_numbers =
        head.get(header + 1)?.cells().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
    let body = header + if has_numbers { 1 } else { 2 };
    head.get(body)?.has_time().then_some(body)
}
