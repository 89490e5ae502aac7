//! What is plotted of one run.

use super::thin::{Point, extremes};
use iesim_results::{ReadError, Reader};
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
    Stores,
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

fn place_of(group: &str, name: &str) -> Option<(Section, Role)> {
    Some(match (group, name) {
        ("inputs", _) => (Section::Inputs, Role::Input),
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
    if ["power", "target"].iter().all(|name| signals.contains(&("grid".into(), (*name).into()))) {
        let (power, target) = (signal("grid/power")?, signal("grid/target")?);
        let errors = power.iter().zip(target).map(|(power, target)| power - target).collect();
        lines.push(Line::new((Section::Error, "power − target", "kW"), Role::Output, &timed(errors)));
    }
    for (group, name) in signals {
        let Some((section, role)) = place_of(&group, &name) else { continue };
        let path = format!("{group}/{name}");
        let title = if role == Role::Input || group == "island" { &name } else { &group };
        let chart = (section, title.as_str(), &*result.unit(&format!("signals/{path}"))?);
        let mut points = timed(signal(&path)?);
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
