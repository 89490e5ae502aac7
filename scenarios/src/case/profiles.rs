//! The load and the renewables, as one value for each period.

use super::keys::{CASE, LISTED, RENEWABLE};
use super::{Hashes, LARGEST, number, numbers};
use crate::schema::build::Builder;
use crate::schema::timing::Timing;
use crate::schema::{SeriesSpec, Usage};
use iesim_config::keys::Keys;
use iesim_config::yaml::{Content, Entry, Node, Section};
use iesim_config::{Fault, Report, all_known};
use iesim_dispatch::Renewable;
use iesim_engine::Time;
use iesim_series::DataFiles;

const RENEWABLES: [&str; 2] = ["pv", "wind"];
/// A year at five minutes.
const MOST_PERIODS: i64 = 366 * 288;
/// A case's powers are in a unit of its own, so no file's unit is converted.
const POWER: Usage = Usage {
    range: [0.0, LARGEST],
    range_help: "check its `scale` and `offset`",
    has_forecast: false,
    ..Usage::HELD
};

pub struct Profiles {
    pub load: Vec<f64>,
    pub renewables: Vec<Renewable>,
    /// Of a period.
    pub hours: f64,
}

enum Profile {
    Constant(f64),
    Periods(Vec<f64>),
    Series(Box<SeriesSpec>),
}

pub fn read(root: &Section, hashes: &mut Hashes, report: &mut Report) -> Option<Profiles> {
    let period = root.value(&CASE.period, report);
    let start = root.value(&CASE.start, report);
    let duration = root.given(&CASE.duration, report);
    let given = ["load"].into_iter().chain(RENEWABLES).filter(|key| root.get(key).is_some());
    let profiles = all_known(given.map(|key| Some((key, profile(root, key, report)?))));
    let terms = all_known(RENEWABLES.map(|key| renewable(root, key, report)));
    let (profiles, period) = (profiles?, period?);
    root.get("load")?;
    let count = report.note(count(root, &profiles, period, duration?.unwrap_or(Time::DAY)))?;
    let timing = Timing { start, duration: Some(period * count), step: Some(period), replanning: Time::DAY };
    let mut builder = Builder::new(&timing, Some(1), None, &DataFiles::default());
    let sample = |(key, profile): (&str, Profile)| match profile {
        Profile::Constant(value) => Some(vec![value; count as usize]),
        Profile::Periods(values) if values.len() as i64 == count => Some(values),
        Profile::Periods(values) => {
            let cause = format!("{key} has {} values, but the case has {count} periods", values.len());
            report.note(Err(Fault::new(root.place_of(key), cause, "give one for each period")))
        }
        Profile::Series(spec) => {
            let series = builder.build(*spec, POWER, report)?.series();
            Some((0..count).map(|index| series.actual(period * index, period * (index + 1))).collect())
        }
    };
    let sampled = all_known(profiles.into_iter().map(sample));
    hashes.append(&mut builder.data_hashes);
    let mut sampled = sampled?.into_iter();
    let load = sampled.next()?;
    let renewables =
        terms?.into_iter().flatten().zip(sampled).map(|(own, available)| Renewable { available, ..own });
    Some(Profiles { load, renewables: renewables.collect(), hours: period.hours() })
}

/// By `duration`; else by a list; else a day if there is a series, and one period if there is none.
fn count(root: &Section, profiles: &[(&str, Profile)], period: Time, duration: Time) -> Result<i64, Fault> {
    let listed = profiles
        .iter()
        .find_map(|(_, own)| if let Profile::Periods(values) = own { Some(values.len()) } else { None });
    let has_series = profiles.iter().any(|(_, profile)| matches!(profile, Profile::Series(_)));
    let count = match listed {
        Some(length) if root.get("duration").is_none() => length as i64,
        None if root.get("duration").is_none() && !has_series => 1,
        _ if duration.is_multiple_of(period) => duration / period,
        _ => {
            let cause = format!("`period` ({period}) does not divide `duration` ({duration})");
            let help = "make `duration` a whole multiple of `period`";
            return Err(Fault::new(root.place_of("period"), cause, help));
        }
    };
    let most = MOST_PERIODS.min(Time::LONGEST / period);
    if !(1..=most).contains(&count) {
        let cause = format!("the case has {count} periods");
        return Err(Fault::new(root.place_of("load"), cause, format!("give it from 1 to {most}")));
    }
    Ok(count)
}

fn profile(root: &Section, key: &str, report: &mut Report) -> Option<Profile> {
    let node = root.get(key)?;
    let Content::Map(entries) = &node.content else {
        let help = "give a number, a list of periods, or a series such as {file: ..., column: ...}";
        return root.optional(key, report, |node| match node.content {
            Content::List(_) => powers(node, numbers(node)?).map(Profile::Periods),
            _ => {
                let value = number(node).map_err(|fault| Fault { help: help.into(), ..fault })?;
                powers(node, vec![value]).map(|_| Profile::Constant(value))
            }
        })?;
    };
    let is_series_key = |entry: &&Entry| {
        (key == "load" || !RENEWABLE.names().contains(&entry.key.as_str()))
            && !(entry.key == "values" && entry.node.is_null())
    };
    let node = Node {
        place: node.place.clone(),
        content: Content::Map(entries.iter().filter(is_series_key).cloned().collect()),
    };
    if node.get("values").is_some() {
        let section = Section::new(&node, key.into(), true, report).allow(&LISTED, report);
        let scale = section.value(&LISTED.scale, report)?;
        let scaled = |node: &Node| powers(node, numbers(node)?.iter().map(|value| scale * value).collect());
        return section.optional("values", report, scaled)?.map(Profile::Periods);
    }
    let place = root.place_of_key(key).clone();
    let parent =
        Node { place: place.clone(), content: Content::Map(vec![Entry { key: key.into(), place, node }]) };
    let spec = SeriesSpec::read(&Section::new(&parent, String::new(), true, report), key, POWER, report)?;
    Some(Profile::Series(Box::new(spec)))
}

/// Refuses what cannot be a power. `node` is where they were given.
fn powers(node: &Node, values: Vec<f64>) -> Result<Vec<f64>, Fault> {
    let Some(index) = values.iter().position(|power| !(0.0..=LARGEST).contains(power)) else {
        return Ok(values);
    };
    let cause = format!("it is {} in period {}", values[index], index + 1);
    Err(Fault::new(&node.place, cause, "give powers from 0 to 1e12"))
}

/// Without its powers.
fn renewable(root: &Section, key: &str, report: &mut Report) -> Option<Option<Renewable>> {
    let Some(node) = root.get(key) else { return Some(None) };
    let section =
        if matches!(node.content, Content::Map(_)) { root.child(key, report) } else { root.without_keys() };
    let cost = section.value(&RENEWABLE.cost, report);
    let curtailment = section.value(&RENEWABLE.curtailment, report)?;
    Some(Some(Renewable { name: key.into(), available: Vec::new(), cost: cost?, curtailment }))
}
