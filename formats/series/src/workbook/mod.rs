//! An `.xlsx` workbook's sheets as comma-separated text, row for line, so that one reader serves both.

mod styles;
mod xml;

use super::source::MOST_MEGABYTES;
use styles::Style;
use xml::{Item, Parts, damaged};

const BOOK: &str = "xl/workbook.xml";
const MOST_COLUMNS: usize = 16_384;
const MOST_ROWS: usize = 1_048_576;
/// The serials of 1970-01-01 in the two date systems.
const EPOCHS: [i64; 2] = [25_569, 24_107];

pub struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    part: String,
}

/// Errors complete a sentence that begins with the file's name.
pub struct Workbook<'a> {
    parts: Parts<'a>,
    strings: Vec<String>,
    styles: Vec<Style>,
    epoch: i64,
}

pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<(Workbook<'a>, Vec<Sheet>), String> {
        let mut parts = Parts::open(bytes)?;
        if !parts.has(BOOK) {
            return Err("is a ZIP archive, but no .xlsx workbook".into());
        }
        // Each with its kind and the part that it leads to.
        let mut links = std::collections::BTreeMap::new();
        parts.walk("xl/_rels/workbook.xml.rels", |item| {
            if let Item::Open("Relationship", attributes) = item
                && let [Some(id), Some(kind), Some(target)] =
                    ["Id", "Type", "Target"].map(|name| attributes.get(name))
            {
                links.insert(
                    id,
                    (kind, target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from)),
                );
            }
            Ok(())
        })?;
        let (mut sheets, mut epoch) = (Vec::new(), EPOCHS[0]);
        parts.walk(BOOK, |item| {
            match item {
                Item::Open("workbookPr", attributes)
                    if matches!(attributes.get("date1904").as_deref(), Some("1" | "true")) =>
                {
                    epoch = EPOCHS[1]
                }
                Item::Open("sheet", attributes) => {
                    let link = attributes
                        .get("id")
                        .and_then(|id| links.remove(&id))
                        .filter(|(kind, _)| kind.ends_with("/worksheet"));
                    let is_hidden = attributes.get("state").is_some_and(|state| state != "visible");
                    sheets.extend(link.map(|(_, part)| Sheet {
                        name: attributes.get("name").unwrap_or_default(),
                        is_hidden,
                        part,
                    }));
                }
                _ => {}
            }
            Ok(())
        })?;
        let part_of =
            |wanted: &str| links.values().find(|(kind, _)| kind.ends_with(wanted)).map(|(_, part)| part);
        let strings = part_of("/sharedStrings")
            .map(|name| shared_strings(&mut parts, name))
            .transpose()?
            .unwrap_or_default();
        let styles =
            part_of("/styles").map(|name| styles::read(&mut parts, name)).transpose()?.unwrap_or_default();
        Ok((Workbook { parts, strings, styles, epoch }, sheets))
    }

    pub fn text(&mut self, sheet: &Sheet) -> Result<String, String> {
        let (mut grid, mut content) = (Grid::default(), Content::default());
        let (mut kind, mut style, mut column) = (String::new(), Style::Number, 0);
        self.parts.walk(&sheet.part, |item| {
            match item {
                Item::Open("row", attributes) => {
                    grid.begin_row(attributes.number("r"))?;
                    column = 0;
                }
                Item::Open("c", attributes) => {
                    column = attributes.get("r").map_or(column + 1, |reference| column_of(&reference));
                    kind = attributes.get("t").unwrap_or_default();
                    style = attributes
                        .number("s")
                        .and_then(|style| self.styles.get(style).copied())
                        .unwrap_or(Style::Number);
                }
                Item::Close("c") => {
                    let cell = std::mem::take(&mut content.text);
                    let time = || style.show(cell.trim().parse().ok()?, self.epoch);
                    match kind.as_str() {
                        _ if cell.is_empty() => {}
                        "s" => {
                            let string =
                                cell.trim().parse().ok().and_then(|index: usize| self.strings.get(index));
                            grid.put(column, string.ok_or_else(|| damaged("a cell's text is lost"))?)?
                        }
                        "" | "n" => grid.put(column, time().as_ref().unwrap_or(&cell))?,
                        _ => grid.put(column, &cell)?,
                    }
                }
                item => content.take(item),
            }
            Ok(())
        })?;
        Ok(grid.finish())
    }
}

/// Gathers the text of a cell or a shared string, less its formula and its guide to pronunciation.
#[derive(Default)]
struct Content {
    text: String,
    is_open: bool,
    is_phonetic: bool,
}

impl Content {
    fn take(&mut self, item: Item) {
        match item {
            Item::Open("v" | "t", _) => self.is_open = !self.is_phonetic,
            Item::Open("rPh", _) => self.is_phonetic = true,
            Item::Close(name) => {
                (self.is_open, self.is_phonetic) = (false, self.is_phonetic && name != "rPh")
            }
            Item::Text(text) if self.is_open => self.text += text,
            _ => {}
        }
    }
}

fn shared_strings(parts: &mut Parts, name: &str) -> Result<Vec<String>, String> {
    let (mut strings, mut content) = (Vec::new(), Content::default());
    parts.walk(name, |item| {
        match item {
            Item::Close("si") => strings.push(std::mem::take(&mut content.text)),
            item => content.take(item),
        }
        Ok(())
    })?;
    Ok(strings)
}

/// Of `AB12`, from 1.
fn column_of(reference: &str) -> usize {
    reference
        .bytes()
        .take_while(u8::is_ascii_uppercase)
        .take(4)
        .fold(0, |column, letter| 26 * column + usize::from(letter - b'@'))
}

#[derive(Default)]
struct Grid {
    text: String,
    /// Both from 1, of the last cell.
    row: usize,
    column: usize,
    /// A sheet leaves out the empty cells at the end of a row, which does not make it ragged.
    widest: usize,
}

impl Grid {
    fn begin_row(&mut self, number: Option<usize>) -> Result<(), String> {
        let number = number.unwrap_or(self.row + 1);
        if number <= self.row || number > MOST_ROWS {
            return Err(damaged("its rows are out of order"));
        }
        self.end_row();
        self.text += &"\n".repeat(number - self.row.max(1));
        (self.row, self.column) = (number, 0);
        Ok(())
    }

    fn end_row(&mut self) {
        self.widest = self.widest.max(self.column);
        if self.column > 0 {
            self.text += &",".repeat(self.widest - self.column);
        }
    }

    fn put(&mut self, column: usize, cell: &str) -> Result<(), String> {
        if column <= self.column || column > MOST_COLUMNS {
            return Err(damaged("its cells are out of order"));
        }
        self.text += &",".repeat(column - self.column.max(1));
        self.column = column;
        if cell.contains([',', '"', '\n', '\r']) {
            self.text += &format!("\"{}\"", cell.replace('"', "\"\"").replace(['\n', '\r'], " "));
        } else {
            self.text += cell;
        }
        match self.text.len() as u64 > MOST_MEGABYTES << 20 {
            true => Err(format!("has a sheet of more than {MOST_MEGABYTES} MB of text")),
            false => Ok(()),
        }
    }

    fn finish(mut self) -> String {
        self.end_row();
        self.text + "\n"
    }
}
