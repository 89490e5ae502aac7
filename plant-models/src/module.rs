//! The plant as a module of the engine.

use crate::signals::{START, STATE, TARGET, command_of};
use crate::{Disturbances, Exchange, Figure, OperatingPoint, Plant, Running};
use iesim_engine::{Context, Delayed, Input, Module, ModuleError, Output, Ports, Saved, Time};

/// At each instant, integrates the step that ends there and publishes the outputs. At zero it publishes the
/// initial state.
pub struct PlantModule<'p> {
    plant: &'p Plant,
    step: Time,
    running: Running,
    commands: Vec<Delayed>,
    sensors: Vec<Output>,
    disturbances: PastDisturbances<'p>,
    others: Vec<Input>,
    target: Delayed,
    bus: Vec<Output>,
    figures: Vec<Output>,
    published_state: Output<Vec<f64>>,
    start: Option<Delayed<Option<OperatingPoint>>>,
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
            disturbances: PastDisturbances::connect(plant, ports),
            others: others.iter().map(|signal| ports.input(signal)).collect(),
            bus: plant.bus_signals().iter().map(|(name, _)| ports.output(name)).collect(),
            target: ports.delayed(TARGET),
            figures: Figure::all(plant).iter().map(|figure| ports.output(&figure.signal(plant))).collect(),
            published_state: ports.output(STATE),
            start: None,
        }
    }

    /// Makes it settle at the operating point that the engine's opening finds.
    pub fn settled(self, ports: &mut Ports) -> Self {
        PlantModule { start: Some(ports.delayed(START)), ..self }
    }
}

impl Module for PlantModule<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let PlantModule { plant, step, running, commands, .. } = self;
        if context.now() > Time::ZERO {
            running.command(plant, context.now() - *step, |index| *context.read_delayed(commands[index]))?;
            let others = self.others.iter().map(|&power| context.read(power)).sum();
            running.exchange = Exchange { others, target: *context.read_delayed(self.target) };
            running.advance(plant, self.disturbances.read(context), *step)?;
        } else if let Some(start) = self.start.and_then(|start| context.read_opening(start).as_ref()) {
            running.settle(plant, &start.disturbances, |index| start.commands[index])?;
        }
        // Before its first step, a user's unit may be at commands and inputs for which its equations do not hold.
        let is_first = context.now() == Time::ZERO;
        let shown = |value: f64| if is_first && !value.is_finite() { 0.0 } else { value };
        for (&output, value) in self.sensors.iter().zip(running.signals(plant)) {
            context.write(output, shown(value));
        }
        for (&output, &value) in self.figures.iter().zip(running.figures()) {
            context.write(output, value);
        }
        context.overwrite(self.published_state).clone_from(&running.state);
        for (index, (&output, own)) in self.bus.iter().zip(running.bus(plant)).enumerate() {
            let others = self.others.iter().filter(|_| index == 0 && !running.is_islanded(plant));
            context.write(output, others.fold(shown(own), |export, &power| export + context.read(power)));
        }
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.running.memory().collect::<Vec<_>>())
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.running.recall(saved.read::<Vec<f64>>()?.into_iter());
        Ok(())
    }
}

/// Reads the disturbances of the step that begins now. Another module's flow is that of the step that has ended.
pub struct PresentDisturbances<'p> {
    plant: &'p Plant,
    signals: Vec<Input>,
    last: Disturbances,
}

impl<'p> PresentDisturbances<'p> {
    pub fn connect(plant: &'p Plant, ports: &mut Ports) -> Self {
        let signals = plant.inputs().iter().map(|input| ports.input(&input.signal)).collect();
        PresentDisturbances { plant, signals, last: Disturbances::default() }
    }

    pub fn read(&mut self, context: &Context) -> &mut Disturbances {
        self.plant
            .fill_disturbances(&mut self.last, self.signals.iter().map(|&signal| *context.read(signal)));
        &mut self.last
    }
}

enum Past {
    /// Written when the step began.
    Held(Delayed),
    /// Written at its end.
    External(Input),
}

/// Reads the disturbances of the step that ends now.
pub struct PastDisturbances<'p> {
    plant: &'p Plant,
    signals: Vec<Past>,
    last: Disturbances,
}

impl<'p> PastDisturbances<'p> {
    pub fn connect(plant: &'p Plant, ports: &mut Ports) -> Self {
        let connect = |input: &crate::Input| match input.is_external {
            true => Past::External(ports.input(&input.signal)),
            false => Past::Held(ports.delayed(&input.signal)),
        };
        PastDisturbances {
            plant,
            signals: plant.inputs().iter().map(connect).collect(),
            last: Disturbances::default(),
        }
    }

    pub fn read(&mut self, context: &Context) -> &Disturbances {
        let value = |signal: &Past| match *signal {
            Past::Held(signal) => *context.read_delayed(signal),
            Past::External(signal) => *context.read(signal),
        };
        self.plant.fill_disturbances(&mut self.last, self.signals.iter().map(value));
        &self.last
    }
}
