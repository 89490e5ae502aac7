//! The slow and fast model of a plant: its units' networks, joined by the physics of pipes, bus and stores
//! (Eq. 38 and 39 of Wu et al.).

use crate::{Models, Surrogate};
use iesim_engine::Time;
use iesim_neural::trace::{Expr, Tape};
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::pipes::{Pipes, SMOOTH_TRICKLE};
use iesim_plant_models::{Plant, Role, StoreStep, Values};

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

    /// Completes the frame `now`, which holds the commands, the disturbances, and the tanks' charge and
    /// discharge. `past` ends with the frame before it.
    ///
    /// A tank's temperatures are held: the side that it draws from is not the side that it fills.
    pub fn advance<'t>(&self, tape: &'t Tape, past: &[Values<Expr<'t>>], now: &mut [Values<Expr<'t>>]) {
        let (members, before) = (self.plant.members(), &past[past.len() - now.len()..]);
        for (now, before) in now.iter_mut().zip(before) {
            for state in [Outlet, Warm, Soc] {
                now[state] = before[state];
            }
        }
        let pipes = Pipes::new(self.plant, now, SMOOTH_TRICKLE);
        pipes.iter().for_each(|pipes| pipes.mix_return(now));
        let is_upstream = |unit: &usize| members[*unit].role != Role::Building;
        (0..now.len()).filter(is_upstream).for_each(|unit| self.predict(tape, unit, past, now));

        if let Some(pipes) = pipes {
            // The buildings get the chillers' water of the whole step, not just of its end.
            let chillers = self.plant.with_role(Role::Chiller);
            let outlets = tape.slice(chillers.len(), |index| now[chillers[index]][Outlet]);
            for &chiller in chillers {
                now[chiller][Outlet] = (now[chiller][Outlet] + before[chiller][Outlet]) * 0.5;
            }
            pipes.mix_supply(now);
            chillers.iter().zip(outlets).for_each(|(&chiller, outlet)| now[chiller][Outlet] = *outlet);
            self.plant.with_role(Role::Building).iter().for_each(|&unit| self.predict(tape, unit, past, now));
        }
        for (member, unit) in members.iter().zip(now).filter(|(member, _)| member.role.is_store()) {
            let drain =
                if member.role == Role::Battery { unit[Current] } else { unit[Discharge] - unit[Charge] };
            let StoreStep { kept, drained } = member.store_step(self.step.seconds());
            unit[Soc] = unit[Soc] * kept - drain * drained;
        }
    }

    fn predict<'t>(
        &self,
        tape: &'t Tape,
        unit: usize,
        past: &[Values<Expr<'t>>],
        now: &mut [Values<Expr<'t>>],
    ) {
        let Some(Surrogate { about, narx }) = &self.models[unit] else {
            let (unit, values) = (&self.plant.members()[unit].unit, &mut now[unit]);
            if unit.follows_weather() {
                let offered = unit.uncurtailed(&values.map(Expr::number));
                values[Power] = values[Curtailment] * -offered + offered;
            }
            return;
        };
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
        let regressor = tape.slice(narx.mlp.inputs(), |_| Expr::from(0.0));
        for (slot, (age, quantity)) in regressor.iter_mut().zip(held.chain(fed_back)) {
            *slot = at(age, quantity);
        }
        let before = &past[past.len() - now.len() + unit];
        for ((&output, &value), &increment) in
            outputs.iter().zip(tape.network(&narx.mlp, regressor)).zip(&narx.increments)
        {
            now[unit][output] = if increment { before[output] + value } else { value };
        }
    }
}
