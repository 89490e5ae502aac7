//! The thermostat, and who gives the cooling that it asks for.

use super::merit::{Machine, load_in_order};
use super::{NEARLY_EMPTY, Sample, Site};
use crate::{CHARGING_SHARE, THROTTLED_COOLING};
use iesim_plant_models::Quantity::{Flow, Room, Soc};
use iesim_plant_models::Water::{Stores, Warms};
use iesim_plant_models::WaterLoop;

/// As a room nears the top of its band from this far, more and more stored cold is spent on it [K].
const ALARM: f64 = 0.3;
/// The water opens to the nominal flow as this share of the cooling cannot be met.
const SHORTAGE: f64 = 0.1;

/// The rules of one water loop.
pub(super) struct Cooling<'c> {
    pub site: &'c Site<'c>,
    pub index: usize,
    pub water: &'c WaterLoop,
}

impl Cooling<'_> {
    /// The running chillers that make power, or those that use it.
    fn chillers<'m, 's>(
        &'m self,
        sample: &Sample<'s>,
        absorption: bool,
    ) -> impl Iterator<Item = &'m Machine> + Clone + use<'m, 's> {
        let fits = move |machine: &&Machine| {
            machine.cools == Some(self.index) && (machine.power[1] > 0.0) == absorption
        };
        let is_on = sample.running();
        self.site.machines.iter().filter(fits).filter(move |machine| is_on(machine.unit))
    }

    /// The least and the most flow of a tank in its planned direction, per unit. It gives more than planned only
    /// for a room that is about to get too warm.
    fn tank_range(&self, sample: &Sample, tank: usize) -> [f64; 2] {
        let alarm = |unit: usize| {
            let [_, high] = self.site.plant.members()[unit].comfort(sample.present)?;
            Some(((sample.measured[unit][Room] - high) / ALARM + 1.0).min(1.0))
        };
        let alarm = self.water.units(Warms).filter_map(alarm).fold(0.0, f64::max);
        let [least, most] = sample.range(tank, &self.site.plant.members()[tank].commands[0]);
        let [low, high] = match sample.is_on(tank) {
            true => [0.0, (sample.measured[tank][Soc] / NEARLY_EMPTY).min(most)],
            false => [least, 0.0],
        };
        let planned = self.site.store_command(sample, tank).clamp(low, high);
        [low, planned + alarm * (high - planned)]
    }

    /// The most that the tanks and these chillers can give [kW].
    fn most_cooling<'m>(&self, sample: &Sample, chillers: impl Iterator<Item = &'m Machine>) -> f64 {
        let of_tank =
            |tank: usize| self.tank_range(sample, tank)[1] * self.site.plant.members()[tank].ratings.cooling;
        self.water.units(Stores).map(of_tank).sum::<f64>()
            + chillers.map(|machine| machine.most(machine.cooling, sample)).sum::<f64>()
    }

    /// What the units give that run for another purpose [kW].
    pub(super) fn side_flows(&self, sample: &Sample) -> impl Iterator<Item = f64> {
        let is_chiller = |unit: usize| {
            self.site.machines.iter().any(|own| own.unit == unit && own.cools == Some(self.index))
        };
        self.water
            .direct
            .iter()
            .filter(move |joint| !is_chiller(joint.unit))
            .map(|joint| joint.flow(sample.measured))
    }

    /// The planned cooling, and a PI loop on the rooms' distance from their planned temperature, less what the units
    /// give that run for another purpose [kW].
    pub(super) fn thermostat(&self, sample: &Sample, offset: &mut f64) -> f64 {
        let (mut planned, mut proportional) = (0.0, 0.0);
        for unit in self.water.units(Warms) {
            let member = &self.site.plant.members()[unit];
            let (own, level) =
                (sample.planned(&sample.plan.units[unit].cooling), sample.plan.level_at(unit, sample.now));
            // A heated room is cooled unplanned only near the top of its band, so that its two thermostats never fight.
            let is_heating = own < 1e-6 || sample.planned(&sample.plan.units[unit].command) > 1e-6;
            let target =
                if member.is_heated() && is_heating { level.max(sample.inner_band(unit)[1]) } else { level };
            let too_warm = sample.measured[unit][Room] - target;
            planned += own * member.ratings.cooling;
            proportional += self.site.settings.thermostat_gain * too_warm * member.ratings.cooling;
        }
        for flow in self.side_flows(sample) {
            planned -= flow;
        }

        let chillers = self.chillers(sample, true).chain(self.chillers(sample, false));
        let (wanted, most) = (planned + proportional + *offset, self.most_cooling(sample, chillers));
        let is_winding_up = if proportional > 0.0 { wanted > most } else { wanted < 0.0 };
        if !is_winding_up {
            *offset += proportional * self.site.settings.period.seconds()
                / self.site.settings.thermostat_time.seconds();
        }
        wanted.max(0.0)
    }

    /// Gives the turbines the least fuel with which the cooling can be met.
    pub(super) fn keep_absorption_for(&self, sample: &mut Sample, cooling: f64) {
        let left = cooling - self.most_cooling(sample, self.chillers(sample, false));
        load_in_order(self.chillers(sample, true), |machine| machine.cooling, left, sample);
    }

    /// Tanks follow their plan, absorption is free, and electric chillers give the rest. If that is too much or
    /// too little, the tanks make up for it, and last of all absorption cooling is shed.
    pub(super) fn share_cooling(&self, sample: &mut Sample, cooling: f64) {
        let (members, tanks) = (self.site.plant.members(), self.water.units(Stores));
        let [absorption, electric] = [true, false].map(|absorption| self.chillers(sample, absorption));
        let free: f64 = absorption.clone().map(|machine| machine.output(machine.cooling, sample)).sum();
        let mut missing = cooling - free;
        for tank in tanks.clone() {
            let [low, high] = self.tank_range(sample, tank);
            sample.wanted[tank][Flow] = self.site.store_command(sample, tank).clamp(low, high);
            missing -= sample.wanted[tank][Flow] * members[tank].ratings.cooling;
        }
        missing = load_in_order(electric.clone(), |machine| machine.cooling, missing, sample);
        for tank in tanks.clone() {
            let ([low, high], rated) = (self.tank_range(sample, tank), members[tank].ratings.cooling);
            let flow = &mut sample.wanted[tank][Flow];
            let change = (missing / rated).max(low - *flow).min(high - *flow);
            (*flow, missing) = (*flow + change, missing - change * rated);
        }

        // Water follows the cooling, which saves pumping. Less than that makes an absorption chiller unload.
        let kept = if free > 0.0 { (1.0 + missing / free).clamp(0.0, 1.0) } else { 1.0 };
        let opening = if missing > 0.0 { (missing / (SHORTAGE * cooling)).min(1.0) } else { 0.0 };
        let water =
            self.site.settings.water_share + opening * (1.0 - self.site.settings.water_share).max(0.0);
        let mut chilled = 0.0;
        for (machines, kept) in [(absorption, kept), (electric, 1.0)] {
            for machine in machines {
                let member = &members[machine.unit];
                if member.water.is_none() {
                    continue;
                }
                let given = kept * machine.output(machine.cooling, sample) / member.ratings.cooling;
                let per_cooling = kept * water + (1.0 - kept) / THROTTLED_COOLING;
                let [low, high] = member.commands[1].range;
                sample.wanted[machine.unit][Flow] = (given * per_cooling).clamp(low, high);
                chilled += sample.wanted[machine.unit][Flow] * member.ratings.flow;
            }
        }
        let mut offered = CHARGING_SHARE * chilled;
        for tank in tanks.clone() {
            let flow = &mut sample.wanted[tank][Flow];
            *flow = flow.max(-offered / members[tank].ratings.flow);
            offered += flow.min(0.0) * members[tank].ratings.flow;
        }
    }
}
