//! What is told of a finished run: its figures as JSON, and its warnings.

use iesim_config::Fault;
use iesim_plant_models::records::DISPATCH;
use iesim_results::{Extrapolation, Finding, Group, Metric, Missed, SolveSummary, Summary};
use serde_json::{Map, Value, json};

pub fn summary_json(summary: &Summary, seconds: f64) -> Value {
    let metrics: Map<_, _> =
        summary.metrics.iter().map(|metric| (metric.name.into(), metric.value.into())).collect();
    let solves: Map<_, _> =
        summary.solves.iter().map(|solves| (solves.controller.clone(), solves_json(solves))).collect();
    let mut json =
        json!({ "metrics": metrics, "solves": solves, "seconds": seconds, "warnings": troubles(summary) });
    if summary.lost_measurements > 0 {
        json["lost_measurements"] = json!(summary.lost_measurements);
    }
    if let Some(Extrapolation { share, inputs }) = &summary.extrapolation {
        json["extrapolation"] =
            json!({ "share": share, "inputs": inputs.iter().cloned().collect::<Value>() });
    }
    json
}

fn solves_json(solves: &SolveSummary) -> Value {
    let SolveSummary { count, failed, seconds, iterations, worst_gap, .. } = solves;
    let mut json = json!({ "count": count, "failed": failed, "seconds": seconds, "iterations": iterations });
    if let Some(gap) = worst_gap {
        json["worst_gap"] = json!(gap);
    }
    json
}

pub fn troubles(summary: &Summary) -> Vec<Fault> {
    let mut warnings = Vec::new();
    let mut warn = |cause: String, help: &str| warnings.push(Fault::warning("", cause, help));
    for SolveSummary { controller, count, failed, worst_gap, .. } in &summary.solves {
        if let Some(gap) = worst_gap.filter(|_| *failed > 0 && controller == "scheduler") {
            let cause = format!(
                "{failed} of {count} scheduler solves failed; the run went on with the best plan at hand, and the widest \
                 gap that a search left is {:.1} %",
                100.0 * gap
            );
            let help = "/solves/scheduler in the result file has each status and gap; where a search ran out of effort, \
                        raise control.scheduler.max_nodes";
            warn(cause, help);
        } else if *failed > 0 {
            let cause = format!(
                "{failed} of {count} {controller} solves failed; the run went on with the best plan at hand"
            );
            warn(cause, &format!("/solves/{controller}/status in the result file says when and why"));
        }
    }
    let lost = summary.lost_measurements;
    if lost > 0 {
        let cause = format!(
            "measurements were NaN after {lost} steps; the controllers went on with the last valid ones"
        );
        warn(cause, "control.failures asks for this");
    }
    let overridden = summary.overridden_baseline;
    if overridden > 0.01 {
        let cause = format!(
            "the scheduler tried to move a committed baseline by up to {overridden:.2} kW, and was overridden"
        );
        warn(
            cause,
            "begin each plan's `grid.baseline` with `view.committed()`, or shorten `market.commitment`",
        );
    }
    let outside = summary.extrapolation.iter().flat_map(|shares| &shares.inputs);
    for (input, share) in outside.filter(|input| input.1 > 0.01) {
        let percent = 100.0 * share;
        let cause =
            format!("{input} was outside its networks' training range for {percent:.0} % of the time");
        warn(cause, "their predictions are poor there; check the unit's size against its load");
    }
    for Finding { cause, help, .. } in &summary.findings {
        warn(cause.clone(), help);
    }
    if let Some(penalty) = penalty_of_dispatch_on_a_grid(summary) {
        let cause = format!(
            "the exchange with the grid missed its target, mostly where the units could not follow the load and the \
             weather; the penalty on the squared error takes {:.0} {} from E_e",
            penalty.value, penalty.unit
        );
        let help = "give PV and wind a `max_curtailment`, or add a battery; `market.penalty_factor: 0` makes the exchange free";
        warn(cause, help);
    }
    let Missed { balance, comfort } = summary.missed;
    if balance > 0.01 {
        let cause = format!(
            "the plant cannot keep its power balance: the schedule misses it by up to {balance:.2} kW"
        );
        warn(
            cause,
            "add generation, or lower `market.min_baseline`; below zero it allows planned import. A plan made within the day may also be bound to a baseline that it can no longer meet",
        );
    }
    if comfort > 0.01 {
        let cause = format!("the schedule lets a room rise up to {comfort:.2} K above its comfort band");
        warn(cause, "add cooling, or leave the chillers more power by lowering `market.min_baseline`");
    }
    warnings
}

/// If it is large beside what the demand earns. The dispatch methods do not weigh it, unlike the scheduler.
fn penalty_of_dispatch_on_a_grid(summary: &Summary) -> Option<&Metric> {
    let metric = |name: &str| summary.metrics.iter().find(|metric| metric.name == name);
    let is_dispatched = summary.solves.iter().any(|solves| solves.controller == DISPATCH);
    let is_on_grid = ![Group::Islands, Group::Tariffs].iter().any(|group| group.is_among(&summary.metrics));
    let penalty = metric("cost_penalty")?;
    (is_dispatched && is_on_grid && penalty.value > 0.05 * metric("revenue_local")?.value.abs())
        .then_some(penalty)
}
