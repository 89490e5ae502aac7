//! The methods of economic dispatch as controllers of gensets, batteries, PV and wind.
//!
//! They plan to meet the demand and no more. What they miss falls to droop on an island, and else to the grid.

mod fleet;
mod guard;
mod method;
mod pupil;
mod solve;

pub use method::Dispatcher;

use crate::actuators::{self, Switches};
use crate::sensors::Sensors;
use crate::{Belief, DispatchSettings, Forecast};
use fleet::Fleet;
use iesim_dispatch::learned::Model;
use iesim_dispatch::{Case, Renewable, Sharing};
use iesim_engine::{Context, Module, ModuleError, Outcome, Output, Ports, Random, Saved, Status, Time};
use iesim_plant_models::Quantity::{Outage, Setpoint};
use iesim_plant_models::records::{DISPATCH, PLAN, Plan, Solve, solve_signal};
use iesim_plant_models::signals::{BASELINE, PresentDisturbances};
use iesim_plant_models::{Disturbances, Market, Values};
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// What a dispatch controller works with.
pub struct Dispatching<'a> {
    pub method: Dispatcher,
    pub belief: Belief<'a>,
    pub market: &'a Market,
    pub settings: &'a DispatchSettings,
    pub forecast: Forecast<'a>,
    /// Local time when the run starts.
    pub time_of_day: Time,
    /// No plan reaches beyond the run.
    pub duration: Time,
}

#[derive(Default, Serialize, Deserialize)]
struct Memory {
    plan: Plan,
    /// When the next dispatch is due, and the outages that this one knew.
    due: Time,
    outages: Vec<f64>,
    /// The gensets of the plan, and those that were added since.
    wanted: Vec<bool>,
    /// A day's plan returns the batteries to the run's first charge.
    first_soc: Option<f64>,
    /// What a learned method was told of the last periods.
    seen: Vec<f64>,
}

/// Fires at every step. It dispatches on its period, and when a unit trips or returns.
pub struct Dispatch<'a> {
    work: Dispatching<'a>,
    memory: Memory,
    /// Trained at the first dispatch.
    model: Option<Model>,
    sensors: Sensors,
    present: PresentDisturbances,
    /// For each unit that has a command: its signal, and the factor from per unit.
    commands: Vec<Option<(Output, f64)>>,
    switches: Switches,
    baseline: Output,
    plan: Output<Plan>,
    report: Output<Option<Solve>>,
}

impl Dispatching<'_> {
    fn period(&self) -> Time {
        self.settings.period.unwrap_or(self.method.usual_period())
    }

    /// The next time after `now` that is a whole number of `length`s after midnight.
    fn next(&self, now: Time, length: Time) -> Time {
        now + length - (now + self.time_of_day) % length
    }

    /// The ends of a plan's periods, and their usual length.
    fn periods(&self, now: Time) -> (Vec<Time>, Time) {
        let (length, reach) = match self.method.plans_a_day() {
            true => (self.period().min(Time::HOUR), Time::DAY),
            false => (self.period(), self.period()),
        };
        let ends = (0..reach / length).map(|index| self.next(now, length) + length * index);
        (
            ends.take_while(|&end| end - length < self.duration).map(|end| end.min(self.duration)).collect(),
            length,
        )
    }

    fn case(&self, fleet: Fleet, weather: &[Disturbances], hours: f64) -> Case {
        // A model's columns are fixed.
        let keeps_all = matches!(self.method, Dispatcher::Learned(_));
        let gensets = fleet.gensets().filter(|&(unit, _)| keeps_all || fleet.capacity(unit) > 0.0);
        let generator = |(unit, member): (usize, &iesim_plant_models::Member)| {
            let mut generator = fleet.generator(unit, self.market, hours);
            let last = fleet.measured[unit][Setpoint];
            generator.p0 =
                (last > 0.0).then(|| (last * member.ratings.power).clamp(generator.pmin, generator.pmax));
            if self.method.commits() {
                solve::free_of_ramps(&mut generator);
            }
            generator
        };
        let available = weather.iter().map(|at| fleet.renewable(at)).collect();
        let renewable = Renewable { name: "PV and wind".into(), available, cost: 0.0, curtailment: 1.0 };
        Case {
            generators: gensets.map(generator).collect(),
            losses: None,
            load: weather.iter().map(|at| at.demand.max(0.0)).collect(),
            renewables: vec![renewable],
            storage: fleet.storage(self.settings.soc),
            hours,
            sharing: if self.method.commits() { Sharing::Droop } else { Sharing::Free },
        }
    }

    /// The whole plant, without its store, in one period at its renewables' ratings.
    fn lesson(&self) -> Case {
        let plant = self.belief.plant;
        let fleet = Fleet { plant, measured: &vec![Values::default(); plant.members().len()] };
        let mut case =
            Case { storage: None, ..self.case(fleet, &[Disturbances::default()], self.period().hours()) };
        let renewables = plant.members().iter().filter(|member| member.unit.follows_weather());
        case.renewables[0].available[0] = renewables.map(|member| member.ratings.power).sum();
        case
    }
}

impl<'a> Dispatch<'a> {
    pub fn new(work: Dispatching<'a>, ports: &mut Ports) -> Self {
        let plant = work.belief.plant;
        let members = plant.members().iter();
        Dispatch {
            commands: members
                .map(|member| Some(actuators::connect(member, member.commands.first()?, ports)))
                .collect(),
            switches: Switches::connect(plant, ports),
            sensors: Sensors::connect(work.belief, ports),
            present: PresentDisturbances::connect(plant, ports),
            baseline: ports.output(BASELINE),
            plan: ports.output(PLAN),
            report: ports.output(&solve_signal(DISPATCH)),
            memory: Memory::default(),
            model: None,
            work,
        }
    }

    fn dispatch(&mut self, now: Time, present: Disturbances) -> Result<Solve, ModuleError> {
        let Dispatch { work, memory, model, sensors, .. } = self;
        if let (Dispatcher::Learned(learner), None) = (work.method, &model) {
            let taught = pupil::teach(learner, &work.lesson());
            *model = Some(taught.map_err(|why| format!("it cannot be trained: {why}"))?);
        }
        let fleet = Fleet { plant: work.belief.plant, measured: &sensors.values };
        let (ends, length) = work.periods(now);
        let expected = |(&from, &to)| {
            if model.is_some() { present } else { (work.forecast)(now, from, to).disturbances }
        };
        let weather: Vec<Disturbances> = [&now].into_iter().chain(&ends).zip(&ends).map(expected).collect();
        let clock = Instant::now();
        let mut case = work.case(fleet, &weather, length.hours());
        // The state that a run starts in was nobody's choice.
        case.generators.iter_mut().filter(|_| now == Time::ZERO).for_each(|generator| generator.p0 = None);
        if let Some(storage) =
            case.storage.as_mut().filter(|_| work.method.plans_a_day() && !work.method.commits())
        {
            let first_soc = memory.first_soc.get_or_insert(storage.initial_soc);
            storage.final_soc = first_soc.clamp(storage.final_soc, work.settings.soc[1]);
        }
        let seed = Random::new(work.belief.seed, DISPATCH).at(now.nanos() as u64).below(1 << 30) as u64;
        let (power, status) = match model {
            Some(model) => (pupil::answer(model, &case, &mut memory.seen), Status::Solved),
            None => match solve::solve(work.method, &case, work.settings, seed) {
                Ok(found) => (found.power().to_vec(), Status::Solved),
                Err(_) => (solve::last_resort(&case), Status::Infeasible),
            },
        };
        memory.plan = fleet.plan(now, ends, &weather, &case, &power);
        memory.due = work.next(now, work.period());
        memory.outages = sensors.values.iter().map(|unit| unit[Outage]).collect();
        memory.wanted = memory.plan.units.iter().map(|unit| unit.on.first() == Some(&true)).collect();
        let outcome = Outcome { status, iterations: 1, objective: case.cost(&power) };
        Ok(Solve { outcome, seconds: clock.elapsed().as_secs_f64(), gap: None })
    }

    fn command(&mut self, context: &mut Context, present: &Disturbances) {
        let work = &self.work;
        let Memory { plan, wanted, .. } = &mut self.memory;
        let Sensors { values, online, .. } = &self.sensors;
        let fleet = Fleet { plant: work.belief.plant, measured: values };
        let step = plan.step_at(context.now());
        let planned = |unit: usize| plan.units[unit].command[step];
        if work.method.commits() {
            fleet.gensets().for_each(|(unit, _)| wanted[unit] |= plan.units[unit].on[step]);
            guard::secure(work.method, fleet, work.settings, present, online, wanted);
        }
        let runs = |unit: usize| guard::runs(fleet, unit, online, wanted);
        let total: f64 = fleet.gensets().map(|(unit, member)| planned(unit) * member.ratings.power).sum();
        let on_bus = fleet.gensets().filter(|&(unit, _)| runs(unit) && online[unit]);
        let sharing: f64 = on_bus.map(|(unit, _)| fleet.capacity(unit)).sum();
        let share = if sharing > 0.0 { (total / sharing).min(1.0) } else { 0.0 };
        for (unit, member) in fleet.plant.members().iter().enumerate() {
            let Some((signal, scale)) = self.commands[unit] else { continue };
            let value = match work.method.commits() && member.unit.is_switched() {
                true => member.commands[0].range[0].max(share * fleet.capacity(unit) / scale),
                false => planned(unit),
            };
            context.write(signal, value * scale);
        }
        self.switches.set(context, runs);
        context.write(self.baseline, 0.0);
    }
}

impl Module for Dispatch<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        self.sensors.measure(context);
        let (now, present) = (context.now(), self.present.read(context));
        let outages = self.sensors.values.iter().map(|unit| &unit[Outage]);
        if now >= self.memory.due || !outages.eq(&self.memory.outages) {
            let solve = self.dispatch(now, present)?;
            context.write(self.report, Some(solve));
            if self.work.period() > Time::HOUR {
                context.write(self.plan, self.memory.plan.clone());
            }
        }
        self.command(context, &present);
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&self.memory)
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        self.memory = saved.read()?;
        Ok(())
    }
}
