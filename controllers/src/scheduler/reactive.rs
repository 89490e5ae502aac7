//! What takes the scheduler's place in `reactive`: it switches and loads the units for the present alone.
//!
//! It takes the present inputs and prices to last for an hour, and finds the cheapest way to serve them with the batteries
//! at rest. That is a merit order, but it holds for any plant. Batteries, PV, wind and rooms are left to the rules.

use super::{Scheduling, Start, planning};
use crate::sensors::Sensors;
use crate::{Belief, Outlook};
use iesim_engine::{Context, Input, Module, ModuleError, Output, Ports, Saved, Time};
use iesim_plant_models::Quantity::{Outage, Soc};
use iesim_plant_models::records::{PLAN, Plan, Solve, solve_signal};
use iesim_plant_models::signals::{BASELINE, PRICE, PresentDisturbances};
use iesim_plant_models::{Member, Plant, QUARTER_HOUR};
use serde::{Deserialize, Serialize};
use std::time::Instant;

#[derive(Default, Serialize, Deserialize)]
struct Memory {
    due: Time,
    /// At the last choice: whether the grid was down, and which units had most of their rating.
    available: (bool, Vec<bool>),
    first_soc: Vec<f64>,
}

/// Chooses each quarter of an hour, and when a unit or the grid fails or returns.
pub struct Reactive<'a> {
    scheduling: Scheduling<'a>,
    memory: Memory,
    sensors: Sensors,
    present: PresentDisturbances<'a>,
    price: Input,
    plan: Output<Plan>,
    baseline: Output,
    report: Output<Option<Solve>>,
}

impl<'a> Reactive<'a> {
    /// Under which it reports its solves.
    pub const NAME: &'static str = "merit";

    pub fn new(scheduling: Scheduling<'a>, belief: Belief, ports: &mut Ports) -> Self {
        Reactive {
            memory: Memory::default(),
            sensors: Sensors::connect(belief, ports),
            present: PresentDisturbances::connect(scheduling.plant, ports),
            price: ports.input(PRICE),
            plan: ports.output(PLAN),
            baseline: ports.output(BASELINE),
            report: ports.output(&solve_signal(Reactive::NAME)),
            scheduling,
        }
    }

    /// Whether the plant has a unit that is switched, or that is run for what it earns. Else nothing is solved.
    pub fn has_choices(plant: &Plant) -> bool {
        let sells = plant.buses().iter().any(|bus| bus.export_price.is_some());
        let is_machine = |member: &Member| {
            !member.commands.is_empty() && member.level().is_none() && !member.follows_weather()
        };
        plant
            .members()
            .iter()
            .any(|member| is_machine(member) && (member.is_switched() || member.has_power() || sells))
    }

    fn choose(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let (clock, now, plant) = (Instant::now(), context.now(), self.scheduling.plant);
        let (measured, disturbances) = (&self.sensors.values, self.present.read(context).clone());
        let bands = plant.members().iter().map(|member| member.comfort(&disturbances)).collect();
        let outlook = Outlook { disturbances, price: *context.read(self.price), regulation: 0.0 };
        let mut hours = [self.scheduling.hour([now, now + Time::HOUR], outlook, bands, measured, None)?];
        // It has promised the grid nothing, and so keeps the exchange near zero.
        hours[0].committed = (!self.scheduling.terms.market.is_tariff()).then_some(0.0);

        let units = plant.members().iter().zip(measured).zip(&self.memory.first_soc);
        let final_soc: Vec<f64> = units
            .map(|((member, measured), &first)| if member.stores_power() { measured[Soc] } else { first })
            .collect();
        let start = Start {
            time: now,
            measured,
            on: &self.sensors.on,
            final_soc: &final_soc,
            paid_peak: 0.0,
            revision: None,
            hedge: None,
        };
        let mut plan = if Reactive::has_choices(plant) {
            let planning::Made { plan, outcome, gap, .. } =
                planning::plan(&self.scheduling, &start, &hours, &Default::default());
            self.scheduling.check_undisturbed()?;
            context.write(self.report, Some(Solve { outcome, seconds: clock.elapsed().as_secs_f64(), gap }));
            plan
        } else {
            planning::safe(&self.scheduling, &start, &hours)
        };

        plan.baseline.fill(0.0);
        for (member, unit) in plant.members().iter().zip(&mut plan.units) {
            if member.zone.is_some() || member.stores_power() || member.follows_weather() {
                unit.command.fill(0.0);
                unit.cooling.fill(0.0);
            } else if let Some(main) = member.commands.first().filter(|_| !Reactive::has_choices(plant)) {
                unit.command.fill(0.0_f64.clamp(main.range[0], main.range[1]));
            }
        }
        context.write(self.plan, plan);
        context.write(self.baseline, 0.0);
        Ok(())
    }
}

impl Module for Reactive<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let (now, plant) = (context.now(), self.scheduling.plant);
        self.sensors.measure(context);
        if now == Time::ZERO {
            self.memory.first_soc = self.sensors.values.iter().map(|unit| unit[Soc]).collect();
        }
        let is_grid_down = plant.is_grid_down(self.present.read(context));
        let whole = self.sensors.values.iter().map(|unit| unit[Outage] < 0.5);
        let (was_grid_down, were_whole) = &self.memory.available;
        if now >= self.memory.due
            || is_grid_down != *was_grid_down
            || !whole.clone().eq(were_whole.iter().copied())
        {
            self.memory.available = (is_grid_down, whole.collect());
            self.memory.due = now + QUARTER_HOUR - (now + self.scheduling.timing.time_of_day) % QUARTER_HOUR;
            self.choose(context)?;
        }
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
