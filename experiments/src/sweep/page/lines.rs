//! Each figure against one key.

use super::axis::{ACROSS, LETTER, Scale, UP, bottom_labels, middle, short_labels, side_label};
use super::tables::shown;
use super::{Figure, MOST_LINES};
use crate::statistics::Estimate;
use crate::sweep::effects::{Cell, Effects, Factor};
use crate::sweep::{Outcomes, Plan};
use iesim_report::escaped;

/// The schemes have the colours of the report on runs.
const COLOURS: [(&str, &str); MOST_LINES] = [
    ("P1", "#0072b2"),
    ("P2", "#e69f00"),
    ("P3", "#009e73"),
    ("P4", "#d1352b"),
    ("rules", "#8e5cc2"),
    ("ideal", "#3cb8d9"),
    ("open_loop", "#8c6a4a"),
    ("", "#e06fae"),
];
/// About so many runs are shown as dots against a sampled key.
const MOST_DOTS: usize = 400;

struct Plots<'p> {
    factor: &'p Factor<'p>,
    /// By level, then by line.
    cells: Vec<Cell>,
    /// Each line's name and colour.
    lines: Vec<(&'p str, &'static str)>,
    /// Of each level.
    places: Vec<f64>,
    labels: String,
    /// Single runs: the line, the place and the figures.
    dots: Vec<(usize, f64, &'p [f64])>,
}

pub(super) fn section(
    plan: &Plan,
    outcomes: &Outcomes,
    effects: &Effects,
    factor: &Factor,
    split: Option<&Factor>,
    figures: &[Figure],
) -> String {
    let (sweep, count) = (&plan.sweep, factor.labels.len());
    let mut dots = Vec::new();
    if let Some(range) = sweep.ranges().iter().position(|range| range.key == factor.key) {
        // Names are hashes, so this choice favours no value of any key.
        let every = plan.runs.len().div_ceil(MOST_DOTS) as u64;
        for (index, run) in plan.runs.iter().enumerate().filter(|(_, run)| run.name.0 % every == 0) {
            let line = split.map_or(0, |split| split.levels[index] as usize);
            dots.extend(
                outcomes.figures[index].as_deref().map(|own| (line, sweep.drawn(run.point, range), own)),
            );
        }
    }
    let room = ((ACROSS[1] - ACROSS[0]) / LETTER) as usize / count.min(12);
    let (names, mut legend) = short_labels(factor, room.max(4) - 1);
    let (places, labels): (Vec<f64>, _) = match &factor.positions {
        Some(positions) => {
            let all = positions.iter().copied().chain(dots.iter().map(|dot| dot.1));
            let scale = Scale::around(all, ACROSS, factor.is_logarithmic);
            dots.iter_mut().for_each(|dot| dot.1 = scale.place(dot.1));
            let places: Vec<f64> = positions.iter().map(|&position| scale.place(position)).collect();
            let labels = if factor.is_binned {
                scale.ticks()
            } else {
                places.iter().copied().zip(factor.labels.clone()).collect()
            };
            (places, labels)
        }
        None => {
            let places: Vec<f64> = (0..count).map(|level| middle(level, count, ACROSS)).collect();
            (places.clone(), places.into_iter().zip(names).collect())
        }
    };
    let lines = split.map_or(vec![("", "#24356b")], coloured);
    if let Some(split) = split {
        let entry = |(name, colour): &(&str, &str)| {
            format!("<span><span class=\"swatch\" style=\"color:{colour}\"></span>{}</span> ", escaped(name))
        };
        legend += &format!(
            "<p class=\"legend\"><span>{}</span>{}</p>",
            escaped(split.key),
            lines.iter().map(entry).collect::<String>()
        );
    }
    let cells = effects.cells(&[factor].into_iter().chain(split).collect::<Vec<_>>());
    let has_bars =
        cells.iter().flat_map(|cell| &cell.estimates).any(|estimate| estimate.half_width.is_some());
    let about = [
        (effects.factors.len() > 1 + usize::from(split.is_some()), "Means over the other keys."),
        (has_bars, "Bars: 95 % intervals over the seeds."),
        (factor.is_binned, "A mark stands for a bin of values."),
        (!dots.is_empty(), "Faint dots: single runs."),
        (factor.is_logarithmic, "The axis is logarithmic."),
    ];
    let about: Vec<&str> = about.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect();
    let plots = Plots { factor, cells, lines, places, labels: bottom_labels(labels), dots };
    let charts: String = figures.iter().map(|figure| figure.frame("", &plots.draw(figure.index))).collect();
    let content = format!("{legend}<div class=\"charts\">\n{charts}</div>");
    super::section("key", &format!("Against {}", factor.key), &about.join(" "), &content)
}

fn coloured<'f>(split: &'f Factor) -> Vec<(&'f str, &'static str)> {
    let own = |label: &String| {
        COLOURS.iter().find(|(scheme, _)| scheme.eq_ignore_ascii_case(label)).map(|known| known.1)
    };
    let colours: Option<Vec<&str>> = split.labels.iter().map(own).collect();
    split
        .labels
        .iter()
        .map(String::as_str)
        .zip(colours.unwrap_or(COLOURS.map(|known| known.1).into()))
        .collect()
}

impl Plots<'_> {
    fn draw(&self, figure: usize) -> String {
        let bounds = |estimate: &Estimate| {
            [-1.0, 1.0].map(|side| estimate.mean + side * estimate.half_width.unwrap_or(0.0))
        };
        let all = self.cells.iter().filter_map(|cell| cell.estimates.get(figure)).flat_map(bounds);
        let scale = Scale::around(all.chain(self.dots.iter().map(|dot| dot.2[figure])), UP, false);
        let ([left, right], mut svg) = (ACROSS, self.labels.clone());
        for (y, label) in scale.ticks() {
            svg += &format!(r#"<path class="rule" d="M{left} {y:.1}H{right}"/>{}"#, side_label(y, &label));
        }
        for (line, (name, colour)) in self.lines.iter().enumerate() {
            // Lines stand a little apart, so that their bars do not hide each other.
            let shift = (line as f64 - (self.lines.len() - 1) as f64 / 2.0) * 3.0;
            let dots = self.dots.iter().filter(|dot| dot.0 == line);
            let dots: String =
                dots.map(|&(_, x, own)| format!("M{x:.1} {:.1}h0", scale.place(own[figure]))).collect();
            let (mut corners, mut marks) = (String::new(), String::new());
            for (level, cell) in self.cells.iter().skip(line).step_by(self.lines.len()).enumerate() {
                let Some(estimate) = cell.estimates.get(figure) else { continue };
                let (x, y) = (self.places[level] + shift, scale.place(estimate.mean));
                corners += &format!("{x:.1},{y:.1} ");
                if estimate.half_width.is_some() {
                    let [low, high] = bounds(estimate).map(|bound| scale.place(bound));
                    marks += &format!(r#"<path d="M{x:.1} {low:.1}V{high:.1}"/>"#);
                }
                let class = if cell.finished < cell.runs { r#" class="partial""# } else { "" };
                let title = escaped(
                    format!("{name} at {}: {}", self.factor.labels[level], shown(cell, figure, 6))
                        .trim_start(),
                );
                marks += &format!(
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="3"{class}><title>{title}</title></circle>"#
                );
            }
            // Nothing lies between two names, or two seeds.
            if self.factor.positions.is_none() || self.factor.key == super::SEED {
                corners.clear();
            }
            svg += &format!(
                r#"<g class="series" style="color:{colour}"><path class="dots" d="{dots}"/><polyline points="{corners}"/>{marks}</g>"#
            );
        }
        svg
    }
}
