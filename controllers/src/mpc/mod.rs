//! Real-time control by optimisation, in two layers: the sequential distributed economic MPC of Wu et al.
//! (Section 4.2), or a steady-state optimiser over a tracking MPC (Section 5.1).
//!
//! [`Slow`] and [`Fast`] are one [`Agent`](agent::Agent) each. They differ in what they decide and in the
//! costs that they add to the shared ones.

mod agent;
mod buses;
mod commands;
mod decisions;
mod economics;
mod fast;
mod horizon;
mod limits;
mod model;
mod problem;
mod regulation;
mod rollout;
mod slow;

pub use fast::Fast;
pub use problem::Problem;
pub use slow::Slow;

use crate::{Belief, Forecast, OutputLimits, RobustSettings, Terms};
use iesim_engine::{ModuleError, Time};
use iesim_plant_models::{Member, Values};
use iesim_solvers::{NlpSolver, Outcome};
use serde::{Deserialize, Serialize};

/// Is shown every problem after its solve.
pub type Observer<'a> = Box<dyn FnMut(Time, &Problem, Outcome) -> Result<(), ModuleError> + 'a>;

/// What a real-time controller works with.
pub struct Equipment<'a> {
    /// Under which it reports its solves.
    pub name: &'static str,
    pub belief: Belief<'a>,
    /// Whether it starts from an [`Estimate`](crate::Estimate), in place of the meters.
    pub has_estimator: bool,
    pub robust: Option<&'a RobustSettings>,
    pub terms: Terms<'a>,
    pub output_limits: &'a OutputLimits,
    /// The true future. Without it, the present is held over the horizon.
    pub foresight: Option<Forecast<'a>>,
    pub solver: Box<dyn NlpSolver>,
    pub observer: Observer<'a>,
}

/// The signal that carries the [`Directive`] in force.
pub const DIRECTIVE: &str = "slow.directive";

/// What the upper layer tells the lower one.
#[derive(Default, Serialize, Deserialize)]
pub struct Directive {
    /// Each unit's commands, and the power that it should reach.
    pub units: Vec<Values>,
    pub on: Vec<bool>,
    /// The plant's steady state, if the steady-state optimiser has found one.
    pub states: Vec<f64>,
}

/// Weights are stated for the reference plant, and these are its measures.
mod reference {
    /// [`Plant::size`](iesim_plant_models::Plant::size) [kW].
    pub const SIZE: f64 = 230.5;
    /// The fuel cell's and the battery's rating [kW].
    pub const UNIT: f64 = 40.0;
    /// The battery's capacity [kWh].
    pub const STORE: f64 = 161.0;
    /// The building's rated cooling [kW].
    pub const BUILDING: f64 = 125.0;
}

/// How much a unit's per-unit values count, beside those of a reference unit. Any other carrier counts a quarter.
fn importance(member: &Member) -> f64 {
    let largest_other = member.other_ports().map(|port| port.rated.abs()).fold(0.0, f64::max);
    (member.ratings.power.abs() + member.ratings.cooling / 4.0).max(largest_other / 4.0) / reference::UNIT
}
