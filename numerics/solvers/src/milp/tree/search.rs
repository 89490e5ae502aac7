//! The search of a problem that comes in two forms. In the plain one, nodes and points are cheap. The tight one has the same
//! points and a better bound, and is written only if the plain one leaves the gap open.

use super::Tree;
use super::attempts::POLISH;
use crate::Status;
use crate::milp::choice::{Decision, Label};
use crate::milp::{Milp, Search, Solution, WarmStart};

/// Each of [`Search::max_nodes`] allows so much work of the simplex method, which is that of a node of a usual day.
const WORK_PER_NODE: usize = 1_000_000;
/// A tight form's relaxation takes about this much work, times the square of the plain form's rows.
const WORK_ON_TIGHT_ROOT: usize = 50;
/// The share of the work that goes into looking for points.
const SHARE_OF_POINTS: f64 = 0.35;
/// The share of the rest that goes to the tree with the lower bound, which may yet overtake the other.
const SHARE_OF_RUNNER_UP: f64 = 0.15;

pub struct Request<'r> {
    pub search: Search,
    /// An objective counts as at least this in size.
    pub least_scale: f64,
    /// For the plain form and the tight one.
    pub warm_starts: &'r [WarmStart; 2],
    /// Values of the switches that are tried first.
    pub guess: Option<&'r dyn Fn(Label) -> bool>,
}

pub struct Found {
    pub solution: Solution,
    /// Whether it is a point of the tight form.
    pub is_tight: bool,
    pub warm_starts: [WarmStart; 2],
    /// About how many nonzeros the simplex method has handled.
    pub work: usize,
}

pub(super) struct Trees<'m> {
    pub plain: Tree<'m>,
    tight: Option<Tree<'m>>,
    pub search: Search,
    nodes: usize,
    /// How often points have been looked for.
    pub attempts: usize,
}

impl Milp {
    /// `tighten` is shown the optimum of this form's relaxation. Whatever the limits, one dive is made.
    pub fn search<'m>(
        &'m self,
        request: &Request,
        tighten: impl FnOnce(&[f64]) -> Option<&'m Milp>,
    ) -> Result<Found, Status> {
        let Request { search, least_scale, warm_starts, guess } = *request;
        let mut plain = Tree::new(self, &warm_starts[0], least_scale)?;
        let relaxed = plain.simplex.point();
        if let Some(guess) = guess.filter(|_| plain.root.is_some()) {
            let guessed = |switch: usize| Decision::switch(switch, guess(self.choices[switch].label));
            plain.try_decisions(self.switches().map(guessed).collect());
        }
        if let Some(root) = plain.root.clone().filter(|_| plain.best.is_none()) {
            plain.dive_from(&root);
        }
        let mut trees = Trees { plain, tight: None, search, nodes: 0, attempts: 0 };
        if !trees.is_done() && WORK_ON_TIGHT_ROOT * self.limits.rows().pow(2) < trees.work_left() / 2 {
            trees.tight =
                tighten(&relaxed).and_then(|tight| Tree::new(tight, &warm_starts[1], least_scale).ok());
        }
        trees.close_gap();
        if guess.is_none() {
            trees.polish();
        }
        trees.found()
    }
}

impl<'m> Trees<'m> {
    fn each(&self) -> impl Iterator<Item = &Tree<'m>> {
        [&self.plain].into_iter().chain(&self.tight)
    }

    fn tight_leads(&self) -> bool {
        self.tight.as_ref().is_some_and(|tight| tight.bound() >= self.plain.bound())
    }

    fn tree(&mut self, is_tight: bool) -> &mut Tree<'m> {
        self.tight.as_mut().filter(|_| is_tight).unwrap_or(&mut self.plain)
    }

    /// The tree with the higher bound.
    pub fn leader(&mut self) -> &mut Tree<'m> {
        self.tree(self.tight_leads())
    }

    /// The tree that found the best point.
    pub fn finder(&self) -> &Tree<'m> {
        let objective = |tree: &Tree| tree.best.as_ref().map_or(f64::INFINITY, |best| best.1);
        self.tight.as_ref().filter(|tight| objective(tight) < objective(&self.plain)).unwrap_or(&self.plain)
    }

    fn bound(&self) -> f64 {
        self.each().map(Tree::bound).fold(f64::NEG_INFINITY, f64::max).min(self.finder().incumbent)
    }

    fn work(&self) -> usize {
        self.each().map(|tree| tree.simplex.work).sum()
    }

    pub fn work_left(&self) -> usize {
        self.search.max_nodes.saturating_mul(WORK_PER_NODE).saturating_sub(self.work())
    }

    fn is_done(&self) -> bool {
        let is_spent = self.nodes >= self.search.max_nodes || self.work_left() == 0;
        let is_proven = self.bound() >= self.search.close_enough_to(self.finder().incumbent);
        is_spent
            || is_proven
            || self.each().any(|tree| tree.open.is_empty())
            || self.plain.milp.is_interrupted()
    }

    fn close_gap(&mut self) {
        // The work on points, and on the bounds of the plain form and of the tight one.
        let (mut on_points, mut on_bounds) = (0.0, [0.0; 2]);
        while !self.is_done() {
            let (incumbent, work, on_both) =
                (self.finder().incumbent, self.work(), on_bounds[0] + on_bounds[1]);
            self.share_incumbent();
            if on_points <= SHARE_OF_POINTS * (on_points + on_both) {
                self.look_for_points();
                on_points += (self.work() - work) as f64;
            } else {
                let leader = self.tight_leads();
                let is_neglected =
                    self.tight.is_some() && on_bounds[usize::from(!leader)] < SHARE_OF_RUNNER_UP * on_both;
                let (is_tight, cutoff) = (leader != is_neglected, self.search.close_enough_to(incumbent));
                self.tree(is_tight).raise_bound(cutoff);
                self.nodes += 1;
                on_bounds[usize::from(is_tight)] += (self.work() - work) as f64;
            }
        }
    }

    /// A first dive may be within the gap and yet poor. So one that is not well within gets a second try.
    fn polish(&mut self) {
        let incumbent = self.finder().incumbent;
        let is_in_doubt = incumbent - self.bound() > self.search.allowed(incumbent) / 2.0;
        if is_in_doubt && self.attempts <= POLISH && self.work_left() > 0 {
            self.attempts = POLISH;
            self.share_incumbent();
            self.look_for_points();
        }
    }

    fn share_incumbent(&mut self) {
        let incumbent = self.finder().incumbent;
        for is_tight in [false, true] {
            self.tree(is_tight).incumbent = incumbent;
        }
    }

    fn found(self) -> Result<Found, Status> {
        let (finder, bound, work) = (self.finder(), self.bound(), self.work());
        let failure = if bound == f64::INFINITY { Status::Infeasible } else { Status::IterationLimit };
        let (x, objective) = finder.best.clone().ok_or(failure)?;
        let (solution, is_tight) =
            (Solution { x, objective, bound, nodes: self.nodes }, !std::ptr::eq(finder, &self.plain));
        let warm_starts =
            [self.plain.warm_start, self.tight.map(|tight| tight.warm_start).unwrap_or_default()];
        Ok(Found { solution, is_tight, warm_starts, work })
    }
}
