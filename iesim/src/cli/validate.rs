//! `iesim validate`

use super::progress::{Bar, RunMonitor};
use super::table::{fixed, table};
use super::validation_page::{Plot, page};
use super::{Answer, Source, refuse_to_overwrite};
use iesim_experiments::Error;
use iesim_experiments::networks::models;
use iesim_files::write_whole;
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
        entries.extend(
            (!temperature.actual.is_empty())
                .then(|| (kind, "plant.temperature".to_owned(), "degC", temperature)),
        );
    }
    // A unit may be named `plant` too.
    let apart = |name: &str| format!("{}{name}", if name.starts_with("plant.") { "units." } else { "" });
    entries.extend(findings.units.iter().map(|(name, unit, trace)| (HYBRID, apart(name), *unit, trace)));
    entries
}

impl Validate {
    pub fn execute(&self) -> Result<Answer, Error> {
        let out = self.out.as_deref();
        let experiment = self.source.load(out.map_or(Ok(()), |out| refuse_to_overwrite(out, self.force)))?;
        let (scenario, library) =
            (&experiment.scenario, experiment.library_for(&Scale::ALL, &RunMonitor::new())?);
        let trial = |scale| {
            let (plant, believed, step) =
                (&scenario.plant, &scenario.believed, scenario.control.step_of(scale));
            Ok(Trial {
                plant,
                believed,
                models: models(scenario, &library, scale)?,
                scale,
                step,
                seed: scenario.seed,
            })
        };
        let (trials, bar) =
            (Scale::ALL.map(trial).into_iter().collect::<Result<Vec<_>, Error>>()?, Bar::new());
        bar.begin("validating", trials.len() as u64);
        let found = Trial::run_all(&trials, !self.no_black_box, &|| bar.advance(1)).map_err(Error::failed)?;
        drop(bar);

        let (mut json, mut text, mut sections) = (json!({}), String::new(), Vec::new());
        for (Trial { scale, step, .. }, findings) in trials.iter().zip(&found) {
            let (scale, mut plots) = (scale.name(), Vec::new());
            for ((key, remark), signal, unit, trace) in entries(findings) {
                json[key][scale][&signal] = json!(trace.nrmse());
                plots.push(Plot { title: signal + remark, unit, trace });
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
            let rows = plots.iter().map(|plot| vec![plot.title.clone(), fixed(plot.trace.nrmse(), 5)]);
            text += &format!("{heading}\n\n{}\n", table("lr", &["signal", "NRMSE"], rows));
            sections.push((heading, findings.horizon, plots));
        }
        text += &match out {
            Some(out) => write_whole(out, page(&sections)).map(|()| format!("Wrote {}\n", out.display()))?,
            None => "Add --out FILE.html to see the predictions.\n".to_owned(),
        };
        Ok(Answer { text, json })
    }
}
