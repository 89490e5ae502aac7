//! What a unit may be able to do: store, be switched, burn fuel, and answer an island's frequency.

use crate::Quantity::{self, Charge, Discharge};
use crate::{Arithmetic, Cells, GAS_HEAT, Values};
use iesim_engine::{Name, Time};

/// A charge from empty to full, which the main command moves.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    /// At one per unit, this empties a full store in its autonomy. `None` for water, whose net flow does so.
    pub drain: Option<Quantity>,
    /// The share of its charge that it loses in a day.
    pub daily_loss: f64,
    /// Of the electricity that it gives [per kWh].
    pub wear_cost: Option<f64>,
}

impl Store {
    /// What empties it, per unit.
    pub fn drain_in<T: Arithmetic>(&self, values: &Values<T>) -> T {
        self.drain.map_or_else(|| values[Discharge] - values[Charge], |drain| values[drain])
    }
}

/// Under a steady current or flow, per unit, a store ends a step at `kept` × its charge − `drained` × that current.
#[derive(Clone, Copy, Debug)]
pub struct StoreStep {
    pub kept: f64,
    pub drained: f64,
}

impl StoreStep {
    pub(crate) fn new(daily_loss: f64, autonomy: f64, seconds: f64) -> StoreStep {
        let decay = daily_loss * seconds / 86_400.0;
        // What is drawn early in the step can no longer leak.
        let mean_kept = mean_kept(decay);
        StoreStep { kept: 1.0 - decay * mean_kept, drained: mean_kept * seconds / autonomy }
    }
}

/// The mean of exp(−x) from zero to `decay`.
pub(super) fn mean_kept(decay: f64) -> f64 {
    if decay > 0.0 { -iesim_engine::elementary::exp_m1(-decay) / decay } else { 1.0 }
}

/// An `on` command. The plant keeps the least times, whatever it is commanded.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    /// For a unit with a breaker, the time from its start until it takes load. Its breaker opens at once [s].
    pub start_time: Option<f64>,
    pub min_up_time: Time,
    pub min_down_time: Time,
}

impl Switch {
    pub(crate) fn new(min_up_time: Option<Time>, min_down_time: Option<Time>) -> Switch {
        let [min_up_time, min_down_time] =
            [min_up_time, min_down_time].map(|time| time.unwrap_or(Time::ZERO));
        Switch { start_time: None, min_up_time, min_down_time }
    }

    /// How long it must stay as it is after it has been switched on, or off.
    pub fn least_time(&self, is_on: bool) -> Time {
        if is_on { self.min_up_time } else { self.min_down_time }
    }

    pub fn has_least_times(&self) -> bool {
        self.min_up_time > Time::ZERO || self.min_down_time > Time::ZERO
    }
}

/// A unit's [`Quantity::Fuel`].
#[derive(Clone, Copy, Debug)]
pub struct Burner {
    pub curve: FuelCurve,
    /// [kJ/kg]
    pub heating_value: f64,
    /// Its own, in place of the market's [per kg].
    pub price: Option<f64>,
    /// Its own, in place of the market's [kg per kg].
    pub co2: Option<f64>,
    /// Where its fuel comes from. Without a bus it buys its own.
    pub bus: Option<Name>,
}

impl Burner {
    /// One whose main command is the fuel itself.
    pub(crate) fn of_gas(bus: Option<Name>, price: Option<f64>) -> Burner {
        let curve = FuelCurve { idle: 0.0, linear: 1.0, square: 0.0 };
        Burner { curve, heating_value: GAS_HEAT, price, co2: None, bus }
    }

    /// Whether its parameters describe a fuel other than the market's gas.
    pub(crate) fn has_own_fuel(&self) -> bool {
        self.price.is_some() || self.co2.is_some() || self.heating_value != GAS_HEAT
    }
}

/// A running unit's fuel by its main command, both per unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FuelCurve {
    pub idle: f64,
    pub linear: f64,
    pub square: f64,
}

impl FuelCurve {
    pub fn at(self, command: f64) -> f64 {
        self.idle + (self.linear + self.square * command) * command
    }

    /// The inverse of [`FuelCurve::at`], and zero for less than the idling fuel.
    pub(crate) fn command_for(self, fuel: f64) -> f64 {
        let working = fuel - self.idle;
        let root = (self.linear * self.linear + 4.0 * self.square * working).sqrt();
        if working > 0.0 { 2.0 * working / (self.linear + root) } else { 0.0 }
    }
}

/// How a unit answers an island's frequency. The dispatch methods command just the units that do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Droop {
    /// It sets the frequency while it is on the bus.
    Governor(Governor),
    /// It sets the frequency, as far as the charge of its cells allows.
    Converter(Cells),
    /// It gives what the weather offers, and less as the frequency rises.
    Curtails,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Governor {
    /// The fall in frequency that adds the rated power, as a share of nominal.
    pub droop: f64,
    /// As a share of rated.
    pub min_load: f64,
    /// Of the power behind its set-point [s].
    pub lag: f64,
    /// In which the set-point may move by the rated power [s].
    pub ramp_time: f64,
}
