//! Data files.

use crate::{write, yaml};
use flate2::{Compression, write::GzEncoder};
use iesim_series::{Hints, inspect, read_log};
use std::io::{Cursor, Write};
use std::path::Path;
use zip::write::{SimpleFileOptions, ZipWriter};

pub const TABLES: &str = include_str!("../samples/tables.txt");
const OPTIONS: [&str; 11] = [
    "",
    "timezone: Europe/Berlin, repeat: true",
    "timezone: America/Toronto, stamps: ending, interpolate: linear",
    "stamps: instant, interpolate: linear, dates: month_first, decimal: comma",
    "where: {zone: a}, from: 2021-07-15",
    "time_column: [date, hour], unit: ct/kWh",
    "cumulative: true",
    "step: 20min, fill: 0, stamps: ending",
    "minus: y, cumulative: true, step: 7h",
    "where: {zone: [a, b]}, minus_where: {zone: c}, fill: 1",
    "first_weekday: sunday, step: 1h",
];
const PARTS: [&str; 6] = [
    "_rels/.rels",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
    "xl/sharedStrings.xml",
    "xl/worksheets/sheet.xml",
];

pub fn table(folder: &Path, bytes: &[u8]) -> bool {
    // A table without a header, or with a day in each row, has no column `x`.
    let column = if bytes.contains(&b'x') {
        "x"
    } else if bytes.starts_with(b"Date") {
        "value"
    } else {
        "2"
    };
    series(folder, bytes, column)
}

pub fn weather(folder: &Path, bytes: &[u8]) -> bool {
    series(folder, bytes, ["ghi", "air_temperature"][bytes.len() / OPTIONS.len() % 2])
}

/// The table in a ZIP archive, or one time in two in gzip. One time in four, that is damaged too.
pub fn archive(folder: &Path, bytes: &[u8]) -> bool {
    let hash = crc32fast::hash(bytes) as usize;
    let mut packed = if hash.is_multiple_of(2) {
        let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
        gzip.write_all(bytes).and_then(|()| gzip.finish()).expect("it is in memory")
    } else {
        zip([("data.csv", bytes)])
    };
    if !is_sample(bytes) && (hash >> 1).is_multiple_of(4) {
        let place = (hash >> 11) % packed.len();
        packed[place] ^= (hash >> 3) as u8;
    }
    table(folder, &packed)
}

fn is_sample(bytes: &[u8]) -> bool {
    crate::split(TABLES).iter().any(|sample| sample == bytes)
}

fn zip<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in files {
        archive
            .start_file(name, options)
            .and_then(|()| Ok(archive.write_all(bytes)?))
            .expect("it is in memory");
    }
    archive.finish().expect("it is in memory").into_inner()
}

/// Alone, and then in a run that starts where the file does.
fn series(folder: &Path, bytes: &[u8], column: &str) -> bool {
    let Ok((summary, _)) = inspect(&write(folder, "data", bytes), &Hints::default()) else {
        return in_run(folder, column, "2021-07-15", bytes.len());
    };
    assert!(
        summary.step > 0.0 && summary.missing >= 0 && (summary.samples == 0 || summary.min <= summary.max)
    );
    in_run(folder, column, summary.start.split_once('T').map_or("2021-07-15", |(date, _)| date), bytes.len());
    true
}

fn in_run(folder: &Path, column: &str, date: &str, choice: usize) -> bool {
    let input = ["price", "demand"][choice / OPTIONS.len() % 2];
    let scenario = format!(
        "{{start: {date}T00:00Z, duration: 2h, plant: {{a: {{type: battery}}}}, control: {{scheme: open_loop}}, \
        inputs: {{{input}: {{file: data, column: {column}, {}}}}}}}",
        OPTIONS[choice % OPTIONS.len()]
    );
    yaml::scenario(folder, scenario.as_bytes())
}

/// Each line is one part of the archive, since its checksums would stop nearly all damage at the door. One time in
/// eight, the archive is damaged too.
pub fn workbook(folder: &Path, bytes: &[u8]) -> bool {
    let mut archive = zip(PARTS.into_iter().zip(bytes.splitn(PARTS.len(), |&byte| byte == b'\n')));
    let hash = crc32fast::hash(bytes) as usize;
    if hash.is_multiple_of(8) {
        let back = (hash >> 11) % archive.len().min(400);
        archive.iter_mut().rev().skip(back).take(1).for_each(|byte| *byte ^= (hash >> 3) as u8);
    }
    table(folder, &archive)
}

pub fn log(folder: &Path, bytes: &[u8]) -> bool {
    let read = read_log(&write(folder, "log", bytes), &["battery.setpoint".into(), "battery.power".into()]);
    read.is_ok_and(|(times, columns)| {
        assert!(times.is_sorted() && columns.iter().all(|column| column.len() == times.len()));
        true
    })
}
