//! What a unit declares of itself. The plant, the controllers, training and the results know of a unit only this.

mod abilities;
mod learning;
mod sunlit;
mod variables;
mod zone;

pub use abilities::{Burner, Droop, FuelCurve, Governor, Store, StoreStep, Switch};
pub use learning::{Effort, Learning, Network, Shape};
pub use sunlit::{Sunlit, Surface};
pub use variables::{Command, Condition, Origin, Ratings, State};
pub use zone::{Mass, Zone};

use crate::Quantity::{self, Power};
use crate::signals::Signal;
use crate::{Cells, Values};
use iesim_engine::Name;

/// The buses that are there whenever a unit needs them.
pub const ELECTRICITY: Name = Name::new("electricity");
pub const GAS: Name = Name::new("gas");
pub const COOLING: Name = Name::new("cooling");
pub const HEAT: Name = Name::new("heat");

#[derive(Clone, Debug)]
pub struct Spec {
    pub ratings: Ratings,
    /// The first is the main one, which plans set and outages derate.
    pub commands: Vec<Command>,
    /// What its outputs depend on, beside its commands and its own past.
    pub conditions: Vec<Condition>,
    /// The outputs that follow from its states. Its networks predict them, and estimators filter them.
    pub outputs: Vec<Quantity>,
    /// Its signals beyond those that follow from the rest of the declaration.
    pub extra_signals: Vec<Signal>,
    /// Its flows of energy.
    pub ports: Vec<Port>,
    pub water: Option<WaterPort>,
    pub state_kinds: Vec<State>,
    /// The steady state at nominal commands, but for what the parameters say about the start.
    pub initial_state: Vec<f64>,
    /// Where a switched unit's states rest while it is off. Those that are left out rest at zero.
    pub stopped_state: Vec<f64>,
    pub store: Option<Store>,
    pub zone: Option<Zone>,
    pub switch: Option<Switch>,
    pub burner: Option<Burner>,
    /// What it costs to run, beside what it takes from its buses [per h].
    pub cost: Option<Quantity>,
    pub droop: Option<Droop>,
    /// Whether its power follows its commands within seconds. The fast controller commands such units.
    pub is_quick: bool,
    /// Whether events can trip or derate it.
    pub can_fail: bool,
    /// `None` for a unit whose equations the controllers use in place of networks.
    pub learning: Option<Learning>,
    /// The straight lines on which the linear scheduler plans it: as few as follow it within a few percent.
    pub pieces: u32,
    /// It has come to rest after this time [s].
    pub settling_time: f64,
    /// The rate of its quickest mode, if that may be too quick for an explicit integrator [1/s].
    pub stiffness: f64,
    /// Whether a user wrote its equations, so that they may give no number.
    pub is_users: bool,
    /// Whether it stands in for another module, such as an FMU, which gives its signals.
    pub is_stand_in: bool,
}

impl Default for Spec {
    fn default() -> Spec {
        Spec {
            ratings: Ratings::default(),
            commands: Vec::new(),
            conditions: Vec::new(),
            outputs: Vec::new(),
            extra_signals: Vec::new(),
            ports: Vec::new(),
            water: None,
            state_kinds: Vec::new(),
            initial_state: Vec::new(),
            stopped_state: Vec::new(),
            store: None,
            zone: None,
            switch: None,
            burner: None,
            cost: None,
            droop: None,
            is_quick: false,
            can_fail: true,
            learning: Some(Learning::default()),
            pieces: 1,
            settling_time: 1200.0,
            stiffness: 0.0,
            is_users: false,
            is_stand_in: false,
        }
    }
}

impl Spec {
    /// Whether it has an `on` command.
    pub fn is_switched(&self) -> bool {
        self.switch.is_some()
    }

    /// What it carries from hour to hour: a store's charge, or a room's temperature.
    pub fn level(&self) -> Option<Quantity> {
        self.store.map(|_| Quantity::Soc).or(self.zone.map(|_| Quantity::Room))
    }

    /// The larger of a room's two ratings [kW].
    pub fn room_size(&self) -> f64 {
        self.ratings.load.max(-self.ratings.heat)
    }

    pub fn is_heated(&self) -> bool {
        self.zone.is_some_and(|zone| zone.heat_share > 0.0)
    }

    /// Whether it gives or takes electricity.
    pub fn has_power(&self) -> bool {
        self.ports.iter().any(|port| port.quantity == Power)
    }

    /// Its ports on every bus but that of electricity.
    pub fn other_ports(&self) -> impl Iterator<Item = &Port> + Clone {
        self.ports.iter().filter(|port| port.quantity != Power)
    }

    /// Whether its fuel is a command. That of any other burner follows from its power.
    pub(crate) fn commands_fuel(&self) -> bool {
        self.commands.iter().any(|command| command.quantity == Quantity::Fuel)
    }

    pub fn stores_power(&self) -> bool {
        self.store.is_some() && self.has_power()
    }

    pub fn is_on_water_as(&self, kind: Water) -> bool {
        self.water.is_some_and(|port| port.kind == kind)
    }

    /// Whether the water that passes it carries cooling to or from it.
    pub fn has_cooling(&self) -> bool {
        self.water.is_some_and(|port| port.kind != Water::Pumps)
    }

    /// As PV and wind do, which have no state, and at most the command to curtail.
    pub fn follows_weather(&self) -> bool {
        self.droop == Some(Droop::Curtails)
    }

    /// Whether its flows follow from the site's inputs alone, as a load's do.
    pub fn is_passive(&self) -> bool {
        self.commands.is_empty() && self.water.is_none() && !self.follows_weather()
    }

    pub fn governor(&self) -> Option<&Governor> {
        if let Some(Droop::Governor(governor)) = &self.droop { Some(governor) } else { None }
    }

    pub fn cells(&self) -> Option<&Cells> {
        if let Some(Droop::Converter(cells)) = &self.droop { Some(cells) } else { None }
    }

    /// Whether a dispatch method can run it, or can leave it alone: a store then rests, and a load adds to the demand.
    pub fn suits_dispatch(&self) -> bool {
        let rests = self.store.is_some() && self.water.is_none();
        self.droop.is_some() || rests || (self.is_passive() && self.state_kinds.is_empty())
    }

    pub fn has_network(&self) -> bool {
        self.learning.is_some()
    }

    /// The conditions that come from the site's inputs.
    pub fn surroundings(&self) -> impl Iterator<Item = &Condition> + Clone {
        self.conditions.iter().filter(|condition| condition.origin != Origin::Plant)
    }

    pub fn feels(&self, quantity: Quantity) -> bool {
        self.conditions.iter().any(|condition| condition.quantity == quantity)
    }

    /// Where one of its states rests while it is off.
    pub fn stopped(&self, state: usize) -> f64 {
        self.stopped_state.get(state).copied().unwrap_or(0.0)
    }

    /// The quantities of its ports, and its cost.
    pub fn flows(&self) -> impl Iterator<Item = Quantity> + Clone {
        self.ports.iter().map(|port| port.quantity).chain(self.cost)
    }

    /// Sets the command of a port that its bus has balanced to the flow that this left.
    pub fn command_as_balanced<T: Copy>(&self, values: &mut Values<T>) {
        for port in self.ports.iter().filter(|port| port.is_balanced()) {
            values[self.commands[0].quantity] = values[port.quantity];
        }
    }

    /// Whether an explicit integrator would take hundreds of substeps for so many seconds.
    pub(crate) fn is_stiff_over(&self, seconds: f64) -> bool {
        self.stiffness > 20.0 || self.stiffness * seconds > 1000.0
    }
}

/// A flow of energy into a bus: `quantity` times its rating [kW].
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub bus: Name,
    pub quantity: Quantity,
    /// The flow at one per unit; a consumer's is negative [kW].
    pub rated: f64,
    pub can_give: bool,
    pub can_take: bool,
    pub balancing: Balancing,
}

impl Port {
    /// One whose flow has the sign of `rated`.
    pub(crate) fn new(bus: Name, quantity: Quantity, rated: f64) -> Port {
        Port {
            bus,
            quantity,
            rated,
            can_give: rated > 0.0,
            can_take: rated < 0.0,
            balancing: Balancing::Firm,
        }
    }

    pub(crate) fn electric(rated: f64) -> Port {
        Port::new(ELECTRICITY, Power, rated)
    }

    /// Whether its bus may change its flow. Until then, that flow is the unit's main command.
    pub fn is_balanced(&self) -> bool {
        matches!(self.balancing, Balancing::Floats | Balancing::Yields) && self.quantity != Power
    }

    pub(crate) fn either_way(self) -> Port {
        Port { can_give: true, can_take: true, ..self }
    }
}

/// What a port does when the flows of a [`Bus`](crate::Bus) do not add up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Balancing {
    /// It keeps its flow.
    Firm,
    /// A store gives or takes the difference, as far as it can.
    Floats,
    /// It takes less, and nothing counts as unserved.
    Yields,
    /// It keeps its flow, but its equations get only the served share of its fuel.
    Starves,
}

/// A unit's place in a [`WaterLoop`](crate::WaterLoop).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WaterPort {
    pub bus: Name,
    pub kind: Water,
}

impl WaterPort {
    /// On the loop of this name, or else on the usual one.
    pub(crate) fn on(bus: Option<Name>, kind: Water) -> Option<WaterPort> {
        Some(WaterPort { bus: bus.unwrap_or(COOLING), kind })
    }
}

/// What a unit does with the loop's water.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Water {
    /// It cools the return water, at the flow that it is commanded.
    Chills,
    /// It lies between supply and return, and its flow is commanded either way.
    Stores,
    /// It moves the water of those two.
    Pumps,
    /// It warms the supply water, of which it gets a share by its size.
    Warms,
}
