use super::laws::LARGEST;
use crate::Quantity::{self, Flow, Power};
use crate::unit::{Model, Ratings, Role};
use crate::{Real, Values};

iesim_engine::parameters! {
    /// Variable-speed pump that moves the water of the chillers and tanks.
    pub struct Pump {
        /// Power at rated flow [kW]. By default 13.9 kW for the flow of 125 kW of cooling.
        rated_power: Option<f64> = None, 0.0 => 100.0 * LARGEST;
        /// [kg/s]. By default an equal share of the chillers' rated flow.
        rated_flow: Option<f64> = None, 1e-6 => LARGEST;
        /// Share of the head at rated flow that does not fall with flow.
        static_head: f64 = 0.1, 0.0 => 1.0;
    }
}

impl Model for Pump {
    const ROLE: Role = Role::Pump;
    const CONDITIONS: &[Quantity] = &[Flow];
    const OUTPUTS: &[Quantity] = &[Power];

    fn ratings(&self, share: f64) -> Ratings {
        let flow = self.rated_flow.unwrap_or(Ratings::of_cooling(share).flow);
        let power = self.rated_power.unwrap_or(13.9 * (flow / Ratings::of_cooling(125.0).flow));
        Ratings { power: -power, flow, ..Ratings::default() }
    }

    fn fill_in(&mut self, share: f64) {
        let ratings = self.ratings(share);
        (self.rated_power, self.rated_flow) = (Some(-ratings.power), Some(ratings.flow));
    }

    fn physics(&self) -> Self {
        Pump { static_head: self.static_head, ..Pump::default() }
    }

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        let flow = values[Flow];
        values[Power] = flow * (flow * flow * (1.0 - self.static_head) + self.static_head);
    }
}
