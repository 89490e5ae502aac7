//! The signals on which controllers command the plant.

use iesim_engine::{Context, Input, Output, Ports, Time};
use iesim_plant_models::Quantity::{Charge, Discharge, On};
use iesim_plant_models::records::Plan;
use iesim_plant_models::signals::{Source, command_of};
use iesim_plant_models::{Command, Member, Plant, Values, Water};

/// A continuous command's signal, and the factor from per unit.
pub(crate) fn connect(member: &Member, command: &Command, ports: &mut Ports) -> (Output, f64) {
    let source = Source::Quantity(command.quantity);
    let path = member.path_of(source).expect("every command is a signal");
    (ports.output(&command_of(&path)), member.scale(source))
}

/// Puts a command into `values` as the plant will apply it. They must hold the unit's outage.
pub(crate) fn apply(member: &Member, command: &Command, wanted: f64, values: &mut Values) {
    let [low, high] = member.derated(command, command.limits, values);
    let value = wanted.clamp(low, high);
    values[command.quantity] = value;
    if member.is_on_water_as(Water::Stores) {
        (values[Discharge], values[Charge]) = (value.max(0.0), (-value).max(0.0));
    }
}

/// As [`Member::will_run`], but a unit that was started ahead of its plan idles until it is wanted.
pub(crate) fn will_take_load(member: &Member, is_wanted: bool, measured: &Values, later: Time) -> bool {
    let is_idling =
        member.has_breaker() && measured[On] > 0.5 && measured[member.commands[0].quantity] <= 0.0;
    if is_idling {
        is_wanted && member.can_run(measured)
    } else {
        member.will_run(is_wanted, measured, later)
    }
}

/// The `on` command of each switched unit, with the time that its start takes.
pub(crate) struct Switches(Vec<(usize, Output, Time)>);

impl Switches {
    pub fn connect(plant: &Plant, ports: &mut Ports) -> Switches {
        let switch = |(unit, member): (usize, &Member)| {
            Some((unit, ports.output(&command_of(&member.path_of(Source::On)?)), member.start_time()))
        };
        Switches(plant.members().iter().enumerate().filter_map(switch).collect())
    }

    pub fn set(&self, context: &mut Context, is_on: impl Fn(usize) -> bool) {
        self.0.iter().for_each(|&(unit, switch, _)| context.write(switch, f64::from(is_on(unit))));
    }

    /// Also starts a unit that would be late for the plan if it waited another `period`.
    pub fn set_ahead(
        &self,
        context: &mut Context,
        plan: Input<Plan>,
        period: Time,
        is_on: impl Fn(usize) -> bool,
    ) {
        for &(unit, switch, start) in &self.0 {
            let ready = context.now() + period + start - Time::from_nanos(1);
            let is_due = start > Time::ZERO && context.read(plan).is_on(unit, ready);
            context.write(switch, f64::from(is_due || is_on(unit)));
        }
    }
}
