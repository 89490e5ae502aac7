//! From a file to text, however it was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

const MEGABYTE: u64 = 1 << 20;
/// Enough to hold a table's header [bytes].
const HEAD: usize = 1 << 16;
const CODE_PAGES: [&str; 14] = [
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "windows-1253",
    "windows-1254",
    "windows-1257",
    "iso-8859-2",
    "iso-8859-15",
    "macintosh",
    "koi8-r",
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
];

/// The error completes a sentence that begins with the file's name.
pub fn read(path: &Path, most_megabytes: u64) -> Result<Vec<u8>, String> {
    let (mut bytes, limit) = (Vec::new(), most_megabytes * MEGABYTE);
    let length = std::fs::File::open(path).and_then(|file| match file.metadata()?.len() {
        length if length > limit => Ok(length),
        // A pipe or a device does not tell its length.
        _ => file.take(limit + 1).read_to_end(&mut bytes).map(|length| length as u64),
    });
    match length {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err("does not exist".into()),
        Err(_) if path.is_dir() => Err("is a folder, not a file".into()),
        Err(error) => Err(format!("cannot be read: {error}")),
        Ok(length) if length > limit => Err(format!("is larger than {most_megabytes} MB")),
        Ok(_) => Ok(bytes),
    }
}

/// Reads UTF-8, UTF-16 or else a legacy code page. Every line of the result ends in a line feed alone.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    decode_seeking(bytes, &[])
}

/// Of the code pages, prefers one in which the text holds what is `sought`.
pub fn decode_seeking(bytes: &[u8], sought: &[&str]) -> Result<String, String> {
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, 0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(str::from_utf8(bytes).map_or_else(|_| legacy(bytes, sought), String::from)),
    };
    let mut text = text.filter(|text| !text.contains('\0')).ok_or("is not a text file")?;
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1A}').len());
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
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

fn legacy(bytes: &[u8], sought: &[&str]) -> String {
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let head = &bytes[..bytes.len().min(HEAD)];
    // A lone `°` or `ü` is too little for statistics, which would now and then make Chinese of it.
    let likeliest = if head.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii())) {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(head, head.len() == bytes.len());
        detector.guess(None, Utf8Detection::Deny)
    } else {
        WINDOWS_1252
    };
    let holds_sought = |page: &&'static Encoding| {
        let text = page.decode_without_bom_handling(head).0.to_lowercase();
        sought
            .iter()
            .flat_map(|name| name.split_whitespace())
            .all(|word| word.is_ascii() || text.contains(&word.to_lowercase()))
    };
    let mut pages = [likeliest]
        .into_iter()
        .chain(CODE_PAGES.iter().filter_map(|label| Encoding::for_label(label.as_bytes())));
    pages.find(holds_sought).unwrap_or(likeliest).decode_without_bom_handling(bytes).0.into_owned()
}
