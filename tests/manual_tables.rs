//! The manual's tables of keys, parameters and metrics, and the published JSON Schemas, are made from the code's own
//! descriptions. `make pins` updates them.
//!
//! In a page, a table follows a line such as `<!-- table: control.slow -->`.

use crate::manual::pages;
use crate::support::{Desk, repository, stdout};
use expect_test::expect_file;
use iesim_config::keys::{About, Keys};
use iesim_engine::parameters::{Kind, Parameter, Parameters, Value};
use iesim_engine::{Impairment, Time};
use iesim_plant_models::{Carrier, Unit};
use iesim_results::{Better, Group, METRICS};
use iesim_scenarios::{case, keys, suite, sweep};
use std::collections::BTreeMap;

fn row(cells: &[&str]) -> String {
    let cell = |text: &&str| match text.trim_end_matches('.').replace('|', "\\|") {
        text if text.is_empty() => " |".to_owned(),
        text => format!(" {text} |"),
    };
    format!("|{}\n", cells.iter().map(cell).collect::<String>())
}

/// A column that is empty throughout is left out.
fn table<const N: usize>(header: [&str; N], rows: &[[String; N]]) -> String {
    let columns: Vec<usize> =
        (0..N).filter(|&column| rows.iter().any(|row| !row[column].is_empty())).collect();
    let mut text = row(&columns.iter().map(|&column| header[column]).collect::<Vec<_>>());
    text += &format!("|{}\n", "---|".repeat(columns.len()));
    for cells in rows {
        text += &row(&columns.iter().map(|&column| cells[column].as_str()).collect::<Vec<_>>());
    }
    text
}

fn setting_row(parameter: &Parameter, default: Value) -> [String; 4] {
    let limit = |limit: f64| match parameter.kind {
        Kind::Duration => Time::from_nanos((limit * 1e9).round() as i64).to_string(),
        _ if limit == 0.0 || (1e-3..1e6).contains(&limit.abs()) => limit.to_string(),
        _ => format!("{limit:e}"),
    };
    let default = match default {
        Value::Number(number) => number.to_string(),
        Value::Count(count) => count.to_string(),
        Value::Duration(time) => time.to_string(),
        Value::Band([low, high]) => format!("[{low}, {high}]"),
        Value::Flag(flag) => format!("`{flag}`"),
        Value::Name(name) => format!("`{name}`"),
        Value::Curve(_) | Value::Unset => String::new(),
    };
    let range = match parameter.kind {
        Kind::Flag => "`true` or `false`".to_owned(),
        Kind::Name => "a name".to_owned(),
        Kind::Curve => "a list of points".to_owned(),
        _ => format!("{} to {}", limit(parameter.min), limit(parameter.max)),
    };
    [format!("`{}`", parameter.name), default, range, parameter.doc.into()]
}

fn key_table(keys: &dyn Keys, settings: Option<&dyn Parameters>) -> String {
    let key_row = |about: &About| {
        let default = about.default.map(|default| format!("`{default}`")).unwrap_or_default();
        [format!("`{}`", about.name), default, String::new(), about.doc.into()]
    };
    let mut rows: Vec<_> = keys.all().iter().map(|key| key_row(key.about())).collect();
    if let Some(settings) = settings {
        rows.extend(
            settings
                .table()
                .iter()
                .map(|parameter| setting_row(parameter, settings.get(parameter.name).unwrap())),
        );
    }
    table(["Key", "Default", "Range", "Meaning"], &rows)
}

fn metric_table(groups: &[Group]) -> String {
    let mut rows = Vec::new();
    for metric in METRICS.iter().filter(|metric| groups.contains(&metric.group)) {
        let better = match metric.better {
            Better::Lower => "lower",
            Better::Higher => "higher",
            Better::Neither => "",
        };
        rows.push([format!("`{}`", metric.name), metric.unit.into(), better.into(), metric.formula.into()]);
    }
    table(["Name", "Unit", "Better", "Definition"], &rows)
}

/// Adds the table of a map, and those of the maps within it.
fn add_map(
    name: &str,
    keys: &dyn Keys,
    settings: Option<&dyn Parameters>,
    tables: &mut BTreeMap<String, String>,
) {
    tables.insert(name.into(), key_table(keys, settings));
    for key in keys.all() {
        let About { name: own, inner: Some(inner), settings, .. } = key.about() else { continue };
        let path = if name == "scenario" { own.to_string() } else { format!("{name}.{own}") };
        add_map(&path, *inner, settings.map(|default| default()).as_deref(), tables);
    }
}

/// By the names that pages give them.
fn all_tables() -> BTreeMap<String, String> {
    let mut tables = BTreeMap::new();
    let maps: [(&str, &dyn Keys); _] = [
        ("scenario", &keys::ROOT),
        ("series source", &keys::SOURCE),
        ("series options", &keys::OPTION),
        ("series file", &keys::FILE),
        ("forecaster", &keys::FORECASTER),
        ("forecast error", &keys::FORECAST_ERROR),
        ("own network", &keys::NETWORK),
        ("own code", &keys::CODE),
        ("fmu unit", &keys::FMU_UNIT),
        ("fmu command", &keys::FMU_COMMAND),
        ("series week", &keys::WEEK),
        ("equations command", &keys::COMMAND),
        ("equations state", &keys::STATE),
        ("event", &keys::EVENT),
        ("sweep", &sweep::keys::SWEEP),
        ("suite", &suite::keys::SUITE),
        ("case", &case::keys::CASE),
    ];
    for (name, keys) in maps {
        add_map(name, keys, None, &mut tables);
    }
    add_map("connection", &keys::CONNECTION, Some(&Impairment::default()), &mut tables);
    add_map("carrier", &keys::CARRIER, Some(&Carrier::default()), &mut tables);
    for name in Unit::TYPES {
        let unit = Unit::of_type(name).unwrap();
        let keys: &dyn Keys = if unit.equations().is_some() { &keys::EQUATIONS } else { &() };
        add_map(name, keys, Some(unit.parameters()), &mut tables);
        for series in unit.series_keys().iter().filter(|series| series.part.is_none()) {
            *tables.get_mut(*name).unwrap() += &row(&[&format!("`{}`", series.key), "", series.doc]);
        }
    }
    tables.insert("metrics".into(), metric_table(&[Group::All]));
    tables.insert("island metrics".into(), metric_table(&[Group::Islands]));
    tables.insert("carrier metrics".into(), metric_table(&[Group::Carriers]));
    tables.insert("tariff metrics".into(), metric_table(&[Group::Tariffs, Group::Costs, Group::Outages]));
    tables
}

#[test]
fn manual_has_every_table_once_and_as_the_code_describes_it() {
    let mut unused = all_tables();
    for (path, page) in pages() {
        let (mut text, mut lines) = (String::new(), page.lines().peekable());
        while let Some(line) = lines.next() {
            text += &format!("{line}\n");
            if let Some(name) = line.strip_prefix("<!-- table: ").and_then(|rest| rest.strip_suffix(" -->")) {
                text +=
                    &unused.remove(name).unwrap_or_else(|| panic!("`{name}` is no table, or stands twice"));
                while lines.next_if(|line| line.starts_with('|')).is_some() {}
            }
        }
        expect_file![path].assert_eq(&text);
    }
    assert!(unused.is_empty(), "no page has a line `<!-- table: NAME -->` for {:?}", unused.keys());
}

#[test]
fn published_schemas_are_current() {
    for kind in ["scenario", "sweep", "suite", "case"] {
        let path = repository().join(format!("docs/schema/{kind}.json"));
        expect_file![path].assert_eq(&stdout(&Desk::new().iesim(&format!("schema {kind}"))));
    }
}
