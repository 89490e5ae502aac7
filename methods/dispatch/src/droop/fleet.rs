//! The generators of an island, and how a set of them meets a load.
//!
//! Running generators carry one share of their ratings (Eq. 5 of Torrizo and Africa), so a set settles the powers.

use super::set::{Group, Running, Set, Totals};
use crate::Generator;

/// As a share of a rating.
pub const ROUNDING: f64 = 1e-12;

/// Generators whose costs are not negative, and do not fall with their power.
pub struct Fleet<'a> {
    /// With their positions in the case, the cheapest at full load first.
    pub units: Vec<(usize, &'a Generator)>,
    /// The total rating from each of those on.
    pub ratings: Vec<f64>,
    /// No generator can run below this share.
    pub lowest_share: f64,
    /// No `pmin` or zone forces a share above this.
    pub forced_share: f64,
    whole: Group,
}

impl<'a> Fleet<'a> {
    pub fn new(generators: &'a [Generator]) -> Fleet<'a> {
        let mut units: Vec<_> = generators.iter().enumerate().collect();
        let key = |unit: &Generator| (unit.cost(unit.pmax) / unit.pmax, unit.pmax);
        units.sort_by(|a, b| key(a.1).partial_cmp(&key(b.1)).expect("costs are finite"));
        let ratings = (0..=units.len()).map(|from| units[from..].iter().map(|(_, unit)| unit.pmax).sum());
        let highest =
            |unit: &Generator| unit.zones.last().map_or(0.0, |zone| zone[1]).max(unit.pmin) / unit.pmax;
        Fleet {
            ratings: ratings.collect(),
            lowest_share: generators.iter().map(|unit| unit.pmin / unit.pmax).fold(1.0, f64::min),
            forced_share: generators.iter().map(highest).fold(0.0, f64::max),
            whole: units.iter().fold(Group::default(), |group, &(position, unit)| group.with(position, unit)),
            units,
        }
    }

    /// The ratings of all generators together.
    pub fn size(&self) -> f64 {
        self.ratings[0]
    }

    /// The share that lies so far, from 0 to 1, between the lowest share and full load.
    pub fn share_at(&self, fraction: f64) -> f64 {
        1.0 - (1.0 - fraction) * (1.0 - self.lowest_share)
    }

    /// All generators, unless none is needed to give a total power within `range`.
    pub fn all(&self, range: [f64; 2]) -> Option<Running> {
        let mut running = self.idle(range);
        if running.is_none() {
            self.keep_if_cheaper(range, &self.whole.set, self.whole.totals, &mut running);
        }
        running
    }

    /// No generator, if that is within `range`.
    pub fn idle(&self, [low, high]: [f64; 2]) -> Option<Running> {
        let slack = ROUNDING * self.size();
        (low <= slack && high >= -slack).then(Running::default)
    }

    /// Runs a set at the least share that is allowed and enough. It becomes `best` if its power is then within the
    /// range, and it costs less.
    #[inline]
    pub fn keep_if_cheaper(
        &self,
        [low, high]: [f64; 2],
        set: &Set,
        totals: Totals,
        best: &mut Option<Running>,
    ) {
        let mut share = totals.least_share.max(low / totals.rating);
        if totals.has_zones {
            share = self.outside_zones(set, share);
        }
        let cost = totals.cost_at(share);
        let fits = share <= 1.0 + ROUNDING && share * totals.rating <= high + ROUNDING * self.size();
        if fits && best.as_ref().is_none_or(|best| cost < best.cost) {
            *best = Some(Running { set: set.clone(), share, cost });
        }
    }

    /// The least share from `share` on at which no generator of the set is in a zone.
    fn outside_zones(&self, set: &Set, mut share: f64) -> f64 {
        let running = self.units.iter().filter(|(position, _)| set.contains(*position));
        let way_out = |unit: &Generator, share: f64| {
            Some(unit.zone_around(share * unit.pmax)?[1] / unit.pmax).filter(|&edge| edge > share)
        };
        while let Some(edge) = running.clone().find_map(|(_, unit)| way_out(unit, share)) {
            share = edge;
        }
        share
    }
}
