//! What the plant will make of a method's targets if the forecast comes true.
//!
//! A method knows each period only by its means. But a genset ramps, starts and unloads within a period, and a battery
//! may reach a limit in it. So secondary control is run ahead, on the batteries' own losses, and the plan that is
//! announced and stored is what that gives.

use super::Dispatching;
use super::balance::{Balance, Rest};
use super::fleet::{Fleet, UnitState};
use super::planning::Periods;
use super::secondary::{Bus, Secondary, Situation};
use iesim_engine::Time;
use iesim_plant_models::Disturbances;
use iesim_plant_models::records::{Plan, UnitPlan};

/// Shorter steps would move no plan by much.
const SHORTEST_STEP: Time = Time::from_seconds(10);

pub(super) struct Rehearsal<'r> {
    pub work: &'r Dispatching<'r>,
    pub targets: &'r Plan,
    pub states: Vec<UnitState>,
    pub secondary: Secondary,
}

/// Over one period.
struct Means {
    units: Vec<UnitMeans>,
    /// What can be neither stored nor curtailed [kW].
    surplus: f64,
}

/// Per unit of its rating.
#[derive(Clone, Copy, Default)]
struct UnitMeans {
    command: f64,
    power: f64,
    online: f64,
}

impl Rehearsal<'_> {
    /// From `now`, through the periods that end by `end`.
    pub fn run(mut self, periods: &Periods, now: Time, end: Time) -> Plan {
        let unit_plan = |state: &UnitState| UnitPlan { initial_level: state.soc, ..UnitPlan::default() };
        let mut plan =
            Plan { made_at: now, units: self.states.iter().map(unit_plan).collect(), ..Plan::default() };
        for ((from, to), weather) in periods.spans().zip(&periods.weather) {
            if now < to && to <= end {
                let means = self.period(from.max(now), to, weather);
                plan.ends.push(to);
                record(self.work.fleet(&self.states), &means, &mut plan);
            }
        }
        plan
    }

    fn period(&mut self, from: Time, to: Time, weather: &Disturbances) -> Means {
        let Rehearsal { work, targets, states, secondary } = self;
        let mut means = Means { units: vec![UnitMeans::default(); states.len()], surplus: 0.0 };
        let mut now = from;
        while now < to {
            let step = work.step.max(SHORTEST_STEP).min(to - now);
            let due: Vec<bool> = states.iter().map(|state| state.wait == Time::ZERO).collect();
            let situation = Situation { work, targets, now, step, present: weather, bus: Bus::Expected };
            let rest = secondary.control(&situation, states);
            for (state, is_due) in states.iter_mut().zip(due) {
                state.is_online = state.is_on && (state.is_online || is_due);
            }
            means.add(
                step.seconds() / (to - from).seconds(),
                work.fleet(states),
                weather,
                &secondary.balance,
                rest,
            );
            let batteries = work.fleet(states).batteries().zip(&secondary.balance.batteries);
            let socs = batteries.map(|(own, share)| (own.unit, own.soc_after(share.power, step.seconds())));
            for (unit, soc) in socs.collect::<Vec<_>>() {
                states[unit].soc = soc;
            }
            now = now + step;
        }
        means
    }
}

impl Means {
    /// A step that takes the share `weight` of the period.
    fn add(&mut self, weight: f64, fleet: Fleet, weather: &Disturbances, balance: &Balance, rest: Rest) {
        let mut add = |unit: usize, command: f64, power: f64| {
            self.units[unit].command += weight * command;
            self.units[unit].power += weight * power;
            self.units[unit].online += weight * f64::from(fleet.states[unit].is_online);
        };
        for (genset, share) in fleet.gensets().zip(&balance.gensets) {
            add(genset.unit, share.power / genset.rated(), share.delivered() / genset.rated());
        }
        for (battery, share) in fleet.batteries().zip(&balance.batteries) {
            add(battery.unit, share.power / battery.rated(), share.power / battery.rated());
        }
        for renewable in fleet.renewables() {
            let curtailment = rest.commanded * renewable.max_curtailment();
            let offered = fleet.offered(&renewable, weather) / renewable.rated();
            add(renewable.unit, curtailment, offered * (1.0 - curtailment) * (1.0 - rest.held_back));
        }
        // What governors give while they lag is soon over, and is not worth announcing.
        let lagging: f64 =
            balance.gensets.iter().map(|share| (share.delivered() - share.power).max(0.0)).sum();
        let surplus = -rest.unmet - lagging;
        self.surplus += if surplus > 1e-9 * fleet.plant.size() { weight * surplus } else { 0.0 };
    }
}

/// `fleet` is at the period's end.
fn record(fleet: Fleet, means: &Means, plan: &mut Plan) {
    for ((member, own), means) in fleet.plant.members().iter().zip(&mut plan.units).zip(&means.units) {
        own.power.push(means.power);
        own.command.extend(member.commands.first().map(|_| means.command));
        own.on.extend(member.unit.is_switched().then_some(means.online > 0.5));
    }
    for battery in fleet.batteries() {
        plan.units[battery.unit].level.push(battery.state.soc);
    }
    plan.baseline.push(if fleet.plant.island.is_none() { means.surplus } else { 0.0 });
}
