//! `iesim train`

use super::outputs::Reserved;
use super::progress::bar;
use super::table::{fixed, table};
use super::{Answer, Source};
use iesim_experiments::Error;
use iesim_experiments::networks::jobs;
use iesim_surrogates::{About, Scale, train, training_effort};
use serde_json::{Map, json};
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub(super) struct Train {
    #[command(flatten)]
    source: Source,
    /// The folder for the weights, created if need be; name it in the scenario as control.weights
    #[arg(long, value_name = "DIR", default_value = "weights")]
    pub out: PathBuf,
    /// Train only the networks that are neither built in nor in control.weights
    #[arg(long)]
    missing: bool,
    /// Fit one unit's slow and fast networks to this CSV log of its measurements instead
    #[arg(long, value_name = "FILE", conflicts_with = "missing")]
    data: Option<PathBuf>,
    /// The unit that the log is of
    #[arg(long, value_name = "NAME", requires = "data")]
    pub unit: Option<String>,
    /// Replace weights that exist
    #[arg(long)]
    pub force: bool,
}

impl Train {
    pub fn execute(&self) -> Result<Answer, Error> {
        let (clock, experiment) = (Instant::now(), self.source.load(Ok(()))?);
        if let Some(data) = &self.data {
            return self.fit_to_log(&experiment.scenario, data);
        }
        let jobs = if self.missing {
            experiment.missing(&Scale::ALL)
        } else {
            jobs(&experiment.scenario, &Scale::ALL)
        };
        let files = jobs.iter().map(|job| job.purpose.file_name());
        let _reserved = Reserved::in_folder(&self.out, files, self.force)?;
        let bar = bar("training", training_effort(&jobs));
        let surrogates = train(&jobs, &|effort| bar.inc(effort)).map_err(Error::failed)?;
        drop(bar);

        let (mut rows, mut networks) = (Vec::new(), Map::new());
        for surrogate in &surrogates {
            surrogate.save(&self.out).map_err(Error::failed)?;
            let About { purpose, nrmse, .. } = &surrogate.about;
            let outputs = purpose.outputs.iter().map(|&output| purpose.name_of(output)).zip(nrmse);
            rows.extend(
                outputs.clone().map(|(output, &error)| vec![purpose.name(), output, fixed(error, 5)]),
            );
            networks.insert(purpose.name(), outputs.map(|(output, &error)| (output, error)).collect());
        }
        let (seconds, count, folder) = (clock.elapsed().as_secs_f64(), surrogates.len(), self.out.display());
        let text = match count {
            0 => "Nothing needs training.\n".to_owned(),
            _ => format!(
                "{}\nTrained {count} networks in {seconds:.0} s. To use them, set `control.weights: {folder}`.\n",
                table("llr", &["network", "output", "NRMSE on test data"], rows)
            ),
        };
        Ok(Answer { text, json: json!({ "nrmse": networks, "seconds": seconds }) })
    }
}
