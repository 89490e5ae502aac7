//! One unit in one hour of the scheduling problem, unless it is a pump or a room.

use super::Hour;
use super::curves::{COOLING, POWER, outputs};
use super::day::Day;
use super::encoding::Curve;
use super::mode::{Mode, UnitHour};
use crate::THROTTLED_COOLING;
use iesim_plant_models::Quantity::{self, Flow, Fuel};
use iesim_plant_models::{Command, FuelCurve, Member};
use iesim_solvers::milp::Linear;

/// A unit counts as reserve with the share of its range that it can travel in this time [s].
const RESERVE_TIME: f64 = 30.0;
const TANGENTS: u32 = 8;

impl Day<'_> {
    pub fn add_weather(&mut self, unit: usize, hour: &Hour, mode: &Mode) -> UnitHour {
        let member = &self.scheduling.plant.members()[unit];
        let offered = self.scheduling.offered_power(unit, hour);
        let mut result =
            UnitHour { power: &mode.share * offered, power_span: [offered; 2], ..UnitHour::default() };
        if let Some(&Command { range: [_, most], .. }) = member.commands.first().filter(|_| offered > 0.0) {
            result.command = self.scaled(&mode.share, [0.0, most]);
            result.power = result.power - &result.command * offered;
            result.power_span[0] *= 1.0 - most;
            result.headroom = [&mode.share * most - &result.command, result.command.clone()]
                .map(|share| share * (offered * member.ratings.power));
        }
        result
    }

    /// A curved one is held above its tangents, onto which its cost presses it.
    fn fuel(&mut self, curve: FuelCurve, on: &Linear, command: &Linear) -> Linear {
        let tangent = |at: f64| {
            on * (curve.idle - curve.square * at * at) + command * (curve.linear + 2.0 * curve.square * at)
        };
        match (curve.idle, curve.square) {
            (0.0, 0.0) => command * curve.linear,
            (_, 0.0) => tangent(0.0),
            _ => {
                let fuel = self.milp.continuous(0.0, 1.0);
                (0..=TANGENTS)
                    .for_each(|at| self.milp.at_most(tangent(f64::from(at) / f64::from(TANGENTS)), &fuel));
                fuel
            }
        }
    }

    /// With what drains it.
    pub fn add_tank(&mut self, unit: usize, hour: &Hour, mode: &Mode) -> (UnitHour, Linear) {
        let member = &self.scheduling.plant.members()[unit];
        let [low, high] = member.derated(&member.commands[0], [-1.0, 1.0], &hour.conditions[unit]);
        let flow = Curve::magnitude(low, high).encode(&mut self.milp, &mode.share);
        let (command, pumped) = (flow.argument.clone(), flow.outputs[0].clone());
        (UnitHour { cooling: command.clone(), command, pumped, ..UnitHour::default() }, flow.argument)
    }

    /// A unit whose outputs follow from its main command, if it has one; and what drains it if it is a store.
    pub fn add_machine(&mut self, unit: usize, hour: &Hour, mode: &Mode) -> (UnitHour, Linear) {
        let member = &self.scheduling.plant.members()[unit];
        let quantities = outputs(member);
        let curve = hour.curves[unit].as_ref().filter(|_| self.runs(unit, mode) != Some(false));
        let (mut result, mut outputs) = match curve {
            Some(curve) => self.run_machine(unit, curve, mode),
            None => (UnitHour::default(), vec![Linear::default(); quantities.len()]),
        };
        if let Some(idle) = &hour.idle[unit] {
            let off = &mode.share - &result.on;
            outputs.iter_mut().zip(idle).for_each(|(output, &idle)| *output += &off * idle);
            let [least, most] = if member.is_passive() { [idle[POWER]; 2] } else { result.power_span };
            result.power_span = [least.min(idle[POWER]), most.max(idle[POWER])];
        }
        let burner = member.burner.filter(|_| curve.is_some());
        let fuel =
            burner.map_or(Linear::default(), |burner| self.fuel(burner.curve, &result.on, &result.command));
        self.milp.add_cost(&fuel * (self.scheduling.terms.market.hourly_fuel_cost(member) * hour.length()));

        let of = |quantity: Quantity| match quantities.iter().position(|&output| output == quantity) {
            Some(place) => outputs[place].clone(),
            None if quantity == Fuel => fuel.clone(),
            None => Linear::default(),
        };
        if let Some(cost) = member.cost {
            self.milp.add_cost(of(cost) * (member.ratings.scale(cost) * hour.length()));
        }
        result.flows = member.other_ports().map(|port| of(port.quantity)).collect();
        result.power = outputs[POWER].clone();
        result.cooling = outputs[COOLING].clone();
        if let Some(curve) = curve {
            self.add_water(member, curve, &mut result);
        }
        (result, member.store.and_then(|store| store.drain).map_or(Linear::default(), of))
    }

    /// Its switch, command and reserve, and the outputs that it has while it is on.
    fn run_machine(&mut self, unit: usize, curve: &Curve, mode: &Mode) -> (UnitHour, Vec<Linear>) {
        let member = &self.scheduling.plant.members()[unit];
        let is_free = member.is_switched() && self.runs(unit, mode).is_none();
        let on = if is_free { self.scaled(&mode.share, [0.0, 1.0]) } else { mode.share.clone() };
        let point = curve.encode(&mut self.milp, &on);
        let [least, most] = curve.span(POWER);
        let mut result = UnitHour { power_span: [least.min(0.0), most.max(0.0)], ..UnitHour::default() };
        let (rated, power) = (member.ratings.power, &point.outputs[POWER]);
        // A built-in generator that is not quick says by its ramp how much it can help.
        if member.is_quick || (rated > 0.0 && !member.is_users) {
            let agile = (member.commands[0].rate * RESERVE_TIME).min(1.0) * rated.abs();
            result.headroom = [(power - &on * least) * agile, (&on * most - power) * agile];
            if rated < 0.0 {
                result.headroom.reverse();
            }
        }
        (UnitHour { on, command: point.argument, ..result }, point.outputs)
    }

    /// A chiller's water is nominal, but it may be throttled to shed cooling.
    fn add_water(&mut self, member: &Member, curve: &Curve, result: &mut UnitHour) {
        let Some(water) = member.commands.iter().find(|command| command.quantity == Flow) else { return };
        result.pumped = &result.on * water.nominal;
        let throttled = water.range[0] * THROTTLED_COOLING;
        if throttled < curve.span(COOLING)[0] {
            result.cooling = &result.cooling - self.milp.continuous(0.0, f64::INFINITY);
            self.milp.at_most(&result.on * throttled, &result.cooling);
        }
    }
}
