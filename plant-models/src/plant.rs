//! A list of named units, joined by their buses.

use crate::Quantity::{Fuel, On, Power};
use crate::pipes::{Pipes, SMOOTH_TRICKLE, meter};
use crate::signals::{DEMAND, EXPORT_PRICE, GRID_AVAILABLE, GRID_CO2};
use crate::{
    Arithmetic, Bus, Disturbances, Event, Input, Island, Member, Real, Site, THERMAL_WORTH, Values, Water,
    WaterLoop,
};

/// Small enough that the cooling balance closes, and well above the flows' rounding.
const TRICKLE: f64 = 1e-14;

#[derive(Clone, Debug)]
pub struct Plant {
    /// `None` on a grid.
    pub island: Option<Island>,
    /// The island that it becomes while [`GRID_AVAILABLE`] is zero.
    pub outage: Option<Island>,
    /// The least and the most export that a tariff allows, which may be infinite. Nothing enforces them [kW].
    pub connection: Option<[f64; 2]>,
    /// Whether the island's PV and wind take the command [`HELD_BACK`](crate::signals::HELD_BACK).
    pub can_hold_back: bool,
    members: Vec<Member>,
    /// The members on the electric bus.
    powered: Vec<usize>,
    loops: Vec<WaterLoop>,
    buses: Vec<Bus>,
    inputs: Vec<Input>,
    demand_input: usize,
    pub(crate) grid_inputs: GridInputs,
    site: Site,
    is_smooth: bool,
}

/// The places of the inputs that describe the grid, where the plant has them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridInputs {
    available: Option<usize>,
    pub export_price: Option<usize>,
    pub co2: Option<usize>,
}

impl Plant {
    pub(crate) fn of_parts(
        members: Vec<Member>,
        loops: Vec<WaterLoop>,
        buses: Vec<Bus>,
        inputs: Vec<Input>,
        site: Site,
    ) -> Plant {
        let place = |signal: &str| inputs.iter().position(|input| input.signal == signal);
        Plant {
            island: None,
            outage: None,
            connection: None,
            grid_inputs: GridInputs {
                available: place(GRID_AVAILABLE),
                export_price: place(EXPORT_PRICE),
                co2: place(GRID_CO2),
            },
            can_hold_back: false,
            powered: (0..members.len()).filter(|&unit| members[unit].has_power()).collect(),
            demand_input: place(DEMAND).expect("a standard input"),
            is_smooth: false,
            members,
            loops,
            buses,
            inputs,
            site,
        }
    }

    /// The same plant for a solver to work on. Its junctions stay smooth when their water stops, and its buses leave
    /// each flow as it was commanded.
    pub fn smoothed(&self) -> Plant {
        Plant { is_smooth: true, ..self.clone() }
    }

    /// Of a plant that is an island, or may become one.
    pub fn droop_law(&self) -> Option<&Island> {
        self.island.as_ref().or(self.outage.as_ref())
    }

    pub fn is_grid_down(&self, held: &Disturbances) -> bool {
        self.grid_inputs.available.is_some_and(|input| held.values[input] < 0.5)
    }

    /// The island that it is under these inputs.
    pub(crate) fn islanded(&self, held: &Disturbances) -> Option<&Island> {
        if self.is_grid_down(held) { self.outage.as_ref() } else { self.island.as_ref() }
    }

    pub fn add_event(&mut self, unit: usize, event: Event) {
        let events = &mut self.members[unit].events;
        events.insert(events.partition_point(|earlier| earlier.at <= event.at), event);
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The places of the members that pass `test`.
    pub fn units_that(&self, test: impl Fn(&Member) -> bool + Clone) -> impl Iterator<Item = usize> + Clone {
        (0..self.members.len()).filter(move |&unit| test(&self.members[unit]))
    }

    pub fn water_loops(&self) -> &[WaterLoop] {
        &self.loops
    }

    /// All but those of electricity and chilled water.
    pub fn buses(&self) -> &[Bus] {
        &self.buses
    }

    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The place of a signal among [`Plant::inputs`].
    pub fn input(&self, signal: &str) -> Option<usize> {
        self.inputs.iter().position(|input| input.signal == signal)
    }

    pub fn site(&self) -> &Site {
        &self.site
    }

    /// From the value of each of [`Plant::inputs`].
    pub fn disturbances(&self, values: impl IntoIterator<Item = f64>) -> Disturbances {
        let mut disturbances = Disturbances::default();
        self.fill_disturbances(&mut disturbances, values);
        disturbances
    }

    /// The same without allocating.
    pub fn fill_disturbances(&self, disturbances: &mut Disturbances, values: impl IntoIterator<Item = f64>) {
        disturbances.values.clear();
        disturbances.values.extend(values);
        disturbances.demand = disturbances.values[self.demand_input];
    }

    /// With each input in the middle of its range, as far as that is known.
    pub fn usual_disturbances(&self) -> Disturbances {
        self.disturbances(self.inputs.iter().map(|input| (input.range[0] + input.range[1]) / 2.0))
    }

    /// With these inputs, and all others at zero.
    pub fn disturbances_of(&self, given: &[(&str, f64)]) -> Disturbances {
        let value =
            |input: &Input| given.iter().find(|(name, _)| *name == input.signal).map_or(0.0, |given| given.1);
        self.disturbances(self.inputs.iter().map(value))
    }

    /// The ratings of all units on the electric bus, added up without sign: a measure of the plant's size [kW].
    pub fn size(&self) -> f64 {
        self.members.iter().map(|member| member.ratings.power.abs()).sum()
    }

    /// The same, or for a plant that is mostly of other carriers, a quarter of its ratings on those [kW].
    pub fn overall_size(&self) -> f64 {
        let ports =
            self.members.iter().flat_map(|member| member.other_ports()).filter(|port| port.quantity != Fuel);
        self.size().max(ports.map(|port| port.rated.abs() * THERMAL_WORTH).sum())
    }

    /// The number of differential states of all units.
    pub fn states(&self) -> usize {
        self.members.last().map_or(0, |member| member.states.end)
    }

    pub fn initial_state(&self) -> Vec<f64> {
        self.members.iter().flat_map(|member| &member.initial_state).copied().collect()
    }

    /// Every unit on, at its nominal commands.
    pub fn nominal_commands(&self) -> Vec<Values> {
        let nominal = |member: &Member| {
            let mut values = Values::default();
            values[On] = 1.0;
            for command in &member.commands {
                values[command.quantity] = command.nominal;
            }
            values
        };
        self.members.iter().map(nominal).collect()
    }

    /// The load at which every room has one per unit; zero without a room [kW].
    pub fn rated_load(&self) -> f64 {
        self.members.iter().fold(0.0, |sum, member| sum + member.ratings.load)
    }

    /// Shows every unit the inputs that it reads.
    pub fn expose<T: Arithmetic>(&self, disturbances: &Disturbances, values: &mut [Values<T>]) {
        for (member, values) in self.members.iter().zip(values) {
            member.expose(disturbances, values);
        }
    }

    fn observe_unit<T: Real>(&self, unit: usize, state: &[T], values: &mut [Values<T>]) {
        let member = &self.members[unit];
        member.unit.observe(&state[member.states.clone()], &mut values[unit]);
    }

    /// Completes `values`, which hold the commands and disturbances, with all outputs at `state`.
    pub fn observe<T: Real>(&self, state: &[T], values: &mut [Values<T>]) {
        for unit in 0..self.members.len() {
            self.observe_unit(unit, state, values);
        }
        for water in &self.loops {
            water.limit_charging(values);
            let pipes = Pipes::new(water, values, if self.is_smooth { SMOOTH_TRICKLE } else { TRICKLE });
            pipes.mix_return(values);
            pipes.mix_supply(values);
            water.share_direct_cooling(values);
            for kind in [Water::Chills, Water::Stores, Water::Warms] {
                for unit in water.units(kind) {
                    meter(kind, &mut values[unit]);
                }
            }
            for pump in water.units(Water::Pumps) {
                self.observe_unit(pump, state, values);
            }
        }
        self.balance_buses(values);
    }

    fn balance_buses<T: Real>(&self, values: &mut [Values<T>]) {
        for bus in self.buses.iter().filter(|_| !self.is_smooth) {
            bus.balance(&self.members, values);
        }
    }

    /// The right-hand side of the plant's differential equations. Also does [`Plant::observe`].
    pub fn derivatives<T: Real>(&self, state: &[T], values: &mut [Values<T>], rates: &mut [T]) {
        self.observe(state, values);
        for (Member { unit, states, .. }, values) in self.members.iter().zip(&*values) {
            unit.derivatives(&state[states.clone()], values, &mut rates[states.clone()]);
        }
        if !self.is_smooth {
            self.feed_burners(state, values, rates);
        }
    }

    /// The units whose flows the buses may change.
    fn balancing_units(&self) -> impl Iterator<Item = usize> {
        let joints = self.buses.iter().flat_map(|bus| &bus.joints);
        joints.filter(|joint| joint.port.is_balanced()).map(|joint| joint.unit)
    }

    /// Balances the buses anew, after an island's droop or a lack of fuel has moved the fuel and the heat of its engines.
    pub(crate) fn rebalance(&self, state: &[f64], values: &mut [Values]) {
        for unit in self.balancing_units() {
            self.observe_unit(unit, state, values);
        }
        self.balance_buses(values);
    }

    /// Amends `rates` for what an island's droop has changed.
    pub(crate) fn account_for_droop(&self, state: &[f64], values: &[Values], rates: &mut [f64]) {
        for (Member { unit, states, .. }, values) in self.members.iter().zip(values) {
            unit.account_for_delivery(&state[states.clone()], values, &mut rates[states.clone()]);
        }
    }

    /// Amends `rates` for what [`Plant::rebalance`] has changed.
    pub(crate) fn account_for_balance(&self, state: &[f64], values: &[Values], rates: &mut [f64]) {
        for index in self.balancing_units() {
            let Member { unit, states, .. } = &self.members[index];
            unit.derivatives(&state[states.clone()], &values[index], &mut rates[states.clone()]);
        }
        self.feed_burners(state, values, rates);
    }

    /// What goes to the grid, Eq. 23 [kW].
    pub fn export<T: Arithmetic>(&self, values: &[Values<T>], demand: f64) -> T {
        self.supplies(values).fold((-demand).into(), T::add)
    }

    /// What each unit on the electric bus gives it [kW].
    pub fn supplies<T: Arithmetic>(&self, values: &[Values<T>]) -> impl Iterator<Item = T> + Clone {
        self.powered.iter().map(|&unit| values[unit][Power] * self.members[unit].ratings.power)
    }
}
