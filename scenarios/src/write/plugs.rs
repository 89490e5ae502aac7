//! The keys of the user's controllers, FMUs and connections. Of the user's schemes, only the one in use is written.

use super::{Entry, Writer};
use crate::keys::{CALLER, CODE, CONNECTION, FMU, FMU_COMMAND, FMU_UNIT, OWN_SCHEME, TIE, UNIT};
use crate::{Code, Connection, FmuUnit, Replacement, Tie, WiredFmu};
use iesim_config::keys::About;
use iesim_config::yaml::Node;
use iesim_config::yaml::scalars::{list, map, number, quoted};
use iesim_controllers::custom::External;
use iesim_engine::Time;
use serde_json::Value;

/// Quoted keys also keep a parameter called `file` from passing for one of our paths.
fn plain(value: &Value) -> String {
    match value {
        Value::Object(entries) => map(entries.iter().map(|(key, value)| (quoted(key), plain(value)))),
        Value::Array(items) => list(items.iter().map(plain)),
        Value::String(text) => quoted(text),
        _ => value.as_f64().filter(|_| value.is_f64()).map_or(value.to_string(), number),
    }
}

/// `prefix` is left off the signals of the outputs.
fn wiring(WiredFmu { fmu, parameters, inputs, outputs }: &WiredFmu, prefix: &str) -> [Entry; 4] {
    let from = |sender: &String, tie: &Tie| {
        map([TIE.from.entry(sender), TIE.scale.entry(&tie.scale), TIE.offset.entry(&tie.offset)])
    };
    let parameters = parameters.iter().map(|(variable, value)| (quoted(&variable.name), plain(value)));
    let inputs = inputs.iter().map(|tie| (quoted(&tie.variable.name), from(&tie.signal, tie)));
    let outputs =
        outputs.iter().map(|tie| (quoted(&tie.signal[prefix.len()..]), from(&tie.variable.name, tie)));
    [
        CODE.file.entry(&fmu.path),
        (CODE.parameters.name(), map(parameters)),
        (CODE.inputs.name(), map(inputs)),
        (CODE.outputs.name(), map(outputs)),
    ]
}

impl Writer<'_> {
    /// Within `plant`.
    pub(super) fn fmu_units(&mut self) {
        for FmuUnit { name, wired, period, start_time, commands, .. } in &self.described.scenario.fmus {
            self.open(&["plant", name], "");
            self.entries(&["plant", name], [UNIT.r#type.entry(&FMU.into())]);
            self.entries(&["plant", name], wiring(wired, &format!("{name}.")));
            let period = period.map(|period| FMU_UNIT.period.entry(&period));
            let start_time = (*start_time != Time::ZERO).then(|| FMU_UNIT.start_time.entry(start_time));
            self.entries(&["plant", name], period.into_iter().chain(start_time));
            let command = |own: &External| {
                let entries = [FMU_COMMAND.range.entry(&own.range), FMU_COMMAND.nominal.entry(&own.nominal)];
                (quoted(&own.name[name.len() + 1..]), map(entries))
            };
            let commands =
                (!commands.is_empty()).then(|| (FMU_UNIT.commands.name(), map(commands.iter().map(command))));
            self.entries(&["plant", name], commands);
            self.series_if_given(&["plant", name, FMU_UNIT.forecast.name()], "");
            let forecasts = ["plant", name, FMU_UNIT.forecasts.name()];
            let given = self.given(&forecasts).map_or(&[][..], Node::entries);
            if given.iter().any(|entry| !entry.node.is_null()) {
                self.open(&forecasts, "");
                given
                    .iter()
                    .for_each(|entry| self.series_if_given(&[&forecasts[..], &[&entry.key]].concat(), ""));
            }
        }
    }

    pub(super) fn caller(&mut self, path: &[&str]) {
        for Replacement { layer, period, code } in &self.described.scenario.control.replacements {
            if let Code::Caller(name) = code {
                let entries =
                    [CALLER.name.entry(name), CALLER.replaces.entry(layer), CALLER.period.entry(period)];
                self.entry(path, &map(entries), "");
            }
        }
    }

    pub(super) fn own_scheme(&mut self, path: &[&str], about: &About) {
        let control = &self.described.scenario.control;
        let Some(name) = &control.own_scheme else { return self.example(path, about) };
        self.open(path, about.doc);
        let path = [path, &[name]].concat();
        self.open(&path, "");
        self.entries(&path, [OWN_SCHEME.base.entry(&control.scheme)]);
        for Replacement { layer, period, code } in &control.replacements {
            let entries = match code {
                Code::Python(class) => vec![
                    CODE.file.entry(&class.path),
                    CODE.class.entry(&class.name),
                    (CODE.parameters.name(), plain(&class.parameters.clone().into())),
                ],
                Code::Fmu(wired) => wiring(wired, "").into(),
                Code::Caller(_) => continue,
            };
            let path = [&path[..], &[layer.name()]].concat();
            self.open(&path, "");
            self.entries(&path, [CODE.period.entry(period)].into_iter().chain(entries));
        }
    }

    pub(super) fn connections(&mut self, about: &About) {
        let connections = &self.described.scenario.connections;
        if connections.is_empty() {
            return self.example(&["connections"], about);
        }
        self.open(&["connections"], about.doc);
        for Connection { name, impairment, .. } in connections {
            let path = ["connections", name];
            self.open(&path, "");
            self.entries(&path, self.given_entries(&path, &CONNECTION));
            self.table(&path, impairment);
        }
    }
}
