//! The built-in scenarios, and how a scenario is laid over the one that it extends.

use crate::BUILT_IN;
use crate::keys::{FILE, GENERATOR, OPTION, SOURCE, WEEK};
use crate::schema::forecaster;
use iesim_config::Report;
use iesim_config::keys::Keys;
use iesim_config::names::quote;
use iesim_config::yaml::{Content, Entry, Library, Merging, Node, find};
use iesim_plant_models::SeriesKey;

/// The places in a scenario that merge in a way of their own, and those that lead to them.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Shape {
    #[default]
    Root,
    Plant,
    Unit,
    /// A map of series.
    Inputs,
    Carriers,
    Carrier,
    Regulation,
    Control,
    Commands,
    Series,
    Other,
}

impl Merging for Shape {
    fn child(self, key: &str) -> Shape {
        use Shape::*;
        match (self, key) {
            (Root, "plant") => Plant,
            (Root, "inputs") => Inputs,
            (Root, "carriers") => Carriers,
            (Carriers, _) => Carrier,
            (Carrier, "price" | "export_price") => Series,
            (Unit, "forecasts") => Inputs,
            (Root, "regulation") => Regulation,
            (Root, "control") => Control,
            (Plant, _) => Unit,
            (Control, "commands") => Commands,
            (Inputs | Commands, _) | (Regulation, "signal") | (Series | Unit, "forecast") => Series,
            (Unit, _) => {
                series_key(key).map_or(Other, |own| if own.part.is_some() { Inputs } else { Series })
            }
            _ => Other,
        }
    }

    fn is_replaced_whole(self) -> bool {
        self == Shape::Series
    }

    fn prepare(self, base: &mut Vec<Entry>, over: &mut Vec<Entry>, report: &mut Report) {
        match self {
            Shape::Unit => forget_old_type(base, over),
            Shape::Series => forget_old_source(base, over),
            Shape::Commands => *over = flatten_commands(base, std::mem::take(over), report),
            _ => {}
        }
    }

    /// A command's key has a dot of its own.
    fn names_in_key(self) -> usize {
        if self == Shape::Commands { 2 } else { 1 }
    }

    fn key_of_scalar(self, scalar: &Node) -> Option<&'static str> {
        (self == Shape::Series).then(|| if forecaster::is_named(scalar) { "method" } else { "value" })
    }
}

impl Library for Shape {
    const KIND: &str = "scenario";
    const USUAL_KEYS: &str = "`plant` and `inputs`";
    const HOW_TO_START: &str = "`iesim init DIR` writes a scenario to start from";
    const NAMES: &[&str] = BUILT_IN;
    const TEXTS: &[&str] = &[
        include_str!("../library/reference.yaml"),
        include_str!("../library/nominal.yaml"),
        include_str!("../library/office.yaml"),
        include_str!("../library/workshop.yaml"),
        include_str!("../library/campus.yaml"),
        include_str!("../library/island.yaml"),
        include_str!("../library/microgrid.yaml"),
        include_str!("../library/summer.yaml"),
        include_str!("../library/paper.yaml"),
        include_str!("../library/winter.yaml"),
        include_str!("../library/hydrogen.yaml"),
        include_str!("../library/site.yaml"),
    ];
}

/// Of any type of unit.
fn series_key(key: &str) -> Option<SeriesKey> {
    let units =
        iesim_plant_models::Unit::TYPES.iter().filter_map(|name| iesim_plant_models::Unit::of_type(name));
    units.flat_map(|unit| unit.series_keys()).find(|own| own.key == key).copied()
}

/// A unit whose type changes starts afresh. What the command line says stays, whatever its order.
fn forget_old_type(base: &mut Vec<Entry>, over: &[Entry]) {
    let [old, new] = [&base[..], over].map(|entries| find(entries, "type").and_then(Node::scalar));
    if new.is_some() && new != old {
        base.retain(|entry| entry.place.origin.is_argument);
    }
}

/// `--set inputs.price.file=...` takes the place of the series' `hourly`, and so on.
fn forget_old_source(base: &mut Vec<Entry>, over: &[Entry]) {
    let (sources, file_options) = (SOURCE.names(), FILE.names());
    if let Some(source) = sources.iter().find(|source| find(over, source).is_some()) {
        let generate = SOURCE.generate.name();
        let leaves_generator = *source != generate && find(base, generate).is_some();
        let stays_hourly = *source == "hourly" && find(base, source).is_some();
        let is_stale = |key: &str| {
            sources.contains(&key)
                || (*source != "file" && !stays_hourly && file_options.contains(&key))
                || (*source != "hourly" && key == WEEK.weekend.name())
                || (leaves_generator && key == GENERATOR.version.name())
        };
        // A built-in's `interpolate` suits its own values, and so does the size that it gives to generated ones. A user's are kept.
        let sizes = [OPTION.scale.name(), OPTION.offset.name()];
        let is_built_ins = |entry: &Entry| {
            let is_size = leaves_generator && sizes.contains(&entry.key.as_str());
            (is_size || entry.key == OPTION.interpolate.name()) && entry.place.origin.is_built_in()
        };
        base.retain(|entry| !is_stale(&entry.key) && !is_built_ins(entry));
    }
}

/// Turns `battery: {setpoint: 10}` into `battery.setpoint: 10`, and `battery: null` into a null for each.
fn flatten_commands(base: &[Entry], over: Vec<Entry>, report: &mut Report) -> Vec<Entry> {
    let mut flat: Vec<Entry> = Vec::new();
    for entry in over {
        let prefix = format!("{}.", entry.key);
        let inherited = base.iter().filter(|old| old.key.starts_with(&prefix));
        let commands = match entry.node.content {
            Content::Map(commands) if !entry.key.contains('.') => commands
                .into_iter()
                .map(|command| Entry { key: format!("{prefix}{}", command.key), ..command })
                .collect(),
            Content::Null if inherited.clone().next().is_some() => {
                inherited.map(|old| Entry { key: old.key.clone(), ..entry.clone() }).collect()
            }
            _ => vec![entry],
        };
        for command in commands {
            if !command.node.is_null() && find(&flat, &command.key).is_some() {
                report.error(&command.place, format!("{} is given twice", quote(&command.key)), "remove one");
            }
            flat.push(command);
        }
    }
    flat
}
