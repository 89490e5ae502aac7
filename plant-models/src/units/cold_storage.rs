use super::laws::{LARGEST, SMALLEST, STORE_TAPER};
use crate::Quantity::{self, Charge, Chilled, Discharge, Flow, Inlet, Outlet, Soc, Stored, Warm};
use crate::unit::{Command, Model, Ratings, Role, State};
use crate::{NOMINAL_RETURN, NOMINAL_SPREAD, NOMINAL_SUPPLY, Real, Values};

iesim_engine::parameters! {
    /// A cold and a warm water tank, one filling as the other drains.
    pub struct ColdStorage {
        /// Cooling at full flow, between water of 7 and 12 °C [kW].
        rated_cooling: f64 = 21.0, SMALLEST => LARGEST;
        /// Cold between empty and full at those temperatures [kWh]. By default 16,000 s of rated cooling.
        capacity: Option<f64> = None, SMALLEST => 10.0 * LARGEST;
        /// Cold water at the start, as a share of full.
        initial_soc: f64 = 0.5, 0.0 => 1.0;
    }
}

/// Water that stays in a drained tank, over the water that moves. It keeps an empty tank's temperature defined.
const HEEL: f64 = 0.02;
/// A kWh of cold counts as this much electricity.
const COLD_TO_ELECTRIC: f64 = 0.25;

impl ColdStorage {
    fn capacity(&self) -> f64 {
        self.capacity.unwrap_or(self.rated_cooling * 16_000.0 / 3600.0)
    }

    fn autonomy(&self) -> f64 {
        self.capacity() / self.rated_cooling * 3600.0
    }
}

impl Model for ColdStorage {
    const ROLE: Role = Role::Tank;
    const CONDITIONS: &[Quantity] = &[Inlet, Chilled];
    const OUTPUTS: &[Quantity] = &[];
    const STATES: &[State] = &[State::Level(Soc), State::Level(Outlet), State::Level(Warm)];

    fn ratings(&self, _: f64) -> Ratings {
        let energy = self.capacity() * COLD_TO_ELECTRIC;
        Ratings { energy, autonomy: self.autonomy(), ..Ratings::of_cooling(self.rated_cooling) }
    }

    fn fill_in(&mut self, _: f64) {
        self.capacity = Some(self.capacity());
    }

    fn physics(&self) -> Self {
        ColdStorage::default()
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::reversible(Flow)]
    }

    /// Share of the water on the cold side, and the temperatures of the cold and the warm side.
    fn initial_state(&self) -> Vec<f64> {
        vec![self.initial_soc, NOMINAL_SUPPLY, NOMINAL_RETURN]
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
