//! The day-ahead scheduler and the real-time controllers.
//!
//! ```text
//! forecasts -> Scheduler --plan--> Slow --directive--> Fast
//!                  |                 |                   |
//!               baseline     switches and the     commands of units
//!                            cooling side         on the bus alone
//! ```
//!
//! Internal to iesim: this API may change in any release.

mod nempc;
mod records;
mod scheduler;
mod sensors;
mod settings;

pub use iesim_solvers::{IpoptMissing, Outcome, Status};
pub use nempc::{Equipment, Fast, Observer, Problem, Slow};
pub use records::{PLAN, Plan, Solve, UnitPlan, solve_signal};
pub use scheduler::{Outlook, Scheduler, Scheduling};
pub use settings::{FastSettings, SchedulerSettings, SlowSettings, SolverChoice};

/// Tanks may take this share of the chillers' water, so that the buildings always get some.
const CHARGING_SHARE: f64 = 0.9;

/// A band less a margin on each side, of which at least the middle tenth remains.
fn narrowed([low, high]: [f64; 2], margin: f64) -> [f64; 2] {
    let margin = margin.min(0.45 * (high - low));
    [low + margin, high - margin]
}
