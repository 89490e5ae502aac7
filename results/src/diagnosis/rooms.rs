//! Why a room is outside its band, as far as that lies with the room itself.

use super::Side;
use super::limits::Condition;
use crate::columns::Columns;
use iesim_engine::{Name, Time};
use iesim_plant_models::records::Plan;
use iesim_plant_models::signals::{AIR_TEMPERATURE, COOLING_LOAD};
use iesim_plant_models::{Figure, Plant, Quantity, Zone};
use serde::{Deserialize, Serialize};

/// A plan has given a room up if it has it this far above its band [K].
const PLANNED_EXCESS: f64 = 0.1;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct History {
    was_comfortable: bool,
    /// Whether it has lost heat even without cooling, since it was last warm enough.
    has_lacked_heat: bool,
}

pub(super) struct Room {
    pub unit: usize,
    pub heat_bus: Option<Name>,
    /// The columns of its bounds.
    band: [usize; 2],
    /// The heat that it gains from a kelvin of warmer air, and from a kW of `cooling_load`, per unit.
    gains: [f64; 2],
    /// The columns of those two inputs.
    inputs: [usize; 2],
    temperature: usize,
    discomfort: usize,
}

impl Room {
    /// If this unit is a building.
    pub fn new(plant: &Plant, unit: usize, columns: &Columns) -> Option<Room> {
        let member = &plant.members()[unit];
        let zone = member.zone?;
        Some(Room {
            unit,
            heat_bus: member.other_ports().next().map(|port| port.bus),
            band: Zone::BOUNDS.map(|bound| columns.index(&format!("{}.{bound}", member.name))),
            gains: [zone.envelope + zone.mass.map_or(0.0, |mass| mass.envelope), 1.0 / plant.rated_load()],
            inputs: [AIR_TEMPERATURE, COOLING_LOAD].map(|name| columns.index(name)),
            temperature: columns.index_of(member, Quantity::Room)?,
            discomfort: columns.of_figure(Figure::Discomfort(unit))?,
        })
    }

    pub fn discomfort(&self, row: &[f64]) -> f64 {
        row[self.discomfort]
    }

    pub fn side(&self, row: &[f64]) -> Side {
        let [low, high] = self.band.map(|bound| row[bound]);
        if row[self.temperature] > (low + high) / 2.0 { Side::Short } else { Side::Surplus }
    }

    pub fn remember(&self, row: &[f64], history: &mut History) {
        let (low, [envelope, load_share]) = (row[self.band[0]], self.gains);
        let [air, load] = self.inputs.map(|column| row[column]);
        let loses_heat = self.heat_bus.is_none() && envelope * (air - low) + load_share * load < 0.0;
        history.was_comfortable |= self.discomfort(row) == 0.0;
        history.has_lacked_heat = row[self.temperature] < low && (loses_heat || history.has_lacked_heat);
    }

    /// While it is outside its band, to this `side`.
    pub fn condition(
        &self,
        time: Time,
        row: &[f64],
        side: Side,
        history: History,
        plan: Option<&Plan>,
    ) -> Option<(usize, Condition)> {
        let planned = plan.filter(|plan| !plan.units[self.unit].level.is_empty());
        let is_given_up =
            planned.is_some_and(|plan| plan.level_at(self.unit, time) > row[self.band[1]] + PLANNED_EXCESS);
        let condition = match side {
            Side::Surplus if history.has_lacked_heat => Condition::Unheated,
            _ if !history.was_comfortable => Condition::OutsideFromStart,
            Side::Short if is_given_up => Condition::PlannedTooWarm,
            _ => return None,
        };
        Some((self.unit, condition))
    }
}
