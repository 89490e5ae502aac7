//! Soft limits that the scheduler could not keep.

use iesim_plant_models::records::Plan;
use serde::{Deserialize, Serialize};

/// The worst in any step of any plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Missed {
    /// [kW]
    pub balance: f64,
    /// A room above its comfort band [K].
    pub comfort: f64,
}

impl Missed {
    pub(crate) fn add(&mut self, plan: &Plan, comfort: &[Option<[f64; 2]>]) {
        self.balance =
            plan.imbalance.iter().fold(self.balance, |worst, imbalance| worst.max(imbalance.abs()));
        for (planned, [_, high]) in
            plan.units.iter().zip(comfort).filter_map(|(unit, band)| Some((unit, (*band)?)))
        {
            self.comfort = planned.level.iter().fold(self.comfort, |worst, room| worst.max(room - high));
        }
    }
}
