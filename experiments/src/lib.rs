//! Assembling and running a scenario; comparisons, benchmarks, sweeps and Slurm.
//!
//! Internal to iesim: this API may change in any release.

pub mod assemble;
pub mod batch;
pub mod benchmark;
pub mod comparison;
pub mod days;
mod error;
mod experiment;
mod failures;
mod feedback;
pub mod identity;
pub mod networks;
mod opening;
pub mod plugs;
mod realtime;
mod recent_plans;
pub mod resume;
mod scoring;
pub mod signals;
mod simulation;
pub mod sources;
mod start;
pub mod statistics;
pub mod stdout;
mod stepper;
pub mod study;
pub mod summary;
pub mod sweep;
mod threads;

pub use error::Error;
pub use experiment::{Experiment, Monitor};
pub use simulation::Simulation;
