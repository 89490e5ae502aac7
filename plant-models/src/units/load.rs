use super::laws::flow_quantity;
use super::prelude::*;
use crate::Quantity::Own;

iesim_engine::parameters! {
    /// A demand for any carrier.
    pub struct Load {
        /// The [bus](carriers.md) that it takes from, such as `heat`. It must be given.
        carrier: Option<Name> = None, 0.0 => 0.0;
    }
}

/// [kW]
const DEMAND: Quantity = Own(1);

impl Load {
    fn bus(&self) -> Name {
        self.carrier.unwrap_or(HEAT)
    }
}

impl Model for Load {
    const SERIES: &[SeriesKey] = &[SeriesKey {
        key: "series",
        part: None,
        is_required: true,
        signal: "demand",
        unit: "kW",
        range: [0.0, f64::MAX],
        doc: "What it takes, as any [series](scenario.md#series) [kW]. It must be given.",
    }];

    /// One per unit is a kW, so that the plant's size does not depend on the day.
    fn spec(&self) -> Spec {
        let flow = flow_quantity(self.bus());
        Spec {
            ratings: Ratings::default().with(flow, -1.0),
            conditions: vec![Condition::new(DEMAND, Origin::Own(Name::new("demand")), 1.0, [0.0, 1.0])],
            ports: vec![Port::new(self.bus(), flow, -1.0)],
            can_fail: false,
            learning: None,
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        self.clone()
    }

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        values[flow_quantity(self.bus())] = values[DEMAND];
    }

    fn fault(&self) -> Option<Fault> {
        self.carrier
            .is_none()
            .then(|| Fault::new("it has no `carrier`", "name what it takes, such as `carrier: heat`"))
    }
}
