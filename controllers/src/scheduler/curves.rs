//! What the scheduler believes that each machine, pump and weather-driven generator does in an hour.
//!
//! A network is a little wrong everywhere, and the optimiser seeks out every place where that is in its favour. So
//! networks are held to bounds that no real unit can pass.

use super::encoding::Curve;
use super::{Hour, Scheduling, linear};
use iesim_neural::extremes;
use iesim_plant_models::Quantity::{self, Cooling, Current, Fuel, Irradiance, On, Power};
use iesim_plant_models::{IntegrationError, Joint, Member, NOMINAL_IRRADIANCE, Plant, Values, Water};
use iesim_surrogates::{About, Surrogate};
use std::cell::RefCell;
use std::collections::HashMap;

/// Places among a unit's [`outputs`].
pub(super) const POWER: usize = 0;
pub(super) const COOLING: usize = 1;
pub(super) const CURRENT: usize = 2;

/// The least power of a pump per flow, and of an electric chiller per cooling, all per unit. The default units
/// never take less than twice this.
const LEAST_POWER: f64 = 0.05;
/// The most power of an array per nominal irradiance, per unit. The coldest air gives about 1.4.
const MOST_POWER_PER_SUN: f64 = 2.0;
/// An engine whose fuel is curved has its heat on so many lines.
const HEAT_PIECES: u32 = 4;

/// Plans on a receding horizon round each of a unit's conditions to one of so many levels in its range.
const CONDITION_LEVELS: f64 = 500.0;
const MOST_CACHED: usize = 20_000;

/// The lines through the units' steady states, by unit and by the bits of its range and its conditions. Finding a steady
/// state takes longer than solving a small plan.
#[derive(Default)]
pub struct CurveCache(RefCell<HashMap<(usize, Vec<u64>), Curve>>);

/// The outputs of a unit's curve, per unit. Those of the first three that it does not have are zero. A burner's fuel is
/// not among them, since it follows from the command.
pub(super) fn outputs(member: &Member) -> Vec<Quantity> {
    let others = member.flows().filter(|&flow| flow != Power && flow != Fuel);
    [Power, Cooling, Current].into_iter().chain(others).collect()
}

pub(super) fn outputs_in(member: &Member, values: &Values) -> Vec<f64> {
    outputs(member).into_iter().map(|output| values[output]).collect()
}

/// The places of the outputs that are never negative.
pub(super) fn one_way(member: &Member) -> Vec<usize> {
    let is_one_way = |output: Quantity| {
        let mut ports = member.ports.iter().filter(|port| port.quantity == output);
        output == Cooling || ports.any(|port| !(port.can_give && port.can_take))
    };
    outputs(member)
        .into_iter()
        .enumerate()
        .filter(|&(_, output)| is_one_way(output))
        .map(|(at, _)| at)
        .collect()
}

impl Hour {
    /// Between which a port's flow lies, or zero does [kW].
    pub(super) fn span(&self, plant: &Plant, &Joint { unit, port }: &Joint) -> [f64; 2] {
        let place = outputs(&plant.members()[unit]).iter().position(|&output| output == port.quantity);
        let corners = self.curves[unit].iter().flat_map(|curve| &curve.0).map(|(_, outputs)| outputs);
        let flows = corners.chain(&self.idle[unit]).filter_map(|outputs| Some(outputs[place?] * port.rated));
        extremes(flows.chain([0.0]))
    }
}

impl Scheduling<'_> {
    /// What the weather offers a generator.
    pub(super) fn offered_power(&self, unit: usize, hour: &Hour) -> f64 {
        self.modelled_power(unit, hour) * hour.yields.get(unit).unwrap_or(&1.0)
    }

    /// By its network, or else by its own equation.
    fn modelled_power(&self, unit: usize, hour: &Hour) -> f64 {
        let conditions = &hour.conditions[unit];
        let Some(Surrogate { about: About { purpose, .. }, narx }) = &self.models[unit] else {
            return self.plant.members()[unit].unit.uncurtailed(conditions);
        };
        let mut power = narx.mlp.evaluate(&hour.known(unit, &purpose.inputs))[0];
        if purpose.inputs.contains(&Irradiance) {
            power = power.min(MOST_POWER_PER_SUN * conditions[Irradiance] / NOMINAL_IRRADIANCE);
        }
        power.max(0.0)
    }

    /// Each unit's curve under its `conditions`. One that reads no input keeps that of the hour `before`.
    pub(super) fn curves(
        &self,
        conditions: &[Values],
        before: Option<&Hour>,
    ) -> Result<Vec<Option<Curve>>, IntegrationError> {
        let curve = |(unit, member): (usize, &Member)| match before {
            Some(before) if member.surroundings().next().is_none() => Ok(before.curves[unit].clone()),
            _ => self.curve(unit, &conditions[unit]),
        };
        self.plant.members().iter().enumerate().map(curve).collect()
    }

    /// As [`Hour::idle`].
    pub(super) fn idle_outputs(
        &self,
        conditions: &[Values],
        before: Option<&Hour>,
    ) -> Result<Vec<Option<Vec<f64>>>, IntegrationError> {
        let idle = |(unit, member): (usize, &Member)| match before {
            _ if !(member.is_passive() || (member.is_users && member.is_switched())) => Ok(None),
            Some(before) if member.surroundings().next().is_none() => Ok(before.idle[unit].clone()),
            _ => Ok(Some(outputs_in(member, &member.left_alone(&conditions[unit])?))),
        };
        self.plant.members().iter().enumerate().map(idle).collect()
    }

    fn curve(&self, unit: usize, conditions: &Values) -> Result<Option<Curve>, IntegrationError> {
        let member = &self.plant.members()[unit];
        let Some(range) = self.range(member, conditions) else { return Ok(None) };
        Ok(Some(match &self.models[unit] {
            Some(network) => of_network(member, network, range, conditions),
            None if !member.has_network() && member.cells().is_none() => {
                completed(member, &[], Curve::through_ends(range))
            }
            None if self.settings.tangents == Some(true) => linear::tangent(member, range)?,
            None => self.cached_curve(unit, range, conditions)?,
        }))
    }

    fn cached_curve(
        &self,
        unit: usize,
        range: [f64; 2],
        conditions: &Values,
    ) -> Result<Curve, IntegrationError> {
        let (member, mut rounded, mut key) =
            (&self.plant.members()[unit], *conditions, range.map(f64::to_bits).to_vec());
        for condition in member.surroundings() {
            let ([low, high], value) = (condition.range, &mut rounded[condition.quantity]);
            if self.timing.recedes() && low < *value && *value < high {
                *value = low
                    + (high - low) * ((*value - low) / (high - low) * CONDITION_LEVELS).round()
                        / CONDITION_LEVELS;
            }
            key.push(value.to_bits());
        }

        let (mut cache, key) = (self.curve_cache.0.borrow_mut(), (unit, key));
        if cache.len() > MOST_CACHED {
            cache.clear();
        }
        if let Some(curve) = cache.get(&key) {
            return Ok(curve.clone());
        }
        let curve = linear::curve(member, range, &rounded)?;
        cache.insert(key, curve.clone());
        Ok(curve)
    }

    /// What a machine's main command or a pump's flow can be in a plan. `None` for a machine that is out of
    /// service, and for any other unit.
    fn range(&self, member: &Member, conditions: &Values) -> Option<[f64; 2]> {
        if let Some(port) = member.water.filter(|port| port.kind != Water::Chills) {
            let water = self.plant.water_loops().iter().find(|water| water.name == port.bus)?;
            let [chilled, stored, pumped] =
                [Water::Chills, Water::Stores, Water::Pumps].map(|kind| water.rated_flow(kind));
            return (port.kind == Water::Pumps).then(|| [0.0, (chilled + stored) / pumped]);
        }
        let is_machine = member.zone.is_none() && !member.follows_weather();
        let main = member.commands.first().filter(|_| is_machine && member.can_run(conditions))?;
        // A user's unit may have flows even at a command of zero.
        Some(member.derated(main, main.range, conditions))
            .filter(|&range| range != [0.0; 2] || member.is_users)
    }
}

/// From a curve of the quantities that are `given` to one of all [`outputs`].
fn completed(member: &Member, given: &[Quantity], mut curve: Curve) -> Curve {
    if member.burner.is_some_and(|burner| burner.curve.square > 0.0) && member.ratings.heat > 0.0 {
        curve = curve.in_at_least(HEAT_PIECES);
    }
    for (argument, outputs) in &mut curve.0 {
        let mut values = Values::default();
        values[On] = 1.0;
        for (index, command) in member.commands.iter().enumerate() {
            values[command.quantity] = if index == 0 { *argument } else { command.nominal };
        }
        given.iter().zip(&*outputs).for_each(|(&quantity, &value)| values[quantity] = value);
        member.unit.complete(&mut values);
        *outputs = outputs_in(member, &values);
    }
    curve
}

fn of_network(member: &Member, network: &Surrogate, range: [f64; 2], conditions: &Values) -> Curve {
    let purpose = &network.about.purpose;
    let weather: Vec<f64> = purpose.inputs[1..].iter().map(|&input| conditions[input]).collect();
    let curve = completed(member, &purpose.outputs, Curve::of_network(&network.narx.mlp, range, &weather));
    if member.store.is_some() {
        // Its losses are never negative, whichever way the power flows. New corners would be binaries in every hour.
        curve.with_corners_at_least(CURRENT, |_, outputs| outputs[POWER])
    } else if member.is_on_water_as(Water::Pumps) {
        curve.at_least(POWER, |flow, _| LEAST_POWER * flow)
    } else if member.is_on_water_as(Water::Chills) && member.ratings.power < 0.0 {
        curve.at_least(COOLING, |_, _| 0.0).at_least(POWER, |_, outputs| LEAST_POWER * outputs[COOLING])
    } else {
        one_way(member)
            .into_iter()
            .fold(curve, |curve, output| curve.with_corners_at_least(output, |_, _| 0.0))
    }
}
