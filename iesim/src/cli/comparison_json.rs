//! A comparison for programs.

use iesim_experiments::batch::{Finished, Outcome};
use iesim_experiments::comparison::{Comparison, Entry, Figures, Pair};
use iesim_experiments::days::{Daily, pairs_json};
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
        "pairs": pairs(comparison),
    })
}

fn pairs(comparison: &Comparison) -> Vec<Value> {
    if !comparison.is_over_days() {
        return comparison.pairs().iter().map(|pair| pair_json(comparison, pair)).collect();
    }
    let mut pairs = pairs_json(&Daily::all(comparison));
    for pair in &mut pairs {
        pair["seeds"] = json!(comparison.seeds());
    }
    pairs
}

/// `null` where a failed run leaves nothing to say.
fn by_figure(comparison: &Comparison, value: impl Fn(&str) -> Option<Value>) -> Value {
    Figures::names(comparison.extras())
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
    if let Some(day) = &entry.day {
        json["day"] = json!(day);
    }
    json
}

fn pair_json(comparison: &Comparison, pair: &Pair) -> Value {
    let interval =
        |estimate: Estimate| json!({ "mean": estimate.mean, "low": estimate.low(), "high": estimate.high() });
    json!({
        "scheme": pair.scheme,
        "against": pair.against,
        "seeds": pair.runs.iter().map(|(own, _)| own.seed).collect::<Vec<_>>(),
        "differences": by_figure(comparison, |name| pair.difference(name).map(interval)),
    })
}
