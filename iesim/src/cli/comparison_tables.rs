//! A comparison's tables.

use super::markup::{Cell, Table};
use iesim_experiments::comparison::{Comparison, FAILED_SOLVES, Pair, SOLVE_SECONDS};
use iesim_experiments::days::Daily;
use iesim_experiments::days::tables::{KEY, decimals_for, differences, heading, text};
use iesim_experiments::statistics::Estimate;

const DECIMALS: usize = 2;

/// The schemes; with several days or seeds, also their paired differences.
pub(super) fn tables(comparison: &Comparison) -> Vec<Table> {
    let mut tables = vec![Table {
        caption: caption(comparison),
        header: header(comparison, "scheme", &["failed solves", "solve time (s)"]),
        rows: comparison.schemes().into_iter().map(|scheme| scheme_row(comparison, scheme)).collect(),
    }];
    if comparison.is_over_days() {
        let figures: Vec<Daily> =
            metrics(comparison).filter_map(|name| Daily::of(comparison, name)).collect();
        tables.extend(differences(KEY.into(), comparison, &figures.iter().collect::<Vec<_>>()));
    } else if comparison.seeds().len() > 1 && comparison.schemes().len() > 1 {
        tables.push(Table {
            caption: "Differences on the same seed, as mean and 95 % Student-t interval.".into(),
            header: header(comparison, "difference", &["seeds"]),
            rows: comparison.pairs().iter().map(|pair| pair_row(comparison, pair)).collect(),
        });
    }
    tables
}

fn caption(comparison: &Comparison) -> String {
    let samples = match (comparison.days().as_slice(), comparison.seeds().as_slice()) {
        ([], [seed]) => return format!("Seed {seed}."),
        ([day], [seed]) => return format!("{day}, seed {seed}."),
        ([], seeds) => format!("{} seeds", seeds.len()),
        ([day], seeds) => format!("{} seeds on {day}", seeds.len()),
        (days, [seed]) => format!("{} days with seed {seed}", days.len()),
        (days, seeds) => format!("{} days with {} seeds each", days.len(), seeds.len()),
    };
    format!("Means over {samples}; failed solves are their total.")
}

fn metrics(comparison: &Comparison) -> impl Iterator<Item = &'static str> {
    comparison.extras().headline().iter().copied()
}

fn header(comparison: &Comparison, first: &str, last: &[&str]) -> Vec<Cell> {
    let symbols = metrics(comparison).map(|name| heading(comparison, name));
    [text(first)].into_iter().chain(symbols).chain(last.iter().copied().map(text)).collect()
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
        Some(Estimate { mean, half_width: Some(width) }) => {
            Cell::Interval(mean, width, decimals_for(width, DECIMALS))
        }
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
