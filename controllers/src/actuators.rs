//! The signals on which controllers command the plant.

use iesim_engine::{Context, Output, Ports};
use iesim_plant_models::signals::{Source, command_of};
use iesim_plant_models::{Command, Member, Plant};

/// A continuous command's signal, and the factor from per unit.
pub(crate) fn connect(member: &Member, command: &Command, ports: &mut Ports) -> (Output, f64) {
    let source = Source::Quantity(command.quantity);
    let path = member.path_of(source).expect("every command is a signal");
    (ports.output(&command_of(&path)), member.scale(source))
}

/// The `on` command of each switched unit.
pub(crate) struct Switches(Vec<(usize, Output)>);

impl Switches {
    pub fn connect(plant: &Plant, ports: &mut Ports) -> Switches {
        let switch = |(unit, member): (usize, &Member)| {
            Some((unit, ports.output(&command_of(&member.path_of(Source::On)?))))
        };
        Switches(plant.members().iter().enumerate().filter_map(switch).collect())
    }

    pub fn set(&self, context: &mut Context, is_on: impl Fn(usize) -> bool) {
        self.0.iter().for_each(|&(unit, switch)| context.write(switch, f64::from(is_on(unit))));
    }
}
