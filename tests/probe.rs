//! Watches a run's signals from inside the engine.

use iesim_controllers::Problem;
use iesim_engine::{Clock, Context, Engine, Module, ModuleError, Ports};
use iesim_experiments::Experiment;
use iesim_experiments::assemble::assemble;

struct Probe<F>(F);

impl<F: FnMut(&Context)> Module for Probe<F> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        (self.0)(context);
        Ok(())
    }
}

/// The experiment's engine. What `connect` returns is called at every step, after the signals that it reads.
pub fn probed<'e, F: FnMut(&Context) + 'e>(
    experiment: &'e Experiment,
    connect: impl FnOnce(&mut Ports) -> F,
) -> Engine<'e> {
    let Experiment { scenario, library } = experiment;
    let mut engine = assemble(scenario, library, &|_, _, _: &Problem, _| Ok(()), Default::default()).unwrap();
    engine.add("the probe", Clock::every(scenario.step), |ports| Probe(connect(ports)));
    engine
}
