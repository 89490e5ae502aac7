//! The day-ahead scheduler and the real-time controllers.
//!
//! ```text
//! forecasts -> Scheduler --plan--> Slow --directive--> Fast
//!                  |        |
//!               baseline    +----> Rules
//! ```
//!
//! Internal to iesim: this API may change in any release.

mod actuators;
mod commitment;
mod corridor;
pub mod custom;
mod dispatch;
mod equations;
mod estimation;
mod failures;
pub mod kinds;
mod late;
mod margin;
mod mpc;
mod outlook;
mod rules;
mod scheduler;
mod sensors;
mod settings;

pub use corridor::Terms;
pub use dispatch::{Dispatch, Dispatcher, Dispatching};
pub use estimation::{ESTIMATE, Estimate, Estimating, Estimator, EstimatorSettings, States};
pub use failures::{Failures, Meters};
pub use iesim_solvers::IpoptMissing;
pub use late::{Late, SolveTimes};
pub use mpc::{DIRECTIVE, Directive, Equipment, Fast, Observer, Problem, Slow};
pub use outlook::{Forecast, Outlook};
pub use rules::{Rules, Site};
pub use scheduler::{PlanTiming, Planned, Reactive, Scheduler, Scheduling, Shelf, linear_models};
pub use sensors::{Belief, SensorNoise};
pub use settings::{
    DispatchSettings, FastSettings, OutputLimits, RobustSettings, RtoSettings, RulesSettings,
    SchedulerSettings, Settings, SlowSettings, SolverChoice, TrackingSettings,
};

/// Cooling per flow, per unit, of a chiller whose little water leaves it at the low limit.
const THROTTLED_COOLING: f64 = 3.0;
/// Tanks may take this share of the chillers' water, so that the buildings always get some.
const CHARGING_SHARE: f64 = 0.9;

/// A band less a margin on each side, of which at least the middle tenth remains.
fn narrowed([low, high]: [f64; 2], margin: f64) -> [f64; 2] {
    let margin = margin.min(0.45 * (high - low));
    [low + margin, high - margin]
}
