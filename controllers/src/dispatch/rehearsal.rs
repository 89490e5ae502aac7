//! What the plant will make of a method's targets if the forecast comes true.
//!
//! A method knows each period only by its means. But a genset ramps, starts and unloads within a period, and a battery
//! may reach a limit in it. So secondary control is run ahead, on the batteries' own losses, and the plan that is
//! announced and stored is what that gives.

use super::Dispatching;
use super::balance::{Balance, Rest};
use super::fleet::{Fleet, UnitState};
use super::planning::{Periods, passive_power};
use super::secondary::{Bus, Secondary, Situation};
use iesim_engine::Time;
use iesim_plant_models::Disturbances;
use iesim_plant_models::records::Plan;

/// Shorter steps would move no plan by much.
const SHORTEST_STEP: Time = Time::from_seconds(5);

pub(super) struct Rehearsal<'r> {
    pub work: &'r Dispatching<'r>,
    pub targets: &'r Plan,
    pub periods: &'r Periods,
    pub states: Vec<UnitState>,
    pub secondary: Secondary,
    /// In the last step [kW].
    pub shed: f64,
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
    pub fn run(mut self, now: Time, end: Time) -> Plan {
        let mut plan = Plan {
            made_at: now,
            units: self.states.iter().map(UnitState::empty_plan).collect(),
            ..Plan::default()
        };
        let periods = self.periods;
        for ((from, to), weather) in periods.spans().zip(&periods.weather) {
            if now < to && to <= end {
                let means = self.period(from.max(now), to, weather);
                plan.ends.push(to);
                record(self.work.fleet(&self.states), &means, &mut plan);
            }
        }
        plan
    }

    /// `mean` is the forecast for the whole of it. A period of several hours goes by each hour's own.
    fn period(&mut self, from: Time, to: Time, mean: &Disturbances) -> Means {
        let work = self.work;
        let mut means = Means { units: vec![UnitMeans::default(); self.states.len()], surplus: 0.0 };
        let mut now = from;
        while now < to {
            let end = work.next(now, Time::HOUR).min(to);
            let weather = match !work.method.plans_a_day() && work.period() > Time::HOUR {
                true => work.expected(self.periods.start, now, end),
                false => mean.clone(),
            };
            while now < end {
                let step = work.step.max(SHORTEST_STEP).min(end - now);
                let rest = self.step(now, step, &weather);
                let weight = step.seconds() / (to - from).seconds();
                means.add(weight, work.fleet(&self.states), &weather, &self.secondary.balance, rest);
                now = now + step;
            }
        }
        means
    }

    /// Runs secondary control, and does with its commands what the plant would.
    fn step(&mut self, now: Time, step: Time, weather: &Disturbances) -> Rest {
        let Rehearsal { work, targets, periods, states, secondary, shed } = self;
        let before = states.clone();
        let bus = Bus::Expected { shed: *shed };
        let situation =
            Situation { work, targets, periods, now, step, present: weather, bus, has_event: false };
        let rest = secondary.control(&situation, states);
        for genset in work.fleet(&before).gensets() {
            let state = &mut states[genset.unit];
            state.is_online = state.is_on && genset.state.wait == Time::ZERO;
        }
        for (battery, share) in work.fleet(&before).batteries().zip(&secondary.balance.batteries) {
            states[battery.unit].soc = battery.soc_after(share.power, step.seconds());
        }
        *shed = expected_shed(work.fleet(states), rest.unmet);
        rest
    }
}

/// What remains of the load that no set-point covers, once the gensets' droop has given all that it can [kW].
fn expected_shed(fleet: Fleet, unmet: f64) -> f64 {
    let Some(island) = &fleet.plant.island else { return 0.0 };
    let online = fleet.gensets().filter(|genset| genset.state.is_online);
    let by_droop: f64 =
        online.map(|genset| genset.with_droop(genset.state.output, island) - genset.state.output).sum();
    let shed = unmet - by_droop;
    if shed > 1e-9 * fleet.plant.size() { shed } else { 0.0 }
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
        for unit in fleet.plant.units_that(|member| member.is_passive()) {
            add(unit, 0.0, passive_power(&fleet.plant.members()[unit], weather));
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
        own.power.extend(member.has_power().then_some(means.power));
        own.command.extend(member.commands.first().map(|_| means.command));
        own.on.extend(member.is_switched().then_some(means.online > 0.5));
    }
    for store in fleet.plant.units_that(|member| member.store.is_some()) {
        plan.units[store].level.push(fleet.states[store].soc);
    }
    plan.baseline.push(if fleet.plant.island.is_none() { means.surplus } else { 0.0 });
}
