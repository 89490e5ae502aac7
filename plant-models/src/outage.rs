//! Units that trip, are derated, and come back.

use crate::Quantity::{Curtailment, Outage};
use crate::{Command, Member, Role, Values};
use iesim_engine::Time;

/// From `at` on, the unit has this share of its rating.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub at: Time,
    pub available: f64,
}

impl Role {
    pub fn can_fail(self) -> bool {
        !matches!(self, Role::Pump | Role::Building)
    }
}

impl Member {
    /// The share of its rating that is lost in the step that begins at `time`.
    pub fn outage_at(&self, time: Time) -> f64 {
        self.events.iter().rfind(|event| event.at <= time).map_or(0.0, |event| 1.0 - event.available)
    }

    /// A switched unit that cannot reach its least command must stay off.
    pub fn can_run(&self, values: &Values) -> bool {
        !self.unit.is_switched() || 1.0 - values[Outage] >= self.commands[0].range[0] - 1e-12
    }

    /// `span` of a command, cut to what is available. Only the main command is derated.
    pub fn derated(&self, command: &Command, span: [f64; 2], values: &Values) -> [f64; 2] {
        let available = 1.0 - values[Outage];
        match command.quantity == self.commands[0].quantity && command.quantity != Curtailment {
            true => span.map(|end| end.clamp(-available, available)),
            false => span,
        }
    }
}
