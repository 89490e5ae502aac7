//! From forecasts and the measured state to a plan.

use super::day::{Day, pivot};
use super::mode::UnitHour;
use super::{Hour, Scheduling, Start, replay, search};
use iesim_plant_models::records::{Plan, UnitPlan};
use iesim_plant_models::{Member, Water};
use iesim_solvers::milp::{Linear, Search, Solution};
use iesim_solvers::{Outcome, Status};

/// A plan may differ from its models by this much, per unit or in kelvin.
const REPLAY_TOLERANCE: f64 = 1e-3;

/// The plan, how the solve ended, and the proven gap. A search that runs out of nodes counts as failed, but
/// its best plan is used.
pub(super) fn plan(scheduling: &Scheduling, start: &Start, hours: &[Hour]) -> (Plan, Outcome, Option<f64>) {
    let (pivot, settings) = (pivot(scheduling.plant, start.measured), scheduling.settings);
    let hull = Day::new(scheduling, start, hours, pivot, false);
    // A profit near zero would make any relative gap meaningless. And the rest of a day is worth no finer a search
    // than the whole was.
    let day_objective = start.revision.as_ref().map_or(0.0, |revision| revision.day_objective);
    let least_objective =
        (hull.usual_worth * scheduling.plant.overall_size()).max(day_objective).max(f64::MIN_POSITIVE);
    let limits = Search {
        relative_gap: settings.gap,
        absolute_gap: settings.gap * least_objective,
        max_nodes: settings.max_nodes,
    };
    let checked = |day: &Day, solution: Solution| {
        let plan = read(scheduling, start, hours, day, &solution.x);
        let faithful = replay::mismatch(scheduling, start, hours, &plan) <= REPLAY_TOLERANCE;
        if faithful { Ok((plan, solution)) } else { Err(Status::SolverError) }
    };
    // Without units to switch, the optimum of a tariff's plan mostly lies on the curves anyway.
    let is_plain = hull.switches.len() == hull.directions.len() && scheduling.terms.market.is_tariff();
    let on_hulls = is_plain.then(|| checked(&hull, search::without_repair(&hull, limits)?).ok()).flatten();
    let checked = on_hulls.map(Ok).unwrap_or_else(|| {
        let day = Day::new(scheduling, start, hours, pivot, true);
        checked(&day, search::solve(&day, &hull, limits)?)
    });
    match checked {
        Ok((plan, solution)) => {
            let status = if limits.is_met_by(&solution) { Status::Solved } else { Status::IterationLimit };
            let gap = (solution.objective - solution.bound) / solution.objective.abs().max(least_objective);
            let iterations = solution.nodes as u32;
            (plan, Outcome { status, iterations, objective: solution.objective }, Some(gap))
        }
        Err(status) => {
            (safe(scheduling, start, hours), Outcome { status, iterations: 0, objective: f64::NAN }, None)
        }
    }
}

impl Scheduling<'_> {
    fn least_baseline(&self) -> f64 {
        if self.terms.market.is_tariff() { f64::NEG_INFINITY } else { self.terms.market.min_baseline }
    }
}

fn read(scheduling: &Scheduling, start: &Start, hours: &[Hour], day: &Day, x: &[f64]) -> Plan {
    let unit_plan = |(unit, member): (usize, &Member)| {
        let list = |applies: bool, of: fn(&UnitHour) -> &Linear| -> Vec<f64> {
            day.hours.iter().filter(|_| applies).map(|hour| of(&hour.units[unit]).value(x)).collect()
        };
        let command =
            list(!member.commands.is_empty() || member.is_on_water_as(Water::Pumps), |hour| &hour.command);
        let flow = |port: usize| {
            day.hours
                .iter()
                .map(|hour| hour.units[unit].flows.get(port).map_or(0.0, |flow| flow.value(x)))
                .collect()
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
