use super::laws::{LARGEST, SMALLEST, STORE_TAPER, flow_quantity};
use super::prelude::*;
use crate::Quantity::{Own, Soc, Stored};

iesim_engine::parameters! {
    /// A store of any carrier, with standing losses.
    pub struct Storage {
        /// The [bus](carriers.md) that it joins, such as `heat`. It must be given.
        carrier: Option<Name> = None, 0.0 => 0.0;
        /// The most that it gives or takes [kW].
        rated_power: f64 = 40.0, SMALLEST => LARGEST;
        /// Energy between empty and full [kWh]. By default 4 hours of rated power.
        capacity: Option<f64> = None, SMALLEST => 1000.0 * LARGEST;
        /// Charge at the start, as a share of full.
        initial_soc: f64 = 0.5, 0.0 => 1.0;
        /// Its standing loss: the share of its charge that it loses in a day.
        self_discharge: f64 = 0.01, 0.0 => 5.0;
    }
}

const SETPOINT: Quantity = Own(1);

impl Storage {
    fn capacity(&self) -> f64 {
        self.capacity.unwrap_or(4.0 * self.rated_power)
    }

    fn autonomy(&self) -> f64 {
        self.capacity() / self.rated_power * 3600.0
    }

    fn bus(&self) -> Name {
        self.carrier.unwrap_or(HEAT)
    }
}

impl Model for Storage {
    fn spec(&self) -> Spec {
        let (flow, rated) = (flow_quantity(self.bus()), self.rated_power);
        let sizes = Ratings {
            stored: self.capacity(),
            energy: self.capacity(),
            autonomy: self.autonomy(),
            ..Ratings::default()
        };
        Spec {
            ratings: sizes.with(flow, rated).with(SETPOINT, rated),
            commands: vec![Command::new("setpoint", "kW", SETPOINT)],
            ports: vec![Port {
                balancing: Balancing::Floats,
                ..Port::new(self.bus(), flow, rated).either_way()
            }],
            state_kinds: vec![State::Level(Soc)],
            initial_state: vec![self.initial_soc],
            store: Some(Store { drain: Some(flow), daily_loss: self.self_discharge, wear_cost: None }),
            is_quick: self.bus() == ELECTRICITY,
            learning: None,
            ..Spec::default()
        }
    }

    fn fill_in(&mut self, _: Neighbours) {
        self.capacity = Some(self.capacity());
    }

    fn physics(&self) -> Self {
        self.clone()
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        // The taper keeps the charge in range; this only removes the integrator's error.
        let soc = state[0].at_least(0.0).at_most(1.0);
        let reach = self.autonomy() / STORE_TAPER;
        values[flow_quantity(self.bus())] =
            values[SETPOINT].at_most(soc * reach).at_least((soc - 1.0) * reach);
        values[Soc] = soc;
        values[Stored] = soc;
    }

    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        values[flow_quantity(self.bus())] = values[SETPOINT];
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        rates[0] = -values[flow_quantity(self.bus())] / self.autonomy()
            - state[0] * (self.self_discharge / 86_400.0);
    }

    fn fault(&self) -> Option<Fault> {
        self.carrier
            .is_none()
            .then(|| Fault::new("it has no `carrier`", "name what it stores, such as `carrier: heat`"))
    }
}
