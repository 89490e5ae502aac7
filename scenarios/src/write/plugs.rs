//! The keys of the user's controllers, FMUs and connections. Of the user's schemes, only the one in use is written.

use super::Writer;
use super::scalars::{number, quoted, string};
use crate::{Code, Connection, FmuUnit, Replacement, Tie, WiredFmu};
use serde_json::Value;
use std::path::Path;

/// Quoted keys also keep a parameter called `file` from passing for one of our paths.
fn flow_map<'e>(entries: impl Iterator<Item = (&'e str, String)>) -> String {
    let entries: Vec<String> = entries.map(|(key, value)| format!("{}: {value}", quoted(key))).collect();
    format!("{{{}}}", entries.join(", "))
}

fn plain(value: &Value) -> String {
    match value {
        Value::Object(map) => flow_map(map.iter().map(|(key, value)| (key.as_str(), plain(value)))),
        Value::Array(items) => format!("[{}]", items.iter().map(plain).collect::<Vec<_>>().join(", ")),
        Value::String(text) => quoted(text),
        _ => value.as_f64().filter(|_| value.is_f64()).map_or(value.to_string(), number),
    }
}

impl Writer<'_> {
    fn file(&mut self, depth: usize, path: &Path) {
        self.line(depth, &format!("file: {}", quoted(&path.to_string_lossy())), "");
    }

    /// `prefix` is left off the signals of the outputs.
    fn wired(
        &mut self,
        depth: usize,
        WiredFmu { fmu, parameters, inputs, outputs }: &WiredFmu,
        prefix: &str,
    ) {
        let from = |sender: &str, Tie { scale, offset, .. }: &Tie| {
            format!("{{from: {}, scale: {}, offset: {}}}", quoted(sender), number(*scale), number(*offset))
        };
        let parameters = flow_map(parameters.iter().map(|(variable, value)| (&*variable.name, plain(value))));
        let inputs = flow_map(inputs.iter().map(|tie| (&*tie.variable.name, from(&tie.signal, tie))));
        let outputs =
            flow_map(outputs.iter().map(|tie| (&tie.signal[prefix.len()..], from(&tie.variable.name, tie))));
        self.file(depth, &fmu.path);
        for (key, map) in [("parameters", parameters), ("inputs", inputs), ("outputs", outputs)] {
            self.line(depth, &format!("{key}: {map}"), "");
        }
    }

    /// Within `plant`.
    pub(super) fn fmu_units(&mut self) {
        let described = self.described;
        for FmuUnit { name, wired, .. } in &described.scenario.fmus {
            self.open(&["plant", name], "");
            self.line(2, "type: fmu", "");
            self.wired(2, wired, &format!("{name}."));
            if let Some(spec) =
                described.series.iter().find(|spec| spec.key == format!("plant.{name}.forecast"))
            {
                self.series(&["plant", name, "forecast"], spec, "");
            }
        }
    }

    /// Within `control`.
    pub(super) fn own_controllers(&mut self) {
        let control = &self.described.scenario.control;
        for Replacement { layer, period, code } in &control.replacements {
            if let Code::Caller(name) = code {
                let (name, layer) = (quoted(name), layer.name());
                self.line(1, &format!("caller: {{name: {name}, replaces: {layer}, period: {period}}}"), "");
            }
        }
        let Some(name) = &control.own_scheme else {
            return self.example(
                1,
                "schemes: {}",
                "Your own, such as {PI: {fast: {file: pi.py, class: PI}}}.",
            );
        };
        self.open(&["control", "schemes"], "");
        self.open(&["control", "schemes", name], "");
        self.line(3, &format!("base: {}", control.scheme.name()), "");
        for Replacement { layer, period, code } in &control.replacements {
            if !matches!(code, Code::Caller(_)) {
                self.line(3, &format!("{}:", layer.name()), "");
                self.line(4, &format!("period: {period}"), "");
            }
            match code {
                Code::Python(class) => {
                    self.file(4, &class.path);
                    self.line(4, &format!("class: {}", string(&class.name)), "");
                    self.line(4, &format!("parameters: {}", plain(&class.parameters.clone().into())), "");
                }
                Code::Fmu(wired) => self.wired(4, wired, ""),
                Code::Caller(_) => {}
            }
        }
    }

    pub(super) fn connections(&mut self) {
        let connections = &self.described.scenario.connections;
        if connections.is_empty() {
            let comment = "Such as {meter: {from: battery.power, to: controllers, delay: 10s}}.";
            return self.example(0, "connections: {}", comment);
        }
        self.open(&["connections"], "");
        for Connection { name, ends: [from, to], impairment, .. } in connections {
            self.open(&["connections", name], "");
            self.entry(&["connections", name, "from"], &string(from), "");
            self.entry(&["connections", name, "to"], &string(to), "");
            self.table(&["connections", name], impairment);
        }
    }
}
