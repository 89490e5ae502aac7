//! What the search for a plan is given: the problem's two forms, the gap, and the switches to try first.

use super::day::Day;
use super::fleets::{Fleet, fleets};
use super::pivot::Pivot;
use super::{Hour, Scheduling, Start};
use iesim_engine::Time;
use iesim_solvers::Status;
use iesim_solvers::milp::{Found, Label, Request, Search, Solution, WarmStart};
use std::cell::OnceCell;

/// Most of a bill cannot be changed by any plan. So where little is to be chosen, a short search aims at this share of the gap.
const FINER_GAP: f64 = 0.05;
const FINER_NODES: usize = 50;

/// `robust` searches 25 times a day, and for so many times the gap. That halves its time on days of low prices.
const ROBUST_GAP: f64 = 2.5;

pub(super) struct Problem<'p> {
    start: &'p Start<'p>,
    hours: &'p [Hour],
    pub fleets: Vec<Fleet>,
    pub plain: Day<'p>,
    tight: OnceCell<Day<'p>>,
    pub search: Search,
    /// The objective counts as at least this in size.
    least_scale: f64,
}

impl<'p> Problem<'p> {
    pub fn new(scheduling: &'p Scheduling<'p>, start: &'p Start<'p>, hours: &'p [Hour]) -> Self {
        let fleets = fleets(scheduling, start, hours);
        // Where export earns more than import costs, the mode tells the price of a far step. The two forms would then be
        // different problems, so there is only the tight one.
        let pivot =
            scheduling.rewards_loops(hours).then(|| Pivot::largest(scheduling, hours, &fleets)).flatten();
        let (plain, settings) = (Day::new(scheduling, start, hours, pivot, &fleets), scheduling.settings);
        // A profit near zero would make any relative gap meaningless. And the rest of a day is worth no finer a search
        // than the whole was.
        let day_objective = start.revision.as_ref().map_or(0.0, |revision| revision.day_objective);
        let least_scale =
            (plain.usual_worth * scheduling.plant.overall_size()).max(day_objective).max(f64::MIN_POSITIVE);
        let gap = settings.gap * if scheduling.robust_promise().is_some() { ROBUST_GAP } else { 1.0 };
        let search =
            Search { relative_gap: gap, absolute_gap: gap * least_scale, max_nodes: settings.max_nodes };
        Problem { start, hours, fleets, plain, tight: OnceCell::new(), search, least_scale }
    }

    pub fn gap_of(&self, solution: &Solution) -> f64 {
        (solution.objective - solution.bound) / solution.objective.abs().max(self.least_scale)
    }

    /// With the form that the solution is a point of.
    pub fn solve(&self, warm_starts: &[WarmStart; 2]) -> Result<(&Day<'p>, Found), Status> {
        let (scheduling, Search { relative_gap, absolute_gap, max_nodes }) =
            (self.plain.scheduling, self.search);
        let former = |label: Label| self.former_switch(label);
        let guess = self.start.revision.as_ref().map(|_| &former as &dyn Fn(Label) -> bool);
        let within = |search: Search| {
            let request = Request { search, least_scale: self.least_scale, warm_starts, guess };
            self.plain.milp.search(&request, |relaxed| {
                if self.plain.pivot.is_some() {
                    return None;
                }
                let pivot = Pivot::choose(scheduling, self.hours, &self.fleets, &self.plain, relaxed)?;
                Some(
                    &self
                        .tight
                        .get_or_init(|| {
                            Day::new(scheduling, self.start, self.hours, Some(pivot), &self.fleets)
                        })
                        .milp,
                )
            })
        };

        let finer = (self.fleets.is_empty() && scheduling.terms.market.is_tariff()).then(|| {
            let [relative_gap, absolute_gap] = [relative_gap, absolute_gap].map(|gap| gap * FINER_GAP);
            within(Search { relative_gap, absolute_gap, max_nodes: max_nodes.min(FINER_NODES) })
        });
        let found = match finer {
            Some(Ok(found)) if self.search.is_met_by(&found.solution) => found,
            _ => within(self.search).or_else(|_| self.by_highs())?,
        };
        Ok((self.tight.get().filter(|_| found.is_tight).unwrap_or(&self.plain), found))
    }

    /// Where our own search has found no plan at all.
    fn by_highs(&self) -> Result<Found, Status> {
        self.plain.scheduling.check_undisturbed().map_err(|_| Status::SolverError)?;
        let solution = self.plain.milp.solve(self.search, None)?;
        Ok(Found { solution, is_tight: false, warm_starts: Default::default(), work: 0 })
    }

    /// As the plan in force has it. The meter goes the way that it would with the batteries at rest.
    fn former_switch(&self, Label { time, family }: Label) -> bool {
        let (end, members) = (Time::from_nanos(time), self.plain.scheduling.plant.members());
        let fleet = self.fleets.iter().find(|fleet| fleet.units.contains(&family));
        let Some((revision, fleet)) = self.start.revision.as_ref().zip(fleet) else {
            return self
                .plain
                .directions
                .iter()
                .any(|direction| direction.end == end && direction.has_surplus);
        };
        let runs = |&&unit: &&usize| {
            revision.in_force.is_on(unit, end - Time::from_nanos(1))
                && members[unit].can_run(&self.start.measured[unit])
        };
        fleet.units[..fleet.units.iter().filter(runs).count()].contains(&family)
    }
}
