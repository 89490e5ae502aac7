//! Data files.

use crate::{write, yaml};
use iesim_series::{Hints, inspect, read_log};
use std::io::{Cursor, Write};
use std::path::Path;
use zip::write::{SimpleFileOptions, ZipWriter};

const OPTIONS: [&str; 6] = [
    "",
    "timezone: Europe/Berlin, repeat: true",
    "timezone: America/Toronto, stamps: ending, interpolate: linear",
    "stamps: instant, interpolate: linear, dates: month_first, decimal: comma",
    "where: {zone: a}, from: 2021-07-15",
    "time_column: [date, hour], unit: ct/kWh",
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
    series(folder, bytes, "x")
}

pub fn weather(folder: &Path, bytes: &[u8]) -> bool {
    series(folder, bytes, ["ghi", "air_temperature"][bytes.len() / OPTIONS.len() % 2])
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
    let scenario = format!(
        "{{start: {date}T00:00Z, duration: 2h, plant: {{a: {{type: battery}}}}, control: {{scheme: open_loop}}, \
        inputs: {{price: {{file: data, column: {column}, {}}}}}}}",
        OPTIONS[choice % OPTIONS.len()]
    );
    yaml::scenario(folder, scenario.as_bytes())
}

/// Each line is one part of the archive, since its checksums would stop nearly all damage at the door. One time in
/// eight, the archive is damaged too.
pub fn workbook(folder: &Path, bytes: &[u8]) -> bool {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    for (name, part) in PARTS.iter().zip(bytes.splitn(PARTS.len(), |&byte| byte == b'\n')) {
        archive
            .start_file(*name, options)
            .and_then(|()| Ok(archive.write_all(part)?))
            .expect("it is in memory");
    }
    let mut archive = archive.finish().expect("it is in memory").into_inner();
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
