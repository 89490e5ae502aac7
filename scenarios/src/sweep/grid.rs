//! The keys of a grid, and their values.

use super::keys::COUNTED;
use iesim_config::Report;
use iesim_config::yaml::scalars::{list, map, quoted};
use iesim_config::yaml::{Content, Entry, Node, Section, values};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Axis {
    pub key: String,
    pub(super) place: String,
    values: Values,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Values {
    Listed(Vec<Listed>),
    Counted { from: u64, count: usize },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Listed {
    yaml: String,
    label: String,
    place: String,
}

impl Axis {
    pub fn count(&self) -> usize {
        match &self.values {
            Values::Listed(values) => values.len(),
            Values::Counted { count, .. } => *count,
        }
    }

    pub fn label(&self, level: usize) -> String {
        match &self.values {
            Values::Listed(values) => values[level].label.clone(),
            Values::Counted { from, .. } => (from + level as u64).to_string(),
        }
    }

    /// As YAML, with its place.
    pub(super) fn value(&self, level: usize) -> (String, String) {
        match &self.values {
            Values::Listed(values) => (values[level].yaml.clone(), values[level].place.clone()),
            Values::Counted { .. } => (self.label(level), self.place.clone()),
        }
    }

    pub(super) fn read(key: String, node: &Node, report: &mut Report) -> Option<Axis> {
        let listed = |item: &Node| {
            let yaml = one_line(item);
            Listed { label: item.scalar().unwrap_or(&yaml).to_owned(), yaml, place: item.place.to_string() }
        };
        let values = match &node.content {
            Content::List(items) if !items.is_empty() => Values::Listed(items.iter().map(listed).collect()),
            Content::Map(_) => counted(&key, node, report)?,
            _ => {
                let help = "write `[1, 2, 3]` or `{from: 1, to: 100}`; a key with one value goes under `set`";
                report.add(values::unexpected(node, &format!("a list of values for `{key}`"), help));
                return None;
            }
        };
        Some(Axis { key, place: node.place.to_string(), values })
    }
}

fn counted(key: &str, node: &Node, report: &mut Report) -> Option<Values> {
    let section = Section::new(node, format!("grid.{key}"), true, report).allow(&COUNTED, report);
    let [from, to] = [&COUNTED.from, &COUNTED.to].map(|end| super::read::required(&section, end, report));
    let Some(span) = to?.checked_sub(from?) else {
        report.error(&node.place, format!("grid.{key}: `to` is below `from`"), "swap them");
        return None;
    };
    let count = usize::try_from(span).unwrap_or(usize::MAX).saturating_add(1);
    Some(Values::Counted { from: from?, count })
}

/// Each value under its `key.path`, whether the keys are dotted or nested. A map with a plain `from` or `to` is a
/// value.
pub(super) fn leaves<'n>(entries: &'n [Entry], prefix: &str) -> Vec<(String, &'n Node)> {
    let below = |Entry { key, node, .. }: &'n Entry| {
        let is_span = ["from", "to"].iter().any(|end| node.get(end).and_then(Node::scalar).is_some());
        match node.entries() {
            nested @ [_, ..] if !is_span => leaves(nested, &format!("{prefix}{key}.")),
            _ => vec![(format!("{prefix}{key}"), node)],
        }
    };
    entries.iter().flat_map(below).collect()
}

/// YAML that reads back to the same tree.
pub(super) fn one_line(node: &Node) -> String {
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
