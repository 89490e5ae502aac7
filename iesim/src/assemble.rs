//! From a scenario to the modules of an engine.

use crate::Error;
use crate::networks::{models, scales_in_use};
use crate::sources::{Operator, Playback};
use iesim_controllers::{
    Belief, Equipment, Fast, Forecast, Meters, Outcome, Outlook, Problem, Rules, Scheduler, Scheduling,
    Shelf, Site, Slow, linear_models,
};
use iesim_engine::{Clock, Engine, ModuleError, Time};
use iesim_plant_models::{Disturbances, PlantModule};
use iesim_scenarios::{Control, Inputs, Method, Realtime, Scenario, Series};
use iesim_surrogates::{Library, Models, Scale};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::{Arc, atomic::AtomicBool};

/// Is shown each real-time problem after its solve, with its controller's name.
pub type Watcher<'w> = dyn Fn(&'static str, Time, &Problem, Outcome) -> Result<(), ModuleError> + 'w;

/// The controllers that report their solves.
pub(crate) fn controllers(control: &Control) -> &'static [&'static str] {
    match control.method.map(|method| method.realtime) {
        Some(Realtime::Nempc | Realtime::Empc) => &["scheduler", "slow", "fast"],
        Some(Realtime::Hierarchy) => &["scheduler", "rto", "tracking"],
        Some(Realtime::Rules) => &["scheduler"],
        None => &[],
    }
}

/// By `mean`, which is a series' forecast or its actual value.
fn outlook(inputs: &Inputs, mean: fn(&Series, Time, Time) -> f64) -> Forecast<'_> {
    Box::new(move |from, to| Outlook {
        disturbances: Disturbances {
            air_temperature: mean(&inputs.air_temperature, from, to),
            irradiance: mean(&inputs.irradiance, from, to),
            demand: mean(&inputs.demand, from, to),
            cooling_load: mean(&inputs.cooling_load, from, to),
        },
        price: mean(&inputs.price, from, to),
        regulation: mean(&inputs.regulation, from, to),
    })
}

/// `None` if the scenario's controllers use no networks on this scale.
fn networks(scenario: &Scenario, library: &Library, scale: Scale) -> Result<Option<Models>, Error> {
    scales_in_use(&scenario.control).contains(&scale).then(|| models(scenario, library, scale)).transpose()
}

fn belief(scenario: &Scenario) -> Belief<'_> {
    let Scenario { plant, believed, sensor_noise, failures, seed, .. } = scenario;
    let is_exact = plant.members().iter().zip(believed.members()).all(|(real, told)| real.unit == told.unit);
    Belief { plant: believed, is_exact, noise: sensor_noise, failures, seed: *seed }
}

/// The plant, its surroundings and its controllers, ready for the first instant.
pub fn assemble<'a>(
    scenario: &'a Scenario,
    library: &Library,
    watcher: &'a Watcher<'a>,
    interrupt: Arc<AtomicBool>,
) -> Result<Engine<'a>, Error> {
    assemble_sharing(scenario, library, watcher, interrupt, None, Rc::default())
}

/// As [`assemble`], for a run that shares its first plan with others, and counts the steps with `lost` measurements.
pub(crate) fn assemble_sharing<'a>(
    scenario: &'a Scenario,
    library: &Library,
    watcher: &'a Watcher<'a>,
    interrupt: Arc<AtomicBool>,
    shelf: Option<&'a dyn Shelf>,
    lost: Rc<Cell<u64>>,
) -> Result<Engine<'a>, Error> {
    let Scenario { plant, believed, market, control, step, .. } = scenario;
    let (mut engine, each_step) = (Engine::new(scenario.duration), Clock::every(*step));
    engine.add("the plant", each_step.including_end(), |ports| PlantModule::new(plant, *step, ports));
    engine.add("the inputs", each_step, |ports| Playback::inputs(scenario, ports));
    engine.add("the grid operator", each_step, Operator::new);
    let Some(method) = control.method else {
        engine.add("the open loop", each_step, |ports| Playback::open_loop(scenario, ports));
        return Ok(engine);
    };
    if scenario.failures.measurements > 0.0 {
        engine.add("the meters", each_step, |ports| Meters::new(belief(scenario), lost, ports));
    }
    let scheduling = Scheduling {
        plant: believed,
        market,
        settings: &control.scheduler,
        models: match networks(scenario, library, Scale::Long)? {
            Some(networks) => networks,
            None => linear_models(believed).map_err(Error::failed)?,
        },
        regulation_capacity: scenario.regulation_capacity,
        time_of_day: scenario.time_of_day,
        interrupt,
        forecast: outlook(&scenario.inputs, if method.foresight { Series::actual } else { Series::forecast }),
    };
    engine.add("the scheduler", Clock::once(), |ports| {
        Scheduler::new(scheduling, shelf, belief(scenario), ports)
    });
    add_realtime(&mut engine, scenario, method, library, watcher)?;
    Ok(engine)
}

fn add_realtime<'a>(
    engine: &mut Engine<'a>,
    scenario: &'a Scenario,
    method: Method,
    library: &Library,
    watcher: &'a Watcher<'a>,
) -> Result<(), Error> {
    let (Scenario { market, control, .. }, belief) = (scenario, belief(scenario));
    let equip = |name: &'static str| -> Result<Equipment<'a>, Error> {
        Ok(Equipment {
            name,
            belief,
            market,
            foresight: method.foresight.then(|| outlook(&scenario.inputs, Series::actual)),
            solver: control.solver.load().map_err(Error::failed)?,
            observer: Box::new(move |time, problem, outcome| watcher(name, time, problem, outcome)),
        })
    };
    // Samples then fall on the hours, where the baseline changes and units switch.
    let on_the_clock =
        |period| Clock::every(period).offset((Time::ZERO - scenario.time_of_day) % period).including_start();
    match method.realtime {
        Realtime::Nempc | Realtime::Empc => {
            let (slow, models) = (equip("slow")?, networks(scenario, library, Scale::Slow)?);
            engine.add("the slow controller", on_the_clock(control.slow.period), |ports| {
                Slow::economic(slow, models, &control.slow, ports)
            });
            let (fast, models) = (equip("fast")?, networks(scenario, library, Scale::Fast)?);
            engine.add("the fast controller", on_the_clock(control.fast.period), |ports| {
                Fast::economic(fast, models, &control.fast, ports)
            });
        }
        Realtime::Hierarchy => {
            let (rto, tracking) = (equip("rto")?, equip("tracking")?);
            engine.add("the steady-state optimiser", on_the_clock(control.rto.period), |ports| {
                Slow::steady(rto, &control.rto, ports)
            });
            engine.add("the tracking MPC", on_the_clock(control.tracking.period), |ports| {
                Fast::tracking(tracking, &control.tracking, ports)
            });
        }
        Realtime::Rules => {
            let site = Site::new(belief.plant, market, &control.rules).map_err(Error::failed)?;
            engine.add("the rules", on_the_clock(control.rules.period), |ports| {
                Rules::new(site, belief, ports)
            });
        }
    }
    Ok(())
}
