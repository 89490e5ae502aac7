//! Lays one tree over another: a file over the one it extends, and `--set` over both.

use super::parse::{DEEPEST, parse};
use super::{Content, Entry, Node, Origin, Place, find};
use crate::Change;
use crate::fault::{Fault, Report};
use crate::names::quote;
use crate::schema::{FILE_OPTIONS, SOURCES, forecaster};

/// The places in a scenario that merge in a way of their own, and those that lead to them.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Root,
    Plant,
    Unit,
    Inputs,
    Regulation,
    Control,
    Commands,
    Series,
    Other,
}

impl Shape {
    fn child(self, key: &str) -> Shape {
        use Shape::*;
        match (self, key) {
            (Root, "plant") => Plant,
            (Root, "inputs") => Inputs,
            (Root, "regulation") => Regulation,
            (Root, "control") => Control,
            (Plant, _) => Unit,
            (Control, "commands") => Commands,
            (Inputs | Commands, _) | (Regulation, "signal") | (Series | Unit, "forecast") => Series,
            _ => Other,
        }
    }
}

pub fn merge_file(base: &mut Vec<Entry>, file: Vec<Entry>, report: &mut Report) {
    merge(base, file, Shape::Root, report);
}

fn merge(base: &mut Vec<Entry>, mut over: Vec<Entry>, shape: Shape, report: &mut Report) {
    match shape {
        Shape::Unit => forget_old_type(base, &over),
        Shape::Series => forget_old_source(base, &over),
        Shape::Commands => over = flatten_commands(base, over, report),
        _ => {}
    }
    for Entry { key, place, node: Node { place: value_place, content } } in over {
        let (shape, position) = (shape.child(&key), base.iter().position(|entry| entry.key == key));
        let old = position.map(|position| base.remove(position).node.content);
        let content = match (old, content) {
            (old, Content::Map(entries)) if shape != Shape::Series => {
                let mut merged = if let Some(Content::Map(old)) = old { old } else { Vec::new() };
                merge(&mut merged, entries, shape, report);
                Content::Map(merged)
            }
            (Some(Content::Scalar(_) | Content::List(_) | Content::Map(_)), Content::Empty) => {
                let cause = format!("{} has no value, which removes the one it inherits", quote(&key));
                report.add(Fault::warning(
                    &place,
                    cause,
                    "delete the line to keep that, or write `null` to remove it",
                ));
                Content::Removed
            }
            (None | Some(Content::Empty | Content::Null), content) => content,
            (_, Content::Null) => Content::Removed,
            (_, content) => content,
        };
        base.insert(
            position.unwrap_or(base.len()),
            Entry { key, place, node: Node { place: value_place, content } },
        );
    }
}

/// A unit whose type changes starts afresh. What the command line says stays, whatever its order.
fn forget_old_type(base: &mut Vec<Entry>, over: &[Entry]) {
    let [old, new] = [&base[..], over].map(|entries| find(entries, "type").and_then(Node::scalar));
    if new.is_some() && new != old {
        base.retain(|entry| entry.place.origin.is_argument);
    }
}

/// `--set inputs.price.file=...` takes the place of the series' `hourly`, and so on.
fn forget_old_source(base: &mut Vec<Entry>, over: &[Entry]) {
    if let Some(source) = SOURCES.iter().find(|source| find(over, source).is_some()) {
        let is_stale =
            |key: &str| SOURCES.contains(&key) || (*source != "file" && FILE_OPTIONS.contains(&key));
        base.retain(|entry| !is_stale(&entry.key));
    }
}

/// Turns `battery: {setpoint: 10}` into `battery.setpoint: 10`, and `battery: null` into a null for each.
fn flatten_commands(base: &[Entry], over: Vec<Entry>, report: &mut Report) -> Vec<Entry> {
    let mut flat: Vec<Entry> = Vec::new();
    for entry in over {
        let prefix = format!("{}.", entry.key);
        let inherited = base.iter().filter(|old| old.key.starts_with(&prefix));
        let commands = match entry.node.content {
            Content::Map(commands) if !entry.key.contains('.') => commands
                .into_iter()
                .map(|command| Entry { key: format!("{prefix}{}", command.key), ..command })
                .collect(),
            Content::Null if inherited.clone().next().is_some() => {
                inherited.map(|old| Entry { key: old.key.clone(), ..entry.clone() }).collect()
            }
            _ => vec![entry],
        };
        for command in commands {
            if !command.node.is_null() && find(&flat, &command.key).is_some() {
                report.add(Fault::new(
                    &command.place,
                    format!("{} is given twice", quote(&command.key)),
                    "remove one",
                ));
            }
            flat.push(command);
        }
    }
    flat
}

pub fn apply(root: &mut Vec<Entry>, change: &Change, report: &mut Report) -> Result<(), Fault> {
    let Change { key, value, place, folder } = change;
    let path: Vec<&str> = key.split('.').map(str::trim).collect();
    if path.contains(&"") || path.len() > DEEPEST {
        return Err(change.malformed_key());
    }
    if path[0] == "extends" {
        return Err(Fault::new(
            place,
            "`extends` cannot be set from outside the scenario",
            "change it in the file",
        ));
    }
    let value =
        parse(value, Origin { name: place.clone(), folder: folder.clone(), is_argument: true }, report)?;
    if matches!(value.content, Content::Empty) {
        return Err(Fault::new(place, "the value is empty", "give one, or `null` to remove the key"));
    }
    set(root, Shape::Root, &path, value, report)
}

fn set(
    entries: &mut Vec<Entry>,
    shape: Shape,
    path: &[&str],
    value: Node,
    report: &mut Report,
) -> Result<(), Fault> {
    // A command's key has a dot of its own.
    let (key, rest) = path.split_at(if shape == Shape::Commands { path.len().min(2) } else { 1 });
    let (key, place) = (key.join("."), value.place.clone());
    if rest.is_empty() {
        merge(entries, vec![Entry { key, place, node: value }], shape, report);
        return Ok(());
    }
    let shape = shape.child(&key);
    let position = entries.iter().position(|entry| entry.key == key).unwrap_or(entries.len());
    if position == entries.len() {
        let node = Node { place: place.clone(), content: Content::Null };
        entries.push(Entry { key: key.clone(), place: place.clone(), node });
    }
    let entry = &mut entries[position];
    open_up(entry, shape, &place);
    match &mut entry.node.content {
        Content::Map(children) => set(children, shape, rest, value, report),
        _ => Err(Fault::new(place, format!("{} has no keys inside it", quote(&key)), "set it as a whole")),
    }
}

/// Makes a map of what can stand for one: nothing, or a series that is a plain number.
fn open_up(entry: &mut Entry, shape: Shape, place: &Place) {
    if entry.node.is_null() {
        entry.place = place.clone();
        entry.node = Node { place: place.clone(), content: Content::Map(Vec::new()) };
    } else if shape == Shape::Series && entry.node.scalar().is_some() {
        let key = if forecaster::is_named(&entry.node) { "method" } else { "value" };
        let value = Entry { key: key.into(), ..entry.clone() };
        entry.node.content = Content::Map(vec![value]);
    }
}
