//! Checks a plan against the units' curves and the rooms' forward pass, which know nothing of the encoding.

use super::curves::{COOLING, CURRENT, OUTPUTS, POWER};
use super::{Hour, Scheduling};
use iesim_plant_models::records::Plan;
use iesim_plant_models::{Role, StoreStep};

/// The largest difference, per unit or in kelvin. A chiller may deliver less than its curve, by throttling.
pub(super) fn mismatch(scheduling: &Scheduling, hours: &[Hour], plan: &Plan) -> f64 {
    let mut worst = 0.0_f64;
    for (unit, (member, planned)) in scheduling.plant.members().iter().zip(&plan.units).enumerate() {
        let mut level = planned.initial_level;
        for (step, hour) in hours.iter().enumerate() {
            let mut drain = 0.0;
            match member.role {
                Role::Tank => drain = planned.command[step],
                Role::Building => {
                    level = hour.next_room(unit, scheduling.room_model(unit), level, planned.cooling[step])
                }
                _ if member.unit.follows_weather() => {
                    let used = 1.0 - planned.command.get(step).unwrap_or(&0.0);
                    worst =
                        worst.max((planned.power[step] - used * scheduling.offered_power(unit, hour)).abs())
                }
                _ => {
                    let outputs = match &hour.curves[unit] {
                        Some(curve) if *planned.on.get(step).unwrap_or(&true) => {
                            curve.at(planned.command[step])
                        }
                        _ => vec![0.0; OUTPUTS.len()],
                    };
                    worst = worst.max((planned.power[step] - outputs[POWER]).abs());
                    worst = worst.max(planned.cooling.get(step).unwrap_or(&0.0) - outputs[COOLING]);
                    drain = outputs[CURRENT];
                }
            }
            if member.role.is_store() {
                let StoreStep { kept, drained } = member.store_step(hour.seconds);
                level = level * kept - drain * drained;
            }
            worst = worst.max(planned.level.get(step).map_or(0.0, |planned| (planned - level).abs()));
        }
    }
    worst
}
