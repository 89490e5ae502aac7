//! What a site would run without predictive control: a thermostat, a merit order, and a PI loop on the batteries.
//!
//! ```text
//! room - planned room --PI--> cooling --> tanks, absorption, electric chillers
//! planned room - room --PI--> heating --> boilers, heat pumps and other suppliers
//! target + demand - others --> power  --> generators, cheapest first
//! changes of target, demand, sun ----> batteries
//! the rest of the error ---PI--------> batteries
//! ```
//!
//! On a tariff, and as direct control, they balance the power as [`following`] says.

mod cooling;
mod following;
mod merit;
mod rooms;
mod shadow;
mod sheet;
mod supply;
mod tracking;

use crate::actuators::{self, Switches, will_take_load};
use crate::corridor::{Steering, bring_up_to_date};
use crate::estimation::Unmetered;
use crate::sensors::Sensors;
use crate::{Belief, RulesSettings, Settings, Terms};
use cooling::Cooling;
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_plant_models::Quantity::{Curtailment, Soc};
use iesim_plant_models::records::{PLAN, Plan};
use iesim_plant_models::signals::{PastDisturbances, PresentDisturbances, TARGET};
use iesim_plant_models::{Command, Disturbances, IntegrationError, Market, Plant, Values, Water};
use merit::{Duty, Machine};
use rooms::RoomMemory;
use serde::{Deserialize, Serialize};
use shadow::Shadow;

/// A store that is this near to empty gives less and less.
const NEARLY_EMPTY: f64 = 0.1;
/// A heated room that is planned to drift is held this far inside its band [K].
const COMFORT_MARGIN: f64 = 0.3;

/// Time in which the error of the data sheets is learned [s].
const LEARNING_TIME: f64 = 300.0;

/// From this period on, the machines do most of what they are commanded before the next sample.
const LONG_STEP: Time = Time::MINUTE;

pub struct Rules<'a> {
    site: Site<'a>,
    memory: Memory,
    /// Working memory.
    wanted: Vec<Values>,
    limits: Vec<[f64; 2]>,
    coolings: Vec<f64>,
    shadow: Option<Shadow>,
    steering: Steering<'a>,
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
    settings: RulesSettings,
    /// Whether they run at every step of the run, however long that is.
    is_direct: bool,
    /// How far inside its band a room is held that is planned to drift [K].
    comfort_margin: f64,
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
    /// This and the next two are by unit.
    rooms: Vec<RoomMemory>,
    /// Within a corridor, what a machine gives beyond what is expected of it [kW].
    power_errors: Vec<f64>,
    /// What the shadow expects at this sample, per unit.
    expected_powers: Vec<f64>,
}

/// What the rules see at a sample, and the commands that they fill in.
struct Sample<'s> {
    now: Time,
    comfort_margin: f64,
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
            self.comfort_margin,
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
        settings: &RulesSettings,
    ) -> Result<Self, IntegrationError> {
        let machines = merit::commission(plant, market)?;
        Ok(Site {
            plant,
            settings: settings.clone(),
            is_direct: false,
            comfort_margin: COMFORT_MARGIN,
            machines,
        })
    }

    pub fn direct(plant: &'a Plant, market: &Market, settings: &Settings) -> Result<Self, IntegrationError> {
        let recovery_time = settings.rules.recovery_time.max(settings.step);
        let rules = RulesSettings { period: settings.step, recovery_time, ..settings.rules.clone() };
        Ok(Site {
            is_direct: true,
            comfort_margin: settings.scheduler.comfort_margin,
            ..Site::new(plant, market, &rules)?
        })
    }

    /// Of the error of a data sheet, at each sample.
    fn learned_share(&self) -> f64 {
        (self.settings.period.seconds() / LEARNING_TIME).min(1.0)
    }

    fn has_long_steps(&self) -> bool {
        self.is_direct && self.settings.period >= LONG_STEP
    }

    /// A store's planned command, and what brings its charge back to the plan in the recovery time.
    fn store_command(&self, sample: &Sample, unit: usize) -> f64 {
        let surplus = sample.measured[unit][Soc] - sample.plan.level_at(unit, sample.now);
        let recovery =
            surplus * self.plant.members()[unit].ratings.autonomy / self.settings.recovery_time.seconds();
        let [low, high] = sample.range(unit, &self.plant.members()[unit].commands[0]);
        (sample.planned(&sample.plan.units[unit].command) + recovery).clamp(low, high)
    }

    /// The commands of the units that are not loaded from their least, as generators are for tracking.
    fn start_from_plan(&self, sample: &mut Sample, is_tracking: bool) {
        for Machine { unit, main, duty, cools, .. } in &self.machines {
            let [low, high] = sample.range(*unit, main);
            sample.limits[*unit] = [low, high];
            for command in &self.plant.members()[*unit].commands[1..] {
                sample.wanted[*unit][command.quantity] = command.nominal;
            }
            let is_from_least = if *duty == Duty::Power { is_tracking } else { cools.is_some() };
            let planned = sample.planned(&sample.plan.units[*unit].command);
            sample.wanted[*unit][main.quantity] =
                if is_from_least { low } else { planned.min(high).max(low) };
        }
        for unit in self.plant.units_that(|member| member.store.is_some() && member.water.is_none()) {
            sample.wanted[unit][self.plant.members()[unit].commands[0].quantity] =
                self.store_command(sample, unit);
        }
        for unit in self.plant.units_that(|member| member.follows_weather()) {
            sample.wanted[unit][Curtailment] = sample.planned(&sample.plan.units[unit].command);
        }
    }

    /// Sets the heaters and the suppliers of each bus, and finds what each water loop must give [kW].
    fn serve_rooms_and_buses(
        &self,
        sample: &mut Sample,
        past: &Disturbances,
        memory: &mut Memory,
        coolings: &mut [f64],
    ) {
        coolings.fill(0.0);
        for room in self.plant.units_that(|member| member.zone.is_some()) {
            if self.is_direct {
                let cooling = self.hold_room(sample, room, past, &mut memory.rooms[room]);
                let is_its_own = |rules: &Cooling| rules.water.units(Water::Warms).any(|unit| unit == room);
                if let Some(rules) = self.loops().find(is_its_own) {
                    coolings[rules.index] += cooling;
                }
            } else if self.plant.members()[room].is_heated() {
                self.heat_room(sample, room, &mut memory.heating_offsets[room]);
            }
        }
        for (bus, offset) in memory.supply_offsets.iter_mut().enumerate() {
            self.supply(sample, bus, offset);
        }
        for rules in self.loops() {
            coolings[rules.index] = match self.is_direct {
                true => (coolings[rules.index] - rules.side_flows(sample).sum::<f64>()).max(0.0),
                false => rules.thermostat(sample, &mut memory.cooling_offsets[rules.index]),
            };
            rules.keep_absorption_for(sample, coolings[rules.index]);
        }
    }

    fn loops(&self) -> impl Iterator<Item = Cooling<'_>> {
        self.plant.water_loops().iter().enumerate().map(|(index, water)| Cooling { site: self, index, water })
    }
}

impl<'a> Rules<'a> {
    pub fn new(site: Site<'a>, belief: Belief, terms: Terms<'a>, ports: &mut Ports) -> Self {
        let moves_power = |machine: &Machine| site.plant.members()[machine.unit].has_power();
        let members = site.plant.members().iter();
        let commands = members.map(|member| {
            member.commands.iter().map(|command| actuators::connect(member, command, ports)).collect()
        });
        Rules {
            commands: commands.collect(),
            shadow: (site.has_long_steps() && site.machines.iter().any(moves_power))
                .then(|| Shadow::new(site.plant)),
            steering: Steering::connect(site.plant, terms, ports),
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
                rooms: vec![RoomMemory::default(); site.plant.members().len()],
                power_errors: vec![0.0; site.plant.members().len()],
                ..Memory::default()
            },
            limits: vec![[0.0; 2]; site.plant.members().len()],
            coolings: vec![0.0; site.plant.water_loops().len()],
            wanted: vec![Values::default(); site.plant.members().len()],
            site,
        }
    }

    fn decide(&mut self, context: &Context) -> Result<(), ModuleError> {
        let Rules { site, memory, sensors, wanted, limits, coolings, shadow, steering, .. } = self;
        let (now, plant, target) = (context.now(), site.plant, *context.read(self.target));
        let (plan, present) = (context.read(self.plan), &*self.present.read(context));
        let past = if now == Time::ZERO { present } else { self.past.read(context) };
        sensors.measure(context);
        if now > Time::ZERO {
            memory.unmetered.update(plant, sensors, &sensors.values, past, site.settings.period);
        }
        let corridor = steering.read(context, plan, present, None);
        let corridor =
            corridor.or_else(|| site.is_direct.then(|| steering.at_target(context, present, target)));
        if corridor.is_some() {
            bring_up_to_date(plant, &mut sensors.values, past, present);
        }
        plant.expose(present, &mut sensors.values);

        wanted.fill(Values::default());
        let (measured, comfort_margin) = (&sensors.values, site.comfort_margin);
        let mut sample = Sample { now, comfort_margin, plant, plan, measured, present, wanted, limits };
        site.start_from_plan(&mut sample, corridor.is_none());
        site.serve_rooms_and_buses(&mut sample, past, memory, coolings);
        if corridor.is_none() {
            site.track(&mut sample, target, past, memory);
        }
        for rules in site.loops() {
            rules.share_cooling(&mut sample, coolings[rules.index]);
        }
        if let Some(corridor) = &corridor {
            if let Some(shadow) = shadow {
                shadow.catch_up(&sample, &sensors.on)?;
            }
            site.follow(&mut sample, corridor, memory, shadow.as_mut())?;
        }
        site.issue(&sample, memory);
        Ok(())
    }
}

impl Site<'_> {
    /// Turns the wanted commands into those that the units' ranges and rates allow.
    fn issue(&self, sample: &Sample, memory: &mut Memory) {
        for (unit, member) in self.plant.members().iter().enumerate() {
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
                let travel = command.rate * self.settings.period.seconds();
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
        self.decide(context)?;
        let issued = &self.memory.issued;
        for ((member, signals), (values, _)) in
            self.site.plant.members().iter().zip(&self.commands).zip(issued)
        {
            for (command, &(signal, scale)) in member.commands.iter().zip(signals) {
                context.write(signal, values[command.quantity] * scale);
            }
        }
        // A genset that is started a long step ahead would idle for most of that.
        let lead = if self.site.has_long_steps() { Time::ZERO } else { self.site.settings.period };
        self.switches.set_ahead(context, self.plan, lead, |unit| issued[unit].1);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&(&self.memory, self.shadow.as_ref().map(Shadow::memory)))
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        let (memory, of_shadow): (_, Option<Vec<f64>>) = saved.read()?;
        self.memory = memory;
        if let Some((shadow, memory)) = self.shadow.as_mut().zip(of_shadow) {
            shadow.recall(memory);
        }
        Ok(())
    }
}
