//! The scheduling problem (Eq. 41 and 42 of Wu et al.), hour by hour.

use super::encoding::{Curve, encode_network};
use super::{Hour, Scheduling, Start};
use crate::narrowed;
use iesim_plant_models::Quantity::{self, Cooling, Current, Flow, Power, Room, Soc};
use iesim_plant_models::{GAS_HEAT, Member, Role, Values};
use iesim_solvers::milp::{Linear, Milp};
use iesim_surrogates::Surrogate;

/// What the soft limits cost, in kWh at the day's highest price. They rank the goals: the balance of power
/// first, then a room that is not too warm, the reserves, and a room that is not too cold.
mod penalty {
    /// For a kWh of imbalance.
    pub const IMBALANCE: f64 = 1000.0;
    /// For an hour one kelvin outside the band, per kW of the building's rated cooling.
    pub const TOO_WARM: f64 = 1.0;
    pub const TOO_COLD: f64 = 0.1;
    /// For a kW of reserve that is missing for an hour.
    pub const RESERVE: f64 = 10.0;
    /// For a kWh that a store is short at the end.
    pub const STORED: f64 = 5.0;
}

/// A unit counts as reserve with the share of its range that it can travel in this time [s].
const RESERVE_TIME: f64 = 30.0;
/// Cooling per flow, per unit, of a chiller whose little water leaves it at the low limit.
const THROTTLED_COOLING: f64 = 3.0;

/// One unit in one hour, per unit.
#[derive(Clone, Default)]
pub(super) struct UnitHour {
    pub on: Linear,
    /// The main command, or a pump's flow.
    pub command: Linear,
    pub power: Linear,
    pub cooling: Linear,
    /// Water that the pumps move for it.
    pumped: Linear,
    /// A store's charge or a room's temperature, at the hour's end.
    pub level: Linear,
    /// The bounds of a room's temperature.
    reachable: [f64; 2],
    /// How far the power can move down and up [kW].
    headroom: [Linear; 2],
}

pub(super) struct Day<'d> {
    scheduling: &'d Scheduling<'d>,
    pub milp: Milp,
    /// The on/off binaries.
    pub switches: Vec<Linear>,
    /// The binaries that only keep the networks exact.
    pub guards: Vec<Linear>,
    pub baseline: Vec<Linear>,
    /// By hour, then by unit.
    pub hours: Vec<Vec<UnitHour>>,
    /// What a kWh is usually worth, and the most that it is worth today.
    pub usual_worth: f64,
    highest_worth: f64,
}

impl<'d> Day<'d> {
    pub fn new(scheduling: &'d Scheduling<'d>, start: &Start, hours: &[Hour]) -> Self {
        let prices = hours.iter().map(|hour| hour.outlook.price.abs() / 1000.0);
        let from_gas = scheduling.market.fuel_price * 3600.0 / GAS_HEAT / 0.4;
        let usual_worth = from_gas.max(prices.clone().sum::<f64>() / hours.len() as f64 / 4.0).max(1e-3);
        let (milp, switches, guards, baseline) = Default::default();
        let highest_worth = prices.fold(usual_worth, f64::max);
        let mut day = Day {
            scheduling,
            milp,
            switches,
            guards,
            baseline,
            hours: Vec::new(),
            usual_worth,
            highest_worth,
        };

        let members = scheduling.plant.members();
        let initial = |(unit, member): (usize, &Member)| {
            let level = start.level(member, unit);
            UnitHour {
                on: f64::from(start.on[unit]).into(),
                level: level.into(),
                reachable: [level; 2],
                ..UnitHour::default()
            }
        };
        let mut before: Vec<UnitHour> = members.iter().enumerate().map(initial).collect();
        for hour in hours {
            before = day.add_hour(start, hour, &before);
            day.hours.push(before.clone());
        }
        for (unit, member) in members.iter().enumerate().filter(|(_, member)| member.role.is_store()) {
            let [low, high] = scheduling.settings.soc;
            let short = day.slack(penalty::STORED * member.ratings.energy);
            day.milp.at_most(start.final_soc[unit].clamp(low, high), &before[unit].level + short);
        }
        day
    }

    fn slack(&mut self, penalty: f64) -> Linear {
        let slack = self.milp.continuous(0.0, f64::INFINITY);
        self.milp.add_cost(&slack * (penalty * self.highest_worth));
        slack
    }

    fn add_hour(&mut self, start: &Start, hour: &Hour, before: &[UnitHour]) -> Vec<UnitHour> {
        let plant = self.scheduling.plant;
        let mut units = vec![UnitHour::default(); before.len()];
        let total = |units: &[UnitHour], role: Role, of: &dyn Fn(&Member, &UnitHour) -> Linear| -> Linear {
            plant.with_role(role).iter().map(|&unit| of(&plant.members()[unit], &units[unit])).sum()
        };
        for (unit, member) in plant.members().iter().enumerate() {
            units[unit] = match member.role {
                Role::Generator | Role::Battery | Role::Chiller => {
                    self.add_machine(unit, hour, &before[unit])
                }
                Role::Tank => {
                    let flow =
                        Curve::magnitude(-1.0, 1.0).encode(&mut self.milp, &1.0.into(), &mut self.guards);
                    let level =
                        &before[unit].level - &flow.argument * (hour.seconds / member.ratings.autonomy);
                    let (command, pumped) = (flow.argument, flow.outputs[0].clone());
                    UnitHour { cooling: command.clone(), command, pumped, level, ..UnitHour::default() }
                }
                Role::Pump | Role::Building => continue,
            };
            if member.role.is_store() {
                let ([low, high], now) = (self.scheduling.settings.soc, start.measured[unit][Soc]);
                let level = self.milp.continuous(low.min(now), high.max(now));
                self.milp.equal(&level, std::mem::replace(&mut units[unit].level, level.clone()));
            }
        }

        if !plant.with_role(Role::Chiller).is_empty() {
            let [chilled, stored] = [Role::Chiller, Role::Tank]
                .map(|role| total(&units, role, &|member, unit| &unit.pumped * member.ratings.flow));
            let discharge = total(&units, Role::Tank, &|member, unit| &unit.command * member.ratings.flow);
            self.milp.at_most((&stored - discharge) * 0.5, &chilled * crate::CHARGING_SHARE);
            let most_flow = plant.rated_flow(Role::Chiller) + plant.rated_flow(Role::Tank);
            for &pump in plant.with_role(Role::Pump) {
                let per_unit = plant.rated_flow(Role::Pump).recip();
                let curve = Curve::of_network(
                    &self.scheduling.model(pump).narx.mlp,
                    [0.0, most_flow * per_unit],
                    &[],
                );
                let point = curve.encode(&mut self.milp, &1.0.into(), &mut self.guards);
                self.milp.equal(&point.argument, (&chilled + &stored) * per_unit);
                units[pump] = UnitHour {
                    command: point.argument,
                    power: point.outputs[0].clone(),
                    ..UnitHour::default()
                };
            }
            // No unit gives twice its rating, even in the coldest air.
            let most = 2.0 * most_flow / plant.rated_flow(Role::Building);
            let cooling = self.milp.continuous(0.0, most);
            let supplied = [Role::Chiller, Role::Tank]
                .map(|role| total(&units, role, &|member, unit| &unit.cooling * member.ratings.cooling));
            self.milp.equal(&cooling, supplied.into_iter().sum::<Linear>() * plant.load_per_unit(1.0));
            for &building in plant.with_role(Role::Building) {
                units[building] =
                    self.add_room(building, hour, &before[building], (cooling.clone(), [0.0, most]));
            }
        }
        self.add_grid(hour, &units);
        units
    }

    /// A unit whose network has at most one free input: its main command.
    fn add_machine(&mut self, unit: usize, hour: &Hour, before: &UnitHour) -> UnitHour {
        let (member, Surrogate { about, narx }) =
            (&self.scheduling.plant.members()[unit], self.scheduling.model(unit));
        let (known, ratings) = (hour.known(&about.purpose.inputs), member.ratings);
        let output = |quantity: Quantity| about.purpose.outputs.iter().position(|&output| output == quantity);
        let Some(main) = member.commands.first() else {
            return UnitHour { power: narx.mlp.evaluate(&known)[0].into(), ..UnitHour::default() };
        };
        let on = if member.unit.is_switched() { self.milp.binary() } else { 1.0.into() };
        if member.unit.is_switched() {
            let started = self.milp.continuous(0.0, 1.0);
            self.milp.at_most(&on - &before.on, &started);
            self.milp.add_cost(
                started * (self.scheduling.settings.start_cost * ratings.power.abs() * self.usual_worth),
            );
            self.switches.push(on.clone());
        }
        let curve = Curve::of_network(&narx.mlp, main.range, &known[1..]);
        let point = curve.encode(&mut self.milp, &on, &mut self.guards);
        self.milp
            .add_cost(&point.argument * (self.scheduling.market.hourly_fuel_cost(member) * hour.length()));
        let mut result = UnitHour { on: on.clone(), command: point.argument, ..UnitHour::default() };
        if let Some(power) = output(Power) {
            result.power = point.outputs[power].clone();
            if ratings.power > 0.0 {
                let ([least, most], agile) =
                    (curve.span(power), (main.rate * RESERVE_TIME).min(1.0) * ratings.power);
                result.headroom =
                    [(&result.power - &on * least) * agile, (&on * most - &result.power) * agile];
            }
        }
        if let Some(current) = output(Current) {
            result.level = &before.level - &point.outputs[current] * (hour.seconds / ratings.autonomy);
        }
        if let Some((cooling, water)) =
            output(Cooling).zip(member.commands.iter().find(|command| command.quantity == Flow))
        {
            result.pumped = &on * water.nominal;
            result.cooling = point.outputs[cooling].clone();
            let throttled = water.range[0] * THROTTLED_COOLING;
            if throttled < curve.span(cooling)[0] {
                result.cooling = result.cooling - self.milp.continuous(0.0, f64::INFINITY);
                self.milp.at_most(on * throttled, &result.cooling);
            }
        }
        result
    }

    /// Eq. 42g. Only what some plan could avoid is penalised, so that a winter's day does not inflate the
    /// objective that the gap is measured against.
    fn add_room(
        &mut self,
        unit: usize,
        hour: &Hour,
        before: &UnitHour,
        cooling: (Linear, [f64; 2]),
    ) -> UnitHour {
        let (member, model) = (&self.scheduling.plant.members()[unit], self.scheduling.model(unit));
        let known = hour.known(&model.about.purpose.inputs);
        let coldest = hour.next_room(model, before.reachable[0], cooling.1[1]);
        let warmest = hour.next_room(model, before.reachable[1], 0.0);
        let roomy = |[low, high]: [f64; 2]| [low - 1.0, high + 1.0];
        let mut inputs = vec![cooling.clone()];
        inputs.extend(known[1..].iter().map(|&value| (value.into(), [value; 2])));
        inputs.push((before.level.clone(), roomy(before.reachable)));
        let predicted = encode_network(&mut self.milp, &model.narx.mlp, &inputs, &mut self.guards);
        let change = if model.narx.increments[0] { predicted } else { predicted - &before.level };
        let [least, most] = roomy([coldest, warmest]);
        let level = self.milp.continuous(least, most);
        self.milp.equal(&level, &before.level + change * hour.length());

        let [low, high] =
            narrowed(member.unit.comfort().unwrap_or([least, most]), self.scheduling.settings.comfort_margin);
        let [too_cold, too_warm] = [penalty::TOO_COLD, penalty::TOO_WARM]
            .map(|penalty| self.slack(penalty * member.ratings.cooling));
        self.milp.between(low.min(warmest), &level + too_cold - too_warm, high.max(coldest));
        UnitHour { cooling: cooling.0, level, reachable: [coldest, warmest], ..UnitHour::default() }
    }

    /// The balance of Eq. 42f, the reserves, and the revenue of Eq. 41a.
    fn add_grid(&mut self, hour: &Hour, units: &[UnitHour]) {
        let Scheduling { plant, market, settings, regulation_capacity, .. } = self.scheduling;
        let (demand, regulation) = (hour.outlook.disturbances.demand, hour.outlook.regulation);
        let members = || plant.members().iter().zip(units);
        let export =
            members().map(|(member, unit)| &unit.power * member.ratings.power).sum::<Linear>() - demand;
        let highest = market.min_baseline.max(2.0 * (plant.size() - demand.min(0.0)));
        let point = Curve::magnitude(market.min_baseline, highest).encode(
            &mut self.milp,
            &1.0.into(),
            &mut self.guards,
        );
        let (baseline, size) = (point.argument, &point.outputs[0]);
        let [surplus, deficit] = [(); 2].map(|()| self.slack(penalty::IMBALANCE));
        self.milp.equal(&export, &baseline * (1.0 + regulation) + surplus - deficit);

        let uncommanded =
            members().filter(|(member, _)| member.role == Role::Generator && member.commands.is_empty());
        let solar: Linear = uncommanded.map(|(member, unit)| &unit.power * member.ratings.power).sum();
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let needed = size * *regulation_capacity
                + &baseline * (sign * regulation)
                + (&solar + demand.abs()) * settings.reserve;
            let missing = self.slack(penalty::RESERVE * hour.length());
            self.milp.at_most(
                needed,
                units.iter().map(|unit| unit.headroom[side].clone()).sum::<Linear>() + missing,
            );
        }

        let (tariff, exported) = (market.tariff(hour.outlook.price), (&baseline + size) * 0.5);
        let revenue =
            export * tariff.grid + exported * (tariff.regulation * regulation.abs()) + tariff.local * demand;
        self.milp.add_cost(revenue * -hour.length());
        self.baseline.push(baseline);
    }
}

impl Start<'_> {
    /// A store's charge or a room's temperature.
    pub(super) fn level(&self, member: &Member, unit: usize) -> f64 {
        let measured: &Values = &self.measured[unit];
        measured[if member.role == Role::Building { Room } else { Soc }]
    }
}
