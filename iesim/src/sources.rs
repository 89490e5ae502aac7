//! Modules that feed the loop from outside: series, and the grid operator.

use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Time};
use iesim_plant_models::signals::{BASELINE, DISTURBANCES, PRICE, REGULATION, TARGET, command_of};
use iesim_scenarios::{Scenario, Series};

/// Writes, at each step's start, the values held during it.
pub(crate) struct Playback<'s> {
    step: Time,
    series: Vec<(Output, &'s Series)>,
    constants: Vec<(Output, f64)>,
}

impl<'s> Playback<'s> {
    pub fn inputs(scenario: &'s Scenario, ports: &mut Ports) -> Self {
        let inputs = &scenario.inputs;
        let disturbances =
            [&inputs.air_temperature, &inputs.irradiance, &inputs.demand, &inputs.cooling_load];
        let named = DISTURBANCES.map(|(name, _)| name).into_iter().zip(disturbances);
        let named = named.chain([(PRICE, &inputs.price), (REGULATION, &inputs.regulation)]);
        let series = named.map(|(name, series)| (ports.output(name), series)).collect();
        Playback { step: scenario.step, series, constants: Vec::new() }
    }

    /// The scenario's commands; those that it leaves out stay nominal, and the baseline zero.
    pub fn open_loop(scenario: &'s Scenario, ports: &mut Ports) -> Self {
        let mut playback = Playback { step: scenario.step, series: Vec::new(), constants: Vec::new() };
        for (key, nominal) in scenario.plant.command_signals().into_iter().chain([(BASELINE.to_owned(), 0.0)])
        {
            let output = ports.output(&if key == BASELINE { key.clone() } else { command_of(&key) });
            match scenario.control.commands.iter().find(|(given, _)| *given == key) {
                Some((_, series)) => playback.series.push((output, series)),
                None => playback.constants.push((output, nominal)),
            }
        }
        playback
    }
}

impl Module for Playback<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let now = context.now();
        self.series
            .iter()
            .for_each(|&(output, series)| context.write(output, series.actual(now, now + self.step)));
        self.constants.iter().for_each(|&(output, value)| context.write(output, value));
        Ok(())
    }
}

/// Asks for the baseline times 1 + ξ.
pub(crate) struct Operator {
    baseline: Input,
    regulation: Input,
    target: Output,
}

impl Operator {
    pub fn new(ports: &mut Ports) -> Operator {
        Operator {
            baseline: ports.input(BASELINE),
            regulation: ports.input(REGULATION),
            target: ports.output(TARGET),
        }
    }
}

impl Module for Operator {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        context.write(self.target, (1.0 + context.read(self.regulation)) * context.read(self.baseline));
        Ok(())
    }
}
