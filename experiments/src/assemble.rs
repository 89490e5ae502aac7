//! From a scenario to the modules of an engine.

use crate::Error;
use crate::failures::keep_failures;
use crate::networks::models;
use crate::plugs::{self, Connections, Desk, FmuCommands, FmuOnBus};
use crate::sources::{Operator, Playback, expectations, outlook};
use crate::start::Starter;
use iesim_controllers::custom::{Custom, Layer, Post, Turn};
use iesim_controllers::kinds::{Kind, Setup};
use iesim_controllers::{
    Belief, Dispatch, Dispatcher, Dispatching, Equipment, Meters, Problem, Reactive, Scheduler, Scheduling,
    Shelf, linear_models,
};
use iesim_engine::{Clock, Engine, ModuleError, Outcome, Time};
use iesim_plant_models::records::DISPATCH;
use iesim_plant_models::signals::GRID_POWER;
use iesim_plant_models::{DemandMeter, PlantModule};
use iesim_scenarios::{Connection, FmuUnit, Method, Replacement, Scenario, SchedulerModel};
use iesim_surrogates::{Library, Scale};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, atomic::AtomicBool};

/// Is shown each real-time problem after its solve, with its controller's name.
pub type Watcher<'w> = dyn Fn(&'static str, Time, &Problem, Outcome) -> Result<(), ModuleError> + 'w;

/// The controllers that report their solves.
pub fn controllers(Scenario { control, believed, .. }: &Scenario) -> Vec<&'static str> {
    let is_reactive = control.method.is_some_and(|method| !method.has_plans());
    let name = |layer: Layer| match control.ours(layer) {
        Some(kind) => kind.optimises.then_some(kind.name),
        None if control.dispatcher().is_some() => Some(DISPATCH),
        None if is_reactive && control.replacement(layer).is_none() => {
            Reactive::has_choices(believed).then_some(Reactive::NAME)
        }
        None => Some(layer.name()),
    };
    control.layers().into_iter().filter_map(name).collect()
}

/// Fires at the start, and `delay` after each sample. Samples fall on the hours, where the baseline changes and units
/// switch.
pub(crate) fn sample_clock(scenario: &Scenario, period: Time, delay: Time) -> Clock {
    Clock::every(period).offset((Time::ZERO - scenario.time_of_day) % period + delay).including_start()
}

/// What modules are made from.
pub struct LoopBuilder<'a> {
    pub(crate) scenario: &'a Scenario,
    pub(crate) library: &'a Library,
    watcher: Rc<Watcher<'a>>,
    pub interrupt: Arc<AtomicBool>,
    /// For a run that shares its first plan with others.
    pub shelf: Option<&'a dyn Shelf>,
    /// Counts the steps with lost measurements.
    pub lost: Rc<Cell<u64>>,
    /// The most by which the commitment has overridden a user's scheduler [kW].
    pub overridden: Rc<Cell<f64>>,
}

/// The plant, its surroundings and its controllers, ready for the first instant.
pub fn assemble<'a>(
    scenario: &'a Scenario,
    library: &'a Library,
    watcher: &'a Watcher<'a>,
    interrupt: Arc<AtomicBool>,
) -> Result<Engine<'a>, Error> {
    let mut engine = Engine::new(scenario.duration);
    let builder = LoopBuilder { watcher: Rc::new(watcher), interrupt, ..LoopBuilder::new(scenario, library) };
    assemble_into(&mut engine, builder)?;
    Ok(engine)
}

/// Returns the turn of the controller that lives in the calling program, if there is one.
pub fn assemble_into<'a>(
    engine: &mut Engine<'a>,
    builder: LoopBuilder<'a>,
) -> Result<Option<Rc<RefCell<Turn>>>, Error> {
    let (scenario, connections) = (builder.scenario, builder.connections());
    let (Scenario { plant, control, step, fmus, .. }, each_step) = (scenario, Clock::every(scenario.step));
    let others: Vec<String> = fmus.iter().filter_map(FmuUnit::power).collect();
    engine.reroute(connections.detours(None));
    let is_closed = control.is_closed_loop();
    engine.add("the plant", each_step.including_end(), |ports| {
        let module = PlantModule::new(plant, *step, &others, ports);
        if is_closed { module.settled(ports) } else { module }
    });
    engine.reroute(Vec::new());
    if is_closed {
        engine.add("the start", Clock::once().opening(), |ports| match control.method {
            Some(_) => Starter::at_plan(plant, &others, ports),
            None => Starter::at_commands(plant, ports),
        });
    }
    engine.add("the inputs", each_step, |ports| Playback::inputs(scenario, ports));
    engine.add("the grid operator", each_step, |ports| Operator::new(plant, ports));
    if !scenario.billing.periods.is_empty() {
        engine.add("the demand meter", each_step.including_end(), |ports| {
            DemandMeter::new(plant, &scenario.billing, *step, ports)
        });
    }
    for unit in fmus {
        let connect = FmuOnBus::start(unit, scenario).map_err(Error::failed)?;
        engine.add(&format!("the unit `{}`", unit.name), FmuOnBus::clock(unit, *step), connect);
    }
    if !is_closed {
        engine.add("the open loop", each_step, |ports| Playback::open_loop(scenario, ports));
    }
    if scenario.failures.measurements > 0.0 {
        engine.add("the meters", each_step, |ports| {
            Meters::new(connections.belief, builder.lost.clone(), ports)
        });
    }
    connections.add(engine);
    let mut callers = None;
    for layer in control.layers() {
        engine.reroute(connections.detours(Some(layer)));
        if let Some(replacement) = control.replacement(layer) {
            let turn =
                builder.charge_solve_time(engine, layer, |engine| builder.add_own(engine, replacement))?;
            callers = turn.or(callers);
        } else if let Some(kind) = control.ours(layer) {
            builder.charge_solve_time(engine, layer, |engine| builder.add_realtime(engine, kind))?;
        } else if let Some(method) = control.method {
            builder.add_scheduler(engine, method)?;
        } else if let Some(method) = control.dispatcher() {
            builder.add_dispatch(engine, method);
        }
    }
    engine.reroute(Vec::new());
    if fmus.iter().any(|unit| !unit.commands.is_empty()) {
        engine.add("the commands of the FMUs", each_step, |ports| FmuCommands::new(scenario, ports));
    }
    Ok(callers)
}

impl<'a> LoopBuilder<'a> {
    pub fn new(scenario: &'a Scenario, library: &'a Library) -> Self {
        LoopBuilder {
            scenario,
            library,
            watcher: keep_failures(scenario.control.save_failed.as_deref()),
            interrupt: Arc::default(),
            shelf: None,
            lost: Rc::default(),
            overridden: Rc::default(),
        }
    }

    pub(crate) fn belief(&self) -> Belief<'a> {
        let Scenario { believed, sensor_noise, failures, seed, .. } = self.scenario;
        let is_exact = self.scenario.has_exact_model();
        let carries_grid = |link: &&Connection| link.signals.iter().any(|(signal, _)| signal == GRID_POWER);
        let links = self.scenario.connections.iter().filter(carries_grid);
        let grid_link_noise = links.map(|link| link.impairment.noise).fold(0.0, f64::max);
        Belief {
            plant: believed,
            is_exact,
            grid_link_noise,
            sees_truth: false,
            noise: sensor_noise,
            failures,
            seed: *seed,
        }
    }

    pub(crate) fn connections(&self) -> Connections<'a> {
        Connections { scenario: self.scenario, belief: self.belief() }
    }

    fn add_scheduler(&self, engine: &mut Engine<'a>, method: Method) -> Result<(), Error> {
        let scenario = self.scenario;
        let scheduling = Scheduling {
            plant: &scenario.believed,
            terms: scenario.terms(),
            settings: &scenario.control.settings.scheduler,
            models: match method.scheduler {
                SchedulerModel::Relu => models(scenario, self.library, Scale::Long)?,
                SchedulerModel::Linear | SchedulerModel::Reactive => {
                    linear_models(&scenario.believed).map_err(Error::failed)?
                }
            },
            regulation_capacity: scenario.regulation_capacity,
            timing: scenario.plan_timing,
            interrupt: self.interrupt.clone(),
            forecast: outlook(scenario),
            robust: scenario.control.robust(),
            curve_cache: Default::default(),
        };
        if !method.has_plans() {
            engine.add("the merit order", Clock::every(scenario.step).opening(), |ports| {
                Reactive::new(scheduling, self.belief(), ports)
            });
            return Ok(());
        }
        engine.add("the scheduler", scheduling.clock(scenario.step), |ports| {
            Scheduler::new(scheduling, self.shelf, self.belief(), ports)
        });
        Ok(())
    }

    fn add_dispatch(&self, engine: &mut Engine<'a>, method: Dispatcher) {
        let (scenario, belief) = (self.scenario, self.belief());
        let &Scenario { ref market, ref control, time_of_day, duration, step, .. } = scenario;
        let forecast = outlook(scenario);
        let work = Dispatching {
            method,
            belief,
            market,
            settings: &control.settings.dispatch,
            forecast,
            time_of_day,
            duration,
            step,
            interrupt: self.interrupt.clone(),
        };
        self.connections().route_to_ours(engine, Layer::Realtime);
        engine.add("the dispatch", Clock::every(step).opening(), |ports| Dispatch::new(work, ports));
    }

    fn add_realtime(&self, engine: &mut Engine<'a>, kind: &'static Kind) -> Result<(), Error> {
        let control = &self.scenario.control;
        let watcher = self.watcher.clone();
        let has_foresight = control.method.is_some_and(|method| method.foresight);
        let equipment = Equipment {
            name: kind.name,
            belief: self.add_feedback(engine, kind.layer)?,
            has_estimator: self.scenario.estimator_of(kind.layer).is_some(),
            terms: self.scenario.terms(),
            output_limits: &control.settings.output_limits,
            robust: control.robust(),
            foresight: has_foresight.then(|| outlook(self.scenario)),
            solver: control.solver.load().map_err(Error::failed)?,
            observer: Box::new(move |time, problem, outcome| watcher(kind.name, time, problem, outcome)),
        };
        let clock = sample_clock(self.scenario, (kind.period)(&control.settings), Time::ZERO);
        let models = kind.networks.map(|scale| models(self.scenario, self.library, scale)).transpose()?;
        let setup = Setup { title: kind.title, clock, equipment, models, settings: &control.settings };
        (kind.add)(engine, setup).map_err(Error::failed)
    }

    /// Returns its turn if the calling program is to take it.
    fn add_own(
        &self,
        engine: &mut Engine<'a>,
        replacement: &'a Replacement,
    ) -> Result<Option<Rc<RefCell<Turn>>>, Error> {
        let (scenario, &Replacement { layer, period, .. }) = (self.scenario, replacement);
        let post = Post {
            layer,
            period,
            belief: self.belief(),
            share: scenario.share(),
            is_open_loop: scenario.control.method.is_none(),
            horizon: scenario.control.settings.scheduler.horizon,
            min_baseline: scenario.least_baseline(),
            commitment: scenario.market.commitment.filter(|_| !scenario.market.is_tariff()),
            overridden: self.overridden.clone(),
            time_of_day: scenario.time_of_day,
            phase: scenario.time_of_day % period,
            duration: scenario.duration,
        };
        let turn = post.turn(scenario.readings(), expectations(scenario));
        let decider =
            plugs::start(replacement, &turn, Desk::new(scenario, self.library), self.interrupt.clone())
                .map_err(Error::failed)?;
        let (turn, has_decider) = (Rc::new(RefCell::new(turn)), decider.is_some());
        let name = format!("the {} layer of `{}`", layer.name(), scenario.control.label());
        engine.add(&name, post.clock(has_decider), |ports| Custom::new(post, turn.clone(), decider, ports));
        Ok((!has_decider).then_some(turn))
    }
}
