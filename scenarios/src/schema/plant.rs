//! The `plant` section.

use crate::keys::{FMU, UNIT};
use iesim_config::names::{list, nearest, quote, suggest};
use iesim_config::yaml::{Content, Entry, Node, Place, Section, values};
use iesim_config::{Fault, Report};
use iesim_plant_models::{Island, Plant, PlantFault, Unit};
use iesim_surrogates::Scale;

const MOST_UNITS: usize = 2000;
const RESERVED: [&str; 3] = ["inputs", "grid", "island"];

pub struct Units<'a> {
    pub section: Section<'a>,
    /// Those whose type is known. A faulty parameter is at its default.
    pub known: Vec<(String, Unit)>,
    pub plant: Option<Plant>,
    pub island: Option<Island>,
    /// The names of those that are FMUs, and no part of `plant`.
    pub fmus: Vec<&'a str>,
}

impl Units<'_> {
    /// The maps in `section`, whose keys name units, each with its unit's place among the known ones.
    pub fn sections<'s>(&self, section: &Section<'s>, report: &mut Report) -> Vec<(usize, Section<'s>)> {
        let given = section.entries.iter().filter(|entry| !entry.node.is_null());
        let child = |Entry { key, place, .. }: &Entry| {
            Some((self.find(key, place, report)?, section.child(key, report)))
        };
        given.filter_map(child).collect()
    }

    /// The same one level further down, where keys name time scales.
    pub fn networks<'s>(
        &self,
        section: &Section<'s>,
        report: &mut Report,
    ) -> Vec<(String, Scale, Section<'s>)> {
        let mut networks = Vec::new();
        for (unit, section) in self.sections(section, report) {
            let (name, unit) = &self.known[unit];
            if !unit.has_network() {
                let cause =
                    format!("{}: this unit has no network, as controllers use its equations", section.path);
                report.error(section.place, cause, "remove this entry");
                continue;
            }
            let section = section.allow_names(&Scale::ALL.map(Scale::name), report);
            let given = Scale::ALL.into_iter().filter(|scale| section.get(scale.name()).is_some());
            networks.extend(given.map(|scale| (name.clone(), scale, section.child(scale.name(), report))));
        }
        networks
    }

    /// Reports a name that no unit has, unless that unit could just not be read.
    pub fn find(&self, name: &str, place: &Place, report: &mut Report) -> Option<usize> {
        if self.section.lacks(name) {
            let names: Vec<&str> = self.known.iter().map(|(name, _)| name.as_str()).collect();
            report.error(place, format!("the plant has no unit {}", quote(name)), suggest(name, &names));
        }
        if self.fmus.contains(&name) {
            let cause = format!("the unit {} is an FMU, of which this cannot be set", quote(name));
            report.error(place, cause, "use its own `parameters` or `inputs`");
        }
        self.known.iter().position(|(known, _)| known == name)
    }
}

pub fn read<'a>(root: &Section<'a>, report: &mut Report) -> Units<'a> {
    let section = root.child("plant", report);
    let (mut known, mut fmus, mut are_all_known) = (Vec::new(), Vec::new(), section.is_complete);
    if let Some(entry) = section.kept().nth(MOST_UNITS) {
        let cause = format!("the plant has more than {MOST_UNITS} units");
        report.error(&entry.place, cause, "describe units that act as one by one unit of their total rating");
        return Units { section, known, fmus, plant: None, island: None };
    }
    for entry in section.kept() {
        report.note(check_name("unit", entry));
        if entry.node.get("type").and_then(Node::scalar) == Some(FMU) {
            fmus.push(entry.key.as_str());
            continue;
        }
        match read_unit(&section, entry, report) {
            Some(unit) => known.push((entry.key.clone(), unit)),
            None => are_all_known = false,
        }
    }
    if are_all_known && known.is_empty() {
        let help =
            "list them under `plant`, such as `battery: {type: battery}`, or write `extends: reference`";
        report.error(section.place, "the plant has no units", help);
    }
    let mut plant = if are_all_known { assemble(known.clone(), &section, report) } else { None };
    let island = super::island::read(root, report);
    plant.iter_mut().for_each(|plant| plant.island.clone_from(&island));
    Units { section, known, plant, island, fmus }
}

/// A fault is placed at its unit's key in `section`.
pub fn assemble(units: Vec<(String, Unit)>, section: &Section, report: &mut Report) -> Option<Plant> {
    let plant = Plant::new(units);
    for PlantFault { unit, cause, cure } in plant.as_ref().err().into_iter().flatten() {
        report.error(section.place_of_key(unit), format!("{}: {cause}", section.path_of(unit)), *cure);
    }
    plant.ok()
}

/// A name becomes a group of the result file, and the first half of `unit.signal`.
pub fn check_name(kind: &str, Entry { key, place, .. }: &Entry) -> Result<(), Fault> {
    let why = if RESERVED.contains(&key.as_str()) {
        "results use that name themselves"
    } else if key.contains(['.', '/']) {
        "a name may hold neither `.` nor `/`"
    } else if key.is_empty() || key.trim() != key || key.contains(char::is_control) || key == "<<" {
        "a name is one line of text, without spaces at its ends"
    } else {
        return Ok(());
    };
    Err(Fault::new(place, format!("a {kind} cannot be named {}: {why}", quote(key)), "rename it"))
}

fn read_unit(plant: &Section, Entry { key, place, node }: &Entry, report: &mut Report) -> Option<Unit> {
    let others =
        plant.entries.iter().filter(|entry| !entry.node.is_null() && entry.node.get("type").is_some());
    let others: Vec<&str> = others.map(|entry| entry.key.as_str()).collect();
    let add_type = format!("give it a `type`: one of {}", list(Unit::TYPES));
    if let Some(type_name) = node.scalar() {
        let help = format!("write `{key}: {{type: {}}}`", nearest(type_name, Unit::TYPES).unwrap_or("..."));
        report.error(place, format!("plant.{key}: a unit is a map"), help);
        return None;
    }
    if matches!(node.content, Content::Null) {
        let help = if others.is_empty() { add_type } else { suggest(key, &others) };
        if plant.is_complete {
            report.error(place, format!("there is no unit {} to remove", quote(key)), help);
        }
        return None;
    }
    let section = plant.child(key, report);
    if section.lacks("type") {
        let help = nearest(key, &others)
            .map_or(add_type.clone(), |other| format!("did you mean `{other}`? Else {add_type}"));
        report.error(place, format!("the unit {} has no `type`", quote(key)), help);
    }
    let mut unit = section.optional("type", report, unit_of_type)??;
    let section = section.allow_table(unit.parameters(), &UNIT, report);
    section.read_table(unit.parameters_mut(), report);
    if let Some(doubt) = unit.doubt() {
        report.warn(place, format!("plant.{key}: {doubt}"), "check its parameters and their units");
    }
    Some(unit)
}

fn unit_of_type(node: &Node) -> Result<Unit, Fault> {
    let name = values::text(node)?;
    Unit::of_type(&name).ok_or_else(|| {
        Fault::new(&node.place, format!("unknown unit type {}", quote(&name)), suggest(&name, Unit::TYPES))
    })
}
