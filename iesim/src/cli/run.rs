//! `iesim run`

use super::progress::RunMonitor;
use super::table::{fixed, table};
use super::{Answer, Source, refuse_to_overwrite, tell};
use crate::{Error, Summary};
use iesim_results::{Extrapolation, Metric, Missed, SolveSummary};
use iesim_scenarios::Fault;
use serde_json::{Map, Value, json};
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub(super) struct Run {
    #[command(flatten)]
    source: Source,
    /// Write every signal, plan and solve to this HDF5 file
    #[arg(long, value_name = "FILE.h5")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Run {
    pub fn execute(&self) -> Result<Answer, Error> {
        let (clock, out) = (Instant::now(), self.out.as_deref());
        let experiment = self.source.load(out.map_or(Ok(()), |out| refuse_to_overwrite(out, self.force)))?;
        let scenario = &experiment.scenario;
        let Summary(summary) = experiment.run_monitored(out, &RunMonitor::new())?;
        let seconds = clock.elapsed().as_secs_f64();
        warn_of_trouble("", &summary);

        let (name, scheme) = (&self.source.scenario, experiment.label());
        let mut text = format!("{name}: {} of {scheme} in {seconds:.1} s\n\n", scenario.duration);
        text += &table("lrl", &["metric", "value", "unit"], summary.metrics.iter().map(metric_row));
        if !summary.solves.is_empty() {
            let header = ["controller", "solves", "failed", "iterations each", "ms each", "worst gap"];
            text += &format!("\n{}", table("lrrrrr", &header, summary.solves.iter().map(solves_row)));
        }
        if let Some(Extrapolation { share, .. }) = summary.extrapolation {
            text += &format!(
                "\nA network was outside its training range for {:.1} % of the time.\n",
                100.0 * share
            );
        }
        text += &out.map_or("\nAdd --out FILE.h5 to keep the signals.\n".into(), |out| {
            format!("\nWrote {}\n", out.display())
        });

        Ok(Answer { text, json: summary_json(&summary, seconds) })
    }
}

pub(super) fn summary_json(summary: &iesim_results::Summary, seconds: f64) -> Value {
    let metrics: Map<_, _> =
        summary.metrics.iter().map(|metric| (metric.name.into(), metric.value.into())).collect();
    let solves: Map<_, _> =
        summary.solves.iter().map(|solves| (solves.controller.clone(), solves_json(solves))).collect();
    let mut json = json!({ "metrics": metrics, "solves": solves, "seconds": seconds });
    if let Some(Extrapolation { share, inputs }) = &summary.extrapolation {
        json["extrapolation"] =
            json!({ "share": share, "inputs": inputs.iter().cloned().collect::<Value>() });
    }
    json
}

/// `run` names the run where there are several.
pub(super) fn warn_of_trouble(run: &str, summary: &iesim_results::Summary) {
    let warn = |cause: String, help: &str| tell(Fault::warning(run, cause, help));
    for SolveSummary { controller, count, failed, .. } in
        summary.solves.iter().filter(|solves| solves.failed > 0)
    {
        warn(
            format!(
                "{failed} of {count} {controller} solves failed; the run went on with the best plan at hand"
            ),
            &format!("/solves/{controller}/status in the result file says when and why"),
        );
    }
    for (input, share) in
        summary.extrapolation.iter().flat_map(|shares| &shares.inputs).filter(|input| input.1 > 0.01)
    {
        warn(
            format!(
                "{input} was outside its networks' training range for {:.0} % of the time",
                100.0 * share
            ),
            "their predictions are poor there; check the unit's size against its load",
        );
    }
    let Missed { balance, comfort } = summary.missed;
    if balance > 0.01 {
        warn(
            format!(
                "the plant cannot keep its power balance: the schedule misses it by up to {balance:.2} kW"
            ),
            "add generation, or lower `market.min_baseline`; below zero it allows planned import",
        );
    }
    if comfort > 0.01 {
        warn(
            format!("the schedule lets a room rise up to {comfort:.2} K above its comfort band"),
            "add cooling, or leave the chillers more power by lowering `market.min_baseline`",
        );
    }
}

fn metric_row(metric: &Metric) -> Vec<String> {
    vec![metric.name.to_owned(), fixed(metric.value, 3), metric.unit.clone()]
}

fn solves_row(solves: &SolveSummary) -> Vec<String> {
    vec![
        solves.controller.clone(),
        solves.count.to_string(),
        solves.failed.to_string(),
        fixed(solves.iterations as f64 / solves.count as f64, 1),
        fixed(1000.0 * solves.seconds / solves.count as f64, 3),
        solves.worst_gap.map_or(String::new(), |gap| format!("{:.2} %", 100.0 * gap)),
    ]
}

fn solves_json(solves: &SolveSummary) -> Value {
    let SolveSummary { count, failed, seconds, iterations, worst_gap, .. } = solves;
    let mut json = json!({ "count": count, "failed": failed, "seconds": seconds, "iterations": iterations });
    if let Some(gap) = worst_gap {
        json["worst_gap"] = json!(gap);
    }
    json
}
