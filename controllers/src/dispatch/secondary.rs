//! Secondary control: at each step it switches the gensets, and moves the set-points so that they meet the load. The
//! frequency then returns to nominal, or the exchange with a grid to its target.

use super::Dispatching;
use super::balance::{Balance, Rest, Share};
use super::fleet::{Fleet, UnitState, View};
use super::planning::Periods;
use super::switching::Switching;
use iesim_engine::Time;
use iesim_plant_models::records::Plan;
use iesim_plant_models::{Cells, Disturbances, Governor};
use serde::{Deserialize, Serialize};

/// A battery returns to its planned charge by the period's end, but is never asked to do so faster than this.
const QUICKEST_RETURN: Time = Time::from_seconds(120);
/// The time constant with which an imbalance that the models do not explain is removed.
const INTEGRAL_TIME: Time = Time::MINUTE;
/// The integral takes in no more than this deviation of the frequency, so that a step in the load does not wind it up.
const LARGEST_DEVIATION: f64 = 0.002;
/// The same for the error at a grid, as a share of the plant's size.
const LARGEST_ERROR: f64 = 0.05;

/// What is measured of the bus, at the end of the last step.
#[derive(Clone, Copy)]
pub(super) enum Bus {
    Island {
        frequency: f64,
        shed: f64,
    },
    Grid {
        export: f64,
        regulation: f64,
    },
    /// For the time of an outage, droop takes what the models miss.
    GridDown,
    /// In a rehearsal, where the models are right.
    Expected {
        shed: f64,
    },
}

impl Bus {
    /// The load that was not served [kW].
    pub fn shed(self) -> f64 {
        match self {
            Bus::Island { shed, .. } | Bus::Expected { shed } => shed,
            Bus::Grid { .. } | Bus::GridDown => 0.0,
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Secondary {
    switching: Switching,
    /// The load beyond what is measured and modelled: the integral term [kW].
    offset: f64,
    /// Of the last step [kW].
    unmet: f64,
    target: f64,
    /// Holds the set-points of the step that begins.
    #[serde(skip)]
    pub balance: Balance,
}

/// What one step is decided from.
pub(super) struct Situation<'s> {
    pub work: &'s Dispatching<'s>,
    pub targets: &'s Plan,
    pub periods: &'s Periods,
    pub now: Time,
    pub step: Time,
    pub present: &'s Disturbances,
    pub bus: Bus,
    /// Whether a unit tripped, was derated or returned in the last step.
    pub has_event: bool,
}

impl Secondary {
    /// A new dispatch decides anew which gensets run.
    pub fn forget_gensets(&mut self) {
        self.switching = Switching::default();
    }

    /// For a rehearsal, whose forecast lacks what the integral makes up for.
    pub fn without_offset(&self) -> Secondary {
        Secondary { offset: 0.0, ..self.clone() }
    }

    /// Leaves the switches in `states`, and the set-points in `self.balance`.
    pub fn control(&mut self, situation: &Situation, states: &mut [UnitState]) -> Rest {
        let Situation { work, targets, now, step, present, bus, has_event, .. } = *situation;
        // An event explains the imbalance of its own step.
        if now > Time::ZERO && !has_event {
            self.integrate(work.fleet(states), bus, step);
        }
        let offer = work.fleet(states).offer(present);
        // The integral stirs at every change of the load, and that alone must not start a genset.
        let has_unseen_load = self.offset > work.fleet(states).negligible_power();
        let expected = present.demand + if has_unseen_load { self.offset } else { 0.0 };
        let is_relieved = self.switching.switch(situation, expected, offer.power, states);

        self.prepare_shares(situation, work.fleet(states), is_relieved);
        self.target = match bus {
            Bus::Island { .. } | Bus::GridDown | Bus::Expected { .. } => 0.0,
            Bus::Grid { regulation, .. } => (1.0 + regulation) * targets.baseline[targets.step_at(now)],
        };
        let load = present.demand + self.target + self.offset;
        let rest = self.balance.share(load, offer, work.belief.plant.island.is_some());
        self.unmet = rest.unmet;
        self.advance_states(work, step, states);
        rest
    }

    fn integrate(&mut self, fleet: Fleet, bus: Bus, step: Time) {
        let lacking = match (bus, &fleet.plant.island) {
            (Bus::Island { frequency, .. }, Some(island)) => {
                let fall = (1.0 - frequency / island.frequency).clamp(-LARGEST_DEVIATION, LARGEST_DEVIATION);
                let gensets = fleet.gensets().filter(|genset| genset.state.is_online);
                let from_gensets = gensets.map(|genset| genset.rated() * fall / genset.model.droop);
                // A battery at the limit of its power or its charge does not answer the frequency.
                let from_batteries = fleet.batteries().map(|battery| {
                    let setpoint = battery.state.setpoint.unwrap_or(0.0);
                    let [low, high] = battery.reach(step.seconds()).map(|limit| limit - setpoint);
                    (battery.rated() * fall / island.battery_droop).clamp(low.min(0.0), high.max(0.0))
                });
                from_gensets.chain(from_batteries).sum()
            }
            (Bus::Grid { export, .. }, _) => {
                let most = LARGEST_ERROR * fleet.plant.size();
                (self.target - export).clamp(-most, most)
            }
            _ => 0.0,
        };
        // Where the units were known to be at their limits, asking for more would only wind the integral up.
        let was_expected = self.unmet * lacking > 0.5 * lacking * lacking;
        if !was_expected {
            self.offset += lacking * step.seconds() / INTEGRAL_TIME.max(step * 4).seconds();
        }
    }

    fn prepare_shares(&mut self, situation: &Situation, fleet: Fleet, is_relieved: bool) {
        let Secondary { switching, balance, .. } = self;
        balance.gensets.clear();
        for genset in fleet.gensets() {
            balance.gensets.push(situation.genset_share(&genset, switching.wanted[genset.unit], is_relieved));
        }
        balance.batteries.clear();
        balance.batteries.extend(fleet.batteries().map(|battery| situation.battery_share(&battery)));
    }

    /// To the step's end.
    fn advance_states(&self, work: &Dispatching, step: Time, states: &mut [UnitState]) {
        let members = work.belief.plant.members().iter().zip(&mut *states);
        let batteries = members.filter(|(member, _)| member.cells().is_some());
        for ((_, state), share) in batteries.zip(&self.balance.batteries) {
            state.setpoint = Some(share.power);
        }
        let members = work.belief.plant.members().iter().zip(states);
        let gensets = members
            .filter_map(|(member, state)| Some((member.governor()?.min_load * member.ratings.power, state)));
        for ((least, state), share) in gensets.zip(&self.balance.gensets) {
            // One that is off the bus will join it at its least load.
            state.setpoint = Some(if state.is_online { share.power } else { least });
            state.output = share.delivered();
            state.locked = (state.locked - step).max(Time::ZERO);
            if state.is_on {
                state.wait = if state.is_online { Time::ZERO } else { (state.wait - step).max(Time::ZERO) };
            }
        }
    }
}

impl Situation<'_> {
    fn genset_share(&self, genset: &View<Governor>, is_wanted: bool, is_relieved: bool) -> Share {
        let Situation { work, targets, now, step, .. } = *self;
        let UnitState { is_on, is_online, wait, capacity, output, .. } = *genset.state;
        let reach = genset.reach(step.seconds());
        let share = if !is_on || (!is_online && wait > Time::ZERO) {
            return Share::default();
        } else if !is_online {
            // It is due on the bus in this step, and stays at its least load until it is seen there.
            Share::new(0.0, capacity, [genset.least(); 2])
        } else if !is_wanted {
            // It takes only what the others cannot. Once it is relieved, the batteries come before it too.
            let limits = if is_relieved { [reach[0]; 2] } else { reach };
            Share { utmost: reach, ..Share::new(-3.0 * capacity, capacity, limits) }
        } else if work.method.is_droop() {
            Share::new(0.0, capacity, reach)
        } else {
            let planned = targets.units[genset.unit].power[targets.step_at(now)] * genset.rated();
            Share::new(planned.min(capacity), capacity, reach)
        };
        // The run starts with each governor settled at its first set-point.
        let lag = if now == Time::ZERO {
            0.0
        } else {
            iesim_engine::elementary::exp(-step.seconds() / genset.model.lag)
        };
        Share { lag, output, ..share }
    }

    /// It prefers the constant power that brings it to its target at the period's end.
    fn battery_share(&self, battery: &View<Cells>) -> Share {
        let Situation { work, targets, now, step, bus, .. } = *self;
        let index = targets.step_at(now);
        let start = if index == 0 { targets.made_at } else { targets.ends[index - 1] };
        let end = targets.ends[index];
        let return_time = (end - now).max(QUICKEST_RETURN).max(step);
        // Near the period's end, the line of its targets is drawn on.
        let last = targets.units[battery.unit].level[index];
        let slope = (last - targets.level_at(battery.unit, start)) / (end - start).seconds();
        let target = last + slope * (now + return_time - end).seconds();

        let [low, high] = battery.reach(step.seconds());
        let preferred = battery.power_to(target, return_time.seconds()).clamp(low, high);
        let to_top = battery.power_to(work.settings.soc[1], step.seconds()).clamp(low, 0.0);
        let share = Share::new(preferred, battery.state.capacity, [to_top.min(preferred), high]);
        // Above its band it charges only as a last resort. A plan would sooner export.
        let would_export = matches!(bus, Bus::Expected { .. }) && work.belief.plant.island.is_none();
        if would_export { share } else { Share { utmost: [low, high], ..share } }
    }
}
