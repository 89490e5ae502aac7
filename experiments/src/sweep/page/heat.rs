//! Each figure against two keys.

use super::Figure;
use super::axis::{ACROSS, LETTER, UP, bottom_labels, extremes, is_flat, middle, short_labels, side_label};
use super::tables::shown;
use crate::sweep::effects::{Cell, Effects, Factor, MOST_LEVELS, SEED, rounded};
use iesim_report::escaped;

/// The colours of the lowest and the highest mean.
const SHADES: [[f64; 3]; 2] = [[232.0, 241.0, 250.0], [8.0, 60.0, 125.0]];
/// What a line of text needs.
const LEAST_HEIGHT: f64 = 12.0;
/// Each two of the first so many keys get maps.
const MOST_KEYS: usize = 4;

/// The seed counts as a key only for want of two others.
pub(super) fn sections(effects: &Effects, figures: &[Figure]) -> String {
    let mut keys: Vec<&Factor> =
        effects.factors.iter().filter(|factor| (2..=MOST_LEVELS).contains(&factor.labels.len())).collect();
    if keys.len() > 2 {
        keys.retain(|factor| factor.key != SEED);
    }
    keys.truncate(MOST_KEYS);
    let pairs = (0..keys.len()).flat_map(|rows| (rows + 1..keys.len()).map(move |columns| (rows, columns)));
    pairs.map(|(rows, columns)| section(effects, keys[rows], keys[columns], figures)).collect()
}

fn section(effects: &Effects, rows: &Factor, columns: &Factor, figures: &[Figure]) -> String {
    let (cells, high, wide) = (effects.cells(&[rows, columns]), rows.labels.len(), columns.labels.len());
    let (width, height) = ((ACROSS[1] - ACROSS[0]) / wide as f64, (UP[0] - UP[1]) / high as f64);
    let room = (width / LETTER) as usize;
    let [(side, side_legend), (bottom, bottom_legend)] =
        [(rows, 10), (columns, room.max(5))].map(|(factor, room)| short_labels(factor, room));
    let mut labels = bottom_labels(
        bottom.into_iter().enumerate().map(|(level, label)| (middle(level, wide, ACROSS), label)),
    );
    let spaced = side.iter().enumerate().step_by((LEAST_HEIGHT / height).ceil() as usize);
    labels.extend(spaced.map(|(level, label)| side_label(middle(level, high, UP), label)));

    let chart = |figure: &Figure| {
        let mean = |cell: &Cell| cell.estimates.get(figure.index).map(|estimate| estimate.mean);
        let ([lowest, highest], mut svg) = (extremes(cells.iter().filter_map(mean)), labels.clone());
        let (is_flat, largest) = (is_flat([lowest, highest]), highest.abs().max(lowest.abs()));
        // Enough to tell the lowest from the highest.
        let digits =
            if is_flat { 3 } else { ((largest / (highest - lowest)).log10() + 2.5).max(3.0) as usize };
        let has_room = height >= LEAST_HEIGHT
            && cells.iter().filter_map(mean).all(|mean| rounded(mean, digits).len() < room);
        for (index, cell) in cells.iter().enumerate() {
            let (Some(mean), row, column) = (mean(cell), index / wide, index % wide) else { continue };
            let (x, y) = (middle(column, wide, ACROSS), middle(row, high, UP));
            let share = if is_flat { 0.0 } else { (mean - lowest) / (highest - lowest) };
            let [red, green, blue] =
                [0, 1, 2].map(|part| (SHADES[0][part] + share * (SHADES[1][part] - SHADES[0][part])) as u8);
            let title =
                format!("{}, {}: {}", rows.labels[row], columns.labels[column], shown(cell, figure.index, 6));
            svg += &format!(
                r##"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" fill="#{red:02x}{green:02x}{blue:02x}"><title>{}</title></rect>"##,
                x - width / 2.0,
                y - height / 2.0,
                width - 1.0,
                height - 1.0,
                escaped(&title)
            );
            let value = has_room.then(|| rounded(mean, digits));
            let text = value.unwrap_or_default() + if cell.finished < cell.runs { "*" } else { "" };
            if !text.is_empty() {
                let class = if share > 0.5 { "light" } else { "dark" };
                svg += &format!(
                    r#"<text class="{class}" x="{x:.1}" y="{:.1}" text-anchor="middle">{text}</text>"#,
                    y + 4.0
                );
            }
        }
        figure.frame(&format!("{} to {}", rounded(lowest, digits), rounded(highest, digits)), &svg)
    };
    let title = format!("{} (up) and {} (across)", rows.key, columns.key);
    let binned = if rows.is_binned || columns.is_binned { " A label is the mean of its bin." } else { "" };
    let about =
        format!("Means, from light for the lowest to dark for the highest. White: no finished run.{binned}");
    let charts: String = figures.iter().map(chart).collect();
    super::section(
        "heat",
        &title,
        &about,
        &format!("{side_legend}{bottom_legend}<div class=\"charts\">\n{charts}</div>"),
    )
}
