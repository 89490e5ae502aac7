//! Each figure against two keys.

use super::tables::shown;
use super::{Figure, short_labels};
use crate::sweep::effects::{Cell, Effects, Factor, MOST_LEVELS, POOLED};
use iesim_report::plot::{Axis, Plot, Tile, extremes, is_flat, letters_across, lines_up};
use iesim_report::{Section, rounded};

/// Each two of the first so many keys get maps.
const MOST_KEYS: usize = 4;

/// The seed counts as a key only for want of two others.
pub(super) fn sections(effects: &Effects, figures: &[Figure]) -> Vec<Section> {
    let mut keys: Vec<&Factor> =
        effects.factors.iter().filter(|factor| (2..=MOST_LEVELS).contains(&factor.labels.len())).collect();
    if keys.len() > 2 {
        keys.retain(|factor| !POOLED.contains(&factor.key));
    }
    keys.truncate(MOST_KEYS);
    let pairs = (0..keys.len()).flat_map(|rows| (rows + 1..keys.len()).map(move |columns| (rows, columns)));
    pairs.map(|(rows, columns)| section(effects, keys[rows], keys[columns], figures)).collect()
}

fn section(effects: &Effects, rows: &Factor, columns: &Factor, figures: &[Figure]) -> Section {
    let binned = if rows.is_binned || columns.is_binned { " A label is the mean of its bin." } else { "" };
    let mut section = Section::new(
        format!("{} (up) and {} (across)", rows.key, columns.key),
        format!("Means, from light for the lowest to dark for the highest. White: no finished run.{binned}"),
    );
    let room = letters_across(columns.labels.len());
    let up = Axis::of_names(short_labels(rows, 10, &mut section));
    let across = Axis::of_names(short_labels(columns, room.max(5), &mut section));
    let cells = effects.cells(&[rows, columns]);
    for figure in figures {
        let mean = |cell: &Cell| cell.estimates.get(figure.index).map(|estimate| estimate.mean);
        let [lowest, highest] = extremes(cells.iter().filter_map(mean));
        let is_flat = is_flat([lowest, highest]);
        // Enough to tell the lowest from the highest.
        let largest = highest.abs().max(lowest.abs());
        let digits =
            if is_flat { 3 } else { ((largest / (highest - lowest)).log10() + 2.5).max(3.0) as usize };
        let has_room = rows.labels.len() <= lines_up()
            && cells.iter().filter_map(mean).all(|mean| rounded(mean, digits).len() < room);
        let range = format!("{} to {} {}", rounded(lowest, digits), rounded(highest, digits), figure.unit);
        let mut plot = Plot { up: up.clone(), ..Plot::small(figure.name, range, across.clone()) };
        for (index, cell) in cells.iter().enumerate() {
            let Some(mean) = mean(cell) else { continue };
            let (row, column) = (index / columns.labels.len(), index % columns.labels.len());
            let value = if has_room { rounded(mean, digits) } else { String::new() };
            let exact = shown(cell, figure.index, 6);
            plot.tiles.push(Tile {
                point: (column as f64, row as f64),
                shade: if is_flat { 0.0 } else { (mean - lowest) / (highest - lowest) },
                text: value + if cell.finished < cell.runs { "*" } else { "" },
                title: format!("{}, {}: {exact}", rows.labels[row], columns.labels[column]),
            });
        }
        section.plots.push(plot);
    }
    section
}
