//! `control.networks`: the user's own networks, as ONNX files.

use super::plant::Units;
use super::training::read_delays;
use crate::Control;
use iesim_config::yaml::{Content, Node, Section, values};
use iesim_config::{Fault, Report, text};
use iesim_plant_models::Plant;
use iesim_surrogates::{Declared, Imported, Purpose, Scale, Surrogate};

pub const KEYS: [&str; 5] = ["file", "step", "input_delay", "output_delay", "increments"];
const MOST_MEGABYTES: u64 = 64;

/// The files are opened only once the controllers' plant and periods are known.
pub fn read(
    section: &Section,
    units: &Units,
    known: Option<(&Plant, &Control)>,
    report: &mut Report,
) -> Vec<Imported> {
    let networks = units.networks(&section.child("networks", report), report);
    let import = |(unit, scale, section): (String, Scale, Section)| {
        let section = section.allow(&KEYS, report);
        if section.lacks("file") {
            report.add(Fault::new(
                section.place,
                format!("{} has no `file`", section.path),
                "name an ONNX file",
            ));
        }
        let path = section.optional("file", report, values::path);
        let step = section.optional("step", report, values::duration);
        let increments = section.optional("increments", report, flags);
        let [input_delay, output_delay] = read_delays(&section, report);
        let declared = Declared {
            step: step?.map(|step| step.seconds()),
            input_delay,
            output_delay,
            increments: increments?,
        };
        let ((plant, control), path) = (known?, path??);
        let member = plant.members().iter().find(|member| member.name == unit)?;
        let wanted = Purpose::of(&member.unit, scale, control.step_of(scale))?;

        let about = |cause: &str| format!("{}: {} {cause}", section.path, path.display());
        let fault = |cause: &str, cure: &str| Fault::new(section.place_of("file"), about(cause), cure);
        let bytes =
            report.note(text::read(&path, MOST_MEGABYTES).map_err(|why| fault(&why, "name an ONNX file")))?;
        let surrogate = Surrogate::from_onnx(&bytes, path.parent()?, &wanted, declared);
        let surrogate =
            report.note(surrogate.map_err(|(cause, cure)| fault(&format!("is refused: {cause}"), &cure)))?;
        if surrogate.about.purpose.parameters != wanted.parameters {
            let cause = about("was made for other parameters than this unit has");
            report.add(Fault::warning(
                section.place_of("file"),
                cause,
                "remove it, unless you study that mismatch",
            ));
        }
        Some(Imported { unit, path, surrogate })
    };
    networks.into_iter().filter_map(import).collect()
}

fn flags(node: &Node) -> Result<Vec<bool>, Fault> {
    match &node.content {
        Content::List(items) => items.iter().map(values::boolean).collect(),
        _ => values::boolean(node).map(|flag| vec![flag]),
    }
}
