//! Co-simulation of integrated energy systems under closed-loop control.
//!
//! ```
//! let experiment = iesim::Experiment::load("nominal", &["duration=10min"])?;
//! let summary = experiment.run(None)?;
//! assert_eq!(summary.metric("E_t"), Some(0.0));
//! # Ok::<(), iesim::Error>(())
//! ```

mod assemble;
mod batch;
mod cli;
mod comparison;
mod error;
mod experiment;
mod failures;
mod identity;
mod networks;
mod resume;
mod signals;
mod sources;
mod statistics;
mod study;
mod sweep;
mod troubles;

pub use error::Error;
pub use experiment::{Experiment, Summary};

/// For this repository's command line, tests and benchmarks alone. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::assemble::{Watcher, assemble};
    pub use crate::cli::main;
    pub use crate::experiment::parts;
}
