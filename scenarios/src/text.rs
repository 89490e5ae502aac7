//! From a file to text, however it was saved.

use std::io::Read;
use std::path::Path;

const MEGABYTE: u64 = 1 << 20;

/// The error completes a sentence that begins with the file's name.
pub fn read(path: &Path, most_megabytes: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let limit = most_megabytes * MEGABYTE;
    match std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err("does not exist".into()),
        Err(_) if path.is_dir() => Err("is a folder, not a file".into()),
        Err(error) => Err(format!("cannot be read: {error}")),
        Ok(length) if length as u64 > limit => Err(format!("is larger than {most_megabytes} MB")),
        Ok(_) => Ok(bytes),
    }
}

/// Reads UTF-8, UTF-16 or else Latin-1. Every line of the result ends in a line feed alone.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, 0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(str::from_utf8(bytes).map_or_else(|_| latin1(bytes), String::from)),
    };
    let text = text.filter(|text| !text.contains('\0')).ok_or("is not a text file")?;
    // DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
    if !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty())
}

/// With the euro sign where Windows puts it.
fn latin1(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    bytes.iter().map(|&byte| if byte == 0x80 { '€' } else { char::from(byte) }).collect()
}
