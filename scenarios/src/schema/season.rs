//! Warns of a run in which a room needs the heating that the plant does not have.

use crate::Scenario;
use iesim_config::Report;
use iesim_config::yaml::Section;
use iesim_engine::Time;
use iesim_plant_models::Unit;
use iesim_plant_models::units::Building;
use iesim_series::calendar::{Start, show};
use iesim_series::track::cut;

/// Less than this below the band is within the error of an hourly estimate [K].
const SLACK: f64 = 0.05;

pub fn check(scenario: &Scenario, start: Start, plant: &Section, report: &mut Report) {
    for member in scenario.plant.members() {
        if let Unit::Building(building) = &member.unit
            && let Some((time, lowest)) = too_cold(scenario, building)
        {
            let cause = format!(
                "the run is out of season: even with no cooling, the room of `{}` is below {} °C by {} and falls to about {lowest:.1} °C",
                member.name,
                building.comfort[0],
                show(start.local + time),
            );
            let help = "the plant has no heating, so this counts as discomfort; choose warmer days, a larger cooling_load or a wider `comfort`";
            report.warn(plant.place_of_key(&member.name), cause, help);
        }
    }
}

/// When the uncooled room has first fallen below its band, and its lowest temperature.
fn too_cold(scenario: &Scenario, building: &Building) -> Option<(Time, f64)> {
    let Building { envelope, inertia, comfort: [low, _], .. } = *building;
    let (mut room, mut cold) = (building.initial_temperature, None);
    for (_, from, to) in cut(Time::ZERO, scenario.duration, Time::HOUR, scenario.time_of_day) {
        let air = scenario.inputs.air_temperature.without_noise(from, to);
        let load = scenario.plant.load_per_unit(scenario.inputs.cooling_load.without_noise(from, to));
        // The exact solution for constant air and load, which also holds without an envelope.
        let seconds = (to - from).seconds();
        let decay = envelope * seconds / inertia;
        let damping = if decay > 0.0 { -(-decay).exp_m1() / decay } else { 1.0 };
        let change = ((air - room) * envelope + load) / inertia * seconds * damping;
        room += change;
        if change < 0.0 && room < low - SLACK {
            let (_, lowest) = cold.get_or_insert((to, room));
            *lowest = room.min(*lowest);
        }
    }
    cold
}
