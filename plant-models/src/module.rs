//! The plant as a module of the engine.

use crate::Quantity::{Charge, Discharge, Outage};
use crate::signals::{GRID_POWER, PastDisturbances, STATE, Source, command_of};
use crate::{Command, Disturbances, NOMINAL_AIR, Plant, Values};
use iesim_engine::{Context, Delayed, Module, ModuleError, Output, Ports, Saved, Time};

struct Actuator {
    command: Command,
    signal: Delayed,
    name: String,
}

struct Wiring {
    on: Option<Delayed>,
    actuators: Vec<Actuator>,
    sensors: Vec<(Source, Output)>,
}

/// At each instant, integrates the step that ends there and publishes the outputs. At zero it publishes the
/// initial state, under nominal commands and air, without sun or demand.
pub struct PlantModule<'p> {
    plant: &'p Plant,
    step: Time,
    state: Vec<f64>,
    values: Vec<Values>,
    on: Vec<bool>,
    wiring: Vec<Wiring>,
    disturbances: PastDisturbances,
    export: Output,
    published_state: Output<Vec<f64>>,
}

impl<'p> PlantModule<'p> {
    pub fn new(plant: &'p Plant, step: Time, ports: &mut Ports) -> Self {
        let mut wiring = Vec::new();
        for member in plant.members() {
            let signals = member.signals();
            let actuators = member.commands.iter().zip(&signals).map(|(&command, signal)| {
                let name = member.path(signal);
                Actuator { command, signal: ports.delayed(&command_of(&name)), name }
            });
            wiring.push(Wiring {
                actuators: actuators.collect(),
                on: member.path_of(Source::On).map(|path| ports.delayed(&command_of(&path))),
                sensors: signals
                    .iter()
                    .map(|signal| (signal.source, ports.output(&member.path(signal))))
                    .collect(),
            });
        }
        PlantModule {
            plant,
            step,
            state: plant.initial_state(),
            values: plant.nominal_commands(),
            on: vec![true; wiring.len()],
            wiring,
            disturbances: PastDisturbances::connect(ports),
            export: ports.output(GRID_POWER),
            published_state: ports.output(STATE),
        }
    }

    fn apply_commands(&mut self, context: &Context) -> Result<(), ModuleError> {
        for (unit, (member, wiring)) in self.plant.members().iter().zip(&self.wiring).enumerate() {
            self.values[unit][Outage] = member.outage_at(context.now() - self.step);
            self.on[unit] = wiring.on.is_none_or(|on| *context.read_delayed(on) >= 0.5)
                && member.can_run(&self.values[unit]);
            for Actuator { command, signal, name } in &wiring.actuators {
                let wanted = *context.read_delayed(*signal) / member.ratings.scale(command.quantity);
                if wanted.is_nan() {
                    return Err(format!("the command `{name}` is not a number").into());
                }
                let [low, high] = member.derated(command, command.limits, &self.values[unit]);
                self.values[unit][command.quantity] =
                    if self.on[unit] { wanted.clamp(low, high) } else { 0.0 };
            }
        }
        Ok(())
    }
}

impl Module for PlantModule<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let (disturbances, seconds) = if context.now() == Time::ZERO {
            (Disturbances { air_temperature: NOMINAL_AIR, ..Disturbances::default() }, 0.0)
        } else {
            self.apply_commands(context)?;
            (self.disturbances.read(context), self.step.seconds())
        };
        self.plant.expose(&disturbances, &mut self.values);
        self.plant.advance(&mut self.state, &mut self.values, seconds)?;
        for (unit, (member, values)) in self.plant.members().iter().zip(&self.values).enumerate() {
            for &(source, output) in &self.wiring[unit].sensors {
                let value = match source {
                    Source::Quantity(quantity) => values[quantity],
                    Source::On => f64::from(self.on[unit]),
                    Source::Available => 1.0 - values[Outage],
                    Source::NetFlow => values[Discharge] - values[Charge],
                    Source::Constant(value) => value,
                };
                context.write(output, value * member.scale(source));
            }
        }
        context.overwrite(self.published_state).clone_from(&self.state);
        context.write(self.export, self.plant.export(&self.values, disturbances.demand));
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.state)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.state = saved.read()?;
        Ok(())
    }
}
