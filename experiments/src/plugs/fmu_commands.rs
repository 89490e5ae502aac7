//! The commands of the FMUs on the buses, as those get them.

use iesim_controllers::custom::External;
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Time};
use iesim_plant_models::signals::command_of;
use iesim_scenarios::{Scenario, Series};

enum Origin<'s> {
    Controller(Input),
    Played(&'s Series),
    Nominal,
}

/// Writes, at each step's start, each command within its range.
pub struct FmuCommands<'s> {
    step: Time,
    commands: Vec<(&'s External, Origin<'s>, Output)>,
}

impl<'s> FmuCommands<'s> {
    pub fn new(scenario: &'s Scenario, ports: &mut Ports) -> Self {
        let has_controller = scenario.share().external_layer.is_some();
        let connect = |command: &'s External| {
            let origin = match scenario.control.commands.iter().find(|(name, _)| *name == command.name) {
                Some((_, series)) => Origin::Played(series),
                None if has_controller => Origin::Controller(ports.input(&command_of(&command.name))),
                None => Origin::Nominal,
            };
            (command, origin, ports.output(&command.name))
        };
        let commands = scenario.fmus.iter().flat_map(|unit| &unit.commands).map(connect).collect();
        FmuCommands { step: scenario.step, commands }
    }
}

impl Module for FmuCommands<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        for (External { range: [low, high], nominal, .. }, origin, applied) in &self.commands {
            let wanted = match origin {
                Origin::Controller(signal) => *context.read(*signal),
                Origin::Played(series) => series.actual(context.now(), context.now() + self.step),
                Origin::Nominal => *nominal,
            };
            context.write(*applied, wanted.clamp(*low, *high));
        }
        Ok(())
    }
}
