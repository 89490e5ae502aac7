//! A model of the plant that runs a long step ahead of it.
//!
//! At short steps, a battery answers what the meters show of the other units. A step of minutes is over before they show
//! anything, so this stands in for those quick answers: it tells the mean power that the new commands will bring.

use super::Sample;
use iesim_engine::{ModuleError, Time};
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::signals::GRID_AVAILABLE;
use iesim_plant_models::{Disturbances, Plant, Running, Values};

pub(super) struct Shadow {
    /// At the present sample, and after the last step that was tried.
    now: Running,
    tried: Running,
    /// Working memory.
    commands: Vec<f64>,
    inputs: Disturbances,
}

impl Shadow {
    pub fn new(plant: &Plant) -> Shadow {
        let now = Running::new(plant);
        Shadow { tried: now.clone(), now, commands: Vec::new(), inputs: Disturbances::default() }
    }

    /// The batteries rest.
    fn gather(&mut self, sample: &Sample, values: &[Values], is_on: impl Fn(usize) -> bool) {
        self.commands.clear();
        for (unit, member) in sample.plant.members().iter().enumerate() {
            for command in &member.commands {
                let value = if member.stores_power() { 0.0 } else { values[unit][command.quantity] };
                self.commands.push(value * member.ratings.scale(command.quantity));
            }
            self.commands.extend(member.is_switched().then(|| f64::from(is_on(unit))));
        }
        self.inputs.clone_from(sample.present);
        if let Some(input) = sample.plant.input(GRID_AVAILABLE) {
            self.inputs.values[input] = 1.0;
        }
    }

    /// Goes on from the last step that was tried, with the stores and the rooms as they are measured.
    pub fn catch_up(&mut self, sample: &Sample, on: &[bool]) -> Result<(), ModuleError> {
        self.now.clone_from(&self.tried);
        for (member, measured) in sample.plant.members().iter().zip(sample.measured) {
            for (index, kind) in member.states.clone().zip(&member.state_kinds) {
                self.now.state[index] = kind.level().map_or(self.now.state[index], |level| measured[level]);
            }
        }
        if sample.now == Time::ZERO {
            self.gather(sample, sample.measured, |unit| on[unit]);
            self.now.settle(sample.plant, &self.inputs, |index| self.commands[index])?;
        }
        Ok(())
    }

    /// The mean export of a step under the wanted commands [kW].
    pub fn export(&mut self, sample: &Sample, step: Time) -> Result<f64, ModuleError> {
        self.gather(sample, sample.wanted, sample.running());
        self.tried.clone_from(&self.now);
        // It knows only of the events that the meters have shown.
        self.tried.command(sample.plant, sample.now - Time::from_nanos(1), |index| self.commands[index])?;
        self.tried.advance(sample.plant, &self.inputs, step)?;
        Ok(self.tried.mean_export())
    }

    /// Each unit's power at the end of the last step that was tried, per unit.
    pub fn powers(&self) -> impl Iterator<Item = f64> {
        self.tried.values().iter().map(|values| values[Power])
    }

    pub fn memory(&self) -> Vec<f64> {
        self.tried.memory().collect()
    }

    pub fn recall(&mut self, memory: Vec<f64>) {
        self.tried.recall(memory.into_iter());
    }
}
