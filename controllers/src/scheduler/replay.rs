//! Checks a plan against the networks' own forward pass, which knows nothing of the encoding.

use super::{Hour, Scheduling};
use iesim_plant_models::Quantity::{Cooling, Current, Power};
use iesim_plant_models::Role;
use iesim_plant_models::records::Plan;

/// The largest difference, per unit or in kelvin. A chiller may deliver less than its network, by throttling.
pub(super) fn mismatch(scheduling: &Scheduling, hours: &[Hour], plan: &Plan) -> f64 {
    let mut worst = 0.0_f64;
    for (unit, (member, planned)) in scheduling.plant.members().iter().zip(&plan.units).enumerate() {
        let mut level = planned.initial_level;
        for (step, hour) in hours.iter().enumerate() {
            let share = hour.seconds / member.ratings.autonomy;
            match member.role {
                Role::Tank => level -= planned.command[step] * share,
                Role::Building => {
                    level = hour.next_room(unit, scheduling.model(unit), level, planned.cooling[step])
                }
                _ if member.unit.follows_weather() => {
                    let used = 1.0 - planned.command.get(step).unwrap_or(&0.0);
                    worst =
                        worst.max((planned.power[step] - used * scheduling.offered_power(unit, hour)).abs())
                }
                _ => {
                    let model = scheduling.model(unit);
                    let mut inputs = hour.known(unit, &model.about.purpose.inputs);
                    inputs[0] = planned.command[step];
                    let on = f64::from(*planned.on.get(step).unwrap_or(&true));
                    for (quantity, output) in
                        model.about.purpose.outputs.iter().zip(model.narx.mlp.evaluate(&inputs))
                    {
                        match quantity {
                            Power => worst = worst.max((planned.power[step] - on * output).abs()),
                            Cooling => worst = worst.max(planned.cooling[step] - on * output),
                            Current => level -= output * share,
                            _ => {}
                        }
                    }
                }
            }
            worst = worst.max(planned.level.get(step).map_or(0.0, |planned| (planned - level).abs()));
        }
    }
    worst
}
