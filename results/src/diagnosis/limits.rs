//! Which units could do no more in a step, and why.

use super::Side;
use crate::columns::Columns;
use Condition::*;
use iesim_engine::Name;
use iesim_plant_models::signals::Source;
use iesim_plant_models::{Member, Plant, Quantity};

/// A store within this share of an end counts as there. Controllers keep 5 % from the ends if they can.
const STORE_MARGIN: f64 = 0.06;
/// A command within this share of its rating from a limit counts as there.
const COMMAND_MARGIN: f64 = 0.02;
/// A unit that keeps more than this share of its rating does not count as derated.
const SLIGHTLY_DERATED: f64 = 0.9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Condition {
    /// The first three are of a room.
    OutsideFromStart,
    Unheated,
    PlannedTooWarm,
    OutOfService,
    Empty,
    Full,
    Off,
    AtUpperLimit,
    AtLowerLimit,
    ChargingFully,
}

impl Condition {
    /// In the order of the variants, which is from the most telling to the least.
    pub const ALL: [Condition; 10] = [
        OutsideFromStart,
        Unheated,
        PlannedTooWarm,
        OutOfService,
        Empty,
        Full,
        Off,
        AtUpperLimit,
        AtLowerLimit,
        ChargingFully,
    ];
}

/// How soon a unit answers an error in power.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pace {
    Store,
    Quick,
    Slow,
}

/// A unit, with the columns of what it has.
struct Watched {
    name: String,
    pace: Pace,
    /// Whether it gives cooling, and the other buses that it feeds on command.
    cools: bool,
    feeds: Vec<Name>,
    /// Whether controllers can have it give the bus more power.
    gives_power: bool,
    /// Whether it turns power into another carrier than chilled water.
    converts_power: bool,
    /// The columns that show how hard it works, each with its rating: its main command, and a source's power.
    loads: Vec<(usize, f64)>,
    /// The least main command, per unit.
    least: f64,
    running: Option<usize>,
    available: Option<usize>,
    soc: Option<usize>,
}

impl Watched {
    fn new(plant: &Plant, member: &Member, columns: &Columns) -> Watched {
        let column = |source| member.path_of(source).map(|signal| columns.index(&signal));
        let main = member.commands.first().filter(|_| !member.follows_weather());
        let gives_power = main.is_some() && member.ratings.power > 0.0;
        let quantities =
            main.map(|main| main.quantity).into_iter().chain(gives_power.then_some(Quantity::Power));
        let load = |quantity| Some((columns.index_of(member, quantity)?, member.ratings.scale(quantity)));
        let fed = member.other_ports().filter(|port| port.can_give && main.is_some());
        let feeds: Vec<Name> = fed.map(|port| port.bus).collect();
        let feeds_loop = plant.water_loops().iter().any(|water| feeds.contains(&water.name));
        Watched {
            name: member.name.clone(),
            pace: match (member.stores_power(), member.is_quick) {
                (true, _) => Pace::Store,
                (false, true) => Pace::Quick,
                (false, false) => Pace::Slow,
            },
            cools: feeds_loop || (member.has_cooling() && member.zone.is_none()),
            converts_power: member.ratings.power < 0.0 && !feeds.is_empty(),
            feeds,
            gives_power,
            loads: quantities.filter_map(load).collect(),
            least: main.map_or(0.0, |main| main.range[0]),
            running: column(Source::Online).or(column(Source::On)),
            available: column(Source::Available),
            soc: columns.index_of(member, Quantity::Soc),
        }
    }

    fn available(&self, row: &[f64]) -> f64 {
        self.available.map_or(1.0, |column| row[column])
    }

    fn is_derated(&self, row: &[f64]) -> bool {
        self.available(row) <= SLIGHTLY_DERATED
    }

    /// Why it cannot give more when the plant is short, or less when there is a surplus.
    fn condition(&self, row: &[f64], side: Side) -> Option<Condition> {
        let available = self.available(row);
        let is_off = self.running.is_some_and(|column| row[column] < 0.5);
        let mut loads = self.loads.iter().map(|&(column, rated)| row[column] / rated);
        let (is_at_limit, at_limit, at_end) = match side {
            Side::Short => (loads.any(|load| load >= available - COMMAND_MARGIN), AtUpperLimit, Empty),
            Side::Surplus => {
                let at_limit = if self.soc.is_some() { ChargingFully } else { AtLowerLimit };
                (loads.any(|load| load <= self.least.max(-available) + COMMAND_MARGIN), at_limit, Full)
            }
        };
        let is_at_end = self.soc.is_some_and(|soc| (0.5 - row[soc]) * side.sign() >= 0.5 - STORE_MARGIN);
        match side {
            _ if is_at_end && available > 0.0 => Some(at_end),
            _ if !is_off && !is_at_limit => None,
            Side::Surplus if self.soc.is_none() => (!is_off).then_some(at_limit),
            _ if self.is_derated(row) => Some(OutOfService),
            _ => Some(if is_off { Off } else { at_limit }),
        }
    }
}

pub(super) struct Limits {
    units: Vec<Watched>,
    /// The units that answer an error first: the batteries, or without one the generators, or else the turbines.
    quickest: Option<Pace>,
}

impl Limits {
    pub fn new(plant: &Plant, columns: &Columns) -> Limits {
        let units: Vec<Watched> =
            plant.members().iter().map(|member| Watched::new(plant, member, columns)).collect();
        Limits { quickest: units.iter().filter(|unit| unit.gives_power).map(|unit| unit.pace).min(), units }
    }

    pub fn units(&self) -> usize {
        self.units.len()
    }

    pub fn name(&self, unit: usize) -> &str {
        &self.units[unit].name
    }

    pub fn converts_power(&self, unit: usize) -> bool {
        self.units[unit].converts_power
    }

    /// Whether none of the quickest units can work against the error.
    pub fn is_bus_stuck(&self, row: &[f64], side: Side) -> bool {
        let quickest = self.units.iter().filter(|unit| unit.gives_power && Some(unit.pace) == self.quickest);
        let mut running = quickest.filter(|unit| unit.running.is_none_or(|column| row[column] >= 0.5));
        running.all(|unit| unit.condition(row, side).is_some())
    }

    /// Of the units that give power.
    pub fn on_bus(&self, row: &[f64], side: Side) -> impl Iterator<Item = (usize, Condition)> {
        self.units.iter().enumerate().filter_map(move |(index, unit)| {
            let would_help = if side == Side::Short { unit.pace == Pace::Quick } else { unit.converts_power };
            let is_lost = would_help && unit.is_derated(row);
            let own = if unit.gives_power { unit.condition(row, side) } else { None };
            Some((index, own.or(is_lost.then_some(OutOfService))?))
        })
    }

    /// Of the chillers and tanks, but for their outages.
    pub fn of_cooling(&self, row: &[f64], side: Side) -> impl Iterator<Item = (usize, Condition)> {
        let units = self.units.iter().enumerate().filter(|(_, unit)| unit.cools);
        let conditions = units.filter_map(move |(index, unit)| Some((index, unit.condition(row, side)?)));
        conditions.filter(|&(_, condition)| condition != OutOfService)
    }

    /// Of a cold room's heaters, and of the units that feed their `bus`.
    pub fn of_heating(
        &self,
        row: &[f64],
        room: usize,
        bus: Name,
    ) -> impl Iterator<Item = (usize, Condition)> {
        let units = self
            .units
            .iter()
            .enumerate()
            .filter(move |(index, unit)| *index == room || unit.feeds.contains(&bus));
        units.filter_map(move |(index, unit)| Some((index, unit.condition(row, Side::Short)?)))
    }

    /// Those that can leave a room warm. A unit that does not cool can only where the plant `lacks_power`.
    pub fn outages(&self, row: &[f64], lacks_power: bool) -> impl Iterator<Item = (usize, Condition)> {
        let matters = move |unit: &Watched| unit.is_derated(row) && (unit.cools || lacks_power);
        let lost = self.units.iter().enumerate().filter(move |(_, unit)| matters(unit));
        lost.map(|(index, _)| (index, OutOfService))
    }
}
