//! The swarm methods that Mahmoud et al. compare, at equal numbers of evaluations.

mod moths;
mod salps;
mod universes;

use crate::repair::Repair;
use crate::{Case, Checked, Failure, Sharing};
use iesim_engine::Random;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub const AGENTS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Swarm {
    /// The salp swarm with a mutation.
    Issa,
    Ssa,
    /// Moth-flame optimisation.
    Mfo,
    /// The multi-verse optimiser.
    Mvo,
}

#[derive(Clone)]
pub struct Agent {
    pub position: Vec<f64>,
    pub cost: f64,
}

/// What the methods share: the bounds, the budget, and the best so far.
struct Search<'a> {
    bounds: &'a [[f64; 2]],
    objective: &'a mut dyn FnMut(&mut [f64]) -> f64,
    interrupt: &'a AtomicBool,
    random: Random,
    budget: usize,
    spent: usize,
    best: Agent,
    history: Vec<f64>,
}

impl Search<'_> {
    /// From 0 to 1, at which the budget is spent.
    fn progress(&self) -> f64 {
        self.spent as f64 / self.budget as f64
    }

    fn is_over(&self) -> bool {
        self.spent == self.budget || self.interrupt.load(Relaxed)
    }

    /// Once the search is over it does nothing.
    fn evaluate(&mut self, agent: &mut Agent) {
        if self.is_over() {
            return;
        }
        for (value, &[low, high]) in agent.position.iter_mut().zip(self.bounds) {
            *value = value.max(low).min(high);
        }
        agent.cost = (self.objective)(&mut agent.position);
        if self.spent == 0 || agent.cost < self.best.cost {
            self.best.position.clone_from(&agent.position);
            self.best.cost = agent.cost;
        }
        self.spent += 1;
        if self.spent.is_multiple_of(AGENTS) {
            self.history.push(self.best.cost);
        }
    }

    /// The best position's coordinate, moved either way by `reach` times a value within its bounds (Eq. 20).
    fn near_best(&mut self, coordinate: usize, reach: f64) -> f64 {
        let ([low, high], draw) = (self.bounds[coordinate], self.random.uniform(-1.0, 1.0));
        self.best.position[coordinate] + reach.copysign(draw) * (low + (high - low) * draw.abs())
    }
}

fn sort(agents: &mut [Agent]) {
    agents.sort_by(|a, b| a.cost.total_cmp(&b.cost));
}

impl Swarm {
    /// The positions that a search holds at once: the agents, the best one, and the two bounds.
    pub fn positions_held(self, iterations: usize) -> usize {
        let copies_agents = matches!(self, Swarm::Mfo | Swarm::Mvo) && iterations > 1;
        3 + if copies_agents { 2 * AGENTS } else { AGENTS }
    }

    /// The best agent, and the least cost after each [`AGENTS`] evaluations. `objective` may repair a position.
    ///
    /// With one seed all methods start from the same agents. After an interrupt no more agents are evaluated.
    pub fn minimise(
        self,
        bounds: &[[f64; 2]],
        objective: &mut dyn FnMut(&mut [f64]) -> f64,
        iterations: usize,
        seed: u64,
        interrupt: &AtomicBool,
    ) -> (Agent, Vec<f64>) {
        let random = Random::new(seed, "swarm");
        let best = Agent { position: Vec::new(), cost: f64::INFINITY };
        let budget = AGENTS * iterations.max(1);
        let mut search =
            Search { bounds, objective, interrupt, random, budget, spent: 0, best, history: Vec::new() };
        let mut scatter = |_| {
            let position = bounds.iter().map(|&[low, high]| search.random.uniform(low, high)).collect();
            let mut agent = Agent { position, cost: f64::INFINITY };
            search.evaluate(&mut agent);
            agent
        };
        let mut agents: Vec<Agent> = (0..AGENTS).map(&mut scatter).collect();
        let mut flames = Vec::new();
        sort(&mut agents);
        while !search.is_over() {
            match self {
                Swarm::Issa | Swarm::Ssa => salps::swim(&mut search, &mut agents),
                Swarm::Mfo => moths::fly(&mut search, &mut agents, &mut flames),
                Swarm::Mvo => universes::exchange(&mut search, &mut agents),
            }
            agents.iter_mut().for_each(|agent| search.evaluate(agent));
            if self == Swarm::Issa {
                salps::mutate(&mut search, &mut agents);
            }
        }
        (search.best, search.history)
    }

    /// With the least cost after each iteration, which is NaN until a dispatch is feasible.
    pub fn dispatch(self, case: &Case, iterations: usize, seed: u64) -> Result<(Checked, Vec<f64>), Failure> {
        if case.sharing == Sharing::Droop {
            return Err(Failure::Unsuited("it is for cases with `sharing: free`".into()));
        }
        case.check_capacity()?;
        let bounds = case.all_limits();
        let at_end = |end: usize| case.cost(&bounds.iter().map(|ends| ends[end]).collect::<Vec<_>>()).abs();
        // Far above any feasible cost, so that every feasible agent beats every other.
        let penalty = 100.0 * (at_end(0) + at_end(1) + case.periods() as f64 * case.full_load_cost()) + 1.0;
        let mut repair = Repair::new(case);
        let mut objective = |power: &mut [f64]| match repair.all_by_merit(power) {
            0.0 => case.cost(power),
            left => penalty * (1.0 + (left / case.size()).min(1e6)),
        };
        let (best, mut history) =
            self.minimise(&bounds, &mut objective, iterations, seed, &AtomicBool::default());
        history.iter_mut().filter(|cost| **cost >= penalty).for_each(|cost| *cost = f64::NAN);
        Ok((case.check(best.position)?, history))
    }
}
