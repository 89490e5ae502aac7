use super::prelude::*;
use crate::Quantity::Own;
use iesim_engine::parameters::{Parameter, Parameters, Value};

/// Carries the flows of another module, such as an FMU, into their buses. To the controllers it is a load with a
/// forecast. It is no type of a scenario.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StandIn {
    /// Each flow is the signal `UNIT.BUS` [kW].
    pub buses: Vec<Name>,
}

impl StandIn {
    pub const MOST_BUSES: usize = Quantity::MOST_OWN;
}

impl Model for StandIn {
    fn spec(&self) -> Spec {
        let mut spec = Spec { can_fail: false, learning: None, is_stand_in: true, ..Spec::default() };
        for (number, &bus) in (0..).zip(&self.buses) {
            spec.conditions.push(Condition::new(Own(number), Origin::Own(bus), 0.0, [0.0, 1.0]));
            spec.ports.push(Port::new(bus, Own(number), 1.0).either_way());
        }
        spec
    }

    fn physics(&self) -> Self {
        self.clone()
    }

    /// Its conditions are its flows.
    fn observe<T: Real>(&self, _: &[T], _: &mut Values<T>) {}
}

impl Parameters for StandIn {
    fn table(&self) -> &'static [Parameter] {
        &[]
    }

    fn get(&self, _: &str) -> Option<Value> {
        None
    }

    fn set(&mut self, name: &str, _: Value) -> Result<(), String> {
        Err(format!("there is no `{name}`"))
    }
}
