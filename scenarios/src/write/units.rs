//! The units with their equations and series, what the controllers are told of them, the carriers, and the user's own
//! inputs.

use super::{Writer, changed};
use crate::Scenario;
use crate::keys::{CARRIER, COMMAND, EQUATIONS, INPUTS, STATE, UNIT};
use iesim_config::keys::{About, Keys};
use iesim_config::yaml::scalars::{map, number, one_line, quoted, string};
use iesim_engine::{Name, Time};
use iesim_plant_models::Member;
use iesim_plant_models::units::equations::{CommandDefinition, Definition};

impl Writer<'_> {
    pub(super) fn plant(&mut self, about: &About) {
        if self.described.scenario.plant.members().is_empty() {
            return self.entry(&["plant"], "{}", about.doc);
        }
        self.open(&["plant"], about.doc);
        for member in self.described.scenario.plant.members().iter().filter(|member| !member.is_stand_in) {
            let path = ["plant", &member.name];
            self.open(&path, "");
            self.entries(&path, [UNIT.r#type.entry(&member.unit.type_name().into())]);
            if let Some(equations) = member.unit.equations() {
                self.equations(&path, equations.definition());
            }
            self.parameters_and_series(&path, member);
            if let Some(cost) = self.given(&[&path[..], &[UNIT.capital_cost.name()]].concat()) {
                self.entries(&path, [(UNIT.capital_cost.name(), one_line(cost))]);
            }
        }
        self.fmu_units();
    }

    fn parameters_and_series(&mut self, unit: &[&str], member: &Member) {
        let (parameters, series) = (member.unit.parameters(), member.unit.series_keys());
        let superseded = member.unit.superseded().map_or(&[][..], |(_, names)| names);
        for parameter in parameters.table().iter().filter(|parameter| !superseded.contains(&parameter.name)) {
            let path = [unit, &[parameter.name]].concat();
            let parts = series.iter().filter(|own| own.key == parameter.name).filter_map(|own| own.part);
            let parts: Vec<_> = parts
                .map(|part| [&path[..], &[part]].concat())
                .filter(|path| self.series_at(path).is_some())
                .collect();
            if parts.is_empty() {
                self.parameter(unit, parameters, parameter);
                continue;
            }
            self.open(&path, parameter.doc);
            parts.iter().for_each(|part| self.series_if_given(part, ""));
        }
        for own in series.iter().filter(|own| own.part.is_none()) {
            self.series_if_given(&[unit, &[own.key]].concat(), own.doc);
        }
    }

    fn equations(&mut self, unit: &[&str], definition: &Definition) {
        let Definition { parameters, commands, states, outputs, ports, cost } = definition;
        let expressions =
            |all: &[(Name, String)]| all.iter().map(|(name, text)| (*name, quoted(text))).collect();
        let states = states
            .iter()
            .map(|own| (own.name, map([STATE.initial.entry(&own.initial), STATE.rate.entry(&own.rate)])));
        let parts: [(_, Vec<(Name, String)>); 5] = [
            (&EQUATIONS.parameters, parameters.iter().map(|&(name, value)| (name, number(value))).collect()),
            (&EQUATIONS.commands, commands.iter().map(|own| (own.name, command(own))).collect()),
            (&EQUATIONS.states, states.collect()),
            (&EQUATIONS.outputs, expressions(outputs)),
            (&EQUATIONS.ports, expressions(ports)),
        ];
        for (key, entries) in parts.iter().filter(|(_, entries)| !entries.is_empty()) {
            let path = [unit, &[key.name()]].concat();
            self.open(&path, key.about.doc);
            for (name, value) in entries {
                self.entry(&[&path[..], &[name]].concat(), value, "");
            }
        }
        if let Some((name, value)) = cost.as_ref().map(|cost| EQUATIONS.cost.entry(cost)) {
            self.entry(&[unit, &[name]].concat(), &value, EQUATIONS.cost.about.doc);
        }
    }

    pub(super) fn beliefs(&mut self, path: &[&str], about: &About) {
        let Scenario { believed, plant, .. } = &self.described.scenario;
        let mut entries = Vec::new();
        for (told, real) in believed.members().iter().zip(plant.members()) {
            let mut own = changed(told.unit.parameters(), real.unit.parameters());
            if let Some((told, real)) = told.unit.equations().zip(real.unit.equations()) {
                let values = told
                    .definition()
                    .parameters
                    .iter()
                    .filter(|own| !real.definition().parameters.contains(own));
                let values: Vec<_> = values.map(|(name, value)| (string(name), number(*value))).collect();
                own.extend((!values.is_empty()).then(|| (EQUATIONS.parameters.name(), map(values))));
            }
            entries.extend(own.into_iter().map(|entry| (told.name.as_str(), entry)));
        }
        self.by_unit(path, about, &entries);
    }

    pub(super) fn carriers(&mut self, about: &About) {
        let carriers = &self.described.scenario.plant.site().carriers;
        if carriers.is_empty() {
            return self.example(&[about.name], about);
        }
        self.open(&[about.name], about.doc);
        for (name, carrier) in carriers {
            let path = [about.name, name];
            self.open(&path, "");
            for key in CARRIER.all() {
                self.series_if_given(&[&path[..], &[key.about().name]].concat(), key.about().doc);
            }
            self.table(&path, carrier);
        }
    }

    /// Within `inputs`.
    pub(super) fn own_inputs(&mut self) {
        let names = self
            .described
            .scenario
            .inputs
            .others
            .iter()
            .filter_map(|(signal, _)| signal.strip_prefix("inputs."));
        for name in names.filter(|name| !INPUTS.names().contains(name)) {
            self.series_if_given(&["inputs", name], "");
        }
    }
}

fn command(own: &CommandDefinition) -> String {
    let entries = [
        Some(COMMAND.range.entry(&own.range)),
        Some(COMMAND.switched.entry(&own.is_switched)),
        own.nominal.map(|nominal| COMMAND.nominal.entry(&nominal)),
        own.ramp_time.and_then(Time::nearest).map(|time| COMMAND.ramp_time.entry(&time)),
    ];
    map(entries.into_iter().flatten())
}
