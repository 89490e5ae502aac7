//! The thermostat of direct control. It asks for the heat or the cooling that brings a room to its target by the room's own
//! heat balance, and so is stable at any step.

use super::{Sample, Site};
use iesim_engine::Time;
use iesim_plant_models::Quantity::{Cooling, Heat, Room, Walls};
use iesim_plant_models::{Disturbances, Zone};
use serde::{Deserialize, Serialize};

/// A room is brought to its target no faster than this, which leaves the chillers and the boilers time to follow.
const QUICKEST: Time = Time::from_seconds(300);

/// Time in which the error of its heat balance is learned [s].
const LEARNING_TIME: f64 = 2400.0;

/// What is remembered of one room.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct RoomMemory {
    /// Of the room and its walls at the last sample [°C].
    temperatures: Option<[f64; 2]>,
    /// What it gains beyond its model, per unit.
    unexplained: f64,
}

impl Site<'_> {
    /// Sets a room's heaters, and returns the cooling that it needs [kW].
    pub(super) fn hold_room(
        &self,
        sample: &mut Sample,
        unit: usize,
        past: &Disturbances,
        memory: &mut RoomMemory,
    ) -> f64 {
        let (member, measured) = (&self.plant.members()[unit], &sample.measured[unit]);
        let zone = member.zone.expect("it is a room");
        self.learn(sample, unit, &zone, past, memory);

        // A room keeps to a plan that heats or cools it. Else it drifts within its band.
        let (lead, planned) = (self.settings.period.max(QUICKEST), &sample.plan.units[unit]);
        let (level, [mut low, mut high]) =
            (sample.plan.level_at(unit, sample.now + lead), sample.inner_band(unit));
        if sample.planned(&planned.cooling) > 1e-6 {
            high = high.min(level);
            low = low.min(high);
        }
        if sample.planned(&planned.command) > 1e-6 {
            low = low.max(level);
            high = high.max(low);
        }

        let [drifting, _] =
            zone.after([measured[Room], measured[Walls]], measured, memory.unexplained, lead.seconds());
        let needed = (drifting.clamp(low, high) - drifting) / zone.warming(lead.seconds());
        if member.is_heated() {
            sample.wanted[unit][member.commands[0].quantity] = (needed / zone.heat_share).clamp(0.0, 1.0);
        }
        (-needed).max(0.0) * member.ratings.cooling
    }

    /// Compares the room with what its model says of the step that has ended, under the heat and cooling that it got.
    fn learn(&self, sample: &Sample, unit: usize, zone: &Zone, past: &Disturbances, memory: &mut RoomMemory) {
        let (mut then, seconds) = (sample.measured[unit], self.settings.period.seconds());
        if let Some(before) = memory.temperatures.replace([then[Room], then[Walls]]) {
            self.plant.members()[unit].expose(past, &mut then);
            let gain = zone.heat_share * then[Heat] - then[Cooling] + memory.unexplained;
            let [expected, _] = zone.after(before, &then, gain, seconds);
            memory.unexplained +=
                (then[Room] - expected) / zone.warming(seconds) * seconds / (seconds + LEARNING_TIME);
        }
    }
}
