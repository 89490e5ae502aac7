//! The upper real-time layer, which chooses every command for the economics and hands down a [`Directive`]. As
//! the slow controller (Eq. 46 and 47) it applies the commands of the units that are not quick. As the steady-state optimiser
//! (Section 5.1) it has the same costs on steady states, and applies none.

use super::agent::{Agent, Lever, tuning};
use super::horizon::{Horizon, Situation, Strategy};
use super::model::Model;
use super::{DIRECTIVE, Directive, Equipment, reference};
use crate::actuators::{Switches, will_take_load};
use crate::equations::Steady;
use crate::{RtoSettings, SlowSettings};
use iesim_engine::{Context, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_neural::trace::Expr;
use iesim_plant_models::Quantity::{Power, Room, Soc};
use iesim_plant_models::{Member, Values};
use iesim_surrogates::Models;

/// How much more a charge outside its soft limits costs than one away from the schedule.
const LIMIT_FACTOR: f64 = 20.0;
/// A reference for the room lies no further from it than this. A room that cannot be held, being too cold for
/// a plant without heating or too hot for the chillers, then pulls with a bounded force [K].
const ROOM_REACH: f64 = 0.1;

pub struct Slow<'a> {
    agent: Agent<'a>,
    settings: SlowSettings,
    /// Between its samples, which for the steady-state optimiser is less than a step of its model.
    period: Time,
    switches: Switches,
    directive: Output<Directive>,
}

impl<'a> Slow<'a> {
    /// On `networks`, or without them on the plant's own equations.
    pub fn economic(
        equipment: Equipment<'a>,
        networks: Option<Models>,
        settings: &SlowSettings,
        ports: &mut Ports,
    ) -> Self {
        let model = Model::dynamic(equipment.belief, settings.period, networks, ports);
        Slow::new(equipment, model, settings.clone(), settings.period, |member| !member.is_quick, ports)
    }

    pub fn steady(equipment: Equipment<'a>, settings: &RtoSettings, ports: &mut Ports) -> Self {
        let (period, settings) = (settings.period, settings.as_slow());
        let model = Model::Steady(Steady::new(equipment.belief.plant, settings.period));
        Slow::new(equipment, model, settings, period, |_| false, ports)
    }

    fn new(
        equipment: Equipment<'a>,
        model: Model<'a>,
        settings: SlowSettings,
        period: Time,
        applies: fn(&Member) -> bool,
        ports: &mut Ports,
    ) -> Self {
        let tuning = tuning!(settings, settings.profit_weight, settings.correction);
        let agent = Agent::new(equipment, model, tuning, |_| true, applies, ports);
        let switches = Switches::connect(agent.plant, ports);
        Slow { agent, settings, period, switches, directive: ports.output(DIRECTIVE) }
    }
}

impl Strategy for SlowSettings {
    fn is_on(
        &self,
        &Situation { now, plant, plan, measured, .. }: &Situation,
        unit: usize,
        time: Time,
    ) -> bool {
        will_take_load(&plant.members()[unit], plan.is_on(unit, time), &measured[unit], time - now)
    }

    fn leans_on_stores(&self) -> bool {
        false
    }

    fn carries_curvature(&self) -> bool {
        true
    }

    fn is_lower_layer(&self) -> bool {
        false
    }

    /// The schedule's own commands, with the water at the nominal flow that it assumed.
    fn rule(&self, situation: &Situation, lever: &Lever, time: Time) -> f64 {
        let planned = situation.plan.units[lever.unit].command[situation.plan.step_at(time)];
        if lever.is_main { planned } else { lever.command.nominal }
    }

    fn corrects_all(&self) -> bool {
        self.correct_all == Some(true)
    }

    fn add_costs<'t>(
        &self,
        horizon: &mut Horizon<'_, 't>,
        frame: &[Values<Expr<'t>>],
        end: Time,
        correction: f64,
    ) {
        let Horizon { tape, situation, .. } = *horizon;
        let Situation { plan, measured, .. } = situation;
        for (unit, member) in situation.plant.members().iter().enumerate() {
            if member.store.is_some() {
                let weight = self.storage_weight * member.ratings.energy / reference::STORE;
                let soc = situation.corrected(frame, unit, Soc, self.other_correction(correction));
                let planned = plan.level_at(unit, end);
                if member.stores_power() && situation.corridor.is_some_and(|corridor| corridor.is_down) {
                    // An island would else curtail its PV, only to bring a battery down to the plan.
                    tape.add_soft_limit(weight, soc, [planned, f64::MAX]);
                } else {
                    tape.add_square(weight, soc + -planned);
                }
                let now = measured[unit][Soc];
                tape.add_soft_limit(LIMIT_FACTOR * weight, soc, [self.soc[0].min(now), self.soc[1].max(now)]);
            }
            if let Some(comfort) = member.comfort(&situation.outlook.disturbances) {
                let (size, now) = (member.room_size() / reference::BUILDING, measured[unit][Room]);
                let room = situation.corrected(frame, unit, Room, correction);
                let [low, high] = crate::narrowed(comfort, self.comfort_margin);
                let set_point =
                    horizon.variable(unit, [low.min(now + ROOM_REACH), high.max(now - ROOM_REACH)], now);
                tape.add_square(self.comfort_weight * size, room - set_point);
                // Without this a short horizon would never cool or heat ahead of the hours that the plan counts on.
                let planned = plan.level_at(unit, end).clamp(now - 5.0 * ROOM_REACH, now + 5.0 * ROOM_REACH);
                tape.add_square(self.room_weight * size, room + -planned);
            }
        }
    }
}

impl Module for Slow<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let solve = self.agent.decide(context, &self.settings)?;
        self.agent.publish(context, solve);
        let (directive, units) = (context.overwrite(self.directive), self.agent.plant.members().len());
        directive.units.resize(units, Values::default());
        directive.on.resize(units, true);
        for (lever, issued) in self.agent.levers.iter().zip(&self.agent.memory.decisions.issued) {
            directive.units[lever.unit][lever.command.quantity] = issued.value;
            directive.units[lever.unit][Power] = self.agent.expected_power(lever.unit);
            directive.on[lever.unit] = issued.on;
        }
        directive.states.clear();
        directive.states.extend(self.agent.steady_state());
        let decisions = || self.agent.levers.iter().zip(&self.agent.memory.decisions.issued);
        self.switches.set_ahead(context, self.agent.plan, self.period, |unit| {
            decisions().any(|(lever, issued)| lever.unit == unit && issued.on)
        });
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.agent.memory)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.agent.memory = saved.read()?;
        Ok(())
    }
}
