//! Branch and bound over a few switches and many kinks, in a large linear program. On such a problem cuts and general
//! heuristics cost far more than they gain.

mod attempts;
mod beam;
mod dive;
mod gains;
mod search;

pub use search::{Found, Request};

use super::choice::{Decision, Split};
use super::{Milp, WarmStart};
use crate::Status;
use crate::simplex::{Basis, Ending, Program, Simplex};
use gains::Gains;

/// A gain counts for no more than this share of the objective, so that one infeasible branch does not decide all later ones.
const MOST_GAIN: f64 = 0.05;

/// The relaxation under some decisions, where it leaves choices open.
#[derive(Clone)]
struct Node {
    decisions: Vec<Decision>,
    objective: f64,
    splits: Vec<Split>,
    basis: Basis,
}

struct Tree<'m> {
    milp: &'m Milp,
    simplex: Simplex<'m>,
    gains: Gains,
    /// The size of the objective.
    scale: f64,
    /// Unless the relaxation leaves nothing open.
    root: Option<Node>,
    open: Vec<Node>,
    /// No point in the branches that were given up is below this.
    given_up: f64,
    /// The objective to beat. Its point may have been found in another form of the problem.
    incumbent: f64,
    best: Option<(Vec<f64>, f64)>,
    /// What settling the kinks cost in the last dive.
    cost_of_kinks: f64,
    warm_start: WarmStart,
}

impl<'m> Tree<'m> {
    /// Solves the relaxation. An objective counts as at least `least_scale` in size.
    fn new(milp: &'m Milp, start: &WarmStart, least_scale: f64) -> Result<Self, Status> {
        let program = Program::new(&milp.limits, &milp.costs, milp.offset).ok_or(Status::SolverError)?;
        let mut simplex = Simplex::new(
            program,
            &milp.interrupt,
            &start.basis_for(milp).unwrap_or_else(|| milp.first_basis()),
        );
        let objective = match simplex.solve(f64::INFINITY) {
            Ending::Optimal(objective) => objective,
            Ending::Above(_) => return Err(Status::Infeasible),
            Ending::Failed => return Err(Status::SolverError),
        };
        let mut tree = Tree {
            milp,
            warm_start: WarmStart::new(milp, &simplex.basis()),
            simplex,
            gains: Gains::new(milp),
            scale: objective.abs().max(least_scale),
            root: None,
            open: Vec::new(),
            given_up: f64::INFINITY,
            incumbent: f64::INFINITY,
            best: None,
            cost_of_kinks: 0.0,
        };
        tree.root = tree.node(Vec::new(), objective);
        tree.open.extend(tree.root.clone());
        Ok(tree)
    }

    /// No point has a lower objective.
    fn bound(&self) -> f64 {
        self.open.iter().map(|node| node.objective).fold(self.incumbent.min(self.given_up), f64::min)
    }

    fn lowest(&self) -> Option<usize> {
        (0..self.open.len()).min_by(|&a, &b| self.open[a].objective.total_cmp(&self.open[b].objective))
    }

    /// Branches on the node of the lowest bound. Children above the cutoff are given up.
    fn raise_bound(&mut self, cutoff: f64) {
        let Some(lowest) = self.lowest() else { return };
        let node = self.open.swap_remove(lowest);
        let split = self.gains.choose(self.milp, &node.splits, self.scale);
        let (children, given_up) = self.branch(&node, split, cutoff);
        self.open.extend(children);
        self.given_up = self.given_up.min(given_up);
    }

    /// Gives the children that are below the cutoff, and a bound on the others.
    fn branch(&mut self, node: &Node, split: Split, cutoff: f64) -> (Vec<Node>, f64) {
        self.simplex.start_from(&node.basis);
        self.hold(&node.decisions);
        let (parent, mut children, mut given_up) = (self.simplex.save(), Vec::new(), f64::INFINITY);
        for decision in [false, true].map(|is_high| split.side(is_high)) {
            if decision.is_high {
                self.simplex.restore(&parent);
            }
            self.add(&[decision]);
            let ending = self.simplex.solve(cutoff);
            let bound = match ending {
                Ending::Optimal(bound) | Ending::Above(bound) => bound,
                Ending::Failed => node.objective,
            };
            self.gains.note(&split, decision, (bound - node.objective).min(MOST_GAIN * self.scale));
            match ending {
                Ending::Optimal(_) => {
                    children.extend(self.node([&node.decisions[..], &[decision]].concat(), bound))
                }
                _ => given_up = given_up.min(bound),
            }
        }
        (children, given_up)
    }

    /// Of the optimum where the simplex method stands. If that leaves no choice open, it is a point instead.
    fn node(&mut self, decisions: Vec<Decision>, objective: f64) -> Option<Node> {
        let splits = self.splits();
        if splits.is_empty() {
            self.keep(objective);
            return None;
        }
        Some(Node { decisions, objective, splits, basis: self.simplex.basis() })
    }

    /// The point where the simplex method stands, if it is the best so far and passes a check of every bound and row.
    fn keep(&mut self, objective: f64) {
        if objective >= self.incumbent {
            return;
        }
        let x = self.simplex.point();
        if self.milp.is_feasible(&x) {
            (self.incumbent, self.best) = (objective, Some((x, objective)));
        } else {
            self.given_up = self.given_up.min(objective);
        }
    }

    /// The optimum under these decisions, if it beats the incumbent.
    fn solve_under(&mut self, decisions: &[Decision], basis: &Basis) -> Option<f64> {
        self.simplex.start_from(basis);
        self.hold(decisions);
        self.simplex.solve(self.incumbent).optimum()
    }

    fn splits(&self) -> Vec<Split> {
        self.milp.splits(|variable| self.simplex.value(variable))
    }

    /// These decisions and no others.
    fn hold(&mut self, decisions: &[Decision]) {
        self.simplex.release_all();
        self.add(decisions);
    }

    fn add(&mut self, decisions: &[Decision]) {
        for &decision in decisions {
            self.milp.visit_held(decision, |variable, value| self.simplex.fix(variable, value));
        }
    }
}
