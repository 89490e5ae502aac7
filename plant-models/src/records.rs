//! What controllers tell each other and the result file.

use iesim_engine::{Outcome, Time};
use serde::{Deserialize, Serialize};

/// The signal that carries the [`Plan`] in force.
pub const PLAN: &str = "scheduler.plan";

/// The name under which a dispatch method reports its solves.
pub const DISPATCH: &str = "dispatch";

/// The signal that carries, for each dispatch, the ends of the steps whose forecast it was told.
pub const DISPATCH_STEPS: &str = "dispatch.steps";

/// The signal on which a controller reports each solve, as an `Option<Solve>`.
pub fn solve_signal(controller: &str) -> String {
    format!("{controller}.solve")
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Solve {
    pub outcome: Outcome,
    /// Wall-clock time, for the record only: nothing may depend on it.
    pub seconds: f64,
    /// The scheduler's proven gap, as a share of its objective.
    pub gap: Option<f64>,
}

/// A day-ahead schedule. Every list has one value per step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub made_at: Time,
    /// When each step ends. Steps are clock hours, so the first may be short.
    pub ends: Vec<Time>,
    /// [kW]
    pub baseline: Vec<f64>,
    /// Planned export less what the grid will ask for: zero unless the plant cannot keep the balance [kW].
    pub imbalance: Vec<f64>,
    /// One per member of the plant.
    pub units: Vec<UnitPlan>,
}

/// Per unit, like the plant's own values. A list is empty where it does not apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct UnitPlan {
    /// Whether a switched unit runs; whether a tank discharges.
    pub on: Vec<bool>,
    /// The main command.
    pub command: Vec<f64>,
    pub power: Vec<f64>,
    /// Delivered by a chiller or tank, received by a building.
    pub cooling: Vec<f64>,
    /// A store's charge, or a building's temperature [°C], at the step's end.
    pub level: Vec<f64>,
    /// The same when the plan was made.
    pub initial_level: f64,
    /// For each of its [other ports](crate::Spec::other_ports).
    #[serde(default)]
    pub flows: Vec<Vec<f64>>,
}

impl Plan {
    /// The step that holds `time`; the last one for any later time.
    pub fn step_at(&self, time: Time) -> usize {
        self.ends.partition_point(|&end| end <= time).min(self.ends.len() - 1)
    }

    /// Whether a switched unit runs, or a tank discharges. Any other unit is always on.
    pub fn is_on(&self, unit: usize, time: Time) -> bool {
        *self.units[unit].on.get(self.step_at(time)).unwrap_or(&true)
    }

    /// A unit's planned level, linear in time within each step.
    pub fn level_at(&self, unit: usize, time: Time) -> f64 {
        let (step, unit) = (self.step_at(time), &self.units[unit]);
        let before = step.checked_sub(1);
        let (start, from) =
            before.map_or((self.made_at, unit.initial_level), |i| (self.ends[i], unit.level[i]));
        let progress = ((time - start).seconds() / (self.ends[step] - start).seconds()).min(1.0);
        from + (unit.level[step] - from) * progress
    }
}
