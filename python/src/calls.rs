//! The work behind the package's functions, which needs no Python.

use iesim_config::Fault;
use iesim_experiments::networks::training_note;
use iesim_experiments::summary::{summary_json, troubles};
use iesim_experiments::{Error, Monitor};
use iesim_results::{Reader, Summary};
use iesim_surrogates::Job;
use serde_json::{Map, Value, json};
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, atomic::AtomicBool};

/// Shows no progress. Setting its flag stops a run.
pub struct Quiet(pub Arc<AtomicBool>);

impl Monitor for Quiet {
    fn warn(&self, warning: Fault) {
        let _ = writeln!(std::io::stderr(), "{warning}");
    }

    fn training_starts(&self, jobs: &[Job]) {
        let _ = writeln!(std::io::stderr(), "{}", training_note(jobs));
    }

    fn run_starts(&self, _seconds: f64) -> Arc<AtomicBool> {
        self.0.clone()
    }
}

/// As `iesim run --json` prints it, with the warnings.
pub fn summary_text(summary: &Summary) -> String {
    let mut json = summary_json(summary, 0.0);
    json["warnings"] = troubles(summary).iter().map(Fault::to_string).collect();
    json.to_string()
}

/// JSON about a result, and its time and signals, one after the other.
pub fn read_result(path: &Path) -> Result<(String, Vec<f64>), Error> {
    let result = Reader::open(path)?;
    let (overview, mut units) = (&result.overview, Map::new());
    let mut values = result.rows("time", 0..overview.rows)?;
    for (group, name) in result.signals()? {
        let dataset = format!("signals/{group}/{name}");
        values.extend(result.rows(&dataset, 0..overview.rows)?);
        units.insert(format!("{group}.{name}"), result.unit(&dataset)?.into());
    }
    let metrics: Map<String, Value> =
        overview.metrics.iter().map(|metric| (metric.name.into(), metric.value.into())).collect();
    let about = json!({
        "metrics": metrics,
        "units": units,
        "scheme": overview.scheme,
        "scenario": result.attribute("scenario"),
        "incomplete": overview.incomplete,
    });
    Ok((about.to_string(), values))
}
