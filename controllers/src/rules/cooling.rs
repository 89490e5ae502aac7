//! The thermostat, and who gives the cooling that it asks for.

use super::merit::{Machine, load_in_order};
use super::{Sample, Site};
use crate::{CHARGING_SHARE, THROTTLED_COOLING};
use iesim_plant_models::Quantity::{Flow, Room, Soc};
use iesim_plant_models::Role;

/// A tank that is this near to empty gives less and less.
const NEARLY_EMPTY: f64 = 0.1;
/// As a room nears the top of its band from this far, more and more stored cold is spent on it [K].
const ALARM: f64 = 0.3;
/// The water opens to the nominal flow as this share of the cooling cannot be met.
const SHORTAGE: f64 = 0.1;

impl Site<'_> {
    /// The running chillers that make power, or those that use it.
    fn chillers<'m, 's>(
        &'m self,
        sample: &Sample<'s>,
        absorption: bool,
    ) -> impl Iterator<Item = &'m Machine> + Clone + use<'m, 's> {
        let fits =
            move |machine: &&Machine| machine.cooling[1] > 0.0 && (machine.power[1] > 0.0) == absorption;
        let is_on = sample.running();
        self.machines.iter().filter(fits).filter(move |machine| is_on(machine.unit))
    }

    /// The least and the most flow of a tank in its planned direction, per unit. It gives more than planned only
    /// for a room that is about to get too warm.
    fn tank_range(&self, sample: &Sample, tank: usize) -> [f64; 2] {
        let alarm = |&unit: &usize| {
            let [_, high] = self.plant.members()[unit].unit.comfort()?;
            Some(((sample.measured[unit][Room] - high) / ALARM + 1.0).min(1.0))
        };
        let alarm = self.plant.with_role(Role::Building).iter().filter_map(alarm).fold(0.0, f64::max);
        let [least, most] = sample.range(tank, &self.plant.members()[tank].commands[0]);
        let [low, high] = match sample.is_on(tank) {
            true => [0.0, (sample.measured[tank][Soc] / NEARLY_EMPTY).min(most)],
            false => [least, 0.0],
        };
        let planned = self.store_command(sample, tank).clamp(low, high);
        [low, planned + alarm * (high - planned)]
    }

    /// The most that the tanks and these chillers can give [kW].
    fn most_cooling<'m>(&self, sample: &Sample, chillers: impl Iterator<Item = &'m Machine>) -> f64 {
        let of_tank =
            |&tank: &usize| self.tank_range(sample, tank)[1] * self.plant.members()[tank].ratings.cooling;
        self.plant.with_role(Role::Tank).iter().map(of_tank).sum::<f64>()
            + chillers.map(|machine| machine.most(machine.cooling, sample)).sum::<f64>()
    }

    /// The planned cooling, and a PI loop on the rooms' distance from their planned temperature [kW].
    pub(super) fn thermostat(&self, sample: &Sample, offset: &mut f64) -> f64 {
        let (mut planned, mut proportional) = (0.0, 0.0);
        for &unit in self.plant.with_role(Role::Building) {
            let member = &self.plant.members()[unit];
            let too_warm = sample.measured[unit][Room] - sample.plan.level_at(unit, sample.now);
            planned += sample.planned(&sample.plan.units[unit].cooling) * member.ratings.cooling;
            proportional += self.settings.thermostat_gain * too_warm * member.ratings.cooling;
        }
        let chillers = self.chillers(sample, true).chain(self.chillers(sample, false));
        let (wanted, most) = (planned + proportional + *offset, self.most_cooling(sample, chillers));
        let is_winding_up = if proportional > 0.0 { wanted > most } else { wanted < 0.0 };
        if !is_winding_up {
            *offset +=
                proportional * self.settings.period.seconds() / self.settings.thermostat_time.seconds();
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
        let (members, tanks) = (self.plant.members(), self.plant.with_role(Role::Tank));
        let [absorption, electric] = [true, false].map(|absorption| self.chillers(sample, absorption));
        let free: f64 = absorption.clone().map(|machine| machine.output(machine.cooling, sample)).sum();
        let mut missing = cooling - free;
        for &tank in tanks {
            let [low, high] = self.tank_range(sample, tank);
            sample.wanted[tank][Flow] = self.store_command(sample, tank).clamp(low, high);
            missing -= sample.wanted[tank][Flow] * members[tank].ratings.cooling;
        }
        missing = load_in_order(electric.clone(), |machine| machine.cooling, missing, sample);
        for &tank in tanks {
            let ([low, high], rated) = (self.tank_range(sample, tank), members[tank].ratings.cooling);
            let flow = &mut sample.wanted[tank][Flow];
            let change = (missing / rated).max(low - *flow).min(high - *flow);
            (*flow, missing) = (*flow + change, missing - change * rated);
        }

        // Water follows the cooling, which saves pumping. Less than that makes an absorption chiller unload.
        let kept = if free > 0.0 { (1.0 + missing / free).clamp(0.0, 1.0) } else { 1.0 };
        let opening = if missing > 0.0 { (missing / (SHORTAGE * cooling)).min(1.0) } else { 0.0 };
        let water = self.settings.water_share + opening * (1.0 - self.settings.water_share).max(0.0);
        let mut chilled = 0.0;
        for (machines, kept) in [(absorption, kept), (electric, 1.0)] {
            for machine in machines {
                let member = &members[machine.unit];
                let given = kept * machine.output(machine.cooling, sample) / member.ratings.cooling;
                let per_cooling = kept * water + (1.0 - kept) / THROTTLED_COOLING;
                let [low, high] = member.commands[1].range;
                sample.wanted[machine.unit][Flow] = (given * per_cooling).clamp(low, high);
                chilled += sample.wanted[machine.unit][Flow] * member.ratings.flow;
            }
        }
        let mut offered = CHARGING_SHARE * chilled;
        for &tank in tanks {
            let flow = &mut sample.wanted[tank][Flow];
            *flow = flow.max(-offered / members[tank].ratings.flow);
            offered += flow.min(0.0) * members[tank].ratings.flow;
        }
    }
}
