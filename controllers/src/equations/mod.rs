//! The plant's own equations as a controller's model, recorded on the same tape as the networks.

mod dynamic;
mod exponential;
mod steady;
#[cfg(test)]
mod tests;
mod traced;

pub(crate) use dynamic::Dynamic;
pub(crate) use steady::Steady;
pub(crate) use traced::Traced;

use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::Quantity::Flow;
use iesim_plant_models::{Plant, Values, Water};

/// A frame's commands and disturbances, with their values at `start`, the point that a solve starts from.
fn lift<'t>(
    plant: &Plant,
    tape: &'t Tape,
    frame: &[Values<Expr<'t>>],
    on: impl Fn(usize) -> bool,
    start: &[f64],
) -> &'t mut [Values<Traced<'t>>] {
    let traced = |expr| Traced::new(expr, tape.value_at(expr, start).expect("a command is a variable"));
    let values = tape.slice(frame.len(), |unit| frame[unit].map(traced));
    let tanks = plant.units_that(|member| member.is_on_water_as(Water::Stores));
    for tank in tanks.filter(|&tank| frame[tank][Flow].constant().is_none()) {
        // The problem's limits keep the flow to one direction and within what tank and chillers can do. A
        // trickle that way takes those branches, even from a start on a limit or beyond it.
        values[tank][Flow] = Traced::new(frame[tank][Flow], if on(tank) { 1e-9 } else { -1e-9 });
    }
    values
}

fn lower<'t>(values: &[Values<Traced<'t>>], frame: &mut [Values<Expr<'t>>]) {
    frame.iter_mut().zip(values).for_each(|(unit, traced)| *unit = traced.map(|value| value.expr));
}
