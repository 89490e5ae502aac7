//! All that controllers know of the plant: its published signals.

use iesim_engine::{Context, Input, Ports};
use iesim_plant_models::Quantity::{Charge, Discharge};
use iesim_plant_models::signals::Source;
use iesim_plant_models::{Plant, Values};

pub(crate) struct Sensors {
    /// Unit, source, signal, and the factor to per unit.
    channels: Vec<(usize, Source, Input, f64)>,
    /// Per unit, the commands of the step that just ended and the outputs at its end.
    pub values: Vec<Values>,
    pub on: Vec<bool>,
}

impl Sensors {
    pub fn connect(plant: &Plant, ports: &mut Ports) -> Sensors {
        let mut channels = Vec::new();
        for (unit, member) in plant.members().iter().enumerate() {
            for signal in member.signals() {
                // A pump of no power has nothing to measure.
                let per_unit = Some(member.scale(signal.source).recip()).filter(|factor| factor.is_finite());
                channels.push((
                    unit,
                    signal.source,
                    ports.input(&member.path(&signal)),
                    per_unit.unwrap_or(0.0),
                ));
            }
        }
        Sensors { channels, values: plant.nominal_commands(), on: vec![true; plant.members().len()] }
    }

    pub fn measure(&mut self, context: &Context) {
        for &(unit, source, signal, per_unit) in &self.channels {
            let (value, values) = (context.read(signal) * per_unit, &mut self.values[unit]);
            match source {
                Source::Quantity(quantity) => values[quantity] = value,
                Source::On => self.on[unit] = value > 0.5,
                Source::NetFlow => (values[Discharge], values[Charge]) = (value.max(0.0), (-value).max(0.0)),
                Source::Constant(_) => {}
            }
        }
    }
}
