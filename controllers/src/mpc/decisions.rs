//! What a controller has decided and planned, from which its next solve starts.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Setting {
    pub value: f64,
    pub on: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Decisions {
    /// The latest decision, one for each lever.
    pub issued: Vec<Setting>,
    /// What is left of the last good plan, step by step.
    pub remaining: Vec<Setting>,
    pub last_solve_failed: bool,
    /// For each lever in each step, how far the last two solves moved it from the plan before.
    revisions: Vec<[f64; 2]>,
}

impl Decisions {
    /// The last plan's command for a step; its final one for any later step.
    ///
    /// The end of the horizon bends every plan alike, and moves on with it. So as far as the last two solves
    /// agree on how to revise a command, that is done beforehand.
    pub fn warm_start(&self, step: usize, lever: usize, levers: usize, on: bool) -> Option<f64> {
        let [last, before] = self.revisions.get(step * levers + lever).copied().unwrap_or_default();
        Some(self.planned(step, lever, levers, on)? + last.max(before.min(0.0)).min(before.max(0.0)))
    }

    fn planned(&self, step: usize, lever: usize, levers: usize, on: bool) -> Option<f64> {
        let plan = if self.remaining.is_empty() { &self.issued } else { &self.remaining };
        let last_step = plan.len().checked_sub(levers).filter(|_| !self.last_solve_failed)?;
        let planned = plan[(step * levers).min(last_step) + lever];
        (planned.on == on).then_some(planned.value)
    }

    /// Takes a solve's plan, step by step.
    pub fn adopt(&mut self, plan: impl ExactSizeIterator<Item = Setting> + Clone, levers: usize) {
        self.revisions.resize(plan.len(), [0.0; 2]);
        let (mut step, mut lever) = (0, 0);
        for (index, Setting { value, on }) in plan.clone().enumerate() {
            let revision = self.planned(step, lever, levers, on).map_or(0.0, |old| value - old);
            (step, lever) = if lever + 1 < levers { (step, lever + 1) } else { (step + 1, 0) };
            self.revisions[index] = [revision, self.revisions[index][0]];
        }
        self.remaining.clear();
        self.remaining.extend(plan);
        self.last_solve_failed = false;
    }

    pub fn note_failure(&mut self) {
        self.revisions.clear();
        self.last_solve_failed = true;
    }
}
