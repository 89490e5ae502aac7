//! When the scheduler plans: at the start, on its period, and after an event that its meters show.

use super::correction::Correction;
use super::demand::DemandError;
use super::hedge::Hedge;
use super::{Revision, Scheduling, Shelf, Start, shelf};
use crate::Belief;
use crate::commitment::Announcer;
use crate::corridor::PaidPeak;
use crate::sensors::Sensors;
use iesim_engine::{Clock, Context, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_plant_models::Quantity::{Outage, Room, Soc};
use iesim_plant_models::Values;
use iesim_plant_models::records::{Plan, Solve, solve_signal};
use iesim_plant_models::signals::{PastDisturbances, PresentDisturbances};
use iesim_solvers::milp::WarmStart;
use serde::{Deserialize, Serialize};

/// A unit whose availability moves by no more than this share of its rating waits for the next regular plan.
const NEGLIGIBLE_EVENT: f64 = 0.005;
/// The least time between two plans for events, so that a noisy signal cannot bring one at every step.
const EVENT_SPACING: Time = Time::MINUTE;

/// While the real-time controllers follow a plan, a store's charge and a room's temperature [K] stay this near to it.
const USUAL_SOC_OFFSET: f64 = 0.05;
const USUAL_ROOM_OFFSET: f64 = 0.2;

#[derive(Default, Serialize, Deserialize)]
struct Memory {
    plan: Plan,
    /// Every plan returns the stores to the run's first charge, so that small misses do not add up over days.
    first_soc: Vec<f64>,
    /// The size of the objective of the day's first plan.
    day_objective: f64,
    /// Each unit's outage when the plan was made.
    outages: Vec<f64>,
    was_grid_down: bool,
    /// No event brings a plan before this.
    quiet_until: Time,
    demand_error: DemandError,
    /// Under `robust`, it takes the place of `demand_error`.
    correction: Option<Correction>,
    /// When the meters were last read.
    last_reading: Time,
}

/// Makes the plans, and announces their baseline.
pub struct Scheduler<'a> {
    scheduling: Scheduling<'a>,
    shelf: Option<&'a dyn Shelf>,
    memory: Memory,
    warm_starts: [WarmStart; 2],
    sensors: Sensors,
    past: Option<PastDisturbances<'a>>,
    present: PresentDisturbances<'a>,
    paid_peak: PaidPeak,
    announcer: Announcer,
    report: Output<Option<Solve>>,
}

impl Scheduling<'_> {
    pub(super) fn plans_within_a_day(&self) -> bool {
        self.timing.period < Time::DAY
    }

    /// Whether it reads the meters after each step of the run. Otherwise it schedules itself for each step of its plan.
    fn watches(&self) -> bool {
        self.plans_within_a_day() || self.plant.outage.is_some() || self.corrects_forecasts()
    }

    fn corrects_forecasts(&self) -> bool {
        self.robust.is_some_and(|robust| robust.corrects_forecasts)
    }

    pub fn clock(&self, step: Time) -> Clock {
        if self.watches() { Clock::every(step) } else { Clock::once() }.opening()
    }
}

impl<'a> Scheduler<'a> {
    pub fn new(
        scheduling: Scheduling<'a>,
        shelf: Option<&'a dyn Shelf>,
        belief: Belief,
        ports: &mut Ports,
    ) -> Self {
        // Where the market asks for no commitment, it still keeps its word until midnight.
        let market = scheduling.terms.market;
        let commitment = (!market.is_tariff()).then(|| market.commitment.unwrap_or(Time::DAY));
        let correction = scheduling.corrects_forecasts().then(|| Correction::new(scheduling.plant));
        Scheduler {
            sensors: Sensors::connect(belief, ports),
            announcer: Announcer::connect(commitment, scheduling.timing.time_of_day, ports),
            past: correction.is_some().then(|| PastDisturbances::connect(scheduling.plant, ports)),
            present: PresentDisturbances::connect(scheduling.plant, ports),
            paid_peak: PaidPeak::connect(scheduling.terms, ports),
            report: ports.output(&solve_signal("scheduler")),
            memory: Memory { correction, ..Memory::default() },
            warm_starts: Default::default(),
            scheduling,
            shelf,
        }
    }

    /// Whether the meters show that a unit has tripped, been derated or returned since the plan was made.
    fn sees_event(&self) -> bool {
        let mut units = self.sensors.values.iter().zip(&self.memory.outages);
        units.any(|(measured, planned_for)| (measured[Outage] - planned_for).abs() > NEGLIGIBLE_EVENT)
    }

    /// What is measured, but that a level which keeps to the plan is taken from the plan. The real-time controllers
    /// follow it with a small offset, and plans that each accepted that offset would let the stores run down.
    fn levels_on_plan(&self, now: Time) -> Vec<Values> {
        let mut values = self.sensors.values.clone();
        for (unit, member) in self.scheduling.plant.members().iter().enumerate() {
            // A battery whose charge has a value is not to be returned anywhere.
            let is_valued = member.stores_power() && self.scheduling.timing.recedes();
            let Some(level) = member.level().filter(|_| !is_valued) else { continue };
            let usual_offset = if level == Room { USUAL_ROOM_OFFSET } else { USUAL_SOC_OFFSET };
            let planned = self.memory.plan.level_at(unit, now);
            if (values[unit][level] - planned).abs() <= usual_offset {
                values[unit][level] = planned;
            }
        }
        values
    }

    /// Compares the step that has ended with its forecast.
    fn learn(&mut self, context: &Context) {
        let Scheduling { plant, timing, forecast, .. } = &self.scheduling;
        let now = context.now();
        let step = now - std::mem::replace(&mut self.memory.last_reading, now);
        // Taken from the balance of the meters, it is net of any FMU, like the forecast.
        let demand = plant.export(&self.sensors.values, 0.0) - self.sensors.grid;
        if let Some((correction, past)) = self.memory.correction.as_mut().zip(self.past.as_mut()) {
            correction.add(plant, step, past.read(context), &self.sensors.values, demand);
            if (now + timing.time_of_day).is_multiple_of(Time::HOUR) {
                correction.close_hour(now, forecast);
            }
        } else if self.scheduling.plans_within_a_day() && !self.memory.was_grid_down {
            self.memory.demand_error.add(demand);
        }
    }

    /// A plan's baseline binds in each period of the commitment that begins before the next plan is due.
    fn hedge(&self, now: Time) -> Option<Hedge<'static>> {
        self.scheduling.robust_promise()?;
        let timing = &self.scheduling.timing;
        let next_plan = now + timing.period - (now + timing.time_of_day) % timing.period;
        Some(Hedge {
            until: self.announcer.period_end(next_plan - Time::from_nanos(1))?,
            plain_baseline: None,
        })
    }

    fn replan(&mut self, context: &mut Context, is_grid_down: bool) -> Result<(), ModuleError> {
        let time = context.now();
        if time == Time::ZERO {
            self.memory.first_soc = self.sensors.values.iter().map(|unit| unit[Soc]).collect();
        }
        let is_first_of_day =
            time == Time::ZERO || (time + self.scheduling.timing.time_of_day).is_multiple_of(Time::DAY);
        let is_routine = !is_first_of_day && !self.sees_event() && is_grid_down == self.memory.was_grid_down;
        let measured = &if is_routine { self.levels_on_plan(time) } else { self.sensors.values.clone() };
        let on = &self.sensors.on;
        let revision = Revision {
            demand_error: self.memory.demand_error.update(time, &self.scheduling.forecast),
            in_force: &self.memory.plan,
            day_objective: self.memory.day_objective,
        };
        let revision = (!is_first_of_day).then_some(revision);
        let paid_peak = self.paid_peak.read(context);
        let (final_soc, hedge) = (&self.memory.first_soc, self.hedge(time));
        let start = Start { time, measured, on, final_soc, paid_peak, revision, hedge };
        let (mut plan, solve) = shelf::obtain(
            self.shelf,
            &self.scheduling,
            &start,
            self.memory.correction.as_ref(),
            &self.announcer.commitment,
            &mut self.warm_starts,
        )?;
        context.write(self.report, Some(solve));
        // Without a solution, a plan that still fits the plant is better than the safe one.
        let has_solution = solve.gap.is_some();
        if is_first_of_day {
            self.memory.day_objective = if has_solution { solve.outcome.objective.abs() } else { 0.0 };
        }
        let has_run_out =
            self.memory.plan.ends.last().is_none_or(|&end| end < time + self.scheduling.timing.period);
        if has_solution || !is_routine || (has_run_out && self.scheduling.timing.recedes()) {
            self.memory.was_grid_down = is_grid_down;
            self.announcer.publish(context, &mut plan);
            self.memory.plan = plan;
            self.memory.outages = measured.iter().map(|unit| unit[Outage]).collect();
        }
        Ok(())
    }
}

impl Module for Scheduler<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let now = context.now();
        self.sensors.measure(context);
        let is_grid_down = self.scheduling.plant.is_grid_down(self.present.read(context));
        if now > Time::ZERO {
            self.learn(context);
        }
        let (period, local_time) = (self.scheduling.timing.period, now + self.scheduling.timing.time_of_day);
        let has_event =
            self.scheduling.plans_within_a_day() && now >= self.memory.quiet_until && self.sees_event();
        if has_event {
            self.memory.quiet_until = now + EVENT_SPACING;
        }
        if now == Time::ZERO
            || local_time.is_multiple_of(period)
            || has_event
            || is_grid_down != self.memory.was_grid_down
        {
            self.replan(context, is_grid_down)?;
        }
        self.announcer.announce(context, &self.memory.plan);
        if !self.scheduling.watches() {
            context.schedule(self.scheduling.timing.step_start(now) + self.scheduling.timing.step);
        }
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        Saved::of(&(&self.memory, &self.announcer.commitment, &self.warm_starts))
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        (self.memory, self.announcer.commitment, self.warm_starts) = saved.read()?;
        Ok(())
    }
}
