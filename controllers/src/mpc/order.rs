//! The order of a problem's variables.
//!
//! They are made step by step. But the units on the bus meet only in sums, so with each one's variables side by
//! side, and the water loop's after them, every derivative lies in a short stretch of its row.

use super::Problem;
use super::agent::Lever;
use super::horizon::Choice;
use iesim_plant_models::Plant;

#[derive(Default)]
pub(super) struct Order {
    order: Vec<usize>,
    /// The new index of each variable.
    places: Vec<usize>,
}

impl Order {
    pub fn apply(&mut self, plant: &Plant, levers: &[Lever], choices: &mut [Choice], problem: &mut Problem) {
        let Order { order, places } = self;
        let (units, variables) = (plant.members().len(), problem.start.len());
        // At first, each variable's group. Those that are no commands come last.
        places.clear();
        places.resize(variables, units + 1);
        for (lever, choice) in levers.iter().cycle().zip(&*choices) {
            let group = if plant.members()[lever.unit].has_cooling() { units } else { lever.unit };
            choice.variable.into_iter().for_each(|variable| places[variable] = group);
        }
        order.clear();
        order.extend(0..variables);
        order.sort_unstable_by_key(|&variable| (places[variable], variable));
        order.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        choices.iter_mut().flat_map(|choice| &mut choice.variable).for_each(|index| *index = places[*index]);
        problem.reorder(order, places);
    }
}
