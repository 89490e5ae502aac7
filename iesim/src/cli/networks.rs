//! `iesim networks`

use super::outputs::Reserved;
use super::progress::RunMonitor;
use super::table::table;
use super::{Answer, Source};
use iesim_experiments::Error;
use iesim_experiments::networks::models;
use iesim_files::write_whole;
use iesim_plant_models::Member;
use iesim_surrogates::{Job, Scale, Surrogate, samples};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Networks {
    #[command(flatten)]
    source: Source,
    /// The folder for UNIT.SCALE.onnx, created if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Also write UNIT.SCALE.csv: about N rows of what the network reads and should give, free of noise
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=2_000_000))]
    samples: Option<u32>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

pub(super) fn file_name(member: &Member, scale: Scale, extension: &str) -> String {
    format!("{}.{}.{extension}", member.name, scale.name())
}

impl Networks {
    pub fn execute(&self) -> Result<Answer, Error> {
        let experiment = self.source.load(Ok(()))?;
        let scenario = &experiment.scenario;
        let members = scenario.believed.members();
        let mut files = Vec::new();
        for (member, scale) in members.iter().flat_map(|member| Scale::ALL.map(|scale| (member, scale))) {
            for extension in ["onnx"].into_iter().chain(self.samples.map(|_| "csv")) {
                files.push(file_name(member, scale, extension));
            }
        }
        let _reserved = Reserved::in_folder(&self.out, files, self.force)?;
        let library = experiment.library_for(&Scale::ALL, &RunMonitor::new(None))?;

        let (mut rows, mut listed) = (Vec::new(), Vec::new());
        for scale in Scale::ALL {
            for (member, model) in members.iter().zip(models(scenario, &library, scale)?) {
                let job = Job::of(member, scale, scenario.control.step_of(scale), &scenario.training);
                let Some((model, job)) = model.zip(job) else { continue };
                let path = self.out.join(file_name(member, scale, "onnx"));
                let reads = model.about.purpose.layout(model.narx.delays);
                write_whole(&path, model.to_onnx())?;
                if let Some(count) = self.samples {
                    let rows = samples(&job, &model, count as usize, scenario.seed).map_err(Error::failed)?;
                    let header = [reads.clone(), model.output_names()].concat();
                    write_whole(&path.with_extension("csv"), csv(&header, &rows))?;
                }
                rows.push(vec![path.display().to_string(), reads.join(" "), model.output_names().join(" ")]);
                listed.push(describe(member, &model, &path));
            }
        }
        Ok(Answer {
            text: table("lll", &["file", "reads", "gives"], rows),
            json: json!({ "networks": listed }),
        })
    }
}

fn csv(header: &[String], rows: &[Vec<f64>]) -> String {
    let line = |row: &Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    header.join(",") + "\n" + &rows.iter().map(line).collect::<String>()
}

/// With our own outputs for the middle of the ranges, against which another tool can be checked.
fn describe(member: &Member, model: &Surrogate, path: &Path) -> Value {
    let (narx, purpose) = (&model.narx, &model.about.purpose);
    let middle: Vec<f64> = model.about.ranges.iter().map(|[low, high]| (low + high) / 2.0).collect();
    let mut input = middle.repeat(narx.delays.inputs);
    input.resize(narx.mlp.inputs(), 0.5);
    json!({
        "unit": member.name, "scale": purpose.scale.name(), "file": path.display().to_string(), "step": purpose.step,
        "input_delay": narx.delays.inputs, "output_delay": narx.delays.outputs, "increments": narx.increments,
        "reads": purpose.layout(narx.delays), "gives": model.output_names(),
        "example": { "output": narx.mlp.evaluate(&input), "input": input },
    })
}
