//! `iesim sweep`

mod cluster;
mod local;
mod status;
mod worker;

pub(super) use worker::Worker;

use super::markup::Markup;
use super::outputs::warn_if_named_as_file;
use super::progress::{bar, tell_above};
use super::{Answer, cores, tell};
use iesim_config::Fault;
use iesim_experiments::Error;
use iesim_experiments::benchmark::{self, Ranking};
use iesim_experiments::study::{REPORT, SUMMARY};
use iesim_experiments::sweep::{BestPoints, Folder, Outcomes, Plan, Shard};
use iesim_scenarios::sweep;
use serde_json::json;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Failures that are printed. The report and the details have more.
const MOST_TOLD: usize = 10;

#[derive(clap::Args)]
pub(super) struct Sweep {
    /// The scenario, and the keys to vary
    #[arg(value_name = "SWEEP.yaml", required_unless_present = "query")]
    file: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Sweep {
    pub fn execute(&self, as_json: bool) -> Result<Answer, Error> {
        // Only a query needs no file, and it reads none.
        let file = self.file.clone().unwrap_or_default();
        self.options.execute(|| Ok(sweep::read(&file, &self.options.changes)?), as_json)
    }
}

/// What sweeps and benchmarks share.
#[derive(clap::Args)]
#[group(id = "shared")]
#[command(group(clap::ArgGroup::new("query").args(["status", "cancel"]).conflicts_with_all(["dry_run", "shard", "wait", "force"])))]
pub(super) struct Options {
    /// The folder for the runs, the summary and the report. What it holds already is not done again
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Change one key of the scenario for all runs; VALUE is YAML. May be repeated
    #[arg(long = "set", value_name = "KEY.PATH=VALUE")]
    pub changes: Vec<String>,
    /// Runs at a time [default: one on each core]
    #[arg(long, value_name = "N", conflicts_with = "slurm")]
    jobs: Option<NonZeroUsize>,
    /// Write no result files, as with `keep: metrics`
    #[arg(long)]
    metrics_only: bool,
    /// Do only part I of N. The part that ends last writes the summary
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    shard: Option<Shard>,
    /// Check and list the runs, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Show how far the runs in DIR are
    #[arg(long)]
    status: bool,
    /// Cancel the Slurm jobs of the runs in DIR
    #[arg(long)]
    cancel: bool,
    /// Do the runs of other builds of iesim again, and replace a summary or report that no sweep wrote
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    cluster: cluster::Options,
}

impl Options {
    /// `read` gives the sweep and its warnings.
    pub fn execute(
        &self,
        read: impl FnOnce() -> Result<(sweep::Sweep, Vec<Fault>), Error>,
        as_json: bool,
    ) -> Result<Answer, Error> {
        let (clock, folder) = (Instant::now(), self.out.as_deref().map(Folder::at).transpose()?);
        match &folder {
            Some(folder) if self.status => return status::status(folder),
            Some(folder) if self.cancel => return cluster::cancel(folder),
            None if !self.dry_run => {
                return Err(Error::bad_input("", "--out is missing", "name the sweep's folder"));
            }
            _ => {}
        }
        let (sweep, warnings) = read()?;
        let plan = self.plan(sweep, &warnings)?;
        let Some(folder) = folder.as_ref().filter(|_| !self.dry_run) else {
            return Ok(status::list(&plan, folder.as_ref(), self.shard, as_json));
        };
        warn_if_named_as_file(folder.path());
        let mut answer = match self.cluster.slurm {
            true => cluster::submit(self, folder, &plan)?,
            false => local::run(self, folder, &plan)?,
        };
        answer.json["seconds"] = json!(clock.elapsed().as_secs_f64());
        Ok(answer)
    }

    fn jobs(&self) -> usize {
        self.jobs.map_or_else(cores, NonZeroUsize::get)
    }

    fn plan(&self, mut sweep: sweep::Sweep, warnings: &[Fault]) -> Result<Plan, Error> {
        warnings.iter().for_each(tell);
        sweep.keeps_signals &= !self.metrics_only;
        self.cluster.override_in(&mut sweep.slurm);
        let bar = bar("checking", sweep.points() as u64);
        // A login node has many cores, and many users.
        let threads = self.jobs().min(cores()).min(if self.cluster.slurm { 4 } else { usize::MAX });
        let (mut plan, mut warnings) = Plan::check(sweep, threads, &|points| bar.inc(points as u64))?;
        warnings.extend(benchmark::inspect(&mut plan)?);
        warnings.iter().for_each(|warning| tell_above(&bar, warning));
        Ok(plan)
    }
}

fn failure(title: String, cause: &str) -> Fault {
    let (cause, help) = cause.rsplit_once("\n  help: ").unwrap_or((cause, ""));
    Fault::new(title, cause, help)
}

/// Of a sweep that has been gathered, after `ran` of its runs were done by this command.
fn conclusion(folder: &Path, plan: &Plan, outcomes: &Outcomes, ran: usize) -> (Answer, Vec<Fault>) {
    let (all, failed, warned) = (plan.runs.len(), outcomes.failed.count, outcomes.warned.count);
    let first = outcomes.failed.first.iter().take(MOST_TOLD);
    let errors: Vec<Fault> = first.map(|(run, cause)| failure(plan.title(*run), cause)).collect();
    if let Some((run, warning)) = outcomes.warned.first.first() {
        let cause = format!("{warned} of {all} runs have warnings, such as {}: {warning}", plan.title(*run));
        tell(Fault::warning("", cause, "details.csv has them all"));
    }
    outcomes.builds.warning(&plan.build).iter().for_each(tell);
    outcomes.mixed_formats().iter().for_each(tell);
    let [summary, report] = [SUMMARY, REPORT].map(|name| folder.join(name).display().to_string());
    let ok = all - failed;
    let before = all - ran;
    let mut text = format!("{ok} of {all} runs finished and {failed} failed; {before} were done before.\n");
    text += &format!("Wrote {summary} and {report}\n");
    let mut json = json!({ "total": all, "ok": ok, "failed": failed, "missing": 0, "ran": ran, "builds": outcomes.builds, "errors": errors });
    if let Some(best) = BestPoints::of(plan, outcomes) {
        text += &format!("{}\n", best.sentence());
        json["best"] = best.json();
    }
    if let Some(ranking) = Ranking::of(plan, outcomes) {
        text = format!("{}\n{text}", ranking.document(Markup::Text));
        ranking.add_to(&mut json);
    }
    (Answer { text, json }, errors)
}
