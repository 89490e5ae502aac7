//! From forecasts and the measured state to a plan.

use super::day::Day;
use super::fleets::Fleet;
use super::mode::{Mode, UnitHour};
use super::search::Problem;
use super::{Hour, Scheduling, Start, replay};
use iesim_plant_models::records::{Plan, UnitPlan};
use iesim_plant_models::{Member, Water};
use iesim_solvers::milp::{Found, Linear, WarmStart};
use iesim_solvers::{Outcome, Status};

/// A plan may differ from its models by this much, per unit or in kelvin.
const REPLAY_TOLERANCE: f64 = 1e-3;

/// What the scheduler makes of one problem.
pub(super) struct Made {
    pub plan: Plan,
    /// A search whose effort runs out counts as failed, but its best plan is used.
    pub outcome: Outcome,
    pub gap: Option<f64>,
    pub warm_starts: [WarmStart; 2],
}

pub(super) fn plan(
    scheduling: &Scheduling,
    start: &Start,
    hours: &[Hour],
    warm_starts: &[WarmStart; 2],
) -> Made {
    let problem = Problem::new(scheduling, start, hours);
    let made = problem.solve(warm_starts).and_then(|(day, Found { solution, warm_starts, .. })| {
        let plan = read(scheduling, start, hours, day, &problem.fleets, &solution.x);
        let is_faithful = replay::mismatch(scheduling, start, hours, &plan) <= REPLAY_TOLERANCE;
        let status =
            if problem.search.is_met_by(&solution) { Status::Solved } else { Status::IterationLimit };
        let outcome = Outcome { status, iterations: solution.nodes as u32, objective: solution.objective };
        let gap = Some(problem.gap_of(&solution));
        is_faithful.then_some(Made { plan, outcome, gap, warm_starts }).ok_or(Status::SolverError)
    });
    made.unwrap_or_else(|status| Made {
        plan: safe(scheduling, start, hours),
        outcome: Outcome { status, iterations: 0, objective: f64::NAN },
        gap: None,
        warm_starts: Default::default(),
    })
}

impl Scheduling<'_> {
    fn least_baseline(&self) -> f64 {
        if self.terms.market.is_tariff() { f64::NEG_INFINITY } else { self.terms.market.min_baseline }
    }
}

fn read(
    scheduling: &Scheduling,
    start: &Start,
    hours: &[Hour],
    day: &Day,
    fleets: &[Fleet],
    x: &[f64],
) -> Plan {
    let mut slots: Vec<Vec<&UnitHour>> = day.hours.iter().map(|hour| hour.units.iter().collect()).collect();
    for fleet in fleets {
        let running =
            |hour: &Mode| fleet.units.iter().filter(|&&slot| hour.units[slot].on.value(x) > 0.5).count();
        for (step, units) in
            fleet.in_order_of_slots(start, day.hours.iter().map(running)).into_iter().enumerate()
        {
            for (unit, &slot) in units.into_iter().zip(&fleet.units) {
                slots[step][unit] = &day.hours[step].units[slot];
            }
        }
    }
    let unit_plan = |(unit, member): (usize, &Member)| {
        let list = |applies: bool, of: fn(&UnitHour) -> &Linear| -> Vec<f64> {
            slots.iter().filter(|_| applies).map(|slots| of(slots[unit]).value(x)).collect()
        };
        let command =
            list(!member.commands.is_empty() || member.is_on_water_as(Water::Pumps), |hour| &hour.command);
        let flow = |port: usize| {
            slots.iter().map(|slots| slots[unit].flows.get(port).map_or(0.0, |flow| flow.value(x))).collect()
        };
        UnitPlan {
            on: match member.is_on_water_as(Water::Stores) {
                // An idle tank is left free to discharge, which can only help the room.
                true => command.iter().map(|&flow| flow > -1e-6).collect(),
                false => list(member.is_switched(), |hour| &hour.on).iter().map(|&on| on > 0.5).collect(),
            },
            command,
            power: list(member.has_power(), |hour| &hour.power),
            cooling: list(member.has_cooling(), |hour| &hour.cooling),
            level: list(member.level().is_some(), |hour| &hour.level),
            initial_level: start.level(member, unit),
            flows: (0..member.other_ports().count()).map(flow).collect(),
        }
    };
    let least = scheduling.least_baseline();
    Plan {
        made_at: start.time,
        ends: hours.iter().map(|hour| hour.end).collect(),
        baseline: day.hours.iter().map(|hour| hour.baseline.value(x).max(least)).collect(),
        imbalance: day.hours.iter().map(|hour| hour.imbalance.value(x)).collect(),
        units: scheduling.plant.members().iter().enumerate().map(unit_plan).collect(),
    }
}

/// Without a solution: every unit on and free to move either way, stores held, rooms in the middle of their
/// band, and the baseline that the generators then leave.
pub(super) fn safe(scheduling: &Scheduling, start: &Start, hours: &[Hour]) -> Plan {
    let members = scheduling.plant.members();
    let middle = |[low, high]: [f64; 2]| (low + high) / 2.0;
    let unit_plan = |(unit, member): (usize, &Member)| {
        let repeated = |value: Option<f64>| value.map_or(Vec::new(), |value| vec![value; hours.len()]);
        let level = start.level(member, unit);
        let has_switch = member.is_switched() || member.is_on_water_as(Water::Stores);
        UnitPlan {
            on: if has_switch { vec![true; hours.len()] } else { Vec::new() },
            command: repeated(member.usual_command()),
            level: hours
                .iter()
                .filter_map(|hour| member.level().map(|_| hour.bands[unit].map_or(level, middle)))
                .collect(),
            initial_level: level,
            ..UnitPlan::default()
        }
    };
    let supply: f64 =
        members.iter().filter_map(|member| Some(member.usual_command()? * member.ratings.power)).sum();
    let baseline = |hour: &Hour| (supply - hour.outlook.disturbances.demand).max(scheduling.least_baseline());
    Plan {
        made_at: start.time,
        ends: hours.iter().map(|hour| hour.end).collect(),
        baseline: hours.iter().map(baseline).collect(),
        imbalance: Vec::new(),
        units: members.iter().enumerate().map(unit_plan).collect(),
    }
}
