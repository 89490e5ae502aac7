//! The `inputs` and `regulation` sections.

use super::build::{Builder, Built};
use super::daylight::Global;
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
use iesim_plant_models::{Input, Market, NOMINAL_AIR, Plant, Unit, signals};
use iesim_series::Measure;

const AIR: Usage = Usage {
    measure: Some(Measure::Temperature),
    range: [-60.0, 60.0],
    range_help: "it is in °C; a file's `unit`, or `scale` and `offset`, convert others",
    ..Usage::LINEAR
};
/// Pyranometers read a little below zero at night.
pub const SUN: Usage = Usage {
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

const CO2: Usage = Usage {
    range: [0.0, 5.0],
    range_help: "it is in kg per kWh; `scale: 0.001` converts g/kWh",
    ..Usage::HELD
};

/// The wind that cools a PV array where the scenario gives none [m/s].
const BREEZE: f64 = 1.0;

/// Every run has these. A scenario may have used the name of any other input for a series of its own.
const STANDARD: [&str; 6] =
    ["air_temperature", "irradiance", "demand", "cooling_load", "wind_speed", "price"];

/// The standard inputs, before the plant is known.
pub struct Standard<'a> {
    section: Section<'a>,
    air_temperature: Series,
    pub irradiance: Global,
    demand: Built,
    cooling_load: Built,
    wind_speed: Option<Built>,
    price: Series,
    regulation: (Series, f64),
}

/// Adds the user's own series to `surroundings`, and the ranges of those that a user's equations may read.
pub fn read<'a>(
    root: &Section<'a>,
    units: &Units,
    (scheme, market): (Option<Scheme>, &Market),
    surroundings: &mut Surroundings,
    builder: &mut Builder,
    report: &mut Report,
) -> Option<Standard<'a>> {
    let section = read_own(root, units, market, surroundings, builder, report);
    let user_of = |input: &Key| {
        let is_sun = input.name() == INPUTS.irradiance.name();
        let sunlit = units
            .known
            .iter()
            .find(|(_, unit)| is_sun && unit.sunlit().is_some())
            .map(|(name, _)| name.as_str());
        units
            .reader_of(&section.path_of(input.name()), true)
            .or(sunlit)
            .map(|name| format!("the unit `{name}`"))
    };
    let price_unit = format!("{}/MWh", builder.currency);
    let mut described_sun = None;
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
        if name == INPUTS.irradiance.name() {
            described_sun = Some(spec.clone());
        }
        builder.build(spec, usage, report)
    };
    let air_temperature = input(&INPUTS.air_temperature, AIR, NOMINAL_AIR, None);
    let irradiance = input(&INPUTS.irradiance, SUN, 0.0, None);
    let demand = input(&INPUTS.demand, if units.island.is_some() { ISLAND_LOAD } else { LOAD }, 0.0, None);
    let cooling_load = input(&INPUTS.cooling_load, LOAD, 0.0, None);
    let has_wind = user_of(&INPUTS.wind_speed).is_some() || section.get(INPUTS.wind_speed.name()).is_some();
    let wind_speed = has_wind.then(|| input(&INPUTS.wind_speed, WIND, 0.0, None));
    let closed_loop = scheme.filter(|scheme| scheme.method().is_some() && units.island.is_none());
    let payer = closed_loop.map(|scheme| format!("the scheme {}", scheme.name()));
    let price = input(&INPUTS.price, PRICE, 0.0, payer.or(market.is_tariff().then(|| "the tariff".into())));
    let regulation = read_regulation(root, builder, report);
    let regulation =
        regulation.map(|given| if market.is_tariff() { (Series::constant(0.0), 0.0) } else { given });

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
    let mut doubts = Doubts { section: &section, report };
    if let Some((air, sun)) = air_temperature.as_ref().zip(irradiance.as_ref()) {
        doubts.weather(air, sun);
    }
    price.iter().for_each(|price| doubts.price(price, market));
    let (price_range, price) = (range(&price), price.map(Built::series));
    if market.is_tariff() && section.get(INPUTS.export_price.name()).is_none() {
        surroundings.add_derived(
            Input { range: price_range, ..Input::new(signals::EXPORT_PRICE, &price_unit) },
            price.clone(),
        );
    }

    Some(Standard {
        air_temperature: air_temperature?.series(),
        irradiance: Global { spec: described_sun?, series: irradiance?.series() },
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
        if let Some(plant) = plant {
            doubts.loads(plant, &self.demand, &self.cooling_load);
        }
        let (regulation, capacity) = self.regulation;
        let inputs = Inputs {
            air_temperature: self.air_temperature,
            irradiance: self.irradiance.series,
            demand: self.demand.series(),
            cooling_load: self.cooling_load.series(),
            wind_speed: self.wind_speed.map_or(Series::constant(BREEZE), Built::series),
            price: self.price,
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
    market: &Market,
    surroundings: &mut Surroundings,
    builder: &mut Builder,
    report: &mut Report,
) -> Section<'a> {
    let (section, standard) = (root.child(ROOT.inputs.name(), report), STANDARD);
    // An FMU or a controller of the user's may read it too.
    let may_be_read = !units.are_all_known || !units.fmus.is_empty() || builder.has_own_controller;
    let mut names = INPUTS.names();
    for Entry { key, place, node } in
        section.entries.iter().filter(|entry| !standard.contains(&entry.key.as_str()))
    {
        let signal = section.path_of(key);
        let further = further_input(key, units, market, &builder.currency);
        let is_read =
            units.reader_of(&signal, false).is_some() || further.as_ref().is_some_and(Result::is_ok);
        let is_slip = !is_read
            && !names.contains(&key.as_str())
            && (nearest(key, &standard).is_some() || matches!(node.content, Content::Null | Content::Empty));
        if is_slip || key.parse::<Name>().is_err() || signal == signals::REGULATION {
            continue;
        }
        names.push(key);
        if node.is_null() {
            continue;
        }
        if let Some(Err(why)) = further.as_ref().filter(|_| !is_read && !may_be_read) {
            if !place.origin.is_built_in() {
                report.warn(
                    place,
                    format!("{signal} has no effect, because {why}"),
                    "remove it, or change that",
                );
            }
        } else if !is_read && !may_be_read {
            let help = format!(
                "name it as `{signal}` in a unit's equations, or remove it; the standard inputs are {}",
                list(&INPUTS.names())
            );
            report.warn(place, format!("no unit reads the input {}", quote(key)), help);
        }
        let (unit, usage) = further.and_then(Result::ok).unwrap_or((String::new(), Usage::HELD));
        surroundings.add(Input::new(&signal, &unit), builder.read(&section, key, usage, report));
    }
    section.allow_names(&names, report)
}

/// The unit and the usage of an input that only some scenarios read, or why this one does not.
fn further_input(
    key: &str,
    units: &Units,
    market: &Market,
    currency: &str,
) -> Option<Result<(String, Usage), &'static str>> {
    let on_tariff = |unit: String, usage| {
        market.is_tariff().then_some((unit, usage)).ok_or("market.contract is not `tariff`")
    };
    if key == INPUTS.export_price.name() {
        Some(on_tariff(format!("{currency}/MWh"), PRICE))
    } else if key == INPUTS.grid_co2.name() {
        Some(on_tariff("kg/kWh".into(), CO2))
    } else if key == INPUTS.beam_irradiance.name() || key == INPUTS.diffuse_irradiance.name() {
        let is_needed = units.known.iter().any(|(_, unit)| unit.sunlit().is_some());
        Some(is_needed.then(|| ("W/m2".into(), SUN)).ok_or("no unit has a `tilt` or a `floor_area`"))
    } else {
        None
    }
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
