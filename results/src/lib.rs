//! Result files and metrics.
//!
//! Internal to iesim: this API may change in any release.

mod columns;
mod error;
mod file;
mod metrics;
mod missed;
mod peak;
mod recorder;
mod recording;
mod schedule;
mod solves;
mod stream;
mod unfinished;

pub use error::ResultError;
pub use metrics::Metric;
pub use missed::Missed;
pub use recording::{Header, Recording, Summary};
pub use solves::SolveSummary;
