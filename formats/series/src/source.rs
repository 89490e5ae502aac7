//! From a file to the records of one column, whatever kind of file it is.

use super::records::{self, Records};
use super::table::Table;
use super::weather::epw;
use super::workbook::{self, Workbook};
use super::{Column, archive, foreign, headings};
use calamine::{Sheet, SheetVisible};
use iesim_config::names::{list, quote, suggest};
use iesim_config::{Fault, text};
use std::path::Path;

pub const MOST_MEGABYTES: u64 = 256;
const MOST_ROWS: usize = 20_000_000;
const LONGEST_ROW: usize = 1 << 20;
const SAVE_AS: &str = "save it as CSV or .xlsx";
pub const CUT_DOWN: &str = "keep the columns and the days that you need";

pub fn bytes(column: &Column) -> Result<Vec<u8>, Fault> {
    text::read(&column.path, MOST_MEGABYTES).map_err(|why| {
        if column.path.is_file() && why.contains("larger") {
            return column.fault(why, CUT_DOWN);
        }
        let is_here = column.file_place.origin.folder == Path::new(".");
        let base = if is_here { "the working directory" } else { "the file that names it" };
        let path = std::path::absolute(&column.path).unwrap_or_default();
        column.fault(why, format!("a path is relative to {base}, so this is {}", path.display()))
    })
}

/// Those of each of the `columns`, which differ only in their names and in the rows that count.
pub fn records(bytes: Vec<u8>, columns: &[Column]) -> Result<Vec<Records>, Fault> {
    let column = &columns[0];
    let bytes = archive::unpack(bytes, column)?;
    if workbook::is_workbook(&bytes) {
        return columns.iter().map(|column| of_workbook(&bytes, column)).collect();
    }
    if column.reading.sheet.is_some() {
        return Err(column.fault("is no workbook, so it has no sheets", column.remove("sheet")));
    }
    let text = decode(&bytes, columns)?;
    drop(bytes);
    columns.iter().map(|column| of_text(&text, column)).collect()
}

/// The text, or that of a workbook's first sheet.
pub fn first_table(bytes: Vec<u8>, column: &Column) -> Result<String, Fault> {
    let bytes = &archive::unpack(bytes, column)?;
    if !workbook::is_workbook(bytes) {
        return decode(bytes, std::slice::from_ref(column));
    }
    let (mut workbook, sheets) = open(bytes, column)?;
    workbook.text(&sheets[0]).map_err(|why| column.fault(why, SAVE_AS))
}

fn decode(bytes: &[u8], columns: &[Column]) -> Result<String, Fault> {
    let column = &columns[0];
    foreign::refuse_binary(bytes, column)?;
    // JSON and XML are often one row that is too long.
    foreign::refuse_text(&String::from_utf8_lossy(&bytes[..bytes.len().min(foreign::HEAD)]), column)?;
    let too_much = |what: String| Err(column.fault(what, CUT_DOWN));
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    if bytes.iter().filter(|&&byte| byte == b'\n').count() > MOST_ROWS {
        return too_much(format!("has more than {MOST_ROWS} rows"));
    }
    if bytes.split(is_break).any(|line| line.len() > LONGEST_ROW) {
        return too_much(format!("has a row of more than {LONGEST_ROW} bytes"));
    }
    let mut sought: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
    let filters = columns.iter().flat_map(|column| &column.reading.filter);
    sought.extend(filters.flat_map(|(name, value)| [name.as_str(), value]));
    text::decode_seeking(bytes, &sought).map_err(|why| column.fault(why, SAVE_AS))
}

fn of_text(text: &str, column: &Column) -> Result<Records, Fault> {
    if text.trim().is_empty() {
        return Err(column.fault("is empty", "give a table or a weather file"));
    }
    match epw::read(text, column)? {
        Some(records) => Ok(records),
        None => records::read(&Table::find(text, column)?, column),
    }
}

/// With at least one sheet: the one named, or else those that are not hidden.
fn open<'a>(bytes: &'a [u8], column: &Column) -> Result<(Workbook<'a>, Vec<Sheet>), Fault> {
    let (workbook, mut sheets) = Workbook::open(bytes).map_err(|why| column.fault(why, SAVE_AS))?;
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let wanted = column.reading.sheet.as_deref();
    sheets.retain(|sheet| match wanted {
        Some(name) => headings::loosely(name) == headings::loosely(&sheet.name),
        None => sheet.visible == SheetVisible::Visible,
    });
    match wanted {
        _ if !sheets.is_empty() => Ok((workbook, sheets)),
        Some(name) => Err(column.fault(format!("has no sheet {}", quote(name)), suggest(name, &names))),
        None => Err(column.fault("shows no sheet", SAVE_AS)),
    }
}

/// From the one sheet that has the column.
fn of_workbook(bytes: &[u8], column: &Column) -> Result<Records, Fault> {
    let (mut workbook, sheets) = open(bytes, column)?;
    let (mut found, mut names, mut longest) = (None, Vec::new(), None::<(usize, Fault)>);
    for sheet in &sheets {
        let text = workbook.text(sheet).map_err(|why| column.fault(why, SAVE_AS))?;
        match Table::find(&text, column) {
            Ok(mut table) => {
                if workbook.counts_from_1904() {
                    table.times.count_serials_from_1904();
                }
                found = found.or_else(|| Some(records::read(&table, column)));
                names.push(&sheet.name);
            }
            Err(fault) => {
                longest = longest.filter(|&(length, _)| length >= text.len()).or(Some((text.len(), fault)))
            }
        }
    }
    match (found, &names[..]) {
        (Some(records), [name]) => records.map(|mut records| {
            records.origin.format = format!("workbook, sheet {}", quote(name));
            records
        }),
        (Some(_), _) => Err(column.fault(
            "has several sheets that fit",
            format!("{} to one of {}", column.set("sheet"), list(&names)),
        )),
        (None, _) => Err(longest.map_or_else(|| column.fault("shows no sheet", SAVE_AS), |(_, fault)| fault)),
    }
}
