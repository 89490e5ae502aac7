//! Modules that feed the loop from outside: series, and the grid operator.

use iesim_controllers::custom::Expectation;
use iesim_controllers::{Forecast, Outlook};
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Time};
use iesim_plant_models::signals::{BASELINE, GRID_AVAILABLE, PRICE, REGULATION, TARGET, command_of};
use iesim_plant_models::{Plant, Zone};
use iesim_scenarios::{Scenario, Series};

/// The series that are held during each step, in the order of [`Plant::series`](iesim_plant_models::Plant::series).
pub fn named_inputs(Scenario { plant, inputs, .. }: &Scenario) -> Vec<(String, &Series)> {
    let named = |(name, _): (String, String)| (name.clone(), inputs.of(&name));
    plant.series("").into_iter().map(named).collect()
}

/// The mean of the series of `signal` from a second time to a third, as the scheme is told it at a first. Every planner's
/// forecasts come from here, and so do those that a result stores.
fn told(scenario: &Scenario, signal: &str, series: &Series) -> impl Fn(Time, Time, Time) -> f64 + use<> {
    let (series, time_of_day) = (series.clone(), scenario.time_of_day);
    // A comfort band is the user's own setting.
    let is_band = !signal.starts_with("inputs.") && Zone::BOUNDS.iter().any(|bound| signal.ends_with(bound));
    let is_known = is_band || scenario.control.method.is_some_and(|method| method.foresight);
    let is_dispatch = scenario.control.dispatcher().is_some();
    let (is_outage, step) = (signal == GRID_AVAILABLE, scenario.plan_timing.step);
    move |now, from, to| {
        if is_outage {
            // Nobody foresees an outage, or its end.
            series.actual(now, now)
        } else if is_known {
            series.actual(from, to)
        } else if is_dispatch {
            series.forecast_at(now, from, to)
        } else {
            series.forecast_by(step, now, from, to, time_of_day)
        }
    }
}

/// For our controllers: the forecast, or with foresight the truth. The power of FMUs lowers the demand.
pub fn outlook(scenario: &Scenario) -> Forecast<'_> {
    let of_input = |signal: &str| told(scenario, signal, scenario.inputs.of(signal));
    let inputs: Vec<_> = scenario.believed.inputs().iter().map(|input| of_input(&input.signal)).collect();
    let [price, regulation] = [PRICE, REGULATION].map(of_input);
    let fmus: Vec<_> = scenario
        .fmus
        .iter()
        .filter_map(|unit| Some(told(scenario, &unit.power()?, &unit.forecast)))
        .collect();
    Forecast::new(move |now, from, to, outlook: &mut Outlook| {
        scenario
            .believed
            .fill_disturbances(&mut outlook.disturbances, inputs.iter().map(|mean| mean(now, from, to)));
        fmus.iter().for_each(|mean| outlook.disturbances.demand -= mean(now, from, to));
        (outlook.price, outlook.regulation) = (price(now, from, to), regulation(now, from, to));
    })
}

/// The same by signal, for a user's controller and for the result.
pub fn expectations(scenario: &Scenario) -> Vec<Expectation> {
    let external = scenario.plant.inputs().iter().filter(|input| input.is_external);
    let flows = external.map(|input| (input.signal.clone(), scenario.inputs.of(&input.signal)));
    let powers = scenario.fmus.iter().filter_map(|unit| Some((unit.power()?, &unit.forecast)));
    let expect = |(name, series): (String, &Series)| -> Expectation {
        let mean = Box::new(told(scenario, &name, series));
        (name, mean)
    };
    named_inputs(scenario).into_iter().chain(powers).chain(flows).map(expect).collect()
}

/// Writes, at each step's start, the values held during it.
pub struct Playback<'s> {
    step: Time,
    series: Vec<(Output, &'s Series)>,
    constants: Vec<(Output, f64)>,
}

impl<'s> Playback<'s> {
    pub fn inputs(scenario: &'s Scenario, ports: &mut Ports) -> Self {
        let series =
            named_inputs(scenario).into_iter().map(|(name, series)| (ports.output(&name), series)).collect();
        Playback { step: scenario.step, series, constants: Vec::new() }
    }

    /// The scenario's commands. Those that it leaves out stay nominal, unless a user's controller gives them; the baseline zero.
    pub fn open_loop(scenario: &'s Scenario, ports: &mut Ports) -> Self {
        let mut playback = Playback { step: scenario.step, series: Vec::new(), constants: Vec::new() };
        for (key, nominal) in scenario.plant.command_signals().into_iter().chain([(BASELINE.to_owned(), 0.0)])
        {
            let mut output = || ports.output(&if key == BASELINE { key.clone() } else { command_of(&key) });
            match scenario.control.commands.iter().find(|(given, _)| *given == key) {
                Some((_, series)) => playback.series.push((output(), series)),
                None if key == BASELINE || scenario.control.replacements.is_empty() => {
                    playback.constants.push((output(), nominal))
                }
                None => {}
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

/// Asks for the baseline times 1 + ξ, and for nothing while the grid is down.
pub struct Operator {
    baseline: Input,
    regulation: Input,
    available: Option<Input>,
    target: Output,
}

impl Operator {
    pub fn new(plant: &Plant, ports: &mut Ports) -> Operator {
        Operator {
            baseline: ports.input(BASELINE),
            regulation: ports.input(REGULATION),
            available: plant.outage.as_ref().map(|_| ports.input(GRID_AVAILABLE)),
            target: ports.output(TARGET),
        }
    }
}

impl Module for Operator {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let available = self.available.map_or(1.0, |available| *context.read(available));
        context.write(
            self.target,
            (1.0 + context.read(self.regulation)) * context.read(self.baseline) * available,
        );
        Ok(())
    }
}
