//! What a sweep's report shows.

mod heat;
mod lines;
mod tables;

pub(crate) use tables::remarks;

use super::effects::{Effects, Factor, POOLED};
use super::{BestPoints, Outcomes, Plan};
use crate::benchmark::Ranking;
use crate::comparison::Extras;
use crate::comparison::{Figures, SOLVE_SECONDS};
use iesim_report::{Page, Section, rounded};
use iesim_results::Definition;

/// Beyond this many names, a key's plots would show nothing.
const MOST_NAMES: usize = 400;
const MOST_LINES: usize = 8;

/// One of [`Figures::names`].
struct Figure {
    index: usize,
    name: &'static str,
    unit: String,
}

pub fn page(plan: &Plan, outcomes: &Outcomes) -> String {
    if let Some(ranking) = Ranking::of(plan, outcomes) {
        return ranking.page();
    }
    let effects = Effects::new(plan, outcomes, 1);
    let (figures, constants) = figures(outcomes);
    let mut page = header(plan, outcomes, &constants);
    let (pooled, chosen): (Vec<&Factor>, Vec<_>) =
        effects.factors.iter().partition(|factor| POOLED.contains(&factor.key));
    let mut sections = Vec::from_iter(tables::remarks("Failures", plan, &outcomes.failed));
    if !figures.is_empty() {
        sections.extend(BestPoints::of(plan, outcomes).map(|best| best.section()));
        sections.extend(tables::combinations(&effects, &chosen, &figures));
        for factor in chosen.iter().chain(&pooled) {
            sections.push(if factor.labels.len() > MOST_NAMES {
                Section::new(format!("Against {}", factor.key), "Too many values to plot; see summary.csv.")
            } else {
                lines::section(plan, &effects, factor, split(factor, &chosen), &figures)
            });
        }
        sections.extend(heat::sections(&Effects::new(plan, outcomes, 2), &figures));
    }
    sections.extend(tables::remarks("Warnings", plan, &outcomes.warned));
    for section in sections {
        page.add(section);
    }
    page.html()
}

fn header(Plan { sweep, runs, .. }: &Plan, outcomes: &Outcomes, constants: &[String]) -> Page {
    let (all, failed) = (runs.len(), outcomes.failed.count);
    let mut page = Page::new("iesim sweep");
    page.remark(&format!(
        "{} · {all} runs, {} finished and {failed} failed · varies {} · {}",
        sweep.scenario,
        all - failed,
        sweep.keys().join(", "),
        outcomes.builds,
    ));
    if failed > 0 {
        let help = "A hollow mark or an asterisk shows a mean that lacks some, and so may not be comparable.";
        page.warn("means leave out the runs that failed.", help);
    }
    if outcomes.builds.are_several() {
        page.warn(
            "several builds of iesim made the runs, and means mix them.",
            "summary.csv names each run's build.",
        );
    }
    if let Some(mixed) = outcomes.mixed_formats() {
        page.warn(&format!("{}.", mixed.cause), "Give the sweep's command again with --force.");
    }
    if outcomes.currencies.len() > 1 {
        page.warn("the runs differ in currency, and means mix them.", "");
    }
    if !constants.is_empty() {
        page.remark(&format!("The same in every finished run, and not plotted: {}.", constants.join(", ")));
    }
    page
}

/// Those that differ between runs, and the others as text.
fn figures(outcomes: &Outcomes) -> (Vec<Figure>, Vec<String>) {
    let (mut varying, mut constant) = (Vec::new(), Vec::new());
    for (index, name) in Figures::names(Extras::ALL).enumerate() {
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
            true => constant.push(format!("{name} = {} {unit}", rounded(first, 6)).trim_end().to_owned()),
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

/// Labels of at most `room` characters. Any that have to become numbers are explained in the `section`.
fn short_labels(factor: &Factor, room: usize, section: &mut Section) -> Vec<String> {
    if let Some(positions) = &factor.positions {
        let label = |(label, &position): (&String, &f64)| {
            if factor.is_binned || label.len() > room { rounded(position, 3) } else { label.clone() }
        };
        return factor.labels.iter().zip(positions).map(label).collect();
    }
    if factor.labels.iter().all(|label| label.chars().count() <= room) {
        return factor.labels.clone();
    }
    let numbers: Vec<String> = (1..=factor.labels.len()).map(|number| format!("#{number}")).collect();
    let entries = numbers
        .iter()
        .zip(&factor.labels)
        .map(|(number, label)| (format!("{number}: {label}"), String::new()));
    section.legends.push((factor.key.into(), entries.collect()));
    numbers
}
