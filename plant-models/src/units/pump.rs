use super::laws::LARGEST;
use super::prelude::*;
use crate::Quantity::{Flow, Power};

iesim_engine::parameters! {
    /// Variable-speed pump that moves the water of the chillers and tanks.
    pub struct Pump {
        /// Power at rated flow [kW]. By default 13.9 kW for the flow of 125 kW of cooling.
        rated_power: Option<f64> = None, 0.0 => 100.0 * LARGEST;
        /// [kg/s]. By default an equal share of the chillers' rated flow.
        rated_flow: Option<f64> = None, 1e-6 => LARGEST;
        /// Share of the head at rated flow that does not fall with flow.
        static_head: f64 = 0.1, 0.0 => 1.0;
        /// The name of its [water loop](carriers.md#several-buses-of-one-carrier). By default `cooling`.
        cooling_bus: Option<Name> = None, 0.0 => 0.0;
    }
}

impl Model for Pump {
    fn spec(&self) -> Spec {
        let (power, flow) = (-self.rated_power.unwrap_or(0.0), self.rated_flow.unwrap_or(0.0));
        Spec {
            ratings: Ratings { power, flow, ..Ratings::default() },
            conditions: vec![Condition::flow()],
            outputs: vec![Power],
            extra_signals: vec![Signal::of("flow", "kg/s", Flow)],
            ports: vec![Port::electric(power)],
            water: WaterPort::on(self.cooling_bus, Water::Pumps),
            can_fail: false,
            learning: Some(Learning::new(
                Network::new(&[5], 0, 1, Effort::LONG),
                Network::new(&[12, 8], 0, 1, Effort::USUAL),
                Network::new(&[12, 8], 0, 1, Effort::USUAL),
            )),
            pieces: 6,
            ..Spec::default()
        }
    }

    fn fill_in(&mut self, neighbours: Neighbours) {
        let flow = *self.rated_flow.get_or_insert(Ratings::of_cooling(neighbours.cooling_share).flow);
        self.rated_power.get_or_insert(13.9 * (flow / Ratings::of_cooling(125.0).flow));
    }

    fn physics(&self) -> Self {
        Pump { static_head: self.static_head, ..Pump::default() }
    }

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        let flow = values[Flow];
        values[Power] = flow * (flow * flow * (1.0 - self.static_head) + self.static_head);
    }
}
