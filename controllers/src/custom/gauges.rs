//! What a user's controller measures: every recorded signal, with the noise that our controllers meet.

use super::Layer;
use crate::Belief;
use crate::sensors::Noise;
use iesim_engine::{Context, Input, Ports};
use iesim_plant_models::Quantity::*;
use iesim_plant_models::signals::*;
use iesim_plant_models::{Member, Plant, Remainder, Values};

/// A signal that can be measured.
#[derive(Clone, Debug)]
pub struct Reading {
    pub name: String,
    pub unit: String,
    /// Between which it usually lies, for scaling. The two are equal if that is not known.
    pub usual: [f64; 2],
}

impl Reading {
    /// A scheduler cannot measure what follows from its own answer.
    pub fn is_known_to(&self, layer: Layer) -> bool {
        layer != Layer::Scheduler || ![BASELINE, TARGET].contains(&self.name.as_str())
    }

    /// Those of the surroundings, the grid and the units. Prices reach about `price`.
    pub fn all(plant: &Plant, currency: &str, price: f64) -> Vec<Reading> {
        let reading = |name: &str, unit: &str, usual| Reading { name: name.into(), unit: unit.into(), usual };
        let size = plant.size();
        let usual_of = |name: &str| match name {
            AIR_TEMPERATURE => [0.0, 40.0],
            IRRADIANCE => [0.0, 1000.0],
            DEMAND => [0.0, size],
            COOLING_LOAD => [0.0, Some(plant.rated_load()).filter(|&load| load > 0.0).unwrap_or(1.0)],
            WIND_SPEED => [0.0, 25.0],
            PRICE => [-price, price],
            REGULATION => [-1.0, 1.0],
            _ => plant.input(name).map_or([0.0; 2], |input| plant.inputs()[input].range),
        };
        let mut all: Vec<_> =
            plant.series(currency).iter().map(|(name, unit)| reading(name, unit, usual_of(name))).collect();
        all.extend([BASELINE, TARGET, GRID_POWER].map(|name| reading(name, "kW", [-size, size])));
        if let Some(island) = plant.droop_law() {
            let frequency = [-1.0, 1.0].map(|side| island.frequency * (1.0 + side * island.max_deviation));
            let spans = ISLAND.iter().zip([frequency, [0.0, size], [0.0, size]]);
            all.extend(spans.map(|((name, unit), usual)| reading(name, unit, usual)));
        }
        for bus in plant.buses() {
            all.extend(Remainder::ALL.map(|kind| reading(&bus.signal(kind.name()), "kW", [0.0, bus.size])));
        }
        for member in plant.members() {
            for signal in member.signals() {
                all.push(reading(&member.path(&signal), signal.unit, usual(member, signal.source)));
            }
        }
        all
    }
}

fn usual(member: &Member, source: Source) -> [f64; 2] {
    let scale = member.scale(source);
    match (source, member.zone.map(|zone| zone.band)) {
        (Source::Quantity(Room | Walls) | Source::Constant(_), Some([low, high])) => [low - 2.0, high + 2.0],
        (Source::Quantity(Inlet | Outlet | Warm), _) => [0.0, 20.0],
        (Source::Quantity(Soc | Stored), _) => [0.0, scale],
        (Source::Internal(_), _) => [0.0; 2],
        (Source::Quantity(Locked), _) => {
            [0.0, member.switch.map_or(0.0, |own| own.min_up_time.max(own.min_down_time).seconds())]
        }
        _ if member.store.is_some() => [-scale, scale],
        _ => [scale.min(0.0), scale.max(0.0)],
    }
}

struct Gauge {
    signal: Input,
    /// The unit that it is on, and what it shows there.
    origin: Option<(usize, Source)>,
    /// In the signal's unit.
    noise: Option<Noise>,
}

pub(super) struct Gauges {
    gauges: Vec<Gauge>,
    /// Per unit.
    pub values: Vec<Values>,
}

impl Gauges {
    pub fn connect(readings: &[Reading], belief: Belief, ports: &mut Ports) -> Gauges {
        let Belief { plant, noise, seed, .. } = belief;
        let gauge = |Reading { name, .. }: &Reading| {
            let found = plant.members().iter().enumerate().find_map(|(unit, member)| {
                Some((unit, member.signals().into_iter().find(|signal| member.path(signal) == *name)?))
            });
            let origin = found.map(|(unit, signal)| (unit, signal.source));
            let deviation = found
                .map_or(0.0, |(unit, signal)| noise.on(&signal) * plant.members()[unit].scale(signal.source));
            let noise =
                if name == GRID_POWER { belief.grid_noise() } else { Noise::new(deviation, seed, name) };
            Gauge { signal: ports.input(&belief.measured(name)), origin, noise }
        };
        Gauges {
            gauges: readings.iter().map(gauge).collect(),
            values: vec![Values::default(); plant.members().len()],
        }
    }

    pub fn measure(&mut self, plant: &Plant, context: &Context, measured: &mut [f64]) {
        for (Gauge { signal, origin, noise }, value) in self.gauges.iter().zip(measured) {
            *value = *context.read(*signal);
            if let Some(noise) = noise {
                *value += noise.at(context.now());
            }
            let Some((unit, source)) = *origin else { continue };
            if source == Source::Quantity(Soc) {
                *value = value.clamp(0.0, 1.0);
            }
            match (source, plant.members()[unit].scale(source)) {
                (Source::Available, _) => self.values[unit][Outage] = 1.0 - *value,
                (Source::On, _) => self.values[unit][On] = *value,
                (Source::Quantity(quantity), scale) if scale != 0.0 => {
                    self.values[unit][quantity] = *value / scale
                }
                _ => {}
            }
        }
    }
}
