//! Co-simulation of integrated energy systems under closed-loop control.
//!
//! An [`Experiment`] is a checked scenario. Running it gives a [`Summary`], and if you like the HDF5 file of `iesim run`.
//!
//! ```
//! let experiment = iesim::Experiment::load("nominal", &["duration=10min"])?;
//! let summary = experiment.run(None)?;
//! assert_eq!(summary.metric("E_t"), Some(0.0));
//! # Ok::<(), iesim::Error>(())
//! ```
//!
//! To put a controller of your own in the loop, step a [`Simulation`]. `cargo run --release --example pi` does so.

#![warn(missing_docs)]

mod cli;
mod experiment;
mod simulation;

pub use experiment::{Error, Experiment, Summary};
pub use simulation::{Sample, Simulation};

/// For this repository's binary and Python package alone. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;
}
