//! Cheap sets of every total rating, by dynamic programming. They stand in where branch and bound takes too long.
//!
//! At a fixed share the generators' costs add up, so the cheapest set of each total rating is a knapsack problem.
//! It is solved at a few shares, with the ratings gathered into cells. The sets are then priced at their true shares.

use super::fleet::Fleet;
use super::set::{Group, Running, Totals};
use crate::Generator;

/// The shares cut the range from the lowest one to full load into so many parts.
const SHARE_PARTS: u32 = 10;
const CELLS: usize = 2048;
/// A quick look also takes so many sets on either side of those that it must see.
const NEIGHBOURS: usize = 8;

pub struct Shortlist(Vec<AtShare>);

/// The sets that are cheap at one share, by rising rating.
struct AtShare {
    share: f64,
    groups: Vec<Group>,
}

impl Shortlist {
    pub fn new(fleet: &Fleet) -> Shortlist {
        let shares = (0..=SHARE_PARTS).map(|part| fleet.share_at(f64::from(part) / f64::from(SHARE_PARTS)));
        Shortlist(shares.map(|share| AtShare::new(fleet, share)).collect())
    }

    /// The cheapest of `best` and all sets on the list that give a total power within `range`.
    pub fn cheapest(&self, fleet: &Fleet, range: [f64; 2], mut best: Option<Running>) -> Option<Running> {
        for AtShare { groups, .. } in &self.0 {
            let fits = |group: &&Group| fleet.lowest_share * group.totals.rating <= range[1] * (1.0 + 1e-9);
            for group in groups.iter().take_while(fits) {
                fleet.keep_if_cheaper(range, &group.set, group.totals, &mut best);
            }
        }
        best
    }

    /// Nearly the same, but at each share it looks only at the sets that would run near that share.
    pub fn cheap(&self, fleet: &Fleet, range: [f64; 2]) -> Option<Running> {
        let half_part = 0.5 * (1.0 - fleet.lowest_share) / f64::from(SHARE_PARTS);
        let mut best = None;
        for AtShare { share, groups } in &self.0 {
            let enough_at =
                |share: f64| groups.partition_point(|group| share * group.totals.rating < range[0]);
            let first = enough_at(share + half_part).saturating_sub(NEIGHBOURS);
            let end = groups.len().min(enough_at(share - half_part) + NEIGHBOURS);
            for group in &groups[first..end] {
                fleet.keep_if_cheaper(range, &group.set, group.totals, &mut best);
            }
        }
        best.or_else(|| self.cheapest(fleet, range, None))
    }
}

impl AtShare {
    fn new(fleet: &Fleet, share: f64) -> AtShare {
        let can_run = |unit: &Generator| {
            unit.pmin / unit.pmax <= share + 1e-9 && unit.zone_around(share * unit.pmax).is_none()
        };
        let cost_per_rating = |unit: &Generator| unit.cost(share * unit.pmax) / unit.pmax;
        let mut units: Vec<_> = fleet.units.iter().copied().filter(|(_, unit)| can_run(unit)).collect();
        units.sort_by(|a, b| cost_per_rating(a.1).total_cmp(&cost_per_rating(b.1)));

        let mut knapsack = Knapsack { share, size: fleet.size(), cells: vec![None; CELLS + 1] };
        // A generator that is smaller than a cell cannot move a set out of it, so the merit order is listed too.
        let mut by_merit = Group::default();
        let mut groups = Vec::new();
        for (position, unit) in units {
            knapsack.add(position, unit);
            by_merit = by_merit.with(position, unit);
            groups.push(by_merit.clone());
        }
        groups.extend(knapsack.cells.into_iter().flatten());
        groups.sort_by(|a, b| a.totals.rating.total_cmp(&b.totals.rating));
        AtShare { share, groups }
    }
}

struct Knapsack {
    share: f64,
    size: f64,
    /// For each cell of total rating, the set that costs least for its rating.
    cells: Vec<Option<Group>>,
}

impl Knapsack {
    /// Tries the generator in every set so far, and alone. The largest sets go first, so that none takes it twice.
    fn add(&mut self, position: usize, unit: &Generator) {
        for from in (0..self.cells.len()).rev() {
            let Some(group) = &self.cells[from] else { continue };
            if let Some(to) = self.cell_won_by(group.totals.with(unit)) {
                self.cells[to] = Some(group.with(position, unit));
            }
        }
        let alone = Group::default().with(position, unit);
        if let Some(to) = self.cell_won_by(alone.totals) {
            self.cells[to] = Some(alone);
        }
    }

    /// The cell of a set, if it is better than the one that is there.
    fn cell_won_by(&self, own: Totals) -> Option<usize> {
        // The root makes the cells finer at low loads, where a kilowatt matters more.
        let cell = ((own.rating / self.size).sqrt() * CELLS as f64) as usize;
        let beats = |Group { totals: other, .. }: &Group| {
            // A set that is better only by rounding is not worth copying.
            own.cost_at(self.share) * other.rating < (1.0 - 1e-12) * other.cost_at(self.share) * own.rating
        };
        self.cells[cell].as_ref().is_none_or(beats).then_some(cell)
    }
}
