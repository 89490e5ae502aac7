//! The report.

use super::runs::{Runs, Study};
use iesim_report::plot::{Axis, INK, Plot, Point, Shape, colour};
use iesim_report::{Page, Section};

/// Of a plot over time. Longer cases are averaged over several periods.
const MOST_STEPS: usize = 744;

pub fn page(name: &str, study: &Study) -> String {
    let mut page = Page::new(&format!("Dispatch of {name}"));
    let plots = [costs(study)].into_iter().chain(convergence(study)).collect();
    page.add(Section { tables: study.tables(), plots, ..Section::new("Methods", "") });
    for runs in &study.methods {
        let seed = runs.best().seed.map(|seed| format!(", seed {seed}")).unwrap_or_default();
        let plots = [generation(study, runs)].into_iter().chain(storage(study, runs)).collect();
        page.add(Section { plots, ..Section::new(format!("{}{seed}", runs.method), "") });
    }
    page.html()
}

/// The gap in per cent if there is a bound, or else the cost.
fn height(study: &Study, cost: f64) -> f64 {
    study.gap(cost).map_or(cost, |gap| 100.0 * gap)
}

fn quantity(study: &Study) -> &'static str {
    if study.lower_bound.is_some() { "Gap to the lower bound (%)" } else { "Cost" }
}

fn costs(study: &Study) -> Plot {
    let names = Axis::of_names(study.methods.iter().map(|runs| runs.method.to_string()).collect());
    let mut plot =
        Plot { has_legend: false, ..Plot::large(format!("{} of each run", quantity(study)), names) };
    if study.lower_bound.is_some() {
        let right = study.methods.len() as f64 - 0.5;
        plot.add("lower bound", "#9aa5b1", Shape::Line(vec![(-0.5, 0.0), (right, 0.0)]));
    }
    for (index, runs) in study.methods.iter().enumerate() {
        let dots = runs.costs().map(|cost| (index as f64, height(study, cost))).collect();
        plot.add(&runs.method.to_string(), &colour(index), Shape::Dots(dots));
    }
    plot
}

/// `None` without a swarm.
fn convergence(study: &Study) -> Option<Plot> {
    let curve = |runs: &Runs| -> Vec<Point> {
        let mean =
            |step: usize| runs.all.iter().map(|run| run.history[step]).sum::<f64>() / runs.all.len() as f64;
        let length = runs.all[0].history.len();
        let points =
            (0..length).step_by(1 + length / 2000).map(|step| (step as f64 + 1.0, height(study, mean(step))));
        points.filter(|point| point.1.is_finite()).collect()
    };
    let title = format!("{} of the best so far, as a mean over the seeds", quantity(study));
    let mut plot = Plot::large(title, Axis::titled("iteration"));
    for (index, runs) in study.methods.iter().enumerate() {
        let points = curve(runs);
        if !points.is_empty() {
            plot.add(&runs.method.to_string(), &colour(index), Shape::Line(points));
        }
    }
    (!plot.series.is_empty()).then_some(plot)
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

fn generation(study: &Study, runs: &Runs) -> Plot {
    let case = study.case;
    let size = case.periods().div_ceil(MOST_STEPS);
    let title = if size > 1 { format!("Power, in means of {size} periods") } else { "Power".into() };
    let mut plot = Plot::large(title, Axis::titled("hours"));
    let band = |lower: &[f64], upper: &[f64]| {
        Shape::Area(steps(study, lower).into_iter().chain(steps(study, upper).into_iter().rev()).collect())
    };
    let zero = vec![0.0; case.periods()];
    let mut below = zero.clone();
    for (index, (name, power)) in study.columns(runs.best()).into_iter().take(case.width()).enumerate() {
        if name == "storage" {
            let charging: Vec<f64> = power.iter().map(|power| power.min(0.0)).collect();
            plot.add("charging", "#9aa5b1", band(&zero, &charging));
        }
        let above: Vec<f64> = below.iter().zip(power).map(|(sum, power)| sum + power.max(0.0)).collect();
        let colour = if name == "pv" { "#f2c230".into() } else { colour(index) };
        plot.add(name, &colour, band(&below, &above));
        below = above;
    }
    plot.add("load", INK, Shape::Line(steps(study, &case.load)));
    plot
}

fn storage(study: &Study, runs: &Runs) -> Option<Plot> {
    let initial = study.case.storage.as_ref()?.initial_soc;
    let socs = [initial].into_iter().chain(study.case.soc(runs.best().dispatch.power()));
    let points = socs.enumerate().map(|(index, soc)| (index as f64 * study.case.hours, soc)).collect();
    let mut plot = Plot::large("State of charge", Axis::titled("hours"));
    plot.up.ends = Some([-0.05, 1.05]);
    plot.add("storage", &colour(0), Shape::Line(points));
    Some(plot)
}
