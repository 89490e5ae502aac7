//! The `plant` section.

use super::equations;
use crate::keys::{FMU, ROOT, own_keys};
use iesim_config::names::{list, nearest, quote, suggest};
use iesim_config::yaml::{Content, Entry, Node, Place, Section, values};
use iesim_config::{Fault, Report};
use iesim_plant_models::{Island, Owner, Plant, PlantFault, Site, Spec, Unit};
use iesim_surrogates::Scale;

const MOST_UNITS: usize = 2000;
const RESERVED: [&str; 3] = ["inputs", "grid", "island"];

pub struct Units<'a> {
    pub section: Section<'a>,
    /// Those whose type is known. A faulty parameter is at its default.
    pub known: Vec<(String, Unit)>,
    pub are_all_known: bool,
    /// For the FMUs that feed other buses than that of electricity.
    pub stand_ins: Vec<(String, Unit)>,
    /// Once it has been [assembled](Units::assemble).
    pub plant: Option<Plant>,
    pub island: Option<Island>,
    /// The names of those that are FMUs, which are not among `known`.
    pub fmus: Vec<&'a str>,
}

impl Units<'_> {
    /// The plant of these `units` in the place of the known ones. A fault is placed at its unit's key in `section`.
    pub fn assemble(
        &self,
        units: &[(String, Unit)],
        site: &Site,
        [root, section]: [&Section; 2],
        report: &mut Report,
    ) -> Option<Plant> {
        let plant = Plant::on_site([units, &self.stand_ins].concat(), site);
        for PlantFault { owner, fault } in plant.as_ref().err().into_iter().flatten() {
            let quiet = &mut Report::default();
            let owner = match owner {
                Owner::Unit(name) => section.child(name, quiet),
                Owner::Carrier(name) => root.child(ROOT.carriers.name(), quiet).child(name, quiet),
            };
            report_fault(fault, &owner, report);
        }
        let mut plant = plant.ok()?;
        plant.island.clone_from(&self.island);
        Some(plant)
    }

    /// What a known unit declares: in the plant, or without one as far as it can alone.
    pub fn spec(&self, unit: usize) -> Spec {
        self.plant
            .as_ref()
            .map_or_else(|| self.known[unit].1.spec(), |plant| plant.members()[unit].spec.clone())
    }

    /// The name of the first unit that reads this signal, and that cannot do without it if `must`.
    pub fn reader_of(&self, signal: &str, must: bool) -> Option<&str> {
        let reads = |(name, unit): &&(String, Unit)| {
            let conditions = unit.spec().conditions;
            conditions
                .iter()
                .any(|own| own.signal(name).as_deref() == Some(signal) && !(must && own.is_optional))
        };
        self.known.iter().find(reads).map(|(name, _)| name.as_str())
    }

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
            let name = &self.known[unit].0;
            if !self.spec(unit).has_network() {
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

/// A site on a tariff `may_be_empty`: it then pays for its demand alone.
pub fn read<'a>(root: &Section<'a>, may_be_empty: bool, report: &mut Report) -> Units<'a> {
    let section = root.child("plant", report);
    let (mut known, mut fmus, mut are_all_known) = (Vec::new(), Vec::new(), section.is_complete);
    if let Some(entry) = section.kept().nth(MOST_UNITS) {
        let cause = format!("the plant has more than {MOST_UNITS} units");
        report.error(&entry.place, cause, "describe units that act as one by one unit of their total rating");
        return Units {
            section,
            known,
            are_all_known: false,
            stand_ins: Vec::new(),
            fmus,
            plant: None,
            island: None,
        };
    }
    let inputs = equations::readable_inputs(root);
    for entry in section.kept() {
        report.note(check_name("unit", entry));
        if entry.node.get("type").and_then(Node::scalar) == Some(FMU) {
            fmus.push(entry.key.as_str());
            continue;
        }
        match read_unit(&section, entry, &inputs, report) {
            Some(unit) => known.push((entry.key.clone(), unit)),
            None => are_all_known = false,
        }
    }
    let is_lacking = known.is_empty() && !(may_be_empty && fmus.is_empty());
    if are_all_known && is_lacking {
        let help =
            "list them under `plant`, such as `battery: {type: battery}`, or write `extends: reference`";
        report.error(section.place, "the plant has no units", help);
    }
    let island = super::island::read(root, report);
    Units {
        section,
        are_all_known: are_all_known && !is_lacking,
        known,
        stand_ins: Vec::new(),
        plant: None,
        island,
        fmus,
    }
}

/// At the key that it names within its `owner`, or as near to that as there is one.
pub fn report_fault(fault: &iesim_plant_models::Fault, owner: &Section, report: &mut Report) {
    let (mut entries, mut place) = (owner.entries, owner.place);
    for entry in fault.key.iter().map_while(|key| {
        let entry = entries.iter().find(|entry| entry.key == *key)?;
        entries = entry.node.entries();
        Some(entry)
    }) {
        place = if entry.node.scalar().is_some() { &entry.node.place } else { &entry.place };
    }
    let path = [std::slice::from_ref(&owner.path), &fault.key].concat().join(".");
    let help = match &fault.unknown {
        Some((name, known)) if nearest(name, known).is_some() || fault.cure.is_empty() => {
            suggest(name, known)
        }
        _ => fault.cure.clone(),
    };
    report.error(place, format!("{path}: {}", fault.cause), help);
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

fn read_unit(
    plant: &Section,
    Entry { key, place, node }: &Entry,
    inputs: &[String],
    report: &mut Report,
) -> Option<Unit> {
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
    let series = unit.series_keys().iter().filter(|own| own.part.is_none()).map(|own| own.key);
    let parameters = unit.parameters().table().iter().map(|parameter| parameter.name);
    let keys: Vec<&str> = own_keys(&unit).names().into_iter().chain(parameters).chain(series).collect();
    let section = section.allow_names(&keys, report);
    // A parameter that is given as a map of series is read with the other series.
    let is_series = |key: &str| {
        let is_map = section.get(key).is_some_and(|node| matches!(node.content, Content::Map(_)));
        is_map && unit.series_keys().iter().any(|own| own.key == key)
    };
    let skipped: Vec<&str> = keys.iter().copied().filter(|key| is_series(key)).collect();
    section.read_table_without(&skipped, unit.parameters_mut(), report);
    unit.note_keys(&|key| section.get(key).is_some());
    warn_of_superseded(&unit, &section, report);
    if let Some(own) = unit.equations_mut() {
        equations::read(own, &section, inputs, report)?;
    }
    if let Some((doubt, help)) = unit.doubt() {
        report.warn(place, format!("plant.{key}: {doubt}"), help);
    }
    Some(unit)
}

/// What a built-in scenario says gives way without a word.
pub fn warn_of_superseded(unit: &Unit, section: &Section, report: &mut Report) {
    let Some((by, names)) = unit.superseded() else { return };
    for name in
        names.iter().filter(|name| section.get(name).is_some_and(|node| !node.place.origin.is_built_in()))
    {
        let cause = format!("{} has no effect, because `{by}` takes its place", section.path_of(name));
        report.warn(section.place_of_key(name), cause, "remove one of the two");
    }
}

fn unit_of_type(node: &Node) -> Result<Unit, Fault> {
    let name = values::text(node)?;
    Unit::of_type(&name).ok_or_else(|| {
        Fault::new(&node.place, format!("unknown unit type {}", quote(&name)), suggest(&name, Unit::TYPES))
    })
}
