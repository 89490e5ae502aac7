//! The schema of sweep files.

use super::*;
use crate::BUILT_IN;
use crate::sweep::keys;

pub fn sweep() -> Value {
    let root = object(&keys::ROOT, "", |key| match key {
        "format" => format(),
        "scenario" => with(name("A built-in scenario or a file"), "examples", BUILT_IN),
        "set" => typed("object", "Keys of the scenario, and their values in all runs"),
        "grid" => map_of(
            json!({ "type": ["array", "object"] }),
            "Keys of the scenario, and the values that each takes",
        ),
        "sample" => object(&keys::SAMPLE, "Points drawn from ranges", sample),
        "keep" => choice(&keys::KEEP, "What is kept of each run"),
        "slurm" => object(&keys::SLURM, "What is asked of the cluster", slurm),
        _ => anything(key),
    });
    document("iesim sweep", with(root, "required", vec!["scenario"]))
}

fn sample(key: &str) -> Value {
    match key {
        "method" => choice(&keys::METHODS, ""),
        "count" | "seed" => count(""),
        "ranges" => {
            map_of(json!({ "type": ["array", "object"] }), "Keys of the scenario, each with [low, high]")
        }
        _ => anything(key),
    }
}

fn slurm(key: &str) -> Value {
    match key {
        "time" => name("Of one task: 30min, 02:00:00"),
        "memory" => name("Of one task: 500M, 2G"),
        "runs_per_task" | "max_concurrent" => count(""),
        "options" => list(json!({ "type": "string", "pattern": "^--" }), "Further arguments of sbatch"),
        _ => name(""),
    }
}
