//! A multi-level pseudo-random signal (Section 3.3.2 of Wu et al.).

use iesim_engine::Random;

/// How often a switched unit is off, and the sun down.
pub(crate) const OFF_CHANCE: f64 = 0.1;

/// Holds one of its levels for a random time. The levels move from one signal to the next, so that no part of
/// the range goes unseen.
pub(crate) struct Excitation {
    levels: Vec<f64>,
    longest_hold: usize,
    value: f64,
    remaining: usize,
}

impl Excitation {
    /// With `crowding` above one, the levels lie closer together at the low end.
    pub fn new(
        [low, high]: [f64; 2],
        levels: usize,
        crowding: f64,
        longest_hold: usize,
        random: &mut Random,
    ) -> Self {
        // Reaching a little past the ends puts some levels exactly on them, where controllers often sit.
        let level = |index: usize| {
            let share = (index as f64 + random.uniform(0.0, 1.0)) / levels as f64 * 1.08 - 0.04;
            low + (high - low) * iesim_engine::elementary::pow(share.clamp(0.0, 1.0), crowding)
        };
        Excitation { levels: (0..levels).map(level).collect(), longest_hold, value: 0.0, remaining: 0 }
    }

    /// One whose values below [`OFF_CHANCE`] mean off.
    pub fn switch(longest_hold: usize, random: &mut Random) -> Self {
        Excitation::new([0.0, 1.0], 10, 1.0, longest_hold, random)
    }

    pub fn next(&mut self, random: &mut Random) -> f64 {
        if self.remaining == 0 {
            self.value = self.levels[random.below(self.levels.len())];
            self.remaining = 1 + (random.uniform(0.0, 1.0).powi(2) * self.longest_hold as f64) as usize;
        }
        self.remaining -= 1;
        self.value
    }
}
