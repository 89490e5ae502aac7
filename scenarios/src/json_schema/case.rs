//! The schema of dispatch cases.

use super::*;
use crate::case::keys;

pub fn case() -> Value {
    let root = object(&keys::ROOT, "", |key| match key {
        "format" => format(),
        "generators" => file_or(
            object(&keys::GENERATOR, "", generator),
            "Each costs a + b P + c P² + |e sin(f (pmin − P))| an hour",
        ),
        "zones" => file_or(
            object(&keys::ZONE, "", generator),
            "A unit's power may not lie strictly between `low` and `high`",
        ),
        "losses" => object(&keys::LOSSES, "PᵀBP + B0·P + B00", |key| match key {
            "B" => file_or(list(number(), ""), "One row and column for each generator"),
            "B0" => file_or(number(), "One for each generator"),
            _ => json!({ "type": ["number", "string", "null"] }),
        }),
        "load" => profile(&[]),
        "pv" | "wind" => profile(&[
            ("cost", typed("number", "Per unit of energy used")),
            ("curtailment", share("The largest share that may go unused")),
        ]),
        "storage" => object(&keys::STORAGE, "", |key| match key {
            "power" => typed("number", "The limit at the bus, either way"),
            "capacity" => typed("number", "In the unit of power times an hour"),
            "efficiency" => share("Each way"),
            "final_soc" => share("The least share of the capacity at the end"),
            _ => share("A share of the capacity"),
        }),
        "sharing" => {
            choice(&keys::SHARING, "Under droop, generators may be off, and those that run carry one share")
        }
        "start" => typed("string", "Where series are read from: 2021-07-15T00:00:00-05:00"),
        "period" => duration("The length of one period"),
        "duration" => duration("The length of all periods"),
        _ => anything(key),
    });
    document("iesim dispatch case", with(root, "required", vec!["generators", "load"]))
}

fn number() -> Value {
    json!({ "type": "number" })
}

fn file_or(item: Value, description: &str) -> Value {
    with(list(item, description), "type", json!(["array", "string", "null"]))
}

fn generator(key: &str) -> Value {
    match key {
        "unit" => name("The generator's name; by default its number, from 1"),
        "p0" => typed("number", "The power before the first period"),
        "ramp_up" | "ramp_down" => typed("number", "The greatest change in an hour"),
        _ => typed("number", ""),
    }
}

/// A number, a list of periods, or a series.
fn profile(others: &[(&str, Value)]) -> Value {
    let mut schema = with(super::scenario::series(), "type", json!(["object", "array", "number", "null"]));
    schema["items"] = number();
    if let Some(properties) = schema["properties"].as_object_mut() {
        properties.retain(|key, _| key != "forecast" && key != "unit");
        properties.insert("values".into(), list(number(), "One for each period"));
        properties.extend(others.iter().map(|(key, value)| (key.to_string(), value.clone())));
    }
    schema
}
