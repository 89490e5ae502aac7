//! In a sweep, a size of zero means that there is no such unit.

use crate::implied::child;
use crate::keys::{CONTROL, LOGGING, ROOT, TRAINING};
use iesim_config::yaml::{Content, Entry, Node, values};
use iesim_plant_models::Unit;

const SIZES: [&str; 5] = ["rated_power", "peak_power", "capacity", "rated_heat", "rated_cooling"];

/// A pump of no power, or a turbine without cooling, is still there. So is a building without heaters.
fn is_empty(node: &Node) -> bool {
    let Some(unit) = node.get("type").and_then(Node::scalar).and_then(Unit::of_type) else { return false };
    let mut sizes = unit.parameters().table().iter().filter(|own| SIZES.contains(&own.name) && own.min > 0.0);
    let is_zero =
        |name: &str| node.get(name).is_some_and(|size| values::number(size).is_ok_and(|size| size == 0.0));
    unit.spec().zone.is_none() && sizes.any(|size| is_zero(size.name))
}

/// Takes such units out of a scenario, with all that names them, and says whether there was one.
pub(crate) fn remove_empty_units(root: &mut Node) -> bool {
    let Some(plant) = child(root, ROOT.plant.name()) else { return false };
    let empty: Vec<String> =
        plant.extract_if(.., |entry| is_empty(&entry.node)).map(|entry| entry.key).collect();
    let names_one = |text: &str| empty.iter().any(|name| text.split('.').next() == Some(name));
    let has_one = |node: &Node, key: &str| node.get(key).and_then(Node::scalar).is_some_and(names_one);

    let by_unit = [CONTROL.model.name(), CONTROL.networks.name(), CONTROL.commands.name()]
        .map(|key| [ROOT.control.name(), key]);
    for path in by_unit.into_iter().chain([[ROOT.training.name(), TRAINING.units.name()]]) {
        if let Some(Content::Map(entries)) = content_at(root, &path) {
            entries.retain(|entry| !names_one(&entry.key));
        }
    }
    if let Some(Content::List(events)) = content_at(root, &[ROOT.events.name()]) {
        events.retain(|event| !has_one(event, "unit"));
    }
    if let Some(Content::List(signals)) = content_at(root, &[ROOT.logging.name(), LOGGING.signals.name()]) {
        signals.retain(|signal| !signal.scalar().is_some_and(names_one));
    }
    if let Some(connections) = child(root, ROOT.connections.name()) {
        connections.retain(|Entry { node, .. }| !has_one(node, "from") && !has_one(node, "to"));
    }
    !empty.is_empty()
}

fn content_at<'n>(root: &'n mut Node, path: &[&str]) -> Option<&'n mut Content> {
    path.iter().try_fold(&mut root.content, |content, key| {
        let Content::Map(entries) = content else { return None };
        Some(&mut entries.iter_mut().find(|entry| entry.key == *key)?.node.content)
    })
}
