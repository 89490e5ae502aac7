//! A list of named units, joined by the bus and the water loop.

use crate::Quantity::{AirTemperature, Irradiance, Load, Outage, Power, WindSpeed};
use crate::integrate::{IntegrationError, integrate};
use crate::pipes::{Pipes, SMOOTH_TRICKLE, limit_charging, meter};
use crate::{Arithmetic, Command, Event, Island, Ratings, Real, Role, Unit, Values};
use std::ops::Range;

/// Small enough that the cooling balance closes, and well above the flows' rounding.
const TRICKLE: f64 = 1e-14;

/// A unit in its place in a plant.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    /// With every size written out.
    pub unit: Unit,
    pub role: Role,
    pub ratings: Ratings,
    pub commands: Vec<Command>,
    /// Where its states lie among the plant's.
    pub states: Range<usize>,
    /// In the order of time.
    pub events: Vec<Event>,
}

impl Member {
    /// The main command where nothing has been decided: no curtailment, and else the middle of its range.
    pub fn usual_command(&self) -> Option<f64> {
        let [low, high] = self.commands.first()?.range;
        Some(if self.unit.follows_weather() { 0.0 } else { (low + high) / 2.0 })
    }

    /// What `seconds` do to a store's charge, with its self-discharge.
    pub fn store_step(&self, seconds: f64) -> StoreStep {
        let daily_loss = if let Unit::Battery(battery) = &self.unit { battery.self_discharge } else { 0.0 };
        let decay = daily_loss * seconds / 86_400.0;
        // What is drawn early in the step can no longer leak.
        let mean_kept = if decay > 0.0 { -(-decay).exp_m1() / decay } else { 1.0 };
        StoreStep { kept: 1.0 - decay * mean_kept, drained: mean_kept * seconds / self.ratings.autonomy }
    }
}

/// Under a steady current or flow, per unit, a store ends a step at `kept` × its charge − `drained` × that current.
#[derive(Clone, Copy, Debug)]
pub struct StoreStep {
    pub kept: f64,
    pub drained: f64,
}

/// What the plant's surroundings do, w.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(not(in_fmu), derive(serde::Serialize, serde::Deserialize))]
pub struct Disturbances {
    /// [°C]
    pub air_temperature: f64,
    /// [W/m²]
    pub irradiance: f64,
    /// Of the local customers [kW].
    pub demand: f64,
    /// Shared among the buildings by size [kW].
    pub cooling_load: f64,
    /// [m/s]
    pub wind_speed: f64,
}

/// In the order of the fields. Those that are left out are zero.
impl FromIterator<f64> for Disturbances {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Disturbances {
        let mut values = values.into_iter().fuse();
        let [air_temperature, irradiance, demand, cooling_load, wind_speed] =
            std::array::from_fn(|_| values.next().unwrap_or(0.0));
        Disturbances { air_temperature, irradiance, demand, cooling_load, wind_speed }
    }
}

/// Why a list of units is no plant.
#[derive(Clone, Debug, PartialEq)]
pub struct PlantFault {
    pub unit: String,
    pub cause: &'static str,
    pub cure: &'static str,
}

#[derive(Clone, Debug)]
pub struct Plant {
    /// `None` on a grid.
    pub island: Option<Island>,
    /// Whether the island's PV and wind take the command [`HELD_BACK`](crate::signals::HELD_BACK).
    pub can_hold_back: bool,
    members: Vec<Member>,
    by_role: [Vec<usize>; 6],
    rated_flows: [f64; 6],
    trickle: f64,
}

impl Plant {
    pub fn new(units: Vec<(String, Unit)>) -> Result<Plant, Vec<PlantFault>> {
        let mut by_role: [Vec<usize>; 6] = Default::default();
        units.iter().enumerate().for_each(|(index, (_, unit))| by_role[unit.role() as usize].push(index));
        let has = |role: Role| !by_role[role as usize].is_empty();
        let fault = |(name, unit): &(String, Unit)| {
            let (cause, cure) = match unit.role() {
                Role::Chiller if !has(Role::Building) => {
                    ("its chilled water has nowhere to go", "add a building, or remove this unit")
                }
                Role::Tank | Role::Pump | Role::Building if !has(Role::Chiller) => {
                    ("the water loop has no chiller", "add a chiller of either type, or remove this unit")
                }
                role if role.is_store() && unit.ratings(0.0).autonomy < 1.0 => {
                    ("its capacity lasts less than a second at its rating", "give `capacity` in kWh")
                }
                Role::Battery if unit.ratings(0.0).autonomy > 3.6e6 => {
                    ("its capacity lasts more than 1000 h at its rated power", "give `capacity` in kWh")
                }
                _ => unit.fault()?.into(),
            };
            Some(PlantFault { unit: name.clone(), cause, cure })
        };
        let faults: Vec<PlantFault> = units.iter().filter_map(fault).collect();
        if !faults.is_empty() {
            return Err(faults);
        }

        let chillers = by_role[Role::Chiller as usize].iter();
        let cooling: f64 = chillers.map(|&chiller| units[chiller].1.ratings(0.0).cooling).sum();
        let (mut members, mut rated_flows, mut first_state) = (Vec::new(), [0.0; 6], 0);
        for (name, mut unit) in units {
            let role = unit.role();
            let share = cooling / by_role[role as usize].len() as f64;
            unit.fill_in(share);
            let (ratings, commands) = (unit.ratings(share), unit.commands());
            rated_flows[role as usize] += ratings.flow;
            let states = first_state..first_state + unit.initial_state().len();
            first_state = states.end;
            members.push(Member { name, unit, role, ratings, commands, states, events: Vec::new() });
        }
        Ok(Plant { island: None, can_hold_back: false, members, by_role, rated_flows, trickle: TRICKLE })
    }

    /// The same plant with junctions that stay smooth when their water stops, for a solver to work on.
    pub fn smoothed(&self) -> Plant {
        Plant { trickle: SMOOTH_TRICKLE, ..self.clone() }
    }

    pub fn add_event(&mut self, unit: usize, event: Event) {
        let events = &mut self.members[unit].events;
        events.insert(events.partition_point(|earlier| earlier.at <= event.at), event);
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// Indices into [`Plant::members`].
    pub fn with_role(&self, role: Role) -> &[usize] {
        &self.by_role[role as usize]
    }

    /// Summed over the units of a role [kg/s].
    pub fn rated_flow(&self, role: Role) -> f64 {
        self.rated_flows[role as usize]
    }

    /// The ratings of all units on the bus, added up without sign: a measure of the plant's size [kW].
    pub fn size(&self) -> f64 {
        self.members.iter().map(|member| member.ratings.power.abs()).sum()
    }

    pub fn has_wind(&self) -> bool {
        self.members.iter().any(|member| member.unit.conditions().contains(&WindSpeed))
    }

    /// How many there are.
    pub fn states(&self) -> usize {
        self.members.last().map_or(0, |member| member.states.end)
    }

    pub fn initial_state(&self) -> Vec<f64> {
        self.members.iter().flat_map(|member| member.unit.initial_state()).collect()
    }

    /// Every unit on, at its nominal commands.
    pub fn nominal_commands(&self) -> Vec<Values> {
        let nominal = |member: &Member| {
            let mut values = Values::default();
            member.commands.iter().for_each(|command| values[command.quantity] = command.nominal);
            values
        };
        self.members.iter().map(nominal).collect()
    }

    /// The buildings' load per unit, when they share `cooling_load` [kW].
    pub fn load_per_unit(&self, cooling_load: f64) -> f64 {
        let buildings = self.with_role(Role::Building).iter();
        let rated: f64 = buildings.map(|&building| self.members[building].ratings.cooling).sum();
        if rated > 0.0 { cooling_load / rated } else { 0.0 }
    }

    /// Shows every unit the weather and its load. A derated array gets that much less of the sun.
    pub fn expose<T: Arithmetic>(&self, disturbances: &Disturbances, values: &mut [Values<T>]) {
        let load = self.load_per_unit(disturbances.cooling_load);
        for unit in values {
            unit[AirTemperature] = disturbances.air_temperature.into();
            unit[Irradiance] = (unit[Outage] * -1.0 + 1.0) * disturbances.irradiance;
            unit[Load] = load.into();
            unit[WindSpeed] = disturbances.wind_speed.into();
        }
    }

    /// Completes `values`, which hold the commands and disturbances, with all outputs at `state`.
    pub fn observe<T: Real>(&self, state: &[T], values: &mut [Values<T>]) {
        let observe = |unit: usize, values: &mut [Values<T>]| {
            let member = &self.members[unit];
            member.unit.observe(&state[member.states.clone()], &mut values[unit]);
        };
        (0..self.members.len()).for_each(|unit| observe(unit, values));
        limit_charging(self, values);
        if let Some(pipes) = Pipes::new(self, values, self.trickle) {
            pipes.mix_return(values);
            pipes.mix_supply(values);
            self.members.iter().zip(&mut *values).for_each(|(member, unit)| meter(member.role, unit));
            self.with_role(Role::Pump).iter().for_each(|&pump| observe(pump, values));
        }
    }

    /// The right-hand side of the plant's differential equations. Also does [`Plant::observe`].
    pub fn derivatives<T: Real>(&self, state: &[T], values: &mut [Values<T>], rates: &mut [T]) {
        self.observe(state, values);
        for (Member { unit, states, .. }, values) in self.members.iter().zip(values) {
            unit.derivatives(&state[states.clone()], values, &mut rates[states.clone()]);
        }
    }

    /// Moves `state` on by `seconds` under the commands and disturbances in `values`, and observes it.
    pub fn advance(
        &self,
        state: &mut [f64],
        values: &mut [Values],
        seconds: f64,
    ) -> Result<(), IntegrationError> {
        integrate(|state, rates| self.derivatives(state, values, rates), state, seconds)?;
        self.observe(state, values);
        Ok(())
    }

    /// What goes to the grid, Eq. 23 [kW].
    pub fn export<T: Arithmetic>(&self, values: &[Values<T>], demand: f64) -> T {
        self.supplies(values).fold((-demand).into(), T::add)
    }

    /// What each unit on the bus gives it [kW].
    pub fn supplies<T: Arithmetic>(&self, values: &[Values<T>]) -> impl Iterator<Item = T> + Clone {
        let on_bus = self.members.iter().zip(values).filter(|(member, _)| member.role.on_bus());
        on_bus.map(|(member, unit)| unit[Power] * member.ratings.power)
    }
}
