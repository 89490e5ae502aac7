//! The scheduling problem (Eq. 41 and 42 of Wu et al.): its hours, and what joins them.
//!
//! Written plainly, the relaxation runs the largest generator a little all day, at full-load efficiency and
//! without a start, and hopes for some 5 % more than any plan gives. So each hour is written twice, with that
//! *pivot* unit on and off, and every quantity is scaled by its mode's share. Stores and rooms carry their level
//! from mode to mode only along with a share. With a whole switch one mode is the plain problem and the other
//! all zeros, so the optimum is the same; but the relaxation now pays for its cycling.

use super::encoding::Encoding;
use super::mode::{Mode, UnitHour};
use super::tariff::Direction;
use super::{Hour, Scheduling, Start};
use iesim_engine::Time;
use iesim_plant_models::Quantity::Walls;
use iesim_plant_models::records::Plan;
use iesim_plant_models::{GAS_HEAT, Member, Plant, Values};
use iesim_solvers::milp::{Linear, Milp};

/// What the soft limits cost, in kWh at the day's highest price. They rank the goals: the balances first,
/// then the comfort that the plant can give, the reserves, and an unheated room that is not too cold.
pub(super) mod penalty {
    /// For a kWh of imbalance.
    pub const IMBALANCE: f64 = 1000.0;
    /// For a kWh that a bus of another carrier lacks.
    pub const UNSERVED: f64 = 1000.0;
    /// For an hour one kelvin above the band, or below it in a heated room, per kW of the room's size.
    pub const TOO_WARM: f64 = 1.0;
    /// More for that beyond the band itself, while the baseline is committed. An imbalance is then a tracking error,
    /// and on the reference plant `E_o` counts a kelvin-hour like 10 kWh of that.
    pub const DISCOMFORT: f64 = 80.0;
    pub const TOO_COLD: f64 = 0.1;
    /// The same while the room would be too cold even without any cooling.
    pub const OUT_OF_SEASON: f64 = 0.01;
    /// For a kW of reserve that is missing for an hour.
    pub const RESERVE: f64 = 10.0;
    /// For a kWh outside a store's band for an hour, where it is only by starting or leaking there, or for a committed
    /// baseline.
    pub const OUT_OF_BAND: f64 = 2.0;
    /// For a kWh of a battery's backup charge that is missing for an hour.
    pub const BACKUP: f64 = 20.0;
    /// For a kWh that an island dumps.
    pub const DUMPED: f64 = 0.1;
    /// For a kWh that a store is short at the end.
    pub const STORED: f64 = 5.0;
}

pub(super) struct Day<'d> {
    pub scheduling: &'d Scheduling<'d>,
    pub milp: Milp,
    pub encoding: Encoding,
    /// The on/off binaries, each with its family: 0 for the pivot's, and else one for each unit.
    pub switches: Vec<(Linear, usize)>,
    /// Each hour's modes added up.
    pub hours: Vec<Mode>,
    /// What a kWh is usually worth, and the most that it is worth today.
    pub usual_worth: f64,
    pub highest_worth: f64,
    /// Of an imported kWh. The mean is that of its size.
    pub mean_price: f64,
    pub lowest_price: f64,
    /// Their binaries are the last family of the `switches`.
    pub directions: Vec<Direction>,
    pub made_at: Time,
    pub end: Time,
    /// Of each unit: wear, and the fuel that it burns while it idles before it takes load.
    start_costs: Vec<f64>,
    pub pivot: Option<usize>,
    /// The switches of the plan that this one revises.
    pub former_switches: Option<Vec<bool>>,
}

/// Of the switched units that can run, the one that burns the most fuel.
pub(super) fn pivot(plant: &Plant, measured: &[Values]) -> Option<usize> {
    let fuel = |unit: usize| plant.members()[unit].ratings.fuel;
    plant
        .units_that(|member| member.is_switched())
        .filter(|&unit| fuel(unit) > 0.0 && plant.members()[unit].can_run(&measured[unit]))
        .max_by(|&a, &b| fuel(a).total_cmp(&fuel(b)))
}

impl<'d> Day<'d> {
    pub fn new(
        scheduling: &'d Scheduling<'d>,
        start: &Start,
        hours: &[Hour],
        pivot: Option<usize>,
        is_exact: bool,
    ) -> Self {
        let members = scheduling.plant.members();
        let grid_prices = hours.iter().map(|hour| scheduling.grid_prices(hour));
        let prices = grid_prices.clone().map(|prices| prices.import.abs().max(prices.export.abs()));
        let mean_price = prices.clone().sum::<f64>() / hours.len() as f64;
        let from_gas = scheduling.terms.market.dearest_fuel(scheduling.plant) * 3600.0 / GAS_HEAT / 0.4;
        let usual_worth = from_gas.max(mean_price / 4.0).max(1e-3);
        let start_cost = |member: &Member| {
            let idle_fuel = member.burner.map_or(0.0, |burner| burner.curve.idle);
            let idle_hours = member.switch.and_then(|switch| switch.start_time).unwrap_or(0.0) / 3600.0;
            let full_fuel = scheduling.terms.market.hourly_fuel_worth(
                scheduling.plant,
                member,
                &hours[0].outlook.disturbances,
            );
            scheduling.settings.start_cost * member.ratings.power.abs() * usual_worth
                + idle_hours * idle_fuel * full_fuel
        };
        let mut day = Day {
            scheduling,
            milp: Milp::default(),
            switches: Vec::new(),
            encoding: Encoding { is_exact, kinks: Vec::new() },
            hours: Vec::new(),
            usual_worth,
            highest_worth: prices.fold(usual_worth, f64::max).max(scheduling.dearest_carrier(hours)),
            mean_price,
            lowest_price: grid_prices.map(|prices| prices.import).fold(f64::INFINITY, f64::min),
            directions: Vec::new(),
            made_at: start.time,
            end: hours[hours.len() - 1].end,
            start_costs: members.iter().map(start_cost).collect(),
            pivot,
            former_switches: None,
        };

        day.milp.interrupt = scheduling.interrupt.clone();

        let initial = |(unit, member): (usize, &Member)| {
            let level = start.level(member, unit);
            UnitHour {
                on: f64::from(start.on[unit]).into(),
                level: level.into(),
                bounds: [level; 2],
                walls: start.measured[unit][Walls].into(),
                wall_bounds: [start.measured[unit][Walls]; 2],
                ..UnitHour::default()
            }
        };
        let units = members.iter().enumerate().map(initial).collect();
        let runs = day.pivot.is_none_or(|pivot| start.on[pivot]);
        let mut before = vec![Mode { share: 1.0.into(), pivot_runs: runs, units, ..Mode::default() }];
        for hour in hours {
            let mut modes = day.enter_hour(&before);
            modes.iter_mut().for_each(|mode| day.fill(mode, hour));
            let total = Mode::total(&modes);
            day.add_switches(&Mode::total(&before), &total);
            day.hours.push(total);
            before = modes;
        }
        day.add_ramps(start, hours);
        day.add_least_times(start, hours);
        day.former_switches =
            start.revision.as_ref().map(|revision| day.switches_of(revision.in_force, start, hours));
        for direction in &day.directions {
            day.switches.push((direction.exports.clone(), members.len() + 1));
            day.former_switches.iter_mut().for_each(|former| former.push(direction.has_surplus));
        }
        day.add_end(start, &before);
        day.add_demand_charge(start, hours);
        day
    }

    pub fn slack(&mut self, penalty: f64) -> Linear {
        let slack = self.milp.continuous(0.0, f64::INFINITY);
        self.milp.add_cost(&slack * (penalty * self.highest_worth));
        slack
    }

    /// A variable that lies within `bounds` times `share`.
    pub fn scaled(&mut self, share: &Linear, [low, high]: [f64; 2]) -> Linear {
        let above_low = self.milp.continuous(0.0, high - low);
        self.milp.at_most(&above_low, share * (high - low));
        above_low + share * low
    }

    fn switch(&mut self, family: usize) -> Linear {
        let switch = self.milp.binary();
        self.switches.push((switch.clone(), family));
        switch
    }

    /// The value that `plan` gives each of the switches, but that a unit that cannot run is off.
    fn switches_of(&self, plan: &Plan, start: &Start, hours: &[Hour]) -> Vec<bool> {
        let (members, per_hour) = (self.scheduling.plant.members(), self.switches.len() / hours.len());
        let mut values = Vec::new();
        for (index, &(_, family)) in self.switches.iter().enumerate() {
            let unit = family.checked_sub(1).or(self.pivot).expect("family 0 is the pivot's");
            let time = hours[index / per_hour].end - Time::from_nanos(1);
            values.push(plan.is_on(unit, time) && members[unit].can_run(&start.measured[unit]));
        }
        values
    }

    /// Rate limits between the middles of the steps, for a unit too slow to cross its range in that time. As in
    /// real time, there is none at a switch, nor at the run's start.
    fn add_ramps(&mut self, start: &Start, hours: &[Hour]) {
        let members = self.scheduling.plant.members().iter().enumerate();
        for (unit, member) in members.filter(|(_, member)| member.is_switched() || member.is_users) {
            let Some(main) = member.commands.first() else { continue };
            let [low, high] = main.range;
            let was_running = start.on[unit] && start.time > Time::ZERO;
            let mut on = Linear::from(f64::from(was_running));
            let mut command = &on * start.measured[unit][main.quantity].clamp(low, high);
            let mut seconds = 0.0;
            for (hour, planned) in hours.iter().zip(&self.hours) {
                let now = &planned.units[unit];
                let travel = main.rate * (seconds + hour.seconds) / 2.0;
                if travel < high - low {
                    // A rise is limited only if the unit ran before, and a fall only if it still runs.
                    let allowed = |on: &Linear| on * (travel - high) + high;
                    self.milp.at_most(&now.command - &command, allowed(&on));
                    self.milp.at_most(&command - &now.command, allowed(&now.on));
                }
                on = now.on.clone();
                command = now.command.clone();
                seconds = hour.seconds;
            }
        }
    }

    /// The next hour's modes, holding only their shares and the levels with which the hour begins.
    fn enter_hour(&mut self, before: &[Mode]) -> Vec<Mode> {
        let Some(pivot) = self.pivot else { return before.to_vec() };
        let (members, on) = (self.scheduling.plant.members(), self.switch(0));
        let carried = |unit: &UnitHour| UnitHour {
            bounds: unit.bounds,
            wall_bounds: unit.wall_bounds,
            ..UnitHour::default()
        };
        let units: Vec<UnitHour> = before[0].units.iter().map(carried).collect();
        let mut modes =
            [true, false].map(|pivot_runs| Mode { pivot_runs, units: units.clone(), ..Mode::default() });
        for from in before {
            let moves = [(); 2].map(|()| self.milp.continuous(0.0, 1.0));
            self.milp.equal(&moves[0] + &moves[1], &from.share);
            if !from.pivot_runs {
                self.milp.add_cost(&moves[0] * self.start_costs[pivot]);
            }
            for unit in (0..members.len()).filter(|&unit| members[unit].level().is_some()) {
                let levels = moves.each_ref().map(|share| self.scaled(share, from.units[unit].bounds));
                self.milp.equal(&levels[0] + &levels[1], &from.units[unit].level);
                modes.iter_mut().zip(levels).for_each(|(mode, level)| mode.units[unit].level += level);
                if members[unit].zone.is_some_and(|zone| zone.mass.is_some()) {
                    let walls =
                        moves.each_ref().map(|share| self.scaled(share, from.units[unit].wall_bounds));
                    self.milp.equal(&walls[0] + &walls[1], &from.units[unit].walls);
                    for (mode, walls) in modes.iter_mut().zip(walls) {
                        mode.units[unit].walls += walls;
                    }
                }
            }
            modes.iter_mut().zip(moves).for_each(|(mode, share)| mode.share += share);
        }
        self.milp.equal(&modes[0].share, &on);
        (modes[0].share, modes[1].share) = (on.clone(), Linear::from(1.0) - on);
        modes.into()
    }

    /// The binaries and start costs of the switched units other than the pivot.
    fn add_switches(&mut self, before: &Mode, now: &Mode) {
        for (unit, member) in self.scheduling.plant.members().iter().enumerate() {
            if member.is_switched() && self.pivot != Some(unit) {
                let (on, started) = (self.switch(unit + 1), self.milp.continuous(0.0, 1.0));
                self.milp.equal(&on, &now.units[unit].on);
                self.milp.at_most(on - &before.units[unit].on, &started);
                self.milp.add_cost(started * self.start_costs[unit]);
            }
        }
    }
}
