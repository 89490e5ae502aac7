//! The balance of power while the rules track a baseline.

use super::merit::{self, Duty};
use super::{Memory, Sample, Site};
use crate::corridor::offered_in;
use iesim_engine::Time;
use iesim_plant_models::Disturbances;
use iesim_plant_models::Quantity::{Curtailment, Power};

/// Time in which the generators' commands are trimmed for the errors of their data sheets [s].
const TRIM_TIME: f64 = 600.0;
impl Site<'_> {
    /// Sets the generators and the batteries for the grid's `target`. The meters show the `past` weather.
    pub(super) fn track(&self, sample: &mut Sample, target: f64, past: &Disturbances, memory: &mut Memory) {
        let Sample { measured, present, plan, .. } = *sample;
        let shown = self.weather_power(sample, past, |unit| measured[unit][Curtailment]);
        let coming = self.weather_power(sample, present, |unit| sample.planned(&plan.units[unit].command));
        let export = self.plant.export(measured, present.demand) + memory.unmetered.0 + (coming - shown);
        let (error, net_load) = (target - export, target + present.demand - coming);
        let foreseen = memory.net_load.replace(net_load).map_or(error, |before| net_load - before);
        self.balance_power(sample, error, foreseen, memory);
    }

    /// What PV and wind give in this weather and with this curtailment, by their data sheets [kW].
    fn weather_power(
        &self,
        sample: &Sample,
        weather: &Disturbances,
        curtailment: impl Fn(usize) -> f64,
    ) -> f64 {
        let mut power = 0.0;
        for (unit, member) in self.plant.members().iter().enumerate() {
            if member.follows_weather() {
                let offered = offered_in(member, weather, &sample.measured[unit]);
                power += offered * (1.0 - curtailment(unit)) * member.ratings.power;
            }
        }
        power
    }

    /// The generators take what the batteries are not meant to give; the batteries answer the error. Its
    /// `foreseen` part is what target, demand and weather have changed, and is made up at once.
    fn balance_power(&self, sample: &mut Sample, error: f64, foreseen: f64, memory: &mut Memory) {
        let (members, batteries) =
            (self.plant.members(), self.plant.units_that(|member| member.stores_power()));
        let power = |unit: usize| sample.measured[unit][Power] * members[unit].ratings.power;
        let is_on = sample.running();
        let on_duty = |duty: Duty| {
            self.machines.iter().filter(move |machine| machine.duty == duty && is_on(machine.unit))
        };
        let (generators, spare) = (on_duty(Duty::Power), on_duty(Duty::SparePower));
        let beyond_plan =
            |unit: usize| power(unit) - self.store_command(sample, unit) * members[unit].ratings.power;
        let lacking = error + batteries.clone().map(beyond_plan).sum::<f64>();
        if sample.now == Time::ZERO {
            // The plant starts settled, so the meters show by how much the data sheets are off.
            for machine in generators.clone().chain(spare.clone()) {
                let command = sample.measured[machine.unit][machine.main.quantity];
                memory.power_offset += machine.output_at(machine.power, command) - power(machine.unit);
            }
        }
        let asked = lacking
            + memory.power_offset
            + generators.clone().map(|machine| power(machine.unit)).sum::<f64>();
        let from_spare: f64 =
            spare.clone().map(|machine| machine.output(machine.power, sample) - power(machine.unit)).sum();
        let left = merit::load_in_order(generators, |machine| machine.power, asked - from_spare, sample);
        let out_of_reach = merit::shift_in_order(spare.map(|machine| (machine, machine.power)), left, sample);
        if out_of_reach * lacking <= 0.0 {
            memory.power_offset += lacking * self.settings.period.seconds() / TRIM_TIME;
        }

        let unforeseen = error - foreseen;
        let last = std::mem::replace(&mut memory.unforeseen, unforeseen);
        let rated: f64 = batteries.clone().map(|unit| members[unit].ratings.power).sum();
        let change = foreseen
            + self.settings.battery_integral * unforeseen
            + self.settings.battery_gain * (unforeseen - last);
        for unit in batteries {
            // Starting from the power given, a battery that is full, empty or at its limit winds nothing up.
            sample.wanted[unit][members[unit].commands[0].quantity] =
                sample.measured[unit][Power] + change / rated;
        }
    }
}
