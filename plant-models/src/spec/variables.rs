//! A unit's commands, conditions and states, and what one per unit is.

use crate::signals::{AIR_TEMPERATURE, IRRADIANCE, WIND_SPEED};
use crate::{NOMINAL_AIR, NOMINAL_IRRADIANCE, NOMINAL_SPREAD, Quantity, WATER_HEAT};
use iesim_engine::Name;

/// What one per unit is. Flows count into their bus, so a consumer's rating is negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratings {
    /// [kW]
    pub power: f64,
    /// [kW]
    pub cooling: f64,
    /// [kW]
    pub heat: f64,
    /// A room's gains [kW].
    pub load: f64,
    /// [kg/s]
    pub flow: f64,
    /// [kg/s]
    pub fuel: f64,
    /// A full store, as its signal `stored` shows it [kWh].
    pub stored: f64,
    /// A full store, in electricity [kWh].
    pub energy: f64,
    /// Time in which rated current or flow empties a full store [s].
    pub autonomy: f64,
    /// Of each [`Quantity::Own`].
    pub own: [f64; Quantity::MOST_OWN],
}

impl Default for Ratings {
    fn default() -> Ratings {
        Ratings {
            power: 0.0,
            cooling: 0.0,
            heat: 0.0,
            load: 0.0,
            flow: 0.0,
            fuel: 0.0,
            stored: 0.0,
            energy: 0.0,
            autonomy: 0.0,
            own: [1.0; Quantity::MOST_OWN],
        }
    }
}

impl Ratings {
    /// The quantities whose [`Ratings::scale`] may be other than one.
    pub fn scaled() -> impl Iterator<Item = Quantity> {
        use Quantity::*;
        let named =
            [Fuel, Power, Setpoint, Flow, Discharge, Charge, Load, Cooling, Stored, Heat, DirectCooling];
        named.into_iter().chain((0..Quantity::MOST_OWN as u8).map(Own))
    }

    /// Ratings of a unit that carries `cooling` across the nominal spread.
    pub(crate) fn of_cooling(cooling: f64) -> Ratings {
        Ratings { cooling, flow: cooling / (WATER_HEAT * NOMINAL_SPREAD), ..Ratings::default() }
    }

    /// The same with the rating of one quantity of the unit's own.
    pub(crate) fn with(mut self, quantity: Quantity, rated: f64) -> Ratings {
        match quantity {
            Quantity::Own(number) => self.own[usize::from(number)] = rated,
            Quantity::Power => self.power = rated,
            _ => unreachable!("the other quantities have fields"),
        }
        self
    }

    /// The factor from per unit to the user's units.
    pub fn scale(&self, quantity: Quantity) -> f64 {
        use Quantity::*;
        match quantity {
            Fuel => self.fuel,
            Power | Setpoint => self.power,
            Flow | Discharge | Charge => self.flow,
            Cooling | DirectCooling => self.cooling,
            Load => self.load,
            Heat => self.heat,
            Stored => self.stored,
            Own(number) => self.own[usize::from(number)],
            Speed | Current | Outage | Soc | Irradiance | AirTemperature | Inlet | Chilled | Outlet
            | Warm | Room | WindSpeed | Curtailment | On | Locked | Walls => 1.0,
        }
    }
}

/// A continuous manipulated input, per unit.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    /// Of its signal, with the unit of measure.
    pub name: Name,
    pub unit: &'static str,
    pub quantity: Quantity,
    /// What the actuator can do; the plant clips commands to it.
    pub limits: [f64; 2],
    /// What controllers keep to while the unit is on.
    pub range: [f64; 2],
    pub nominal: f64,
    /// Fastest change that controllers ask for [1/s].
    pub rate: f64,
    /// Whether it is zero while a switched unit is off. Controllers leave any other at nominal then.
    pub stops: bool,
}

impl Command {
    /// Either way up to rated, as fast as wanted.
    pub(crate) fn new(name: &str, unit: &'static str, quantity: Quantity) -> Command {
        Command {
            name: Name::new(name),
            unit,
            quantity,
            limits: [-1.0, 1.0],
            range: [-1.0, 1.0],
            nominal: 0.0,
            rate: f64::INFINITY,
            stops: true,
        }
    }

    /// Between `min` and rated; the actuator also closes fully.
    pub(crate) fn throttled(self, min: f64, seconds_for_full_travel: f64) -> Command {
        let rate = 1.0 / seconds_for_full_travel;
        Command { limits: [0.0, 1.0], range: [min, 1.0], nominal: 1.0, rate, ..self }
    }

    pub(crate) fn fuel() -> Command {
        Command::new("fuel", "kg/s", Quantity::Fuel)
    }

    pub(crate) fn speed() -> Command {
        Command::new("speed", "1", Quantity::Speed)
    }

    pub(crate) fn setpoint() -> Command {
        Command::new("setpoint", "kW", Quantity::Setpoint)
    }

    pub(crate) fn flow() -> Command {
        Command::new("flow", "kg/s", Quantity::Flow)
    }

    /// A chiller's water.
    pub(crate) fn water(min: f64) -> Command {
        Command { limits: [0.0, 1.2], range: [min, 1.2], ..Command::flow().throttled(min, 240.0) }
    }

    pub(crate) fn curtailment(most: f64) -> Command {
        let any = Command::new("curtailment", "1", Quantity::Curtailment);
        Command { limits: [0.0, most], range: [0.0, most], ..any }
    }

    /// What controllers give while the unit is off.
    pub fn when_off(&self) -> f64 {
        if self.stops { 0.0 } else { self.nominal }
    }
}

/// An input that no controller sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    pub quantity: Quantity,
    pub origin: Origin,
    /// Where the unit is tested alone.
    pub nominal: f64,
    /// What training varies it over.
    pub range: [f64; 2],
    /// Whether an outage takes its share of it away.
    pub is_derated: bool,
    /// Whether a scenario may leave its input out.
    pub is_optional: bool,
}

/// Where a condition comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The water loop, or the unit's own level.
    Plant,
    /// The signal `inputs.NAME`.
    Input(Name),
    /// The same, shared by size among the units that read it so.
    SharedInput(Name),
    /// The signal `UNIT.NAME`: a series that the unit is given, or another module's output.
    Own(Name),
}

impl Condition {
    pub(crate) fn new(quantity: Quantity, origin: Origin, nominal: f64, range: [f64; 2]) -> Condition {
        Condition { quantity, origin, nominal, range, is_derated: false, is_optional: false }
    }

    fn of_input(quantity: Quantity, signal: &str, nominal: f64, range: [f64; 2]) -> Condition {
        let name = Name::new(signal.trim_start_matches("inputs."));
        Condition::new(quantity, Origin::Input(name), nominal, range)
    }

    pub(crate) fn air() -> Condition {
        Condition::of_input(Quantity::AirTemperature, AIR_TEMPERATURE, NOMINAL_AIR, [-25.0, 45.0])
    }

    pub(crate) fn sun() -> Condition {
        Condition::of_input(Quantity::Irradiance, IRRADIANCE, NOMINAL_IRRADIANCE, [0.0, 1200.0])
    }

    pub(crate) fn wind(nominal: f64) -> Condition {
        Condition::of_input(Quantity::WindSpeed, WIND_SPEED, nominal, [0.0, 30.0])
    }

    /// The temperature of water that comes in.
    pub(crate) fn water(quantity: Quantity, nominal: f64) -> Condition {
        Condition::new(quantity, Origin::Plant, nominal, [3.0, 26.0])
    }

    /// The flow that the loop gives it.
    pub(crate) fn flow() -> Condition {
        Condition::new(Quantity::Flow, Origin::Plant, 1.0, [0.0, 1.45])
    }

    /// The signal that it comes from, for a unit of this name.
    pub fn signal(&self, unit: &str) -> Option<String> {
        match self.origin {
            Origin::Plant => None,
            Origin::Input(name) | Origin::SharedInput(name) => Some(format!("inputs.{name}")),
            Origin::Own(name) => Some(format!("{unit}.{name}")),
        }
    }
}

/// How one of a unit's states behaves over minutes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    /// Comes to rest under held inputs. Its usual values span about this much.
    Settling(f64),
    /// Keeps drifting for hours, and is measured as this quantity.
    Level(Quantity),
}

impl State {
    pub(crate) const SHARE: State = State::Settling(1.0);
    pub(crate) const WATER: State = State::Settling(2.0 * NOMINAL_SPREAD);

    /// What it is measured as, if it is a level.
    pub fn level(self) -> Option<Quantity> {
        if let State::Level(quantity) = self { Some(quantity) } else { None }
    }
}
