//! The cheapest set of generators to run under droop, by branch and bound.
//!
//! Running generators carry one share of their ratings (Eq. 5 of Torrizo and Africa), so a set settles the powers.

use crate::Generator;

#[derive(Clone, Copy, Debug)]
pub struct Running {
    /// Bit i stands for the case's generator i.
    pub set: u64,
    pub share: f64,
    /// Per hour.
    pub cost: f64,
}

/// Generators whose costs are not negative, and do not fall with their power.
pub struct Fleet<'a> {
    /// With their positions in the case, the cheapest at full load first.
    units: Vec<(usize, &'a Generator)>,
    /// The total rating from each of those on.
    ratings: Vec<f64>,
    /// No `pmin` or zone forces a share above this.
    forced: f64,
}

/// The generators chosen so far. Their cost at a share x is the polynomial `cost` in x.
#[derive(Clone, Copy, Default)]
struct Chosen {
    set: u64,
    rating: f64,
    least_share: f64,
    cost: [f64; 3],
    has_zones: bool,
}

const ROUNDING: f64 = 1e-12;

impl Chosen {
    fn with(self, &(position, unit): &(usize, &Generator)) -> Chosen {
        let [a, b, c] = self.cost;
        Chosen {
            set: self.set | 1 << position,
            rating: self.rating + unit.pmax,
            least_share: self.least_share.max(unit.pmin / unit.pmax),
            cost: [a + unit.a, b + unit.b * unit.pmax, c + unit.c * unit.pmax * unit.pmax],
            has_zones: self.has_zones || !unit.zones.is_empty(),
        }
    }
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
            forced: generators.iter().map(highest).fold(0.0, f64::max),
            units,
        }
    }

    /// Among all that give a total power within `range`.
    pub fn cheapest(&self, range: [f64; 2]) -> Option<Running> {
        let mut best = self.idle(range);
        if best.is_none() && range[1] > 0.0 {
            self.search(range, 0, Chosen::default(), &mut best);
        }
        best
    }

    /// All generators, unless none is needed.
    pub fn all(&self, range: [f64; 2]) -> Option<Running> {
        self.idle(range).or_else(|| self.run(range, self.units.iter().fold(Chosen::default(), Chosen::with)))
    }

    fn idle(&self, [low, high]: [f64; 2]) -> Option<Running> {
        let slack = ROUNDING * self.ratings[0];
        (low <= slack && high >= -slack).then_some(Running { set: 0, share: 0.0, cost: 0.0 })
    }

    /// At the least share that is allowed and enough.
    fn run(&self, [low, high]: [f64; 2], chosen: Chosen) -> Option<Running> {
        let mut share = chosen.least_share.max(low / chosen.rating);
        let running = self.units.iter().filter(|(position, _)| chosen.set >> position & 1 == 1);
        let way_out = |unit: &Generator, share: f64| {
            Some(unit.zone_around(share * unit.pmax)?[1] / unit.pmax).filter(|&edge| edge > share)
        };
        while chosen.has_zones
            && let Some(edge) = running.clone().find_map(|(_, unit)| way_out(unit, share))
        {
            share = edge;
        }
        let [a, b, c] = chosen.cost;
        (share <= 1.0 + ROUNDING && share * chosen.rating <= high + ROUNDING * self.ratings[0])
            .then_some(Running { set: chosen.set, share, cost: a + (b + c * share) * share })
    }

    /// Tries every set that adds generators from `next` on.
    fn search(&self, range: [f64; 2], next: usize, chosen: Chosen, best: &mut Option<Running>) {
        for index in next..self.units.len() {
            if (chosen.rating + self.ratings[index]) * (1.0 + ROUNDING) < range[0] {
                return;
            }
            if index > next && self.is_like_the_one_before(index) {
                continue;
            }
            if best.is_some_and(|best| self.bound(range, index, chosen) >= best.cost) {
                return;
            }
            let larger = chosen.with(&self.units[index]);
            if larger.least_share * larger.rating > range[1] + ROUNDING * self.ratings[0] {
                continue;
            }
            let running = self.run(range, larger);
            *best = running.filter(|own| best.is_none_or(|best| own.cost < best.cost)).or(*best);
            self.search(range, index + 1, larger, best);
        }
    }

    fn is_like_the_one_before(&self, index: usize) -> bool {
        let shape = |unit: &'a Generator| ([unit.pmin, unit.pmax, unit.a, unit.b, unit.c], &unit.zones);
        shape(self.units[index].1) == shape(self.units[index - 1].1)
    }

    /// The Lagrangian at the marginal generator's average cost. With the squares replaced by lines below them it is
    /// concave in the share, and so least at one end of the shares that are possible.
    fn bound(&self, [low, high]: [f64; 2], next: usize, chosen: Chosen) -> f64 {
        let least = chosen.least_share.max(low / (chosen.rating + self.ratings[next]));
        let most = (high / chosen.rating).min(self.forced.max(low / chosen.rating)).min(1.0);
        let missing = |&index: &usize| chosen.rating + self.ratings[next] - self.ratings[index + 1] >= low;
        let marginal = self.units[(next..self.units.len()).find(missing).unwrap_or(next)].1;
        let price = marginal.cost(marginal.pmax) / marginal.pmax;
        let at = |share: f64| {
            let net = |[a, b, c]: [f64; 3], rating: f64| {
                let square = if c > 0.0 { c * most * (2.0 * share - most) } else { c * share * share };
                a + (b - price * rating) * share + square
            };
            let gain = |unit| net(Chosen::default().with(unit).cost, unit.1.pmax).min(0.0);
            net(chosen.cost, chosen.rating) + self.units[next..].iter().map(gain).sum::<f64>()
        };
        price * low + at(least).min(at(most))
    }
}
