//! The plant as a module of the engine.

use crate::signals::{DISTURBANCES, GRID_POWER, STATE, command_of};
use crate::{Disturbances, Plant, Running};
use iesim_engine::{Context, Delayed, Input, Module, ModuleError, Output, Ports, Saved, Time};

/// At each instant, integrates the step that ends there and publishes the outputs. At zero it publishes the
/// initial state.
pub struct PlantModule<'p> {
    plant: &'p Plant,
    step: Time,
    running: Running,
    commands: Vec<Delayed>,
    sensors: Vec<Output>,
    disturbances: PastDisturbances,
    others: Vec<Input>,
    export: Output,
    published_state: Output<Vec<f64>>,
}

impl<'p> PlantModule<'p> {
    /// `others` are the signals of power that other modules put into the bus.
    pub fn new(plant: &'p Plant, step: Time, others: &[String], ports: &mut Ports) -> Self {
        let commands = plant.command_signals().into_iter().map(|(path, _)| ports.delayed(&command_of(&path)));
        PlantModule {
            plant,
            step,
            running: Running::new(plant),
            commands: commands.collect(),
            sensors: plant.signals().map(|(path, _)| ports.output(&path)).collect(),
            disturbances: PastDisturbances::connect(ports),
            others: others.iter().map(|signal| ports.input(signal)).collect(),
            export: ports.output(GRID_POWER),
            published_state: ports.output(STATE),
        }
    }
}

impl Module for PlantModule<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let PlantModule { plant, step, running, commands, .. } = self;
        if context.now() > Time::ZERO {
            running.command(plant, context.now() - *step, |index| *context.read_delayed(commands[index]))?;
            running.advance(plant, &self.disturbances.read(context), *step)?;
        }
        self.sensors
            .iter()
            .zip(running.signals(plant))
            .for_each(|(&output, value)| context.write(output, value));
        context.overwrite(self.published_state).clone_from(&running.state);
        let export = self.others.iter().fold(running.export(plant), |sum, &power| sum + context.read(power));
        context.write(self.export, export);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.running.state)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.running.state = saved.read()?;
        Ok(())
    }
}

/// Reads the disturbances of the step that begins now.
pub struct PresentDisturbances([Input; 4]);

impl PresentDisturbances {
    pub fn connect(ports: &mut Ports) -> Self {
        Self(DISTURBANCES.map(|(name, _)| ports.input(name)))
    }

    pub fn read(&self, context: &Context) -> Disturbances {
        Disturbances::from(self.0.map(|input| *context.read(input)))
    }
}

/// Reads the disturbances of the step that ends now.
pub struct PastDisturbances([Delayed; 4]);

impl PastDisturbances {
    pub fn connect(ports: &mut Ports) -> Self {
        Self(DISTURBANCES.map(|(name, _)| ports.delayed(name)))
    }

    pub fn read(&self, context: &Context) -> Disturbances {
        Disturbances::from(self.0.map(|input| *context.read_delayed(input)))
    }
}
