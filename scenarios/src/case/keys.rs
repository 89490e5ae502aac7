//! Every key of a case of economic dispatch.

use super::number;
use crate::keys::{START, series_schema};
use iesim_config::keys::json::{self, Schema};
use iesim_config::keys::{FORMAT, Key, NUMBER, SHARE, SPAN};
use iesim_config::yaml::{Node, values};
use iesim_config::{Fault, choice, keys};
use iesim_dispatch::Sharing;
use iesim_engine::Time;
use iesim_series::calendar::Start;
use serde_json::json;

const SHARING: [(&str, Sharing); 2] = [("free", Sharing::Free), ("droop", Sharing::Droop)];
/// A number that keeps every cost finite.
const AMOUNT: Key<f64> = NUMBER.read_by(number);
const RENEWABLE_PROFILE: Key = Key::special(|| profile(json::object(&RENEWABLE, None)));

pub fn json_schema() -> Schema {
    let required = vec![CASE.generators.name(), CASE.load.name()];
    json::with(json::document("iesim dispatch case", &CASE), "required", required)
}

keys! {
    pub static CASE: CaseKeys {
        /// The version of this file's format.
        format: u64 = FORMAT,
        /// A list or a table, with `pmin`, `pmax`, `a`, `b`, `c`, and optionally `unit`, `e`, `f`, `p0`, `ramp_up`,
        /// `ramp_down`. An hour costs a + b P + c P² + |e sin(f (pmin − P))|. Ramps are per hour, and `p0` is the power
        /// before the first period. At most 2000.
        generators: () = Key::special(|| file_or_list(records(&GENERATOR))),
        /// A list or a table of `unit`, `low`, `high`. The power may not lie strictly between the two.
        zones: () = Key::special(|| file_or_list(records(&ZONE))),
        /// `B`, `B0` and `B00` of PᵀBP + B0·P + B00, each as numbers or a file.
        losses: () = Key::map(&LOSSES),
        /// A number, a list of periods, `{values: [...], scale: ...}`, or a [series](scenario.md#series), which is
        /// averaged over each period.
        load: () = Key::special(|| profile(json::object(&(), None))),
        /// What is available, written like `load`. A map may also hold `cost` and `curtailment`.
        pv: () = RENEWABLE_PROFILE,
        /// The same for wind.
        wind: () = RENEWABLE_PROFILE,
        /// A battery.
        storage: () = Key::map(&STORAGE),
        /// With `free`, all generators run, each at any power. Or [`droop`](dispatch.md#droop).
        sharing: Sharing = choice!(SHARING).default("free"),
        /// Where series are read from.
        start: Start = START,
        /// The length of one period.
        period: Time = SPAN.default("1h"),
        /// By default that of a list; else 24h with a series, and one period without. At most 105,408 periods.
        duration: Time = SPAN,
    }
}

/// The columns of the two tables. `unit` is a name, and all others are numbers.
pub const GENERATOR: [&str; 11] =
    ["unit", "pmin", "pmax", "a", "b", "c", "e", "f", "p0", "ramp_up", "ramp_down"];
pub const ZONE: [&str; 3] = ["unit", "low", "high"];

keys! {
    pub static LOSSES: LossKeys {
        /// One row and column for each generator. A file may name them.
        B: () = Key::special(|| file_or_list(json::list(json::typed("number")))),
        /// One for each generator.
        B0: () = Key::special(|| file_or_list(json::typed("number"))),
        /// The loss that is always there.
        B00: f64 = AMOUNT.default("0").with_schema(|| json::or_also(json::typed("number"), &["string"])),
    }
}

keys! {
    /// A profile that lists its periods.
    pub static LISTED: ListedKeys {
        /// One for each period.
        values: () = Key::special(|| json::list(json::typed("number"))),
        /// A factor on them.
        scale: f64 = AMOUNT.default("1"),
    }
}

keys! {
    pub static RENEWABLE: RenewableKeys {
        /// Per unit of energy used.
        cost: f64 = AMOUNT.default("0"),
        /// The largest share that may go unused.
        curtailment: f64 = SHARE.default("1"),
    }
}

keys! {
    pub static STORAGE: StorageKeys {
        /// The limit at the bus, either way.
        power: f64 = NUMBER.read_by(size),
        /// In the unit of power times an hour.
        capacity: f64 = NUMBER.read_by(size),
        /// Each way.
        efficiency: f64 = SHARE.default("1"),
        /// The least charge, as a share of the capacity.
        min_soc: f64 = SHARE.default("0"),
        /// The most.
        max_soc: f64 = SHARE.default("1"),
        /// The charge at the start. By default `min_soc`.
        initial_soc: f64 = SHARE,
        /// The least charge at the end. By default `min_soc`.
        final_soc: f64 = SHARE,
    }
}

fn size(node: &Node) -> Result<f64, Fault> {
    match number(node)? {
        size @ 1e-9.. => Ok(size),
        _ => {
            Err(values::unexpected(node, "a number above zero", "to do without storage, set `storage: null`"))
        }
    }
}

fn file_or_list(item: Schema) -> Schema {
    json::or_also(json::list(item), &["string"])
}

fn records(columns: &[&str]) -> Schema {
    let mut schema = json::object(&(), None);
    for &column in columns {
        schema["properties"][column] = if column == "unit" { json::name() } else { json::typed("number") };
    }
    schema
}

/// A number, a list of periods or a series, with the keys of the map `others` too.
fn profile(others: Schema) -> Schema {
    let mut schema = json::with(series_schema(), "type", json!(["object", "array", "number", "null"]));
    schema["items"] = json!({ "type": "number" });
    if let Some((properties, others)) =
        schema["properties"].as_object_mut().zip(others["properties"].as_object())
    {
        properties.retain(|key, _| key != "forecast" && key != "unit");
        properties.insert("values".into(), json::object(&LISTED, None)["properties"]["values"].take());
        properties.extend(others.clone());
    }
    schema
}
