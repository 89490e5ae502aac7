//! The metrics of wear: starts, the travel of the actuators, and the batteries' cycles and their cost.

use crate::columns::Columns;
use iesim_plant_models::signals::{HELD_BACK, Source};
use iesim_plant_models::{Figure, Plant};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct WearSums {
    pub starts: f64,
    /// In whole ranges.
    pub travel: f64,
    /// Full equivalent cycles [per s].
    pub cycling: f64,
    /// [per h]
    pub cost: f64,
    /// Of the last step. Both are empty before the first, in which nothing counts as started or moved.
    was_on: Vec<bool>,
    positions: Vec<f64>,
}

impl WearSums {
    /// The sums of no steps, which remember where the actuators are.
    pub fn cleared(self) -> WearSums {
        WearSums { starts: 0.0, travel: 0.0, cycling: 0.0, cost: 0.0, ..self }
    }
}

#[derive(Clone, Default)]
pub(crate) struct WearMeter {
    switches: Vec<usize>,
    /// With the distance between the actuator's limits.
    commands: Vec<(usize, f64)>,
    /// With the cycles of all batteries together that a second at this one's rated current makes.
    currents: Vec<(usize, f64)>,
    /// With the cost of a kWh.
    pub discharges: Vec<(usize, f64)>,
}

impl WearMeter {
    pub fn new(plant: &Plant, columns: &Columns) -> WearMeter {
        let mut meter = WearMeter::default();
        let mut capacity = 0.0;
        for (unit, member) in plant.members().iter().enumerate() {
            meter.switches.extend(member.path_of(Source::On).map(|signal| columns.index(&signal)));
            for command in &member.commands {
                let [low, high] = command.limits;
                let range = (high - low) * member.ratings.scale(command.quantity).abs();
                meter
                    .commands
                    .extend(columns.index_of(member, command.quantity).map(|column| (column, range)));
            }
            meter.discharges.extend(
                columns
                    .of_figure(Figure::Discharge(unit))
                    .zip(member.store.and_then(|store| store.wear_cost)),
            );
            if let Some(current) = columns.of_figure(Figure::AbsoluteCurrent(unit)) {
                meter.currents.push((current, member.ratings.energy / member.ratings.autonomy));
                capacity += member.ratings.energy;
            }
        }
        meter.commands.extend(plant.can_hold_back.then(|| (columns.index(HELD_BACK), 1.0)));
        for (_, cycles) in &mut meter.currents {
            // A cycle moves the capacity once out and once in.
            *cycles /= 2.0 * capacity;
        }
        meter
    }

    pub fn add(&self, row: &[f64], sums: &mut WearSums) {
        sums.was_on.resize(self.switches.len(), true);
        for (was_on, &switch) in sums.was_on.iter_mut().zip(&self.switches) {
            let is_on = row[switch] > 0.5;
            sums.starts += f64::from(is_on && !*was_on);
            *was_on = is_on;
        }
        if sums.positions.is_empty() {
            sums.positions.extend(self.commands.iter().map(|&(command, _)| row[command]));
        }
        for (position, &(command, range)) in sums.positions.iter_mut().zip(&self.commands) {
            sums.travel += (row[command] - *position).abs() / range;
            *position = row[command];
        }
        for &(discharge, cost) in &self.discharges {
            sums.cost += cost * row[discharge];
        }
        for &(current, cycles) in &self.currents {
            sums.cycling += cycles * row[current];
        }
    }
}
