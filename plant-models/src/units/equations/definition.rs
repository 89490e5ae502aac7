//! A unit as its user wrote it, and the same as lines of text.

use iesim_engine::Name;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Definition {
    pub parameters: Vec<(Name, f64)>,
    pub commands: Vec<CommandDefinition>,
    pub states: Vec<StateDefinition>,
    /// Named expressions, which others may use and which are logged.
    pub outputs: Vec<(Name, String)>,
    /// The flow into each bus [kW].
    pub ports: Vec<(Name, String)>,
    /// [per h]
    pub cost: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CommandDefinition {
    pub name: Name,
    pub range: [f64; 2],
    /// Whether it is zero while the unit is off. One such command gives the unit its switch.
    pub is_switched: bool,
    pub nominal: Option<f64>,
    /// In which controllers may move it by its largest size [s].
    pub ramp_time: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StateDefinition {
    pub name: Name,
    /// It may name parameters.
    pub initial: String,
    /// [per s]
    pub rate: String,
}

impl CommandDefinition {
    /// What one per unit is.
    pub(super) fn scale(&self) -> f64 {
        self.range[0].abs().max(self.range[1].abs())
    }

    /// For the main command, by default zero if the range reaches to both sides of that, and else the end that is further from it.
    pub(super) fn nominal(&self) -> f64 {
        let [low, high] = self.range;
        let usual = match (low < 0.0, high > 0.0) {
            (true, true) => 0.0,
            (true, false) => low,
            (false, _) => high,
        };
        self.nominal.unwrap_or(usual)
    }
}

impl Definition {
    /// One for each part, with tabs between its fields. Numbers read back to the same bits.
    pub(super) fn lines(&self) -> Vec<String> {
        let flat = |expression: &str| expression.replace(char::is_whitespace, " ");
        let optional = |number: Option<f64>| number.map_or(String::new(), |number| number.to_string());
        let mut lines: Vec<String> =
            self.parameters.iter().map(|(name, value)| format!("parameter\t{name}\t{value}")).collect();
        for CommandDefinition { name, range: [low, high], is_switched, nominal, ramp_time } in &self.commands
        {
            let [nominal, ramp_time] = [*nominal, *ramp_time].map(optional);
            lines.push(format!("command\t{name}\t{low}\t{high}\t{is_switched}\t{nominal}\t{ramp_time}"));
        }
        for StateDefinition { name, initial, rate } in &self.states {
            lines.push(format!("state\t{name}\t{}\t{}", flat(initial), flat(rate)));
        }
        lines.extend(self.outputs.iter().map(|(name, text)| format!("output\t{name}\t{}", flat(text))));
        lines.extend(self.ports.iter().map(|(bus, text)| format!("port\t{bus}\t{}", flat(text))));
        lines.extend(self.cost.iter().map(|text| format!("cost\t{}", flat(text))));
        lines
    }

    pub(super) fn from_lines(lines: &[&str]) -> Option<Definition> {
        let mut definition = Definition::default();
        for line in lines {
            match line.split('\t').collect::<Vec<_>>()[..] {
                ["parameter", name, value] => {
                    definition.parameters.push((name.parse().ok()?, value.parse().ok()?))
                }
                ["command", name, low, high, is_switched, nominal, ramp_time] => {
                    definition.commands.push(CommandDefinition {
                        name: name.parse().ok()?,
                        range: [low.parse().ok()?, high.parse().ok()?],
                        is_switched: is_switched.parse().ok()?,
                        nominal: nominal.parse().ok(),
                        ramp_time: ramp_time.parse().ok(),
                    })
                }
                ["state", name, initial, rate] => {
                    let state = StateDefinition {
                        name: name.parse().ok()?,
                        initial: initial.into(),
                        rate: rate.into(),
                    };
                    definition.states.push(state);
                }
                ["output", name, text] => definition.outputs.push((name.parse().ok()?, text.into())),
                ["port", bus, text] => definition.ports.push((bus.parse().ok()?, text.into())),
                ["cost", text] => definition.cost = Some(text.into()),
                _ => return None,
            }
        }
        Some(definition)
    }
}
