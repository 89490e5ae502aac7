//! A workbook's sheets as comma-separated text, row for line, so that one reader serves both.
//!
//! Errors complete a sentence that begins with the file's name.

use super::Column;
use super::source::MOST_MEGABYTES;
use crate::calendar::civil;
use calamine::{Data, ExcelDateTime, ExcelDateTimeType, Ods, Reader, Sheet, SheetType, Sheets, Xls, Xlsx};
use iesim_config::Fault;
use iesim_engine::Time;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Cursor, Read, Write};
use zip::{ZipArchive, ZipWriter, result::ZipResult, write::SimpleFileOptions};

pub const ZIP: &[u8] = b"PK\x03\x04";
/// The container of `.xls`, and of an encrypted `.xlsx`.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";
/// By which an archive is known as `.xlsx` or as `.ods`.
pub const MAIN_PARTS: [&str; 2] = ["xl/workbook.xml", "content.xml"];
/// Stands in a cell whose formula has no result.
pub const UNCALCULATED: &str = "(a formula that was never calculated)";
/// The part of an `.xlsx` archive that says where its workbook is.
const LINKS: &str = "_rels/.rels";
/// Of one part of an archive, such as a sheet, and of all parts together.
const MOST_UNPACKED_MEGABYTES: u64 = 512;
const MOST_MEGABYTES_OF_ALL_PARTS: u64 = 4096;
const MOST_COLUMNS: u32 = 16_384;
const MOST_ROWS: u32 = 1_048_576;
const SERIALS: std::ops::Range<f64> = 0.0..100_000.0;
/// The serials of 1970-01-01 in the two date systems.
pub const EPOCH_FROM_1900: i64 = 25_569;
pub const EPOCH_FROM_1904: i64 = 24_107;
/// Adding an hour to the cell above, row after row, gathers rounding errors well below this [ms].
const DRIFT: i64 = 50;

pub struct Workbook<'a> {
    sheets: Sheets<Cursor<Cow<'a, [u8]>>>,
    /// It asks to be calculated when it is opened, as those do that a library wrote. Their formulas have 0 as a result.
    awaits_calculation: bool,
}

pub fn uncalculated(line: u32, column: &Column) -> Fault {
    let help = "open the workbook in a spreadsheet, let it calculate, and save it";
    column.fault_at(line, "this cell has a formula that was never calculated", help)
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

fn damaged(why: impl std::fmt::Display) -> String {
    format!("is a damaged workbook: {why}")
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<(Workbook<'a>, Vec<Sheet>), String> {
        let mut file = Cursor::new(Cow::Borrowed(bytes));
        let mut awaits_calculation = false;
        let book = if bytes.starts_with(ZIP) {
            let mut archive = checked_archive(bytes)?;
            match MAIN_PARTS.map(|part| archive.index_for_name(part).is_some()) {
                [true, _] => {
                    let main = io::read_to_string(archive.by_name(MAIN_PARTS[0]).map_err(damaged)?);
                    let flags = [r#"fullCalcOnLoad="1""#, r#"fullCalcOnLoad="true""#];
                    awaits_calculation = main.is_ok_and(|main| flags.iter().any(|flag| main.contains(flag)));
                    if archive.index_for_name(LINKS).is_none() {
                        *file.get_mut() = with_link_to_workbook(bytes).map_err(damaged)?.into();
                    }
                    Sheets::Xlsx(Xlsx::new(file).map_err(damaged)?)
                }
                [_, true] => Sheets::Ods(Ods::new(file).map_err(damaged)?),
                _ => return Err("is a ZIP archive, but no .xlsx or .ods workbook".into()),
            }
        } else {
            let book =
                Xls::new(file).map_err(|why| format!("is an encrypted or a damaged workbook: {why}"))?;
            Sheets::Xls(book)
        };
        let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let sheets = sheets.cloned().collect();
        Ok((Workbook { sheets: book, awaits_calculation }, sheets))
    }

    /// Whether a number that stands for a date counts days from 1904, not from 1900.
    pub fn counts_from_1904(&self) -> bool {
        match &self.sheets {
            Sheets::Xlsx(book) => book.has_1904_epoch(),
            Sheets::Xls(book) => book.has_1904_epoch(),
            _ => false,
        }
    }

    pub fn text(&mut self, sheet: &Sheet) -> Result<String, String> {
        if let Sheets::Xlsx(_) = self.sheets {
            let (text, uncalculated) = self.cell_by_cell(sheet, &BTreeSet::new())?;
            return Ok(if uncalculated.is_empty() {
                text
            } else {
                self.cell_by_cell(sheet, &uncalculated)?.0
            });
        }
        let (mut table, range) =
            (Table::default(), self.sheets.worksheet_range(&sheet.name).map_err(damaged)?);
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells() {
            table.put((top + row as u32, left + column as u32), &shown(cell))?;
        }
        Ok(table.finish())
    }

    /// Of `.xlsx`, where two cells far apart would make a vast range. Formulas in the `marked` columns are shown as
    /// [`UNCALCULATED`]. With the columns that have formulas, but not one with a result.
    fn cell_by_cell(
        &mut self,
        sheet: &Sheet,
        marked: &BTreeSet<u32>,
    ) -> Result<(String, BTreeSet<u32>), String> {
        let (mut table, mut with_formulas, mut with_results) =
            (Table::default(), BTreeSet::new(), BTreeSet::new());
        if let Sheets::Xlsx(book) = &mut self.sheets {
            let mut cells = book.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                let ((_, column), value) = (cell.pos, Data::from(cell.value));
                let is_formula = cell.formula.is_some();
                let is_zero = matches!(&value, Data::DateTime(time) if time.as_f64() == 0.0) || value == 0.0;
                if is_formula {
                    with_formulas.insert(column);
                    if value != Data::Empty && !(is_zero && self.awaits_calculation) {
                        with_results.insert(column);
                    }
                }
                let text =
                    if is_formula && marked.contains(&column) { UNCALCULATED.into() } else { shown(&value) };
                table.put(cell.pos, &text)?;
            }
        }
        Ok((table.finish(), &with_formulas - &with_results))
    }
}

/// Unpacks every part once. calamine neither limits their size nor reads on to their checksums.
fn checked_archive(bytes: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>, String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        if size > MOST_UNPACKED_MEGABYTES << 20 {
            return Err(format!("has a part that unpacks to more than {MOST_UNPACKED_MEGABYTES} MB"));
        }
        total += size;
        if total > MOST_MEGABYTES_OF_ALL_PARTS << 20 {
            return Err(format!("unpacks to more than {MOST_MEGABYTES_OF_ALL_PARTS} MB"));
        }
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? != size {
            return Err(damaged("a part has not the size that it states"));
        }
    }
    Ok(archive)
}

/// calamine needs this part, which a script that packs a workbook itself may leave out.
fn with_link_to_workbook(bytes: &[u8]) -> ZipResult<Vec<u8>> {
    let link = r#"<Relationship Type="/relationships/officeDocument" Target="xl/workbook.xml"/>"#;
    let mut archive = ZipWriter::new_append(Cursor::new(bytes.to_vec()))?;
    archive.start_file(LINKS, SimpleFileOptions::default())?;
    write!(archive, "<Relationships>{link}</Relationships>")?;
    Ok(archive.finish()?.into_inner())
}

fn shown(cell: &Data) -> String {
    match cell {
        Data::Bool(truth) => u8::from(*truth).to_string(),
        Data::DateTime(time) if SERIALS.contains(&time.as_f64()) => {
            // calamine does not tell a cell's date system, but it compares by it.
            let is_from_1904 = *time == ExcelDateTime::new(time.as_f64(), ExcelDateTimeType::DateTime, true);
            shown_time(time.as_f64(), if is_from_1904 { EPOCH_FROM_1904 } else { EPOCH_FROM_1900 })
        }
        // An .ods file writes a clock time like PT13H30M00S.
        Data::DurationIso(text) => {
            match text.parse::<jiff::SignedDuration>().map(|span| span.as_secs_f64() / 86_400.0) {
                Ok(days @ 0.0..=1.0) => shown_time(days, EPOCH_FROM_1900),
                _ => text.clone(),
            }
        }
        Data::DateTimeIso(text) => shown_iso(text).unwrap_or_else(|| text.clone()),
        // Excel's escape for the carriage return of a line break.
        Data::String(text) => text.replace("_x000D_", ""),
        other => other.to_string(),
    }
}

/// A strict `.xlsx` file writes a time with all the error of its serial: `00:59:59.99999979045242400`.
fn shown_iso(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once('.')?;
    let days = |span: jiff::SignedDuration| span.as_secs_f64() / 86_400.0;
    let serial = match whole.parse::<jiff::civil::DateTime>() {
        Ok(time) => days(time.duration_since(civil(Time::ZERO))) + EPOCH_FROM_1900 as f64,
        Err(_) => days(whole.parse::<jiff::civil::Time>().ok()?.duration_since(jiff::civil::Time::MIN)),
    };
    let serial = serial + format!("0.{fraction}").parse::<f64>().ok()? / 86_400.0;
    SERIALS.contains(&serial).then(|| shown_time(serial, EPOCH_FROM_1900))
}

/// `serial` counts days. Up to one day, it is a clock time.
fn shown_time(serial: f64, epoch: i64) -> String {
    let millis = (serial * 86_400e3).round() as i64;
    let second = (millis + 500) / 1000 * 1000;
    let time = Time::from_nanos(1_000_000 * if (second - millis).abs() <= DRIFT { second } else { millis });
    match time {
        Time::DAY => "24:00".into(),
        _ if time < Time::DAY => civil(time).time().to_string(),
        _ => civil(time - Time::DAY * epoch).to_string().replace('T', " "),
    }
}

#[derive(Default)]
struct Table {
    text: String,
    /// That of the last cell, from 0.
    row: u32,
    /// The cells so far in that row.
    columns: u32,
    /// A sheet leaves out the empty cells at the end of a row, which does not make it ragged.
    widest: u32,
}

impl Table {
    fn put(&mut self, (row, column): (u32, u32), cell: &str) -> Result<(), String> {
        if cell.is_empty() {
            return Ok(());
        }
        if (row, column) < (self.row, self.columns) || row >= MOST_ROWS || column >= MOST_COLUMNS {
            return Err(damaged("its cells are out of order"));
        }
        if row > self.row {
            self.end_row();
            self.text += &"\n".repeat((row - self.row) as usize);
            (self.row, self.columns) = (row, 0);
        }
        self.text += &",".repeat((column + 1 - self.columns.max(1)) as usize);
        self.columns = column + 1;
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

    fn end_row(&mut self) {
        self.widest = self.widest.max(self.columns);
        if self.columns > 0 {
            self.text += &",".repeat((self.widest - self.columns) as usize);
        }
    }

    fn finish(mut self) -> String {
        self.end_row();
        self.text + "\n"
    }
}
