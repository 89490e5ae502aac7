//! Integer clock, typed signals and the order in which modules fire.
//!
//! Internal to iesim: this API may change in any release.

pub mod elementary;
mod engine;
mod link;
mod module;
mod name;
mod order;
mod outcome;
mod pace;
pub mod parameters;
mod random;
mod saved;
mod signals;
mod time;

pub use engine::{Engine, EngineError, Snapshot};
pub use link::{Impairment, Link, Wire};
pub use module::{Clock, Context, Module, ModuleError};
pub use name::Name;
pub use outcome::{Outcome, Status};
pub use pace::{Pacer, Pacing, Wall};
pub use random::Random;
pub use saved::Saved;
pub use signals::{Delayed, Input, Output, Ports, SignalValue};
pub use time::Time;
