//! Formats that are not read, so that a refusal can name them and the way to a table.

use super::Column;
use super::times::whole_number;
use iesim_config::Fault;

pub const HEAD: usize = 4096;
const UNPACK: &str = "unpack it, or pack the table with gzip or ZIP";
const EXPORT: &str = "export it as CSV or .xlsx";
const FROM_PARQUET: &str = "convert it with pandas: `pandas.read_parquet(FILE).to_csv(\"data.csv\")`";
/// Where in a file its signature stands, the signature, what the file is, and the help.
const SIGNATURES: [(usize, &[u8], &str, &str); 11] = [
    (0, b"PAR1", "a Parquet file", FROM_PARQUET),
    (0, b"ARROW1", "an Arrow or Feather file", EXPORT),
    (0, b"\x89HDF", "an HDF5 or NetCDF file", EXPORT),
    (0, b"CDF\x01", "a NetCDF file", EXPORT),
    (0, b"%PDF", "a PDF document", EXPORT),
    (0, b"SQLite format", "an SQLite database", EXPORT),
    (4, b"1AY&SY", "packed with bzip2", UNPACK),
    (0, b"\xFD7zXZ", "packed with xz", UNPACK),
    (0, b"\x28\xB5\x2F\xFD", "packed with Zstandard", UNPACK),
    (0, b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
];
/// The characters of a TMY2 record, less a few that editors trim.
const TMY2_RECORD: usize = 140;

pub fn refuse_binary(bytes: &[u8], column: &Column) -> Result<(), Fault> {
    for (place, signature, what, help) in SIGNATURES {
        if bytes.get(place..).is_some_and(|rest| rest.starts_with(signature)) {
            return Err(refusal(what, help, column));
        }
    }
    Ok(())
}

/// `text` is the first [`HEAD`] bytes.
pub fn refuse_text(text: &str, column: &Column) -> Result<(), Fault> {
    let text = text.trim_start_matches('\u{FEFF}');
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let [first, second, third] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let head = text.trim_start().to_lowercase();
    let after_bracket = head.strip_prefix('[').map(str::trim_start);
    let (what, help) = if head.starts_with('<') && head.contains("naesb.org/espi") {
        ("Green Button XML", "download the same data as CSV")
    } else if ["<!doctype html", "<html", "<table"].iter().any(|tag| head.starts_with(tag)) {
        ("an HTML page", "open it in a spreadsheet, and save it as CSV or .xlsx")
    } else if head.starts_with("<?xml") || (head.starts_with('<') && head.contains("</")) {
        ("XML", EXPORT)
    } else if head.starts_with('{') || after_bracket.is_some_and(|rest| rest.starts_with(['{', '['])) {
        ("JSON", EXPORT)
    } else if first.starts_with("100,NEM1") || (first.starts_with("200,") && second.starts_with("300,")) {
        (
            "a NEM12 or NEM13 meter file",
            "keep the `300` rows of one channel, under a header such as `record,date,1,2,...,48`",
        )
    } else if is_tmy2(first, second) {
        (
            "a TMY2 weather file",
            "get the site's EPW or TMY3 file, or convert this with `pvlib.iotools.read_tmy2`",
        )
    } else if second.contains(" m version ")
        && third.split_whitespace().take(6).all(|word| whole_number(word).is_some())
    {
        ("a SURFRAD file", "convert it to CSV with `pvlib.iotools.read_surfrad`")
    } else {
        return Ok(());
    };
    Err(refusal(what, help, column))
}

/// A station's number of five digits, and then records that begin with year, month, day and hour, without separators.
fn is_tmy2(station: &str, record: &str) -> bool {
    let begins_with_digits = |line: &str, count| line.bytes().take_while(u8::is_ascii_digit).count() >= count;
    begins_with_digits(station, 5)
        && begins_with_digits(record, 16)
        && record.len() >= TMY2_RECORD
        && !record.contains([',', ';', '\t'])
}

fn refusal(what: &str, help: &str, column: &Column) -> Fault {
    column.fault(format!("is {what}, which is not read"), help)
}
