//! The user's controllers: Python classes and FMUs. Nothing here runs them.

use super::schemes::Seat;
use super::wiring::{self, Ends};
use crate::keys::CODE;
use crate::{Code, PythonClass, REFERENCE, Replacement, Scenario};
use iesim_config::yaml::{Content, Entry, Node, Section, values};
use iesim_config::{Fault, Report, text};
use iesim_controllers::custom::{Layer, Share};
use iesim_plant_models::signals::BASELINE;
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};

const MOST_MEGABYTES: u64 = 16;

/// Gives `scenario`, if there is one, its controllers and their files' hashes.
pub fn read(seats: &[Seat], mut scenario: Option<&mut Scenario>, report: &mut Report) -> Option<()> {
    let mut is_whole = true;
    for seat in seats {
        let is_above = seat.layer == Layer::Slow && seats.iter().any(|other| other.layer == Layer::Fast);
        let is_lowest = seat.layer != Layer::Scheduler && !is_above;
        let read = match &seat.caller {
            Some(name) => Some((Code::Caller(name.clone()), None)),
            None => code(seat, is_lowest, scenario.as_deref(), report).map(|(code, hash)| (code, Some(hash))),
        };
        match (read.zip(seat.period), scenario.as_deref_mut()) {
            (Some(((code, hash), period)), Some(scenario)) => {
                scenario.data_hashes.extend(hash.map(|hash| (seat.section.path.clone(), hash)));
                scenario.control.replacements.push(Replacement { layer: seat.layer, period, code });
            }
            _ => is_whole = false,
        }
    }
    is_whole.then_some(())
}

/// The lowest of the user's real-time controllers also commands the FMUs.
fn code(
    seat: &Seat,
    is_lowest: bool,
    scenario: Option<&Scenario>,
    report: &mut Report,
) -> Option<(Code, String)> {
    let (section, path) = (&seat.section, seat.section.given(&CODE.file, report)??);
    let has = |extension: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
    let (kind, foreign) = match (has("py"), has("fmu")) {
        (true, _) => ("a Python class", &["inputs", "outputs"][..]),
        (_, true) => ("an FMU", &["class"][..]),
        _ => {
            let cause = "is neither a .py nor an .fmu file";
            report.add(file_fault(section, &path, cause, "name one of the two"));
            return None;
        }
    };
    for key in foreign.iter().filter(|key| section.get(key).is_some()) {
        let cause = format!("{}: {kind} has no `{key}`", section.path);
        report.error(section.place_of_key(key), cause, "remove it");
    }
    if has("py") { python(section, path, report) } else { fmu(seat, is_lowest, scenario, report) }
}

pub fn file_fault(section: &Section, path: &Path, cause: &str, cure: &str) -> Fault {
    Fault::new(section.place_of("file"), format!("{}: {} {cause}", section.path, path.display()), cure)
}

fn python(section: &Section, path: PathBuf, report: &mut Report) -> Option<(Code, String)> {
    let name = section.required(&CODE.class, "name the class in the file that has the method `step`", report);
    let parameters = map(section.child("parameters", report).entries);
    let source = text::read(&path, MOST_MEGABYTES);
    let source = report.note(source.map_err(|why| file_fault(section, &path, &why, "check the path")))?;
    let hash = iesim_files::sha256(&source);
    Some((Code::Python(PythonClass { path, source: source.into(), name: name?, parameters }), hash))
}

fn map(entries: &[Entry]) -> Map<String, Value> {
    let present = entries.iter().filter(|entry| !matches!(entry.node.content, Content::Removed));
    present.map(|entry| (entry.key.clone(), plain(&entry.node))).collect()
}

/// What reads as a number or a truth value is one.
fn plain(node: &Node) -> Value {
    match &node.content {
        Content::Map(entries) => map(entries).into(),
        Content::List(items) => items.iter().map(plain).collect(),
        Content::Scalar(text) => {
            match (text.parse::<i64>(), values::number(node), text.to_lowercase().parse()) {
                (Ok(whole), ..) => whole.into(),
                (_, Ok(number), _) => number.into(),
                (.., Ok(truth)) => Value::Bool(truth),
                _ => text.clone().into(),
            }
        }
        _ => Value::Null,
    }
}

fn fmu(
    seat: &Seat,
    is_lowest: bool,
    scenario: Option<&Scenario>,
    report: &mut Report,
) -> Option<(Code, String)> {
    let (Seat { layer, section, .. }, fmu) = (seat, wiring::open(&seat.section, report)?);
    let Scenario { believed, control, .. } = scenario?;
    let readings = scenario?.readings().into_iter().filter(|reading| reading.is_known_to(*layer));
    let share = Share { external_layer: Some(*layer).filter(|_| is_lowest), ..scenario?.share() };
    let references = share.referenced(*layer, believed, control.method.is_none()).into_iter();
    let readable = readings.map(|reading| (reading.name, reading.unit));
    let readable = readable.chain(references.map(|item| (item.name + REFERENCE, item.unit.into()))).collect();
    let decided = share.decided(*layer, believed).into_iter();
    let ends = Ends { readable, writable: decided.map(|item| (item.name, item.unit.into())).collect() };
    let (hash, wired) = (fmu.sha256.clone(), wiring::wire(section, fmu, &ends, report)?);
    let gives = |name: &str| wired.outputs.iter().any(|tie| tie.signal == name);
    if wired.outputs.is_empty() || (*layer == Layer::Scheduler && !gives(BASELINE)) {
        let first = ends.writable.first().map_or("UNIT.COMMAND", |(name, _)| name);
        let cause = format!("{}: nothing in `outputs` gives `{first}`", section.path);
        report.error(section.place, cause, format!("write `outputs: {{{first}: ITS_VARIABLE}}`"));
    }
    Some((Code::Fmu(wired), hash))
}
