//! The report.

use super::runs::{Runs, Study};
use crate::cli::page::{HEAD, INK, Plot, Point, Table, colour};
use iesim_report::escaped;

/// Of a plot over time. Longer cases are averaged over several periods.
const MOST_STEPS: usize = 744;
pub fn page(name: &str, study: &Study) -> String {
    let tables: String = study.tables().iter().map(Table::html).collect();
    let mut page = format!("{HEAD}<h1>Dispatch of {}</h1>\n<section>{tables}</section>\n", escaped(name));
    page += &format!("<h2>Methods</h2>\n<section>{}{}</section>\n", costs(study), convergence(study));
    for runs in &study.methods {
        let seed = runs.best().seed.map(|seed| format!(", seed {seed}")).unwrap_or_default();
        page += &format!(
            "<h2>{}{seed}</h2>\n<section>{}{}</section>\n",
            runs.method,
            generation(study, runs),
            storage(study, runs)
        );
    }
    page
}

/// The gap in per cent if there is a bound, or else the cost.
fn height(study: &Study, cost: f64) -> f64 {
    study.gap(cost).map_or(cost, |gap| 100.0 * gap)
}

fn quantity(study: &Study) -> &'static str {
    if study.lower_bound.is_some() { "Gap to the lower bound (%)" } else { "Cost" }
}

fn costs(study: &Study) -> String {
    let dots = |(index, runs): (usize, &Runs)| {
        runs.costs().map(|cost| (index as f64, height(study, cost))).collect()
    };
    let dots: Vec<Vec<Point>> = study.methods.iter().enumerate().map(dots).collect();
    let floor = study.lower_bound.map_or(dots[0][0].1, |_| 0.0);
    let mut plot =
        Plot::new(&[dots.concat(), vec![(-0.4, floor), (dots.len() as f64 - 0.6, floor)]].concat());
    let names: Vec<String> = study.methods.iter().map(|runs| runs.method.to_string()).collect();
    dots.iter().enumerate().for_each(|(index, dots)| plot.dots(&names[index], &colour(index), dots));
    plot.figure(&format!("{} of each run", quantity(study)), "", &names)
}

fn convergence(study: &Study) -> String {
    let curve = |runs: &Runs| -> Vec<Point> {
        let mean =
            |step: usize| runs.all.iter().map(|run| run.history[step]).sum::<f64>() / runs.all.len() as f64;
        let length = runs.all[0].history.len();
        let points =
            (0..length).step_by(1 + length / 2000).map(|step| (step as f64 + 1.0, height(study, mean(step))));
        points.filter(|point| point.1.is_finite()).collect()
    };
    let curves: Vec<Vec<Point>> = study.methods.iter().map(curve).collect();
    if curves.iter().all(Vec::is_empty) {
        return String::new();
    }
    let mut plot = Plot::new(&curves.concat());
    for (index, curve) in curves.iter().enumerate().filter(|(_, curve)| !curve.is_empty()) {
        plot.line(&study.methods[index].method.to_string(), &colour(index), curve);
    }
    plot.figure(
        &format!("{} of the best so far, as a mean over the seeds", quantity(study)),
        "iteration",
        &[],
    )
}

/// Each value held for its period, against hours.
fn steps(study: &Study, values: &[f64]) -> Vec<Point> {
    let (size, hours) = (values.len().div_ceil(MOST_STEPS), study.case.hours);
    let step = |(index, chunk): (usize, &[f64])| {
        let mean = chunk.iter().sum::<f64>() / chunk.len() as f64;
        [index * size, index * size + chunk.len()].map(|period| (period as f64 * hours, mean))
    };
    values.chunks(size).enumerate().flat_map(step).collect()
}

fn generation(study: &Study, runs: &Runs) -> String {
    let (case, mut below, mut layers) = (study.case, vec![0.0; study.case.periods()], Vec::new());
    let zero = steps(study, &below);
    for (index, (name, power)) in study.columns(runs.best()).into_iter().take(case.width()).enumerate() {
        let colour = if name == "pv" { "#f2c230".into() } else { colour(index) };
        if name == "storage" {
            let charging: Vec<f64> = power.iter().map(|power| power.min(0.0)).collect();
            layers.push(("charging", "#9aa5b1".into(), zero.clone(), steps(study, &charging)));
        }
        let lower = steps(study, &below);
        below.iter_mut().zip(power).for_each(|(sum, power)| *sum += power.max(0.0));
        layers.push((name, colour, lower, steps(study, &below)));
    }
    let load = steps(study, &case.load);
    let all: Vec<Point> =
        layers.iter().flat_map(|layer| &layer.3).chain(&zero).chain(&load).copied().collect();
    let mut plot = Plot::new(&all);
    for (name, colour, lower, upper) in layers {
        plot.area(name, &colour, &lower.into_iter().chain(upper.into_iter().rev()).collect::<Vec<_>>());
    }
    plot.line("load", INK, &load);
    let size = case.periods().div_ceil(MOST_STEPS);
    let caption = if size > 1 { format!("Power, in means of {size} periods") } else { "Power".into() };
    plot.figure(&caption, "hours", &[])
}

fn storage(study: &Study, runs: &Runs) -> String {
    let Some(storage) = &study.case.storage else { return String::new() };
    let socs = [storage.initial_soc].into_iter().chain(study.case.soc(runs.best().dispatch.power()));
    let points: Vec<Point> =
        socs.enumerate().map(|(index, soc)| (index as f64 * study.case.hours, soc)).collect();
    let mut plot = Plot::new(&[(0.0, 0.0), (points[points.len() - 1].0, 1.0)]);
    plot.line("storage", &colour(0), &points);
    plot.figure("State of charge", "hours", &[])
}
