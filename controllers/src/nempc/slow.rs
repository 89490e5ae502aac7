//! The slow controller (Eq. 46 and 47): chooses every command, and applies those of the cooling side.

use super::agent::{Agent, Lever, tuning};
use super::horizon::{Horizon, Situation, Strategy};
use super::{DIRECTIVE, Directive, Equipment, is_fast, reference};
use crate::SlowSettings;
use iesim_engine::{Context, Module, ModuleError, Output, Ports, Time};
use iesim_neural::trace::Expr;
use iesim_plant_models::Quantity::{Power, Room, Soc};
use iesim_plant_models::Values;
use iesim_plant_models::signals::{Source, command_of};

/// How much more a charge outside its soft limits costs than one away from the schedule.
const LIMIT_FACTOR: f64 = 20.0;
/// A reference for the room lies no further from it than this. A room that cannot be held, being too cold for
/// a plant without heating or too hot for the chillers, then pulls with a bounded force [K].
const ROOM_REACH: f64 = 0.1;

pub struct Slow<'a> {
    agent: Agent<'a>,
    settings: SlowSettings,
    /// Lever, signal, and the factor from per unit.
    commands: Vec<(usize, Output, f64)>,
    switches: Vec<(usize, Output)>,
    directive: Output<Directive>,
}

impl<'a> Slow<'a> {
    pub fn new(equipment: Equipment<'a>, settings: &SlowSettings, ports: &mut Ports) -> Self {
        let members = equipment.plant.members();
        let agent = Agent::new("slow", equipment, tuning!(settings), |_| true, ports);
        let commands = agent.connect_commands(|member| !is_fast(member), ports);
        let switches = members.iter().enumerate().filter_map(|(unit, member)| {
            Some((unit, ports.output(&command_of(&member.path_of(Source::On)?))))
        });
        Slow {
            switches: switches.collect(),
            agent,
            settings: settings.clone(),
            commands,
            directive: ports.output(DIRECTIVE),
        }
    }
}

impl Strategy for SlowSettings {
    fn is_on(&self, situation: &Situation, unit: usize, time: Time) -> bool {
        *situation.plan.units[unit].on.get(situation.plan.step_at(time)).unwrap_or(&true)
    }

    /// The schedule's own commands, with the water at the nominal flow that it assumed.
    fn rule(&self, situation: &Situation, lever: &Lever, time: Time) -> f64 {
        let planned = situation.plan.units[lever.unit].command[situation.plan.step_at(time)];
        if lever.is_main { planned } else { lever.command.nominal }
    }

    fn add_costs<'t>(
        &self,
        horizon: &mut Horizon<'_, 't>,
        frame: &[Values<Expr<'t>>],
        end: Time,
        correction: f64,
    ) {
        let (tape, Situation { plan, measured, .. }) = (horizon.tape, horizon.situation);
        for (unit, member) in horizon.model.plant.members().iter().enumerate() {
            if member.role.is_store() {
                let (weight, soc) =
                    (self.storage_weight * member.ratings.energy / reference::STORE, frame[unit][Soc]);
                tape.add_square(weight, soc + -plan.level_at(unit, end));
                let now = measured[unit][Soc];
                tape.add_soft_limit(LIMIT_FACTOR * weight, soc, [self.soc[0].min(now), self.soc[1].max(now)]);
            }
            if let Some(comfort) = member.unit.comfort() {
                let (size, now) = (member.ratings.cooling / reference::BUILDING, measured[unit][Room]);
                let room =
                    frame[unit][Room] + (now - horizon.memory.history.predicted()[unit][Room]) * correction;
                let [low, high] = crate::narrowed(comfort, self.comfort_margin);
                let set_point =
                    horizon.variable([low.min(now + ROOM_REACH), high.max(now - ROOM_REACH)], now);
                tape.add_square(self.comfort_weight * size, room - set_point);
                // Without this a short horizon would never cool ahead of the hours that the plan counts on.
                let planned = plan.level_at(unit, end).clamp(now - 5.0 * ROOM_REACH, now + 5.0 * ROOM_REACH);
                tape.add_square(self.room_weight * size, room + -planned);
            }
        }
    }
}

impl Module for Slow<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let solve = self.agent.decide(context, &self.settings)?;
        self.agent.publish(context, solve, &self.commands);
        let (directive, units) = (context.overwrite(self.directive), self.agent.model.plant.members().len());
        directive.units.resize(units, Values::default());
        directive.on.resize(units, true);
        for (lever, issued) in self.agent.levers.iter().zip(&self.agent.memory.issued) {
            directive.units[lever.unit][lever.command.quantity] = issued.value;
            directive.units[lever.unit][Power] = self.agent.expected_power(lever.unit);
            directive.on[lever.unit] = issued.on;
        }
        for &(unit, switch) in &self.switches {
            let on = context.overwrite(self.directive).on[unit];
            context.write(switch, f64::from(on));
        }
        Ok(())
    }

    fn save(&self) -> Result<serde_json::Value, ModuleError> {
        Ok(serde_json::to_value(&self.agent.memory)?)
    }

    fn restore(&mut self, saved: serde_json::Value) -> Result<(), ModuleError> {
        self.agent.memory = serde_json::from_value(saved)?;
        Ok(())
    }
}
