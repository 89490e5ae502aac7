//! A comparison's tables.

use super::markup::{Cell, Table};
use iesim_experiments::comparison::{Comparison, FAILED_SOLVES, Pair, SOLVE_SECONDS};
use iesim_experiments::statistics::Estimate;

const METRICS: [&str; 4] = ["E_p", "E_t", "E_e", "E_o"];
const OF_ISLAND: [&str; 6] =
    ["fuel", "unserved_energy", "curtailed_energy", "starts", "frequency_deviation", "E_e"];
const DECIMALS: usize = 2;
const MOST_DECIMALS: usize = 6;

/// The schemes; with several seeds, also their paired differences.
pub(super) fn tables(comparison: &Comparison) -> Vec<Table> {
    let (seeds, pairs) = (comparison.seeds(), comparison.pairs());
    let mut tables = vec![Table {
        caption: match seeds.as_slice() {
            [seed] => format!("Seed {seed}."),
            _ => format!("Means over {} seeds; failed solves are their total.", seeds.len()),
        },
        header: header(comparison, "scheme", &["failed solves", "solve time (s)"]),
        rows: comparison.schemes().into_iter().map(|scheme| scheme_row(comparison, scheme)).collect(),
    }];
    if seeds.len() > 1 && !pairs.is_empty() {
        tables.push(Table {
            caption: "Differences on the same seed, as mean and 95 % Student-t interval.".into(),
            header: header(comparison, "difference", &["seeds"]),
            rows: pairs.iter().map(|pair| pair_row(comparison, pair)).collect(),
        });
    }
    tables
}

fn metrics(comparison: &Comparison) -> impl Iterator<Item = &'static str> {
    if comparison.is_of_island() { &OF_ISLAND[..] } else { &METRICS }.iter().copied()
}

fn header(comparison: &Comparison, first: &str, last: &[&str]) -> Vec<Cell> {
    let figures = comparison.0.iter().find_map(|entry| entry.figures.as_ref());
    let unit = |name| figures.and_then(|figures| figures.get(name)).map(|metric| metric.unit.clone());
    let symbols =
        metrics(comparison).map(|name| match (name.starts_with("E_"), unit(name).unwrap_or_default()) {
            (true, unit) => Cell::Symbol(name, unit),
            (false, unit) if unit.is_empty() => text(name),
            (false, unit) => {
                text(&format!("{} ({unit})", name.trim_end_matches("_energy").replace('_', " ")))
            }
        });
    [text(first)].into_iter().chain(symbols).chain(last.iter().copied().map(text)).collect()
}

fn text(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

fn scheme_row(comparison: &Comparison, scheme: &str) -> Vec<Cell> {
    let mean =
        |name| comparison.mean(scheme, name).map_or(text("failed"), |mean| Cell::Number(mean, DECIMALS));
    let failed_solves =
        comparison.runs_of(scheme).map(|entry| entry.value(FAILED_SOLVES)).sum::<Option<f64>>();
    let solves = [failed_solves.map_or(text("failed"), |total| Cell::Number(total, 0)), mean(SOLVE_SECONDS)];
    [text(scheme)].into_iter().chain(metrics(comparison).map(mean)).chain(solves).collect()
}

fn pair_row(comparison: &Comparison, pair: &Pair) -> Vec<Cell> {
    let difference = |name| match pair.difference(name) {
        Some(Estimate { mean, half_width: Some(width) }) => Cell::Interval(mean, width, decimals_for(width)),
        Some(Estimate { mean, .. }) => Cell::Number(mean, DECIMALS),
        None => text("failed"),
    };
    let name = Cell::Difference(pair.scheme.to_owned(), pair.against.to_owned());
    [name]
        .into_iter()
        .chain(metrics(comparison).map(difference))
        .chain([Cell::Number(pair.runs.len() as f64, 0)])
        .collect()
}

/// Enough to show two digits of a narrow interval.
fn decimals_for(half_width: f64) -> usize {
    let shows_two_digits = |&decimals: &usize| half_width * 10_f64.powi(decimals as i32) >= 10.0;
    let otherwise = if half_width > 0.0 { MOST_DECIMALS } else { DECIMALS };
    (DECIMALS..=MOST_DECIMALS).find(shows_two_digits).unwrap_or(otherwise)
}
