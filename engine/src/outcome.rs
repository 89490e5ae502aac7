//! How a solve ended. Solvers make this record, controllers pass it on, and results store it.

use serde::{Deserialize, Serialize};

/// The numbers are stored in result files, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Solved = 0,
    /// The limit on iterations, or on branch-and-bound nodes, came first.
    IterationLimit = 1,
    /// No point satisfies the limits.
    Infeasible = 2,
    /// The objective or a derivative was NaN or infinite.
    NotFinite = 3,
    /// No step lowers the objective, yet the point is not optimal.
    Stalled = 4,
    /// The library reported an error, or its answer did not pass our check.
    SolverError = 5,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    pub iterations: u32,
    pub objective: f64,
}
