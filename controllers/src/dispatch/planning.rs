//! One dispatch: its periods, the plant as the methods see it, and the targets that they set.

use super::fleet::{Fleet, UnitState, View};
use super::{Dispatcher, Dispatching};
use iesim_dispatch::exact::TOLERATED_GAP;
use iesim_dispatch::operation::{self, Decision, DroopPlan, Horizon, Period, Store};
use iesim_dispatch::{Generator, Storage};
use iesim_engine::{Outcome, Random, Status, Time};
use iesim_plant_models::Quantity::Power;
use iesim_plant_models::records::{DISPATCH, Plan, UnitPlan};
use iesim_plant_models::{Cells, Disturbances, Governor, Member, Values};
use serde::{Deserialize, Serialize};

/// The periods of a plan, and what is expected in each.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Periods {
    pub start: Time,
    pub ends: Vec<Time>,
    pub weather: Vec<Disturbances>,
    /// Where the plan proper ends. One more period may follow, so that its gensets can be started in time.
    pub end: Time,
    /// When the next dispatch is due.
    pub due: Time,
}

impl Periods {
    /// Each one's start and end.
    pub fn spans(&self) -> impl Iterator<Item = (Time, Time)> {
        [&self.start].into_iter().chain(&self.ends).copied().zip(self.ends.iter().copied())
    }
}

/// What a method has found.
pub(super) struct Answer {
    pub decisions: Vec<Decision>,
    pub iterations: u32,
    pub gap: Option<f64>,
    pub status: Status,
}

impl From<Vec<Decision>> for Answer {
    fn from(decisions: Vec<Decision>) -> Answer {
        Answer { decisions, iterations: 1, gap: None, status: Status::Solved }
    }
}

impl Answer {
    /// When no method has one: all gensets share what PV and wind leave, and the batteries rest.
    pub fn fallback(horizon: &Horizon) -> Answer {
        let size = horizon.size();
        let decide = |period: &Period| {
            let share = ((period.load - period.renewable) / size).min(1.0);
            let units = horizon.gensets.iter().map(|genset| &genset.generator);
            let gensets = units.map(|unit| Some(unit.pmin.max(share * unit.pmax))).collect();
            Decision { gensets, socs: horizon.initial_socs() }
        };
        horizon.periods.iter().map(decide).collect::<Vec<_>>().into()
    }

    pub fn outcome(&self, horizon: &Horizon) -> Outcome {
        Outcome { status: self.status, iterations: self.iterations, objective: horizon.cost(&self.decisions) }
    }
}

/// A search that was cut short still gives its best answer, but the run then warns of it.
fn search_status(is_cut_short: bool) -> Status {
    if is_cut_short { Status::IterationLimit } else { Status::Solved }
}

/// Of a unit without commands or states, per unit.
pub(super) fn passive_power(member: &Member, disturbances: &Disturbances) -> f64 {
    let mut values = Values::default();
    member.expose(disturbances, &mut values);
    member.unit.observe(&[], &mut values);
    values[Power]
}

impl Dispatching<'_> {
    pub(super) fn period(&self) -> Time {
        self.settings.period.unwrap_or(self.method.usual_period())
    }

    /// The next time after `now` that is a whole number of `length`s after midnight.
    pub(super) fn next(&self, now: Time, length: Time) -> Time {
        now + length - (now + self.time_of_day) % length
    }

    /// The forecast at `now`, with the loads in the demand.
    pub(super) fn expected(&self, now: Time, from: Time, to: Time) -> Disturbances {
        let mut expected = self.forecast.mean(now, from, to).disturbances;
        self.add_loads(&mut expected);
        expected
    }

    pub(super) fn add_loads(&self, disturbances: &mut Disturbances) {
        for member in self.belief.plant.members().iter().filter(|member| member.is_passive()) {
            disturbances.demand -= passive_power(member, disturbances) * member.ratings.power;
        }
    }

    /// Where a regular dispatch at `now` ends.
    pub(super) fn plan_end(&self, now: Time) -> Time {
        let end = match self.method.plans_a_day() {
            true => self.next(now, Time::HOUR) + Time::HOUR * 23,
            false => self.next(now, self.period()),
        };
        end.min(self.duration)
    }

    /// A day's plan has clock hours, of which one is cut where the next dispatch is due.
    pub(super) fn periods(&self, now: Time, end: Time, present: &Disturbances) -> Periods {
        let due = self.next(now, self.period());
        let length = if self.method.plans_a_day() { Time::HOUR } else { self.period() };
        let is_learned = matches!(self.method, Dispatcher::Learned(_));
        let last = if end == due && !is_learned { self.next(end, length).min(self.duration) } else { end };
        let mut periods = Periods { start: now, end, due, ..Periods::default() };
        let mut from = now;
        while from < last {
            let to = self.next(from, length).min(if from < due { due.min(last) } else { last });
            periods.ends.push(to);
            periods.weather.push(if is_learned { present.clone() } else { self.expected(now, from, to) });
            from = to;
        }
        periods
    }

    /// The states as the method is told them. A swarm gets them to three digits, since it takes another path, and may
    /// end elsewhere, on the least difference.
    pub(super) fn as_told(&self, states: &[UnitState]) -> Vec<UnitState> {
        let mut told = states.to_vec();
        if !matches!(self.method, Dispatcher::Swarm(_)) {
            return told;
        }
        let rounded = |value: f64, size: f64| (value / size * 1000.0).round() * size / 1000.0;
        for genset in self.fleet(states).gensets() {
            told[genset.unit].setpoint =
                genset.state.setpoint.map(|setpoint| rounded(setpoint, genset.rated()));
        }
        for battery in self.fleet(states).batteries() {
            // A thousandth of a very large battery could be much of a period's energy.
            let size = (4.0 * battery.rated() / battery.member.ratings.energy).min(1.0);
            told[battery.unit].soc = rounded(battery.state.soc, size).min(1.0);
        }
        told
    }

    pub(super) fn generator(&self, genset: &View<Governor>) -> Generator {
        let cost = self.market.hourly_fuel_worth(
            self.belief.plant,
            genset.member,
            &self.belief.plant.usual_disturbances(),
        );
        let curve = genset.member.burner.expect("a governor runs an engine").curve;
        let rated = genset.rated();
        // A set-point that ramps all through a period moves that period's mean by half of its travel.
        let ramp = genset.ramp() * 3600.0 / 2.0;
        Generator {
            a: cost * curve.idle,
            c: cost * curve.square / (rated * rated),
            p0: genset.setpoint(),
            ramp_up: ramp,
            ramp_down: ramp,
            ..Generator::linear(
                &genset.member.name,
                [genset.least(), genset.state.capacity],
                cost * curve.linear / rated,
            )
        }
    }

    /// The methods count a battery's charge by its energy. It may stay outside the band where it is so already.
    fn store(&self, battery: &View<Cells>, final_soc: f64, reserve_soc: f64) -> Store {
        let [low, high] = self.settings.soc;
        let soc = battery.state.soc;
        let storage = Storage {
            power: battery.state.capacity,
            capacity: battery.member.ratings.energy,
            efficiency: battery.model.rated_efficiency(),
            min_soc: battery.model.stored_at(low.min(soc)),
            max_soc: battery.model.stored_at(high.max(soc)),
            initial_soc: battery.model.stored_at(soc),
            final_soc: battery.model.stored_at(final_soc.clamp(low, high)),
        };
        let self_discharge = battery.model.self_discharge / 24.0;
        Store { storage, self_discharge, reserve_soc: battery.model.stored_at(reserve_soc) }
    }

    /// With the units that can run and that matter. `first_socs` are each unit's at the run's start.
    pub(super) fn horizon(&self, fleet: Fleet, periods: &Periods, first_socs: &[f64]) -> Horizon {
        let guard = self.guard(fleet);
        let genset = |genset: View<Governor>| {
            let generator = self.generator(&genset);
            operation::Genset {
                is_running: genset.state.is_on,
                wait: genset.state.wait.hours(),
                start_cost: generator.a * genset.start_time().hours(),
                generator,
            }
        };
        let store = |battery: View<Cells>| {
            let final_soc = if self.method.returns_charge() { first_socs[battery.unit] } else { 0.0 };
            self.store(&battery, final_soc, guard.reserve_soc())
        };
        let period = |((from, to), weather): ((Time, Time), &Disturbances)| {
            let renewable = fleet.dispatched_offer(weather);
            let needed_capacity = guard.needed_capacity(weather.demand, renewable);
            Period { hours: (to - from).hours(), load: weather.demand, renewable, needed_capacity }
        };
        let is_dispatched = |&(from, _): &(Time, Time)| from < periods.end || !self.method.returns_charge();
        Horizon {
            gensets: fleet.dispatched_gensets().map(genset).collect(),
            stores: fleet.dispatched_batteries().map(store).collect(),
            periods: periods.spans().filter(is_dispatched).zip(&periods.weather).map(period).collect(),
            bridge: guard.bridge() / 3600.0,
        }
    }

    /// By any method but a learned one. `None` if its solver fails or is interrupted.
    pub(super) fn solve(&self, horizon: &Horizon, now: Time) -> Option<Answer> {
        if let Some(rule) = self.method.droop_rule() {
            let DroopPlan { decisions, set_gap } =
                operation::by_droop(horizon, rule, self.settings.reserve, &self.interrupt)?;
            let status = search_status(set_gap.is_some_and(|gap| gap > TOLERATED_GAP));
            return Some(Answer { gap: set_gap, status, ..decisions.into() });
        }
        if let Dispatcher::Swarm(swarm) = self.method {
            let seed = Random::new(self.belief.seed, DISPATCH).at(now.nanos() as u64).below(1 << 30) as u64;
            return operation::by_swarm(horizon, swarm, self.settings.iterations, seed, &self.interrupt)
                .map(Answer::from);
        }
        let found = operation::commit(horizon, self.interrupt.clone())?;
        Some(Answer {
            decisions: found.decisions,
            iterations: found.nodes.max(1) as u32,
            gap: Some(found.gap),
            status: search_status(found.is_cut_short),
        })
    }

    /// The gensets' switches and powers and the batteries' charges, as secondary control is to follow them.
    pub(super) fn targets(&self, fleet: Fleet, periods: &Periods, decisions: &[Decision]) -> Plan {
        let mut units: Vec<UnitPlan> = fleet.states.iter().map(UnitState::empty_plan).collect();
        let mut states = fleet.states.to_vec();
        for (index, weather) in periods.weather.iter().enumerate() {
            let decision = &decisions[index.min(decisions.len() - 1)];
            let mut on = vec![false; states.len()];
            let mut power = vec![0.0; states.len()];
            for (genset, given) in fleet.dispatched_gensets().zip(&decision.gensets) {
                on[genset.unit] = given.is_some();
                power[genset.unit] = given.unwrap_or(0.0) / genset.rated();
            }
            for (battery, &stored) in fleet.dispatched_batteries().zip(&decision.socs) {
                states[battery.unit].soc = battery.model.soc_at(stored);
            }
            // Beyond the method's last period, its gensets go on, with any more that the load will need.
            if index >= decisions.len() {
                let guard = self.guard(self.fleet(&states));
                guard.secure(guard.needed_capacity(weather.demand, fleet.offer(weather).power), &mut on);
            }
            for (unit, own) in units.iter_mut().enumerate() {
                own.on.push(on[unit]);
                own.power.push(power[unit]);
                own.level.push(states[unit].soc);
            }
        }
        let baseline = vec![0.0; periods.ends.len()];
        Plan { made_at: periods.start, ends: periods.ends.clone(), baseline, imbalance: Vec::new(), units }
    }
}
