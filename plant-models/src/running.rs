//! A plant in motion: its state, and what its actuators make of commands.

use crate::Quantity::{Charge, Discharge, Fuel, Locked, On, Outage};
use crate::integrate::Substep;
use crate::island::{Balance, Response, Unsettled};
use crate::signals::{AIR_TEMPERATURE, GRID_AVAILABLE, Source};
use crate::starving::Ration;
use crate::within::{Follower, Moment};
use crate::{
    Disturbances, Exchange, Figure, IntegrationError, Member, NOMINAL_AIR, Plant, Remainder, Values,
};
use iesim_engine::Time;

/// Of a sum of steps [s].
const ROUNDING: f64 = 1e-6;

/// Each method takes the plant that it was made for.
#[derive(Clone)]
pub struct Running {
    pub state: Vec<f64>,
    /// For the next step's figures.
    pub exchange: Exchange,
    values: Vec<Values>,
    on: Vec<bool>,
    online: Vec<bool>,
    /// For each unit, how much of its start is still ahead [s].
    waits: Vec<f64>,
    /// For each unit, the main command that it takes up when that start ends.
    setpoints: Vec<f64>,
    held: Disturbances,
    held_back: f64,
    balance: Balance,
    follower: Follower,
    figures: Vec<f64>,
    /// Working memory.
    responses: Vec<Response>,
    rations: Vec<Ration>,
    /// The unit and the source of each of [`Plant::signals`].
    sources: Vec<(usize, Source)>,
    /// The units with a least time on or off.
    locking: Vec<usize>,
}

impl Running {
    /// The initial state, under nominal commands and air, without sun or demand.
    pub fn new(plant: &Plant) -> Running {
        let (state, mut values) = (plant.initial_state(), plant.nominal_commands());
        let held = plant.disturbances_of(&[(AIR_TEMPERATURE, NOMINAL_AIR), (GRID_AVAILABLE, 1.0)]);
        plant.expose(&held, &mut values);
        plant.observe(&state, &mut values);
        let members = plant.members().iter().enumerate();
        let sources = members
            .flat_map(|(unit, member)| member.signals().into_iter().map(move |signal| (unit, signal.source)));
        Running {
            state,
            on: vec![true; values.len()],
            online: vec![true; values.len()],
            waits: vec![0.0; values.len()],
            setpoints: vec![0.0; values.len()],
            values,
            held,
            held_back: 0.0,
            balance: on_grid(plant),
            exchange: Exchange::default(),
            follower: Follower::new(plant),
            figures: vec![0.0; Figure::all(plant).len()],
            responses: Vec::new(),
            rations: Vec::with_capacity(plant.members().len()),
            sources: sources.collect(),
            locking: plant
                .units_that(|member| member.switch.is_some_and(|own| own.has_least_times()))
                .collect(),
        }
    }

    /// All that one step leaves to the next.
    pub fn memory(&self) -> impl Iterator<Item = f64> {
        let switches = self.locking.iter().flat_map(|&unit| [On, Locked].map(|part| self.values[unit][part]));
        self.state.iter().chain(&self.waits).copied().chain(switches)
    }

    pub fn recall(&mut self, mut memory: impl Iterator<Item = f64>) {
        for (value, saved) in self.state.iter_mut().chain(&mut self.waits).zip(&mut memory) {
            *value = saved;
        }
        for (&unit, part) in self.locking.iter().flat_map(|unit| [(unit, On), (unit, Locked)]) {
            self.values[unit][part] = memory.next().unwrap_or_default();
        }
    }

    /// Sets the actuators for the step that begins at `time`. `given` is each of [`Plant::command_signals`].
    pub fn command(&mut self, plant: &Plant, time: Time, given: impl Fn(usize) -> f64) -> Result<(), String> {
        let mut first = 0;
        for (unit, (member, values)) in plant.members().iter().zip(&mut self.values).enumerate() {
            let switch = first + member.commands.len();
            let end = switch + usize::from(member.is_switched());
            if let Some(index) = (first..end).find(|&index| given(index).is_nan()) {
                return Err(format!("the command `{}` is not a number", plant.command_signals()[index].0));
            }
            values[Outage] = member.outage_at(time);
            let is_wanted = switch == end || given(switch) >= 0.5;
            let on = switch_unit(member, is_wanted, time, values);
            let online = on && self.waits[unit] < ROUNDING;
            (self.on[unit], self.online[unit]) = (on, online);
            if let Some(start_time) = member.switch.and_then(|switch| switch.start_time).filter(|_| !on) {
                // Its breaker opens at once.
                self.state[member.states.clone()].fill(0.0);
                self.waits[unit] = start_time;
            }
            for (index, command) in (first..).zip(&member.commands) {
                let wanted = given(index) / member.ratings.scale(command.quantity);
                // A unit that is kept running against its command gets no less than its least.
                let span = if on && !is_wanted { command.range } else { command.limits };
                let [low, high] = member.derated(command, span, values);
                let applied = wanted.clamp(low, high);
                values[command.quantity] = if online || !command.stops { applied } else { 0.0 };
                if index == first {
                    self.setpoints[unit] = applied;
                }
            }
            first = end;
        }
        if plant.can_hold_back {
            self.held_back = given(first).clamp(0.0, 1.0);
        }
        Ok(())
    }

    pub fn advance(
        &mut self,
        plant: &Plant,
        held: &Disturbances,
        span: Time,
    ) -> Result<(), IntegrationError> {
        self.held.clone_from(held);
        plant.expose(held, &mut self.values);
        self.figures.fill(0.0);
        for &unit in &self.locking {
            self.values[unit][Locked] = (self.values[unit][Locked] - span.seconds()).max(0.0);
        }
        let mut left = span.seconds();
        // A genset whose start ends within the step joins the bus there.
        loop {
            let starting = (0..self.on.len()).filter(|&unit| self.on[unit] && !self.online[unit]);
            let waits = starting.map(|unit| self.waits[unit]);
            let part = waits.filter(|&wait| wait < left - ROUNDING).fold(left, f64::min);
            self.integrate(plant, part, span.seconds())?;
            left -= part;
            for unit in (0..self.on.len()).filter(|&unit| self.on[unit]) {
                self.waits[unit] = (self.waits[unit] - part).max(0.0);
                if left > 0.0 && !self.online[unit] && self.waits[unit] < ROUNDING {
                    self.online[unit] = true;
                    self.values[unit][plant.members()[unit].commands[0].quantity] = self.setpoints[unit];
                }
            }
            if left <= 0.0 {
                return self.check_equations(plant, span);
            }
        }
    }

    /// A user's equation may give no number and yet move no state or flow.
    fn check_equations(&self, plant: &Plant, span: Time) -> Result<(), IntegrationError> {
        for (member, values) in plant.members().iter().zip(&self.values).filter(|(member, _)| member.is_users)
        {
            if let equation @ Some(_) =
                member.unit.broken_equation(&self.state[member.states.clone()], values)
            {
                return Err(IntegrationError {
                    equation,
                    ..IntegrationError::after(span.seconds()).of_unit(&member.name)
                });
            }
        }
        Ok(())
    }

    /// Moves on by a `part` of a step of so many `seconds`.
    fn integrate(&mut self, plant: &Plant, part: f64, seconds: f64) -> Result<(), IntegrationError> {
        let Running { state, values, online, responses, rations, follower, figures, exchange, held, .. } =
            self;
        let (island, held_back) = (plant.islanded(held), self.held_back);
        let demand = if island.is_some() { held.demand - exchange.others } else { held.demand };
        let mut by_frequency = |rations: &[Ration], state: &[f64], values: &mut [Values]| match island {
            Some(island) => island.settle(
                Unsettled { plant, demand, held_back, rations, state, values },
                online,
                responses,
            ),
            None => on_grid(plant),
        };
        // Returns also whether an engine lacks fuel. What it leaves to others may exhaust their fuel in turn.
        let mut settle = |state: &[f64], values: &mut [Values]| {
            rations.clear();
            let mut balance = by_frequency(rations, state, values);
            while plant.ration_engines(values, rations) {
                plant.observe(state, values);
                balance = by_frequency(rations, state, values);
                plant.keep_to(rations, state, values);
            }
            (balance, !rations.is_empty())
        };
        let derivatives = |state: &[f64], values: &mut [Values], rates: &mut [f64]| {
            let (rates, integrands) = rates.split_at_mut(state.len());
            plant.derivatives(state, values, rates);
            let (balance, is_rationed) = settle(state, values);
            let mut export = 0.0;
            match island {
                Some(_) => plant.account_for_droop(state, values, rates),
                None => export = plant.export(values, demand) + exchange.others,
            }
            if is_rationed || island.is_some() {
                plant.account_for_balance(state, values, rates);
            }
            follower.read(
                plant,
                &Moment { values, demand: held.demand, others: exchange.others, export, balance },
                integrands,
            );
        };
        let follow =
            |substep: &Substep| follower.add(plant, held, exchange.target, substep, seconds, figures);
        plant.integrate(derivatives, state, values, part, follower.integrands, follow)?;
        plant.observe(state, values);
        (self.balance, _) = settle(state, values);
        Ok(())
    }

    /// Brings the units to rest under these disturbances and the commands `given`, as in [`Running::command`]. Stores
    /// and rooms keep their levels, gensets that are on are on the bus, and no event has happened yet.
    pub fn settle(
        &mut self,
        plant: &Plant,
        held: &Disturbances,
        given: impl Fn(usize) -> f64,
    ) -> Result<(), String> {
        self.waits.fill(0.0);
        self.command(plant, Time::from_nanos(-1), given)?;
        self.held.clone_from(held);
        plant.expose(held, &mut self.values);
        let Running { state, values, .. } = self;
        crate::settling::settle(plant, state, values, &self.on).map_err(|error| error.to_string())?;
        if let Some(island) = plant.islanded(held) {
            let moment = Unsettled {
                plant,
                demand: held.demand,
                held_back: self.held_back,
                rations: &[],
                state,
                values,
            };
            self.balance = island.settle(moment, &self.online, &mut self.responses);
        }
        Ok(())
    }

    /// The value of each of [`Plant::signals`], in the user's units.
    pub fn signals(&self, plant: &Plant) -> impl Iterator<Item = f64> {
        self.sources.iter().map(|&(unit, source)| {
            let (member, values) = (&plant.members()[unit], &self.values[unit]);
            let value = match source {
                Source::Quantity(quantity) => values[quantity],
                Source::On => f64::from(self.on[unit]),
                Source::Online => f64::from(self.online[unit]),
                Source::Available => 1.0 - values[Outage],
                Source::NetFlow => values[Discharge] - values[Charge],
                Source::Constant(value) => value,
                Source::FuelFlow => values[Fuel],
                Source::Internal(index) => {
                    member.unit.internal(index, &self.state[member.states.clone()], values)
                }
            };
            value * member.scale(source)
        })
    }

    /// The value of each of [`Figure::all`] in the last step.
    pub fn figures(&self) -> &[f64] {
        &self.figures
    }

    /// Of the last step [kW].
    pub fn mean_export(&self) -> f64 {
        self.figures[0]
    }

    /// Of each unit, at the end of the last step.
    pub fn values(&self) -> &[Values] {
        &self.values
    }

    /// In the last step.
    pub fn is_islanded(&self, plant: &Plant) -> bool {
        plant.islanded(&self.held).is_some()
    }

    /// The value of each of [`Plant::bus_signals`].
    pub fn bus(&self, plant: &Plant) -> impl Iterator<Item = f64> {
        let export = if self.is_islanded(plant) { 0.0 } else { plant.export(&self.values, self.held.demand) };
        let island = self.balance.into_iter().chain(plant.can_hold_back.then_some(self.held_back));
        let carriers =
            plant.buses().iter().flat_map(|bus| Remainder::ALL.map(|kind| bus.remainder(kind, &self.values)));
        [export].into_iter().chain(island.filter(|_| plant.droop_law().is_some())).chain(carriers)
    }
}

/// What an island's signals show while a grid holds the frequency.
fn on_grid(plant: &Plant) -> Balance {
    [plant.droop_law().map_or(0.0, |island| island.frequency), 0.0, 0.0]
}

/// Returns whether the unit runs in the step that begins at `time`. A trip stops it whatever its least time, and does
/// not keep it off afterwards. The run's first command finds it free.
fn switch_unit(member: &Member, is_wanted: bool, time: Time, values: &mut Values) -> bool {
    let on = member.will_run(is_wanted, values, Time::ZERO);
    if let Some(switch) = member.switch.filter(|_| on != (values[On] > 0.5)) {
        let is_free = time <= Time::ZERO || !member.can_run(values);
        values[Locked] = if is_free { 0.0 } else { switch.least_time(on).seconds() };
    }
    values[On] = f64::from(on);
    on
}
