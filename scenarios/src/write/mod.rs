//! Writes a scenario as YAML: resolved, or as a commented file to start from.
//!
//! It walks the declared [keys](crate::keys). Most are written as they were given, or with their defaults. Only those
//! that reading has settled further have code of their own, in [`Writer::special`].

mod plugs;
mod series;
mod special;
mod units;

use crate::keys::ROOT;
use crate::schema::Described;
use iesim_config::keys::{About, AnyKey, Keys, plain};
use iesim_config::yaml::scalars::{self, string};
use iesim_config::yaml::{Node, values};
use iesim_engine::parameters::{Parameter, Parameters};

const COMMENT_COLUMN: usize = 36;
const WIDTH: usize = 120;
const INTRODUCTION: &str = "\
# An iesim scenario. `iesim check scenario.yaml` finds its faults, and `iesim run scenario.yaml` runs it.
# Power is in kW, energy in kWh and temperature in °C. A key that is commented out shows its default, or else
# an example.
";
const SERIES_GUIDE: &str = "\
A series is a number, or a map with `hourly` (24 values, from the hour 00:00 to 01:00 on), `steps` or `file`:
  {steps: [[0s, 45], [8h, 85]]}
  {file: toronto.epw, column: ghi, noise: 0.08}
  {file: load.csv, column: Demand, scale: 0.004, timezone: America/Toronto}";

/// With every default filled in. `tree` is what `described` was read from.
pub fn resolved(described: &Described, tree: &Node) -> String {
    Writer { described, tree, is_template: false, text: String::new() }.scenario()
}

/// With comments, and with what `tree` leaves to defaults commented out.
pub fn template(described: &Described, tree: &Node) -> String {
    Writer { described, tree, is_template: true, text: format!("{INTRODUCTION}\n") }.scenario()
}

/// A key's name, and its value as YAML.
type Entry = (&'static str, String);

struct Writer<'a> {
    described: &'a Described,
    tree: &'a Node,
    is_template: bool,
    text: String,
}

impl<'a> Writer<'a> {
    fn scenario(mut self) -> String {
        for key in ROOT.all() {
            if self.is_template && !key.fits_on_a_line() {
                self.text.push('\n');
            }
            self.key(&[], key);
        }
        self.text
    }

    fn given(&self, path: &[&str]) -> Option<&'a Node> {
        path.iter().try_fold(self.tree, |node, key| node.get(key))
    }

    fn key(&mut self, parent: &[&str], key: &dyn AnyKey) {
        let about = key.about();
        let path = [parent, &[about.name]].concat();
        if self.special(&path, about) {
            return;
        }
        if !about.is_always_written && !self.departs(&path, key) {
            return self.example(&path, about);
        }
        match key.written(self.given(&path)) {
            Some(value) => self.entry(&path, &value, about.doc),
            None => self.map(&path, about),
        }
    }

    /// Whether its value, or any within it, is not the default.
    fn departs(&self, path: &[&str], key: &dyn AnyKey) -> bool {
        let about = key.about();
        let inner = about.inner.unwrap_or(&()).all();
        let is_changed = |default: fn() -> Box<dyn Parameters>| {
            self.settings(path, about).is_some_and(|own| !changed(&*own, &*default()).is_empty())
        };
        key.written(self.given(path)) != key.written(None)
            || about.settings.is_some_and(is_changed)
            || inner.iter().any(|key| self.departs(&[path, &[key.about().name]].concat(), *key))
    }

    /// The keys whose values fit on a line come first, then the settings, and then the other keys.
    fn map(&mut self, path: &[&str], about: &About) {
        self.open(path, about.doc);
        let keys = about.inner.unwrap_or(&()).all();
        let (first, last) = keys.split_at(keys.iter().take_while(|key| key.fits_on_a_line()).count());
        for key in first {
            self.key(path, *key);
        }
        if let Some(settings) = self.settings(path, about) {
            self.table(path, &*settings);
        }
        for key in last {
            self.key(path, *key);
        }
    }

    /// As they were given, if the key has any.
    fn settings(&self, path: &[&str], about: &About) -> Option<Box<dyn Parameters>> {
        let mut settings = about.settings?();
        for parameter in settings.table() {
            if let Some(node) = self.given(path).and_then(|map| map.get(parameter.name)) {
                settings.set(parameter.name, values::parameter(node, parameter.kind).ok()?).ok()?;
            }
        }
        Some(settings)
    }

    fn table(&mut self, path: &[&str], parameters: &dyn Parameters) {
        for parameter in parameters.table() {
            self.parameter(path, parameters, parameter);
        }
    }

    fn parameter(&mut self, path: &[&str], parameters: &dyn Parameters, parameter: &Parameter) {
        match parameters.get(parameter.name).and_then(scalars::parameter) {
            Some(value) => self.entry(&[path, &[parameter.name]].concat(), &value, parameter.doc),
            None => self.commented(path.len(), &format!("{}: null", parameter.name), parameter.doc),
        }
    }

    /// A template comments it out if it was not given.
    fn entry(&mut self, path: &[&str], value: &str, comment: &str) {
        let depth = path.len() - 1;
        let mark = if self.is_template && self.given(path).is_none() { "# " } else { "" };
        self.line(depth, &format!("{mark}{}: {value}", string(path[depth])), comment);
    }

    fn entries(&mut self, parent: &[&str], entries: impl IntoIterator<Item = Entry>) {
        for (name, value) in entries {
            self.entry(&[parent, &[name]].concat(), &value, "");
        }
    }

    fn open(&mut self, path: &[&str], comment: &str) {
        self.line(path.len() - 1, &format!("{}:", string(path[path.len() - 1])), comment);
    }

    /// For a key that is left out.
    fn example(&mut self, path: &[&str], about: &About) {
        let value = about.default.unwrap_or(about.example);
        self.commented(path.len() - 1, &format!("{}: {value}", about.name), about.doc);
    }

    /// In a template alone.
    fn commented(&mut self, depth: usize, text: &str, comment: &str) {
        if self.is_template {
            self.line(depth, &format!("# {text}"), comment);
        }
    }

    /// A long comment goes on below, in its own column.
    fn line(&mut self, depth: usize, text: &str, comment: &str) {
        let mut line = "  ".repeat(depth) + text;
        let comment = if self.is_template { plain(comment) } else { String::new() };
        let words = comment.split_whitespace();
        for (index, word) in words.enumerate() {
            if index == 0 {
                line = format!("{line:COMMENT_COLUMN$} #");
            } else if line.chars().count() + 1 + word.chars().count() > WIDTH {
                self.text += &(line + "\n");
                line = format!("{:COMMENT_COLUMN$} #", "");
            }
            line = line + " " + word;
        }
        self.text += &(line + "\n");
    }
}

/// The parameters that are set, and are not as in `usual`.
fn changed(parameters: &dyn Parameters, usual: &dyn Parameters) -> Vec<Entry> {
    let names = parameters.table().iter().map(|parameter| parameter.name);
    let differing = names.filter(|name| usual.get(name) != parameters.get(name));
    differing.filter_map(|name| Some((name, scalars::parameter(parameters.get(name)?)?))).collect()
}
