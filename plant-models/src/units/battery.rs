use super::laws::{LARGEST, SMALLEST, STORE_TAPER};
use super::prelude::*;
use crate::Cells;
use crate::Quantity::{Current, Power, Setpoint, Soc, Stored};
use crate::cells::{VOLTAGE_SPAN, drain, open_circuit};

iesim_engine::parameters! {
    /// A battery behind a power converter: a Thevenin circuit, or a store with the `efficiency` of a data sheet.
    pub struct Battery {
        /// Converter limit, charging or discharging [kW].
        rated_power: f64 = 40.0, SMALLEST => LARGEST;
        /// Energy between empty and full [kWh]. By default 161/40 hours of rated power.
        capacity: Option<f64> = None, SMALLEST => 10.0 * LARGEST;
        /// Charge at the start, as a share of full.
        initial_soc: f64 = 0.5, 0.0 => 1.0;
        /// Share of the voltage lost in cells and converter at rated current.
        resistance: f64 = 0.03, 0.0 => 0.15;
        /// Lag of the converter [s].
        converter_time: f64 = 0.9, 0.1 => 5.0;
        /// Share of its charge that it loses in a day.
        self_discharge: f64 = 0.0005, 0.0 => 0.5;
        /// The share of the energy that is left after charging, and again after discharging. It takes the place of
        /// `resistance`, and controllers then use the battery's equations in place of networks.
        efficiency: Option<f64> = None, 0.5 => 1.0;
        /// What its ageing costs [per MWh discharged].
        wear_cost: Option<f64> = None, 0.0 => 1e9;
    }
}

/// The share of the resistance that lies in the RC branch, and that branch's lag [s].
const POLARISATION: f64 = 0.3;
const POLARISATION_TIME: f64 = 30.0;

impl Battery {
    fn capacity(&self) -> f64 {
        self.capacity.unwrap_or(self.rated_power * 161.0 / 40.0)
    }

    fn autonomy(&self) -> f64 {
        self.capacity() / self.rated_power * 3600.0
    }

    fn ohmic(&self) -> f64 {
        self.resistance * (1.0 - POLARISATION)
    }

    /// The voltage behind the whole resistance, through which a current beyond the converter's own flows.
    fn source_voltage(&self, state: &[f64]) -> f64 {
        if self.efficiency.is_some() {
            return 1.0;
        }
        open_circuit(state[2]) - state[1] + state[0] * (self.resistance - self.ohmic())
    }

    fn cells(&self) -> Cells {
        let Battery { resistance, self_discharge, efficiency, .. } = *self;
        Cells { resistance, self_discharge, autonomy: self.autonomy(), efficiency }
    }

    /// The current that the converter has set.
    fn current<T: Real>(&self, state: &[T]) -> T {
        self.efficiency.map_or(state[0], |efficiency| drain(state[0], efficiency))
    }
}

impl Model for Battery {
    fn spec(&self) -> Spec {
        let learning = Learning::new(
            Network::new(&[4], 0, 1, Effort::LONG),
            Network::new(&[16, 8], 1, 1, Effort::USUAL),
            Network::new(&[20, 10], 1, 1, Effort::USUAL),
        );
        let wear_cost = self.wear_cost.map(|cost| cost / 1000.0);
        Spec {
            ratings: Ratings {
                power: self.rated_power,
                stored: self.capacity(),
                energy: self.capacity(),
                autonomy: self.autonomy(),
                ..Ratings::default()
            },
            commands: vec![Command::setpoint()],
            conditions: vec![Condition::new(Soc, Origin::Plant, self.initial_soc, [0.0, 1.0])],
            outputs: vec![Power, Current],
            extra_signals: vec![Signal::of("current", "1", Current)],
            ports: vec![Port::electric(self.rated_power).either_way()],
            // Current, RC voltage, charge. With an `efficiency`, the first is the power, and the second rests.
            state_kinds: vec![State::SHARE, State::Settling(0.1), State::Level(Soc)],
            initial_state: vec![0.0, 0.0, self.initial_soc],
            store: Some(Store { drain: Some(Current), daily_loss: self.self_discharge, wear_cost }),
            droop: Some(Droop::Converter(self.cells())),
            is_quick: true,
            learning: self.efficiency.is_none().then_some(learning),
            // One efficiency for charging, and one for discharging.
            pieces: 2,
            ..Spec::default()
        }
    }

    fn fill_in(&mut self, _: Neighbours) {
        self.capacity = Some(self.capacity());
    }

    fn physics(&self) -> Self {
        Battery { resistance: self.resistance, converter_time: self.converter_time, ..Battery::default() }
    }

    fn superseded(&self) -> Option<(&'static str, &'static [&'static str])> {
        self.efficiency.map(|_| ("efficiency", &["resistance"][..]))
    }

    /// The controllers' solver needs a smooth drain. This one is exact at rest and at rated power.
    fn complete<T: Arithmetic>(&self, values: &mut Values<T>) {
        if let Some(efficiency) = self.efficiency {
            let (power, out) = (values[Setpoint], 1.0 / efficiency);
            values[Power] = power;
            values[Current] = power * (power * ((out - efficiency) / 2.0) + (out + efficiency) / 2.0);
        }
    }

    fn observe<T: Real>(&self, state: &[T], values: &mut Values<T>) {
        let (current, polarisation) = (self.current(state), state[1]);
        // The taper keeps the charge in range; this only removes the integrator's error.
        let soc = state[2].at_least(0.0).at_most(1.0);
        values[Power] = match self.efficiency {
            Some(_) => state[0],
            None => (open_circuit(state[2]) - polarisation - current * self.ohmic()) * current,
        };
        values[Current] = current;
        values[Soc] = soc;
        values[Stored] = self.cells().stored_at(soc);
    }

    fn derivatives<T: Real>(&self, state: &[T], values: &Values<T>, rates: &mut [T]) {
        let (current, polarisation, soc) = (self.current(state), state[1], state[2]);
        let reach = self.autonomy() / STORE_TAPER;
        if let Some(efficiency) = self.efficiency {
            let wanted = values[Setpoint]
                .at_most(soc * (reach * efficiency))
                .at_least((soc - 1.0) * (reach / efficiency));
            rates[0] = (wanted - state[0]) / self.converter_time;
            rates[1] = -polarisation / POLARISATION_TIME;
            rates[2] = -current / self.autonomy() - soc * (self.self_discharge / 86_400.0);
            return;
        }
        let wanted = values[Setpoint].at_most(soc * reach).at_least((soc - 1.0) * reach);
        rates[1] = (current * (self.resistance * POLARISATION) - polarisation) / POLARISATION_TIME;
        rates[2] = -current / self.autonomy() - soc * (self.self_discharge / 86_400.0);
        // The converter moves the current so that the power closes on its set-point, whatever the voltage does.
        let drift = (rates[2] * VOLTAGE_SPAN - rates[1]) * current;
        let power_per_current = open_circuit(soc) - polarisation - current * (2.0 * self.ohmic());
        rates[0] = ((wanted - values[Power]) / self.converter_time - drift) / power_per_current;
    }

    fn hold_level(&mut self) {
        self.capacity = Some(1e6 * self.rated_power);
        self.initial_soc = 0.5;
    }

    fn fault(&self) -> Option<Fault> {
        let cause = "its capacity lasts more than 1000 h at its rated power";
        (self.autonomy() > 3.6e6).then(|| Fault::new(cause, "give `capacity` in kWh"))
    }

    fn reach(&self, state: &[f64]) -> [f64; 2] {
        let soc = state[2].clamp(0.0, 1.0);
        [soc - 1.0, soc].map(|charge| {
            let current = (charge * self.autonomy() / STORE_TAPER).clamp(-2.0, 2.0);
            self.cells().power_of(current, self.source_voltage(state))
        })
    }

    fn deliver(&self, power: f64, state: &[f64], values: &mut Values) {
        values[Power] = power;
        values[Current] = self.cells().current_for(power, self.source_voltage(state));
    }

    /// The current that it delivers is what drains it.
    fn account_for_delivery(&self, state: &[f64], values: &Values, rates: &mut [f64]) {
        rates[2] -= (values[Current] - self.current(state)) / self.autonomy();
    }
}
