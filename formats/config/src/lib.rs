//! YAML in layers, the keys that it may hold, and faults with their places.
//!
//! Internal to iesim: this API may change in any release.

mod change;
mod fault;
pub mod keys;
pub mod names;
pub mod text;
pub mod yaml;

pub use change::Change;
pub use fault::{Fault, Faults, Report, Severity, all_known};
