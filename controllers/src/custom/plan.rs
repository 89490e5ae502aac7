//! From a user's schedule to a whole [`Plan`].

use super::Turn;
use super::items::Kind;
use iesim_plant_models::Quantity::{AirTemperature, Load};
use iesim_plant_models::records::{Plan, UnitPlan};
use iesim_plant_models::signals::{AIR_TEMPERATURE, COOLING_LOAD};
use iesim_plant_models::{Member, Plant, StoreStep, Values, Water, Zone};

/// `turn.plan` holds the hours. What is left out: units run, in the middle of their range; rooms stay in the middle
/// of their band, and take the forecast load, or if they are heated what holds them there; a store's command and charge follow from each other, and without both it rests.
pub(super) fn complete(turn: &Turn, plant: &Plant, measured: &[Values]) -> Result<Plan, String> {
    let Plan { made_at, ends, .. } = &turn.plan;
    let starts = [made_at].into_iter().chain(ends);
    let seconds: Vec<f64> = starts.zip(ends).map(|(&start, &end)| (end - start).seconds()).collect();
    let mut plan = Plan { made_at: *made_at, ends: ends.clone(), ..Plan::default() };
    plan.units.resize(measured.len(), UnitPlan::default());
    for (index, item) in turn.items.iter().enumerate() {
        let (unit, [low, high]) = (&mut plan.units[item.member], turn.limits[index]);
        let given = turn.given(index).unwrap_or_default().iter();
        match item.kind {
            Kind::Baseline => plan.baseline = given.map(|value| value.max(low)).collect(),
            Kind::Command { .. } => {
                unit.command = given.map(|value| value.clamp(low, high) / item.scale).collect()
            }
            Kind::On => unit.on = given.map(|&value| value >= 0.5).collect(),
            Kind::Level(_) if plant.members()[item.member].store.is_some() => {
                unit.level = given.map(|value| value.clamp(low, high)).collect();
            }
            Kind::Level(_) => unit.level = given.copied().collect(),
            Kind::External(..) => {}
        }
    }
    for ((unit, member), measured) in plan.units.iter_mut().zip(plant.members()).zip(measured) {
        unit.initial_level = member.level().map_or(0.0, |level| measured[level]);
        if member.store.is_some() {
            complete_store(unit, member, &seconds);
        }
        if let Some(zone) = member.zone {
            complete_room(unit, member, zone, turn, plant)?;
        }
        member.usual_command().iter().for_each(|&usual| unit.command.resize(ends.len(), usual));
        if member.is_switched() {
            unit.on.resize(ends.len(), true);
            unit.command.iter_mut().zip(&unit.on).for_each(|(command, &on)| *command *= f64::from(on));
        } else if member.is_on_water_as(Water::Stores) {
            unit.on = unit.command.iter().map(|&flow| flow > -1e-6).collect();
        }
    }
    Ok(plan)
}

fn complete_room(
    room: &mut UnitPlan,
    member: &Member,
    zone: Zone,
    turn: &Turn,
    plant: &Plant,
) -> Result<(), String> {
    let forecast = |signal: &str| turn.forecast(signal, turn.width, None);
    let (air, loads) = (forecast(AIR_TEMPERATURE)?, forecast(COOLING_LOAD)?);
    if room.level.is_empty() {
        let [low, high] = [0, 1].map(|side| {
            forecast(&format!("{}.{}", member.name, Zone::BOUNDS[side]))
                .unwrap_or(vec![zone.band[side]; turn.width])
        });
        room.level = low.iter().zip(high).map(|(low, high)| (low + high) / 2.0).collect();
    }
    let sun = member.input_of(Zone::SUN).map(|(input, _)| forecast(&plant.inputs()[input].signal));
    let sun = sun.transpose()?.unwrap_or_default();
    let is_heating_given = !room.command.is_empty();
    for hour in 0..turn.width {
        let mut conditions = Values::default();
        (conditions[AirTemperature], conditions[Load]) = (air[hour], loads[hour] / plant.rated_load());
        conditions[Zone::SUN] = sun.get(hour).copied().unwrap_or(0.0);
        let mut cooling = conditions[Load];
        if member.is_heated() || zone.mass.is_some() {
            let gains = zone.steady_gain(room.level[hour], &conditions);
            cooling = gains.max(0.0);
            room.command.extend(
                (member.is_heated() && !is_heating_given).then(|| (-gains / zone.heat_share).clamp(0.0, 1.0)),
            );
        }
        room.cooling.extend(member.has_cooling().then_some(cooling));
    }
    Ok(())
}

/// With self-discharge, but without the losses of charging and discharging.
fn complete_store(store: &mut UnitPlan, member: &Member, seconds: &[f64]) {
    let mut level = store.initial_level;
    for (hour, &seconds) in seconds.iter().enumerate() {
        let StoreStep { kept, drained } = member.store_step(seconds);
        if store.command.len() == hour {
            let drawn = store.level.get(hour).map_or(0.0, |next| level * kept - next);
            store.command.push((drawn / drained).clamp(-1.0, 1.0));
        }
        if store.level.len() == hour {
            store.level.push((level * kept - store.command[hour] * drained).clamp(0.0, 1.0));
        }
        level = store.level[hour];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use iesim_plant_models::{Unit, units::Battery};

    #[test]
    fn battery_leaks_at_rest_and_takes_power_to_hold_its_charge() {
        let battery = Battery { self_discharge: 0.24, capacity: Some(400.0), ..Battery::default() };
        let plant = Plant::new(vec![("battery".to_owned(), Unit::Battery(battery))]).unwrap();
        let mut resting = UnitPlan { initial_level: 0.5, command: vec![0.0], ..UnitPlan::default() };
        let mut held = UnitPlan { initial_level: 0.5, level: vec![0.5], ..UnitPlan::default() };
        for store in [&mut resting, &mut held] {
            complete_store(store, &plant.members()[0], &[3600.0]);
        }
        assert!((resting.level[0] - 0.5 * (-0.01_f64).exp()).abs() < 1e-12);
        // It loses 1 % of 200 kWh an hour, which is 2 of its 40 kW.
        assert!((held.command[0] + 0.05).abs() < 1e-12);
    }
}
