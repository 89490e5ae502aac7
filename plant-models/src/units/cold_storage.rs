use super::laws::{LARGEST, SMALLEST, STORE_TAPER};
use super::prelude::*;
use crate::Quantity::{Charge, Chilled, Discharge, Flow, Inlet, Outlet, Soc, Stored, Warm};
use crate::{NOMINAL_RETURN, NOMINAL_SPREAD, NOMINAL_SUPPLY, THERMAL_WORTH};

iesim_engine::parameters! {
    /// A cold and a warm water tank, one filling as the other drains.
    pub struct ColdStorage {
        /// Cooling at full flow, between water of 7 and 12 °C [kW].
        rated_cooling: f64 = 21.0, SMALLEST => LARGEST;
        /// Cold between empty and full at those temperatures [kWh]. By default 16,000 s of rated cooling.
        capacity: Option<f64> = None, SMALLEST => 10.0 * LARGEST;
        /// Cold water at the start, as a share of full.
        initial_soc: f64 = 0.5, 0.0 => 1.0;
        /// The name of its [water loop](carriers.md#several-buses-of-one-carrier). By default `cooling`.
        cooling_bus: Option<Name> = None, 0.0 => 0.0;
    }
}

/// Water that stays in a drained tank, over the water that moves. It keeps an empty tank's temperature defined.
const HEEL: f64 = 0.02;

impl ColdStorage {
    fn capacity(&self) -> f64 {
        self.capacity.unwrap_or(self.rated_cooling * 16_000.0 / 3600.0)
    }

    fn autonomy(&self) -> f64 {
        self.capacity() / self.rated_cooling * 3600.0
    }
}

impl Model for ColdStorage {
    fn spec(&self) -> Spec {
        let energy = self.capacity() * THERMAL_WORTH;
        let of_water = Ratings::of_cooling(self.rated_cooling);
        Spec {
            ratings: Ratings { stored: energy, energy, autonomy: self.autonomy(), ..of_water },
            commands: vec![Command::flow()],
            conditions: vec![
                Condition::water(Inlet, NOMINAL_RETURN),
                Condition::water(Chilled, NOMINAL_SUPPLY),
            ],
            extra_signals: vec![
                Signal::new("delivered_flow", "kg/s", Source::NetFlow),
                Signal::of("cold_temperature", "degC", Outlet),
                Signal::of("warm_temperature", "degC", Warm),
            ],
            water: WaterPort::on(self.cooling_bus, Water::Stores),
            // Share of the water on the cold side, and the temperatures of the cold and the warm side.
            state_kinds: vec![State::Level(Soc), State::Level(Outlet), State::Level(Warm)],
            initial_state: vec![self.initial_soc, NOMINAL_SUPPLY, NOMINAL_RETURN],
            store: Some(Store { drain: None, daily_loss: 0.0, wear_cost: None }),
            learning: None,
            ..Spec::default()
        }
    }

    fn fill_in(&mut self, _: Neighbours) {
        self.capacity = Some(self.capacity());
    }

    fn physics(&self) -> Self {
        ColdStorage::default()
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        let (soc, cold, warm) = (state[0].at_least(0.0).at_most(1.0), state[1], state[2]);
        let reach = self.autonomy() / STORE_TAPER;
        values[Discharge] = values[Flow].at_least(0.0).at_most(soc * reach);
        values[Charge] = (-values[Flow]).at_least(0.0).at_most(soc.complement() * reach);
        values[Outlet] = cold;
        values[Warm] = warm;
        values[Soc] = soc;
        let below_return = |water: T, temperature: T| (water + HEEL) * (-temperature + NOMINAL_RETURN);
        values[Stored] =
            (below_return(soc, cold) + below_return(soc.complement(), warm)) / NOMINAL_SPREAD - HEEL;
    }

    fn derivatives<T: Real>(&self, _: &[T], values: &Values<T>, rates: &mut [T]) {
        let (charge, discharge) = (values[Charge] / self.autonomy(), values[Discharge] / self.autonomy());
        rates[0] = charge - discharge;
        rates[1] = charge * (values[Chilled] - values[Outlet]) / (values[Soc] + HEEL);
        rates[2] = discharge * (values[Inlet] - values[Warm]) / (values[Soc].complement() + HEEL);
    }
}
