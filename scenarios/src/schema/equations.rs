//! Units of the type `equations`, as far as YAML goes. The unit itself reads the expressions.

use super::plant::report_fault;
use crate::keys::{COMMAND, EQUATIONS, EXPRESSION, INPUTS, STATE};
use iesim_config::keys::Keys;
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::{Entry, Node, Section, values};
use iesim_config::{Fault, Report, all_known};
use iesim_engine::Name;
use iesim_plant_models::units::Equations;
use iesim_plant_models::units::equations::{CommandDefinition, Definition, StateDefinition};

/// The series that an expression may read as `inputs.NAME`.
pub fn readable_inputs(root: &Section) -> Vec<String> {
    let given =
        root.get("inputs").map_or(&[][..], Node::entries).iter().filter(|entry| !entry.node.is_null());
    let own = given.map(|entry| entry.key.as_str()).filter(|name| !INPUTS.names().contains(name));
    INPUTS.names().into_iter().chain(["regulation"]).chain(own).map(String::from).collect()
}

pub fn read(unit: &mut Equations, section: &Section, inputs: &[String], report: &mut Report) -> Option<()> {
    let expression =
        |part: &Section, key: &str, report: &mut Report| part.optional(key, report, EXPRESSION.read)?;
    let parameters = named(section, "parameters", report, |part, key, report| {
        part.optional(key, report, values::number)?
    });
    let commands = named(section, "commands", report, command);
    let states = named(section, "states", report, state);
    let [outputs, ports] = ["outputs", "ports"].map(|part| named(section, part, report, expression));
    let cost = section.given(&EQUATIONS.cost, report);
    let definition = Definition {
        parameters: parameters?,
        commands: commands?
            .into_iter()
            .map(|(name, command)| CommandDefinition { name, ..command })
            .collect(),
        states: states?
            .into_iter()
            .map(|(name, [initial, rate])| StateDefinition { name, initial, rate })
            .collect(),
        outputs: outputs?,
        ports: ports?,
        cost: cost?,
    };
    define(unit, definition, section, Some(inputs), report)
}

/// Takes other values of its parameters from `section`.
pub fn amend(unit: &mut Equations, section: &Section, report: &mut Report) {
    let (mut definition, given) = (unit.definition().clone(), section.child("parameters", report));
    let names: Vec<Name> = definition.parameters.iter().map(|&(name, _)| name).collect();
    for Entry { key, place, .. } in given.kept() {
        match (names.iter().position(|name| **name == *key), given.optional(key, report, values::number)) {
            (Some(index), Some(Some(value))) => definition.parameters[index].1 = value,
            (Some(_), _) => {}
            (None, _) => report.error(
                place,
                format!("{}: the unit has no parameter {}", given.path, quote(key)),
                suggest(key, &names),
            ),
        }
    }
    if definition != *unit.definition() {
        define(unit, definition, section, None, report);
    }
}

fn define(
    unit: &mut Equations,
    definition: Definition,
    section: &Section,
    inputs: Option<&[String]>,
    report: &mut Report,
) -> Option<()> {
    let faults = unit.define(definition, inputs).err();
    for fault in faults.iter().flatten() {
        report_fault(fault, section, report);
    }
    faults.is_none().then_some(())
}

/// The entries of one part of the unit, each read by `read` from that part.
fn named<T>(
    unit: &Section,
    part: &str,
    report: &mut Report,
    read: impl Fn(&Section, &str, &mut Report) -> Option<T>,
) -> Option<Vec<(Name, T)>> {
    let part = unit.child(part, report);
    let is_whole = check_commas(&part, report) && part.is_complete;
    let entry = |Entry { key, place, node }: &Entry| {
        let fault = |cause: String, help: String| Fault::new(place, format!("{}: {cause}", part.path), help);
        let name = report.note(key.parse().map_err(|help| fault(format!("{} is no name", quote(key)), help)));
        if node.is_null() {
            report.add(fault(format!("{} has no value", quote(key)), "give it one, or remove it".into()));
            return None;
        }
        name.zip(read(&part, key, report))
    };
    is_whole.then(|| all_known(part.kept().map(entry))).flatten()
}

/// Within braces, YAML ends a value at the comma of `max(a, b)`. Returns whether none has been cut so.
fn check_commas(section: &Section, report: &mut Report) -> bool {
    let rest = section.entries.iter().find(|entry| entry.key.contains(')'));
    if let Some(Entry { place, .. }) = rest {
        let cause = format!("{}: a comma has cut an expression in two", section.path);
        report.error(place, cause, "between { and }, put an expression with a comma in quotes");
    }
    rest.is_none()
}

fn command(commands: &Section, name: &str, report: &mut Report) -> Option<CommandDefinition> {
    let section = commands.child(name, report).allow(&COMMAND, report);
    let range = section.required(&COMMAND.range, "write it like `{range: [0, 1]}`", report);
    let is_switched = section.value(&COMMAND.switched, report);
    let nominal = section.given(&COMMAND.nominal, report);
    let ramp_time = section.given(&COMMAND.ramp_time, report)?.map(|time| time.seconds());
    Some(CommandDefinition {
        name: Name::new(""),
        range: range?,
        is_switched: is_switched?,
        nominal: nominal?,
        ramp_time,
    })
}

/// Its initial value and its rate.
fn state(states: &Section, name: &str, report: &mut Report) -> Option<[String; 2]> {
    let section = Some(states.child(name, report))
        .filter(|section| check_commas(section, report))?
        .allow(&STATE, report);
    let rate = section.required(&STATE.rate, "write it like `{initial: 0, rate: (load - x) / 20}`", report);
    Some([section.value(&STATE.initial, report)?, rate?])
}
