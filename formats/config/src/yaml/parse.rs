//! From text to a tree.

use super::{Content, Entry, Node, Origin, Place};
use crate::fault::{Fault, Report};
use crate::names::quote;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput, Tag};
use std::collections::HashMap;
use std::rc::Rc;

pub const DEEPEST: usize = 32;
const MOST_KEYS: usize = 2000;
/// Anchors and aliases may copy about this many bytes in all.
const MOST_COPIED: usize = 32 << 20;

/// Faults that leave the tree usable go to `report`.
pub fn parse(text: &str, origin: Origin, report: &mut Report) -> Result<Node, Fault> {
    let parser = Parser::new_from_str(text);
    let mut builder =
        Builder { text, parser, origin: Rc::new(origin), anchors: HashMap::new(), copied: 0, report };
    let mut root = Node { place: builder.place(Marker::new(0, 1, 0)), content: Content::Empty };
    loop {
        match builder.next()? {
            (Event::StreamEnd, _) => return Ok(root),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, place) => match builder.node(event, place, 0)? {
                Node { content: Content::Empty, .. } => {}
                node if root.is_null() => root = node,
                node => {
                    let cause = "a second YAML document begins here";
                    return Err(Fault::new(node.place, cause, "remove the `---` before it"));
                }
            },
        }
    }
}

struct Builder<'a> {
    text: &'a str,
    parser: Parser<'a, StrInput<'a>>,
    origin: Rc<Origin>,
    anchors: HashMap<usize, Node>,
    copied: usize,
    report: &'a mut Report,
}

impl<'a> Builder<'a> {
    fn place(&self, marker: Marker) -> Place {
        Place { origin: self.origin.clone(), line: marker.line(), column: marker.col() + 1 }
    }

    fn next(&mut self) -> Result<(Event<'a>, Place), Fault> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => Ok((event, self.place(span.start))),
            Some(Err(error)) => {
                let nearby = self.text.lines().skip(error.marker().line().saturating_sub(2));
                let help = if nearby.take(3).any(|line| line.contains('\t')) {
                    "indent with spaces, not tabs"
                } else {
                    "check the indentation, brackets and quotes here and just before"
                };
                let cause = format!("this is not valid YAML: {}", error.info());
                Err(Fault::new(self.place(*error.marker()), cause, help))
            }
            None => {
                Err(Fault::new(&self.origin.name, "the YAML ends too early", "close every bracket and quote"))
            }
        }
    }

    fn node(&mut self, event: Event<'a>, place: Place, depth: usize) -> Result<Node, Fault> {
        if depth > DEEPEST {
            return Err(too_deep(&place));
        }
        let (content, anchor, tag) = match event {
            Event::Scalar(text, style, anchor, tag) => (scalar(text.into_owned(), style), anchor, tag),
            Event::SequenceStart(anchor, tag) => (self.list(depth + 1)?, anchor, tag),
            Event::MappingStart(anchor, tag) => (self.map(depth + 1)?, anchor, tag),
            Event::Alias(anchor) => return self.alias(anchor, place, depth),
            _ => {
                let cause = "a value is missing here";
                return Err(Fault::new(place, cause, "check the indentation and brackets"));
            }
        };
        if let Some(tag) = tag.as_deref().filter(|tag| !Tag::is_yaml_core_schema(tag)) {
            let cause = format!("the tag {} means nothing to iesim", quote(&tag.to_string()));
            self.report.error(&place, cause, "remove it; `extends` builds on another file");
        }
        let node = Node { place, content };
        if anchor != 0 {
            self.charge(measure(&node).0, &node.place)?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn alias(&mut self, anchor: usize, place: Place, depth: usize) -> Result<Node, Fault> {
        let Some(Node { content, .. }) = self.anchors.get(&anchor).cloned() else {
            return Err(Fault::new(place, "this alias lies inside its own anchor", "write the value out"));
        };
        let node = Node { place, content };
        let (bytes, height) = measure(&node);
        self.charge(bytes, &node.place)?;
        if depth + height > DEEPEST { Err(too_deep(&node.place)) } else { Ok(node) }
    }

    fn charge(&mut self, bytes: usize, place: &Place) -> Result<(), Fault> {
        self.copied += bytes;
        if self.copied > MOST_COPIED {
            let cause = "anchors and aliases expand to too much";
            return Err(Fault::new(place, cause, "put long series in data files"));
        }
        Ok(())
    }

    fn list(&mut self, depth: usize) -> Result<Content, Fault> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Content::List(items)),
                (event, place) => items.push(self.node(event, place, depth)?),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Content, Fault> {
        let mut entries: Vec<Entry> = Vec::new();
        loop {
            let (event, place) = self.next()?;
            if event == Event::MappingEnd {
                return include_merged(entries).map(Content::Map);
            }
            let Content::Scalar(key) = self.node(event, place.clone(), depth)?.content else {
                return Err(Fault::new(place, "a key must be a name", "write `name: value`"));
            };
            let (event, value_place) = self.next()?;
            let mut node = self.node(event, value_place, depth)?;
            if matches!(node.content, Content::Empty) {
                node.place = place.clone();
            }
            if let Some(first) = entries.iter().find(|entry| entry.key == key) {
                let cause = format!("{} is given twice, first on line {}", quote(&key), first.place.line);
                self.report.error(place, cause, "remove one, or join the two");
            } else {
                push_within_limit(&mut entries, Entry { key, place, node })?;
            }
        }
    }
}

fn push_within_limit(entries: &mut Vec<Entry>, entry: Entry) -> Result<(), Fault> {
    if entries.len() == MOST_KEYS {
        let cause = format!("this map has more than {MOST_KEYS} keys");
        return Err(Fault::new(entry.place, cause, "is this a scenario?"));
    }
    entries.push(entry);
    Ok(())
}

/// Replaces `<<: *anchor` by the anchor's keys that the map does not have itself.
fn include_merged(mut entries: Vec<Entry>) -> Result<Vec<Entry>, Fault> {
    let Some(position) = entries.iter().position(|entry| entry.key == "<<") else { return Ok(entries) };
    let merged = entries.remove(position).node;
    for map in if let Content::List(maps) = merged.content { maps } else { vec![merged] } {
        let Content::Map(included) = map.content else {
            return Err(Fault::new(map.place, "`<<` takes a map", "write `<<: *anchor`"));
        };
        for entry in included {
            if entries.iter().all(|own| own.key != entry.key) {
                push_within_limit(&mut entries, entry)?;
            }
        }
    }
    Ok(entries)
}

fn scalar(text: String, style: ScalarStyle) -> Content {
    match (style, text.as_str()) {
        (ScalarStyle::Plain, "") => Content::Empty,
        (ScalarStyle::Plain, "~" | "null" | "Null" | "NULL") => Content::Null,
        _ => Content::Scalar(text),
    }
}

/// Its size in bytes and its height.
fn measure(node: &Node) -> (usize, usize) {
    let own = (size_of::<Entry>(), 0);
    let add = |(bytes, height): (usize, usize), (key, child): (&str, &Node)| {
        let (child_bytes, child_height) = measure(child);
        (bytes + key.len() + child_bytes, height.max(child_height + 1))
    };
    match &node.content {
        Content::Scalar(text) => (own.0 + text.len(), 0),
        Content::List(items) => items.iter().map(|item| ("", item)).fold(own, add),
        _ => node.entries().iter().map(|entry| (entry.key.as_str(), &entry.node)).fold(own, add),
    }
}

fn too_deep(place: &Place) -> Fault {
    let cause = format!("the YAML is nested more than {DEEPEST} deep");
    Fault::new(place, cause, "check the brackets and indentation")
}
