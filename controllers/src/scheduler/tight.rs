//! The tight form of the problem.
//!
//! Written plainly, the relaxation runs the largest generator a little all day, at full-load efficiency and
//! without a start, and hopes for some 5 % more than any plan gives. So here each hour is written twice, with that
//! [*pivot*](super::pivot) on and off, and every quantity is scaled by its mode's share. Stores and rooms carry their level
//! from mode to mode only along with a share. With a whole switch one mode is the plain problem and the other
//! all zeros, so the optimum is the same; but the relaxation now pays for its cycling.

use super::day::Day;
use super::mode::{Mode, UnitHour};
use iesim_solvers::milp::Linear;

impl Day<'_> {
    /// Whether a unit runs in a mode, if the mode alone says so.
    pub fn runs(&self, unit: usize, mode: &Mode) -> Option<bool> {
        self.pivot.as_ref()?.runs(unit, mode.is_high)
    }

    /// Holds the count of the pivot's units to its mode.
    pub fn add_count(&mut self, mode: &Mode) {
        let Some(pivot) = &self.pivot else { return };
        let count: Linear = pivot.units.iter().map(|&unit| mode.units[unit].on.clone()).sum();
        match mode.is_high {
            true => self.milp.at_most(&mode.share * pivot.least as f64, count),
            false => self.milp.at_most(count, &mode.share * (pivot.least - 1) as f64),
        }
    }

    /// As [`Mode::moves`].
    pub fn moves(&mut self, share: &Linear, is_last: bool) -> Vec<Linear> {
        if self.pivot.is_none() || is_last {
            return vec![share.clone()];
        }
        let into_on = self.milp.continuous(0.0, 1.0);
        let into_off = self.milp.slack(share - &into_on, 1.0);
        vec![into_on, into_off]
    }

    /// The next hour's modes, holding only their shares and the levels with which the hour begins; and the share in
    /// which the pivot starts.
    pub fn enter_hour(&mut self, before: &[Mode]) -> (Vec<Mode>, Linear) {
        let Some(pivot) = &self.pivot else { return (before.to_vec(), Linear::default()) };
        let on = self.switch(pivot.family());
        let (shares, is_first) = ([on.clone(), Linear::from(1.0) - &on], self.hours.is_empty());
        let mode = |side: usize| {
            let unit = |unit: usize| {
                let UnitHour { level, bounds, walls, wall_bounds, .. } = &before[0].units[unit];
                let parts = |node: usize| {
                    before.iter().filter_map(move |from| from.units[unit].carried[node].get(side))
                };
                let [level, walls] = match is_first {
                    true => [level, walls].map(|measured| &shares[side] * measured.value(&[])),
                    false => [0, 1].map(|node| parts(node).cloned().sum()),
                };
                UnitHour { level, bounds: *bounds, walls, wall_bounds: *wall_bounds, ..UnitHour::default() }
            };
            let units = (0..before[0].units.len()).map(unit).collect();
            Mode { share: shares[side].clone(), is_high: side == 0, units, ..Mode::default() }
        };
        let modes = vec![mode(0), mode(1)];
        if is_first {
            return (modes, on * f64::from(!before[0].is_high));
        }
        self.milp.equal(&before[0].moves[0] + &before[1].moves[0], on);
        (modes, before[1].moves[0].clone())
    }
}
