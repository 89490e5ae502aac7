//! A comparison for programs.

use iesim_experiments::batch::{Finished, Outcome};
use iesim_experiments::comparison::{Comparison, Entry, Figures, Pair};
use iesim_experiments::statistics::Estimate;
use iesim_experiments::summary::summary_json;
use serde_json::{Map, Value, json};

/// `outcomes` belong to the comparison's entries, one each.
pub(super) fn comparison_json(comparison: &Comparison, outcomes: &[Outcome]) -> Value {
    let means = |scheme: &str| by_figure(comparison, |name| comparison.mean(scheme, name).map(Value::from));
    let means: Map<_, _> =
        comparison.schemes().into_iter().map(|scheme| (scheme.into(), means(scheme))).collect();
    json!({
        "runs": comparison.0.iter().zip(outcomes).map(run_json).collect::<Vec<_>>(),
        "means": means,
        "pairs": comparison.pairs().iter().map(|pair| pair_json(comparison, pair)).collect::<Vec<_>>(),
    })
}

/// `null` where a failed run leaves nothing to say.
fn by_figure(comparison: &Comparison, value: impl Fn(&str) -> Option<Value>) -> Value {
    Figures::names(comparison.is_of_island())
        .map(|name| Some((name.to_owned(), value(name)?)))
        .collect::<Option<Map<_, _>>>()
        .into()
}

fn run_json((entry, outcome): (&Entry, &Outcome)) -> Value {
    let mut json = match outcome {
        Ok(Finished { summary, seconds }) => summary_json(summary, *seconds),
        Err(error) => json!({ "errors": error.faults }),
    };
    json["run"] = json!(entry.run);
    json["status"] = json!(if outcome.is_ok() { "ok" } else { "failed" });
    json["scheme"] = json!(entry.scheme);
    json["seed"] = json!(entry.seed);
    json
}

fn pair_json(comparison: &Comparison, pair: &Pair) -> Value {
    let interval = |Estimate { mean, half_width }| {
        let bound = |side: f64| half_width.map(|half_width| mean + side * half_width);
        json!({ "mean": mean, "low": bound(-1.0), "high": bound(1.0) })
    };
    json!({
        "scheme": pair.scheme,
        "against": pair.against,
        "seeds": pair.runs.iter().map(|(own, _)| own.seed).collect::<Vec<_>>(),
        "differences": by_figure(comparison, |name| pair.difference(name).map(interval)),
    })
}
