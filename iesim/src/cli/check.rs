//! `iesim check`

use super::{Answer, Source, series};
use iesim_experiments::Error;
use iesim_experiments::networks::{uncached, unit_names};
use serde_json::json;

pub(super) fn execute(source: &Source) -> Result<Answer, Error> {
    let experiment = source.load(Ok(()))?;
    let scenario = &experiment.scenario;
    let mut text = format!(
        "{} has no errors: {} units under {}, for {} from {} in steps of {}\n",
        source.scenario,
        scenario.plant.members().len() + scenario.fmus.len(),
        experiment.label(),
        scenario.duration,
        scenario.start,
        scenario.step,
    );
    let missing = uncached(&experiment.needs_training());
    if !missing.is_empty() {
        text += &format!(
            "A run will first train networks for {}; later runs find them in the cache\n",
            unit_names(&missing).join(", ")
        );
    }
    if scenario.has_foreign_code() {
        text += "A run will execute the Python code or the FMUs that it names; this check has not\n";
    }
    let mut files = serde_json::Map::new();
    for (key, summary) in &scenario.data_summaries {
        text += &format!("\n{key} reads {}: {}\n", summary.file, summary.details.format);
        text += &(series::describe(summary) + &series::plots(summary));
        files.insert(key.clone(), json!(summary));
    }
    Ok(Answer { text, json: json!({ "errors": [], "warnings": scenario.warnings, "series": files }) })
}
