//! The keys of a series: its source, the options of a file, the options of any, and its forecaster.

use crate::series::{QUANTITIES, Quantity};
use iesim_config::keys::json::{self, Schema};
use iesim_config::keys::{BOOLEAN, Key, Keys, NUMBER, PATH, SHARE, SPAN, TEXT, WHOLE_NUMBER};
use iesim_config::yaml::scalars::{self, quoted};
use iesim_config::yaml::{Content, Entry, Node, values};
use iesim_config::{Fault, choice, keys};
use iesim_engine::Time;
use iesim_forecasting::{METHODS, Method, PRESETS, Preset};
use iesim_series::calendar::{Stamp, Zone};
use iesim_series::track::Interpolation;
use iesim_series::{FIRST_WEEKDAYS, FirstWeekday, MARKS, Mark, ORDERS, Order, STAMPS, Stamps, by_column};
use serde_json::json;
use std::path::PathBuf;

const INTERPOLATIONS: [(&str, Interpolation); 2] =
    [("hold", Interpolation::Hold), ("linear", Interpolation::Linear)];

const NAMES: Key<Vec<String>> = Key::new(some_names, |names| one_or_list(names), name_or_names);
const FILTER: Key<Vec<(String, String)>> = Key::new(
    filter,
    |tests| {
        scalars::map(by_column(tests).iter().map(|(column, values)| (quoted(column), one_or_list(values))))
    },
    || json::map_of(name_or_names()),
);

pub(super) const ZONE: Key<Zone> = Key::new(zone, |zone| quoted(&zone.to_string()), json::name);

/// The form of a key whose value is a series.
pub const A_SERIES: Key = Key::special(series_reference);

keys! {
    /// A series has one of these.
    pub static SOURCE: SourceKeys {
        /// A constant that can take options.
        value: () = Key::special(value_schema),
        /// A list of 24 values by the clock of its `timezone`, the site's or else `start`, the first for 00:00 to 01:00,
        /// repeated daily. Or 168 for a week that begins on Monday.
        hourly: () = Key::special(|| json!({ "anyOf": ([24, 168].map(|hours| json::list_of_length(value_schema(), hours))) })),
        /// Such as `[[0s, 45], [8h, 85]]`: each value from its time on. Times count from `start`, and the first is `0s`.
        steps: () = Key::special(|| json::list(json::list_of_length(vec![json::duration(), value_schema()], 2))),
        /// A [table or a weather file](data.md), with a `column`.
        file: PathBuf = PATH,
        /// A [summer's](generated.md) `air_temperature`, `irradiance`, `demand`, `cooling_load`, `price` or `regulation`,
        /// from the seed.
        generate: Quantity = choice!(QUANTITIES),
    }
}

keys! {
    pub static WEEK: WeekKeys {
        /// Beside 24 `hourly` values: those of Saturday and Sunday, or one value for all their hours.
        weekend: () = Key::special(|| json!({ "anyOf": [value_schema(), json::list_of_length(value_schema(), 24)] })),
    }
}

keys! {
    pub static GENERATOR: GeneratorKeys {
        /// Of the generator. A version gives the same values in every release.
        version: u64 = WHOLE_NUMBER.read_by(version).default("1").with_schema(|| json!({ "const": 1 })),
    }
}

keys! {
    pub static FILE: FileKeys {
        /// A name in the header, in any letter case, or the column's number. Its unit, and all else from a bracket on,
        /// can be left out. A list of columns is [added up](data.md#sums-and-differences). A weather file has
        /// `air_temperature`, `ghi`, `dni`, `dhi` and `wind_speed`.
        column: Vec<String> = NAMES,
        /// A column to subtract, or a list.
        minus: Vec<String> = NAMES,
        /// For times without an offset: a name such as `America/Toronto`, `UTC`, or an offset such as `-05:00`. It is also
        /// the [clock](tariffs.md#local-time) of `hourly` values.
        timezone: Zone = ZONE,
        /// Whether a row's time is the `beginning` or the `ending` of its interval, or an `instant`.
        stamps: Stamps = choice!(STAMPS),
        /// The time in the file that lines up with `start`, in the file's zone unless it has an offset. A clock time for
        /// a file without dates.
        from: Stamp = Key::new(stamp, |stamp| quoted(&stamp.to_string()), json::name),
        /// Whether to repeat a file with dates, before and after its span, instead of refusing it as too short.
        repeat: bool = BOOLEAN.default("false"),
        /// The [unit](data.md#units) of the values, such as MW or ct/kWh, in place of the heading's.
        unit: () = Key::special(json::name),
        /// For a long table: only the rows with these values in these columns count. A list of values is added up.
        r#where: Vec<(String, String)> = FILTER,
        /// The rows to subtract: those of `where`, but with these values.
        minus_where: Vec<(String, String)> = FILTER,
        /// Whether the values are [a meter's readings](data.md#a-meters-readings), of which the differences count.
        cumulative: bool = BOOLEAN,
        /// The [step](data.md#steps) to put the rows on, or that of a file without times.
        step: Time = SPAN,
        /// The value of all [gaps](data.md#gaps-and-coverage), in the file's unit.
        fill: f64 = NUMBER,
        /// The weekday of a typical year's first row, such as `sunday`, so that it
        /// [follows the run's weekdays](data.md#weekdays). Or `ignore`.
        first_weekday: FirstWeekday = choice!(FIRST_WEEKDAYS),
        /// `day_first`, `month_first` or `year_first`.
        dates: Order = choice!(ORDERS),
        /// `point` or `comma`.
        decimal: Mark = choice!(MARKS),
        /// The column that holds the times, or a list such as `[Date, Hour]`.
        time_column: Vec<String> = Key::new(
            columns,
            |names| scalars::list(names.iter().map(|name| quoted(name))),
            name_or_names,
        ),
        /// Of a workbook. By default the one visible sheet that has the column.
        sheet: String = TEXT,
        /// The file within a ZIP archive that holds several.
        member: String = TEXT,
    }
}

keys! {
    pub static OPTION: OptionKeys {
        /// The series is value × `scale` + `offset`. Without `unit`, it replaces the conversion of
        /// [a file's unit](data.md#units).
        scale: f64 = NUMBER,
        /// Added after `scale`.
        offset: f64 = NUMBER.default("0"),
        /// `hold` or `linear`. Weather and loads are linear between the centres of their intervals, and hold their end
        /// values over the outer halves. Prices, commands, the regulation signal and all `steps` are held by default.
        /// Linear `steps` run through their points.
        interpolate: Interpolation = choice!(INTERPOLATIONS),
        /// With `noise: a`, the actual value is the series times (1 + n). n is Gaussian with deviation a/3, clipped at
        /// ±a, and drawn once a minute.
        noise: f64 = SHARE.default("0"),
        /// Another series, which the scheduler is told instead. It has its own `scale` and `offset`, and no noise. Or
        /// [a forecaster](forecasting.md#in-a-scenario), such as `lstm`. Or
        /// [a seeded error](forecasting.md#seeded-errors), such as `{error: 0.15}`. By default the scheduler is told the
        /// means of the series without noise, over each step of its plan.
        forecast: () = Key::special(|| {
            let (forecaster, error) = (json::object(&FORECASTER, None), json::object(&FORECAST_ERROR, None));
            json!({ "anyOf": [series_reference(), json::choice(&METHODS), forecaster, error] })
        }),
    }
}

keys! {
    pub static FORECASTER: ForecasterKeys {
        /// `lstm`, `mlr`, `brt`, `ann`, `persistence` or `seasonal`.
        method: Method = choice!(METHODS),
        /// The most that it learns from, before the run's start.
        history: Time = SPAN.default("365d"),
        /// `default`, or `paper` for the inputs and the LSTM of Mahmoud et al.
        preset: Preset = choice!(PRESETS).default("default"),
        /// Of the training.
        seed: u64 = WHOLE_NUMBER.default("1"),
    }
}

keys! {
    pub static FORECAST_ERROR: ForecastErrorKeys {
        /// The standard deviation of the relative error a day ahead, from 0 to 1. It is less at a shorter lead.
        error: f64 = SHARE.default("0"),
        /// The mean of the relative error at every lead, from −0.9 to 1. Below zero, the forecast is too low.
        bias: f64 = NUMBER.read_by(bias).default("0").with_schema(|| json::within(json::typed("number"), -0.9, 1.0)),
    }
}

/// All that a series may hold.
pub struct SeriesKeys;

impl Keys for SeriesKeys {
    fn all(&self) -> Vec<&dyn keys::AnyKey> {
        [SOURCE.all(), WEEK.all(), FILE.all(), GENERATOR.all(), OPTION.all()].concat()
    }
}

pub(crate) fn series_schema() -> Schema {
    json::or_also(json::object(&SeriesKeys, None), &["number", "boolean"])
}

pub(super) fn series_reference() -> Schema {
    json!({ "allOf": [{ "$ref": "#/definitions/series" }] })
}

fn value_schema() -> Schema {
    json!({ "type": ["number", "boolean"] })
}

fn version(node: &Node) -> Result<u64, Fault> {
    match values::whole_number(node)? {
        1 => Ok(1),
        _ => Err(values::unexpected(node, "1", "this release has no other generator; a later release may")),
    }
}

fn bias(node: &Node) -> Result<f64, Fault> {
    let bias = |text: &str| text.parse().ok().filter(|bias| (-0.9..=1.0).contains(bias));
    values::parsed(node, "a share from -0.9 to 1", "write 5 % too low as -0.05", bias)
}

fn zone(node: &Node) -> Result<Zone, Fault> {
    values::parsed(node, "a time zone", Zone::HELP, Zone::parse)
}

fn stamp(node: &Node) -> Result<Stamp, Fault> {
    let help = "write it like 2021-07-15T00:00, or 06:00 for a file without dates";
    values::parsed(node, "a time in the file", help, Stamp::parse)
}

fn name_or_names() -> Schema {
    json!({ "anyOf": [json::name(), json::list(json::name())] })
}

fn one_or_list(names: &[impl AsRef<str>]) -> String {
    match names {
        [name] => quoted(name.as_ref()),
        _ => scalars::list(names.iter().map(|name| quoted(name.as_ref()))),
    }
}

fn columns(node: &Node) -> Result<Vec<String>, Fault> {
    match &node.content {
        Content::List(names) => names.iter().map(values::text).collect(),
        _ => Ok(vec![values::text(node)?]),
    }
}

fn some_names(node: &Node) -> Result<Vec<String>, Fault> {
    let names = Some(columns(node)?).filter(|names| !names.is_empty());
    names.ok_or_else(|| values::unexpected(node, "a name, or a list of names", "give at least one"))
}

fn filter(node: &Node) -> Result<Vec<(String, String)>, Fault> {
    let Content::Map(entries) = &node.content else {
        return Err(values::unexpected(node, "columns and their values", "write it like {Zone: North}"));
    };
    let mut tests = Vec::new();
    for Entry { key, node, .. } in entries {
        tests.extend(some_names(node)?.into_iter().map(|value| (key.clone(), value)));
    }
    Ok(tests)
}
