//! The slow and fast model of a plant: its units' networks, joined by the physics of pipes, bus and stores
//! (Eq. 38 and 39 of Wu et al.).

use crate::{Models, Surrogate};
use iesim_engine::Time;
use iesim_neural::Mlp;
use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::pipes::{Pipes, SMOOTH_TRICKLE};
use iesim_plant_models::{Arithmetic, Member, Plant, StoreStep, Values, Water, WaterLoop};
use std::sync::Arc;

/// What the model can run on: plain numbers, or expressions on a tape.
pub trait Number<'t>: Arithmetic + 't {
    fn network(tape: &'t Tape, mlp: &Arc<Mlp>, inputs: &[Self]) -> &'t [Self];
}

impl<'t> Number<'t> for f64 {
    fn network(tape: &'t Tape, mlp: &Arc<Mlp>, inputs: &[f64]) -> &'t [f64] {
        tape.evaluate(mlp, inputs)
    }
}

impl<'t> Number<'t> for Expr<'t> {
    fn network(tape: &'t Tape, mlp: &Arc<Mlp>, inputs: &[Self]) -> &'t [Self] {
        tape.network(mlp, inputs)
    }
}

/// Works on *frames*: one [`Values`] per unit, with the inputs held in a step and the outputs at its end.
pub struct Hybrid<'p> {
    pub plant: &'p Plant,
    pub step: Time,
    models: Models,
}

impl<'p> Hybrid<'p> {
    pub fn new(plant: &'p Plant, step: Time, models: Models) -> Self {
        Hybrid { plant, step, models }
    }

    /// Past frames that a step reads.
    pub fn memory(&self) -> usize {
        let delays = self.models.iter().flatten().map(|model| model.narx.delays);
        delays.map(|delays| delays.inputs.max(delays.outputs)).max().unwrap_or(1)
    }

    /// What a step may read of a unit's past frames.
    pub fn remembered(&self, unit: usize) -> impl Iterator<Item = Quantity> {
        let purpose = self.models[unit].iter().map(|model| &model.about.purpose);
        let of_network = purpose.flat_map(|purpose| purpose.inputs.iter().chain(&purpose.outputs)).copied();
        let member = &self.plant.members()[unit];
        let of_water = [Outlet, Warm].into_iter().filter(|_| member.water.is_some());
        let of_room = [Room, Walls].into_iter().filter(|_| member.zone.is_some());
        let carried = member.flows().filter(|_| member.is_passive()).chain(member.store.map(|_| Soc));
        of_network.chain(of_water).chain(of_room).chain(carried)
    }

    /// Adds the outputs that follow from the disturbances in `frame` without a network. For a unit that follows the
    /// weather, that is its power before any curtailment.
    pub fn expose(&self, frame: &mut [Values]) {
        for ((member, values), model) in self.plant.members().iter().zip(frame).zip(&self.models) {
            if model.is_none() && member.follows_weather() {
                values[Power] = member.unit.uncurtailed(values);
            } else if model.is_none()
                && member.zone.is_none()
                && member.is_passive()
                && member.states.is_empty()
            {
                member.unit.observe(&[], values);
            }
        }
    }

    /// Completes the frame `now`, which holds the commands, the disturbances, the tanks' charge and discharge, and what
    /// [`Hybrid::expose`] adds. `past` ends with the frame before it.
    ///
    /// A tank's temperatures are held: the side that it draws from is not the side that it fills. No bus is
    /// balanced, so that each flow is as it is commanded.
    pub fn advance<'t, T: Number<'t>>(&self, tape: &'t Tape, past: &[Values<T>], now: &mut [Values<T>]) {
        let (members, before) = (self.plant.members(), &past[past.len() - now.len()..]);
        for (now, before) in now.iter_mut().zip(before) {
            for state in [Outlet, Warm, Soc] {
                now[state] = before[state];
            }
        }
        let loops = self.plant.water_loops();
        let pipes = tape.slice(loops.len(), |index| Pipes::new(&loops[index], now, SMOOTH_TRICKLE));
        pipes.iter().for_each(|pipes| pipes.mix_return(now));
        for unit in self.plant.units_that(|member| member.zone.is_none()) {
            self.predict(tape, unit, past, now);
        }
        for (water, pipes) in loops.iter().zip(&*pipes) {
            supply_rooms(tape, water, pipes, before, now);
        }
        for unit in self.plant.units_that(|member| member.zone.is_some()) {
            self.predict(tape, unit, past, now);
        }
        for (member, unit) in members.iter().zip(now) {
            if let Some(store) = member.store {
                let StoreStep { kept, drained } = member.store_step(self.step.seconds());
                unit[Soc] = unit[Soc] * kept - store.drain_in(unit) * drained;
            }
        }
    }

    fn predict<'t, T: Number<'t>>(
        &self,
        tape: &'t Tape,
        unit: usize,
        past: &[Values<T>],
        now: &mut [Values<T>],
    ) {
        let (member, before) = (&self.plant.members()[unit], &past[past.len() - now.len() + unit]);
        match &self.models[unit] {
            Some(model) => Hybrid::run_network(tape, model, unit, past, now),
            None => self.without_network(member, before, &mut now[unit]),
        }
        let values = &mut now[unit];
        member.unit.complete(values);
        if let Some(zone) = member.zone {
            zone.warm(values, [zone.from_buses(values), 0.0.into()], self.step.seconds());
        }
    }

    /// The outputs that do not follow from the commands alone.
    fn without_network<T: Arithmetic>(&self, member: &Member, before: &Values<T>, values: &mut Values<T>) {
        if member.follows_weather() {
            values[Power] = values[Power] * (values[Curtailment] * -1.0 + 1.0);
        } else if let Some(zone) = member.zone {
            let [of_room, of_walls] = zone.from_surroundings([before[Room], before[Walls]], values);
            let cooling = member.unit.step_coil(before, values, self.step.seconds());
            (values[Room], values[Walls]) = (before[Room], before[Walls]);
            zone.warm(values, [of_room - cooling, of_walls], self.step.seconds());
        } else if member.is_passive() && !member.states.is_empty() {
            // Nothing that a controller does moves it.
            member.flows().for_each(|flow| values[flow] = before[flow]);
        }
    }

    fn run_network<'t, T: Number<'t>>(
        tape: &'t Tape,
        Surrogate { about, narx }: &Surrogate,
        unit: usize,
        past: &[Values<T>],
        now: &mut [Values<T>],
    ) {
        let (inputs, outputs) = (&about.purpose.inputs, &about.purpose.outputs);
        let at = |age: usize, quantity: Quantity| match age {
            0 => now[unit][quantity],
            _ => past[past.len() - age * now.len() + unit][quantity],
        };
        // A frame holds the charge at its end, and a network reads the charge at the step's start.
        let held = (0..narx.delays.inputs)
            .flat_map(|age| inputs.iter().map(move |&input| (age + usize::from(input == Soc), input)));
        let fed_back =
            (1..=narx.delays.outputs).flat_map(|age| outputs.iter().map(move |&output| (age, output)));
        let regressor = tape.slice(narx.mlp.inputs(), |_| T::from(0.0));
        for (slot, (age, quantity)) in regressor.iter_mut().zip(held.chain(fed_back)) {
            *slot = at(age, quantity);
        }
        let before = &past[past.len() - now.len() + unit];
        for ((&output, &value), &increment) in
            outputs.iter().zip(T::network(tape, &narx.mlp, regressor)).zip(&narx.increments)
        {
            now[unit][output] = if increment { before[output] + value } else { value };
        }
    }
}

/// The rooms get the chillers' water of the whole step, not just of its end.
fn supply_rooms<'t, T: Number<'t>>(
    tape: &'t Tape,
    water: &WaterLoop,
    pipes: &Pipes<T>,
    before: &[Values<T>],
    now: &mut [Values<T>],
) {
    let chillers = water.units(Water::Chills);
    let outlets = tape.slice(chillers.len(), |_| T::from(0.0));
    for (chiller, outlet) in chillers.clone().zip(&mut *outlets) {
        *outlet = now[chiller][Outlet];
        now[chiller][Outlet] = (*outlet + before[chiller][Outlet]) * 0.5;
    }
    pipes.mix_supply(now);
    chillers.zip(outlets).for_each(|(chiller, outlet)| now[chiller][Outlet] = *outlet);
    water.share_direct_cooling(now);
}
