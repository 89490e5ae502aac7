//! JSON Schemas, with which editors complete and check files as they are typed.

use super::{About, Keys, plain};
use iesim_engine::parameters::{Kind, Parameter, Parameters, Value};
use serde_json::{Map, json};

pub type Schema = serde_json::Value;

pub fn document(title: &str, keys: &dyn Keys) -> Schema {
    with(with(object(keys, None), "$schema", "http://json-schema.org/draft-07/schema#"), "title", title)
}

pub fn with(mut schema: Schema, key: &str, value: impl Into<Schema>) -> Schema {
    schema[key] = value.into();
    schema
}

/// Any value may be null, which removes what is inherited.
pub fn typed(kind: &str) -> Schema {
    json!({ "type": [kind, "null"] })
}

/// The schema, for values of other types too.
pub fn or_also(mut schema: Schema, kinds: &[&str]) -> Schema {
    if let Some(types) = schema["type"].as_array_mut() {
        types.extend(kinds.iter().map(|&kind| Schema::from(kind)));
    }
    schema
}

pub fn within(schema: Schema, least: f64, most: f64) -> Schema {
    with(with(schema, "minimum", least), "maximum", most)
}

/// YAML takes a name of digits for a number.
pub fn name() -> Schema {
    or_also(typed("string"), &["number", "boolean"])
}

pub fn count() -> Schema {
    with(typed("integer"), "minimum", 0)
}

/// The only number that it may be is 0.
pub fn duration() -> Schema {
    let schema = within(or_also(typed("string"), &["integer"]), 0.0, 0.0);
    with(schema, "pattern", r"^\s*(0|[0-9.]+\s*[a-zA-Z]+)\s*$")
}

pub fn list(items: impl Into<Schema>) -> Schema {
    with(typed("array"), "items", items)
}

pub fn list_of_length(items: impl Into<Schema>, length: usize) -> Schema {
    with(with(list(items), "minItems", length), "maxItems", length)
}

pub fn choice<T>(choices: &[(&str, T)]) -> Schema {
    json!({ "enum": choices.iter().map(|(name, _)| json!(name)).chain([Schema::Null]).collect::<Vec<_>>() })
}

/// A map whose keys the user chooses.
pub fn map_of(values: impl Into<Schema>) -> Schema {
    with(typed("object"), "additionalProperties", values)
}

pub fn object(keys: &dyn Keys, settings: Option<&dyn Parameters>) -> Schema {
    let mut properties: Map<_, _> =
        keys.all().iter().map(|key| (key.about().name.into(), of_key(key.about()))).collect();
    if let Some(settings) = settings {
        for parameter in settings.table() {
            properties.insert(parameter.name.into(), of_setting(parameter, settings.get(parameter.name)));
        }
    }
    with(map_of(false), "properties", properties)
}

fn of_key(about: &About) -> Schema {
    let mut schema = match about.schema {
        Some(schema) => schema(),
        None => object(about.inner.unwrap_or(&()), about.settings.map(|settings| settings()).as_deref()),
    };
    if let Some(default) = about.default {
        schema["default"] = default.parse().unwrap_or_else(|_| default.into());
    }
    with(schema, "description", plain(about.doc))
}

fn of_setting(parameter: &Parameter, default: Option<Value>) -> Schema {
    let bounded = |schema| within(schema, parameter.min, parameter.max);
    let schema = match parameter.kind {
        Kind::Number => bounded(typed("number")),
        Kind::Count => bounded(typed("integer")),
        Kind::Duration => duration(),
        Kind::Flag => typed("boolean"),
        Kind::Name => typed("string"),
        Kind::Band => list_of_length(bounded(json!({ "type": "number" })), 2),
        Kind::Curve => list(list_of_length(bounded(json!({ "type": "number" })), 2)),
    };
    let schema = match default {
        Some(Value::Number(number)) => with(schema, "default", number),
        Some(Value::Count(count)) => with(schema, "default", count),
        Some(Value::Duration(time)) => with(schema, "default", time.to_string()),
        Some(Value::Band(band)) => with(schema, "default", band.to_vec()),
        Some(Value::Flag(flag)) => with(schema, "default", flag),
        Some(Value::Name(name)) => with(schema, "default", &*name),
        Some(Value::Curve(_) | Value::Unset) | None => schema,
    };
    with(schema, "description", parameter.doc)
}
