//! What a result says about its run as a whole.

use super::{Unreadable, number, text};
use crate::file::{FINDINGS, INCOMPLETE, SAMPLED_FORMAT};
use crate::{Finding, METRICS, Metric};
use rust_hdf5::H5File;

#[derive(Clone, Debug)]
pub struct Overview {
    pub scheme: String,
    pub seed: u64,
    /// RFC 3339.
    pub start: String,
    /// Between rows [s].
    pub step: f64,
    pub rows: usize,
    /// The first part of the run, which the metrics leave out [s].
    pub warm_up: f64,
    pub currency: String,
    format: i64,
    /// Of the iesim that wrote it.
    pub version: String,
    pub metrics: Vec<Metric>,
    pub findings: Vec<Finding>,
    /// Why the run stopped early, if it did.
    pub incomplete: Option<String>,
}

impl Overview {
    pub(super) fn read(file: &H5File) -> Result<Overview, Unreadable> {
        let damaged = |what: &str| Unreadable::Damaged(what.to_owned());
        let (currency, stated) = (text(file.attr("currency"))?, file.root_group().group("metrics")?);
        let mut metrics = Vec::new();
        for metric in
            METRICS.iter().filter(|metric| metric.is_in_every_result() || stated.attr(metric.name).is_ok())
        {
            metrics.push(metric.with_value(number(stated.attr(metric.name))?, &currency));
        }
        let scheme = match file.attr("scheme") {
            Ok(scheme) => scheme.read_string()?,
            Err(_) => {
                scheme_in(&text(file.attr("scenario"))?).ok_or_else(|| damaged("it names no scheme"))?
            }
        };
        let step: f64 = number(file.attr("period").or_else(|_| file.attr("step")))?;
        let shape = file.dataset("time")?.shape();
        let (&[rows @ (1..)], true) = (shape.as_slice(), step.is_finite() && step > 0.0) else {
            return Err(damaged("its `step` and /time do not make a time axis"));
        };
        let (start, version) = (text(file.attr("start"))?, text(file.attr("version"))?);
        let incomplete = text(file.attr(INCOMPLETE)).ok();
        let findings = serde_json::from_str(&text(file.attr(FINDINGS)).unwrap_or("[]".into()));
        Ok(Overview {
            findings: findings.map_err(|_| damaged("its `findings` are no list in JSON"))?,
            scheme: if incomplete.is_some() { scheme + " (incomplete)" } else { scheme },
            incomplete,
            seed: number(file.attr("seed"))?,
            start,
            step,
            rows,
            warm_up: file.attr("warm_up").map_or(Ok(0.0), |stated| number(Ok(stated)))?,
            currency,
            format: number(file.attr("format"))?,
            version,
            metrics,
        })
    }

    /// Whether its metrics are sums over the steps' ends, where later formats have integrals.
    pub fn is_sampled(&self) -> bool {
        self.format == SAMPLED_FORMAT
    }

    pub fn is_island(&self) -> bool {
        crate::is_island(&self.metrics)
    }

    /// [s]
    pub fn duration(&self) -> f64 {
        self.step * self.rows as f64
    }
}

/// The attribute `scheme` is optional in format 1; the resolved scenario always has `control.scheme`.
fn scheme_in(scenario: &str) -> Option<String> {
    let mut control = scenario.lines().skip_while(|line| *line != "control:");
    control.find_map(|line| line.strip_prefix("  scheme: ")).map(str::to_owned)
}
