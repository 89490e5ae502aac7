//! A sweep's report: one HTML page of SVG plots, which needs no script.

pub mod axis;
mod heat;
mod lines;
mod tables;

use super::effects::{Effects, Factor, SEED, rounded};
use super::{Outcomes, Plan};
use crate::comparison::{Figures, SOLVE_SECONDS};
use iesim_report::{STYLE, escaped};
use iesim_results::Definition;

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>iesim sweep</title>
"#;
/// Beyond this many names, a key's plots would show nothing.
const MOST_NAMES: usize = 400;
const MOST_LINES: usize = 8;

/// One of [`Figures::names`].
struct Figure {
    index: usize,
    name: &'static str,
    unit: String,
}

impl Figure {
    fn frame(&self, remark: &str, svg: &str) -> String {
        let ([width, height], unit) = (axis::SIZE, escaped(&self.unit));
        format!(
            "<figure><figcaption>{}<span>{unit}</span><span>{remark}</span></figcaption>\
             <svg viewBox=\"0 0 {width} {height}\">{svg}</svg></figure>\n",
            self.name
        )
    }
}

pub fn page(plan: &Plan, outcomes: &Outcomes) -> String {
    let (effects, (figures, constants)) = (Effects::new(plan, outcomes, 1), figures(outcomes));
    let (all, failed) = (plan.runs.len(), outcomes.failed.count);
    let mut header = format!(
        "<h1>iesim sweep</h1>\n<p id=\"facts\">{} · {all} runs, {} finished and {failed} failed · varies {} · {}</p>\n",
        escaped(&plan.sweep.scenario),
        all - failed,
        escaped(&plan.sweep.keys().join(", ")),
        escaped(&outcomes.builds.to_string()),
    );
    if failed > 0 {
        header += "<p class=\"warning\">Warning: means leave out the runs that failed.\
            <span>A hollow mark or an asterisk shows a mean that lacks some, and so may not be comparable.</span></p>\n";
    }
    if outcomes.builds.are_several() {
        header +=
            "<p class=\"warning\">Warning: several builds of iesim made the runs, and means mix them.</p>\n";
    }
    if outcomes.currencies.len() > 1 {
        header += "<p class=\"warning\">Warning: the runs differ in currency, and means mix them.</p>\n";
    }
    if !constants.is_empty() {
        header += &format!(
            "<p class=\"about\">The same in every finished run, and not plotted: {}.</p>\n",
            constants.join(", ")
        );
    }

    let mut main = tables::remarks("failures", "Failures", plan, &outcomes.failed);
    let chosen: Vec<&Factor> = effects.factors.iter().filter(|factor| factor.key != SEED).collect();
    main += &tables::combinations(&effects, &chosen, &figures);
    if !figures.is_empty() {
        let seed_last =
            chosen.iter().copied().chain(effects.factors.iter().filter(|factor| factor.key == SEED));
        for factor in seed_last {
            main += &match factor.labels.len() {
                0..=MOST_NAMES => {
                    lines::section(plan, outcomes, &effects, factor, split(factor, &chosen), &figures)
                }
                _ => section(
                    "key",
                    &format!("Against {}", factor.key),
                    "Too many values to plot; see summary.csv.",
                    "",
                ),
            };
        }
        main += &heat::sections(&Effects::new(plan, outcomes, 2), &figures);
    }
    main += &tables::remarks("warnings", "Warnings", plan, &outcomes.warned);
    format!(
        "{HEAD}<style>\n{STYLE}{}</style>\n<body aria-busy=\"false\">\n<header>\n{header}</header>\n<main>\n{main}</main>\n",
        include_str!("sweep.css")
    )
}

/// Those that differ between runs, and the others as text.
fn figures(outcomes: &Outcomes) -> (Vec<Figure>, Vec<String>) {
    let (mut varying, mut constant) = (Vec::new(), Vec::new());
    for (index, name) in Figures::names(true).enumerate() {
        let mut values = outcomes.figures.iter().flatten().map(|figures| figures[index]);
        let Some(first) =
            values.next().filter(|first| first.is_finite() && values.clone().all(f64::is_finite))
        else {
            continue;
        };
        let unit = match Definition::named(name) {
            Some(metric) => metric.with_value(first, &outcomes.currencies.join(" or ")).unit,
            None if name == SOLVE_SECONDS => "s".into(),
            None => String::new(),
        };
        match values.all(|value| value == first) {
            true => constant.push(escaped(format!("{name} = {} {unit}", rounded(first, 6)).trim_end())),
            false => varying.push(Figure { index, name, unit }),
        }
    }
    (varying, constant)
}

/// The key that gets a line for each of its values: the scheme, or else the only other one.
fn split<'f>(factor: &Factor, chosen: &[&'f Factor<'f>]) -> Option<&'f Factor<'f>> {
    let others: Vec<&Factor> = chosen.iter().copied().filter(|other| other.key != factor.key).collect();
    let fits = |other: &&Factor| !other.is_binned && (2..=MOST_LINES).contains(&other.labels.len());
    others.iter().copied().find(|other| other.key == "control.scheme" || others.len() == 1).filter(fits)
}

/// `about` and `content` are HTML.
fn section(class: &str, title: &str, about: &str, content: &str) -> String {
    format!(
        "<section class=\"{class}\"><h2>{}</h2><span class=\"about\">{about}</span>\n{content}</section>\n",
        escaped(title)
    )
}
