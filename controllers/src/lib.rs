//! The day-ahead scheduler and the real-time controllers.
//!
//! Internal to iesim: this API may change in any release.

mod records;
mod settings;

pub use iesim_solvers::{Outcome, Status};
pub use records::{PLAN, Plan, Solve, UnitPlan, solve_signal};
pub use settings::{FastSettings, SchedulerSettings, SlowSettings, SolverChoice};
