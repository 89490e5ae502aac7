//! Pseudo-random commands, switches and weather for a whole plant.

use crate::Scale;
use crate::excitation::{Excitation, OFF_CHANCE};
use iesim_engine::{Random, Time};
use iesim_plant_models::Quantity::{Flow, Soc};
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Disturbances, Member, Plant, Role, Values};

/// Air [°C], irradiance [W/m²] and the buildings' load per unit, of a cooling season.
const WEATHER: [[f64; 2]; 3] = [[10.0, 35.0], [0.0, 1100.0], [0.2, 1.0]];
/// [m/s]
const WIND: [f64; 2] = [0.0, 15.0];
/// Stores stay within this charge, as under a controller.
const CHARGE: [f64; 2] = [0.05, 0.95];
/// Of the chillers' water, which tanks may take.
const CHARGING_SHARE: f64 = 0.9;

pub(super) struct Drive<'p> {
    plant: &'p Plant,
    step: Time,
    weather: [Excitation; 3],
    wind: Option<Excitation>,
    /// Each unit's switch and commands.
    units: Vec<(Excitation, Vec<Excitation>)>,
}

impl<'p> Drive<'p> {
    pub fn new(plant: &'p Plant, scale: Scale, step: Time, random: &mut Random) -> Self {
        let longest_hold = if scale == Scale::Long { 3 } else { 24 };
        let signal =
            |range: [f64; 2], random: &mut Random| Excitation::new(range, 10, 1.0, longest_hold, random);
        let weather = WEATHER.map(|range| signal(range, random));
        let wind = plant.has_wind().then(|| signal(WIND, random));
        let unit = |member: &Member| {
            // The scheduler commands no water.
            let ranges = member.commands.iter().enumerate().map(|(index, command)| match (scale, index) {
                (Scale::Long, 1..) => [command.nominal; 2],
                _ => command.range,
            });
            (Excitation::switch(longest_hold, random), ranges.map(|range| signal(range, random)).collect())
        };
        Drive { plant, step, weather, wind, units: plant.members().iter().map(unit).collect() }
    }

    /// Sets the next step's inputs in `values`, which hold the outputs of the last.
    pub fn next(&mut self, values: &mut [Values], random: &mut Random) {
        let plant = self.plant;
        let [air_temperature, irradiance, load] = self.weather.each_mut().map(|each| each.next(random));
        let cooling_load = load / plant.load_per_unit(1.0).max(f64::MIN_POSITIVE);
        let wind_speed = self.wind.as_mut().map_or(0.0, |wind| wind.next(random));
        let weather = Disturbances { air_temperature, irradiance, demand: 0.0, cooling_load, wind_speed };
        plant.expose(&weather, values);
        for ((member, (switch, signals)), values) in
            plant.members().iter().zip(&mut self.units).zip(&mut *values)
        {
            let is_off = switch.next(random) < OFF_CHANCE && member.unit.is_switched();
            for (command, signal) in member.commands.iter().zip(signals) {
                values[command.quantity] = if is_off { 0.0 } else { signal.next(random) };
                if member.role.is_store() {
                    // A battery's current is somewhat above its power.
                    let reach = member.ratings.autonomy / (1.2 * self.step.seconds() + STORE_TAPER);
                    let [most, least] = CHARGE.map(|limit| (values[Soc] - limit) * reach);
                    values[command.quantity] = values[command.quantity].clamp(least.min(0.0), most.max(0.0));
                }
            }
        }
        let flow = |unit: usize| plant.members()[unit].ratings.flow;
        let chilled: f64 =
            plant.with_role(Role::Chiller).iter().map(|&unit| values[unit][Flow] * flow(unit)).sum();
        let mut offered = CHARGING_SHARE * chilled;
        for &tank in plant.with_role(Role::Tank) {
            values[tank][Flow] = values[tank][Flow].max(-offered / flow(tank));
            offered = (offered + values[tank][Flow].min(0.0) * flow(tank)).max(0.0);
        }
    }
}
