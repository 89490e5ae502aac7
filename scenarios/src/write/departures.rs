//! The keys that most scenarios leave out: events, a mismatch, thinned logging, and networks made or brought by the user.

use super::Writer;
use super::scalars::{self, number, quoted, string};
use crate::schema::PRESETS;
use iesim_config::yaml::values::name_of;
use iesim_engine::parameters::Parameters;
use iesim_surrogates::{Imported, NetworkSettings};

/// `key: value` for each parameter that is set, and is not as in `usual`.
fn changed(parameters: &dyn Parameters, usual: Option<&dyn Parameters>) -> Vec<String> {
    let names = parameters.table().iter().map(|parameter| parameter.name);
    let differing = names.filter(|name| usual.is_none_or(|usual| usual.get(name) != parameters.get(name)));
    differing
        .filter_map(|name| Some(format!("{name}: {}", scalars::parameter(parameters.get(name)?)?)))
        .collect()
}

fn flow_map(entries: &[String]) -> String {
    format!("{{{}}}", entries.join(", "))
}

impl Writer<'_> {
    pub(super) fn events(&mut self) {
        let mut lines = Vec::new();
        for member in self.described.scenario.plant.members() {
            lines.extend(member.events.iter().map(|event| {
                format!(
                    "- {{at: {}, unit: {}, available: {}}}",
                    event.at,
                    string(&member.name),
                    number(event.available)
                )
            }));
        }
        if lines.is_empty() {
            return self.example(0, "events: []", "Such as {at: 10h, unit: fuel_cell, available: 0}.");
        }
        self.open(&["events"], "");
        lines.iter().for_each(|line| self.line(1, line, ""));
    }

    pub(super) fn logging(&mut self) {
        let crate::Logging { period, signals } = &self.described.scenario.logging;
        let list = |signals: &Vec<String>| {
            signals.iter().map(|signal| string(signal)).collect::<Vec<_>>().join(", ")
        };
        let period = period.map(|period| format!("period: {period}"));
        let entries: Vec<String> = period
            .into_iter()
            .chain(signals.iter().map(|signals| format!("signals: [{}]", list(signals))))
            .collect();
        match entries.is_empty() {
            true => self.example(
                0,
                "logging: {}",
                "Such as {period: 1min, signals: [grid]}, for a smaller result.",
            ),
            false => self.line(0, &format!("logging: {}", flow_map(&entries)), ""),
        }
    }

    /// Within `control`.
    pub(super) fn beliefs(&mut self) {
        let scenario = &self.described.scenario;
        let members = scenario.believed.members().iter().zip(scenario.plant.members());
        let told = members.map(|(told, real)| {
            (told.name.clone(), changed(told.unit.parameters(), Some(real.unit.parameters())))
        });
        let comment = "Parameters that the controllers are told in place of the plant's, by unit.";
        self.by_unit(&["control", "model"], told.collect(), comment);

        let network = |Imported { unit, path, surrogate }: &Imported| {
            let (narx, purpose) = (&surrogate.narx, &surrogate.about.purpose);
            let entries = [
                format!("file: {}", quoted(&path.to_string_lossy())),
                format!("step: {}", scenario.control.step_of(purpose.scale)),
                format!("input_delay: {}, output_delay: {}", narx.delays.inputs, narx.delays.outputs),
                format!("increments: {:?}", narx.increments),
            ];
            (unit.clone(), vec![format!("{}: {}", purpose.scale.name(), flow_map(&entries))])
        };
        let networks = scenario.training.imported.iter().map(network).collect();
        self.by_unit(
            &["control", "networks"],
            networks,
            "Your own, such as {battery: {fast: {file: my.onnx}}}.",
        );
        self.open(&["control", "sensor_noise"], "");
        self.table(&["control", "sensor_noise"], &scenario.sensor_noise);
        // The text names a sweep's runs and identifies checkpoints, so it must not change for a scenario without these.
        if scenario.failures != Default::default() {
            self.open(&["control", "failures"], "");
            self.table(&["control", "failures"], &scenario.failures);
        }
    }

    pub(super) fn training(&mut self) {
        let training = &self.described.scenario.training;
        self.open(&["training"], "");
        self.entry(&["training", "preset"], name_of(training.preset, &PRESETS), "default or paper.");
        self.table(&["training"], &training.adjustments);
        let network = |own: &NetworkSettings| {
            let mut entries = changed(&own.adjustments, None);
            entries.extend(own.hidden.as_ref().map(|hidden| format!("hidden: {hidden:?}")));
            entries.extend(own.input_delay.map(|delay| format!("input_delay: {delay}")));
            entries.extend(own.output_delay.map(|delay| format!("output_delay: {delay}")));
            (own.unit.clone(), vec![format!("{}: {}", own.scale.name(), flow_map(&entries))])
        };
        let networks = training.networks.iter().map(network).collect();
        self.by_unit(&["training", "units"], networks, "Such as {battery: {fast: {hidden: [30, 15]}}}.");
    }

    /// A map of maps. The entries of one unit may be spread over neighbouring items.
    fn by_unit(&mut self, path: &[&str], mut items: Vec<(String, Vec<String>)>, comment: &str) {
        items.retain(|(_, entries)| !entries.is_empty());
        if items.is_empty() {
            return self.example(path.len() - 1, &format!("{}: {{}}", path[path.len() - 1]), comment);
        }
        self.open(path, comment);
        for unit in items.chunk_by(|first, second| first.0 == second.0) {
            self.line(path.len(), &format!("{}:", string(&unit[0].0)), "");
            unit.iter()
                .flat_map(|(_, entries)| entries)
                .for_each(|entry| self.line(path.len() + 1, entry, ""));
        }
    }
}
