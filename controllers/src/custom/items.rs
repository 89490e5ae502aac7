//! What controllers decide, by name and in the user's units.

use super::Layer;
use iesim_engine::Time;
use iesim_plant_models::records::Plan;
use iesim_plant_models::signals::{BASELINE, Source};
use iesim_plant_models::{Command, Plant, Quantity};

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Baseline,
    /// Plans hold only a unit's main command.
    Command {
        command: Command,
        is_main: bool,
    },
    On,
    /// A store's charge or a room's temperature, with the band that it belongs in.
    Level([f64; 2]),
    /// A command of a module beside the plant, with its range and its nominal value.
    External([f64; 2], f64),
}

/// A command of a module beside the plant, such as an FMU on a bus. Only a user's controller gives it.
#[derive(Clone, Debug)]
pub struct External {
    /// `unit.name`
    pub name: String,
    pub range: [f64; 2],
    /// What it is while no controller sets it.
    pub nominal: f64,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    pub unit: &'static str,
    pub(super) kind: Kind,
    /// In the plant; of no meaning for the baseline, or for an external command.
    pub(super) member: usize,
    /// The factor from per unit.
    pub(super) scale: f64,
}

impl Item {
    pub fn all(plant: &Plant) -> Vec<Item> {
        let mut items =
            vec![Item { name: BASELINE.into(), unit: "kW", kind: Kind::Baseline, member: 0, scale: 1.0 }];
        for (index, member) in plant.members().iter().enumerate() {
            for (place, signal) in member.signals().iter().enumerate() {
                let kind = match (member.commands.get(place), signal.source) {
                    (Some(&command), _) => Kind::Command { command, is_main: place == 0 },
                    (_, Source::On) => Kind::On,
                    (_, Source::Quantity(Quantity::Soc | Quantity::Room)) => {
                        Kind::Level(member.zone.map_or([0.0, 1.0], |zone| zone.band))
                    }
                    _ => continue,
                };
                let (name, scale) = (member.path(signal), member.scale(signal.source));
                items.push(Item { name, unit: signal.unit, kind, member: index, scale });
            }
        }
        items
    }

    pub fn is_command(&self) -> bool {
        matches!(self.kind, Kind::Command { .. } | Kind::On | Kind::External(..))
    }

    /// The fastest change that any controller can ask for, per second.
    pub fn rate(&self) -> f64 {
        if let Kind::Command { command, .. } = self.kind { command.rate * self.scale } else { f64::INFINITY }
    }

    /// Between which it usually lies.
    pub fn usual(&self, plant: &Plant) -> [f64; 2] {
        match self.kind {
            Kind::Baseline => [-plant.size(), plant.size()],
            Kind::Command { command, .. } => command.limits.map(|end| end * self.scale),
            Kind::On => [0.0, 1.0],
            Kind::Level(band) | Kind::External(band, _) => band,
        }
    }

    /// What it is where nothing above has decided.
    pub(super) fn nominal(&self) -> f64 {
        match self.kind {
            Kind::Baseline => 0.0,
            Kind::Command { command, .. } => command.nominal * self.scale,
            Kind::On => 1.0,
            Kind::Level([low, high]) => (low + high) / 2.0,
            Kind::External(_, nominal) => nominal,
        }
    }

    /// What is planned for the span that begins at `from`; a level is that at `to`.
    pub(super) fn planned(&self, plan: &Plan, from: Time, to: Time) -> f64 {
        let step = plan.step_at(from);
        match self.kind {
            Kind::Baseline => plan.baseline[step],
            Kind::Command { is_main: true, .. } => plan.units[self.member].command[step] * self.scale,
            Kind::Command { .. } | Kind::External(..) => self.nominal(),
            Kind::On => f64::from(plan.is_on(self.member, from)),
            Kind::Level(_) => plan.level_at(self.member, to),
        }
    }
}

/// How a scheme shares the commands among its layers.
#[derive(Clone, Debug, Default)]
pub struct Share {
    /// As in the hierarchy, where the upper layer only switches.
    pub fast_takes_all: bool,
    /// Those that an open loop plays back.
    pub played: Vec<String>,
    pub external: Vec<External>,
    /// The lowest real-time layer that is a user's, which gives those.
    pub external_layer: Option<Layer>,
}

impl Share {
    /// Whether `layer` sends this to the plant.
    pub fn applies(&self, layer: Layer, item: &Item, plant: &Plant) -> bool {
        if let Kind::External(..) = item.kind {
            return self.external_layer == Some(layer) && !self.played.contains(&item.name);
        }
        let member = &plant.members()[item.member];
        let is_lower = matches!(item.kind, Kind::Command { .. }) && (self.fast_takes_all || member.is_quick);
        item.is_command()
            && match layer {
                Layer::Scheduler => false,
                Layer::Slow => !is_lower,
                Layer::Fast => is_lower,
                Layer::Realtime => !self.played.contains(&item.name),
            }
    }

    /// All that `layer` decides.
    pub fn decided(&self, layer: Layer, plant: &Plant) -> Vec<Item> {
        let decides = |item: &Item| match layer {
            _ if matches!(item.kind, Kind::External(..)) => self.applies(layer, item, plant),
            Layer::Scheduler => !matches!(item.kind, Kind::Command { is_main: false, .. }),
            Layer::Slow => item.is_command(),
            Layer::Fast | Layer::Realtime => self.applies(layer, item, plant),
        };
        self.items(plant).filter(decides).collect()
    }

    /// What `layer` is told of the decisions above it.
    pub fn referenced(&self, layer: Layer, plant: &Plant, is_open_loop: bool) -> Vec<Item> {
        let is_told = |item: &Item| layer != Layer::Scheduler && (item.is_command() || !is_open_loop);
        self.items(plant).filter(is_told).collect()
    }

    fn items(&self, plant: &Plant) -> impl Iterator<Item = Item> {
        let item = |External { name, range, nominal }: &External| Item {
            name: name.clone(),
            unit: "",
            kind: Kind::External(*range, *nominal),
            member: 0,
            scale: 1.0,
        };
        Item::all(plant).into_iter().chain(self.external.iter().map(item))
    }
}

/// The most that the plant's own units can put into the bus [kW].
pub(super) fn generation(plant: &Plant) -> f64 {
    plant.members().iter().map(|member| member.ratings.power.max(0.0)).sum()
}
