//! Reads a suite file and those that it extends. Whether its changes give scenarios shows when those are loaded.

use super::days::{Days, check_seed};
use super::keys::{SCHEME, SUITE};
use super::schemes::{NamedScheme, built_in_name, definition_key, may_be_users};
use super::{BUILT_IN, Edition, Suites, overlaps};
use crate::keys::OWN_SCHEME;
use crate::schema::schemes::{PLAIN_NAME, is_plain_name};
use crate::sweep::{Slurm, absolute, leaves};
use iesim_config::keys::Keys;
use iesim_config::names::quote;
use iesim_config::yaml::{self, Content, Entry, Node, Place, Section, values};
use iesim_config::{Change, Fault, Report};
use std::path::{Path, PathBuf};

/// With their cures. A benchmark sets these itself.
const RESERVED: [(&str, &str); 2] = [
    ("seed", "choose other days with --seed, or with the suite's own `seed`"),
    (super::SCHEME, "list the schemes after --schemes, or under `default_schemes`"),
];
/// Of what stands under `control`, these belong to the case and must be the same for all schemes.
const CONDITIONS: [&str; 3] = ["control.model", "control.sensor_noise", "control.failures"];

/// Something that a suite says, and where.
#[derive(Clone)]
pub(super) struct Placed<T> {
    pub value: T,
    pub place: Place,
}

/// The changes that belong to a case or a scheme.
pub(super) struct Group {
    pub name: String,
    pub place: Place,
    pub changes: Vec<Placed<Change>>,
    /// The full path of each value that they set.
    pub keys: Vec<Placed<String>>,
}

impl Group {
    fn add(&mut self, section: &Section, folder: &Path, report: &mut Report) {
        self.changes.extend(changes(section, folder, report));
        self.keys.extend(keys_of(section));
    }

    /// Whether a user's file has added it, or added to it.
    pub fn is_users(&self) -> bool {
        self.changes
            .iter()
            .map(|change| &change.place)
            .chain([&self.place])
            .any(|place| !place.origin.is_built_in())
    }
}

#[derive(Default)]
pub(super) struct Suite {
    /// Of each file, from the last that is extended to the one that was named.
    pub editions: Vec<Placed<Edition>>,
    /// With the folder that it is relative to.
    pub scenario: Option<Placed<(String, PathBuf)>>,
    pub set: Vec<Placed<Change>>,
    /// The full path of each value in `set`.
    pub set_keys: Vec<Placed<String>>,
    pub cases: Vec<Group>,
    pub days: Option<Placed<Days>>,
    pub seed: Option<u64>,
    pub default_schemes: Option<Vec<NamedScheme>>,
    /// They enter the suite's own schemes into the scenario's `control.schemes`.
    pub definitions: Vec<Change>,
    /// Each scheme's `set`.
    pub settings: Vec<Group>,
    pub keeps_signals: Option<bool>,
    pub slurm: Slurm,
}

impl Suite {
    /// Without a `source`, the first built-in suite.
    pub fn read(source: Option<&str>, report: &mut Report) -> Option<Suite> {
        let folder = source.map(|_| Path::new(""));
        let source = source.unwrap_or(BUILT_IN[0]);
        // Another kind of file would get a message for each of its keys, or for its `extends`.
        if let Some((layers, is_complete)) =
            yaml::read_chain::<Suites>(source, folder, &mut Report::default())
        {
            report.note(check_kind(&layers, is_complete))?;
        }
        let (layers, true) = yaml::read_chain::<Suites>(source, folder, report)? else { return None };
        let mut suite = Suite::default();
        for layer in layers.iter().rev() {
            let folder = report.note(absolute(&layer.place.origin.folder.join(".")))?;
            suite.add(
                &Section::new(layer, String::new(), true, report).allow(&SUITE, report),
                &folder,
                report,
            );
        }
        if !layers.iter().any(|layer| layer.get(SUITE.scenario.name()).is_some()) {
            report.error(
                &layers[0].place,
                "the suite names no `scenario`",
                "add one, or `extends: standard`",
            );
        }
        overlaps::check(&suite, report);
        Some(suite)
    }

    /// Lays a file over those that it extends. Its changes follow theirs.
    fn add(&mut self, root: &Section, folder: &Path, report: &mut Report) {
        let origin = &root.place.origin;
        let name = if origin.is_built_in() { origin.name.trim_matches(['<', '>']) } else { &origin.name };
        let version = root.value(&SUITE.version, report).unwrap_or_default();
        self.editions
            .push(Placed { value: Edition { name: name.into(), version }, place: root.place.clone() });
        if let Some(Some(scenario)) = root.given(&SUITE.scenario, report) {
            let place = root.place_of(SUITE.scenario.name()).clone();
            self.scenario = Some(Placed { value: (scenario, folder.to_owned()), place });
        }
        let set = root.child(SUITE.set.name(), report);
        self.set.extend(changes(&set, folder, report));
        self.set_keys.extend(keys_of(&set));
        self.add_cases(&root.child(SUITE.cases.name(), report), folder, report);
        if let Some(node) = root.get(SUITE.days.name()) {
            self.days = Days::read(node, report).map(|value| Placed { value, place: node.place.clone() });
        }
        if let Some(Some(seed)) = root.given(&SUITE.seed, report) {
            self.seed = report.note(check_seed(seed, root.place_of(SUITE.seed.name())));
        }
        let listed = root.optional(SUITE.default_schemes.name(), report, |node| scheme_list(node, folder));
        self.default_schemes = listed.flatten().or(self.default_schemes.take());
        self.add_schemes(root, folder, report);
        self.keeps_signals = root.given(&SUITE.keep, report).flatten().or(self.keeps_signals);
        if root.get(SUITE.slurm.name()).is_some() {
            let section = root.child(SUITE.slurm.name(), report).allow(&crate::sweep::keys::SLURM, report);
            self.slurm = Slurm::read(section, report);
        }
    }

    fn add_cases(&mut self, cases: &Section, folder: &Path, report: &mut Report) {
        for entry in cases.entries {
            report.note(check_name("case", entry));
            let known = self.cases.iter().position(|case| case.name == entry.key);
            match (known, &entry.node.content) {
                (Some(known), Content::Null) => drop(self.cases.remove(known)),
                (None, Content::Null) => {
                    let cause = format!("there is no case {} to remove", quote(&entry.key));
                    report.error(&entry.place, cause, "a case without changes is written `{}`");
                }
                _ => {
                    let added = cases.child(&entry.key, report);
                    group(&mut self.cases, &entry.key, &entry.place).add(&added, folder, report);
                }
            }
        }
    }

    fn add_schemes(&mut self, root: &Section, folder: &Path, report: &mut Report) {
        if let Some(Node { place, content: Content::List(_) }) = root.get(SUITE.schemes.name()) {
            let help = "list those that are to run under `default_schemes`";
            return report.error(place, "`schemes` defines schemes by name, and is no list", help);
        }
        let schemes = root.child(SUITE.schemes.name(), report);
        for entry in schemes.entries {
            if report.note(check_name("scheme", entry)).is_none() {
                continue;
            }
            let names = [OWN_SCHEME.names(), SCHEME.names()].concat();
            let section = schemes.child(&entry.key, report).allow_names(&names, report);
            let mut parts =
                section.entries.iter().filter(|part| OWN_SCHEME.names().contains(&part.key.as_str()));
            let is_defined = parts.clone().next().is_some();
            let built_in = built_in_name(&entry.key).filter(|&name| !(is_defined && may_be_users(name)));
            if built_in.is_none() {
                let key = definition_key(&entry.key);
                let value = if entry.node.is_null() { "null" } else { "{}" };
                self.definitions.push(Change::new(&key, value, &entry.place, folder));
                for part in parts {
                    let part = Entry { key: format!("{key}.{}", part.key), ..part.clone() };
                    self.definitions.push(Change::of_entry(&part, folder));
                }
            } else if let Some(part) = parts.next() {
                let cause =
                    format!("{} is a built-in scheme, and can only be given a `set`", quote(&entry.key));
                report.error(&part.place, cause, "give your scheme another name");
            }
            let set = section.child(SCHEME.set.name(), report);
            check_settings(&set, report);
            group(&mut self.settings, built_in.unwrap_or(&entry.key), &entry.place).add(&set, folder, report);
        }
    }
}

pub(super) fn values_of(changes: &[Placed<Change>]) -> Vec<Change> {
    changes.iter().map(|change| change.value.clone()).collect()
}

/// The one of that name, which is added if need be.
fn group<'g>(groups: &'g mut Vec<Group>, name: &str, place: &Place) -> &'g mut Group {
    match groups.iter().position(|group| group.name == name) {
        Some(known) => &mut groups[known],
        None => groups.push_mut(Group {
            name: name.into(),
            place: place.clone(),
            changes: Vec::new(),
            keys: Vec::new(),
        }),
    }
}

fn changes(section: &Section, folder: &Path, report: &mut Report) -> Vec<Placed<Change>> {
    for (key, node) in leaves(section.entries, "") {
        report.note(check_unreserved(&key, &node.place));
    }
    let placed =
        |entry: &Entry| Placed { value: Change::of_entry(entry, folder), place: entry.place.clone() };
    section.entries.iter().map(placed).collect()
}

fn keys_of(section: &Section) -> Vec<Placed<String>> {
    let placed = |(value, node): (String, &Node)| Placed { value, place: node.place.clone() };
    leaves(section.entries, "").into_iter().map(placed).collect()
}

fn scheme_list(node: &Node, folder: &Path) -> Result<Vec<NamedScheme>, Fault> {
    let (expected, help) = ("a list of schemes", "write `[P1, P4, rules]`");
    let named = |item: &Node| NamedScheme::parse(&values::text(item)?, &item.place.to_string(), folder);
    match values::items(node, expected, help)?.as_slice() {
        [] => Err(values::unexpected(node, expected, help)),
        items => items.iter().map(named).collect(),
    }
}

pub(super) fn check_unreserved(key: &str, place: impl ToString) -> Result<(), Fault> {
    match RESERVED.iter().find(|(reserved, _)| *reserved == key) {
        Some((_, help)) => Err(Fault::new(place, format!("a benchmark sets `{key}` itself"), *help)),
        None => Ok(()),
    }
}

/// A scheme may not change the problem that it is judged on.
fn check_settings(set: &Section, report: &mut Report) {
    for (key, node) in leaves(set.entries, "") {
        let is_within = |map: &str| overlaps::is_within(&key, map);
        if !(key.starts_with("control.") || is_within("training")) || CONDITIONS.into_iter().any(is_within) {
            let cause = format!("{} must be the same for all schemes", quote(&key));
            report.error(&node.place, cause, "move it to a case, or to the suite's own `set`");
        }
    }
}

fn check_name(what: &str, Entry { key, place, .. }: &Entry) -> Result<(), Fault> {
    match is_plain_name(key) {
        true => Ok(()),
        false => Err(Fault::new(
            place,
            format!("a {what} cannot be named {}: {PLAIN_NAME}", quote(key)),
            "rename it",
        )),
    }
}

/// `layers` are a file and those that it extends, as far as they could be read as suites.
fn check_kind(layers: &[Node], is_complete: bool) -> Result<(), Fault> {
    let base = &layers[layers.len() - 1];
    let has_any = |keys: &[&str]| keys.iter().any(|key| base.get(key).is_some());
    if has_any(&["grid", "sample"]) {
        return Err(Fault::new(&base.place, "this is a sweep, not a suite", "run it with `iesim sweep`"));
    }
    let extended = base.get(SUITE.extends.name()).and_then(Node::scalar);
    let extends_scenario = !is_complete && extended.is_some_and(|name| crate::BUILT_IN.contains(&name));
    if (extends_scenario || has_any(&["plant", "inputs"])) && !has_any(&["scenario", "cases"]) {
        let help = "name it as the `scenario` of a suite, or use `iesim compare --days`";
        return Err(Fault::new(&base.place, "this is a scenario, not a suite", help));
    }
    Ok(())
}
