//! `iesim validate`

use super::outputs::{Format, Reserved};
use super::progress::{RunMonitor, bar};
use super::table::{fixed, table};
use super::{Answer, Source};
use iesim_experiments::Error;
use iesim_experiments::networks::models;
use iesim_files::write_whole;
use iesim_report::plot::{Axis, Plot, Shape};
use iesim_report::{Page, Section};
use iesim_scenarios::Scenario;
use iesim_surrogates::{Assembled, Findings, Scale, Trace, Trial};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Validate {
    #[command(flatten)]
    source: Source,
    /// Plot predictions against the plant in this file
    #[arg(long, value_name = "FILE.html")]
    out: Option<PathBuf>,
    /// Leave out the black-box network of the whole plant, whose training takes most of the time
    #[arg(long)]
    no_black_box: bool,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

/// Free runs shown in each plot.
const PLOTTED_RUNS: usize = 3;
const ABOUT_PLOTS: &str = "Grey: the plant. Blue: the prediction, which starts from the plant and then runs free. \
    A plot shows the first three such runs; its NRMSE is over all.";

/// Its key in the JSON, and how the table and the page name it.
const HYBRID: (&str, &str) = ("nrmse", "");
const FULL_PLANT: (&str, &str) = ("full_plant", ", against the full plant");
const BLACK_BOX: (&str, &str) = ("black_box", ", by the black box");

/// A trace's kind, its signal, and that signal's unit.
type Entry<'f> = ((&'static str, &'static str), String, &'static str, &'f Trace);

fn entries(findings: &Findings) -> Vec<Entry<'_>> {
    let black_box = findings.black_box.as_ref().map(|(assembled, _)| assembled);
    let mut entries = Vec::new();
    for (kind, assembled) in
        [(HYBRID, Some(&findings.plant)), (FULL_PLANT, findings.full_plant.as_ref()), (BLACK_BOX, black_box)]
    {
        let Some(Assembled { power, temperature }) = assembled else { continue };
        entries.push((kind, "plant.power".to_owned(), "kW", power));
        if !temperature.actual.is_empty() {
            entries.push((kind, "plant.temperature".to_owned(), "degC", temperature));
        }
    }
    // A unit may be named `plant` too.
    let apart = |name: &str| format!("{}{name}", if name.starts_with("plant.") { "units." } else { "" });
    entries.extend(findings.units.iter().map(|(name, unit, trace)| (HYBRID, apart(name), *unit, trace)));
    entries
}

impl Validate {
    pub fn execute(&self) -> Result<Answer, Error> {
        let out = self.out.as_deref();
        let experiment = self.source.load(out.map_or(Ok(()), |out| Format::Html.check(out, self.force)))?;
        let _reserved = out.map(|out| Reserved::file(out, Format::Html, self.force)).transpose()?;
        let scenario = &experiment.scenario;
        let library = experiment.library_for(&Scale::ALL, &RunMonitor::new(None))?;
        let Scenario { plant, believed, control, seed, .. } = scenario;
        let mut trials = Vec::new();
        for scale in Scale::ALL {
            let models = models(scenario, &library, scale)?;
            trials.push(Trial { plant, believed, models, scale, step: control.step_of(scale), seed: *seed });
        }
        let bar = bar("validating", trials.len() as u64);
        let found = Trial::run_all(&trials, !self.no_black_box, &|| bar.inc(1)).map_err(Error::failed)?;
        drop(bar);

        let (mut json, mut text) = (json!({}), String::new());
        let mut page = Page::new("iesim validation");
        page.remark(ABOUT_PLOTS);
        for (Trial { scale, step, .. }, findings) in trials.iter().zip(&found) {
            let scale = scale.name();
            let (mut plots, mut rows) = (Vec::new(), Vec::new());
            for ((key, remark), signal, unit, trace) in entries(findings) {
                json[key][scale][&signal] = json!(trace.nrmse());
                let title = signal + remark;
                plots.push(plot(&title, unit, trace, findings.horizon));
                rows.push(vec![title, fixed(trace.nrmse(), 5)]);
            }
            json["horizon"][scale] = json!(findings.horizon);
            json["weights"][scale] = json!({ "hybrid": findings.weights });
            let mut heading = format!(
                "{scale}: free runs of {} steps of {step}; {} weights",
                findings.horizon, findings.weights
            );
            if let Some((_, weights)) = findings.black_box {
                json["weights"][scale]["black_box"] = Value::from(weights);
                heading += &format!(", and {weights} in the black box");
            }
            if findings.full_plant.is_some() {
                heading += "\nThe reference is the streamlined plant, with each unit settled at nominal flow and return temperature.";
            }
            text += &format!("{heading}\n\n{}\n", table("lr", &["signal", "NRMSE"], rows));
            let (title, about) = heading.split_once('\n').unwrap_or((&heading, ""));
            page.add(Section { plots, ..Section::new(title, about) });
        }
        text += &match out {
            Some(out) => write_whole(out, page.html()).map(|()| format!("Wrote {}\n", out.display()))?,
            None => "Add --out FILE.html to see the predictions.\n".to_owned(),
        };
        Ok(Answer { text, json })
    }
}

/// `horizon` is the number of steps in a free run.
fn plot(title: &str, unit: &str, trace: &Trace, horizon: usize) -> Plot {
    let remark = format!("[{unit}] · NRMSE {}", fixed(trace.nrmse(), 5));
    let runs = Axis::of_names((1..=PLOTTED_RUNS).map(|run| format!("run {run}")).collect());
    let mut plot = Plot::small(title, remark, runs);
    for run in 0..PLOTTED_RUNS {
        // Each run takes nine tenths of its place, so that the runs stand apart.
        let across = (0..horizon).map(|step| run as f64 + 0.9 * ((step as f64 + 0.5) / horizon as f64 - 0.5));
        let points = |values: &[f64]| across.clone().zip(values[run * horizon..].iter().copied()).collect();
        plot.add("plant", "#c4c4c4", Shape::BroadLine(points(&trace.actual)));
        plot.add("prediction", "#0072b2", Shape::Line(points(&trace.predicted)));
    }
    plot
}
