//! The plant as a dispatch case, and a dispatch as the plant's plan.
//!
//! PV and wind are one source, and the batteries one store.

use iesim_dispatch::{Case, Generator, Storage};
use iesim_engine::Time;
use iesim_plant_models::Quantity::{Outage, Soc};
use iesim_plant_models::records::{Plan, UnitPlan};
use iesim_plant_models::{Disturbances, Market, Member, Plant, Unit, Values};

/// The units as they are measured now. An outage is taken to last.
#[derive(Clone, Copy)]
pub(super) struct Fleet<'f> {
    pub plant: &'f Plant,
    pub measured: &'f [Values],
}

impl<'f> Fleet<'f> {
    fn units(self, is_meant: fn(&Unit) -> bool) -> impl Iterator<Item = (usize, &'f Member)> + Clone {
        self.plant.members().iter().enumerate().filter(move |(_, member)| is_meant(&member.unit))
    }

    pub fn gensets(self) -> impl Iterator<Item = (usize, &'f Member)> + Clone {
        self.units(|unit| unit.genset().is_some())
    }

    pub fn batteries(self) -> impl Iterator<Item = (usize, &'f Member)> + Clone {
        self.units(|unit| matches!(unit, Unit::Battery(_)))
    }

    /// What is left of a genset's or a battery's rating [kW].
    pub fn capacity(self, unit: usize) -> f64 {
        let (member, measured) = (&self.plant.members()[unit], &self.measured[unit]);
        f64::from(member.can_run(measured)) * (1.0 - measured[Outage]) * member.ratings.power
    }

    /// What the weather offers a unit, per unit.
    fn offered(self, unit: usize, weather: &Disturbances) -> f64 {
        let mut conditions = [Values::default()];
        conditions[0][Outage] = self.measured[unit][Outage];
        self.plant.expose(weather, &mut conditions);
        self.plant.members()[unit].unit.uncurtailed(&conditions[0])
    }

    /// [kW]
    pub fn renewable(self, weather: &Disturbances) -> f64 {
        let power = |(unit, member): (usize, &Member)| self.offered(unit, weather) * member.ratings.power;
        self.units(Unit::follows_weather).map(power).sum::<f64>().max(0.0)
    }

    /// With ramps only if they can bind within so many `hours`.
    pub fn generator(self, unit: usize, market: &Market, hours: f64) -> Generator {
        let member = &self.plant.members()[unit];
        let cost = market.hourly_fuel_cost(member);
        let curve = member.unit.fuel_curve();
        let rated = member.ratings.power;
        let (command, pmax) = (member.commands[0], self.capacity(unit));
        let ramp =
            Some(command.rate * 3600.0 * rated).filter(|ramp| ramp * hours < rated).unwrap_or(f64::INFINITY);
        let limits = [pmax.min(command.range[0] * rated), pmax];
        Generator {
            a: cost * curve.idle,
            c: cost * curve.square / (rated * rated),
            ramp_up: ramp,
            ramp_down: ramp,
            ..Generator::linear(&member.name, limits, cost * curve.linear / rated)
        }
    }

    /// It may stay outside the `band` where it is so already, and must end at the bottom of it.
    pub fn storage(self, [low, high]: [f64; 2]) -> Option<Storage> {
        let (mut power, mut capacity, mut stored, mut loss) = (0.0, 0.0, 0.0, 0.0);
        for (unit, member) in self.batteries().filter(|&(unit, _)| self.capacity(unit) > 0.0) {
            let Unit::Battery(battery) = &member.unit else { continue };
            power += self.capacity(unit);
            loss += self.capacity(unit) * battery.resistance;
            capacity += member.ratings.energy;
            stored += member.ratings.energy * self.measured[unit][Soc];
        }
        let (soc, efficiency) = (stored / capacity, 1.0 - loss / power);
        let (min_soc, max_soc) = (low.min(soc), high.max(soc));
        (power > 0.0).then_some(Storage {
            power,
            capacity,
            efficiency,
            min_soc,
            max_soc,
            initial_soc: soc,
            final_soc: low,
        })
    }

    /// `power` is a dispatch of `case`, whose periods have this `weather` and end at `ends`.
    pub fn plan(
        self,
        now: Time,
        ends: Vec<Time>,
        weather: &[Disturbances],
        case: &Case,
        power: &[f64],
    ) -> Plan {
        let column = |index: usize| power.iter().skip(index).step_by(case.width());
        let zeros = || vec![0.0; ends.len()];
        let unit_plan = |(unit, member): (usize, &Member)| {
            let mut plan =
                UnitPlan { command: zeros(), initial_level: self.measured[unit][Soc], ..UnitPlan::default() };
            if member.unit.follows_weather() {
                let most = member.commands.first().map_or(0.0, |command| command.range[1]);
                let used = column(case.generators.len()).zip(&case.renewables[0].available);
                plan.command = used
                    .map(|(used, all)| if *all > 0.0 { (1.0 - used / all).clamp(0.0, most) } else { 0.0 })
                    .collect();
                for (at, unused) in weather.iter().zip(&plan.command) {
                    plan.power.push(self.offered(unit, at) * (1.0 - unused));
                }
                plan.command.retain(|_| most > 0.0);
                return plan;
            }
            if member.unit.is_switched() {
                if let Some(index) =
                    case.generators.iter().position(|generator| generator.name == member.name)
                {
                    plan.command = column(index).map(|power| power / member.ratings.power).collect();
                }
                plan.on = plan.command.iter().map(|&share| share > 0.0).collect();
            } else if let Some(storage) = case.storage.as_ref().filter(|_| self.capacity(unit) > 0.0) {
                let share = self.capacity(unit) / storage.power / member.ratings.power;
                (plan.command, plan.level) =
                    (column(case.sources()).map(|power| power * share).collect(), case.soc(power));
            }
            UnitPlan { power: plan.command.clone(), ..plan }
        };
        let units = self.plant.members().iter().enumerate().map(unit_plan).collect();
        Plan { made_at: now, baseline: zeros(), imbalance: Vec::new(), ends, units }
    }
}
