//! `iesim run`

use super::outputs::{Format, Reserved, refuse_to_overwrite};
use super::progress::RunMonitor;
use super::table::{fixed, table};
use super::{Answer, Source, tell};
use iesim_config::Fault;
use iesim_engine::Pacing;
use iesim_experiments::resume::{Checkpoints, Earlier};
use iesim_experiments::signals::catch_signals;
use iesim_experiments::summary::{summary_json, troubles};
use iesim_experiments::{Error, Experiment};
use iesim_results::{Checkpoint, Extrapolation, Group, Metric, Overview, Reader, SolveSummary, Summary};
use serde_json::json;
use std::fs;
use std::path::{Path, PathBuf};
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
    /// Continue from FILE.h5.checkpoint, which an interrupted or killed run has left
    #[arg(long, requires = "out")]
    resume: bool,
    /// Keep to the wall clock, with so many simulated seconds in a real one, and report overruns
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    realtime: Option<f64>,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|factor: &f64| factor.is_finite() && *factor > 0.0)
        .ok_or("write a number above zero; 1 is real time")
}

impl Run {
    pub fn execute(&self) -> Result<Answer, Error> {
        let (clock, out) = (Instant::now(), self.out.as_deref());
        let is_free = out.map_or(Ok(()), |out| Format::Hdf5.check(out, self.force || self.resume));
        let experiment = self.source.load(is_free)?;
        let scenario = &experiment.scenario;
        let monitor = RunMonitor::new(self.realtime);
        let summary = match out {
            Some(out) => self.write(&experiment, out, &monitor)?,
            None => experiment.run_monitored(None, &monitor)?,
        };
        let seconds = clock.elapsed().as_secs_f64();
        warn_of_trouble("", &summary);

        let (name, scheme) = (&self.source.scenario, experiment.label());
        let mut text = format!("{name}: {} of {scheme} in {seconds:.1} s\n\n", scenario.duration);
        let mut metrics: Vec<&Metric> = summary.metrics.iter().collect();
        metrics.sort_by_key(|metric| Group::of(metric.name) != Group::Tariffs);
        text += &table("lrl", &["metric", "value", "unit"], metrics.into_iter().map(metric_row));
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
        let mut json = summary_json(&summary, seconds);
        if let Some(&Pacing { steps, overruns, worst_lag }) = monitor.pacing.get() {
            let lag = worst_lag.as_secs_f64();
            text += &format!("\nOverruns: {overruns} of {steps} steps began late, by at most {lag:.3} s.\n");
            json["realtime"] = json!({ "steps": steps, "overruns": overruns, "worst_lag": lag });
        }
        text += &out.map_or("\nAdd --out FILE.h5 to keep the signals.\n".into(), |out| {
            format!("\nWrote {}\n", out.display())
        });

        Ok(Answer { text, json })
    }

    fn write(&self, experiment: &Experiment, out: &Path, monitor: &RunMonitor) -> Result<Summary, Error> {
        // From here on a signal ends the run in good order. Only training cannot be stopped so.
        if experiment.needs_training().is_empty() {
            catch_signals();
        }
        let mut reserved = Reserved::default();
        let claimed = reserved.claim(out, self.force);
        let checkpoints =
            Checkpoints::beside(out, if self.resume { Earlier::Continued } else { Earlier::Replaced });
        let has_checkpoint = checkpoints.path.is_file();
        if self.resume
            && !self.force
            && let Some(summary) = finished(experiment, out)
        {
            tell(format!("note: {} is this run's finished result", out.display()));
            if claimed.is_ok() {
                tidy(experiment, &checkpoints, out);
            }
            return Ok(summary);
        }
        claimed?;
        if !self.force {
            refuse_to_overwrite(out, false)?;
            reserved.never_replace(out)?;
        }
        match (self.resume, has_checkpoint) {
            (true, false) => tell("note: there is no checkpoint, so the run starts from its beginning"),
            (false, true) if !self.force => set_aside(&checkpoints)?,
            _ => {}
        }
        let summary = experiment.run_resumably(Some(out), Some(&checkpoints), None, monitor)?;
        // What stays of these does no harm.
        let _ = fs::remove_file(&checkpoints.path);
        if self.resume {
            checkpoints.remove_drafts(out);
        }
        Ok(summary)
    }
}

/// So that a script can repeat `--resume` until it succeeds.
fn finished(experiment: &Experiment, out: &Path) -> Option<Summary> {
    let result = Reader::open(out).ok().filter(|result| experiment.has_written(result))?;
    let solves = result.solve_summaries().ok()?;
    if result.overview.is_sampled() {
        let cause = "this result has format 1, whose metrics are sums over the steps' ends and not integrals";
        tell(Fault::warning(out.display(), cause, "add --force to run it again"));
    }
    let Overview { metrics, findings, .. } = result.overview;
    Some(Summary { metrics, solves, findings, ..Summary::default() })
}

/// A finished run may have been killed just before it tidied up.
fn tidy(experiment: &Experiment, checkpoints: &Checkpoints, out: &Path) {
    let scenario = experiment.scenario.without_paths();
    if matches!(Checkpoint::open(&checkpoints.path), Ok(Some(found)) if found.stamp.scenario == scenario) {
        let _ = fs::remove_file(&checkpoints.path);
    }
    checkpoints.remove_drafts(out);
}

/// A forgotten `--resume` must not cost what the checkpoint holds.
fn set_aside(checkpoints: &Checkpoints) -> Result<(), Error> {
    let old = checkpoints.set_aside()?;
    let cause = format!("the run starts from its beginning, and this checkpoint is now {}", old.display());
    let help = "to continue from it, give it its name back and add --resume";
    tell(Fault::warning(checkpoints.path.display(), cause, help));
    Ok(())
}

/// `run` names the run where there are several.
pub(super) fn warn_of_trouble(run: &str, summary: &Summary) {
    troubles(summary).into_iter().for_each(|fault| tell(Fault { place: run.into(), ..fault }));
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
