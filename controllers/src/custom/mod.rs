//! A user's controller in the place of one of ours.
//!
//! ```text
//! plant --Gauges--> Turn --> Decider, or the engine's caller --> Turn --> plan, directive or commands
//! ```

mod gauges;
mod items;
mod module;
mod plan;
mod rates;
mod turn;

pub use gauges::Reading;
pub use items::{External, Item, Share};
pub use module::{Custom, Post};
pub use turn::{Expectation, Turn};

use iesim_engine::{ModuleError, Saved};

/// The part of a scheme that a controller of your own replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layer {
    /// Makes the hourly plan, and announces the baseline.
    Scheduler,
    /// The upper real-time controller. Its commands for the units of the lower one are that one's references.
    Slow,
    /// The lower real-time controller.
    Fast,
    /// Both real-time controllers.
    Realtime,
}

impl Layer {
    /// As a scenario writes it.
    pub fn name(self) -> &'static str {
        match self {
            Layer::Scheduler => "scheduler",
            Layer::Slow => "slow",
            Layer::Fast => "fast",
            Layer::Realtime => "realtime",
        }
    }
}

pub const LAYERS: [Layer; 4] = [Layer::Scheduler, Layer::Slow, Layer::Fast, Layer::Realtime];

/// Whether `whole` does all the work of `part`.
pub fn covers(whole: Layer, part: Layer) -> bool {
    whole == part || (whole == Layer::Realtime && part != Layer::Scheduler)
}

/// The user's code.
pub trait Decider {
    fn decide(&mut self, turn: &mut Turn) -> Result<(), ModuleError>;
    fn save(&self) -> Result<Saved, ModuleError>;
    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError>;
}
