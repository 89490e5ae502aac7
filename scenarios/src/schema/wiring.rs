//! An FMU's `file`, `parameters`, `inputs` and `outputs`. A wire is written `receiver: sender`.

use super::code::file_fault;
use crate::keys::TIE;
use crate::{Tie, WiredFmu};
use iesim_config::names::{list, quote, suggest};
use iesim_config::yaml::{Content, Entry, Node, Section, values};
use iesim_config::{Fault, Report, all_known};
use iesim_fmi::{Causality, Fmu, Kind, Refusal, Variable};
use serde_json::Value;

/// The signals that an FMU may be tied to, each with its unit. An empty unit fits any.
pub struct Ends {
    pub readable: Vec<(String, String)>,
    pub writable: Vec<(String, String)>,
}

pub fn open(section: &Section, report: &mut Report) -> Option<Fmu> {
    let path = section.optional("file", report, values::path)??;
    report.note(Fmu::open(&path).map_err(|Refusal { cause, cure }| file_fault(section, &path, &cause, cure)))
}

pub fn wire(section: &Section, fmu: Fmu, ends: &Ends, report: &mut Report) -> Option<WiredFmu> {
    let [settings, inputs, outputs] =
        ["parameters", "inputs", "outputs"].map(|key| section.child(key, report));
    let parameters = all_known(settings.kept().map(|entry| report.note(parameter(&settings, entry, &fmu))));
    let mut ties = |section: &Section, signals: &[(String, String)], is_input| {
        all_known(section.kept().map(|entry| tie(section, entry, &fmu, signals, is_input, report)))
    };
    let (tied, outputs) = (ties(&inputs, &ends.readable, true), ties(&outputs, &ends.writable, false));
    let is_open = |variable: &&Variable| {
        variable.causality == Causality::Input
            && inputs.lacks(&variable.name)
            && settings.lacks(&variable.name)
    };
    let open: Vec<&str> = fmu.description.variables.iter().filter(is_open).map(|open| &*open.name).collect();
    if !open.is_empty() && tied.is_some() {
        let cause = format!("{}: nothing drives the FMU's {}", section.path, list(&open));
        let help = "each keeps its start value; tie it under `inputs`, or fix it under `parameters`";
        report.warn(section.place, cause, help);
    }
    Some(WiredFmu { fmu: fmu.into(), parameters: parameters?, inputs: tied?, outputs: outputs? })
}

/// The variable of that name if it `fits`; else the cause and the cure.
fn variable<'f>(
    fmu: &'f Fmu,
    name: &str,
    what: &str,
    fits: impl Fn(&Variable) -> bool,
) -> Result<&'f Variable, (String, String)> {
    let all = &fmu.description.variables;
    let cause = match all.iter().find(|variable| variable.name == name) {
        Some(found) if found.kind == Kind::Unsupported => format!("{} is no single value", quote(name)),
        Some(found) if fits(found) => return Ok(found),
        Some(_) => format!("{} is no {what} of the FMU", quote(name)),
        None => format!("the FMU has no variable {}", quote(name)),
    };
    let fitting = all.iter().filter(|variable| variable.kind != Kind::Unsupported && fits(variable));
    match fitting.map(|variable| &variable.name).collect::<Vec<_>>() {
        names if names.is_empty() => Err((cause, format!("it has no {what} at all"))),
        names => Err((cause, suggest(name, &names))),
    }
}

fn parameter(section: &Section, entry: &Entry, fmu: &Fmu) -> Result<(Variable, Value), Fault> {
    let Entry { key, place, node } = entry;
    let variable = variable(fmu, key, "parameter", |variable| variable.causality != Causality::Readable)
        .map_err(|(cause, help)| Fault::new(place, format!("{}: {cause}", section.path), help))?;
    let checked = |number| match variable.kind.check(number) {
        Ok(()) if matches!(variable.kind, Kind::Float { .. }) || number.fract() == 0.0 => Ok(number),
        _ => {
            let expected = "a whole number that its type can hold";
            Err(values::unexpected(node, expected, "see the FMU's description"))
        }
    };
    let value = match variable.kind {
        Kind::Text => values::parsed(node, "text", "put it in quotes", |_| node.scalar().map(Value::from)),
        Kind::Boolean => values::boolean(node).map(Value::from),
        _ => values::number(node).and_then(checked).map(Value::from),
    };
    Ok((variable.clone(), value.map_err(|fault| fault.under(&section.path_of(key)))?))
}

fn tie(
    section: &Section,
    entry: &Entry,
    fmu: &Fmu,
    signals: &[(String, String)],
    is_input: bool,
    report: &mut Report,
) -> Option<Tie> {
    let (sender, [scale, offset]) = sender(section, entry, report)?;
    let (own, signal) = if is_input { (&entry.key, &sender) } else { (&sender, &entry.key) };
    let [theirs, ours] = [format!("the FMU's {}", quote(own)), quote(signal)];
    let [from, to] = if is_input { [ours, theirs] } else { [theirs, ours] };
    let fault = |(cause, help): (String, String)| {
        Fault::new(&entry.place, format!("{}: cannot connect {from} to {to}: {cause}", section.path), help)
    };
    let fits = |variable: &Variable| {
        let can_change =
            matches!(variable.causality, Causality::Input | Causality::Parameter { is_tunable: true });
        variable.kind != Kind::Text && (can_change || !is_input)
    };
    let what = if is_input { "numeric input" } else { "number" };
    let variable = report.note(variable(fmu, own, what, fits).map_err(fault));
    let unit = signals.iter().find(|(name, _)| name == signal).map(|(_, unit)| unit).ok_or_else(|| {
        let names: Vec<&String> = signals.iter().map(|(name, _)| name).collect();
        let verb = if is_input { "read" } else { "command" };
        fault((format!("there is no {} for it to {verb}", quote(signal)), suggest(signal, &names)))
    });
    let (unit, variable) = (report.note(unit)?, variable?);
    let stated = variable.unit.as_deref().unwrap_or_default();
    let is_converted = scale.or(offset).is_some();
    if !unit.is_empty() && !stated.is_empty() && spelling(stated) != spelling(unit) && !is_converted {
        let help = format!(
            "convert with `{{from: {sender}, scale: ..., offset: ...}}`; `scale: 1` if they are the same"
        );
        report.add(fault((format!("the FMU's unit is {}, and ours is `{unit}`", quote(stated)), help)));
    }
    let (scale, offset) = (scale.unwrap_or(1.0), offset.unwrap_or(0.0));
    let unit = match (unit.as_str(), stated) {
        ("", "") => "1",
        ("", _) if (scale, offset) != (1.0, 0.0) => "1",
        ("", unit) | (unit, _) => unit,
    };
    Some(Tie { variable: variable.clone(), signal: signal.clone(), unit: unit.into(), scale, offset })
}

/// With the scale and the offset, where they are given.
fn sender(section: &Section, entry: &Entry, report: &mut Report) -> Option<(String, [Option<f64>; 2])> {
    let Node { content: Content::Map(_), .. } = &entry.node else {
        return Some((report.note(values::text(&entry.node))?, [None; 2]));
    };
    let section = section.child(&entry.key, report).allow(&TIE, report);
    let from = section.required(&TIE.from, "name what it is tied to", report);
    let [scale, offset] = [&TIE.scale, &TIE.offset].map(|key| section.given(key, report));
    Some((from?, [scale?, offset?]))
}

fn spelling(unit: &str) -> String {
    match unit.trim() {
        "°C" | "Cel" => "degC".into(),
        "-" => "1".into(),
        unit => unit.replace('²', "2").replace(['^', '.'], ""),
    }
}
