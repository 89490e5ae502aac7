//! Pseudo-random commands, switches and weather for a whole plant.

use crate::Scale;
use crate::excitation::{Excitation, OFF_CHANCE};
use iesim_engine::{Random, Time};
use iesim_plant_models::Quantity::{Flow, On, Soc};
use iesim_plant_models::signals::{AIR_TEMPERATURE, COOLING_LOAD, DEMAND, IRRADIANCE, WIND_SPEED};
use iesim_plant_models::units::STORE_TAPER;
use iesim_plant_models::{Input, Member, Plant, Values, Water};

/// Stores stay within this charge, as under a controller.
const CHARGE: [f64; 2] = [0.05, 0.95];
/// Of the chillers' water, which tanks may take.
const CHARGING_SHARE: f64 = 0.9;

pub(super) struct Drive<'p> {
    plant: &'p Plant,
    step: Time,
    /// For each of the plant's inputs that is varied.
    inputs: Vec<Option<Excitation>>,
    /// Each unit's switch and commands.
    units: Vec<(Excitation, Vec<Excitation>)>,
}

impl<'p> Drive<'p> {
    pub fn new(plant: &'p Plant, scale: Scale, step: Time, random: &mut Random) -> Self {
        let longest_hold = if scale == Scale::Long { 3 } else { 24 };
        let signal =
            |range: [f64; 2], random: &mut Random| Excitation::new(range, 10, 1.0, longest_hold, random);
        let inputs = plant.inputs().iter().map(|input| Some(signal(range(plant, input)?, random))).collect();
        let unit = |member: &Member| {
            // The scheduler commands no water.
            let ranges = member.commands.iter().enumerate().map(|(index, command)| match (scale, index) {
                (Scale::Long, 1..) => [command.nominal; 2],
                _ => command.range,
            });
            (Excitation::switch(longest_hold, random), ranges.map(|range| signal(range, random)).collect())
        };
        Drive { plant, step, inputs, units: plant.members().iter().map(unit).collect() }
    }

    /// Sets the next step's inputs in `values`, which hold the outputs of the last.
    pub fn next(&mut self, values: &mut [Values], random: &mut Random) {
        let plant = self.plant;
        let inputs =
            self.inputs.iter_mut().map(|input| input.as_mut().map_or(0.0, |input| input.next(random)));
        plant.expose(&plant.disturbances(inputs), values);
        for ((member, (switch, signals)), values) in
            plant.members().iter().zip(&mut self.units).zip(&mut *values)
        {
            let is_off = switch.next(random) < OFF_CHANCE && member.is_switched();
            values[On] = f64::from(!is_off);
            for (command, signal) in member.commands.iter().zip(signals) {
                values[command.quantity] = if is_off { command.when_off() } else { signal.next(random) };
                if member.store.is_some() {
                    // A battery's current is somewhat above its power.
                    let reach = member.ratings.autonomy / (1.2 * self.step.seconds() + STORE_TAPER);
                    let [most, least] = CHARGE.map(|limit| (values[Soc] - limit) * reach);
                    values[command.quantity] = values[command.quantity].clamp(least.min(0.0), most.max(0.0));
                }
            }
        }
        let flow = |unit: usize| plant.members()[unit].ratings.flow;
        for water in plant.water_loops() {
            let chilled: f64 = water.units(Water::Chills).map(|unit| values[unit][Flow] * flow(unit)).sum();
            let mut offered = CHARGING_SHARE * chilled;
            for tank in water.units(Water::Stores) {
                values[tank][Flow] = values[tank][Flow].max(-offered / flow(tank));
                offered = (offered + values[tank][Flow].min(0.0) * flow(tank)).max(0.0);
            }
        }
    }
}

/// What an input is varied over: the weather of a cooling season, or of a heating season if a room is heated, and any
/// other series' own range. `None` for one that is left at zero.
fn range(plant: &Plant, input: &Input) -> Option<[f64; 2]> {
    let is_heated = plant.members().iter().any(|member| member.is_heated());
    match input.signal.as_str() {
        AIR_TEMPERATURE => Some(if is_heated { [-15.0, 20.0] } else { [10.0, 35.0] }),
        IRRADIANCE => Some([0.0, 1100.0]),
        WIND_SPEED => Some([0.0, 15.0]),
        DEMAND => None,
        COOLING_LOAD => {
            let shares = if plant.water_loops().is_empty() { [0.0, 0.3] } else { [0.2, 1.0] };
            Some(shares.map(|share| share * plant.rated_load()))
        }
        _ => Some(input.range),
    }
}
