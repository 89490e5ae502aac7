//! All that controllers know of the plant: its published signals.

use crate::Failures;
use iesim_engine::{Context, Input, Ports, Random, parameters};
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::signals::Source;
use iesim_plant_models::{Plant, Values};

parameters! {
    /// Deviations of the white Gaussian noise on what the controllers measure.
    pub struct SensorNoise {
        /// On each unit's power and current, over its rated value.
        power: f64 = 0.0, 0.0 => 0.5;
        /// On the temperatures of water [K].
        water_temperature: f64 = 0.0, 0.0 => 5.0;
        /// On those of rooms [K].
        room_temperature: f64 = 0.0, 0.0 => 5.0;
        /// On each store's charge.
        soc: f64 = 0.0, 0.0 => 0.5;
    }
}

impl SensorNoise {
    pub(crate) fn on(&self, quantity: Quantity) -> f64 {
        match quantity {
            Power | Current => self.power,
            Inlet | Outlet | Warm => self.water_temperature,
            Room => self.room_temperature,
            Soc => self.soc,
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
    pub noise: &'a SensorNoise,
    pub failures: &'a Failures,
    pub seed: u64,
}

struct Channel {
    unit: usize,
    source: Source,
    signal: Input,
    per_unit: f64,
    /// The deviation, and a stream with a draw for each instant: all controllers see the same.
    noise: Option<(f64, Random)>,
}

pub(crate) struct Sensors {
    channels: Vec<Channel>,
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
                let deviation =
                    if let Source::Quantity(quantity) = source { noise.on(quantity) } else { 0.0 };
                let signal = ports.input(&belief.measured(&path));
                // A pump of no power has nothing to measure.
                let per_unit = Some(member.scale(source).recip()).filter(|factor| factor.is_finite());
                let noise =
                    (deviation > 0.0).then(|| (deviation, Random::new(seed, &format!("sensors.{path}"))));
                channels.push(Channel { unit, source, signal, per_unit: per_unit.unwrap_or(0.0), noise });
            }
        }
        let on = vec![true; plant.members().len()];
        Sensors { channels, values: plant.nominal_commands(), online: on.clone(), on }
    }

    pub fn measure(&mut self, context: &Context) {
        for Channel { unit, source, signal, per_unit, noise } in &self.channels {
            let (mut value, values) = (context.read(*signal) * per_unit, &mut self.values[*unit]);
            if let Some((deviation, random)) = noise {
                value += deviation * random.at(context.now().nanos() as u64).normal();
            }
            match *source {
                Source::Quantity(Soc) => values[Soc] = value.clamp(0.0, 1.0),
                Source::Quantity(quantity) => values[quantity] = value,
                Source::On => self.on[*unit] = value > 0.5,
                Source::Online => self.online[*unit] = value > 0.5,
                Source::Available => values[Outage] = 1.0 - value,
                Source::NetFlow => (values[Discharge], values[Charge]) = (value.max(0.0), (-value).max(0.0)),
                Source::Constant(_) => {}
            }
        }
    }
}
