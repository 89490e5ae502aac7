//! The balance of power within a [`Corridor`]. All units keep to their plan as far as the meter allows.
//!
//! ```text
//! beyond the stores' range      --> batteries; then generators, where that pays
//! beyond the generators' range  --> generators, and curtailment
//! beyond the limits             --> heat pumps, chillers and other loads
//! ```

use super::merit::{Duty, Machine, rise, shift_in_order};
use super::shadow::Shadow;
use super::{Memory, Sample, Site};
use crate::corridor::{Corridor, export_without_stores, reach};
use iesim_engine::ModuleError;
use iesim_plant_models::Quantity::{Curtailment, On, Power};

/// Each round finds what the last one's changes bring. A data sheet is rarely off by a tenth.
const MOST_ROUNDS: usize = 3;

/// A change below this share of the plant's size is worth no further round.
const NEGLIGIBLE: f64 = 1e-4;

impl Site<'_> {
    /// `sample.measured` must be [up to date](crate::corridor::bring_up_to_date).
    pub(super) fn follow(
        &self,
        sample: &mut Sample,
        corridor: &Corridor,
        memory: &mut Memory,
        mut shadow: Option<&mut Shadow>,
    ) -> Result<(), ModuleError> {
        let (plant, period) = (self.plant, self.settings.period);
        let batteries = plant.units_that(|member| member.stores_power());
        let planned: f64 = batteries
            .map(|unit| self.store_command(sample, unit) * plant.members()[unit].ratings.power)
            .sum();
        let measured = sample.measured;
        let battery_power =
            |others: f64| corridor.battery_power(plant, measured, others, planned, period.seconds());
        self.learn_errors(sample, memory, corridor.is_down, shadow.is_some());

        let mut others = 0.0;
        for round in 1..=MOST_ROUNDS {
            others = match &mut shadow {
                Some(shadow) => shadow.export(sample, period)? + self.errors_of_shadow(sample, memory),
                None => self.export_at_rest(sample, memory),
            };
            if round == MOST_ROUNDS {
                break;
            }
            let released =
                if round == 1 { self.keep_to_plan_by_curtailment(sample, others + planned) } else { 0.0 };
            let export = others + released + battery_power(others + released);
            let change = released.abs() + self.relieve(sample, corridor, export).abs();
            if change <= NEGLIGIBLE * plant.size() {
                break;
            }
        }

        match shadow {
            Some(shadow) => {
                memory.expected_powers.clear();
                memory.expected_powers.extend(shadow.powers());
            }
            // The batteries also make up for the lag of the machines.
            None => others = self.present_export(sample, memory),
        }
        self.share_among_batteries(sample, battery_power(others));
        Ok(())
    }

    fn present_export(&self, sample: &Sample, memory: &Memory) -> f64 {
        let curtailment = |unit: usize| sample.wanted[unit][Curtailment];
        export_without_stores(self.plant, sample.measured, sample.present.demand, curtailment)
            + memory.unmetered.0
    }

    /// By how much each machine's power lies above what was expected of it [kW].
    fn learn_errors(&self, sample: &Sample, memory: &mut Memory, is_down: bool, has_shadow: bool) {
        let share = self.learned_share();
        for machine in self.machines.iter().filter(|_| !is_down) {
            let (member, measured) = (&self.plant.members()[machine.unit], &sample.measured[machine.unit]);
            let expected = match memory.expected_powers.get(machine.unit) {
                Some(expected) => expected * member.ratings.power,
                None if has_shadow => continue,
                None => machine.output_at(machine.power, measured[machine.main.quantity]),
            };
            if !member.is_switched() || measured[On] > 0.5 {
                let error = &mut memory.power_errors[machine.unit];
                *error += share * (measured[Power] * member.ratings.power - expected - *error);
            }
        }
    }

    /// What the meters have shown beyond the shadow, of the machines that run and of PV and wind [kW].
    fn errors_of_shadow(&self, sample: &Sample, memory: &Memory) -> f64 {
        let mut error = memory.unmetered.0;
        for (unit, member) in self.plant.members().iter().enumerate().filter(|&(unit, _)| sample.is_on(unit))
        {
            error += memory.power_errors[unit];
            if member.follows_weather() {
                let beyond = sample.measured[unit][Power] - member.unit.uncurtailed(&sample.measured[unit]);
                error += beyond * (1.0 - sample.wanted[unit][Curtailment]) * member.ratings.power;
            }
        }
        error
    }

    /// Without the batteries, once the machines have reached their wanted commands [kW].
    fn export_at_rest(&self, sample: &Sample, memory: &Memory) -> f64 {
        let mut export = self.present_export(sample, memory);
        for machine in self.machines.iter().filter(|machine| sample.is_on(machine.unit)) {
            let measured =
                sample.measured[machine.unit][Power] * self.plant.members()[machine.unit].ratings.power;
            export += machine.output(machine.power, sample) + memory.power_errors[machine.unit] - measured;
        }
        export
    }

    /// While a plan curtails, more power is of no use, and curtailment holds the planned export. Returns the power that it
    /// has released [kW].
    fn keep_to_plan_by_curtailment(&self, sample: &mut Sample, export: f64) -> f64 {
        let mut curtailed = self.plant.units_that(|member| member.follows_weather());
        if !curtailed.any(|unit| sample.wanted[unit][Curtailment] > 1e-6) {
            return 0.0;
        }
        let lacking = sample.planned(&sample.plan.baseline) - export;
        lacking - self.shift_curtailment(sample, lacking)
    }

    /// Moves the curtailment until PV and wind give what is `missing`, and returns what still is [kW].
    fn shift_curtailment(&self, sample: &mut Sample, mut missing: f64) -> f64 {
        for (unit, member) in
            self.plant.members().iter().enumerate().filter(|(_, member)| member.follows_weather())
        {
            let offered = sample.measured[unit][Power] * member.ratings.power;
            if let Some(command) = member.commands.first().filter(|_| offered > 0.0) {
                let wanted = &mut sample.wanted[unit][Curtailment];
                let moved = (*wanted - missing / offered).clamp(0.0, command.range[1]);
                missing -= (*wanted - moved) * offered;
                *wanted = moved;
            }
        }
        missing
    }

    /// Moves the units other than the batteries for an `export` that those have left, and returns by how much [kW].
    fn relieve(&self, sample: &mut Sample, corridor: &Corridor, export: f64) -> f64 {
        let missing = |export: f64, [low, high]: [f64; 2]| export.clamp(low, high) - export;
        let (is_on, is_short, prices) = (sample.running(), export < corridor.stores[0], corridor.prices);
        let shift = |sample: &mut Sample, missing: f64, test: &dyn Fn(&Machine) -> bool| {
            let machines = self.machines.iter().filter(|machine| is_on(machine.unit) && test(machine));
            missing - shift_in_order(machines.map(|machine| (machine, machine.power)), missing, sample)
        };
        // The cooling of a turbine has been counted on.
        let can_help = |machine: &Machine| {
            matches!(machine.duty, Duty::Power | Duty::SparePower) && (is_short || machine.cools.is_none())
        };
        let pays = |machine: &Machine| {
            if is_short { machine.cost < prices.import } else { machine.cost > prices.export }
        };

        let mut moved =
            shift(sample, missing(export, corridor.stores), &|machine| can_help(machine) && pays(machine));
        moved += shift(sample, missing(export + moved, corridor.generators), &can_help);
        let lacking = missing(export + moved, corridor.generators);
        moved += lacking - self.shift_curtailment(sample, lacking);
        let is_load = |machine: &Machine| is_short && rise(machine.power) < 0.0;
        moved + shift(sample, missing(export + moved, corridor.limits), &is_load)
    }

    /// Each battery leaves its plan in proportion to how far it can.
    fn share_among_batteries(&self, sample: &mut Sample, total: f64) {
        let (members, seconds) = (self.plant.members(), self.settings.period.seconds());
        let batteries = self.plant.units_that(|member| member.stores_power());
        let of_battery = |sample: &Sample, unit: usize| {
            let [low, high] = reach(&members[unit], &sample.measured[unit], seconds);
            let planned = (self.store_command(sample, unit) * members[unit].ratings.power).clamp(low, high);
            (planned, [low - planned, high - planned])
        };
        let missing = total - batteries.clone().map(|unit| of_battery(sample, unit).0).sum::<f64>();
        let side = usize::from(missing > 0.0);
        let room: f64 = batteries.clone().map(|unit| of_battery(sample, unit).1[side]).sum();
        let share = if room == 0.0 { 0.0 } else { (missing / room).min(1.0) };
        for unit in batteries {
            let (planned, room) = of_battery(sample, unit);
            sample.wanted[unit][members[unit].commands[0].quantity] =
                (planned + share * room[side]) / members[unit].ratings.power;
        }
    }
}
