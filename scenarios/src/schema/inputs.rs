//! The `inputs` and `regulation` sections.

use super::build::{Builder, Built};
use super::plant::Units;
use super::plausibility::Doubts;
use super::series::{SeriesSpec, Usage};
use super::site::Surroundings;
use crate::keys::{INPUTS, REGULATION, ROOT};
use crate::{Inputs, Scheme, Series};
use iesim_config::Report;
use iesim_config::keys::{Key, Keys};
use iesim_config::names::{list, nearest, quote};
use iesim_config::yaml::{Content, Entry, Section};
use iesim_engine::Name;
use iesim_plant_models::{Input, NOMINAL_AIR, Plant, Unit, signals};
use iesim_series::Measure;

const AIR: Usage = Usage {
    measure: Some(Measure::Temperature),
    range: [-60.0, 60.0],
    range_help: "it is in °C; a file's `unit`, or `scale` and `offset`, convert others",
    ..Usage::LINEAR
};
/// Pyranometers read a little below zero at night.
const SUN: Usage = Usage {
    measure: Some(Measure::Irradiance),
    range: [-50.0, 2000.0],
    range_help: "it is in W/m²; a file's `unit`, or `scale`, converts others",
    ..Usage::LINEAR
};
const SIGNAL: Usage = Usage {
    measure: Some(Measure::Share),
    range: [-1.0, 1.0],
    range_help: "it is a share of the capacity; `scale` brings it there",
    ..Usage::HELD
};
const LOAD: Usage = Usage { measure: Some(Measure::Power), ..Usage::LINEAR };
const ISLAND_LOAD: Usage = Usage {
    range: [0.0, f64::MAX],
    range_help: "an island cannot export; make generation a unit of the plant",
    ..LOAD
};
const WIND: Usage = Usage {
    measure: Some(Measure::Speed),
    range: [0.0, 120.0],
    range_help: "it is in m/s; a file's `unit`, or `scale`, converts others",
    ..Usage::LINEAR
};
pub const PRICE: Usage = Usage { measure: Some(Measure::Price), ..Usage::HELD };

/// The standard inputs, before the plant is known.
pub struct Standard<'a> {
    section: Section<'a>,
    air_temperature: Built,
    irradiance: Built,
    demand: Built,
    cooling_load: Built,
    wind_speed: Option<Built>,
    price: Built,
    regulation: (Series, f64),
}

/// Adds the user's own series to `surroundings`, and the ranges of those that a user's equations may read.
pub fn read<'a>(
    root: &Section<'a>,
    units: &Units,
    scheme: Option<Scheme>,
    surroundings: &mut Surroundings,
    builder: &mut Builder,
    report: &mut Report,
) -> Option<Standard<'a>> {
    let section = read_own(root, units, surroundings, builder, report);
    let user_of = |input: &Key| {
        units.reader_of(&section.path_of(input.name()), true).map(|name| format!("the unit `{name}`"))
    };
    let price_unit = format!("{}/MWh", builder.currency);
    let mut input = |input: &Key, usage: Usage, default: f64, needed_by: Option<String>| {
        let name = input.name();
        let (key, place) = (section.path_of(name), section.place_of_key(name));
        section.warn_if_blank(name, report);
        let spec = match user_of(input).or(needed_by) {
            _ if !section.lacks(name) => SeriesSpec::read(&section, name, usage, report)?,
            None => SeriesSpec::constant(key, place, default, usage),
            Some(user) => {
                let help =
                    format!("add `{name}` under `inputs`: a number, `hourly` values, `steps` or a `file`");
                report.error(place, format!("{key} is missing, but {user} needs it"), help);
                return None;
            }
        };
        builder.build(spec, usage, report)
    };
    let air_temperature = input(&INPUTS.air_temperature, AIR, NOMINAL_AIR, None);
    let irradiance = input(&INPUTS.irradiance, SUN, 0.0, None);
    let demand = input(&INPUTS.demand, if units.island.is_some() { ISLAND_LOAD } else { LOAD }, 0.0, None);
    let cooling_load = input(&INPUTS.cooling_load, LOAD, 0.0, None);
    let has_wind = user_of(&INPUTS.wind_speed).is_some() || section.get(INPUTS.wind_speed.name()).is_some();
    let wind_speed = has_wind.then(|| input(&INPUTS.wind_speed, WIND, 0.0, None));
    let closed_loop = scheme.filter(|scheme| scheme.method().is_some() && units.island.is_none());
    let price =
        input(&INPUTS.price, PRICE, 0.0, closed_loop.map(|scheme| format!("the scheme {}", scheme.name())));
    let regulation = read_regulation(root, builder, report);

    let capacity = regulation.as_ref().map_or(0.0, |(_, capacity)| *capacity);
    let range = |built: &Option<Built>| built.as_ref().map_or([0.0; 2], Built::range);
    for (signal, unit, range) in [
        (signals::DEMAND, "kW", range(&demand)),
        (signals::COOLING_LOAD, "kW", range(&cooling_load)),
        (signals::PRICE, &price_unit, range(&price)),
        (signals::REGULATION, "1", [-capacity, capacity]),
    ] {
        let reads = |(name, unit): &(String, Unit)| {
            unit.equations().is_some()
                && unit.spec().conditions.iter().any(|own| own.signal(name).as_deref() == Some(signal))
        };
        if units.known.iter().any(reads) {
            surroundings.site.inputs.push(Input { range, ..Input::new(signal, unit) });
        }
    }
    Some(Standard {
        air_temperature: air_temperature?,
        irradiance: irradiance?,
        demand: demand?,
        cooling_load: cooling_load?,
        wind_speed: match wind_speed {
            Some(built) => Some(built?),
            None => None,
        },
        price: price?,
        regulation: regulation?,
        section,
    })
}

impl Standard<'_> {
    /// Warns of what is unlikely for this `plant`. Returns all inputs, and the regulation capacity.
    pub fn finish(
        self,
        plant: Option<&Plant>,
        others: Vec<(String, Series)>,
        report: &mut Report,
    ) -> (Inputs, f64) {
        let mut doubts = Doubts { section: &self.section, report };
        doubts.weather(&self.air_temperature, &self.irradiance);
        doubts.price(&self.price);
        if let Some(plant) = plant {
            doubts.loads(plant, &self.demand, &self.cooling_load);
        }
        let (regulation, capacity) = self.regulation;
        let inputs = Inputs {
            air_temperature: self.air_temperature.series(),
            irradiance: self.irradiance.series(),
            demand: self.demand.series(),
            cooling_load: self.cooling_load.series(),
            wind_speed: self.wind_speed.map_or(Series::constant(0.0), Built::series),
            price: self.price.series(),
            regulation,
            others,
        };
        (inputs, capacity)
    }
}

/// The series of the user's own naming. One that nothing reads, and that is named much like a standard one, is a slip.
fn read_own<'a>(
    root: &Section<'a>,
    units: &Units,
    surroundings: &mut Surroundings,
    builder: &mut Builder,
    report: &mut Report,
) -> Section<'a> {
    let (section, standard) = (root.child(ROOT.inputs.name(), report), INPUTS.names());
    // An FMU or a controller of the user's may read it too.
    let may_be_read = !units.are_all_known || !units.fmus.is_empty() || builder.has_own_controller;
    let mut names = standard.clone();
    for Entry { key, place, node } in
        section.entries.iter().filter(|entry| !standard.contains(&entry.key.as_str()))
    {
        let signal = section.path_of(key);
        let is_read = units.reader_of(&signal, false).is_some();
        let is_slip = !is_read
            && (nearest(key, &standard).is_some() || matches!(node.content, Content::Null | Content::Empty));
        if is_slip || key.parse::<Name>().is_err() || signal == signals::REGULATION {
            continue;
        }
        names.push(key);
        if node.is_null() {
            continue;
        }
        if !is_read && !may_be_read {
            let help = format!(
                "name it as `{signal}` in a unit's equations, or remove it; the standard inputs are {}",
                list(&standard)
            );
            report.warn(place, format!("no unit reads the input {}", quote(key)), help);
        }
        surroundings.add(Input::new(&signal, ""), builder.read(&section, key, Usage::HELD, report));
    }
    section.allow_names(&names, report)
}

fn read_regulation(root: &Section, builder: &mut Builder, report: &mut Report) -> Option<(Series, f64)> {
    let section = root.open(&ROOT.regulation, report);
    let capacity = section.value(&REGULATION.capacity, report);
    if section.get("signal").is_none() {
        return Some((builder.generated_regulation(capacity?), capacity?));
    }
    if section.lacks("capacity") {
        let cause = "regulation.signal has no effect, because the capacity is 0 by default";
        report.warn(section.place_of_key("signal"), cause, "set regulation.capacity");
    }
    let signal = builder.read(&section, "signal", SIGNAL, report)?;
    Some((signal.regulation(capacity?), capacity?))
}
