//! A workbook stores a time as a number; only the cell's style tells the two apart.

use super::xml::{Item, Parts};
use crate::calendar::civil;
use iesim_engine::Time;
use std::collections::HashMap;

/// Adding an hour to the cell above, row after row, gathers rounding errors well below this [ms].
const DRIFT: i64 = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Number,
    Date,
    Clock,
}

/// By the number that cells refer to.
pub fn read(parts: &mut Parts, name: &str) -> Result<Vec<Style>, String> {
    let (mut custom, mut formats, mut is_for_cells) = (HashMap::new(), Vec::new(), false);
    parts.walk(name, |item| {
        match item {
            Item::Open("numFmt", attributes) => {
                custom
                    .entry(attributes.number("numFmtId"))
                    .or_insert_with(|| of_code(&attributes.get("formatCode").unwrap_or_default()));
            }
            Item::Open("cellXfs", _) => is_for_cells = true,
            Item::Close("cellXfs") => is_for_cells = false,
            Item::Open("xf", attributes) if is_for_cells => formats.push(attributes.number("numFmtId")),
            _ => {}
        }
        Ok(())
    })?;
    let built_in = |format: Option<usize>| match format {
        Some(18..=21 | 32 | 33 | 45..=47) => Style::Clock,
        Some(14..=17 | 22 | 27..=36 | 50..=58) => Style::Date,
        _ => Style::Number,
    };
    Ok(formats.into_iter().map(|format| custom.get(&format).copied().unwrap_or(built_in(format))).collect())
}

/// Letters count unless they are quoted, escaped or, like `[Red]`, in brackets.
fn of_code(code: &str) -> Style {
    let (mut letters, mut rest) = (String::new(), code.chars());
    while let Some(next) = rest.next() {
        match next {
            '"' => _ = rest.by_ref().find(|&next| next == '"'),
            '\\' | '_' | '*' => _ = rest.next(),
            '[' => {
                let within: String = rest.by_ref().take_while(|&next| next != ']').collect();
                letters.extend(within.chars().all(|letter| "hH".contains(letter)).then_some('h'));
            }
            _ => letters.push(next.to_ascii_lowercase()),
        }
    }
    match [['y', 'd'], ['h', 's']].map(|kind| letters.contains(kind)) {
        _ if letters.contains('#') || letters.contains("general") => Style::Number,
        [true, _] => Style::Date,
        [false, true] => Style::Clock,
        _ => Style::Number,
    }
}

impl Style {
    /// `epoch` is the serial of 1970-01-01. `None` for a number.
    pub fn show(self, serial: f64, epoch: i64) -> Option<String> {
        if self == Style::Number || !(0.0..100_000.0).contains(&serial) {
            return None;
        }
        let millis = (serial * 86_400e3).round() as i64;
        let second = (millis + 500) / 1000 * 1000;
        let time =
            Time::from_nanos(1_000_000 * if (second - millis).abs() <= DRIFT { second } else { millis });
        Some(match time {
            Time::DAY => "24:00".into(),
            _ if time < Time::DAY => civil(time).time().to_string(),
            _ => civil(time - Time::DAY * epoch).to_string().replace('T', " "),
        })
    }
}
