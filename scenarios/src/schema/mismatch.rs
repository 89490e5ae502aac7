//! Where the plant departs from what its controllers are told: `events` and `control.model`.

use super::equations;
use super::outage::GRID;
use super::plant::{Units, warn_of_superseded};
use crate::keys::{EQUATIONS, EVENT};
use iesim_config::Report;
use iesim_config::keys::Keys;
use iesim_config::yaml::{Node, Section, values};
use iesim_engine::Time;
use iesim_plant_models::{Event, Member, Plant};
use std::collections::BTreeSet;

const EXAMPLE: &str =
    "write each like `- {at: 10h, unit: fuel_cell, available: 0}`; 0 is a trip, and 1 the whole rating";

/// The true plant and the controllers', both with their events.
pub fn plants(
    root: &Section,
    control: &Section,
    units: &Units,
    duration: Option<Time>,
    report: &mut Report,
) -> Option<[Plant; 2]> {
    let (section, mut told) = (control.child("model", report), units.known.clone());
    for (unit, section) in units.sections(&section, report) {
        let (name, unit) = &mut told[unit];
        for key in unit.series_keys() {
            let signal = format!("{name}.{}", key.signal);
            let is_series = units.plant.as_ref().is_some_and(|plant| plant.input(&signal).is_some());
            if is_series && key.part.is_some() && section.get(key.key).is_some() {
                let cause = format!("{}: it cannot replace the series `{signal}`", section.path_of(key.key));
                report.error(
                    section.place_of_key(key.key),
                    cause,
                    "remove it, or give the plant two numbers too",
                );
                break;
            }
        }
        let own = unit.equations().map(|_| EQUATIONS.parameters.name());
        let keys: Vec<&str> =
            own.into_iter().chain(unit.parameters().table().iter().map(|parameter| parameter.name)).collect();
        let section = section.allow_names(&keys, report);
        section.read_table(unit.parameters_mut(), report);
        warn_of_superseded(unit, &section, report);
        if let Some(own) = unit.equations_mut() {
            equations::amend(own, &section, report);
        }
    }
    let events = events(root, units, duration, report);
    let plant = units.plant.clone()?;
    let mut believed = units.assemble(&told, plant.site(), [root, &section], report)?;
    (believed.outage, believed.connection) = (plant.outage.clone(), plant.connection);
    let mut pairs = plant.members().iter().zip(believed.members());
    if let Some((member, _)) = pairs.find(|(real, told)| is_turned(real, told)) {
        let cause = format!(
            "{}: controllers are told the sun that really falls on it",
            section.path_of(&member.name)
        );
        report.error(
            section.place_of_key(&member.name),
            cause,
            "give inputs.irradiance a `forecast` instead",
        );
    }
    if let Some(name) = first_unlike(&plant, &believed) {
        let cause = format!(
            "{}: it must keep the commands, buses and signals that it has in `plant`",
            section.path_of(name)
        );
        report.error(section.place_of_key(name), cause, "change only its numbers here");
    }
    let mut plants = [plant, believed];
    for (unit, event) in events {
        plants.iter_mut().for_each(|plant| plant.add_event(unit, event));
    }
    Some(plants)
}

/// Whether the controllers are told other glass or another orientation. Other walls change too little of the sun to matter.
fn is_turned(real: &Member, told: &Member) -> bool {
    let glazed = |member: &Member| {
        let surfaces = member.unit.sunlit().map_or(Vec::new(), |sunlit| sunlit.surfaces);
        surfaces.into_iter().filter(|surface| surface.reflection > 0.0).collect::<Vec<_>>()
    };
    glazed(real) != glazed(told)
}

/// The first unit that the controllers could not read and command as they are told it is.
fn first_unlike<'p>(plant: &'p Plant, believed: &Plant) -> Option<&'p str> {
    let shape = |member: &Member| {
        let signals: Vec<_> = member.signals().iter().map(|signal| signal.name).collect();
        (signals, member.water, member.states.len())
    };
    let unlike =
        plant.members().iter().zip(believed.members()).find(|(real, told)| shape(real) != shape(told));
    unlike.map(|(real, _)| real.name.as_str())
}

fn events(root: &Section, units: &Units, duration: Option<Time>, report: &mut Report) -> Vec<(usize, Event)> {
    let list = |node: &Node| values::items(node, "a list of events", EXAMPLE);
    let mut taken = BTreeSet::new();
    let mut events: Vec<(usize, Event)> = Vec::new();
    for item in root.optional("events", report, list).flatten().unwrap_or_default() {
        let section = Section::new(&item, "events".into(), true, report).allow(&EVENT, report);
        let Some((unit, event)) = event(&section, units, report) else { continue };
        let (name, at) = (unit.map_or(GRID, |unit| &units.known[unit].0), event.at);
        if !taken.insert((unit, at)) {
            report.error(&item.place, format!("`{name}` has two events at {at}"), "remove one");
        }
        if duration.is_some_and(|duration| at >= duration) {
            let cause = format!("the event at {at} has no effect, because the run is over by then");
            report.warn(&item.place, cause, "`at` counts from the run's start");
        }
        events.extend(unit.map(|unit| (unit, event)));
    }
    events
}

/// An event of the grid has no unit.
fn event(section: &Section, units: &Units, report: &mut Report) -> Option<(Option<usize>, Event)> {
    for key in EVENT.names().into_iter().filter(|key| section.lacks(key)) {
        report.error(section.place, format!("this event has no `{key}`"), EXAMPLE);
    }
    let at = section.given(&EVENT.at, report);
    let available = section.given(&EVENT.available, report);
    let name = section.given(&EVENT.unit, report)??;
    if name == GRID {
        if available?.is_some_and(|share| share != 0.0 && share != 1.0) {
            let help = "write 0 or 1; a weak connection has a `market.import_limit`";
            report.error(section.place_of("available"), "the grid is either there or down", help);
        }
        if units.island.is_some() {
            report.error(
                section.place_of("unit"),
                "an island has no grid that could fail",
                "remove `island`, whose settings go under `outage`",
            );
        }
        return Some((None, Event { at: at??, available: available?? }));
    }
    let unit = units.find(&name, section.place_of("unit"), report)?;
    if !units.spec(unit).can_fail {
        let cause = format!("`{name}` is a {}, which has no events", units.known[unit].1.type_name());
        report.error(section.place_of("unit"), cause, "name a unit that gives, takes or stores on command");
    }
    Some((Some(unit), Event { at: at??, available: available?? }))
}
