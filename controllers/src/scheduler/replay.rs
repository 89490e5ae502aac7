//! Checks a plan against the units' curves and the rooms' forward pass, which know nothing of the encoding.

use super::curves::{COOLING, POWER, outputs};
use super::{Hour, Scheduling, Start};
use iesim_plant_models::Quantity::Walls;
use iesim_plant_models::records::Plan;
use iesim_plant_models::{Joint, StoreStep, Water};

/// The largest difference, per unit or in kelvin. A chiller may deliver less than its curve, by throttling.
pub(super) fn mismatch(scheduling: &Scheduling, start: &Start, hours: &[Hour], plan: &Plan) -> f64 {
    let mut worst = 0.0_f64;
    for (unit, (member, planned)) in scheduling.plant.members().iter().zip(&plan.units).enumerate() {
        let (mut level, quantities) = (planned.initial_level, outputs(member));
        let mut walls = start.measured[unit][Walls];
        for (step, hour) in hours.iter().enumerate() {
            let at = |list: &[f64]| list.get(step).copied().unwrap_or(0.0);
            let mut drain = at(&planned.command);
            if let Some(zone) = member.zone {
                let direct = direct_cooling(scheduling, plan, unit, step);
                let gain = zone.heat_share * at(&planned.command) - direct;
                [level, walls] =
                    scheduling.next_room(unit, hour, [level, walls], at(&planned.cooling) - direct, gain);
            } else if member.follows_weather() {
                let used = 1.0 - at(&planned.command);
                worst = worst.max((planned.power[step] - used * scheduling.offered_power(unit, hour)).abs());
            } else if !member.is_on_water_as(Water::Stores) {
                let outputs = match &hour.curves[unit] {
                    Some(curve) if *planned.on.get(step).unwrap_or(&true) => curve.at(planned.command[step]),
                    _ => hour.idle[unit].clone().unwrap_or(vec![0.0; quantities.len()]),
                };
                let of = |quantity| Some(outputs[quantities.iter().position(|&output| output == quantity)?]);
                worst = worst.max((at(&planned.power) - outputs[POWER]).abs());
                worst = worst.max(at(&planned.cooling) - outputs[COOLING]);
                for (port, flow) in member.other_ports().zip(&planned.flows) {
                    worst = worst.max(of(port.quantity).map_or(0.0, |output| (flow[step] - output).abs()));
                }
                drain = member.store.and_then(|store| of(store.drain?)).unwrap_or(0.0);
            }
            if member.store.is_some() {
                let StoreStep { kept, drained } = member.store_step(hour.seconds);
                level = level * kept - drain * drained;
            }
            worst = worst.max(planned.level.get(step).map_or(0.0, |planned| (planned - level).abs()));
        }
    }
    worst
}

/// What a room gets from the units that move no water, per unit.
fn direct_cooling(scheduling: &Scheduling, plan: &Plan, room: usize, step: usize) -> f64 {
    let plant = scheduling.plant;
    let flow = |&Joint { unit, port }: &Joint| {
        let mut flows = plant.members()[unit].other_ports().zip(&plan.units[unit].flows);
        flows.find(|(own, _)| own.quantity == port.quantity).map_or(0.0, |(_, flow)| flow[step] * port.rated)
    };
    let water = plant.water_loops().iter().find(|water| water.units(Water::Warms).any(|unit| unit == room));
    water.map_or(0.0, |water| water.per_unit_of_coils(water.direct.iter().map(flow).sum()))
}
