//! JSON Schemas, with which editors complete and check files as they are typed.
//!
//! The keys are the readers' own lists, so a schema never refuses a key that iesim knows.

mod case;
mod scenario;
mod sweep;

pub use case::case;
pub use scenario::scenario;
pub use sweep::sweep;

use iesim_engine::parameters::{self, Kind, Parameter, Parameters};
use serde_json::{Map, Value, json};

fn document(title: &str, mut schema: Value) -> Value {
    let mut document = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": title });
    if let (Some(document), Some(schema)) = (document.as_object_mut(), schema.as_object_mut()) {
        document.append(schema);
    }
    document
}

/// Any value may be null, which removes what is inherited.
fn typed(kind: &str, description: &str) -> Value {
    described(json!({ "type": [kind, "null"] }), description)
}

fn described(mut schema: Value, description: &str) -> Value {
    if !description.is_empty() {
        schema["description"] = description.into();
    }
    schema
}

fn with(mut schema: Value, key: &str, value: impl Into<Value>) -> Value {
    schema[key] = value.into();
    schema
}

/// YAML takes a name of digits for a number.
fn name(description: &str) -> Value {
    described(json!({ "type": ["string", "number", "boolean", "null"] }), description)
}

fn share(description: &str) -> Value {
    with(with(typed("number", description), "minimum", 0), "maximum", 1)
}

fn count(description: &str) -> Value {
    with(typed("integer", description), "minimum", 0)
}

fn duration(description: &str) -> Value {
    let schema = json!({ "type": ["string", "integer", "null"], "pattern": "^\\s*(0|[0-9.]+\\s*[a-zA-Z]+)\\s*$", "minimum": 0, "maximum": 0 });
    described(schema, description)
}

fn list(items: Value, description: &str) -> Value {
    with(typed("array", description), "items", items)
}

fn choice<T>(choices: &[(&str, T)], description: &str) -> Value {
    let names = choices.iter().map(|(name, _)| json!(name)).chain([Value::Null]);
    described(json!({ "enum": names.collect::<Vec<_>>() }), description)
}

/// A map whose keys the user chooses.
fn map_of(values: Value, description: &str) -> Value {
    with(typed("object", description), "additionalProperties", values)
}

fn object(keys: &[&str], description: &str, schema_of: impl Fn(&str) -> Value) -> Value {
    let properties: Map<String, Value> = keys.iter().map(|&key| (key.into(), schema_of(key))).collect();
    with(map_of(false.into(), description), "properties", properties)
}

/// A table of settings, and `others` beside them.
fn table(
    settings: &dyn Parameters,
    others: &[&str],
    description: &str,
    schema_of: impl Fn(&str) -> Value,
) -> Value {
    let keys: Vec<&str> =
        others.iter().copied().chain(settings.table().iter().map(|parameter| parameter.name)).collect();
    object(&keys, description, |key| match settings.table().iter().find(|parameter| parameter.name == key) {
        Some(parameter) => setting(parameter, settings.get(key)),
        None => schema_of(key),
    })
}

fn setting(parameter: &Parameter, default: Option<parameters::Value>) -> Value {
    let doc = parameter.doc.trim();
    let bounded = |schema: Value| {
        let bounds = [("minimum", parameter.min), ("maximum", parameter.max)]
            .into_iter()
            .filter(|(_, bound)| bound.is_finite());
        bounds.fold(schema, |schema, (key, bound)| with(schema, key, bound))
    };
    let schema = match parameter.kind {
        Kind::Number => bounded(typed("number", doc)),
        Kind::Count => bounded(typed("integer", doc)),
        Kind::Duration => duration(doc),
        Kind::Band => {
            with(with(list(bounded(json!({ "type": "number" })), doc), "minItems", 2), "maxItems", 2)
        }
    };
    match default {
        Some(parameters::Value::Number(number)) if number.is_finite() => with(schema, "default", number),
        Some(parameters::Value::Count(count)) => with(schema, "default", count),
        Some(parameters::Value::Duration(time)) => with(schema, "default", time.to_string()),
        Some(parameters::Value::Band(band)) => with(schema, "default", band.to_vec()),
        _ => schema,
    }
}

fn format() -> Value {
    json!({ "const": 1, "description": "The version of this file's format" })
}

fn anything(_: &str) -> Value {
    json!({})
}
