//! What a site would run without predictive control: a thermostat, a merit order, and a PI loop on the batteries.
//!
//! ```text
//! room - planned room --PI--> cooling --> tanks, absorption, electric chillers
//! planned room - room --PI--> heating --> boilers, heat pumps and other suppliers
//! target + demand - others --> power  --> generators, cheapest first
//! changes of target, demand, sun ----> batteries
//! the rest of the error ---PI--------> batteries
//! ```

mod cooling;
mod merit;
mod sheet;
mod supply;

use crate::actuators::{self, Switches, will_take_load};
use crate::estimation::Unmetered;
use crate::sensors::Sensors;
use crate::{Belief, RulesSettings};
use cooling::Cooling;
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_plant_models::Quantity::{Curtailment, Power, Soc};
use iesim_plant_models::records::{PLAN, Plan};
use iesim_plant_models::signals::{PastDisturbances, PresentDisturbances, TARGET};
use iesim_plant_models::{Command, Disturbances, IntegrationError, Market, Plant, Values};
use merit::{Duty, Machine};
use serde::{Deserialize, Serialize};

/// Time in which the generators' commands are trimmed for the errors of their data sheets [s].
const TRIM_TIME: f64 = 600.0;
/// A store that is this near to empty gives less and less.
const NEARLY_EMPTY: f64 = 0.1;
/// A heated room that is planned to drift is held this far inside its band [K].
const COMFORT_MARGIN: f64 = 0.3;

pub struct Rules<'a> {
    site: Site<'a>,
    memory: Memory,
    /// Working memory.
    wanted: Vec<Values>,
    limits: Vec<[f64; 2]>,
    coolings: Vec<f64>,
    sensors: Sensors,
    past: PastDisturbances<'a>,
    present: PresentDisturbances<'a>,
    target: Input,
    plan: Input<Plan>,
    /// For each unit and command: its signal, and the factor from per unit.
    commands: Vec<Vec<(Output, f64)>>,
    switches: Switches,
}

/// What the rules know of the plant.
pub struct Site<'a> {
    plant: &'a Plant,
    settings: &'a RulesSettings,
    /// The commanded units but for stores, rooms, PV and wind, from the cheapest kWh to the dearest.
    machines: Vec<Machine>,
}

#[derive(Default, Serialize, Deserialize)]
struct Memory {
    /// The last commands, and whether each unit was on.
    issued: Vec<(Values, bool)>,
    /// The integral of each water loop's thermostat [kW], and of each unit's for its heaters, per unit.
    cooling_offsets: Vec<f64>,
    heating_offsets: Vec<f64>,
    /// What each bus's suppliers give beyond their data sheets [kW].
    supply_offsets: Vec<f64>,
    /// Asked of the generators beyond what they should give [kW].
    power_offset: f64,
    /// At the last sample, the part of the error that was not foreseen [kW].
    unforeseen: f64,
    /// At the last sample, the target and the demand less what the weather gave [kW].
    net_load: Option<f64>,
    unmetered: Unmetered,
}

/// What the rules see at a sample, and the commands that they fill in.
struct Sample<'s> {
    now: Time,
    plant: &'s Plant,
    plan: &'s Plan,
    measured: &'s [Values],
    present: &'s Disturbances,
    wanted: &'s mut [Values],
    /// Of each machine's main command, as far as its buses allow.
    limits: &'s mut [[f64; 2]],
}

impl<'s> Sample<'s> {
    /// Tells which units run, while the wanted commands change.
    fn running(&self) -> impl Fn(usize) -> bool + Copy + use<'s> {
        let Sample { now, plant, plan, measured, .. } = *self;
        move |unit| will_take_load(&plant.members()[unit], plan.is_on(unit, now), &measured[unit], Time::ZERO)
    }

    fn is_on(&self, unit: usize) -> bool {
        self.running()(unit)
    }

    /// What is left of a command's range.
    fn range(&self, unit: usize, command: &Command) -> [f64; 2] {
        self.plant.members()[unit].derated(command, command.range, &self.measured[unit])
    }

    fn inner_band(&self, room: usize) -> [f64; 2] {
        crate::narrowed(
            self.plant.members()[room].comfort(self.present).expect("it is a room"),
            COMFORT_MARGIN,
        )
    }

    fn planned(&self, list: &[f64]) -> f64 {
        list.get(self.plan.step_at(self.now)).copied().unwrap_or(0.0)
    }
}

impl<'a> Site<'a> {
    pub fn new(
        plant: &'a Plant,
        market: &Market,
        settings: &'a RulesSettings,
    ) -> Result<Self, IntegrationError> {
        Ok(Site { plant, settings, machines: merit::commission(plant, market)? })
    }

    /// A store's planned command, and what brings its charge back to the plan in the recovery time.
    fn store_command(&self, sample: &Sample, unit: usize) -> f64 {
        let surplus = sample.measured[unit][Soc] - sample.plan.level_at(unit, sample.now);
        let recovery =
            surplus * self.plant.members()[unit].ratings.autonomy / self.settings.recovery_time.seconds();
        let [low, high] = sample.range(unit, &self.plant.members()[unit].commands[0]);
        (sample.planned(&sample.plan.units[unit].command) + recovery).clamp(low, high)
    }

    /// The commands of the units that are not loaded from their least.
    fn start_from_plan(&self, sample: &mut Sample) {
        for Machine { unit, main, duty, cools, .. } in &self.machines {
            let [low, high] = sample.range(*unit, main);
            sample.limits[*unit] = [low, high];
            for command in &self.plant.members()[*unit].commands[1..] {
                sample.wanted[*unit][command.quantity] = command.nominal;
            }
            let is_from_least = *duty == Duty::Power || cools.is_some();
            let planned = sample.planned(&sample.plan.units[*unit].command);
            sample.wanted[*unit][main.quantity] =
                if is_from_least { low } else { planned.min(high).max(low) };
        }
        for unit in self.plant.units_that(|member| member.store.is_some() && member.water.is_none()) {
            sample.wanted[unit][self.plant.members()[unit].commands[0].quantity] =
                self.store_command(sample, unit);
        }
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
                let mut conditions = sample.measured[unit];
                member.expose(weather, &mut conditions);
                power +=
                    member.unit.uncurtailed(&conditions) * (1.0 - curtailment(unit)) * member.ratings.power;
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

impl<'a> Rules<'a> {
    pub fn new(site: Site<'a>, belief: Belief, ports: &mut Ports) -> Self {
        let members = site.plant.members().iter();
        let commands = members.map(|member| {
            member.commands.iter().map(|command| actuators::connect(member, command, ports)).collect()
        });
        Rules {
            commands: commands.collect(),
            switches: Switches::connect(site.plant, ports),
            sensors: Sensors::connect(belief, ports),
            past: PastDisturbances::connect(site.plant, ports),
            present: PresentDisturbances::connect(site.plant, ports),
            target: ports.input(TARGET),
            plan: ports.input(PLAN),
            memory: Memory {
                cooling_offsets: vec![0.0; site.plant.water_loops().len()],
                heating_offsets: vec![0.0; site.plant.members().len()],
                supply_offsets: vec![0.0; site.plant.buses().len()],
                ..Memory::default()
            },
            limits: vec![[0.0; 2]; site.plant.members().len()],
            coolings: vec![0.0; site.plant.water_loops().len()],
            wanted: vec![Values::default(); site.plant.members().len()],
            site,
        }
    }

    fn decide(&mut self, context: &Context) {
        let Rules { site, memory, sensors, wanted, limits, coolings, .. } = self;
        wanted.fill(Values::default());
        sensors.measure(context);
        let present = &*self.present.read(context);
        site.plant.expose(present, &mut sensors.values);
        let (plan, measured) = (context.read(self.plan), &sensors.values);
        let mut sample =
            Sample { now: context.now(), plant: site.plant, plan, measured, present, wanted, limits };
        let past = if sample.now == Time::ZERO { present } else { self.past.read(context) };
        if sample.now > Time::ZERO {
            memory.unmetered.update(site.plant, sensors, measured, past.demand, site.settings.period);
        }
        // The meters show the weather of the step that has ended.
        let shown = site.weather_power(&sample, past, |unit| measured[unit][Curtailment]);
        let coming = site.weather_power(&sample, present, |unit| sample.planned(&plan.units[unit].command));
        let export = site.plant.export(measured, present.demand) + memory.unmetered.0 + (coming - shown);
        let error = context.read(self.target) - export;
        let net_load = context.read(self.target) + present.demand - coming;
        let foreseen = memory.net_load.replace(net_load).map_or(error, |before| net_load - before);

        site.start_from_plan(&mut sample);
        for room in site.plant.units_that(|member| member.is_heated()) {
            site.heat_room(&mut sample, room, &mut memory.heating_offsets[room]);
        }
        for (bus, offset) in memory.supply_offsets.iter_mut().enumerate() {
            site.supply(&mut sample, bus, offset);
        }
        let loops =
            site.plant.water_loops().iter().enumerate().map(|(index, water)| Cooling { site, index, water });
        for rules in loops.clone() {
            coolings[rules.index] = rules.thermostat(&sample, &mut memory.cooling_offsets[rules.index]);
            rules.keep_absorption_for(&mut sample, coolings[rules.index]);
        }
        site.balance_power(&mut sample, error, foreseen, memory);
        loops.for_each(|rules| rules.share_cooling(&mut sample, coolings[rules.index]));

        for (unit, member) in site.plant.members().iter().enumerate() {
            if member.follows_weather() {
                sample.wanted[unit][Curtailment] = sample.planned(&plan.units[unit].command);
            }
            let (on, mut issued) = (sample.is_on(unit), Values::default());
            let before = memory.issued.get(unit).filter(|(_, was_on)| *was_on == on);
            for command in &member.commands {
                if member.is_switched() && !on {
                    issued[command.quantity] = command.when_off();
                    continue;
                }
                let wanted = sample.wanted[unit][command.quantity];
                let [low, high] = sample.range(unit, command);
                let last = before.map_or(wanted, |(values, _)| values[command.quantity]);
                let travel = command.rate * site.settings.period.seconds();
                issued[command.quantity] = wanted.max(last - travel).min(last + travel).max(low).min(high);
            }
            match memory.issued.get_mut(unit) {
                Some(last) => *last = (issued, on),
                None => memory.issued.push((issued, on)),
            }
        }
    }
}

impl Module for Rules<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        self.decide(context);
        let issued = &self.memory.issued;
        for ((member, signals), (values, _)) in
            self.site.plant.members().iter().zip(&self.commands).zip(issued)
        {
            for (command, &(signal, scale)) in member.commands.iter().zip(signals) {
                context.write(signal, values[command.quantity] * scale);
            }
        }
        self.switches.set_ahead(context, self.plan, self.site.settings.period, |unit| issued[unit].1);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.memory)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.memory = saved.read()?;
        Ok(())
    }
}
