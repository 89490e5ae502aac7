//! Where the plant departs from what its controllers are told: `events`, and `model`, `sensor_noise` and `failures` under `control`.

use super::plant::Units;
use iesim_config::yaml::{Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_engine::Time;
use iesim_engine::parameters::Parameters;
use iesim_plant_models::{Event, Plant, PlantFault};
use std::collections::BTreeSet;

pub const EVENT_KEYS: [&str; 3] = ["at", "unit", "available"];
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
        let unit = &mut told[unit].1;
        section.allow_table(unit.parameters(), &[], report).read_table(unit.parameters_mut(), report);
    }
    let events = events(root, units, duration, report);
    let plant = units.plant.clone()?;
    let believed = Plant::new(told).map_err(|faults| {
        for PlantFault { unit, cause, cure } in faults {
            report.add(Fault::new(
                section.place_of_key(&unit),
                format!("control.model.{unit}: {cause}"),
                cure,
            ));
        }
    });
    let mut plants = [plant, believed.ok()?];
    plants[1].island.clone_from(&units.island);
    for (unit, event) in events {
        plants.iter_mut().for_each(|plant| plant.add_event(unit, event));
    }
    Some(plants)
}

/// `sensor_noise` or `failures`.
pub fn imperfection<T: Parameters + Default>(control: &Section, key: &str, report: &mut Report) -> T {
    let mut settings = T::default();
    control.child(key, report).allow_table(&settings, &[], report).read_table(&mut settings, report);
    settings
}

fn events(root: &Section, units: &Units, duration: Option<Time>, report: &mut Report) -> Vec<(usize, Event)> {
    let list = |node: &Node| values::items(node, "a list of events", EXAMPLE);
    let mut taken = BTreeSet::new();
    let mut events: Vec<(usize, Event)> = Vec::new();
    for item in root.optional("events", report, list).flatten().unwrap_or_default() {
        let section = Section::new(&item, "events".into(), true, report).allow(&EVENT_KEYS, report);
        let Some((unit, event)) = event(&section, units, report) else { continue };
        let (name, at) = (&units.known[unit].0, event.at);
        if !taken.insert((unit, at)) {
            report.add(Fault::new(&item.place, format!("`{name}` has two events at {at}"), "remove one"));
        }
        if duration.is_some_and(|duration| at >= duration) {
            let cause = format!("the event at {at} has no effect, because the run is over by then");
            report.add(Fault::warning(&item.place, cause, "`at` counts from the run's start"));
        }
        events.push((unit, event));
    }
    events
}

fn event(section: &Section, units: &Units, report: &mut Report) -> Option<(usize, Event)> {
    for key in EVENT_KEYS.into_iter().filter(|key| section.lacks(key)) {
        report.add(Fault::new(section.place, format!("this event has no `{key}`"), EXAMPLE));
    }
    let at = section.optional("at", report, values::duration);
    let available = section.optional("available", report, values::share);
    let name = section.optional("unit", report, values::text)??;
    let unit = units.find(&name, section.place_of("unit"), report)?;
    if !units.known[unit].1.role().can_fail() {
        let cause = format!("`{name}` is a {}, which has no events", units.known[unit].1.type_name());
        report.add(Fault::new(section.place_of("unit"), cause, "name a generator, a chiller or a store"));
    }
    Some((unit, Event { at: at??, available: available?? }))
}
