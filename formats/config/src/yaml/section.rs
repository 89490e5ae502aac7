//! A map of the scenario, read key by key.
//!
//! A reader answers `None` for a value that an earlier fault has made unknowable. Checks that need such a value
//! are skipped, so that one slip gives one message.

use super::{Content, Entry, Node, Place, find, values};
use crate::fault::{Fault, Report};
use crate::keys::{Key, Keys};
use crate::names::{nearest, quote, suggest};
use iesim_engine::parameters::Parameters;

pub struct Section<'a> {
    /// Such as `control.slow`; empty at the top.
    pub path: String,
    pub place: &'a Place,
    pub entries: &'a [Entry],
    /// Whether all that the user meant to be here is.
    pub is_complete: bool,
    /// The settings that [`Section::settings`] could not read.
    pub unknowable: Vec<&'static str>,
    misspelt: Vec<String>,
}

impl<'a> Section<'a> {
    pub fn new(node: &'a Node, path: String, is_complete: bool, report: &mut Report) -> Section<'a> {
        let is_map = matches!(node.content, Content::Map(_));
        if !is_map {
            let help = "write `key: value` on indented lines below it";
            report.add(values::unexpected(node, "a map", help).under(&path));
        }
        Section::of(path, &node.place, node.entries(), is_complete && is_map)
    }

    fn of(path: String, place: &'a Place, entries: &'a [Entry], is_complete: bool) -> Section<'a> {
        Section { path, place, entries, is_complete, unknowable: Vec::new(), misspelt: Vec::new() }
    }

    /// Empty if the key is absent.
    pub fn child(&self, key: &str, report: &mut Report) -> Section<'a> {
        let (path, place) = (self.path_of(key), self.place_of_key(key));
        match self.get(key) {
            Some(node) => Section { place, ..Section::new(node, path, self.is_complete, report) },
            None => Section::of(path, place, &[], self.lacks(key)),
        }
    }

    /// One at the same place in which every key has its default.
    pub fn without_keys(&self) -> Section<'a> {
        Section::of(self.path.clone(), self.place, &[], true)
    }

    /// The map at a key, which may hold only the keys that it is declared with.
    pub fn open<T>(&self, key: &Key<T>, report: &mut Report) -> Section<'a> {
        let (child, keys) = (self.child(key.name(), report), key.about.inner.unwrap_or(&()));
        match key.about.settings {
            Some(settings) => child.allow_table(&*settings(), keys, report),
            None => child.allow(keys, report),
        }
    }

    /// The same, with the settings in it. One that is faulty stays at its default.
    pub fn settings<T: Parameters + Default>(&self, key: &Key<T>, report: &mut Report) -> (T, Section<'a>) {
        let (mut settings, mut section) = (T::default(), self.open(key, report));
        section.unknowable = section.read_table(&mut settings, report);
        (settings, section)
    }

    /// Reports every key but these.
    pub fn allow(self, keys: &dyn Keys, report: &mut Report) -> Section<'a> {
        self.allow_names(&keys.names(), report)
    }

    pub fn allow_names(mut self, keys: &[&str], report: &mut Report) -> Section<'a> {
        for Entry { key, place, .. } in
            self.entries.iter().filter(|entry| !keys.contains(&entry.key.as_str()))
        {
            let help = match (key.split_once('.'), key.split_once(':')) {
                (_, Some((head, _))) if keys.contains(&head) => "put a space after the colon".into(),
                (Some((head, rest)), _) if keys.contains(&head) => {
                    format!("in a file, nest it: `{head}: {{{rest}: ...}}`")
                }
                _ => suggest(key, keys),
            };
            let within = if self.path.is_empty() { String::new() } else { format!(" in {}", self.path) };
            report.error(place, format!("unknown key {}{within}", quote(key)), help);
            let head = key.split(['.', ':']).next().unwrap_or(key);
            self.misspelt.extend(nearest(head, keys).map(String::from));
        }
        self
    }

    /// As [`Section::allow`], for a table's names and `others`.
    pub fn allow_table(
        self,
        parameters: &dyn Parameters,
        others: &dyn Keys,
        report: &mut Report,
    ) -> Section<'a> {
        let names = parameters.table().iter().map(|parameter| parameter.name);
        self.allow_names(&others.names().into_iter().chain(names).collect::<Vec<_>>(), report)
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        find(self.entries, key)
    }

    /// The entries that no later layer has removed.
    pub fn kept(&self) -> impl Iterator<Item = &'a Entry> + use<'a> {
        self.entries.iter().filter(|entry| !matches!(entry.node.content, Content::Removed))
    }

    /// Whether the key is absent, and not just through a fault that is already reported.
    pub fn lacks(&self, key: &str) -> bool {
        self.is_complete && self.get(key).is_none() && self.misspelt.iter().all(|misspelt| misspelt != key)
    }

    pub fn path_of(&self, key: &str) -> String {
        if self.path.is_empty() { key.into() } else { format!("{}.{key}", self.path) }
    }

    /// Of the value, or of the section if there is none.
    pub fn place_of(&self, key: &str) -> &'a Place {
        self.get(key).map_or(self.place, |node| &node.place)
    }

    pub fn place_of_key(&self, key: &str) -> &'a Place {
        self.entries.iter().find(|entry| entry.key == key).map_or(self.place, |entry| &entry.place)
    }

    /// The value of a key that has a default.
    pub fn value<T>(&self, key: &Key<T>, report: &mut Report) -> Option<T> {
        Some(self.given(key, report)?.unwrap_or_else(|| key.default_value()))
    }

    /// The value of a key, if it has been given one.
    pub fn given<T>(&self, key: &Key<T>, report: &mut Report) -> Option<Option<T>> {
        self.optional(key.name(), report, key.read)
    }

    /// The value of a key that must be given. `help` says how.
    pub fn required<T>(&self, key: &Key<T>, help: &str, report: &mut Report) -> Option<T> {
        self.require(key.name(), help, report);
        self.given(key, report)?
    }

    /// Reports the key if it is lacking.
    pub fn require(&self, key: &str, help: &str, report: &mut Report) {
        if self.lacks(key) {
            report.error(self.place, format!("{} has no `{key}`", self.path), help);
        }
    }

    pub fn warn_if_blank(&self, key: &str, report: &mut Report) {
        if self.entries.iter().any(|entry| entry.key == key && matches!(entry.node.content, Content::Empty)) {
            let cause = format!("{} has no value, so its default is used", self.path_of(key));
            report.warn(self.place_of_key(key), cause, "give it one, or delete the line");
        }
    }

    /// As [`Section::given`], where what a value may be depends on other keys.
    pub fn optional<T>(
        &self,
        key: &str,
        report: &mut Report,
        parse: impl FnOnce(&Node) -> Result<T, Fault>,
    ) -> Option<Option<T>> {
        match self.get(key) {
            Some(node) => report.note(parse(node).map(Some).map_err(|fault| fault.under(&self.path_of(key)))),
            None => {
                self.warn_if_blank(key, report);
                self.lacks(key).then_some(None)
            }
        }
    }

    /// Sets those that are given, and returns the names of the unknowable ones.
    pub fn read_table(&self, parameters: &mut dyn Parameters, report: &mut Report) -> Vec<&'static str> {
        self.read_table_without(&[], parameters, report)
    }

    /// The same, but for the parameters that are `skipped`.
    pub fn read_table_without(
        &self,
        skipped: &[&str],
        parameters: &mut dyn Parameters,
        report: &mut Report,
    ) -> Vec<&'static str> {
        let mut unknowable = Vec::new();
        for parameter in parameters.table().iter().filter(|parameter| !skipped.contains(&parameter.name)) {
            let outcome =
                self.optional(parameter.name, report, |node| values::parameter(node, parameter.kind));
            let is_unread = outcome.is_none();
            let refusal = outcome.flatten().and_then(|value| parameters.set(parameter.name, value).err());
            if is_unread || refusal.is_some() {
                unknowable.push(parameter.name);
            }
            if let Some(cause) = refusal {
                let help = format!("`{}`: {}", parameter.name, parameter.doc);
                report.add(Fault::new(self.place_of(parameter.name), cause, help).under(&self.path));
            }
        }
        unknowable
    }
}
