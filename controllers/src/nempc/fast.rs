//! The fast controller (Eq. 48 and 49): commands the units that are on the bus alone.

use super::agent::{Agent, Lever, tuning};
use super::horizon::{Horizon, Situation, Strategy};
use super::{DIRECTIVE, Directive, Equipment, importance, is_fast};
use crate::FastSettings;
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Time};
use iesim_neural::trace::Expr;
use iesim_plant_models::Quantity::{Charge, Discharge, Flow, Power};
use iesim_plant_models::{Plant, Role, Values};

pub struct Fast<'a> {
    agent: Agent<'a>,
    settings: FastSettings,
    commands: Vec<(usize, Output, f64)>,
    directive: Input<Directive>,
}

impl<'a> Fast<'a> {
    pub fn new(equipment: Equipment<'a>, settings: &FastSettings, ports: &mut Ports) -> Self {
        let agent = Agent::new("fast", equipment, tuning!(settings), is_fast, ports);
        let commands = agent.connect_commands(is_fast, ports);
        Fast { agent, settings: settings.clone(), commands, directive: ports.input(DIRECTIVE) }
    }
}

/// Staying near what the slow controller has decided.
struct Following<'f> {
    plant: &'f Plant,
    settings: &'f FastSettings,
    directive: &'f Directive,
}

impl Strategy for Following<'_> {
    fn is_on(&self, _: &Situation, unit: usize, _: Time) -> bool {
        self.directive.on[unit]
    }

    /// The slow controller's commands, but the batteries share out the tracking error.
    fn rule(&self, situation: &Situation, lever: &Lever, time: Time) -> f64 {
        let members = self.plant.members();
        if members[lever.unit].role != Role::Battery {
            return self.directive.units[lever.unit][lever.command.quantity];
        }
        let rated: f64 =
            self.plant.with_role(Role::Battery).iter().map(|&unit| members[unit].ratings.power).sum();
        let missing =
            situation.target(time) - self.plant.export(situation.measured, situation.disturbances.demand);
        situation.measured[lever.unit][Power] + missing / rated
    }

    fn impose(&self, frame: &mut [Values<Expr>]) {
        for ((member, unit), decided) in self.plant.members().iter().zip(frame).zip(&self.directive.units) {
            member
                .commands
                .iter()
                .for_each(|command| unit[command.quantity] = decided[command.quantity].into());
            if member.role == Role::Tank {
                (unit[Discharge], unit[Charge]) =
                    (decided[Flow].max(0.0).into(), (-decided[Flow]).max(0.0).into());
            }
        }
    }

    fn add_costs<'t>(&self, horizon: &mut Horizon<'_, 't>, frame: &[Values<Expr<'t>>], _: Time, _: f64) {
        for &Lever { unit, command, .. } in horizon.levers {
            let weights =
                [(command.quantity, self.settings.input_weight), (Power, self.settings.output_weight)];
            for (quantity, weight) in weights {
                let distance = frame[unit][quantity] + -self.directive.units[unit][quantity];
                horizon.tape.add_square(weight * importance(&self.plant.members()[unit]), distance);
            }
        }
    }
}

impl Module for Fast<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let (plant, directive) = (self.agent.model.plant, context.read(self.directive));
        let solve = self.agent.decide(context, &Following { plant, settings: &self.settings, directive })?;
        self.agent.publish(context, solve, &self.commands);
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
