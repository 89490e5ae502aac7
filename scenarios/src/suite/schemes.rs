//! A scheme as `--schemes` names it: by its name, or by the file and the class of a user's controller.

use crate::keys::{CONTROL, ROOT};
use crate::schema::schemes::{PLAIN_NAME, is_plain_name};
use crate::{Recipe, Scheme};
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::scalars::{map, quoted};
use iesim_config::yaml::{Entry, Node};
use iesim_config::{Change, Fault, Report};
use iesim_controllers::custom::{LAYERS, Layer};
use std::path::Path;

const USAGE: &str =
    "write FILE.py:CLASS, or in full NAME=FILE.py:CLASS:LAYER:BASE, such as mine=pi.py:PI:fast:P1";
pub(super) const OWN_SCHEMES: &str = "control.schemes";

#[derive(Clone)]
pub struct NamedScheme {
    pub name: String,
    pub(super) place: String,
    /// Enters a user's class into the scenario's `control.schemes`.
    definition: Option<Change>,
}

impl NamedScheme {
    /// From `NAME` or `[NAME=]FILE.py:CLASS[:LAYER[:BASE]]`. By default a class names the scheme, and takes the fast
    /// layer of P1, as in the Python package.
    pub fn parse(text: &str, place: &str, folder: &Path) -> Result<NamedScheme, Fault> {
        let text = text.trim();
        let refused = |cause: String, help: &str| Err(Fault::new(place, cause, help));
        let Some(end) = text.to_ascii_lowercase().rfind(".py:").map(|start| start + ".py".len()) else {
            return match text.to_ascii_lowercase() {
                lower if lower.ends_with(".py") => refused(format!("{} names no class", quote(text)), USAGE),
                lower if lower.contains(".fmu") => refused(
                    format!("{} needs its wiring", quote(text)),
                    "define it under `schemes` in a file",
                ),
                _ => Ok(NamedScheme::by_name(text, place)),
            };
        };
        let (class, layer, base) = match text[end + 1..].split(':').collect::<Vec<_>>()[..] {
            [class] if !class.is_empty() => (class, Layer::Fast.name(), None),
            [class, layer] => (class, layer, None),
            [class, layer, base] => (class, layer, Some(base)),
            _ => return refused(format!("{} does not name one class", quote(text)), USAGE),
        };
        let layers = LAYERS.map(Layer::name);
        if !layers.contains(&layer) {
            return refused(format!("there is no layer {}", quote(layer)), &suggest(layer, &layers));
        }
        let (name, file) = text[..end]
            .split_once('=')
            .filter(|(name, _)| is_plain_name(name))
            .unwrap_or((class, &text[..end]));
        if !is_plain_name(name) {
            return refused(format!("a scheme cannot be named {}: {PLAIN_NAME}", quote(name)), USAGE);
        }
        if let Some(taken) = built_in_name(name).filter(|&taken| !may_be_users(taken)) {
            let help = format!("give yours a name, as in mine={file}:{class}");
            return refused(format!("`{taken}` is the name of a built-in scheme"), &help);
        }
        let code = map([("file", quoted(file)), ("class", quoted(class))]);
        let value = map(base.map(|base| ("base", quoted(base))).into_iter().chain([(layer, code)]));
        let definition = Change::new(definition_key(name), value, place, folder);
        Ok(NamedScheme { name: name.into(), place: place.into(), definition: Some(definition) })
    }

    pub(super) fn by_name(name: &str, place: impl ToString) -> NamedScheme {
        NamedScheme { name: name.into(), place: place.to_string(), definition: None }
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// Makes those that are given by a file and a class known to a scenario.
    pub fn define_all(schemes: &[NamedScheme], scenario: &mut Recipe, report: &mut Report) {
        let known = own_schemes(scenario);
        for scheme in schemes {
            let Some(definition) = &scheme.definition else { continue };
            if let Some(Entry { key, place, .. }) = known.iter().find(|entry| scheme.is_named(&entry.key)) {
                let cause = format!("there is a scheme {} already, at {place}", quote(key));
                report.error(&scheme.place, cause, "name that one, or give yours a name: NAME=FILE.py:CLASS");
            }
            scenario.changes.push(definition.clone());
        }
    }

    /// The change that makes a scenario run it.
    pub fn choice(&self) -> Change {
        // Quoted, so that `null` is a name and not YAML.
        Change::new(super::SCHEME, quoted(&self.name), &self.place, Path::new(""))
    }
}

pub(super) fn definition_key(name: &str) -> String {
    format!("{OWN_SCHEMES}.{name}")
}

/// As we spell it.
pub(super) fn built_in_name(name: &str) -> Option<&'static str> {
    Scheme::all().map(Scheme::name).find(|known| known.eq_ignore_ascii_case(name))
}

/// Users' files and commands had schemes of this name before we did. Theirs hides ours.
pub(super) fn may_be_users(built_in: &str) -> bool {
    built_in == Scheme::ROBUST.name()
}

/// The entries of `control.schemes`. Any fault is found when the scenario is loaded.
pub(super) fn own_schemes(scenario: &Recipe) -> Vec<Entry> {
    let Some(layered) = scenario.layered(&mut Report::default()) else { return Vec::new() };
    let schemes =
        layered.root.get(ROOT.control.name()).and_then(|control| control.get(CONTROL.schemes.name()));
    schemes.map_or(&[][..], Node::entries).iter().filter(|entry| !entry.node.is_null()).cloned().collect()
}
