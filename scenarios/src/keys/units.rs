//! The keys of a unit beside its parameters: those of any type, of a unit of equations, and of an FMU.

use super::series::{A_SERIES, series_reference};
use iesim_config::keys::json::{self, Schema, with};
use iesim_config::keys::{BOOLEAN, DURATION, Key, NAME, NUMBER, PATH, SPAN, TEXT, plain};
use iesim_config::yaml::{Node, scalars, values};
use iesim_config::{Fault, keys};
use iesim_engine::Time;
use iesim_plant_models::{SeriesKey, Unit};
use serde_json::json;
use std::path::PathBuf;

/// The `type` of a unit that is an FMU.
pub const FMU: &str = "fmu";

const RANGE: Key<[f64; 2]> = Key::new(
    range,
    |range| scalars::list(range.map(scalars::number)),
    || json::list_of_length(json!({ "type": "number" }), 2),
);
const CAPITAL_COST: Key = Key::special(|| json::or_also(json::map_of(json::typed("number")), &["number"]));

pub(crate) const EXPRESSION: Key<String> = TEXT.read_by(expression);

keys! {
    /// Beside its parameters.
    pub static UNIT: UnitKeys {
        /// The kind of unit. It may be inherited.
        r#type: String = NAME.with_schema(|| json!({ "type": "string", "enum": ([Unit::TYPES, &[FMU]].concat()) })),
        /// What owning it [costs in a year](tariffs.md#sizing). Or a map from its parameters, such as `capacity`, to the yearly
        /// cost of one of each, with any `fixed` part.
        capital_cost: () = CAPITAL_COST,
    }
}

keys! {
    pub static FMU_UNIT: FmuUnitKeys {
        /// Always `fmu`.
        r#type: String = NAME,
        /// The `.fmu` file.
        file: PathBuf = PATH,
        /// Values of its parameters, of inputs without a wire, and of states at the start.
        parameters: () = Key::special(|| json::typed("object")),
        /// Each of its inputs, with the signal that it is given.
        inputs: () = Key::special(|| json::typed("object")),
        /// What [your controller](fmi.md#commands) may set, each with its `range`.
        commands: () = Key::special(|| json::map_of(json::object(&FMU_COMMAND, None))),
        /// Each signal that it gives, with its variable. `power`, and a name of a bus, are flows into those [kW].
        outputs: () = Key::special(|| json::typed("object")),
        /// The length of its steps: a multiple of `step`, and by default `step`.
        period: Time = SPAN,
        /// What its own clock shows at the run's start. By default 0s.
        start_time: Time = DURATION,
        /// What the scheduler expects of its `power`, or of its only flow [kW]. By default 0.
        forecast: () = A_SERIES,
        /// The same for each flow into another bus.
        forecasts: () = Key::special(|| json::map_of(series_reference())),
    }
}

keys! {
    /// Joins a variable of an FMU to a signal.
    pub static TIE: TieKeys {
        /// The sender.
        from: String = TEXT,
        /// A factor on what it sends.
        scale: f64 = NUMBER,
        /// Added after `scale`.
        offset: f64 = NUMBER,
    }
}

keys! {
    pub static FMU_COMMAND: FmuCommandKeys {
        /// Its lowest and its highest value, to which it is clipped.
        range: [f64; 2] = RANGE,
        /// What it is while no controller of yours sets it. By default the value in its range that is nearest to 0.
        nominal: f64 = NUMBER,
    }
}

keys! {
    /// Beside its least times.
    pub static EQUATIONS: EquationsKeys {
        /// Always `equations`.
        r#type: String = NAME,
        /// Named numbers.
        parameters: () = Key::special(|| json::map_of(json::typed("number"))),
        /// What controllers set. Plans hold the first switched one, or else the first.
        commands: () = Key::special(|| json::map_of(json::object(&COMMAND, None))),
        /// Each must come to rest under held commands.
        states: () = Key::special(|| json::map_of(json::object(&STATE, None))),
        /// Named expressions, which are logged, and which the other expressions may use.
        outputs: () = Key::special(|| json::map_of(json::name())),
        /// For each bus that it joins, an expression for the flow into that bus [kW].
        ports: () = Key::special(|| json::map_of(json::name())),
        /// An expression for what it costs to run, beside what it takes from its buses [per h].
        cost: String = EXPRESSION,
        /// What owning it [costs in a year](tariffs.md#sizing). A map may name its `parameters`.
        capital_cost: () = CAPITAL_COST,
    }
}

keys! {
    pub static COMMAND: CommandKeys {
        /// Its lowest and its highest value.
        range: [f64; 2] = RANGE,
        /// With `true`, the unit has the command `on`, and this one is 0 while it is off.
        switched: bool = BOOLEAN.default("false"),
        /// Where the unit is step-tested, and what plans assume of a command that they do not hold. By default the value
        /// in its range that is nearest to 0; but for a main command on one side of 0, the furthest.
        nominal: f64 = NUMBER,
        /// The time in which controllers may move it by its largest size. By default they may do so at once.
        ramp_time: Time = SPAN,
    }
}

keys! {
    pub static STATE: StateKeys {
        /// Its value at the start of an open loop, from numbers and parameters. A closed loop starts settled.
        initial: String = EXPRESSION.default("0"),
        /// An expression for its change [per s].
        rate: String = EXPRESSION,
    }
}

fn range(node: &Node) -> Result<[f64; 2], Fault> {
    let ends = values::list(node, 2, "two numbers", "write [lowest, highest]")?;
    Ok([values::number(&ends[0])?, values::number(&ends[1])?])
}

fn expression(node: &Node) -> Result<String, Fault> {
    values::text(node)
        .map_err(|_| values::unexpected(node, "an expression", "write one such as `(load - x) / 20`"))
}

/// The keys depend on the type.
pub(super) fn unit_schema() -> Schema {
    let of_type = |name: &&str| {
        let is_of_type =
            json!({ "type": "object", "properties": { "type": { "const": name } }, "required": ["type"] });
        json!({ "if": is_of_type, "then": Unit::of_type(name).map_or(json::object(&FMU_UNIT, None), schema_of) })
    };
    let any = with(json::object(&UNIT, None), "additionalProperties", true);
    with(any, "allOf", Unit::TYPES.iter().chain(&[FMU]).map(of_type).collect::<Schema>())
}

fn schema_of(unit: Unit) -> Schema {
    let mut schema = json::object(own_keys(&unit), Some(unit.parameters()));
    for SeriesKey { key, part, doc, .. } in unit.series_keys() {
        let property = &mut schema["properties"][key];
        match part {
            None => *property = with(series_reference(), "description", plain(doc)),
            Some(part) => {
                property["type"] = json!(["array", "object", "null"]);
                property["additionalProperties"] = json!(false);
                property["properties"][part] = series_reference();
            }
        }
    }
    schema
}

/// Those beside its parameters and its series.
pub fn own_keys(unit: &Unit) -> &'static dyn keys::Keys {
    if unit.equations().is_some() { &EQUATIONS } else { &UNIT }
}
