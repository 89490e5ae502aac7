//! The commands of an open-loop run.

use super::build::Builder;
use super::control::Settings;
use super::fmu_units::Outline;
use super::plant::Units;
use super::series::Usage;
use crate::{Scheme, Series};
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::Entry;
use iesim_config::{Report, all_known};
use iesim_plant_models::signals::BASELINE;
use iesim_series::Measure;

const CONTINUOUS: Usage = Usage { has_forecast: false, ..Usage::HELD };
const SWITCH: Usage =
    Usage { is_switch: true, range: [0.0, 1.0], range_help: "0 is off and 1 is on", ..CONTINUOUS };
/// A limit copied from a table is rounded.
const ROUNDING: f64 = 1.01;

struct Command {
    name: String,
    usage: Usage,
    /// What the actuator can do, and its unit.
    limits: Option<([f64; 2], &'static str)>,
}

pub fn read(
    settings: &Settings,
    units: &Units,
    fmus: &[Outline],
    builder: &mut Builder,
    report: &mut Report,
) -> Option<Vec<(String, Series)>> {
    let section = settings.section.child("commands", report);
    if let Some(scheme) = settings.scheme.filter(|scheme| *scheme != Scheme::OpenLoop) {
        if section.kept().next().is_some() {
            let cause = format!(
                "control.commands has no effect, because the scheme {} sets every command itself",
                scheme.name()
            );
            let help = "set control.scheme to `open_loop`, or control.commands to `null`";
            report.warn(section.place, cause, help);
        }
        return Some(Vec::new());
    }

    let commands = available(units, fmus);
    let read_one = |Entry { key, place, node }: &Entry| {
        let Some(Command { usage, limits, .. }) = commands.iter().find(|command| command.name == *key) else {
            // A unit that could not be read may have this command.
            let unit = key.split('.').next().unwrap_or(key);
            let is_unread = !units.section.lacks(unit) && units.known.iter().all(|(name, _)| name != unit);
            if !is_unread || units.fmus.contains(&unit) {
                let names: Vec<&str> = commands.iter().map(|command| command.name.as_str()).collect();
                report.error(place, format!("the plant has no command {}", quote(key)), suggest(key, &names));
            }
            return None;
        };
        if node.is_null() {
            return Some(None);
        }
        let built = builder.read(&section, key, *usage, report)?;
        if let Some(([low, high], unit)) = *limits
            && let Some(value) =
                built.extremes.into_iter().find(|value| !(low * ROUNDING..=high * ROUNDING).contains(value))
        {
            let unit = if ["1", ""].contains(&unit) { String::new() } else { format!(" {unit}") };
            let [low, high] = [low, high].map(|limit| format!("{limit:.3e}").parse().unwrap_or(limit));
            let cause = format!(
                "the command {key} reaches {value}{unit}, but the unit can do only {low} to {high}{unit}"
            );
            report.warn(place, cause, "the plant will clip it; check its unit");
        }
        Some(Some((key.clone(), built.series())))
    };
    Some(all_known(section.kept().map(read_one))?.into_iter().flatten().collect())
}

fn available(units: &Units, fmus: &[Outline]) -> Vec<Command> {
    let mut commands = Vec::new();
    if units.island.is_none() {
        let usage = Usage { measure: Some(Measure::Power), ..CONTINUOUS };
        commands.push(Command { name: BASELINE.into(), usage, limits: None });
    }
    for (unit, (name, _)) in units.known.iter().enumerate() {
        let spec = units.spec(unit);
        for command in &spec.commands {
            let limits = command.limits.map(|limit| limit * spec.ratings.scale(command.quantity));
            let usage = Usage { measure: Measure::of_unit(command.unit), ..CONTINUOUS };
            commands.push(Command {
                name: format!("{name}.{}", command.name),
                usage,
                limits: Some((limits, command.unit)),
            });
        }
        commands.extend(spec.switch.map(|_| Command {
            name: format!("{name}.on"),
            usage: SWITCH,
            limits: None,
        }));
    }
    for command in fmus.iter().flat_map(|unit| unit.commands.iter().flatten()) {
        commands.push(Command {
            name: command.name.clone(),
            usage: CONTINUOUS,
            limits: Some((command.range, "")),
        });
    }
    commands
}
