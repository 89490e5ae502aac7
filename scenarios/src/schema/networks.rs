//! `control.networks`: the user's own networks, as ONNX files.

use super::code::file_fault;
use super::plant::Units;
use crate::Control;
use crate::keys::NETWORK;
use iesim_config::yaml::Section;
use iesim_config::{Fault, Report, Severity, text};
use iesim_plant_models::Plant;
use iesim_surrogates::{Declared, Imported, Purpose, Scale, Surrogate};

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
        let section = section.allow(&NETWORK, report);
        let path = section.required(&NETWORK.file, "name an ONNX file", report);
        let step = section.given(&NETWORK.step, report);
        let increments = section.given(&NETWORK.increments, report);
        let input_delay = section.given(&NETWORK.input_delay, report).flatten();
        let output_delay = section.given(&NETWORK.output_delay, report).flatten();
        let step = step?.map(|step| step.seconds());
        let declared = Declared { step, input_delay, output_delay, increments: increments? };
        let ((plant, control), path) = (known?, path?);
        let member = plant.members().iter().find(|member| member.name == unit)?;
        let wanted = Purpose::of(&member.unit, scale, control.step_of(scale))?;

        let fault = |cause: &str, cure: &str| file_fault(&section, &path, cause, cure);
        let bytes =
            report.note(text::read(&path, MOST_MEGABYTES).map_err(|why| fault(&why, "name an ONNX file")))?;
        let surrogate = Surrogate::from_onnx(&bytes, path.parent()?, &wanted, declared);
        let surrogate =
            report.note(surrogate.map_err(|(cause, cure)| fault(&format!("is refused: {cause}"), &cure)))?;
        let made_for = &surrogate.about.purpose;
        if (&made_for.parameters, &made_for.equations) != (&wanted.parameters, &wanted.equations) {
            let cause = "was made for other parameters or equations than this unit has";
            let doubt = fault(cause, "remove it, unless you study that mismatch");
            report.add(Fault { severity: Severity::Warning, ..doubt });
        }
        Some(Imported { unit, path, surrogate })
    };
    networks.into_iter().filter_map(import).collect()
}
