//! The keys that are not written as they were given, since reading has settled them further.

use super::{Entry, SERIES_GUIDE, Writer, changed};
use crate::keys::{CONTROL, EVENT, LOGGING, NETWORK, SCHEDULER, SIZES};
use crate::schema::GRID;
use crate::{Method, Scenario};
use iesim_config::keys::{About, Key, Keys};
use iesim_config::yaml::scalars::{map, string};
use iesim_surrogates::{Adjustments, Imported, NetworkSettings};

impl Writer<'_> {
    /// Writes the key at `path` if it is one of these, and says whether it is.
    pub(super) fn special(&mut self, path: &[&str], about: &About) -> bool {
        let Scenario { plant, control, .. } = &self.described.scenario;
        match path {
            ["extends"] => {}
            ["plant"] => self.plant(about),
            ["carriers"] => self.carriers(about),
            ["island"] if plant.island.is_some() => self.map(path, about),
            ["events"] => self.events(about),
            ["inputs"] => {
                SERIES_GUIDE.lines().for_each(|line| self.commented(0, line, ""));
                self.map(path, about);
                self.own_inputs();
            }
            ["inputs", _] | ["regulation", "signal"] => match self.series_at(path) {
                Some(spec) => self.series(path, spec, about.doc),
                None => self.example(path, about),
            },
            ["control", "scheme"] => {
                let name = control.own_scheme.as_deref().unwrap_or(control.scheme.name());
                self.entry(path, &string(name), about.doc);
            }
            ["control", "realtime"] => self.part(path, &CONTROL.realtime, |method| method.realtime),
            ["control", "foresight"] => self.part(path, &CONTROL.foresight, |method| method.foresight),
            ["control", "scheduler", "model"] => self.part(path, &SCHEDULER.model, |method| method.scheduler),
            ["control", "commands"] => self.commands(path, about),
            ["control", "dispatch"] if plant.members().iter().all(|member| member.governor().is_none()) => {}
            ["control", "model"] => self.beliefs(path, about),
            ["control", "networks"] => self.own_networks(path, about),
            ["control", "caller"] => self.caller(path),
            ["control", "schemes"] => self.own_scheme(path, about),
            ["connections"] => self.connections(about),
            ["training", "units"] => self.trained_networks(path, about),
            ["logging"] => self.logging(path, about),
            _ => return false,
        }
        true
    }

    fn events(&mut self, about: &About) {
        let members = self
            .described
            .scenario
            .plant
            .members()
            .iter()
            .map(|member| (member.name.as_str(), &member.events));
        let owners: Vec<_> = members.chain([(GRID, &self.described.grid_events)]).collect();
        if owners.iter().all(|(_, events)| events.is_empty()) {
            return self.example(&["events"], about);
        }
        self.open(&["events"], about.doc);
        for (name, events) in owners {
            for event in events {
                let entries = [
                    EVENT.at.entry(&event.at),
                    EVENT.unit.entry(&name.into()),
                    EVENT.available.entry(&event.available),
                ];
                self.line(1, &format!("- {}", map(entries)), "");
            }
        }
    }

    /// A part of the scheme, which is written only where it departs from it: the scheme can then still be changed.
    fn part<T: PartialEq>(&mut self, path: &[&str], key: &Key<T>, of: fn(Method) -> T) {
        let control = &self.described.scenario.control;
        let Some((chosen, shorthand)) = control.method.map(of).zip(control.scheme.method().map(of)) else {
            return;
        };
        let (name, value) = key.entry(&chosen);
        match chosen == shorthand {
            true => self.commented(path.len() - 1, &format!("{name}: {value}"), key.about.doc),
            false => self.entry(path, &value, key.about.doc),
        }
    }

    fn commands(&mut self, path: &[&str], about: &About) {
        let commands = &self.described.scenario.control.commands;
        if commands.is_empty() {
            return self.example(path, about);
        }
        self.open(path, about.doc);
        for (name, _) in commands {
            self.series_if_given(&[path, &[name]].concat(), "");
        }
    }

    fn own_networks(&mut self, path: &[&str], about: &About) {
        let Scenario { control, training, .. } = &self.described.scenario;
        let mut networks = Vec::new();
        for Imported { unit, path, surrogate } in &training.imported {
            let (narx, scale) = (&surrogate.narx, surrogate.about.purpose.scale);
            let entries = [
                NETWORK.file.entry(path),
                NETWORK.step.entry(&control.step_of(scale)),
                NETWORK.input_delay.entry(&narx.delays.inputs),
                NETWORK.output_delay.entry(&narx.delays.outputs),
                NETWORK.increments.entry(&narx.increments),
            ];
            networks.push((unit.as_str(), (scale.name(), map(entries))));
        }
        self.by_unit(path, about, &networks);
    }

    fn trained_networks(&mut self, path: &[&str], about: &About) {
        let mut networks = Vec::new();
        for NetworkSettings { unit, scale, adjustments, .. } in &self.described.scenario.training.networks {
            let mut entries = changed(adjustments, &Adjustments::default());
            entries.extend(self.given_entries(&[path, &[unit, scale.name()]].concat(), &SIZES));
            networks.push((unit.as_str(), (scale.name(), map(entries))));
        }
        self.by_unit(path, about, &networks);
    }

    /// A map of maps. The entries of one unit are neighbours.
    pub(super) fn by_unit(&mut self, path: &[&str], about: &About, entries: &[(&str, Entry)]) {
        if entries.is_empty() {
            return self.example(path, about);
        }
        self.open(path, about.doc);
        for own in entries.chunk_by(|first, second| first.0 == second.0) {
            let path = [path, &[own[0].0]].concat();
            self.open(&path, "");
            self.entries(&path, own.iter().map(|(_, entry)| entry.clone()));
        }
    }

    fn logging(&mut self, path: &[&str], about: &About) {
        match self.given_entries(path, &LOGGING) {
            entries if entries.is_empty() => self.example(path, about),
            entries => self.entry(path, &map(entries), about.doc),
        }
    }

    /// Those of `keys` that have a value in the map at `path`.
    pub(super) fn given_entries(&self, path: &[&str], keys: &dyn Keys) -> Vec<Entry> {
        let given = |name| self.given(path).and_then(|map| map.get(name));
        keys.all()
            .iter()
            .filter_map(|key| Some((key.about().name, key.written(given(key.about().name))?)))
            .collect()
    }
}
