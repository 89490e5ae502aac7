//! Metrics, the result file and checkpoints.
//!
//! Internal to iesim: this API may change in any release.

pub mod arrays;
mod checkpoint;
mod columns;
mod diagnosis;
mod error;
mod export;
mod extrapolation;
mod figures;
mod file;
mod forecasts;
mod metrics;
mod missed;
mod read;
mod recorder;
mod recording;
mod schedule;
mod score;
mod solves;
mod stream;
mod unfinished;

pub use checkpoint::{Checkpoint, Journal, Stamp};
pub use columns::Column;
pub use diagnosis::Finding;
pub use error::ResultError;
pub use export::export_csv;
pub use extrapolation::{Extrapolation, TrainedRange};
pub use metrics::{Better, Definition, Group, METRICS, Metric, is_island};
pub use missed::Missed;
pub use read::{Overview, ReadError, Reader, Unreadable};
pub use recording::{Header, Recording, Scoring, Summary, incomplete_path};
pub use solves::SolveSummary;
