//! How a unit's networks are made, unless a scenario says otherwise.

/// The default suits a unit with a few lags of seconds to minutes.
#[derive(Clone, Copy, Debug)]
pub struct Learning {
    /// The scheduler's, the slow controller's and the fast controller's.
    pub long: Network,
    pub slow: Network,
    pub fast: Network,
    /// In training, an input holds its value for up to this time [s], but may always do so for `least_hold` steps.
    pub hold_time: f64,
    pub least_hold: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Network {
    pub shape: Shape,
    /// That of Table 5 of Wu et al., if it has the unit.
    pub published: Shape,
    pub effort: Effort,
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub hidden: &'static [usize],
    pub output_delay: usize,
    pub input_delay: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub samples: usize,
    pub iterations: usize,
    pub starts: usize,
}

impl Effort {
    pub(crate) const LONG: Effort = Effort { samples: 30_000, iterations: 60, starts: 12 };
    pub(crate) const LONG_OF_GENERATORS: Effort = Effort { samples: 100_000, ..Effort::LONG };
    pub(crate) const USUAL: Effort = Effort { samples: 300_000, iterations: 60, starts: 1 };
    /// For a unit that water passes.
    pub(crate) const HIGH: Effort = Effort { samples: 400_000, iterations: 140, starts: 1 };
}

impl Network {
    pub(crate) fn new(
        hidden: &'static [usize],
        output_delay: usize,
        input_delay: usize,
        effort: Effort,
    ) -> Network {
        let shape = Shape { hidden, output_delay, input_delay };
        Network { shape, published: shape, effort }
    }

    /// Departs from the published shape, where another is more accurate, or as accurate and much quicker.
    pub(crate) fn reshaped(
        self,
        hidden: &'static [usize],
        output_delay: usize,
        input_delay: usize,
    ) -> Network {
        Network { shape: Shape { hidden, output_delay, input_delay }, ..self }
    }
}

impl Learning {
    pub(crate) fn new(long: Network, slow: Network, fast: Network) -> Learning {
        Learning { long, slow, fast, hold_time: 200.0, least_hold: 6 }
    }

    /// For a unit that takes minutes to settle.
    pub(crate) fn with_long_holds(self) -> Learning {
        Learning { hold_time: 500.0, least_hold: 12, ..self }
    }
}

impl Default for Learning {
    fn default() -> Learning {
        let effort = Effort { samples: 100_000, iterations: 80, starts: 1 };
        let long = Network::new(&[6], 0, 1, Effort { samples: 10_000, ..Effort::LONG });
        Learning::new(long, Network::new(&[16, 8], 1, 2, effort), Network::new(&[16, 8], 2, 2, effort))
    }
}
