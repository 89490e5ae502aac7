//! The names under which the plant meets other modules, and under which results store them.
//!
//! A controller writes `unit.name.command`. The plant answers with `unit.name`: the command as it was applied
//! during the step that just ended, or an output at that step's end.

use crate::Quantity::{self, *};
use crate::{Member, Plant, Remainder, Spec, Zone};
use iesim_engine::Name;

#[cfg(not(in_fmu))]
pub use crate::module::{PastDisturbances, PresentDisturbances};

pub const GRID_POWER: &str = "grid.power";
/// The plant's states, as a `Vec<f64>`. No meter shows them, so they are read only under `control.states: exact`.
pub const STATE: &str = "plant.state";
/// The `Option<OperatingPoint>` at which a closed loop starts.
pub const START: &str = "plant.start";
pub const BASELINE: &str = "grid.baseline";
pub const TARGET: &str = "grid.target";
/// One while the grid is there, and zero while it is down. Only a plant with an `outage` has this input.
pub const GRID_AVAILABLE: &str = "grid.available";

/// The highest import over a clock quarter-hour so far in this month, where there is a demand charge.
pub const MONTH_PEAK: &str = "grid.month_peak";

pub const EXPORT_PRICE: &str = "inputs.export_price";
pub const GRID_CO2: &str = "inputs.grid_co2";
pub const PRICE: &str = "inputs.price";
pub const REGULATION: &str = "inputs.regulation";
pub const AIR_TEMPERATURE: &str = "inputs.air_temperature";
pub const IRRADIANCE: &str = "inputs.irradiance";
pub const DEMAND: &str = "inputs.demand";
pub const COOLING_LOAD: &str = "inputs.cooling_load";
pub const WIND_SPEED: &str = "inputs.wind_speed";
pub const ISLAND: [(&str, &str); 3] =
    [("island.frequency", "Hz"), ("island.unserved", "kW"), ("island.curtailed", "kW")];
/// The share of their power that an island's secondary control has PV and wind hold back. It is a command.
pub const HELD_BACK: &str = "island.held_back";

/// Where a signal's value comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Quantity(Quantity),
    On,
    /// Whether a unit with a breaker has finished its start.
    Online,
    /// A tank's discharge less its charge.
    NetFlow,
    /// One less the outage.
    Available,
    Constant(f64),
    /// The fuel, as a flow into its bus.
    FuelFlow,
    /// A state or an intermediate value of a user's equations. No controller of ours reads it.
    Internal(usize),
}

/// One signal of a unit.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    pub name: Name,
    pub unit: &'static str,
    pub source: Source,
    pub is_command: bool,
}

impl Signal {
    pub(crate) fn new(name: &str, unit: &'static str, source: Source) -> Signal {
        Signal { name: Name::new(name), unit, source, is_command: false }
    }

    pub(crate) fn of(name: &str, unit: &'static str, quantity: Quantity) -> Signal {
        Signal::new(name, unit, Source::Quantity(quantity))
    }
}

impl Spec {
    /// Its continuous commands, and then its switch.
    pub fn command_signals(&self) -> Vec<Signal> {
        let continuous =
            self.commands.iter().map(|command| Signal::of(&command.name, command.unit, command.quantity));
        let switch = self.switch.map(|_| Signal::new("on", "1", Source::On));
        continuous.chain(switch).map(|signal| Signal { is_command: true, ..signal }).collect()
    }

    /// The name of a quantity that it reads or gives, as in the description of a network.
    #[cfg(not(in_fmu))]
    pub fn name_of(&self, quantity: Quantity) -> String {
        let command =
            self.commands.iter().find(|own| own.quantity == quantity).map(|own| own.name.to_string());
        let port = || self.ports.iter().find(|own| own.quantity == quantity).map(|own| own.bus.to_string());
        let condition = || self.conditions.iter().find(|own| own.quantity == quantity)?.signal("");
        let input = || Some(condition()?.split_once('.')?.1.to_owned());
        quantity.name().or(command).or_else(port).or_else(input).unwrap_or_else(|| "cost".to_owned())
    }
}

impl Member {
    pub fn signals(&self) -> Vec<Signal> {
        if self.is_stand_in {
            return Vec::new();
        }
        let mut signals = self.command_signals();
        signals.extend(self.has_power().then(|| Signal::of("power", "kW", Power)));
        signals.extend(self.has_cooling().then(|| Signal::of("cooling", "kW", Cooling)));
        for port in self.other_ports() {
            let source =
                if port.quantity == Fuel { Source::FuelFlow } else { Source::Quantity(port.quantity) };
            signals.push(Signal::new(&port.bus, "kW", source));
        }
        if self.store.is_some() {
            signals.extend([Signal::of("soc", "1", Soc), Signal::of("stored", "kWh", Stored)]);
        }
        signals.extend(self.cost.map(|cost| Signal::of("cost", "1/h", cost)));
        signals.extend(&self.extra_signals);
        signals.extend(self.has_breaker().then(|| Signal::new("online", "1", Source::Online)));
        signals.extend(
            self.switch.filter(|own| own.has_least_times()).map(|_| Signal::of("locked", "s", Locked)),
        );
        signals.extend((!self.events.is_empty()).then(|| Signal::new("available", "1", Source::Available)));
        for (side, name) in Zone::BOUNDS.iter().enumerate() {
            // A bound that is a series is an input of the same name.
            let fixed = self.zone.filter(|_| self.band_inputs[side].is_none());
            signals.extend(fixed.map(|zone| Signal::new(name, "degC", Source::Constant(zone.band[side]))));
        }
        signals
    }

    /// `unit.name`.
    pub fn path(&self, signal: &Signal) -> String {
        format!("{}.{}", self.name, signal.name)
    }

    /// `unit.name` of the signal that comes from `source`.
    pub fn path_of(&self, source: Source) -> Option<String> {
        self.signals().iter().find(|signal| signal.source == source).map(|signal| self.path(signal))
    }

    /// The signal that shows a quantity which the unit reads or gives, and the factor to it from per unit.
    pub fn shown_as(&self, quantity: Quantity, plant: &Plant) -> Option<(String, f64)> {
        match self.input_of(quantity) {
            Some((input, scale)) => Some((plant.inputs()[input].signal.clone(), scale)),
            None => Some((self.path_of(Source::Quantity(quantity))?, self.ratings.scale(quantity))),
        }
    }

    /// The factor from per unit to the signal's unit.
    pub fn scale(&self, source: Source) -> f64 {
        match source {
            Source::Quantity(quantity) => self.ratings.scale(quantity),
            Source::NetFlow => self.ratings.flow,
            Source::FuelFlow => self.burner.map_or(0.0, |burner| -self.ratings.fuel * burner.heating_value),
            Source::On | Source::Online | Source::Available | Source::Constant(_) | Source::Internal(_) => {
                1.0
            }
        }
    }
}

/// The name that a controller writes to, for the command `unit.name`.
pub fn command_of(path: &str) -> String {
    format!("{path}.command")
}

impl Plant {
    /// The export, what an island shows, and what closes each other bus, with their units.
    pub fn bus_signals(&self) -> Vec<(String, &'static str)> {
        let island = ISLAND.into_iter().chain(self.can_hold_back.then_some((HELD_BACK, "1")));
        let electric = [(GRID_POWER, "kW")].into_iter().chain(island.filter(|_| self.droop_law().is_some()));
        let carriers =
            self.buses().iter().flat_map(|bus| Remainder::ALL.map(|kind| (bus.signal(kind.name()), "kW")));
        electric.map(|(name, unit)| (name.to_owned(), unit)).chain(carriers).collect()
    }

    /// The series that are held during each step, with their units: its inputs, and then those of the market.
    pub fn series(&self, currency: &str) -> Vec<(String, String)> {
        let own = self.inputs().iter().filter(|input| !input.is_external);
        let market = [(PRICE, format!("{currency}/MWh")), (REGULATION, "1".to_owned())];
        let market = market.into_iter().filter(|(name, _)| self.input(name).is_none());
        let own = own.map(|input| (input.signal.clone(), input.unit.clone()));
        own.chain(market.map(|(name, unit)| (name.to_owned(), unit))).collect()
    }

    /// Every signal of every unit, with its `unit.name`.
    pub fn signals(&self) -> impl Iterator<Item = (String, Signal)> {
        let members = self.members().iter();
        members.flat_map(|member| member.signals().into_iter().map(|signal| (member.path(&signal), signal)))
    }

    /// Each command's `unit.name`, with its nominal value in the user's units.
    pub fn command_signals(&self) -> Vec<(String, f64)> {
        let mut commands = Vec::new();
        for (member, nominal) in self.members().iter().zip(self.nominal_commands()) {
            for signal in member.signals().iter().filter(|signal| signal.is_command) {
                let value =
                    if let Source::Quantity(quantity) = signal.source { nominal[quantity] } else { 1.0 };
                commands.push((member.path(signal), value * member.scale(signal.source)));
            }
        }
        commands.extend(self.can_hold_back.then(|| (HELD_BACK.to_owned(), 0.0)));
        commands
    }
}

/// The `group.name` of every signal that a result can hold.
pub fn recorded(plant: &Plant) -> Vec<String> {
    let series = plant.series("").into_iter().map(|(name, _)| name);
    let buses = plant.bus_signals().into_iter().map(|(name, _)| name);
    let units = plant.signals().map(|(path, _)| path);
    series.chain(buses).chain([BASELINE, TARGET].map(String::from)).chain(units).collect()
}
