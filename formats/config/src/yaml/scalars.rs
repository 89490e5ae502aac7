//! Scalars that mean the same in YAML 1.2 and in YAML 1.1, which PyYAML reads.

use super::{Content, Node};
use iesim_engine::parameters::Value;

const KEYWORDS: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];

/// Reads back to the same bits. YAML 1.1 takes `1e-4` for text, so there is always a point and no exponent.
pub fn number(value: f64) -> String {
    let text = value.to_string();
    if text.contains('.') { text } else { text + ".0" }
}

/// `None` if it is unset.
pub fn parameter(value: Value) -> Option<String> {
    Some(match value {
        Value::Number(value) => number(value),
        Value::Count(count) => count.to_string(),
        Value::Duration(time) => time.to_string(),
        Value::Band([low, high]) => format!("[{}, {}]", number(low), number(high)),
        Value::Flag(flag) => flag.to_string(),
        Value::Name(name) => string(&name),
        Value::Curve(points) => list(points.iter().map(|point| list(point.map(number)))),
        Value::Unset => return None,
    })
}

/// Quoted only where it could be taken for something else.
pub fn string(text: &str) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '-'));
    if is_word && !KEYWORDS.contains(&text.to_lowercase().as_str()) { text.into() } else { quoted(text) }
}

pub fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.into(),
        _ if c.is_alphanumeric() => c.into(),
        _ => format!("\\U{:08X}", u32::from(c)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// A list on one line.
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// A map on one line. Its keys are written as they are.
pub fn map(entries: impl IntoIterator<Item = (impl std::fmt::Display, String)>) -> String {
    let entries: Vec<String> = entries.into_iter().map(|(key, value)| format!("{key}: {value}")).collect();
    format!("{{{}}}", entries.join(", "))
}

/// YAML that reads back to the same tree.
pub fn one_line(node: &Node) -> String {
    let scalar = |text: &str| {
        let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_.-+/".contains(c))
            && text.contains(|c: char| c.is_ascii_alphanumeric())
            && !text.starts_with("--")
            && !text.eq_ignore_ascii_case("null");
        if is_plain { text.to_owned() } else { quoted(text) }
    };
    match &node.content {
        Content::Empty => String::new(),
        Content::Null | Content::Removed => "null".into(),
        Content::Scalar(text) => scalar(text),
        Content::List(items) => {
            let item = |item: &Node| if item.is_null() { "null".into() } else { one_line(item) };
            list(items.iter().map(item))
        }
        Content::Map(entries) => map(entries.iter().map(|entry| (scalar(&entry.key), one_line(&entry.node)))),
    }
}
