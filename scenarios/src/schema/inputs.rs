//! The `inputs` and `regulation` sections.

use super::build::{Builder, Built};
use super::plant::Units;
use super::plausibility::Doubts;
use super::series::{SeriesSpec, Usage};
use crate::keys::{INPUTS, REGULATION, ROOT};
use crate::{Inputs, Scheme, Series};
use iesim_config::Report;
use iesim_config::keys::Key;
use iesim_config::yaml::Section;
use iesim_plant_models::{NOMINAL_AIR, Quantity};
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
const PRICE: Usage = Usage { measure: Some(Measure::Price), ..Usage::HELD };

/// With the regulation capacity.
pub fn read(
    root: &Section,
    units: &Units,
    scheme: Option<Scheme>,
    builder: &mut Builder,
    report: &mut Report,
) -> Option<(Inputs, f64)> {
    let section = root.open(&ROOT.inputs, report);
    let user_of = |quantity: Quantity| {
        let user = units.known.iter().find(|(_, unit)| unit.conditions().contains(&quantity));
        user.map(|(name, _)| format!("the unit `{name}`"))
    };
    let mut input = |input: &Key, usage: Usage, default: f64, needed_by: Option<String>| {
        let name = input.name();
        let (key, place) = (section.path_of(name), section.place_of_key(name));
        section.warn_if_blank(name, report);
        let spec = match needed_by {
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
    let air_temperature = input(&INPUTS.air_temperature, AIR, NOMINAL_AIR, user_of(Quantity::AirTemperature));
    let irradiance = input(&INPUTS.irradiance, SUN, 0.0, user_of(Quantity::Irradiance));
    let demand = input(&INPUTS.demand, if units.island.is_some() { ISLAND_LOAD } else { LOAD }, 0.0, None);
    let cooling_load = input(&INPUTS.cooling_load, LOAD, 0.0, user_of(Quantity::Load));
    let wind_speed = match user_of(Quantity::WindSpeed) {
        None if section.get("wind_speed").is_none() => Some(Series::constant(0.0)),
        user => input(&INPUTS.wind_speed, WIND, 0.0, user).map(Built::series),
    };
    let closed_loop = scheme.filter(|scheme| scheme.method().is_some() && units.island.is_none());
    let price =
        input(&INPUTS.price, PRICE, 0.0, closed_loop.map(|scheme| format!("the scheme {}", scheme.name())));
    let regulation = read_regulation(root, builder, report);

    let (demand, cooling_load, (regulation, capacity)) = (demand?, cooling_load?, regulation?);
    let (air_temperature, irradiance, price) = (air_temperature?, irradiance?, price?);
    let mut doubts = Doubts { section: &section, report };
    doubts.weather(&air_temperature, &irradiance);
    doubts.price(&price);
    if let Some(plant) = &units.plant {
        doubts.loads(plant, &demand, &cooling_load);
    }
    let inputs = Inputs {
        air_temperature: air_temperature.series(),
        irradiance: irradiance.series(),
        demand: demand.series(),
        cooling_load: cooling_load.series(),
        wind_speed: wind_speed?,
        price: price.series(),
        regulation,
    };
    Some((inputs, capacity))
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
    let signal = builder.build(SeriesSpec::read(&section, "signal", SIGNAL, report)?, SIGNAL, report)?;
    Some((signal.regulation(capacity?), capacity?))
}
