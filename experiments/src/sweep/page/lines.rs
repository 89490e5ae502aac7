//! Each figure against one key.

use super::tables::shown;
use super::{Figure, short_labels};
use crate::sweep::Plan;
use crate::sweep::effects::{Effects, Factor, SEED};
use iesim_report::Section;
use iesim_report::plot::{Axis, INK, Mark, Plot, SCHEME_COLOURS, Shape, colour, letters_across};

/// About so many runs are shown as dots against a sampled key.
const MOST_DOTS: usize = 400;
/// Lines stand so far apart, so that their bars do not hide each other [pixels].
const SPACING: f64 = 3.0;

/// A single run.
struct Dot<'o> {
    line: usize,
    /// Of the sampled key.
    value: f64,
    figures: &'o [f64],
}

/// With a line for each value of `split`.
pub(super) fn section(
    plan: &Plan,
    effects: &Effects,
    factor: &Factor,
    split: Option<&Factor>,
    figures: &[Figure],
) -> Section {
    let dots = dots(plan, effects, factor, split);
    let cuts: Vec<&Factor> = [factor].into_iter().chain(split).collect();
    let (cells, is_by_seed) = (effects.cells(&cuts), effects.sampling(&cuts).is_none_or(|by| by.key == SEED));
    let has_bars =
        cells.iter().flat_map(|cell| &cell.estimates).any(|estimate| estimate.half_width.is_some());
    let about = [
        (effects.factors.len() > 1 + usize::from(split.is_some()), "Means over the other keys."),
        (has_bars && is_by_seed, "Bars: 95 % intervals over the seeds."),
        (has_bars && !is_by_seed, "Bars: 95 % intervals over the days."),
        (factor.is_binned, "A mark stands for a bin of values."),
        (!dots.is_empty(), "Faint dots: single runs."),
        (factor.is_logarithmic, "The axis is logarithmic."),
    ];
    let about: Vec<&str> = about.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect();
    let mut section = Section::new(format!("Against {}", factor.key), about.join(" "));
    let across = axis(factor, &mut section);
    let lines = split.map_or(vec![(String::new(), INK.into())], coloured);
    section.legends.extend(split.map(|split| (split.key.into(), lines.clone())));

    for figure in figures {
        let mut plot = Plot::small(figure.name, &figure.unit, across.clone());
        for (line, (name, colour)) in lines.iter().enumerate() {
            let own_dots =
                dots.iter().filter(|dot| dot.line == line).map(|dot| (dot.value, dot.figures[figure.index]));
            let series = plot.add(name, colour, Shape::FaintDots(own_dots.collect()));
            series.shift = (line as f64 - (lines.len() - 1) as f64 / 2.0) * SPACING;
            let mut marks = Vec::new();
            for (level, cell) in cells.iter().skip(line).step_by(lines.len()).enumerate() {
                let Some(estimate) = cell.estimates.get(figure.index) else { continue };
                let title = format!("{name} at {}: {}", factor.labels[level], shown(cell, figure.index, 6));
                let across = factor.positions.as_ref().map_or(level as f64, |positions| positions[level]);
                marks.push(Mark {
                    point: (across, estimate.mean),
                    half_width: estimate.half_width,
                    is_hollow: cell.finished < cell.runs,
                    title: title.trim_start().into(),
                });
            }
            // Nothing lies between two names, or two seeds.
            if factor.positions.is_some() && factor.key != SEED {
                series.shapes.push(Shape::Line(marks.iter().map(|mark| mark.point).collect()));
            }
            series.shapes.extend(marks.into_iter().map(Shape::Mark));
        }
        section.plots.push(plot);
    }
    section
}

fn axis(factor: &Factor, section: &mut Section) -> Axis {
    let Some(positions) = &factor.positions else {
        let room = letters_across(factor.labels.len().min(12));
        return Axis::of_names(short_labels(factor, room.max(4) - 1, section));
    };
    let labels = positions.iter().copied().zip(factor.labels.clone()).filter(|_| !factor.is_binned);
    Axis { labels: labels.collect(), is_logarithmic: factor.is_logarithmic, ..Axis::default() }
}

/// None unless the key is sampled.
fn dots<'o>(plan: &Plan, effects: &Effects<'o>, factor: &Factor, split: Option<&Factor>) -> Vec<Dot<'o>> {
    let Some(range) = plan.sweep.ranges().iter().position(|range| range.key == factor.key) else {
        return Vec::new();
    };
    // Names are hashes, so this choice favours no value of any key.
    let every = plan.runs.len().div_ceil(MOST_DOTS) as u64;
    let mut dots = Vec::new();
    for (index, (run, _)) in
        plan.rows().into_iter().enumerate().filter(|(_, (run, _))| run.name.0 % every == 0)
    {
        let Some(figures) = effects.figures[index] else { continue };
        let line = split.map_or(0, |split| split.levels[index] as usize);
        dots.push(Dot { line, value: plan.sweep.drawn(run.point, range), figures });
    }
    dots
}

/// Each line's name and colour. If all are built-in schemes, they have their own.
fn coloured(split: &Factor) -> Vec<(String, String)> {
    let of_scheme = |label: &String| {
        let (_, colour) = SCHEME_COLOURS.iter().find(|(scheme, _)| scheme.eq_ignore_ascii_case(label))?;
        Some(colour.to_string())
    };
    let colours: Option<Vec<String>> = split.labels.iter().map(of_scheme).collect();
    let colours = colours.unwrap_or_else(|| (0..split.labels.len()).map(colour).collect());
    split.labels.iter().cloned().zip(colours).collect()
}
