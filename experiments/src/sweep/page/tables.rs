//! The report's tables.

use super::Figure;
use crate::sweep::Plan;
use crate::sweep::effects::{Cell, Effects, Factor};
use crate::sweep::outcomes::Remarks;
use iesim_report::{Section, Table, rounded};

const MOST_ROWS: usize = 200;
const MOST_FIGURES: usize = 4;

/// A mean with its interval, and a mark if runs are missing from it.
pub(super) fn shown(cell: &Cell, figure: usize, digits: usize) -> String {
    let Some(estimate) = cell.estimates.get(figure) else { return "failed".into() };
    let interval =
        estimate.half_width.map_or(String::new(), |width| format!(" ± {}", rounded(width, digits - 2)));
    let mark = if cell.finished < cell.runs { " *" } else { "" };
    format!("{}{interval}{mark}", rounded(estimate.mean, digits))
}

/// A row for each combination of `factors`, if they are few.
pub(super) fn combinations(effects: &Effects, factors: &[&Factor], figures: &[Figure]) -> Option<Section> {
    let count = factors.iter().fold(1, |count: usize, factor| count.saturating_mul(factor.labels.len()));
    if count > MOST_ROWS || factors.iter().any(|factor| factor.is_binned) {
        return None;
    }
    let (figures, cells) = (&figures[..figures.len().min(MOST_FIGURES)], effects.cells(factors));
    let row = |(index, cell): (usize, &Cell)| {
        let mut stride = count;
        let label = |factor: &&Factor| {
            stride /= factor.labels.len();
            factor.labels[index / stride % factor.labels.len()].clone()
        };
        let mut row: Vec<String> = factors.iter().map(label).collect();
        row.extend(figures.iter().map(|figure| shown(cell, figure.index, 5)));
        row.push(format!("{} of {}", cell.finished, cell.runs));
        row
    };
    let titles = figures.iter().map(|figure| match figure.unit.as_str() {
        "" => figure.name.to_owned(),
        unit => format!("{} ({unit})", figure.name),
    });
    let header = factors.iter().map(|factor| factor.key.to_owned()).chain(titles).chain(["finished".into()]);
    let rows = cells.iter().enumerate().filter(|(_, cell)| cell.runs > 0).map(row);
    let about = "The mean and its 95 % Student-t interval over the days, or on one day over the seeds.";
    let table = Table::new("", &header.collect::<Vec<_>>(), rows);
    Some(Section { tables: vec![table], ..Section::new("Means", about) })
}

pub(crate) fn remarks(title: &str, plan: &Plan, Remarks { count, first }: &Remarks) -> Option<Section> {
    if *count == 0 {
        return None;
    }
    let rows = first
        .iter()
        .map(|(run, text)| vec![run.name.to_string(), plan.sweep.describe(run.point), text.clone()]);
    let about = match first.len() < *count {
        true => format!("The first {} of {count} runs; details.csv has all.", first.len()),
        false => format!("{count} of {} runs.", plan.runs.len()),
    };
    let table = Table { is_prose: true, ..Table::new("", &["run", "point", "cause"], rows) };
    Some(Section { tables: vec![table], ..Section::new(title, about) })
}
