//! Economic dispatch: which generator gives how much in each period.
//!
//! A dispatch is a flat list of powers, period by period. A period holds the generators in the case's order, then
//! the renewables, then the storage, whose discharge is positive.
//!
//! Internal to iesim: this API may change in any release.

mod case;
mod check;
mod clock;
pub mod droop;
pub mod exact;
mod generator;
pub mod learned;
mod losses;
pub mod operation;
mod repair;
mod sine;
pub mod swarm;

pub use case::{Case, Renewable, Sharing, Storage};
pub use check::{Checked, Failure};
pub use clock::timed;
pub use generator::Generator;
pub use losses::Losses;
