//! All that controllers know of the plant: its published signals.

use crate::Failures;
use iesim_engine::{Context, Input, Ports, Random, Time, parameters};
use iesim_plant_models::Quantity::*;
use iesim_plant_models::signals::{GRID_POWER, Signal, Source};
use iesim_plant_models::{NOMINAL_SPREAD, Plant, Values};
use std::f64::consts::SQRT_2;

parameters! {
    /// Deviations of the white Gaussian noise on what the controllers measure.
    pub struct SensorNoise {
        /// On each unit's power, current, other flows of energy and cost, and a genset's fuel, over its rated value.
        power: f64 = 0.0, 0.0 => 0.5;
        /// On the temperatures of water [K]. A meter of cooling has that of two of them, at rated flow.
        water_temperature: f64 = 0.0, 0.0 => 5.0;
        /// On those of rooms [K].
        room_temperature: f64 = 0.0, 0.0 => 5.0;
        /// On each store's charge, and on its energy over its capacity.
        soc: f64 = 0.0, 0.0 => 0.5;
        /// On the grid's meter. By default as large as that on the sum of the units' powers [kW].
        grid: Option<f64> = None, 0.0 => 1e9;
    }
}

impl SensorNoise {
    pub const NONE: SensorNoise =
        SensorNoise { power: 0.0, water_temperature: 0.0, room_temperature: 0.0, soc: 0.0, grid: Some(0.0) };

    pub fn is_none(&self) -> bool {
        [self.power, self.water_temperature, self.room_temperature, self.soc, self.grid.unwrap_or(0.0)]
            == [0.0; 5]
    }

    /// Per unit. A signal that follows from noisy ones has noise too, or it would give them away.
    pub(crate) fn on(&self, signal: &Signal) -> f64 {
        match signal.source {
            _ if signal.is_command => 0.0,
            Source::Quantity(Power | Current | Fuel | Heat | Own(_)) | Source::FuelFlow => self.power,
            Source::Quantity(Inlet | Outlet | Warm) => self.water_temperature,
            Source::Quantity(Cooling) => self.water_temperature * SQRT_2 / NOMINAL_SPREAD,
            Source::Quantity(Room | Walls) => self.room_temperature,
            Source::Quantity(Soc | Stored) => self.soc,
            _ => 0.0,
        }
    }
}

/// The plant as the controllers have it.
#[derive(Clone, Copy)]
pub struct Belief<'a> {
    /// With the parameters that they are told.
    pub plant: &'a Plant,
    /// Whether those are the true ones.
    pub is_exact: bool,
    /// Whether this controller reads the plant past its meters, so that no reading is ever lost.
    pub sees_truth: bool,
    pub noise: &'a SensorNoise,
    /// The deviation of the noise that a connection adds to the grid's meter [kW].
    pub grid_link_noise: f64,
    pub failures: &'a Failures,
    pub seed: u64,
}

impl Belief<'_> {
    /// The noise on the grid's meter [kW]. An island has no such meter.
    pub(crate) fn grid_noise(&self) -> Option<Noise> {
        let squares: f64 = self.plant.members().iter().map(|member| member.ratings.power.powi(2)).sum();
        let deviation = self.noise.grid.unwrap_or(self.noise.power * squares.sqrt());
        Noise::new(deviation, self.seed, GRID_POWER).filter(|_| self.plant.island.is_none())
    }

    /// The deviation of each unit's meters, per unit, with that which connections add to some signals.
    pub(crate) fn deviations(&self, link_noise: &[(String, f64)]) -> Vec<Values> {
        let mut deviations = vec![Values::default(); self.plant.members().len()];
        for (member, deviations) in self.plant.members().iter().zip(&mut deviations) {
            for signal in member.signals() {
                let Source::Quantity(quantity) = signal.source else { continue };
                let scale = member.scale(signal.source);
                let link = link_noise.iter().find(|(name, _)| *name == member.path(&signal) && scale != 0.0);
                let added = link.map_or(0.0, |(_, deviation)| deviation / scale.abs());
                deviations[quantity] = (self.noise.on(&signal).powi(2) + added * added).sqrt();
            }
        }
        deviations
    }
}

/// A meter's noise. It has one draw for each instant, so all controllers of all schemes see the same.
pub(crate) struct Noise {
    deviation: f64,
    random: Random,
}

impl Noise {
    pub fn new(deviation: f64, seed: u64, signal: &str) -> Option<Noise> {
        (deviation != 0.0)
            .then(|| Noise { deviation, random: Random::new(seed, &format!("sensors.{signal}")) })
    }

    pub fn at(&self, now: Time) -> f64 {
        self.deviation * self.random.at(now.nanos() as u64).normal()
    }
}

struct Channel {
    unit: usize,
    source: Source,
    signal: Input,
    per_unit: f64,
    noise: Option<Noise>,
}

pub(crate) struct Sensors {
    channels: Vec<Channel>,
    grid_meter: Input,
    grid_noise: Option<Noise>,
    /// Of all noise on the grid's meter [kW].
    pub grid_deviation: f64,
    /// The export at the end of the step that just ended [kW].
    pub grid: f64,
    /// Per unit, the commands of the step that just ended and the outputs at its end.
    pub values: Vec<Values>,
    pub on: Vec<bool>,
    /// Whether a genset has finished its start.
    pub online: Vec<bool>,
}

impl Sensors {
    pub fn connect(belief: Belief, ports: &mut Ports) -> Sensors {
        let Belief { plant, noise, seed, .. } = belief;
        let mut channels = Vec::new();
        for (unit, member) in plant.members().iter().enumerate() {
            for signal in member.signals() {
                let (path, source) = (member.path(&signal), signal.source);
                let deviation = noise.on(&signal);
                let signal = ports.input(&belief.measured(&path));
                // A pump of no power has nothing to measure.
                let per_unit = Some(member.scale(source).recip()).filter(|factor| factor.is_finite());
                let noise = Noise::new(deviation, seed, &path);
                channels.push(Channel { unit, source, signal, per_unit: per_unit.unwrap_or(0.0), noise });
            }
        }
        let on = vec![true; plant.members().len()];
        Sensors {
            channels,
            grid_meter: ports.input(&belief.measured(GRID_POWER)),
            grid_noise: belief.grid_noise(),
            grid_deviation: (belief.grid_noise().map_or(0.0, |noise| noise.deviation.powi(2))
                + belief.grid_link_noise.powi(2))
            .sqrt(),
            grid: 0.0,
            values: plant.nominal_commands(),
            online: on.clone(),
            on,
        }
    }

    pub fn measure(&mut self, context: &Context) {
        self.grid = *context.read(self.grid_meter);
        if let Some(noise) = &self.grid_noise {
            self.grid += noise.at(context.now());
        }
        for Channel { unit, source, signal, per_unit, noise } in &self.channels {
            let (mut value, values) = (context.read(*signal) * per_unit, &mut self.values[*unit]);
            if let Some(noise) = noise {
                value += noise.at(context.now());
            }
            match *source {
                Source::Quantity(Soc) => values[Soc] = value.clamp(0.0, 1.0),
                Source::Quantity(quantity) => values[quantity] = value,
                Source::On => {
                    self.on[*unit] = value > 0.5;
                    values[On] = f64::from(value > 0.5);
                }
                Source::Online => self.online[*unit] = value > 0.5,
                Source::Available => values[Outage] = 1.0 - value,
                Source::NetFlow => (values[Discharge], values[Charge]) = (value.max(0.0), (-value).max(0.0)),
                Source::Constant(_) | Source::FuelFlow | Source::Internal(_) => {}
            }
        }
    }
}
