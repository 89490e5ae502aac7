//! A set of generators, and the sums that settle what it costs under droop.

use crate::Generator;

const WORD: usize = u64::BITS as usize;

/// Generators, by their positions in the case. Bit i stands for generator i.
#[derive(Clone, Debug, Default)]
pub struct Set {
    /// The first word is kept apart, so that most fleets need no allocation.
    first: u64,
    further: Vec<u64>,
}

impl Set {
    pub fn contains(&self, position: usize) -> bool {
        let word = match position / WORD {
            0 => self.first,
            index => self.further.get(index - 1).copied().unwrap_or(0),
        };
        word >> (position % WORD) & 1 == 1
    }

    /// Adds a generator that is absent, or removes one that is present.
    pub fn toggle(&mut self, position: usize) {
        let index = position / WORD;
        if index > self.further.len() {
            self.further.resize(index, 0);
        }
        let word = if index == 0 { &mut self.first } else { &mut self.further[index - 1] };
        *word ^= 1 << (position % WORD);
    }
}

/// What the generators of a set come to together.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub rating: f64,
    /// The share below which one of them would be under its `pmin`.
    pub least_share: f64,
    /// The cost per hour at a share x is this polynomial in x, with the constant first.
    pub cost: [f64; 3],
    pub has_zones: bool,
}

impl Totals {
    pub fn with(self, unit: &Generator) -> Totals {
        let [a, b, c] = self.cost;
        Totals {
            rating: self.rating + unit.pmax,
            least_share: self.least_share.max(unit.pmin / unit.pmax),
            cost: [a + unit.a, b + unit.b * unit.pmax, c + unit.c * unit.pmax * unit.pmax],
            has_zones: self.has_zones || !unit.zones.is_empty(),
        }
    }

    pub fn cost_at(&self, share: f64) -> f64 {
        let [a, b, c] = self.cost;
        a + (b + c * share) * share
    }
}

/// A set with its totals.
#[derive(Clone, Default)]
pub struct Group {
    pub set: Set,
    pub totals: Totals,
}

impl Group {
    /// The generator at `position` must not be in the group yet.
    pub fn with(&self, position: usize, unit: &Generator) -> Group {
        let mut set = self.set.clone();
        set.toggle(position);
        Group { set, totals: self.totals.with(unit) }
    }
}

/// The generators that run, and the share of its rating that each one gives.
#[derive(Clone, Debug, Default)]
pub struct Running {
    pub set: Set,
    pub share: f64,
    /// Per hour.
    pub cost: f64,
}
