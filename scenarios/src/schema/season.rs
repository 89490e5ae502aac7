//! Warns of a run in which a room needs the heating that it does not have.

use crate::Scenario;
use iesim_config::Report;
use iesim_config::yaml::Section;
use iesim_engine::Time;
use iesim_plant_models::Quantity::{AirTemperature, Load, Room};
use iesim_plant_models::{Member, Rig, Values, Zone};
use iesim_series::calendar::{Start, show};
use iesim_series::track::cut;

/// Less than this below the band is within the error of an hourly estimate [K].
const SLACK: f64 = 0.05;

pub fn check(scenario: &Scenario, start: Start, plant: &Section, report: &mut Report) {
    for member in scenario.plant.members() {
        if let Some(zone) = member.zone.filter(|_| !member.is_heated())
            && let Some((time, lowest)) = too_cold(scenario, member, zone)
        {
            let cause = format!(
                "the run is out of season: even with no cooling, the room of `{}` is below {} °C by {} and falls to about {lowest:.1} °C",
                member.name,
                zone.band[0],
                show(start.local + time),
            );
            let help = "it has no heating, so this counts as discomfort; give it `rated_heat` and a source of heat, or choose warmer days or a wider `comfort`";
            report.warn(plant.place_of_key(&member.name), cause, help);
        }
    }
}

/// When the uncooled room has first fallen below its band, and its lowest temperature.
fn too_cold(scenario: &Scenario, member: &Member, zone: Zone) -> Option<(Time, f64)> {
    let (mut room, mut cold, low) = (Rig::new(&member.unit, member).values[Room], None, zone.band[0]);
    let (mut walls, sun) =
        (room, member.input_of(Zone::SUN).map(|(input, _)| &scenario.plant.inputs()[input].signal));
    for (_, from, to) in cut(Time::ZERO, scenario.duration, Time::HOUR, scenario.time_of_day) {
        let mut conditions = Values::default();
        conditions[AirTemperature] = scenario.inputs.air_temperature.without_noise(from, to);
        conditions[Load] = scenario.inputs.cooling_load.without_noise(from, to) / scenario.plant.rated_load();
        conditions[Zone::SUN] = sun.map_or(0.0, |signal| scenario.inputs.of(signal).without_noise(from, to));
        let before = room;
        [room, walls] = zone.after([room, walls], &conditions, 0.0, (to - from).seconds());
        if room < before && room < low - SLACK {
            let (_, lowest) = cold.get_or_insert((to, room));
            *lowest = room.min(*lowest);
        }
    }
    cold
}
