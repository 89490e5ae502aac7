//! `connections`: measurements and commands that travel over an imperfect network.

use super::timing::check_divides;
use crate::information::is_of_plant;
use crate::keys::CONNECTION;
use crate::{Connection, Scenario};
use iesim_config::names::{list, nearest, quote, suggest};
use iesim_config::yaml::{Entry, Section};
use iesim_config::{Fault, Report};
use iesim_controllers::custom::{Item, LAYERS, Layer, Reading, covers};
use iesim_engine::Impairment;
use iesim_plant_models::signals::{BASELINE, GRID_POWER, HELD_BACK, PRICE, REGULATION, TARGET};

const EVERY_CONTROLLER: &str = "controllers";
const WHOLE_PLANT: &str = "plant";

/// The cause and the cure.
type Refusal = (String, String);

/// The ends are checked only if there is a `scenario`.
pub fn read(root: &Section, scenario: Option<&Scenario>, report: &mut Report) -> Vec<Connection> {
    let (all, mut connections) = (root.child("connections", report), Vec::<Connection>::new());
    for entry in all.kept() {
        let mut impairment = Impairment::default();
        let section = all.child(&entry.key, report).allow_table(&impairment, &CONNECTION, report);
        section.read_table(&mut impairment, report);
        let help = "write it like `{from: battery.power, to: controllers, delay: 10s}`";
        let [from, to] = [&CONNECTION.from, &CONNECTION.to].map(|key| section.required(key, help, report));
        let Some(((from, to), scenario)) = from.zip(to).zip(scenario) else { continue };
        report.note(check_name(entry, scenario));
        for (key, time) in [("delay", Some(impairment.delay)), ("period", impairment.period)] {
            let placed = (section.path_of(key), time, Some(section.place_of(key)));
            check_divides(&("step".into(), Some(scenario.step), None), &placed, root, report);
        }
        let both = format!("{} from {} to {}", section.path, quote(&from), quote(&to));
        let (name, ends) = (entry.key.clone(), [from, to]);
        let open = Connection { name, ends, receivers: None, signals: Vec::new(), impairment };
        match resolve(open, scenario).and_then(|connection| check(connection, &connections)) {
            Ok(connection) => {
                if let Some((cause, help)) = doubt(&connection, scenario) {
                    report.warn(section.place, format!("{both} {cause}"), help);
                }
                connections.push(connection);
            }
            Err((cause, help)) => report.error(section.place, format!("{both}: {cause}"), help),
        }
    }
    connections
}

/// A name becomes a group of the result file.
fn check_name(entry: &Entry, scenario: &Scenario) -> Result<(), Fault> {
    super::plant::check_name("connection", entry)?;
    let units = scenario.plant.members().iter().map(|member| &member.name);
    let is_bus = scenario.plant.buses().iter().any(|bus| *bus.name == *entry.key);
    if is_bus || units.chain(scenario.fmus.iter().map(|unit| &unit.name)).any(|name| *name == entry.key) {
        let cause =
            format!("a connection cannot be named {}: a unit or a bus has that name", quote(&entry.key));
        return Err(Fault::new(&entry.place, cause, "rename it"));
    }
    Ok(())
}

fn parties() -> Vec<&'static str> {
    [EVERY_CONTROLLER].into_iter().chain(LAYERS.map(Layer::name)).collect()
}

/// The scenario's controllers that a word stands for. One that is alone in real time is also the fast one.
fn party(word: &str, scenario: &Scenario) -> Option<Vec<Layer>> {
    let mut layers = scenario.control.layers();
    if word != EVERY_CONTROLLER {
        let named = LAYERS.into_iter().find(|layer| layer.name() == word)?;
        layers.retain(|&layer| covers(named, layer) || (named, layer) == (Layer::Fast, Layer::Realtime));
    }
    Some(layers)
}

/// Those of `all` that a signal's name, a group's or `plant` stands for.
fn select(word: &str, all: &[Reading], what: &str) -> Result<Vec<(String, String)>, Refusal> {
    let group = |name: &'_ str| name.split('.').next().unwrap_or_default().to_owned();
    let is_meant = |Reading { name, .. }: &&Reading| {
        name == word || group(name) == word || (word == WHOLE_PLANT && is_of_plant(name))
    };
    let chosen: Vec<_> =
        all.iter().filter(is_meant).map(|each| (each.name.clone(), each.unit.clone())).collect();
    if chosen.is_empty() {
        let known: Vec<String> = all.iter().flat_map(|each| [each.name.clone(), group(&each.name)]).collect();
        let help = match nearest(word, &known) {
            Some(_) => suggest(word, &known),
            None => format!("name a {what}, a unit or `plant`"),
        };
        return Err((format!("there is no {what} {}", quote(word)), help));
    }
    Ok(chosen)
}

fn resolve(connection: Connection, scenario: &Scenario) -> Result<Connection, Refusal> {
    let ([from, to], mut readings) = (&connection.ends, scenario.readings());
    let (senders, receivers) = (party(from, scenario), party(to, scenario));
    let measured = select(from, &readings, "signal");
    match (senders, receivers) {
        (senders, Some(receivers)) if senders.is_none() || measured.is_ok() => {
            Ok(Connection { receivers: Some(receivers), signals: measured?, ..connection })
        }
        (Some(senders), _) => {
            let (plant, share) = (&scenario.plant, scenario.share());
            let commands: Vec<Item> = Item::all(plant).into_iter().filter(Item::is_command).collect();
            readings.retain(|reading| commands.iter().any(|item| item.name == reading.name));
            let is_sent = |item: &Item| senders.iter().any(|&layer| share.applies(layer, item, plant));
            let mut signals = select(to, &readings, "command")?;
            signals.retain(|(name, _)| {
                from == EVERY_CONTROLLER || commands.iter().any(|item| item.name == *name && is_sent(item))
            });
            signals
                .extend((to == WHOLE_PLANT && plant.can_hold_back).then(|| (HELD_BACK.into(), "1".into())));
            if signals.is_empty() {
                let cause =
                    format!("under {}, that controller does not command it", scenario.control.label());
                return Err((cause, "write `from: controllers`, which fits every scheme".into()));
            }
            Ok(Connection { signals, ..connection })
        }
        _ => Err(("neither end is a controller".into(), format!("make one of them {}", list(&parties())))),
    }
}

fn check(connection: Connection, earlier: &[Connection]) -> Result<Connection, Refusal> {
    if connection.impairment.noise > 0.0 && connection.signals.len() > 1 {
        let cause = format!("`noise` is in one signal's unit, but this carries {}", connection.signals.len());
        return Err((cause, "name one signal, or use control.sensor_noise".into()));
    }
    let shares_a_receiver = |other: &&Connection| match (&other.receivers, &connection.receivers) {
        (Some(theirs), Some(ours)) => theirs.iter().any(|layer| ours.contains(layer)),
        (theirs, ours) => theirs == ours,
    };
    for other in earlier.iter().filter(shares_a_receiver) {
        if let Some((signal, _)) = other.signals.iter().find(|signal| connection.signals.contains(signal)) {
            let cause = format!("the connection {} carries `{signal}` there already", quote(&other.name));
            return Err((cause, "join the two, or narrow one".into()));
        }
    }
    Ok(connection)
}

/// Where our controllers do not read what it carries.
fn doubt(connection: &Connection, scenario: &Scenario) -> Option<Refusal> {
    let control = &scenario.control;
    let (receivers, label) = (connection.receivers.as_ref()?, control.label());
    let follows_target = |layer| control.ours(layer).is_some_and(|kind| !kind.optimises);
    let reads = |layer: Layer, signal: &str| match (layer, signal) {
        _ if control.replacement(layer).is_some() => true,
        (_, BASELINE) => false,
        (Layer::Scheduler, GRID_POWER) => control.settings.scheduler.period.is_some(),
        (_, GRID_POWER) => control.ours(layer).is_some(),
        (Layer::Scheduler, _) => signal != TARGET && !signal.starts_with("inputs."),
        (_, TARGET) => follows_target(layer),
        (_, PRICE | REGULATION) => !follows_target(layer),
        _ => true,
    };
    let signals = || connection.signals.iter().map(|(signal, _)| signal.as_str());
    if !receivers.iter().any(|&layer| signals().any(|signal| reads(layer, signal))) {
        let help =
            "our controllers read the units' signals, and in real time the grid's meter and the inputs";
        let cause = format!("has no effect, because no such controller of {label} reads that");
        return Some((cause, help.into()));
    }
    let is_bypassed = receivers.iter().any(|&layer| scenario.sees_truth(layer))
        && signals().any(is_of_plant)
        && !connection.impairment.is_perfect(scenario.step);
    // By default only `ideal` does so, which is meant to.
    (is_bypassed && control.states.is_some() && !control.is_ideal()).then(|| {
        let cause = format!("is bypassed by the MPCs of {label}, which read the plant's true states");
        (cause, "that favours this scheme; remove `control.states: exact`".into())
    })
}
