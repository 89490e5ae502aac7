//! Zones as files name them.

use super::cursor::Cursor;
use super::moment::signed_offset;
use crate::calendar::{Zone, parse_offset};
use crate::headings::words;
use iesim_engine::Time;

/// A zone whose clocks change, its standard offset [min], and the names of its standard, its summer and its prevailing time.
const ZONES: [(&str, i64, [&str; 3]); 10] = [
    ("Europe/Berlin", 60, ["cet mez", "cest mesz", ""]),
    ("Europe/London", 0, ["wet", "bst west", ""]),
    ("Europe/Helsinki", 120, ["eet", "eest", ""]),
    ("America/New_York", -300, ["est", "edt", "ept"]),
    ("America/Chicago", -360, ["cst", "cdt", "cpt"]),
    ("America/Denver", -420, ["mst", "mdt", "mpt"]),
    ("America/Los_Angeles", -480, ["pst", "pdt", "ppt"]),
    ("Australia/Sydney", 600, ["aest", "aedt", ""]),
    ("Australia/Adelaide", 570, ["acst", "acdt", ""]),
    ("Pacific/Auckland", 720, ["nzst", "nzdt", ""]),
];
const FIXED: [(&str, i64); 8] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("jst", 540),
    ("kst", 540),
    ("awst", 480),
    ("hst", -600),
    ("sast", 120),
];

/// What a heading says about the zone.
#[derive(Clone)]
pub enum Stated {
    Zone(Zone),
    /// People also write `CET` or `EST` for the local time that changes.
    Loosely {
        name: String,
        offset: Time,
        prevailing: Zone,
    },
    /// In a title, where it may be about something else, or by a name that several zones share.
    Unclear(String),
}

pub fn offset_named(word: &str) -> Option<Time> {
    if let Some(&(_, minutes)) = FIXED.iter().find(|(name, _)| *name == word) {
        return Some(Time::MINUTE * minutes);
    }
    let (zone, kind) = named(word).filter(|&(_, kind)| kind < 2)?;
    Some(Time::MINUTE * (ZONES[zone].1 + 60 * kind as i64))
}

/// Of a cell that holds nothing else.
pub fn offset_in(cell: &str) -> Option<Time> {
    offset_named(&cell.to_lowercase()).or_else(|| parse_offset(cell))
}

/// The zone's row, and which of its names this is.
fn named(word: &str) -> Option<(usize, usize)> {
    let kind =
        |names: &[&str; 3]| names.iter().position(|names| names.split_whitespace().any(|name| name == word));
    ZONES.iter().enumerate().find_map(|(zone, (.., names))| Some((zone, kind(names)?)))
}

/// One zone for each of the common patterns of clock changes, among others.
pub fn changing() -> impl Iterator<Item = Zone> {
    ZONES.iter().filter_map(|(name, ..)| Zone::parse(name))
}

pub fn in_heading(heading: &str) -> Option<Stated> {
    let parts = heading.split(|c: char| c.is_whitespace() || "()[],".contains(c));
    if let Some(zone) = parts.filter(|part| part.contains('/')).find_map(Zone::parse) {
        return Some(Stated::Zone(zone));
    }
    let words = words(heading);
    if let Some(word) = words.iter().find(|word| ["utc", "gmt"].contains(&word.as_str())) {
        let lower = heading.to_lowercase().replace('−', "-");
        let offset =
            lower.split_once(word.as_str()).and_then(|(_, rest)| signed_offset(Cursor(rest).spaces()));
        return Some(Stated::Zone(Zone::Fixed(offset.unwrap_or_default())));
    }
    // `west` is a word.
    let mut names = words.iter().filter(|word| *word != "west").filter_map(|word| Some((word, named(word)?)));
    let Some((word, (zone, kind))) = names.next() else {
        let fixed =
            words.iter().filter(|word| word.len() > 1 && *word != "west").find_map(|word| offset_named(word));
        return fixed.map(|offset| Stated::Zone(Zone::Fixed(offset)));
    };
    let (name, prevailing) = (word.to_uppercase(), Zone::parse(ZONES[zone].0)?);
    Some(if kind == 2 || names.any(|(_, other)| other.0 == zone && other.1 != kind) {
        Stated::Zone(prevailing)
    } else if word == "cst" {
        Stated::Unclear(name)
    } else {
        Stated::Loosely { name, offset: offset_named(word)?, prevailing }
    })
}

/// In titles only capitals count: `est` and `cet` are also words.
pub fn in_title(title: &str) -> Option<Stated> {
    let is_zone = |word: &&str| {
        let lower = word.to_lowercase();
        let is_name = named(&lower).is_some() || offset_named(&lower).is_some() || lower == "ut";
        is_name
            && word.len() > 1
            && !["WEST", "WET", "PPT", "HST"].contains(word)
            && !word.contains(char::is_lowercase)
    };
    title.split(|c: char| !c.is_alphabetic()).find(is_zone).map(|word| Stated::Unclear(word.into()))
}
