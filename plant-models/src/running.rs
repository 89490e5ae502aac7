//! A plant in motion: its state, and what its actuators make of commands.

use crate::Quantity::{Charge, Discharge, Outage};
use crate::signals::Source;
use crate::{Disturbances, IntegrationError, NOMINAL_AIR, Plant, Values};
use iesim_engine::Time;

/// Each method takes the plant that it was made for.
#[derive(Clone)]
pub struct Running {
    pub state: Vec<f64>,
    values: Vec<Values>,
    on: Vec<bool>,
    demand: f64,
    /// The unit and the source of each of [`Plant::signals`].
    sources: Vec<(usize, Source)>,
}

impl Running {
    /// The initial state, under nominal commands and air, without sun or demand.
    pub fn new(plant: &Plant) -> Running {
        let (state, mut values) = (plant.initial_state(), plant.nominal_commands());
        plant.expose(&Disturbances { air_temperature: NOMINAL_AIR, ..Disturbances::default() }, &mut values);
        plant.observe(&state, &mut values);
        let members = plant.members().iter().enumerate();
        let sources = members
            .flat_map(|(unit, member)| member.signals().into_iter().map(move |signal| (unit, signal.source)));
        Running { state, on: vec![true; values.len()], values, demand: 0.0, sources: sources.collect() }
    }

    /// Sets the actuators for the step that begins at `time`. `given` is each of [`Plant::command_signals`].
    pub fn command(&mut self, plant: &Plant, time: Time, given: impl Fn(usize) -> f64) -> Result<(), String> {
        let mut first = 0;
        for ((member, values), on) in plant.members().iter().zip(&mut self.values).zip(&mut self.on) {
            let switch = first + member.commands.len();
            let end = switch + usize::from(member.unit.is_switched());
            if let Some(index) = (first..end).find(|&index| given(index).is_nan()) {
                return Err(format!("the command `{}` is not a number", plant.command_signals()[index].0));
            }
            values[Outage] = member.outage_at(time);
            *on = (switch == end || given(switch) >= 0.5) && member.can_run(values);
            for (index, command) in (first..).zip(&member.commands) {
                let wanted = given(index) / member.ratings.scale(command.quantity);
                let [low, high] = member.derated(command, command.limits, values);
                values[command.quantity] = if *on { wanted.clamp(low, high) } else { 0.0 };
            }
            first = end;
        }
        Ok(())
    }

    pub fn advance(
        &mut self,
        plant: &Plant,
        held: &Disturbances,
        span: Time,
    ) -> Result<(), IntegrationError> {
        self.demand = held.demand;
        plant.expose(held, &mut self.values);
        plant.advance(&mut self.state, &mut self.values, span.seconds())
    }

    /// The value of each of [`Plant::signals`], in the user's units.
    pub fn signals(&self, plant: &Plant) -> impl Iterator<Item = f64> {
        self.sources.iter().map(|&(unit, source)| {
            let values = &self.values[unit];
            let value = match source {
                Source::Quantity(quantity) => values[quantity],
                Source::On => f64::from(self.on[unit]),
                Source::Available => 1.0 - values[Outage],
                Source::NetFlow => values[Discharge] - values[Charge],
                Source::Constant(value) => value,
            };
            value * plant.members()[unit].scale(source)
        })
    }

    /// What goes to the grid [kW].
    pub fn export(&self, plant: &Plant) -> f64 {
        plant.export(&self.values, self.demand)
    }
}
