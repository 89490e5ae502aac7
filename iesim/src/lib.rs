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

mod assemble;
mod batch;
mod bindings;
mod cli;
mod comparison;
mod error;
mod experiment;
mod failures;
mod identity;
mod networks;
mod plugs;
mod realtime;
mod resume;
mod signals;
mod simulation;
mod sources;
mod statistics;
mod study;
mod sweep;
mod troubles;

pub use error::Error;
pub use experiment::{Experiment, Summary};
pub use simulation::{Sample, Simulation};

/// For this repository's command line, Python package, tests and benchmarks alone. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::assemble::{Watcher, assemble};
    pub use crate::bindings::{kept, read_result, run, summary_text, trained};
    pub use crate::cli::main;
    pub use crate::experiment::parts;
    pub use crate::plugs::set_interpreter;
    pub use crate::simulation::Binding;
}
