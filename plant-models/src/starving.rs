//! Burners on a bus that has less fuel than they ask for. Their flows stay what they ask, so the lack shows as unserved.

use crate::Quantity::{Fuel, On, Power};
use crate::{Balancing, Bus, Member, Plant, Real, Values};

/// A bus that gives this share of what is asked is not short, but rounded.
const ALL_OF_IT: f64 = 1.0 - 1e-9;

/// Of an engine with a governor, which burns what its power needs. All is per unit.
#[derive(Clone, Copy)]
pub(crate) struct Ration {
    pub unit: usize,
    pub most_power: f64,
    asked: f64,
    /// The share of its idling fuel that it gets.
    idling: f64,
}

impl Plant {
    fn buses_without_market(&self) -> impl Iterator<Item = &Bus> {
        self.buses().iter().filter(|bus| bus.price.is_none())
    }

    /// Sets the rates of the units whose command is their fuel to those at the fuel that they get.
    pub(crate) fn feed_burners<T: Real>(&self, state: &[T], values: &[Values<T>], rates: &mut [T]) {
        for bus in self.buses_without_market() {
            for joint in bus.joints_that(Balancing::Starves) {
                let (Member { unit, states, .. }, mut fed) =
                    (&self.members()[joint.unit], values[joint.unit]);
                fed[Fuel] = fed[Fuel] * bus.served(values);
                unit.derivatives(&state[states.clone()], &fed, &mut rates[states.clone()]);
            }
        }
    }

    /// Gives a ration to each engine on a short bus that has none yet, and says whether there was such an engine.
    pub(crate) fn ration_engines(&self, values: &[Values], rations: &mut Vec<Ration>) -> bool {
        let before = rations.len();
        for bus in self.buses_without_market() {
            for joint in bus.joints.iter().filter(|joint| joint.port.quantity == Fuel) {
                let (unit, member) = (joint.unit, &self.members()[joint.unit]);
                let Some(burner) = member.burner.filter(|_| member.governor().is_some()) else { continue };
                let (asked, served) = (values[unit][Fuel], bus.served(values));
                if served < ALL_OF_IT && rations.iter().all(|ration| ration.unit != unit) {
                    let given = asked * served;
                    let idling = if given < burner.curve.idle { given / burner.curve.idle } else { 1.0 };
                    rations.push(Ration { unit, most_power: burner.curve.command_for(given), asked, idling });
                }
            }
        }
        rations.len() > before
    }

    /// Cuts the engines' power and heat to what their rations give.
    pub(crate) fn keep_to(&self, rations: &[Ration], state: &[f64], values: &mut [Values]) {
        for &Ration { unit, most_power, asked, idling } in rations {
            let (member, own) = (&self.members()[unit], &mut values[unit]);
            let on = own[On];
            own[On] = on.min(idling);
            member.unit.deliver(own[Power].min(most_power), &state[member.states.clone()], own);
            (own[On], own[Fuel]) = (on, asked);
        }
        self.rebalance(state, values);
    }
}
