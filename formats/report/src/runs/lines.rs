//! What is plotted of one run.

use super::thin::{Point, extremes};
use iesim_results::{Group, ReadError, Reader};
use serde::Serialize;

/// Of a line, however much room the file has. A day of 5 s steps is shown whole.
pub(super) const MOST_POINTS: usize = 40_000;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Section {
    Grid,
    Error,
    Island,
    Rooms,
    Power,
    Cooling,
    Carriers,
    Stores,
    Equations,
    Inputs,
    Solves,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Role {
    /// Taken at each step's end.
    Output,
    /// Held during the step that ends at each point.
    Input,
    Target,
    Baseline,
    Floor,
    Ceiling,
    Plan,
    Solve,
    Failure,
}

/// Lines with the same section, title and unit share a chart.
#[derive(Serialize)]
pub(super) struct Line {
    section: Section,
    title: String,
    unit: String,
    pub role: Role,
    #[serde(skip)]
    pub points: Vec<Point>,
    #[serde(skip)]
    pub is_thinned: bool,
}

impl Line {
    fn new((section, title, unit): (Section, &str, &str), role: Role, points: &[Point]) -> Line {
        let (title, unit, is_thinned) = (title.to_owned(), unit.to_owned(), points.len() > MOST_POINTS);
        Line { section, title, unit, role, points: extremes(points, MOST_POINTS), is_thinned }
    }
}

/// What closes the balance of a bus.
const REMAINDERS: [&str; 4] = ["bought", "sold", "unserved", "spilled"];

const INPUTS_OF_UNITS: [&str; 6] = ["demand", "price", "export_price", "irradiance", "solar_gain", "profile"];

/// Whether a signal is a series of the scenario. Only a unit of equations, or an FMU, has signals without a unit of
/// measure, and may name them anyhow.
pub(super) fn is_input(group: &str, name: &str, unit: &str) -> bool {
    group == "inputs" || (!unit.is_empty() && INPUTS_OF_UNITS.contains(&name))
}

fn place_of(group: &str, name: &str, unit: &str, buses: &[String]) -> Option<(Section, Role)> {
    let is_bus = |name: &str| buses.iter().any(|bus| bus == name);
    Some(match (group, name) {
        _ if is_input(group, name, unit) => (Section::Inputs, Role::Input),
        _ if unit.is_empty() => (Section::Equations, Role::Output),
        _ if unit == "kW" && (is_bus(name) || (is_bus(group) && REMAINDERS.contains(&name))) => {
            (Section::Carriers, Role::Output)
        }
        ("grid", "power") => (Section::Grid, Role::Output),
        ("grid", "target") => (Section::Grid, Role::Target),
        ("grid", "baseline") => (Section::Grid, Role::Baseline),
        ("island", _) => (Section::Island, Role::Output),
        (_, "temperature") => (Section::Rooms, Role::Output),
        (_, "comfort_min") => (Section::Rooms, Role::Floor),
        (_, "comfort_max") => (Section::Rooms, Role::Ceiling),
        (_, "power") => (Section::Power, Role::Output),
        (_, "cooling") => (Section::Cooling, Role::Output),
        (_, "soc") => (Section::Stores, Role::Output),
        _ => return None,
    })
}

pub(super) fn lines(result: &Reader) -> Result<Vec<Line>, ReadError> {
    let signal = |path: &str| result.rows(&format!("signals/{path}"), 0..result.overview.rows);
    let timed = |values: Vec<f64>| -> Vec<Point> {
        values
            .into_iter()
            .zip(1..)
            .map(|(value, row)| [f64::from(row) * result.overview.step, value])
            .collect()
    };
    let (mut signals, mut lines) = (result.signals()?, Vec::new());
    if result.overview.is_island() {
        signals.retain(|(group, name)| group != "grid" && (group != "inputs" || name != "regulation"));
    }
    if Group::Tariffs.is_among(&result.overview.metrics) {
        signals.retain(|(group, name)| {
            !matches!((group.as_str(), name.as_str()), ("grid", "target") | ("inputs", "regulation"))
        });
    }
    if ["power", "target"].iter().all(|name| signals.contains(&("grid".into(), (*name).into()))) {
        let (power, target) = (signal("grid/power")?, signal("grid/target")?);
        let errors = power.iter().zip(target).map(|(power, target)| power - target).collect();
        lines.push(Line::new((Section::Error, "power − target", "kW"), Role::Output, &timed(errors)));
    }
    let buses = signals.iter().filter(|(_, name)| name == REMAINDERS[3]);
    let buses: Vec<String> = buses.map(|(group, _)| group.clone()).collect();
    // The charts of a bus stand together.
    signals.sort_by_key(|(group, name)| buses.iter().position(|bus| bus == group || bus == name));
    for (group, name) in signals {
        let path = format!("{group}/{name}");
        let unit = result.unit(&format!("signals/{path}"))?;
        let Some((section, role)) = place_of(&group, &name, &unit, &buses) else { continue };
        let title = match section {
            _ if group == "inputs" || group == "island" => name.clone(),
            Section::Carriers if buses.contains(&name) => format!("{name}: {group}"),
            Section::Carriers | Section::Equations | Section::Inputs => format!("{group}: {name}"),
            _ => group.clone(),
        };
        let chart = (section, title.as_str(), unit.as_str());
        let mut points = timed(signal(&path)?);
        if buses.contains(&group) && role == Role::Output && points.iter().all(|[_, value]| *value == 0.0) {
            continue;
        }
        if role != Role::Output {
            points.insert(0, [0.0, points[0][1]]);
        }
        lines.push(Line::new(chart, role, &points));
        if let Section::Stores = section {
            lines.push(Line::new(chart, Role::Plan, &result.planned_charge(&group)?));
        }
    }
    for solves in result.solves()? {
        let chart = (Section::Solves, solves.summary.controller.as_str(), "ms");
        let all: Vec<Point> =
            solves.time.iter().zip(&solves.seconds).map(|(&time, seconds)| [time, 1e3 * seconds]).collect();
        let failed =
            all.iter().zip(&solves.has_failed).filter_map(|(&point, has_failed)| has_failed.then_some(point));
        lines.push(Line::new(chart, Role::Failure, &failed.collect::<Vec<_>>()));
        lines.push(Line::new(chart, Role::Solve, &all));
    }
    lines.retain(|line| !line.points.is_empty());
    Ok(lines)
}
