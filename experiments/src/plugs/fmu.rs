//! Imported FMUs: on the bus, and as controllers.

use super::interpreter;
use iesim_controllers::custom::{Decider, Turn};
use iesim_engine::{Clock, Context, Delayed, Input, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_fmi::{Causality, Instance, Interval, Port};
use iesim_plant_models::Running;
use iesim_scenarios::{FmuUnit, REFERENCE, Scenario, Tie, WiredFmu};
use serde_json::Value;

/// An instance with its parameters set and its ties looked up.
struct Tied<'a> {
    instance: Instance,
    wired: &'a WiredFmu,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
    /// What the variable of each output held after the last step.
    given: Vec<f64>,
}

impl<'a> Tied<'a> {
    fn start(wired: &'a WiredFmu, name: &str, interval: Interval) -> Result<Self, String> {
        let start = || {
            let instance = Instance::new(&wired.fmu, name, interval, &interpreter())?;
            set_parameters(&instance, wired, |causality| causality != Causality::Input)?;
            let ports =
                |ties: &[Tie]| ties.iter().map(|tie| instance.port(&tie.variable)).collect::<Result<_, _>>();
            let (inputs, outputs) = (ports(&wired.inputs)?, ports(&wired.outputs)?);
            Ok(Tied { instance, wired, inputs, outputs, given: vec![0.0; wired.outputs.len()] })
        };
        start().map_err(|cause: String| format!("cannot start {}: {cause}", wired.fmu.path.display()))
    }

    fn initialise(&mut self, input: impl Fn(usize) -> f64) -> Result<(), String> {
        self.instance.initialise(|instance| {
            set_fixed_inputs(instance, self.wired)?;
            feed(instance, &self.inputs, self.wired, input)
        })
    }

    fn step(&self, from: Time, length: Time, input: impl Fn(usize) -> f64) -> Result<(), String> {
        feed(&self.instance, &self.inputs, self.wired, input)?;
        self.instance.step(from, length)
    }

    /// Asks for each variable once, however many wires it has: EnergyPlus leaves further requests unanswered.
    fn fetch_outputs(&mut self) -> Result<(), String> {
        let ties = &self.wired.outputs;
        for (index, (tie, port)) in ties.iter().zip(&self.outputs).enumerate() {
            self.given[index] =
                match ties[..index].iter().position(|other| other.variable.name == tie.variable.name) {
                    Some(earlier) => self.given[earlier],
                    None => self.instance.get(port)?,
                };
        }
        Ok(())
    }

    /// As it was last fetched.
    fn output(&self, index: usize) -> Result<f64, String> {
        let tie = &self.wired.outputs[index];
        match tie.carry(self.given[index]) {
            value if value.is_finite() => Ok(value),
            value => Err(format!(
                "its FMU's `{}` makes `{}` {value}, but that must be a finite number",
                tie.variable.name, tie.signal
            )),
        }
    }

    fn restore(&mut self, state: &[u8]) -> Result<(), String> {
        if !self.instance.is_initialised() {
            self.instance.initialise(|instance| set_fixed_inputs(instance, self.wired))?;
        }
        self.instance.restore(state)
    }
}

fn set_parameters(
    instance: &Instance,
    wired: &WiredFmu,
    is_due: fn(Causality) -> bool,
) -> Result<(), String> {
    for (variable, value) in wired.parameters.iter().filter(|(variable, _)| is_due(variable.causality)) {
        let port = instance.port(variable)?;
        match value {
            Value::String(text) => instance.set_text(&port, text)?,
            _ => instance.set(&port, value.as_f64().unwrap_or(f64::from(*value == true)))?,
        }
    }
    Ok(())
}

/// FMI 2.0 allows no input to be set before initialisation mode.
fn set_fixed_inputs(instance: &Instance, wired: &WiredFmu) -> Result<(), String> {
    set_parameters(instance, wired, |causality| causality == Causality::Input)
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

/// The least multiple of `period` that covers `span`.
fn whole_periods(span: Time, period: Time) -> Time {
    if span.is_multiple_of(period) { span } else { period * (span / period + 1) }
}

/// What an input is before the first step.
enum First {
    Present(Input),
    Known(f64),
}

/// It fires when the first step of each period ends. It then integrates the whole period, on what its inputs were at that
/// period's beginning, and what it gives holds for all the period's steps. With a period of one step, the plant does the same.
pub struct FmuOnBus<'a> {
    tied: Tied<'a>,
    interval: Interval,
    /// The run's.
    step: Time,
    inputs: Vec<(Delayed, First)>,
    outputs: Vec<Output>,
}

impl<'a> FmuOnBus<'a> {
    pub fn clock(unit: &FmuUnit, step: Time) -> Clock {
        // It is initialised only once, so it cannot fire as a trial.
        Clock::every(unit.period.unwrap_or(step)).offset(step).including_start().including_end().opening()
    }

    /// Starts it, and returns what connects it.
    pub fn start(
        unit: &'a FmuUnit,
        scenario: &'a Scenario,
    ) -> Result<impl FnOnce(&mut Ports) -> Self, String> {
        let (start, period) = (unit.start_time, unit.period.unwrap_or(scenario.step));
        let interval = Interval { start, stop: start + whole_periods(scenario.duration, period), period };
        let tied = Tied::start(&unit.wired, &unit.name, interval)?;
        let plant = &scenario.plant;
        Ok(move |ports: &mut Ports| {
            // The plant fires after this module, and the grid's signals follow from both.
            let at_rest = Running::new(plant);
            let input = |Tie { signal, .. }: &Tie| {
                let own = plant.signals().zip(at_rest.signals(plant)).find(|((path, _), _)| path == signal);
                let command =
                    scenario.fmus.iter().flat_map(|unit| &unit.commands).find(|own| own.name == *signal);
                let first = match plant.series("").iter().any(|(series, _)| series == signal) {
                    true => First::Present(ports.input(signal)),
                    false => First::Known(
                        own.map(|(_, value)| value).or(command.map(|own| own.nominal)).unwrap_or(0.0),
                    ),
                };
                (ports.delayed(signal), first)
            };
            let inputs = unit.wired.inputs.iter().map(input).collect();
            let outputs = unit.wired.outputs.iter().map(|tie| ports.output(&tie.signal)).collect();
            FmuOnBus { tied, interval, step: scenario.step, inputs, outputs }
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
            now => {
                let Interval { start, period, .. } = self.interval;
                let input = |index: usize| *context.read_delayed(self.inputs[index].0);
                self.tied.step(start + now - self.step, period, input)?;
            }
        }
        self.tied.fetch_outputs()?;
        for (index, &signal) in self.outputs.iter().enumerate() {
            context.write(signal, self.tied.output(index)?);
        }
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.tied.instance.save()?)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        Ok(self.tied.restore(&saved.read::<Vec<u8>>()?)?)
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
    pub fn start(wired: &'a WiredFmu, turn: &Turn, scenario: &Scenario) -> Result<Self, String> {
        // Samples fall on multiples of the period from midnight, so the first period may be short by this much.
        let (period, lacking) = (turn.period, scenario.time_of_day % turn.period);
        let whole = whole_periods(lacking + scenario.duration, period);
        let stop = if wired.fmu.description.can_vary_step { whole - lacking } else { whole };
        let reads =
            |Tie { signal, .. }: &Tie| match (turn.find_reading(signal), signal.strip_suffix(REFERENCE)) {
                (Err(_), Some(name)) => turn.find_reference(name).map(Reads::Reference),
                (reading, _) => reading.map(Reads::Measured),
            };
        Ok(FmuController {
            reads: wired.inputs.iter().map(reads).collect::<Result<_, _>>()?,
            items: wired.outputs.iter().map(|tie| turn.find_item(&tie.signal)).collect::<Result<_, _>>()?,
            tied: Tied::start(wired, turn.layer.name(), Interval { start: Time::ZERO, stop, period })?,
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
        self.tied.fetch_outputs()?;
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
        Ok(self.tied.restore(&state)?)
    }
}
