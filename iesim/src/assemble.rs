//! From a scenario to the modules of an engine.

use crate::Error;
use crate::sources::{Operator, Playback};
use iesim_controllers::{Equipment, Fast, Outcome, Outlook, Problem, Scheduler, Scheduling, Slow};
use iesim_engine::{Clock, Engine, ModuleError, Time};
use iesim_plant_models::{Disturbances, PlantModule};
use iesim_scenarios::{Inputs, Scenario, Scheme};
use iesim_surrogates::{Library, Scale};
use std::sync::{Arc, atomic::AtomicBool};

/// Is shown each real-time problem after its solve, with its controller's name.
pub type Watcher<'w> = dyn Fn(&'static str, Time, &Problem, Outcome) -> Result<(), ModuleError> + 'w;

/// The time scales on which the scenario's controllers model the plant.
pub(crate) fn scales(scenario: &Scenario) -> [(Scale, Time); 3] {
    let control = &scenario.control;
    [(Scale::Long, Time::HOUR), (Scale::Slow, control.slow.period), (Scale::Fast, control.fast.period)]
}

/// The controllers that report their solves.
pub(crate) fn controllers(scheme: Scheme) -> &'static [&'static str] {
    match scheme {
        Scheme::P1 => &["scheduler", "slow", "fast"],
        Scheme::OpenLoop => &[],
    }
}

fn outlook(inputs: &Inputs, from: Time, to: Time) -> Outlook {
    let disturbances = Disturbances {
        air_temperature: inputs.air_temperature.forecast(from, to),
        irradiance: inputs.irradiance.forecast(from, to),
        demand: inputs.demand.forecast(from, to),
        cooling_load: inputs.cooling_load.forecast(from, to),
    };
    Outlook {
        disturbances,
        price: inputs.price.forecast(from, to),
        regulation: inputs.regulation.forecast(from, to),
    }
}

/// The plant, its surroundings and its controllers, ready for the first instant.
pub fn assemble<'a>(
    scenario: &'a Scenario,
    library: &Library,
    watcher: &'a Watcher<'a>,
    interrupt: Arc<AtomicBool>,
) -> Result<Engine<'a>, Error> {
    let Scenario { plant, market, control, step, .. } = scenario;
    let (mut engine, each_step) = (Engine::new(scenario.duration), Clock::every(*step));
    engine.add("the plant", each_step.including_end(), |ports| PlantModule::new(plant, *step, ports));
    engine.add("the inputs", each_step, |ports| Playback::inputs(scenario, ports));
    engine.add("the grid operator", each_step, Operator::new);
    if control.scheme == Scheme::OpenLoop {
        engine.add("the open loop", each_step, |ports| Playback::open_loop(scenario, ports));
        return Ok(engine);
    }

    let models = scales(scenario).map(|(scale, step)| library.models(plant, scale, step));
    let [Some(long), Some(slow), Some(fast)] = models else {
        return Err(Error::failed("a network that the controllers need has not been trained"));
    };
    let scheduling = Scheduling {
        plant,
        market,
        settings: &control.scheduler,
        models: long,
        regulation_capacity: scenario.regulation_capacity,
        time_of_day: scenario.time_of_day,
        interrupt,
        forecast: Box::new(|from, to| outlook(&scenario.inputs, from, to)),
    };
    let equip = |name: &'static str, models| -> Result<Equipment<'a>, Error> {
        let observer =
            Box::new(move |time, problem: &Problem, outcome| watcher(name, time, problem, outcome));
        Ok(Equipment {
            plant,
            market,
            models,
            solver: control.solver.load().map_err(Error::failed)?,
            observer,
        })
    };
    let (slow, fast) = (equip("slow", slow)?, equip("fast", fast)?);
    // Samples then fall on the hours, where the baseline changes and units switch.
    let on_the_clock =
        |period| Clock::every(period).offset((Time::ZERO - scenario.time_of_day) % period).including_start();
    engine.add("the scheduler", Clock::once(), |ports| Scheduler::new(scheduling, ports));
    engine.add("the slow controller", on_the_clock(control.slow.period), |ports| {
        Slow::new(slow, &control.slow, ports)
    });
    engine.add("the fast controller", on_the_clock(control.fast.period), |ports| {
        Fast::new(fast, &control.fast, ports)
    });
    Ok(engine)
}
