//! The `inputs` and `regulation` sections.

use super::build::{Builder, Built};
use super::plant::Units;
use super::series::{SeriesSpec, Usage};
use crate::fault::{Fault, Report};
use crate::yaml::{Section, values};
use crate::{Inputs, Scheme, Series};
use iesim_plant_models::{NOMINAL_AIR, Plant, Quantity, Role};

const NAMES: [&str; 5] = ["air_temperature", "irradiance", "demand", "cooling_load", "price"];
const AIR: Usage = Usage {
    range: [-60.0, 60.0],
    range_help: "it is in °C; `scale` and `offset` convert other units",
    ..Usage::LINEAR
};
/// Pyranometers read a little below zero at night.
const SUN: Usage = Usage {
    range: [-50.0, 2000.0],
    range_help: "it is in W/m²; `scale` converts other units",
    ..Usage::LINEAR
};
const SIGNAL: Usage = Usage {
    range: [-1.0, 1.0],
    range_help: "it is a share of the capacity; `scale` brings it there",
    ..Usage::HELD
};
/// A load this many times the plant's rating is more likely in the wrong unit than meant.
const IMPLAUSIBLE_LOAD: f64 = 20.0;

/// With the regulation capacity.
pub fn read(
    root: &Section,
    units: &Units,
    scheme: Option<Scheme>,
    builder: &mut Builder,
    report: &mut Report,
) -> Option<(Inputs, f64)> {
    let section = root.child("inputs", report).allow(&NAMES, report);
    let user_of = |quantity: Quantity| {
        let user = units.known.iter().find(|(_, unit)| unit.conditions().contains(&quantity));
        user.map(|(name, _)| format!("the unit `{name}`"))
    };
    let mut input = |name: &str, usage: Usage, default: f64, needed_by: Option<String>| {
        let (key, place) = (section.path_of(name), section.place_of_key(name));
        section.warn_if_blank(name, report);
        let spec = match needed_by {
            _ if !section.lacks(name) => SeriesSpec::read(&section, name, usage, report)?,
            None => SeriesSpec::constant(key, place, default, usage),
            Some(user) => {
                let help =
                    format!("add `{name}` under `inputs`: a number, `hourly` values, `steps` or a `file`");
                report.add(Fault::new(place, format!("{key} is missing, but {user} needs it"), help));
                return None;
            }
        };
        builder.build(spec, usage, report)
    };
    let air_temperature = input("air_temperature", AIR, NOMINAL_AIR, user_of(Quantity::AirTemperature));
    let irradiance = input("irradiance", SUN, 0.0, user_of(Quantity::Irradiance));
    let demand = input("demand", Usage::LINEAR, 0.0, None);
    let cooling_load = input("cooling_load", Usage::LINEAR, 0.0, user_of(Quantity::Load));
    let closed_loop = scheme.filter(|scheme| scheme.method().is_some());
    let price =
        input("price", Usage::HELD, 0.0, closed_loop.map(|scheme| format!("the scheme {}", scheme.name())));
    let regulation = read_regulation(root, builder, report);

    let (demand, cooling_load, (regulation, capacity)) = (demand?, cooling_load?, regulation?);
    if let Some(plant) = &units.plant {
        doubt_loads(&section, plant, &demand, &cooling_load, report);
    }
    let [air_temperature, irradiance, demand, cooling_load, price] =
        [air_temperature?, irradiance?, demand, cooling_load, price?].map(Built::series);
    Some((Inputs { air_temperature, irradiance, demand, cooling_load, price, regulation }, capacity))
}

fn read_regulation(root: &Section, builder: &mut Builder, report: &mut Report) -> Option<(Series, f64)> {
    let section = root.child("regulation", report).allow(&["capacity", "signal"], report);
    let capacity = section.read("capacity", 0.0, report, values::share);
    if section.get("signal").is_none() {
        return Some((builder.generated_regulation(capacity?), capacity?));
    }
    if section.lacks("capacity") {
        let cause = "regulation.signal has no effect, because the capacity is 0 by default";
        report.add(Fault::warning(section.place_of_key("signal"), cause, "set regulation.capacity"));
    }
    let signal = builder.build(SeriesSpec::read(&section, "signal", SIGNAL, report)?, SIGNAL, report)?;
    Some((signal.regulation(capacity?), capacity?))
}

fn doubt_loads(section: &Section, plant: &Plant, demand: &Built, cooling_load: &Built, report: &mut Report) {
    let peak = |load: &Built| load.extremes[0].abs().max(load.extremes[1].abs());
    let mut warn = |name: &str, predicate: String, help: &str| {
        report.add(Fault::warning(section.place_of_key(name), format!("inputs.{name} {predicate}"), help));
    };
    let rescale = "it is in kW; `scale` converts other units, or a region's load to a site's";
    if peak(demand) > IMPLAUSIBLE_LOAD * plant.size() {
        warn(
            "demand",
            format!("reaches {:.0} kW, for a plant of {:.0} kW", peak(demand), plant.size()),
            rescale,
        );
    }
    if plant.with_role(Role::Building).is_empty() && peak(cooling_load) > 0.0 {
        warn(
            "cooling_load",
            "has no effect, because the plant has no building".into(),
            "add a building, or set it to null",
        );
    }
    if plant.load_per_unit(peak(cooling_load)) > IMPLAUSIBLE_LOAD {
        warn(
            "cooling_load",
            format!("reaches {:.0} kW, far beyond the buildings' rated cooling", peak(cooling_load)),
            rescale,
        );
    }
}
