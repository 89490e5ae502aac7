//! What some keys imply for others. It is written into the tree before that is read, so that a resolved scenario has it.

use crate::keys::{INPUTS, ROOT, SOURCE};
use iesim_config::keys::Keys;
use iesim_config::yaml::{Content, Entry, Node, Place, find, values};
use iesim_plant_models::CONTRACTS;
use iesim_series::{Column, DataFiles};

pub fn fill_in(root: &mut Node, files: &DataFiles) {
    if let Some(inputs) = child(root, ROOT.inputs.name()) {
        spread_weather(inputs, files);
    }
    forget_built_in_site(root);
    hold_wind_for_power_curves(root);

    let contract = root.get(ROOT.market.name()).and_then(|market| market.get("contract"));
    if let Some(place) =
        contract.filter(|node| node.scalar() == Some(CONTRACTS[1])).map(|node| node.place.clone())
    {
        // There is no regulation to keep charge for.
        for controller in ["scheduler", "slow", "rto"] {
            let whole = ["0", "1"].map(|end| scalar(end, &place));
            set_default(root, &[ROOT.control.name(), controller, "soc"], Content::List(whole.into()), &place);
        }
    }
}

fn scalar(text: &str, place: &Place) -> Node {
    Node { place: place.clone(), content: Content::Scalar(text.into()) }
}

fn entry(key: &str, node: Node) -> Entry {
    Entry { key: key.into(), place: node.place.clone(), node }
}

fn entries(node: &mut Node) -> Option<&mut Vec<Entry>> {
    if let Content::Map(entries) = &mut node.content { Some(entries) } else { None }
}

/// The entries of the map at `key`.
pub(crate) fn child<'n>(node: &'n mut Node, key: &str) -> Option<&'n mut Vec<Entry>> {
    entries(&mut entries(node)?.iter_mut().find(|entry| entry.key == key)?.node)
}

fn set_default(node: &mut Node, path: &[&str], content: Content, place: &Place) {
    let Some((&key, rest)) = path.split_first() else { return };
    let Some(all) = entries(node) else { return };
    if find(all, key).is_none() {
        all.retain(|entry| entry.key != key);
        let content = if rest.is_empty() { content.clone() } else { Content::Map(Vec::new()) };
        all.push(entry(key, Node { place: place.clone(), content }));
    }
    if let Some(inner) = all.iter_mut().find(|entry| entry.key == key) {
        set_default(&mut inner.node, rest, content, place);
    }
}

/// The keys of `inputs.weather` as those of a series without a column. A series of the user's may have that name too.
fn weather_keys(weather: &Node) -> Option<Vec<Entry>> {
    let is_path = |node: &Node| node.scalar().is_some() && values::number(node).is_err();
    let mut keys = if weather.scalar().is_some() {
        vec![entry("value", weather.clone())]
    } else {
        weather.entries().to_vec()
    };
    for key in keys.iter_mut().filter(|entry| entry.key == "value" && is_path(&entry.node)) {
        key.key = SOURCE.file.name().into();
    }
    (find(&keys, SOURCE.file.name()).is_some() && find(&keys, "column").is_none()).then_some(keys)
}

/// Makes a series of the weather file for each input that has no values of its own, or only a built-in scenario's.
fn spread_weather(inputs: &mut Vec<Entry>, files: &DataFiles) {
    let Some(shared) = find(inputs, INPUTS.weather.name()).and_then(weather_keys) else { return };
    let file = find(&shared, SOURCE.file.name()).expect("it has one").clone();
    inputs.retain(|entry| entry.key != INPUTS.weather.name());

    for (input, column) in [
        (&INPUTS.air_temperature, "air_temperature"),
        (&INPUTS.irradiance, "ghi"),
        (&INPUTS.wind_speed, "wind_speed"),
    ] {
        let is_users = |node: &Node| !node.place.origin.is_built_in();
        let given = find(inputs, input.name());
        let mut options: Vec<Entry> = given
            .map_or(&[][..], Node::entries)
            .iter()
            .filter(|entry| is_users(&entry.node))
            .cloned()
            .collect();
        let has_values = given.is_some_and(|node| is_users(node) && !matches!(node.content, Content::Map(_)))
            || SOURCE.names().iter().any(|source| find(&options, source).is_some());
        let is_readable =
            || values::path(&file).is_ok_and(|path| files.read(&Column::of_argument(&path, column)).is_ok());
        // A file may do without the wind.
        if has_values || (column == "wind_speed" && given.is_none() && !is_readable()) {
            continue;
        }

        for key in shared.iter().cloned().chain([entry("column", scalar(column, &file.place))]) {
            if options.iter().all(|option| option.key != key.key) {
                options.push(key);
            }
        }
        inputs.retain(|entry| entry.key != input.name());
        inputs.push(entry(input.name(), Node { place: file.place.clone(), content: Content::Map(options) }));
    }
}

/// A line between a file's readings would round off the peaks of the wind, and lose up to 5 % of a turbine's yield.
fn hold_wind_for_power_curves(root: &mut Node) {
    let units = root.get(ROOT.plant.name()).map_or(&[][..], Node::entries);
    let has_curve = units.iter().any(|unit| unit.node.get("power_curve").is_some());
    let wind = [ROOT.inputs.name(), INPUTS.wind_speed.name()];
    let file = wind.iter().chain([&SOURCE.file.name()]).try_fold(&*root, |node, key| node.get(key));
    if let Some(place) = file.filter(|_| has_curve).map(|file| file.place.clone()) {
        set_default(root, &[wind[0], wind[1], "interpolate"], Content::Scalar("hold".into()), &place);
    }
}

/// The place of a built-in scenario does not hold for the sun of another file.
fn forget_built_in_site(root: &mut Node) {
    let path = [ROOT.inputs.name(), INPUTS.irradiance.name(), SOURCE.file.name()];
    let has_file = path.iter().try_fold(&*root, |node, key| node.get(key)).is_some();
    if let Some(site) = child(root, ROOT.site.name()).filter(|_| has_file) {
        site.retain(|entry| !entry.place.origin.is_built_in());
    }
}
