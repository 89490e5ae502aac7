//! Reads single values. A fault's cause does not name the key; [`Section`](super::Section) adds that.

use super::{Content, Node};
use crate::Fault;
use crate::names::{quote, suggest};
use iesim_engine::Time;
use iesim_engine::parameters::{Kind, Value};
use std::path::PathBuf;

pub fn unexpected(node: &Node, expected: &str, help: impl Into<String>) -> Fault {
    let found = match &node.content {
        Content::Scalar(text) => quote(text),
        Content::List(items) => format!("a list of {}", items.len()),
        Content::Map(_) => "a map".into(),
        _ => "nothing".into(),
    };
    Fault::new(&node.place, format!("expected {expected}, but found {found}"), help)
}

/// A scalar that `parse` accepts.
pub fn parsed<T>(
    node: &Node,
    expected: &str,
    help: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<T, Fault> {
    node.scalar().and_then(|text| parse(text.trim())).ok_or_else(|| unexpected(node, expected, help))
}

pub fn text(node: &Node) -> Result<String, Fault> {
    let text = node.scalar().filter(|text| !text.trim().is_empty());
    text.map(String::from)
        .ok_or_else(|| unexpected(node, "a name", "put it in quotes if it holds `,`, `:` or brackets"))
}

pub fn number(node: &Node) -> Result<f64, Fault> {
    let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    parsed(node, "a finite number", "write it with a decimal point and without a unit, such as 12.5", finite)
}

pub fn share(node: &Node) -> Result<f64, Fault> {
    let share = |text: &str| text.parse().ok().filter(|number| (0.0..=1.0).contains(number));
    parsed(node, "a share from 0 to 1", "write 8 % as 0.08", share)
}

pub fn whole_number(node: &Node) -> Result<u64, Fault> {
    let whole = |text: &str| text.strip_suffix(".0").unwrap_or(text).parse().ok();
    parsed(node, "a whole number from 0 up", "write it in digits alone", whole)
}

pub fn boolean(node: &Node) -> Result<bool, Fault> {
    parsed(node, "`true` or `false`", "write one of the two", |text| match text.to_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    })
}

pub fn duration(node: &Node) -> Result<Time, Fault> {
    let help = "write a number and one of the units s, min, h and d";
    match node.scalar().map(str::trim) {
        Some("0") => Ok(Time::ZERO),
        Some(text) if text.len() < 60 => {
            text.parse().map_err(|cause: String| Fault::new(&node.place, cause, help))
        }
        _ => Err(unexpected(node, "a duration", help)),
    }
}

/// One of `choices`, in any letter case.
pub fn choice<T: Copy>(node: &Node, choices: &[(&str, T)]) -> Result<T, Fault> {
    let name = node.scalar().unwrap_or_default();
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        unexpected(node, &format!("`{}`", names.join("` or `")), suggest(name, &names))
    })
}

/// The inverse of [`choice`].
pub fn name_of<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|(_, choice)| *choice == value).map_or("", |&(name, _)| name)
}

pub fn items(node: &Node, expected: &str, help: &str) -> Result<Vec<Node>, Fault> {
    match &node.content {
        Content::List(items) => Ok(items.clone()),
        _ => Err(unexpected(node, expected, help)),
    }
}

pub fn list<'a>(node: &'a Node, length: usize, expected: &str, help: &str) -> Result<&'a [Node], Fault> {
    match &node.content {
        Content::List(items) if items.len() == length => Ok(items),
        _ => Err(unexpected(node, expected, help)),
    }
}

/// Absolute, from the folder of the file that names it.
pub fn path(node: &Node) -> Result<PathBuf, Fault> {
    let path = node.place.origin.folder.join(text(node)?);
    let absolute = path.canonicalize().or_else(|_| std::path::absolute(&path));
    absolute.map_err(|error| {
        Fault::new(&node.place, format!("{} is no path: {error}", path.display()), "correct it")
    })
}

pub fn word(node: &Node) -> Result<iesim_engine::Name, Fault> {
    text(node)?.parse().map_err(|help: String| unexpected(node, "a name", &help))
}

pub fn parameter(node: &Node, kind: Kind) -> Result<Value, Fault> {
    Ok(match kind {
        Kind::Number => Value::Number(number(node)?),
        Kind::Count => Value::Count(usize::try_from(whole_number(node)?).unwrap_or(usize::MAX)),
        Kind::Duration => Value::Duration(duration(node)?),
        Kind::Flag => Value::Flag(boolean(node)?),
        Kind::Name => Value::Name(word(node)?),
        Kind::Band => {
            let ends = list(node, 2, "two numbers", "write [low, high]")?;
            Value::Band([number(&ends[0])?, number(&ends[1])?])
        }
        Kind::Curve => {
            let help = "write it like [[3, 0], [7, 220], [13, 800], [25, 800]]";
            let point = |item: &Node| {
                let pair = list(item, 2, "two numbers", help)?;
                Ok([number(&pair[0])?, number(&pair[1])?])
            };
            Value::Curve(items(node, "a list of points", help)?.iter().map(point).collect::<Result<_, _>>()?)
        }
    })
}
