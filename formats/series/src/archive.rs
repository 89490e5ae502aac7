//! Takes a table out of gzip and ZIP.

use super::source::{CUT_DOWN, MOST_MEGABYTES};
use super::{Column, workbook};
use flate2::read::MultiGzDecoder;
use iesim_config::Fault;
use iesim_config::names::{list, quote, suggest};
use std::io::{Cursor, Read};
use zip::ZipArchive;

const GZIP: &[u8] = b"\x1F\x8B";
/// Market operators put each day's archive into one of the month.
const MOST_LAYERS: usize = 3;
const UNPACK: &str = "get it afresh, or unpack it yourself";

/// The bytes themselves, if they are not packed. A workbook counts as not packed.
pub fn unpack(mut bytes: Vec<u8>, column: &Column) -> Result<Vec<u8>, Fault> {
    let mut member = column.reading.member.as_deref();
    for _ in 0..=MOST_LAYERS {
        if bytes.starts_with(GZIP) {
            bytes = within_limit(MultiGzDecoder::new(&bytes[..]), column)?;
        } else if let Some(archive) = of_tables(&bytes) {
            bytes = file_in(archive, member.take(), column)?;
        } else if member.is_some() {
            return Err(column.fault("is no ZIP archive, so it has no members", column.remove("member")));
        } else {
            return Ok(bytes);
        }
    }
    Err(column.fault(format!("is packed more than {MOST_LAYERS} times over"), UNPACK))
}

fn of_tables(bytes: &[u8]) -> Option<ZipArchive<Cursor<&[u8]>>> {
    let archive = bytes.starts_with(workbook::ZIP).then(|| ZipArchive::new(Cursor::new(bytes)))?.ok()?;
    workbook::MAIN_PARTS.iter().all(|part| archive.index_for_name(part).is_none()).then_some(archive)
}

/// The one that is named, by its path or without its folders, or else the only one.
fn file_in(
    mut archive: ZipArchive<Cursor<&[u8]>>,
    member: Option<&str>,
    column: &Column,
) -> Result<Vec<u8>, Fault> {
    let base = |path: &str| path.rsplit('/').next().unwrap_or_default().to_owned();
    // macOS adds hidden files.
    let is_shown = |path: &String| !base(path).is_empty() && !base(path).starts_with('.');
    let paths: Vec<String> =
        archive.file_names().filter_map(|path| Some(path.ok()?.into())).filter(is_shown).collect();
    let is_meant = |path: &&String| member.is_none_or(|name| *path == name || base(path) == name);
    match (&paths.iter().filter(is_meant).collect::<Vec<_>>()[..], member) {
        ([path], _) => within_limit(archive.by_name(path).map_err(|why| damaged(why, column))?, column),
        ([], Some(name)) => {
            Err(column.fault(format!("has no member {}", quote(name)), suggest(name, &paths)))
        }
        ([], None) => Err(column.fault("is an empty archive", UNPACK)),
        (several, _) => {
            let help = format!("{} to one of {}", column.set("member"), list(several));
            Err(column.fault("is an archive of several files", help))
        }
    }
}

fn within_limit(packed: impl Read, column: &Column) -> Result<Vec<u8>, Fault> {
    let (mut bytes, limit) = (Vec::new(), MOST_MEGABYTES << 20);
    packed.take(limit + 1).read_to_end(&mut bytes).map_err(|why| damaged(why, column))?;
    if bytes.len() as u64 > limit {
        return Err(column.fault(format!("unpacks to more than {MOST_MEGABYTES} MB"), CUT_DOWN));
    }
    Ok(bytes)
}

fn damaged(why: impl std::fmt::Display, column: &Column) -> Fault {
    column.fault(format!("is an archive that cannot be unpacked: {why}"), UNPACK)
}
