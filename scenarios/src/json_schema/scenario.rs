//! The schema of scenario files.

use super::*;
use crate::schema::{self, FILE_OPTIONS, INTERPOLATIONS, PRESETS, SOLVERS, SOURCES, keys};
use crate::scheme::{REALTIME, SCHEDULERS};
use crate::{BUILT_IN, Scheme};
use iesim_controllers::custom::LAYERS;
use iesim_controllers::{
    DispatchSettings, Failures, FastSettings, RtoSettings, RulesSettings, SchedulerSettings, SensorNoise,
    SlowSettings, TrackingSettings,
};
use iesim_engine::Impairment;
use iesim_forecasting::METHODS;
use iesim_plant_models::{Island, Market, Unit};
use iesim_series::{MARKS, ORDERS, STAMPS};
use iesim_surrogates::{Adjustments, Scale};

pub fn scenario() -> Value {
    let root = object(&schema::KEYS, "", |key| match key {
        "format" => format(),
        "extends" => with(name("A built-in scenario or a file that this one changes"), "examples", BUILT_IN),
        "start" => typed("string", "Date and time with the offset from UTC: 2021-07-15T00:00:00-05:00"),
        "duration" => duration("How long the run lasts: 24h, 7d"),
        "step" => duration("The plant's time step"),
        "seed" => count("Of all that is random"),
        "plant" => map_of(unit(), "Your names for the units"),
        "island" => with(
            table(&Island::default(), &[], "If given, there is no grid", anything),
            "type",
            json!(["object", "boolean", "null"]),
        ),
        "events" => list(object(&keys::EVENT, "", event), "Trips, deratings and returns of units"),
        "inputs" => object(&keys::INPUTS, "What the plant meets", input),
        "regulation" => {
            object(&keys::REGULATION, "What the grid asks for on top of the baseline", |key| match key {
                "capacity" => share("The share of the baseline that the grid may ask for"),
                _ => series_of("From -1 to 1; generated from the seed if left out"),
            })
        }
        "market" => {
            table(&Market::default(), &["currency"], "Prices and penalties", |_| name("Of all prices"))
        }
        "control" => object(&keys::CONTROL, "The controllers", control),
        "connections" => map_of(
            table(&Impairment::default(), &["from", "to"], "", |_| {
                name("A signal, a unit, `plant`, a layer or `controllers`")
            }),
            "Delays, noise and losses",
        ),
        "training" => training(),
        "logging" => object(&keys::LOGGING, "What the result keeps", |key| match key {
            "period" => duration("By default every step"),
            _ => list(name(""), "Groups or single signals; by default all"),
        }),
        _ => anything(key),
    });
    document("iesim scenario", with(root, "definitions", json!({ "series": series() })))
}

fn unit() -> Value {
    let kind = || {
        with(
            described(json!({ "enum": ([Unit::TYPES, &[keys::FMU]].concat()) }), "It may be inherited"),
            "type",
            "string",
        )
    };
    let of_type = |name: &&str| {
        let parameters = table(Unit::of_type(name)?.parameters(), &["type"], "", |_| kind());
        Some(
            json!({ "if": { "type": "object", "properties": { "type": { "const": name } }, "required": ["type"] }, "then": parameters }),
        )
    };
    json!({ "type": ["object", "null"], "properties": { "type": kind() }, "allOf": Unit::TYPES.iter().filter_map(of_type).collect::<Vec<_>>() })
}

fn event(key: &str) -> Value {
    match key {
        "at" => duration("From the start"),
        "available" => share("Of the unit's rating; 0 is a trip"),
        _ => name(""),
    }
}

fn input(key: &str) -> Value {
    series_of(match key {
        "air_temperature" => "°C",
        "irradiance" => "W/m²",
        "demand" | "cooling_load" => "kW",
        "wind_speed" => "m/s",
        "price" => "Wholesale, per MWh",
        _ => "",
    })
}

fn series_of(description: &str) -> Value {
    described(json!({ "allOf": [{ "$ref": "#/definitions/series" }] }), description)
}

pub(super) fn series() -> Value {
    let value = || json!({ "type": ["number", "boolean"] });
    let map = object(&[&SOURCES[..], &FILE_OPTIONS, &keys::SERIES].concat(), "", |key| match key {
        "value" => described(value(), "A constant"),
        "hourly" => {
            with(with(list(value(), "For each clock hour, repeated daily"), "minItems", 24), "maxItems", 24)
        }
        "steps" => list(
            json!({ "type": "array", "items": [duration(""), value()], "minItems": 2, "maxItems": 2 }),
            "[[0s, 45], [8h, 85]]",
        ),
        "file" => name("A table or a weather file"),
        "column" => name("For weather: air_temperature, ghi, wind_speed"),
        "timezone" => name("America/Toronto, UTC, -05:00"),
        "stamps" => choice(&STAMPS, "What a row's time is to its interval"),
        "from" => name("The time in the file that lines up with `start`"),
        "repeat" => typed("boolean", "Repeat a file that is too short"),
        "unit" => name("Of the file's values: MW, kWh, degF, ct/kWh"),
        "where" => map_of(name(""), "Read only the rows with these values in these columns"),
        "dates" => choice(&ORDERS, "The order within dates"),
        "decimal" => choice(&MARKS, "The decimal mark"),
        "time_column" => {
            json!({ "anyOf": [name(""), list(name(""), "")], "description": "The column or columns that hold the times" })
        }
        "sheet" => name("Of a workbook"),
        "scale" => typed("number", "A factor. Without `unit`, it replaces the conversion of the file's unit"),
        "offset" => typed("number", "Added after `scale`"),
        "interpolate" => choice(&INTERPOLATIONS, ""),
        "noise" => share("The largest share by which the actual value departs"),
        "forecast" => {
            json!({ "anyOf": [series_of("What the scheduler is told"), choice(&METHODS, "A forecaster"), forecaster()] })
        }
        _ => anything(key),
    });
    with(map, "type", json!(["object", "number", "boolean", "null"]))
}

fn forecaster() -> Value {
    object(
        &crate::schema::forecaster::KEYS,
        "A forecaster, trained on the data before the run's start",
        |key| match key {
            "method" => choice(&METHODS, ""),
            "history" => duration("The most that it learns from"),
            "preset" => choice(&iesim_forecasting::PRESETS, ""),
            _ => typed("integer", "Of the training"),
        },
    )
}

fn control(key: &str) -> Value {
    let settings = |settings: &dyn Parameters, description: &str| table(settings, &[], description, anything);
    match key {
        "scheme" => with(
            name("A built-in scheme, or one of `schemes`"),
            "examples",
            Scheme::all().map(Scheme::name).collect::<Vec<_>>(),
        ),
        "schemes" => map_of(object(&keys::SCHEME, "", own_scheme), "Your own, by name"),
        "caller" => {
            object(&keys::CALLER, "The controller of a program that steps the run", |key| match key {
                "replaces" => choice(&LAYERS.map(|layer| (layer.name(), ())), ""),
                "period" => duration(""),
                _ => name(""),
            })
        }
        "realtime" => choice(&REALTIME, "In place of the scheme's real-time controller"),
        "foresight" => typed("boolean", "Whether the controllers are told the true future"),
        "solver" => choice(&SOLVERS, "Of the real-time problems"),
        "weights" => name("A folder made by `iesim train --out`"),
        "save_failed" => name("A folder for solver problems that failed"),
        "scheduler" => table(&SchedulerSettings::default(), &["model"], "The day-ahead scheduler", |_| {
            choice(&SCHEDULERS, "What it plans on")
        }),
        "slow" => settings(&SlowSettings::default(), "The slow economic MPC"),
        "fast" => settings(&FastSettings::default(), "The fast economic MPC"),
        "rto" => settings(&RtoSettings::default(), "The hierarchy's steady-state optimiser"),
        "tracking" => settings(&TrackingSettings::default(), "The hierarchy's tracking MPC"),
        "rules" => settings(&RulesSettings::default(), "The rule-based controller"),
        "dispatch" => settings(&DispatchSettings::default(), "The dispatch methods as controllers"),
        "failures" => settings(&Failures::default(), "How often solves and measurements fail at random"),
        "sensor_noise" => settings(&SensorNoise::default(), "Errors of what the controllers measure"),
        "commands" => map_of(
            json!({ "anyOf": [series_of(""), map_of(series_of(""), "")] }),
            "For the open loop: `unit.command` and its series",
        ),
        "model" => map_of(typed("object", ""), "By unit, the parameters that the controllers believe"),
        "networks" => by_network(object(&keys::NETWORK, "", network), "Your own networks, as ONNX files"),
        _ => anything(key),
    }
}

fn own_scheme(key: &str) -> Value {
    if key == "base" {
        return choice(
            &Scheme::BASES.map(|scheme| (scheme.name(), ())),
            "The scheme whose layers are replaced",
        );
    }
    object(&keys::CODE, "What takes this layer's place", |key| match key {
        "file" => name("A .py or an .fmu file"),
        "class" => name("In the .py file"),
        "period" => duration("By default that of the layer"),
        "parameters" => typed("object", "Arguments of the class, or parameters of the FMU"),
        _ => typed("object", "For an FMU, each `receiver: sender`"),
    })
}

fn by_network(network: Value, description: &str) -> Value {
    map_of(object(&Scale::ALL.map(Scale::name), "", |_| network.clone()), description)
}

fn network(key: &str) -> Value {
    match key {
        "file" => name("An ONNX file"),
        "step" => duration("The time step that it was trained for"),
        "hidden" => list(count(""), "Neurons in each hidden layer"),
        "input_delay" | "output_delay" => count("Samples"),
        _ => anything(key),
    }
}

fn training() -> Value {
    let adjustments = Adjustments::default();
    table(&adjustments, &["preset", "units"], "How the networks are trained", |key| match key {
        "preset" => choice(&PRESETS, ""),
        _ => by_network(table(&adjustments, &keys::TRAINING, "", network), "By unit and time scale"),
    })
}
