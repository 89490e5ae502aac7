//! Every key of a scenario. To add one, declare it here and use it in its section's reader.
//!
//! A unit's or a controller's settings are declared beside its code, by `parameters!`.

mod control;
mod networks;
mod series;
mod units;

pub use control::*;
pub use networks::*;
pub use series::*;
pub use units::*;

use crate::BUILT_IN;
use iesim_config::keys::json::{self, Schema, with};
use iesim_config::keys::{DURATION, FORMAT, Key, NAME, SHARE, SPAN, WHOLE_NUMBER};
use iesim_config::yaml::{Node, scalars, values};
use iesim_config::{Fault, keys};
use iesim_engine::{Impairment, Time};
use iesim_plant_models::{CONTRACTS, Carrier, Island, Market};
use iesim_series::calendar::{Start, Zone};
use iesim_surrogates::Adjustments;
use serde_json::json;

pub fn json_schema() -> Schema {
    with(json::document("iesim scenario", &ROOT), "definitions", json!({ "series": series_schema() }))
}

pub(crate) const START: Key<Start> =
    Key::new(start, |start: &Start| scalars::quoted(&start.to_string()), || json::typed("string"))
        .default("2021-07-15T00:00:00-05:00");
/// A built-in scenario or a file.
pub(crate) const SCENARIO: Key<String> = NAME.with_schema(|| with(json::name(), "examples", BUILT_IN));

keys! {
    pub static ROOT: RootKeys {
        /// The version of this file's format.
        format: u64 = FORMAT.always_written(),
        /// A built-in scenario or a file to [build on](scenario.md#extends-and---set).
        extends: String = SCENARIO,
        /// With its offset from UTC, which holds for the whole run: the run's clock never changes.
        start: Start = START.always_written(),
        /// A whole number of steps, such as 10min, 24h or 7d.
        duration: Time = SPAN.default("24h").always_written(),
        /// The first part of `duration`, which is simulated and logged but [not scored](results.md#metrics).
        warm_up: Time = DURATION.default("0s"),
        /// Of the plant, and of the result's rows.
        step: Time = SPAN.default("5s").always_written(),
        /// Of all noise.
        seed: u64 = WHOLE_NUMBER.default("1").always_written(),
        /// [Where the plant stands](data-sheets.md#the-site-and-its-weather), and its clock.
        site: Whereabouts = Key::settings(&SITE).example("{latitude: 49.5, longitude: 8.6}"),
        /// Your names for your units, each with a `type` and its [parameters](plant.md). One may be
        /// [an FMU](fmi.md#as-a-source-or-a-load).
        plant: () = Key::special(|| json::map_of(unit_schema())),
        /// [Prices and settings](carriers.md#prices-and-settings) of the buses of other carriers than electricity.
        carriers: () = Key::special(|| json::map_of(json::object(&CARRIER, Some(&Carrier::default()))))
            .example("{hydrogen: {price: 250, export_price: 180}}"),
        /// If given, there is [no grid](islands.md).
        island: Island = Key::settings(&())
            .with_schema(|| json::or_also(json::object(&(), Some(&Island::default())), &["boolean"])),
        /// The settings of the island that a site becomes while [its grid is down](tariffs.md#when-the-grid-fails).
        outage: Island = Key::settings(&()).example("{frequency: 60}"),
        /// Units that [trip, are derated and come back](mismatch.md#events), and outages of the grid.
        events: () = Key::special(|| json::list(json::object(&EVENT, None)))
            .example("[{at: 10h, unit: fuel_cell, available: 0}]"),
        /// [Weather, loads and price](scenario.md#inputs), and series of your own naming.
        inputs: () = Key::map(&INPUTS)
            .with_schema(|| with(json::object(&INPUTS, None), "additionalProperties", series_reference()))
            .always_written(),
        /// What the grid [asks for](scenario.md#regulation) on top of the baseline.
        regulation: () = Key::map(&REGULATION).always_written(),
        /// [Prices and penalties](scenario.md#market).
        market: Market = Key::settings(&MARKET).with_schema(market_schema).always_written(),
        /// [The controllers](scenario.md#control).
        control: () = Key::map(&CONTROL).always_written(),
        /// [Delays and losses](connections.md) between plant and controllers.
        connections: () = Key::special(|| json::map_of(json::object(&CONNECTION, Some(&Impairment::default()))))
            .example("{meter: {from: battery.power, to: controllers, delay: 10s}}"),
        /// How the controllers' [networks are made](surrogates.md#settings). What is not set follows the preset.
        training: Adjustments = Key::settings(&TRAINING).always_written(),
        /// [Fewer rows or signals](results.md#a-smaller-file) in the result.
        logging: () = Key::map(&LOGGING).example("{period: 1min, signals: [grid]}"),
    }
}

iesim_engine::parameters! {
    pub struct Whereabouts {
        /// North of the equator [°]. By default that of the weather file of `inputs.irradiance`.
        latitude: Option<f64> = None, -90.0 => 90.0;
        /// East of Greenwich [°]. By default that of the same file.
        longitude: Option<f64> = None, -180.0 => 180.0;
        /// The share of the light that the ground reflects. By default 0.2.
        albedo: Option<f64> = None, 0.0 => 1.0;
    }
}

keys! {
    pub static SITE: SiteKeys {
        /// Such as `Europe/Berlin`. All `hourly` series and the months of a demand charge then follow its clock. By default
        /// they follow that of `start`.
        timezone: Zone = ZONE,
    }
}

keys! {
    pub static EVENT: EventKeys {
        /// The time from the run's start.
        at: Time = DURATION,
        /// A unit that gives, takes or stores on command, or PV or wind. Or `grid`.
        unit: String = NAME,
        /// The share of its rating that the unit has from then on; 0 is a trip. The grid has 0 or 1.
        available: f64 = SHARE,
    }
}

keys! {
    pub static INPUTS: InputKeys {
        /// A [weather file](data-sheets.md#the-site-and-its-weather), which gives each weather input that has no values of its
        /// own. As a map with `file`, its other options hold for all of them.
        weather: () = Key::special(|| json!({ "anyOf": [json::name(), series_reference()] })).example("mannheim.epw"),
        /// Outdoors, from −60 to 60 [°C]. Needed with a PV array, chiller, heat pump or building; otherwise 30.
        air_temperature: () = A_SERIES,
        /// On the ground, or on a PV array that has no `tilt`; from −50 to 2000, as sensors read a little below 0 at night [W/m²]. Needed with a PV array;
        /// otherwise 0.
        irradiance: () = A_SERIES,
        /// Electricity for local customers [kW]. By default 0.
        demand: () = A_SERIES,
        /// Heat gains of the buildings, beside those through the envelope [kW]. Needed with a building that is not
        /// heated; otherwise 0.
        cooling_load: () = A_SERIES,
        /// From 0 to 120, at the hub unless a turbine has a `hub_height` [m/s]. Needed with a wind turbine; otherwise 1.
        wind_speed: () = A_SERIES.example("8"),
        /// Of wholesale electricity, or on a tariff of an import [per MWh]. Needed with a scheduler or a tariff; otherwise 0.
        price: () = A_SERIES,
        /// On a tariff, what an export earns [per MWh]. By default `price`.
        export_price: () = A_SERIES.example("70"),
        /// On a tariff, emitted for each imported kWh, from 0 to 5 [kg]. By default 0.
        grid_co2: () = A_SERIES.example("0.38"),
        /// Direct normal, for tilted arrays and for windows [W/m²]. By default that of the weather file of `irradiance`, or an
        /// estimate.
        beam_irradiance: () = A_SERIES.example("{file: site.csv, column: DNI}"),
        /// The same for the diffuse horizontal irradiance.
        diffuse_irradiance: () = A_SERIES.example("{file: site.csv, column: DHI}"),
    }
}

keys! {
    /// Beside its settings.
    pub static CARRIER: CarrierKeys {
        /// What the bus pays for what it lacks, as a series [per MWh]. Without one it cannot buy, except that `gas` has
        /// the market's `fuel_price`.
        price: () = A_SERIES,
        /// What it gets for its surplus, as a series [per MWh]. Without one, a surplus is stored or spilled.
        export_price: () = A_SERIES,
    }
}

keys! {
    pub static REGULATION: RegulationKeys {
        /// The share of the baseline, 0 to 1, that the grid may ask for up or down.
        capacity: f64 = SHARE.default("0").always_written(),
        /// A series from −1 to 1. By default it is generated from the seed.
        signal: () = A_SERIES.example("{file: regd.csv, column: regd}"),
    }
}

keys! {
    pub static MARKET: MarketKeys {
        /// A label for all prices; nothing is converted.
        currency: String = NAME.default("CAD").always_written(),
    }
}

keys! {
    pub static CONNECTION: ConnectionKeys {
        /// A signal, a unit, `plant`, a layer or `controllers`.
        from: String = NAME,
        /// The same. One of the two ends is a controller.
        to: String = NAME,
    }
}

keys! {
    pub static LOGGING: LoggingKeys {
        /// The time between the result's rows. By default every step has one.
        period: Time = SPAN,
        /// The time between the plans that are stored with their forecasts, counted from midnight. By default all are, but
        /// one a day if a receding horizon runs for more than 31 days.
        plans: Time = SPAN,
        /// Whole groups or single signals. By default all are kept.
        signals: Vec<String> = Key::new(
            signals,
            |signals| scalars::list(signals.iter().map(|signal| scalars::string(signal))),
            || json::list(json::name()),
        ),
    }
}

fn market_schema() -> Schema {
    let mut schema = json::object(&MARKET, Some(&Market::default()));
    schema["properties"]["contract"]["enum"] = json::choice(&CONTRACTS.map(|name| (name, ())))["enum"].take();
    schema
}

fn start(node: &Node) -> Result<Start, Fault> {
    let help = "write it like 2021-07-15T00:00:00-05:00, in the years 1950 to 2100";
    values::parsed(node, "a date and time with its offset from UTC", help, Start::parse)
}

fn signals(node: &Node) -> Result<Vec<String>, Fault> {
    let help = "list whole groups or single signals, such as [grid, building.temperature]";
    values::items(node, "a list of signals", help)?.iter().map(values::text).collect()
}
