//! How much of the regulation the upper layer can leave to the batteries.

use crate::corridor::reach;
use iesim_engine::Time;
use iesim_plant_models::records::Plan;
use iesim_plant_models::{Plant, Values};

/// A battery must keep up its part for so long [s].
const REGULATION_TIME: f64 = 300.0;

/// The change of ξ that the batteries can take beside their planned power.
pub(super) fn regulation_by_batteries(
    plant: &Plant,
    plan: &Plan,
    now: Time,
    measured: &[Values],
) -> [f64; 2] {
    let step = plan.step_at(now);
    let (mut down, mut up) = (0.0, 0.0);
    for unit in plant.units_that(|member| member.stores_power()) {
        let member = &plant.members()[unit];
        let [least, most] = reach(member, &measured[unit], REGULATION_TIME);
        let planned =
            plan.units[unit].command.get(step).map_or(0.0, |command| command * member.ratings.power);
        down += (least - planned).min(0.0);
        up += (most - planned).max(0.0);
    }
    match plan.baseline[step] {
        baseline if baseline > 0.0 => [down / baseline, up / baseline],
        baseline if baseline < 0.0 => [up / baseline, down / baseline],
        _ => [0.0; 2],
    }
}
