//! Imported FMUs: on the bus, and as controllers.

use super::interpreter;
use iesim_controllers::custom::{Decider, Turn};
use iesim_engine::{Context, Delayed, Input, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_fmi::{Instance, Port};
use iesim_plant_models::Running;
use iesim_scenarios::{FmuUnit, REFERENCE, Scenario, Tie, WiredFmu};
use serde_json::Value;

/// An instance with its parameters set and its ties looked up.
struct Tied<'a> {
    instance: Instance,
    wired: &'a WiredFmu,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
}

impl<'a> Tied<'a> {
    fn start(wired: &'a WiredFmu, name: &str) -> Result<Self, String> {
        let start = || {
            let instance = Instance::new(&wired.fmu, name, &interpreter())?;
            for (variable, value) in &wired.parameters {
                let port = instance.port(variable)?;
                match value {
                    Value::String(text) => instance.set_text(&port, text)?,
                    _ => instance.set(&port, value.as_f64().unwrap_or(f64::from(*value == true)))?,
                }
            }
            let ports =
                |ties: &[Tie]| ties.iter().map(|tie| instance.port(&tie.variable)).collect::<Result<_, _>>();
            Ok(Tied { inputs: ports(&wired.inputs)?, outputs: ports(&wired.outputs)?, instance, wired })
        };
        start().map_err(|cause: String| format!("cannot start {}: {cause}", wired.fmu.path.display()))
    }

    fn initialise(&mut self, input: impl Fn(usize) -> f64) -> Result<(), String> {
        self.instance.initialise(|instance| feed(instance, &self.inputs, self.wired, input))
    }

    fn step(&self, from: Time, length: Time, input: impl Fn(usize) -> f64) -> Result<(), String> {
        feed(&self.instance, &self.inputs, self.wired, input)?;
        self.instance.step(from, length)
    }

    fn output(&self, index: usize) -> Result<f64, String> {
        let tie = &self.wired.outputs[index];
        match tie.carry(self.instance.get(&self.outputs[index])?) {
            value if value.is_finite() => Ok(value),
            value => Err(format!(
                "its FMU's `{}` makes `{}` {value}, but that must be a finite number",
                tie.variable.name, tie.signal
            )),
        }
    }
}

fn feed(
    instance: &Instance,
    ports: &[Port],
    wired: &WiredFmu,
    input: impl Fn(usize) -> f64,
) -> Result<(), String> {
    for (index, (port, tie)) in ports.iter().zip(&wired.inputs).enumerate() {
        instance.set(port, tie.carry(input(index)))?;
    }
    Ok(())
}

/// What an input is before the first step.
enum First {
    Present(Input),
    Known(f64),
}

/// Like the plant, it integrates the step that ends now, on what its inputs were at that step's beginning.
pub struct FmuOnBus<'a> {
    tied: Tied<'a>,
    step: Time,
    inputs: Vec<(Delayed, First)>,
    outputs: Vec<Output>,
}

impl<'a> FmuOnBus<'a> {
    /// Starts it, and returns what connects it.
    pub fn start(
        unit: &'a FmuUnit,
        scenario: &'a Scenario,
    ) -> Result<impl FnOnce(&mut Ports) -> Self, String> {
        let (tied, plant) = (Tied::start(&unit.wired, &unit.name)?, &scenario.plant);
        Ok(move |ports: &mut Ports| {
            // The plant fires after this module, and the grid's signals follow from both.
            let at_rest = Running::new(plant);
            let input = |Tie { signal, .. }: &Tie| {
                let own = plant.signals().zip(at_rest.signals(plant)).find(|((path, _), _)| path == signal);
                let first = match signal.starts_with("inputs.") {
                    true => First::Present(ports.input(signal)),
                    false => First::Known(own.map_or(0.0, |(_, value)| value)),
                };
                (ports.delayed(signal), first)
            };
            let inputs = unit.wired.inputs.iter().map(input).collect();
            let outputs = unit.wired.outputs.iter().map(|tie| ports.output(&tie.signal)).collect();
            FmuOnBus { tied, step: scenario.step, inputs, outputs }
        })
    }
}

impl Module for FmuOnBus<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        match context.now() {
            Time::ZERO => self.tied.initialise(|index| match self.inputs[index].1 {
                First::Present(signal) => *context.read(signal),
                First::Known(value) => value,
            })?,
            now => self
                .tied
                .step(now - self.step, self.step, |index| *context.read_delayed(self.inputs[index].0))?,
        }
        for (index, &signal) in self.outputs.iter().enumerate() {
            context.write(signal, self.tied.output(index)?);
        }
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.tied.instance.save()?)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        Ok(self.tied.instance.restore(&saved.read::<Vec<u8>>()?)?)
    }
}

enum Reads {
    Measured(usize),
    Reference(usize),
}

/// At each sample it steps one period ahead on what is measured, and what it then gives holds for that period.
pub(super) struct FmuController<'a> {
    tied: Tied<'a>,
    reads: Vec<Reads>,
    items: Vec<usize>,
    /// Its own. One that cannot vary its step runs ahead after a short first period.
    time: Time,
}

impl<'a> FmuController<'a> {
    pub fn start(wired: &'a WiredFmu, turn: &Turn) -> Result<Self, String> {
        let reads =
            |Tie { signal, .. }: &Tie| match (turn.find_reading(signal), signal.strip_suffix(REFERENCE)) {
                (Err(_), Some(name)) => turn.find_reference(name).map(Reads::Reference),
                (reading, _) => reading.map(Reads::Measured),
            };
        Ok(FmuController {
            reads: wired.inputs.iter().map(reads).collect::<Result<_, _>>()?,
            items: wired.outputs.iter().map(|tie| turn.find_item(&tie.signal)).collect::<Result<_, _>>()?,
            tied: Tied::start(wired, turn.layer.name())?,
            time: Time::ZERO,
        })
    }
}

impl Decider for FmuController<'_> {
    fn decide(&mut self, turn: &mut Turn) -> Result<(), ModuleError> {
        let input = |index: usize| match self.reads[index] {
            Reads::Measured(reading) => turn.measured[reading],
            Reads::Reference(reference) => turn.references[reference],
        };
        if self.time == Time::ZERO {
            self.tied.initialise(input)?;
        }
        let length = if self.tied.wired.fmu.description.can_vary_step { turn.span } else { turn.period };
        self.tied.step(self.time, length, input)?;
        self.time = self.time + length;
        for (index, &item) in self.items.iter().enumerate() {
            turn.set(item, self.tied.output(index)?)?;
        }
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&(self.time, self.tied.instance.save()?))
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        let state: Vec<u8>;
        (self.time, state) = saved.read()?;
        Ok(self.tied.instance.restore(&state)?)
    }
}
